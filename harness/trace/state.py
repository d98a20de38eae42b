"""Following a trace's calls, to know which program and which values each draw has."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from .buffers import Buffer, Missing, Value
from .parts import Part
from .programs import Program, ShaderObject
from .reading import Call

_VERTEX_SHADER, _VERTEX_SHADER_BIT = 0x8B31, 1
_UNIFORM, _UNIFORM_BLOCK, _UNIFORM_BUFFER = 0x92E1, 0x92E2, 0x8A11
_MAP_FLUSH_EXPLICIT, _MAP_PERSISTENT = 0x10, 0x40
# The GPU writes to what is bound for transform feedback, storage, counters, pixels and queries.
# The binding for indices changes with the vertex array, which is not followed.
_VOLATILE_TARGETS = {0x8C8E, 0x90D2, 0x92C0, 0x88EB, 0x9192, 0x8893}

_VENDOR = re.compile(r"(ARB|EXT|OES|KHR|SGIX?|NV|AMD|APPLE|ANGLE)$")
_DRAW = re.compile(r"gl(Multi)?Draw(Arrays|(Range)?Elements|TransformFeedback)\w*|glBegin")
_FLOATS = re.compile(r"gl(Program)?Uniform(Matrix)?([1-4])(?:x([2-4]))?f(v?)")
# A call whose name has none of these words cannot change what a uniform holds.
_OF_PROGRAMS, _OF_BUFFERS = re.compile("Program|Shader|Uniform"), re.compile("Buffer")
_HARMLESS = re.compile(
    r"(egl|glX|wgl|CGL).*|gl(Get|Is|Gen|Validate|Invalidate|Flush|Release|MaxShader).*"
    r"|gl(Program)?Uniform(Matrix[\dx]+d|\d(d|u?i(64)?)|Handleui64|Subroutinesui)v?"
    r"|gl(Delete(Shader|Programs?|ProgramPipelines)|Create(Buffers|ProgramPipelines))"
    r"|gl(ProgramParameteri|ShaderStorageBlockBinding|SpecializeShader|ShaderBinary)"
    r"|gl(BindProgram|ProgramString|Program(Env|Local)Parameter.*)"
    r"|gl.*(Draw|Read|Vertex|Element|Tex|Texture|Select|Feedback)Buffer(s|Range)?"
    r"|glClearBuffer(fv|fi|u?iv)"
)

Handler = Callable[..., None]


@dataclass
class Objects:
    """What the contexts of one share group have in common."""

    shaders: dict[int, ShaderObject] = field(default_factory=dict)
    attached: dict[int, dict[int, ShaderObject]] = field(default_factory=dict)  # by program
    programs: dict[int, Program] = field(default_factory=dict)
    buffers: dict[int, Buffer] = field(default_factory=lambda: defaultdict(Buffer))
    # For each buffer that is mapped: the address, the offset and the length.
    mappings: dict[Buffer, tuple[int, int, int]] = field(default_factory=dict)
    lists_set_uniforms: bool = False  # some display list does


@dataclass
class Context:
    """What one context has bound."""

    objects: Objects = field(default_factory=Objects)
    program: int = 0
    pipeline: int = 0
    vertex_programs: dict[int, int] = field(default_factory=dict)  # by pipeline
    active_programs: dict[int, int] = field(default_factory=dict)  # by pipeline, for glUniform
    bound: dict[int, int] = field(default_factory=dict)  # buffers, by target
    blocks: dict[int, tuple[Buffer, int]] = field(default_factory=dict)  # with the offset
    is_in_list: bool = False


class State:
    """GL's state, as far as it bears on uniforms.

    A method that is named after a call takes that call's arguments, and finds what the call
    returned in `_result`.
    """

    def __init__(self) -> None:
        self.draw_count = 0
        self.not_understood: Counter[str] = Counter()
        self._contexts: dict[int, Context] = defaultdict(Context)
        self._current: dict[int, Context] = defaultdict(Context)  # by thread
        self._thread, self._context = 0, self._current[0]
        self._result: Any = None
        self._has_drawn = False

    def draws(self, calls: Iterable[Call]) -> Iterator[tuple[int, Program | None]]:
        """At each draw, the call's number and the program that has the vertex stage."""
        handlers: dict[str, Handler | None] = {}
        for thread, number, name, arguments, result in calls:
            if name not in handlers:
                handlers[name] = self._handler(name)
            if (handler := handlers[name]) is None:
                continue
            self._thread, self._context, self._result = thread, self._current[thread], result
            try:
                handler(*arguments)
            except (TypeError, LookupError, OverflowError):
                # The arguments are not of the usual form, or name what the trace never made.
                self._give_up(name)
            if self._has_drawn:
                self._has_drawn = False
                self.draw_count += 1
                context = self._context
                chosen = context.program or context.vertex_programs.get(context.pipeline, 0)
                yield number, self._program(chosen) if chosen else None

    def value(self, program: Program, part: Part) -> Value:
        """What a uniform holds now: plain, or as it lies in its block."""
        layout = part.variable.layout
        if layout is None:
            return program.value(part)
        binding = program.binding(layout.block.name, part.location or 0)
        if binding is None or layout.block.storage:
            return Missing.UNKNOWN
        if binding not in self._context.blocks:
            return Missing.UNSET if program.is_whole else Missing.UNKNOWN
        buffer, start = self._context.blocks[binding]
        return buffer.read(start + layout.offset, part.extent)

    def _handler(self, name: str) -> Handler | None:
        plain = _VENDOR.sub("", name)
        if _DRAW.fullmatch(plain):
            return self._draw
        if found := _FLOATS.fullmatch(plain):
            names_program, is_matrix, size, rows, is_vector = found.groups()
            shape = (int(size), int(rows or size)) if is_matrix else (1, int(size))
            return partial(self._upload, bool(names_program), bool(is_vector), shape)
        if method := _METHODS.get(plain):
            return partial(method, self)
        if re.fullmatch(r"glClear(Named)?Buffer(Sub)?Data", plain):
            return partial(self._clear, "Named" in plain)
        may_matter = _OF_PROGRAMS.search(plain) or _OF_BUFFERS.search(plain)
        if may_matter and not _HARMLESS.fullmatch(plain):
            return lambda *arguments: self._give_up(name)
        return None

    def _give_up(self, name: str) -> None:
        """Forget what a call may have changed. Whatever is sent afterwards is known again."""
        self.not_understood[name] += 1
        objects = self._context.objects
        if not _OF_PROGRAMS.search(name) or _OF_BUFFERS.search(name):
            for buffer in objects.buffers.values():
                buffer.hide()
        for program in objects.programs.values():
            program.is_whole = False
            if _OF_PROGRAMS.search(name) or not _OF_BUFFERS.search(name):
                program.forget()

    # Contexts and draws.

    def _create_context(self, display: int, config: object, share: int, *rest: object) -> None:
        self._contexts[self._result] = Context(
            self._contexts[share].objects if share else Objects()
        )

    def _create_new_context(
        self, display: int, config: object, kind: int, share: int, *rest: object
    ) -> None:
        self._create_context(display, config, share)

    def _make_current(self, *arguments: Any) -> None:
        if self._result:
            self._current[self._thread] = self._contexts[arguments[-1]]

    def _draw(self, *arguments: object) -> None:
        self._has_drawn = not self._context.is_in_list

    def _new_list(self, *arguments: object) -> None:
        self._context.is_in_list = True

    def _end_list(self) -> None:
        self._context.is_in_list = False

    def _call_list(self, *arguments: object) -> None:
        if self._context.objects.lists_set_uniforms:
            self._give_up("glCallList")
        self._draw()

    # Shaders and programs.

    def _program(self, number: int) -> Program:
        programs = self._context.objects.programs
        if number not in programs:
            programs[number] = Program(number)
        return programs[number]

    def _create_shader(self, kind: int) -> None:
        self._context.objects.shaders[self._result] = ShaderObject(kind == _VERTEX_SHADER)

    def _shader_source(self, shader: int, count: int, strings: list[str], lengths: object) -> None:
        self._context.objects.shaders[shader].source = "".join(filter(None, strings))

    def _compile_shader(self, number: int) -> None:
        shader = self._context.objects.shaders[number]
        shader.compiled = shader.source

    def _create_program(self) -> None:
        self._context.objects.attached[self._result] = {}

    def _attach_shader(self, program: int, shader: int) -> None:
        objects = self._context.objects
        objects.attached[program][shader] = objects.shaders[shader]

    def _detach_shader(self, program: int, shader: int) -> None:
        self._context.objects.attached[program].pop(shader, None)

    def _link_program(self, number: int) -> None:
        objects = self._context.objects
        texts = [each.compiled for each in objects.attached[number].values() if each.is_vertex]
        source = None if None in texts else "\n".join(map(str, texts))
        objects.programs[number] = Program(number, source)

    def _program_binary(self, number: int, *rest: object) -> None:
        self._context.objects.programs[number] = Program(number)

    def _create_shader_program(self, kind: int, count: int, strings: list[str]) -> None:
        source = "".join(strings) if kind == _VERTEX_SHADER else ""
        self._context.objects.programs[self._result] = Program(self._result, source)

    def _use_program(self, number: int) -> None:
        if self._context.is_in_list:
            self._context.objects.lists_set_uniforms = True
        else:
            self._context.program = number

    def _bind_pipeline(self, pipeline: int) -> None:
        self._context.pipeline = pipeline

    def _use_stages(self, pipeline: int, stages: int, program: int) -> None:
        if stages & _VERTEX_SHADER_BIT:
            self._context.vertex_programs[pipeline] = program

    def _activate_program(self, pipeline: int, program: int) -> None:
        self._context.active_programs[pipeline] = program

    # Uniforms.

    def _uniform_location(self, program: int, name: str) -> None:
        self._program(program).locations[name.removesuffix("[0]")] = self._result

    def _resource_location(self, program: int, interface: int, name: str) -> None:
        if interface == _UNIFORM:
            self._uniform_location(program, name)

    def _block_index(self, program: int, name: str) -> None:
        self._program(program).block_indices[name] = self._result

    def _resource_index(self, program: int, interface: int, name: str) -> None:
        if interface == _UNIFORM_BLOCK:
            self._block_index(program, name)

    def _block_name(self, program: int, index: int, size: int, length: object, name: str) -> None:
        self._program(program).block_indices[name] = index

    def _block_binding(self, program: int, index: int, binding: int) -> None:
        self._program(program).block_bindings[index] = binding

    def _upload(
        self, names_program: bool, is_vector: bool, shape: tuple[int, int], *arguments: Any
    ) -> None:
        context = self._context
        if context.is_in_list:
            context.objects.lists_set_uniforms = True
            return
        if names_program:
            number, location, *rest = arguments
        else:
            location, *rest = arguments
            number = context.program or context.active_programs.get(context.pipeline, 0)
        numbers = rest[-1] if is_vector else rest
        if number and numbers and location >= 0:
            by_rows = shape[0] > 1 and bool(rest[1])
            self._program(number).upload(location, *shape, numbers, by_rows)

    # Buffers. Each call that takes a target has a twin that takes the buffer's name.

    def _named(self, number: int) -> Buffer:
        return self._context.objects.buffers[number]

    def _bound(self, target: int) -> Buffer:
        return self._named(self._context.bound.get(target, 0))

    def _bind_buffer(self, target: int, number: int) -> None:
        self._context.bound[target] = number
        self._named(number).is_volatile |= target in _VOLATILE_TARGETS

    def _bind_range(
        self, target: int, index: int, number: int, offset: int = 0, size: int = 0
    ) -> None:
        self._bind_buffer(target, number)
        self._bind_ranges(target, index, 1, [number], [offset])

    def _bind_ranges(
        self, target: int, first: int, count: int, numbers: Any, offsets: Any = None, sizes: Any = 0
    ) -> None:
        for index in range(count):
            number, offset = numbers[index] if numbers else 0, offsets[index] if offsets else 0
            self._named(number).is_volatile |= target in _VOLATILE_TARGETS
            if target == _UNIFORM_BUFFER and number:
                self._context.blocks[first + index] = (self._named(number), offset)
            elif target == _UNIFORM_BUFFER:
                self._context.blocks.pop(first + index, None)

    def _feed_back_to(self, feedback: int, index: int, number: int, *rest: object) -> None:
        self._named(number).is_volatile = True

    def _delete_buffers(self, count: int, numbers: list[int] | None) -> None:
        for number in numbers or ():
            self._unmap(self._named(number))
            del self._context.objects.buffers[number]

    def _clear(self, is_named: bool, which: int, *rest: object) -> None:
        (self._named if is_named else self._bound)(which).hide()

    def _allocate(self, buffer: Buffer, size: int, data: object, usage: int) -> None:
        self._unmap(buffer)
        buffer.allocate(size, data)

    def _write(self, buffer: Buffer, offset: int, size: int, data: object) -> None:
        if isinstance(data, bytes):
            buffer.write(offset, data)

    def _copy(self, source: int, target: int, start: int, offset: int, size: int) -> None:
        self._bound(target).copy(self._bound(source), start, offset, size)

    def _copy_named(self, source: int, target: int, start: int, offset: int, size: int) -> None:
        self._named(target).copy(self._named(source), start, offset, size)

    def _map(self, buffer: Buffer, access: int) -> None:
        self._map_range(buffer, 0, buffer.size, 0)

    def _map_range(self, buffer: Buffer, offset: int, length: int, access: int) -> None:
        # apitrace records what was written only when the host flushes or unmaps it.
        buffer.is_volatile |= bool(access & _MAP_PERSISTENT and not access & _MAP_FLUSH_EXPLICIT)
        if self._result:
            self._context.objects.mappings[buffer] = (self._result, offset, length)

    def _unmap(self, buffer: Buffer) -> None:
        self._context.objects.mappings.pop(buffer, None)

    def _write_mapped(self, address: int, data: bytes, size: int) -> None:
        for buffer, (start, offset, length) in self._context.objects.mappings.items():
            if start <= address < start + length:
                buffer.write(offset + address - start, data)


