"""A driver on desktop OpenGL or OpenGL ES, however its contexts are made."""

import re
from collections.abc import Callable, Sequence

import moderngl

from ..base.errors import CompileError
from ..glsl.versions import Version
from . import gl, reflection
from .capture import GLProgram
from .context import Context
from .interface import Program, Stages, Variable

_ES_EXTENSIONS = {100: "ES2", 300: "ES3", 310: "ES3_1", 320: "ES3_2"}


class OpenGLDriver:
    def __init__(
        self, main: moderngl.Context, open_compatibility: Callable[[], moderngl.Context] | None
    ) -> None:
        self._main = Context(main)
        self._open_compatibility = open_compatibility
        self._compatibility: Context | None = None
        self._no_compatibility = "it has no compatibility profile"
        names = {"renderer": gl.RENDERER, "version": gl.VERSION, "vendor": gl.VENDOR}
        self.info = {key: self._main.call.GetString(name).decode() for key, name in names.items()}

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
            call.DeleteShader(_compile(call, gl.VERTEX_SHADER, stages.vertex))
        except CompileError as error:
            return str(error)
        return None

    def outputs(self, stages: Stages) -> list[Variable] | None:
        context = self._context(stages)
        if not context.has_interface_query:
            return None
        try:
            # In a separable program, outputs that no later stage reads are kept.
            program = _link(context.call, stages.vertex, None, [], separable=True)
        except CompileError:
            return None
        outputs = reflection.outputs(context.call, program)
        context.call.DeleteProgram(program)
        return outputs

    def link(self, stages: Stages, captured: Sequence[str]) -> Program:
        context = self._context(stages)
        return GLProgram(context, _link(context.call, stages.vertex, stages.fragment, captured))

    def _context(self, stages: Stages) -> Context:
        context = self._select(stages.compatibility)
        assert context, "lacks() comes first"
        return context

    def _select(self, compatibility: bool) -> Context | None:
        if compatibility and self._open_compatibility:
            open_context, self._open_compatibility = self._open_compatibility, None
            try:
                self._compatibility = Context(open_context())
            except Exception as error:  # glcontext raises plain Exception
                Context.current = None
                self._no_compatibility += f" ({error})"
        context = self._compatibility if compatibility else self._main
        if context:
            context.make_current()
        return context


def _compile(call: gl.Functions, stage: int, text: str) -> int:
    shader: int = call.CreateShader(stage)
    call.ShaderSource(shader, 1, gl.strings([text]), None)
    call.CompileShader(shader)
    if not call.integer("GetShaderiv", shader, gl.COMPILE_STATUS):
        size = call.integer("GetShaderiv", shader, gl.INFO_LOG_LENGTH)
        log = call.text("GetShaderInfoLog", shader, size=size)
        call.DeleteShader(shader)
        raise CompileError(log)
    return shader


def _link(
    call: gl.Functions,
    vertex: str,
    fragment: str | None,
    captured: Sequence[str],
    separable: bool = False,
) -> int:
    shaders = [_compile(call, gl.VERTEX_SHADER, vertex)]
    if fragment:
        shaders.append(_compile(call, gl.FRAGMENT_SHADER, fragment))
    program: int = call.CreateProgram()
    for shader in shaders:
        call.AttachShader(program, shader)
        call.DeleteShader(shader)
    if separable:
        call.ProgramParameteri(program, gl.PROGRAM_SEPARABLE, 1)
    names = gl.strings(list(captured))
    call.TransformFeedbackVaryings(program, len(names), names, gl.INTERLEAVED_ATTRIBS)
    call.LinkProgram(program)
    if not call.integer("GetProgramiv", program, gl.LINK_STATUS):
        size = call.integer("GetProgramiv", program, gl.INFO_LOG_LENGTH)
        log = call.text("GetProgramInfoLog", program, size=size)
        call.DeleteProgram(program)
        raise CompileError(log)
    call.check("linking")
    return program
