"""Calling a GLSL function on a driver. What has been compiled is kept for the next call."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError, LimitError, UnsupportedError
from ..base.files import shown
from ..drivers.interface import Driver, Stages
from ..glsl import wrapper
from ..glsl.edits import with_first_statement
from ..glsl.library import Library
from ..glsl.module import Module
from ..glsl.pipeline import FRAGMENT, VERTEX
from ..glsl.preprocessor import kept_lines, refuse_huge_macros
from ..glsl.signatures import Signature
from ..glsl.source import Source
from ..glsl.syntax import Function
from ..glsl.tokens import Line
from ..glsl.versions import parse_version
from ..spec.builtins import legacy_names
from ..spec.model import Spec
from .compiler import Shader, compile_shader
from .direct import is_mediump
from .feeder import Feeder
from .fragments import FragmentShader
from .given import Given
from .words import word_inputs

# A library seldom has a #version line. The old versions come last, since they have no real ints.
_GUESSES = ("330 core", "300 es", "450 core", "310 es", "120", "100")
_LEGACY_GUESSES = ("330 compatibility", "120")

_LANES = 4
_PAGE = wrapper.PAGE_WORDS[VERTEX]
_Choice = Callable[[Library], list[Function]]


class Called(NamedTuple):
    """What a function gave."""

    words: Array  # a row for each case
    mediump: bool  # whether some of it may be computed below highp
    textures: dict[str, Array]  # those given as arguments, as the function reads them
    arguments: Array | None = None  # the words that it received, if they may have been rounded


class CompiledFunction:
    """The overloads of one function, whose file compiles on a driver as far as they need it."""

    def __init__(self, driver: Driver, spec: Spec, source: Source, name: str) -> None:
        self._spec, self._source, file = spec, source, shown(spec.shader)
        self.warning = None
        try:
            self._shader, self._library = _compile(driver, spec, source, lambda own: own.functions)
        except HarnessError as whole:
            # Many libraries hold functions that need what only their host defines.
            def needed(own: Library) -> list[Function]:
                return own.functions if own.module.problem else own.find(name, file)

            self._shader, self._library = _compile(driver, spec, source, needed)
            first = str(whole).partition("\n")[0]
            self.warning = f"'{name}' was compiled without the rest of its file, since {first}"
        self._overloads = self._library.find(name, file)
        self.signatures = [self._library.signature(each) for each in self._overloads]
        self._wrappers: dict[int, _Wrapper | _FragmentWrapper] = {}
        self._owned = ExitStack()

    def wrapper(self, index: int) -> "_Wrapper | _FragmentWrapper":
        """The linked shader that calls one of `signatures`."""
        if index in self._wrappers:
            return self._wrappers[index]
        signature, function = self.signatures[index], self._overloads[index]
        empty, library = self._shader, self._library
        if signature.stage == FRAGMENT:

            def chosen(own: Library) -> list[Function]:
                here = (each for each in own.functions if each.result.span == signature.span)
                return [each for each in here if str(own.signature(each)) == str(signature)]

            spec = replace(self._spec, shader_stage=FRAGMENT)
            empty, library = _compile(empty.driver, spec, self._source, chosen)
            lines = _trimmed(library, self._source, chosen(library), empty.stages)
        else:
            lines = _trimmed(library, self._source, [function], empty.stages)
        version = empty.stages.version
        wrapper.require_callable(signature, version)
        # Should the driver refuse the wrapper, the function's line is the one to look at.
        lines += _placed(wrapper.wrapper_text(signature, version), *signature.span[:2])
        shader = self._owned.enter_context(empty.rewritten(lines))
        if signature.stage == FRAGMENT:
            fragments = self._owned.enter_context(FragmentShader(shader))
            self._wrappers[index] = _FragmentWrapper(fragments, signature)
        else:
            self._wrappers[index] = _Wrapper(shader, signature)
        return self._wrappers[index]

    def release(self) -> None:
        self._owned.close()


class _Wrapper:
    """A linked vertex shader that calls one function."""

    def __init__(self, shader: Shader, signature: Signature) -> None:
        self._width = wrapper.word_count(wrapper.numeric_leaves(signature.outputs))
        slots = wrapper.vec4_count(min(self._width, _PAGE))
        names = [f"{wrapper.OUTPUT}{slot}" for slot in range(slots)]
        self._feeder = Feeder(shader, shader.link(names))
        self._samplers = [wrapper.variable_of(p) for p in signature.inputs if p.is_sampler]
        self._mediump = any(is_mediump(shader, name) for name in names)

    def call(self, words: Array, given: Given) -> Called:
        """`words` is of shape (case, vec4, 4)."""
        # softpipe runs four vertices at a time, and junk in the spare ones can hang or crash it.
        cases = len(words)
        if cases % _LANES:
            words = np.concatenate([words, *[words[-1:]] * (-cases % _LANES)])
        count, slots = words.shape[:2]
        results = np.empty((count, self._width), np.float32)
        in_texture = 4 * slots > wrapper.ATTRIBUTE_WORDS
        step = wrapper.TEXTURE_SIDE**2 // (slots * _LANES) * _LANES if in_texture else count
        for start in range(0, count, step):
            rows = slice(start, start + step)
            attributes, uniforms = word_inputs(words[rows])
            for page, first in enumerate(range(0, self._width, _PAGE)):
                if self._width > _PAGE:
                    uniforms[wrapper.PAGE] = np.asarray(page)
                own = given._replace(attributes=attributes, uniforms=given.uniforms | uniforms)
                draws, received = self._feeder.draws(own, len(words[rows]))
                into = results[rows, first : first + _PAGE]
                into[:] = self._feeder.program.capture(draws)[0, :, : into.shape[1]]
        textures = {name: received[name] for name in self._samplers if name in received}
        return Called(results[:cases], self._mediump, textures)


class _FragmentWrapper:
    """A linked fragment shader that calls one function."""

    def __init__(self, fragments: FragmentShader, signature: Signature) -> None:
        self._fragments = fragments
        self._width = wrapper.word_count(wrapper.numeric_leaves(signature.outputs))
        self._samplers = [wrapper.variable_of(p) for p in signature.inputs if p.is_sampler]

    def call(self, words: Array, given: Given) -> Called:
        """`given.attributes` are the derivatives of the words. A discarded case gives NaN."""
        slots = {f"{wrapper.VARYING}{slot}": words[:, slot] for slot in range(words.shape[1])}
        # A function has no other way than `uniforms` to be given the varyings that it reads.
        shared = {n: a for n, a in given.uniforms.items() if self._fragments.takes(n)}
        inputs = {n: np.broadcast_to(a, (len(words), *a.shape)) for n, a in shared.items()}
        uniforms = {n: a for n, a in given.uniforms.items() if n not in shared}
        own = given._replace(attributes=inputs | slots | given.attributes, uniforms=uniforms)
        pages, page_count = [], wrapper.vec4_count(self._width)
        for page in range(page_count):
            if page_count > 1:
                uniforms[wrapper.PAGE] = np.asarray(page)
            capture = self._fragments.capture(own, len(words))
            pages.append(capture.outputs[self._fragments.outputs[-1].name])
        results = np.concatenate(pages, axis=1)[:, : self._width]
        textures = {name: capture.inputs[name] for name in self._samplers if name in capture.inputs}
        received = np.hstack([capture.inputs[name] for name in slots]) if slots else None
        return Called(results, bool(capture.mediump), textures, received)


def _compile(driver: Driver, spec: Spec, source: Source, wanted: _Choice) -> tuple[Shader, Library]:
    """Some of a file's functions under an empty main, in the first version that takes them."""
    if spec.versions or source.versions:
        # With no code, this only settles which of the stated versions the driver will use.
        blank = _with_main([line._replace(code="") for line in source.lines], spec.shader_stage)
        stated = compile_shader(driver, spec, replace(source, lines=blank))
        return _compile_as(driver, spec, source, stated.stages, wanted)
    errors, reasons, tried = [], [], []
    for version in map(parse_version, _LEGACY_GUESSES if legacy_names(source.code) else _GUESSES):
        if reason := driver.lacks(version, version.needs_compatibility):
            reasons.append(reason)
            continue
        tried.append(version)
        stages = Stages("", version, version.needs_compatibility, spec.shader_stage)
        try:
            return _compile_as(
                driver, replace(spec, versions=(str(version),)), source, stages, wanted
            )
        except LimitError:
            raise
        except HarnessError as error:
            errors.append(error)
    if not errors:
        raise UnsupportedError(reasons[0])
    # The version that gets furthest into the text is the one that it was written for.
    order = {line.place: index for index, line in enumerate(source.lines)}
    furthest = max(errors, key=lambda error: order.get(str(error).partition(": ")[0], -1))
    if all(version.es for version in tried):
        raise UnsupportedError(f"it runs only GLSL ES, and as that: {furthest}")
    raise furthest