def _twins(name: str, method: Handler) -> dict[str, Handler]:
    """A call on the buffer that is bound to a target, and the same with direct state access."""

    def on_bound(state: State, target: int, *rest: object) -> None:
        method(state, state._bound(target), *rest)

    def on_named(state: State, number: int, *rest: object) -> None:
        method(state, state._named(number), *rest)

    return {name: on_bound, name.replace("Buffer", "NamedBuffer"): on_named}


# By the call's name, without a vendor's suffix.
_METHODS: dict[str, Handler] = {
    "eglCreateContext": State._create_context,
    "glXCreateContext": State._create_context,
    "glXCreateContextAttribs": State._create_context,
    "glXCreateNewContext": State._create_new_context,
    "glXCreateContextWithConfig": State._create_new_context,
    "eglMakeCurrent": State._make_current,
    "glXMakeCurrent": State._make_current,
    "glXMakeContextCurrent": State._make_current,
    "glXMakeCurrentRead": State._make_current,
    "glNewList": State._new_list,
    "glEndList": State._end_list,
    "glCallList": State._call_list,
    "glCallLists": State._call_list,
    "glCreateShader": State._create_shader,
    "glCreateShaderObject": State._create_shader,
    "glShaderSource": State._shader_source,
    "glCompileShader": State._compile_shader,
    "glCreateProgram": State._create_program,
    "glCreateProgramObject": State._create_program,
    "glAttachShader": State._attach_shader,
    "glAttachObject": State._attach_shader,
    "glDetachShader": State._detach_shader,
    "glDetachObject": State._detach_shader,
    "glLinkProgram": State._link_program,
    "glProgramBinary": State._program_binary,
    "glCreateShaderProgramv": State._create_shader_program,
    "glUseProgram": State._use_program,
    "glUseProgramObject": State._use_program,
    "glBindProgramPipeline": State._bind_pipeline,
    "glUseProgramStages": State._use_stages,
    "glActiveShaderProgram": State._activate_program,
    "glGetUniformLocation": State._uniform_location,
    "glGetProgramResourceLocation": State._resource_location,
    "glGetUniformBlockIndex": State._block_index,
    "glGetProgramResourceIndex": State._resource_index,
    "glGetActiveUniformBlockName": State._block_name,
    "glUniformBlockBinding": State._block_binding,
    "glBindBuffer": State._bind_buffer,
    "glBindBufferBase": State._bind_range,
    "glBindBufferRange": State._bind_range,
    "glBindBuffersBase": State._bind_ranges,
    "glBindBuffersRange": State._bind_ranges,
    "glTransformFeedbackBufferBase": State._feed_back_to,
    "glTransformFeedbackBufferRange": State._feed_back_to,
    "glDeleteBuffers": State._delete_buffers,
    "glCopyBufferSubData": State._copy,
    "glCopyNamedBufferSubData": State._copy_named,
    "glNamedCopyBufferSubData": State._copy_named,
    **_twins("glBufferData", State._allocate),
    **_twins("glBufferStorage", State._allocate),
    **_twins("glBufferSubData", State._write),
    **_twins("glMapBuffer", State._map),
    **_twins("glMapBufferRange", State._map_range),
    **_twins("glUnmapBuffer", State._unmap),
    "memcpy": State._write_mapped,  # which apitrace makes up for a write to a mapped buffer
}
