"""A driver on desktop OpenGL or OpenGL ES, however its contexts are made."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from ..base.errors import CompileError, UnsupportedError
from ..glsl.pipeline import COMPUTE, CONTROL, EVALUATION, FRAGMENT, GEOMETRY, VERTEX
from ..glsl.versions import Version
from . import gl, reflection
from .capture import GLProgram
from .compute import GLComputeProgram
from .context import Context
from .interface import ComputeProgram, Program, Stages, Variable
from .raster import PairProgram

DESKTOP_VERSIONS = ((4, 6), (4, 5), (4, 4), (4, 3), (4, 2), (4, 1), (4, 0), (3, 3))
ES_VERSIONS = ((3, 2), (3, 1), (3, 0))
_ES_EXTENSIONS = {100: "ES2", 300: "ES3", 310: "ES3_1", 320: "ES3_2"}
_SHADER_TYPES = {
    VERTEX: 0x8B31,
    CONTROL: 0x8E88,
    EVALUATION: 0x8E87,
    GEOMETRY: 0x8DD9,
    FRAGMENT: 0x8B30,
    COMPUTE: 0x91B9,
}


class OpenGLDriver:
    """A core or ES context, and a compatibility one that is opened when a shader first needs it."""

    captures_struct_members = True

    def __init__(self, main: gl.Loader, open_compatibility: Callable[[], gl.Loader] | None) -> None:
        self._main = Context(main)
        self._open_compatibility = open_compatibility
        self._compatibility: Context | None = None
        self._no_compatibility = "it has no compatibility profile"
        names = {"renderer": gl.RENDERER, "version": gl.VERSION, "vendor": gl.VENDOR}
        self.info = {key: self._main.call.GetString(name).decode() for key, name in names.items()}
        if self.info["renderer"].startswith("llvmpipe") and not self._main.es:
            _warm_up(self._main.call)

    def lacks(self, version: Version, compatibility: bool) -> str | None:
        if self._main.es and not version.es:
            return f"it runs only GLSL ES, not {version}"
        context = self._select(compatibility)
        if context is None:
            return self._no_compatibility
        if version.es and not context.es:
            extension = f"GL_ARB_{_ES_EXTENSIONS[version.number]}_compatibility"
            return None if extension in context.mgl.extensions else f"it has no GLSL {version}"
        text = context.call.GetString(gl.SHADING_LANGUAGE_VERSION).decode()
        newest = int("".join(re.findall(r"(\d)\.(\d\d)", text)[0]))
        return f"it has GLSL up to {newest}, not {version}" if version.number > newest else None

    def compile_log(self, stages: Stages) -> str | None:
        call = self._context(stages).call
        try:
            call.DeleteShader(_compile(call, _SHADER_TYPES[stages.stage], stages.text))
        except CompileError as error:
            return str(error)
        return None

    def link_log(self, program: Sequence[Stages]) -> str | None:
        call = self._context(max(program, key=lambda each: each.compatibility)).call
        try:
            call.DeleteProgram(_link(call, {each.stage: each.text for each in program}, []))
        except CompileError as error:
            return str(error)
        return None

    def outputs(self, stages: Stages) -> list[Variable] | None:
        context = self._context(stages)
        if not context.has_interface_query:
            return None
        try:
            # In a separable program, outputs that no later stage reads are kept.
            program = _link(context.call, {VERTEX: stages.text}, [], separable=True)
        except CompileError:
            return None
        outputs = reflection.outputs(context.call, program)
        context.call.DeleteProgram(program)
        return outputs

    def link(self, stages: Stages, captured: Sequence[str]) -> Program:
        context = self._context(stages)
        texts = {VERTEX: stages.text} | ({FRAGMENT: stages.fragment} if stages.fragment else {})
        return GLProgram(context, _link(context.call, texts, captured))

    def link_pair(
        self, vertex: Stages, fragment: Stages, outputs: Sequence[Variable], corners: int
    ) -> Program:
        context = self._context(vertex if vertex.compatibility else fragment)
        program = _link(context.call, {VERTEX: vertex.text, FRAGMENT: fragment.text}, [])
        return PairProgram(context, program, outputs, corners)

    def link_compute(self, stages: Stages) -> ComputeProgram:
        context = self._context(stages)
        return GLComputeProgram(context, _link(context.call, {COMPUTE: stages.text}, []))

    def _context(self, stages: Stages) -> Context:
        context = self._select(stages.compatibility)
        assert context, "lacks() comes first"
        return context

    def _select(self, compatibility: bool) -> Context | None:
        if compatibility and self._open_compatibility:
            open_context, self._open_compatibility = self._open_compatibility, None
            try:
                self._compatibility = Context(open_context(), compatibility=True)
            except Exception as error:  # glcontext raises plain Exception
                Context.current = None
                self._no_compatibility += f" ({error})"
        context = self._compatibility if compatibility else self._main
        if context:
            context.make_current()
        return context


def newest(
    create: Callable[[int, int], gl.Loader], versions: Sequence[tuple[int, int]]
) -> gl.Loader:
    """The context of the first version that can be made.

    Mesa gives its highest version whatever is asked for, but NVIDIA gives exactly that one.
    """
    for version in versions[:-1]:
        with suppress(Exception):  # glcontext raises plain Exception
            return create(*version)
    return create(*versions[-1])


def _warm_up(call: gl.Functions) -> None:
    """Have llvmpipe do now what every first draw needs, while Python may still be importing.

    A triangle with one corner makes it start LLVM and compile its fixed stages, but no shader.
    """
    text = "#version 330\nvoid main() { gl_Position = vec4(sin(1.0)); }"
    program = _link(call, {VERTEX: text}, [])
    vertex_array = gl.integer(call.GenVertexArrays, 1)
    call.UseProgram(program)
    call.BindVertexArray(vertex_array)
    call.DrawArrays(gl.TRIANGLES, 0, 1)
    call.UseProgram(0)
    call.DeleteProgram(program)
    gl.delete(call.DeleteVertexArrays, vertex_array)
    call.check("starting")


def _compile(call: gl.Functions, stage: int, text: str) -> int:
    shader: int = call.CreateShader(stage)
    if not shader:
        call.clear_errors()
        raise UnsupportedError("it has no shaders of that stage")
    call.ShaderSource(shader, 1, gl.strings([text]), None)
    call.CompileShader(shader)
    if not gl.integer(call.GetShaderiv, shader, gl.COMPILE_STATUS):
        size = gl.integer(call.GetShaderiv, shader, gl.INFO_LOG_LENGTH)
        log = gl.text(call.GetShaderInfoLog, shader, size=size)
        call.DeleteShader(shader)
        raise CompileError(log)
    return shader


def _link(
    call: gl.Functions,
    texts: Mapping[str, str],
    captured: Sequence[str],
    separable: bool = False,
) -> int:
    shaders = [_compile(call, _SHADER_TYPES[stage], text) for stage, text in texts.items()]
    program: int = call.CreateProgram()
    for shader in shaders:
        call.AttachShader(program, shader)
        call.DeleteShader(shader)
    if separable:
        call.ProgramParameteri(program, gl.PROGRAM_SEPARABLE, 1)
    names = gl.strings(list(captured))
    call.TransformFeedbackVaryings(program, len(names), names, gl.INTERLEAVED_ATTRIBS)
    call.LinkProgram(program)
    if not gl.integer(call.GetProgramiv, program, gl.LINK_STATUS):
        size = gl.integer(call.GetProgramiv, program, gl.INFO_LOG_LENGTH)
        log = gl.text(call.GetProgramInfoLog, program, size=size)
        call.DeleteProgram(program)
        raise CompileError(log)
    call.check("linking")
    return program