def _compile_as(
    driver: Driver, spec: Spec, source: Source, stages: Stages, wanted: _Choice
) -> tuple[Shader, Library]:
    def compile_log(code: str) -> str | None:
        return driver.compile_log(stages._replace(text=f"#version {stages.version}\n{code}\n"))

    kept = kept_lines(source.lines, compile_log)
    refuse_huge_macros(tuple(kept))
    library = Library(Module(kept, stages.stage))
    lines = _with_main(_trimmed(library, source, wanted(library), stages), stages.stage)
    return compile_shader(driver, spec, replace(source, lines=lines)), library


def _trimmed(
    library: Library, source: Source, wanted: list[Function], stages: Stages
) -> list[Line]:
    lines = library.trimmed(source.lines, wanted)
    if stages.stage == VERTEX or not stages.version.es:
        return lines
    # These are a vertex shader's defaults, so that a library means the same in both stages.
    defaults = "precision highp float; precision highp int;"
    return with_first_statement(library.module, lines, defaults)


def _with_main(lines: list[Line], stage: str) -> list[Line]:
    """An error that shows only here, such as a missing brace, is put on the user's last line."""
    last = next((line for line in lines[::-1] if line.code.strip() and line.number > 0), lines[-1])
    return lines + _placed(wrapper.main_text(stage), last.file, last.number)


def _placed(texts: Sequence[str], file: Path, number: int) -> list[Line]:
    return [Line(text, file, number) for text in texts]
