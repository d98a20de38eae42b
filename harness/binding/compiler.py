"""Compiling a shader as it is written, and saying in the user's terms why it does not compile."""

import re
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..base.errors import CompileError, HarnessError, UnsupportedError
from ..base.files import shown
from ..drivers import logs
from ..drivers.interface import Driver, Program, Stages, Type, Variable
from ..glsl.module import Module
from ..glsl.pipeline import VERTEX
from ..glsl.preprocessor import kept_lines, refuse_huge_macros
from ..glsl.source import PROBLEM_MARK, Source
from ..glsl.stages import draw_parameters, foreign_code
from ..glsl.tokens import Line
from ..glsl.versions import Version, parse_version
from ..spec.builtins import legacy_names
from ..spec.model import Constant, Spec

# With no #version line, GLSL is 110 or 100; but many engines put in a line of their own.
_GUESSES = ("110", "120", "100", "130", "330 core", "300 es", "450 core", "310 es")
_LEGACY_GUESSES = ("110", "120", "130", "330 compatibility")
_MAX_LOG_LINES = 8


@dataclass
class Shader:
    """A shader that compiles on a driver, and the programs that have been linked from it."""

    spec: Spec
    driver: Driver
    source: Source  # as it was written, which is the same on every driver
    stages: Stages
    notes: list[str] = field(default_factory=list)
    added: list[Line] = field(default_factory=list)  # before the source, for this driver's sake
    _programs: dict[tuple[str, ...], Program] = field(default_factory=dict)

    def __enter__(self) -> "Shader":
        return self

    def __exit__(self, *exception: object) -> None:
        while self._programs:
            self._programs.popitem()[1].release()

    @cached_property
    def lines(self) -> list[Line]:
        """The lines that the driver's preprocessor keeps."""
        return self.kept(self.source.lines)

    def kept(self, lines: list[Line]) -> list[Line]:
        def compile_log(code: str) -> str | None:
            text = f"#version {self.stages.version}\n{code}\n"
            return self.driver.compile_log(self.stages._replace(text=text))

        return kept_lines(self.added + lines, compile_log)

    @cached_property
    def module(self) -> Module:
        return Module(self.lines, self.stages.stage)

    @cached_property
    def outputs(self) -> dict[str, Variable]:
        """By GL's name, in the order of their declarations, so that every driver agrees."""
        declared = self.module.output_names()
        listed = self.driver.outputs(self.stages)
        if listed is None:
            self.link([])  # for its error, if nothing links at all
            listed = self._linkable(list(declared))
        found = {v.name: v for v in listed if v.name in declared or not v.name.startswith("gl_")}
        # Mesa lists the built-in arrays under names of its own.
        if arrays := [name for name in declared if name.startswith("gl_") and name not in found]:
            found |= {variable.name: variable for variable in self._linkable(arrays)}
        # Some linkers drop an output that is never written. It must fail, not vanish.
        for name, kind in declared.items():
            if name not in found and kind.base and not kind.dimensions and name[:3] != "gl_":
                found[name] = Variable(name, Type(kind.base, kind.rows, kind.columns))
        own = [name for name in declared if not name.startswith("gl_")]
        order = ["gl_Position", *own, *declared, *sorted(found)]
        return {name: found[name] for name in order if name in found.keys() - self.uncaptured}

    @cached_property
    def uncaptured(self) -> set[str]:
        """The outputs that this driver cannot capture."""
        members = {name for name in self.module.output_names() if "." in name}
        return set() if self.driver.captures_struct_members else members

    def rewritten(self, lines: list[Line]) -> "Shader":
        """A copy with other lines. Raises HarnessError if they do not compile."""
        other = _assembled(self.spec, self.driver, replace(self.source, lines=lines), self.stages)
        if (log := self.driver.compile_log(other.stages)) is not None:
            raise other.explain(log)
        return other

    def on_side(self, spec: Spec, switches: Iterable[str]) -> "Shader":
        """The same programs under a spec that sets some switches, with the data flow they leave."""
        stated = {key: spec.inputs.get(key) for key in switches}
        numbers = {key: s.values[0] for key, s in stated.items() if isinstance(s, Constant)}
        _ = self.outputs  # found once, for all sides
        side = copy(self)
        side.spec, side.module = spec, self.module.assuming(numbers)
        return side

    def link(self, captured: Sequence[str]) -> Program:
        """The program may lack an output that the shader never writes."""
        key = tuple(captured)
        if key not in self._programs:
            try:
                self._programs[key] = self.driver.link(self.stages, captured)
            except CompileError as error:
                dropped = logs.missing_output(str(error))
                if dropped in captured:
                    return self.link([name for name in captured if name != dropped])
                raise self.explain(str(error)) from None
        return self._programs[key]

    def place_of(self, name: str) -> str:
        """The file and line where a variable is declared."""
        span = self.module.place_of(name)
        return span.place if span else shown(self.spec.shader)

    def place_of_write(self, name: str) -> str:
        """The file and line of the last assignment to an output, or to a part like `tbn[2]`."""
        span = self.module.place_of_write(name)
        return span.place if span else shown(self.spec.shader)

    def explain(self, log: str) -> HarnessError:
        if problem := re.search(rf"{PROBLEM_MARK}(\d+)_", log):
            return HarnessError(self.source.problems[int(problem[1])])
        if self.stages.stage == VERTEX and (foreign := foreign_code(self.lines)):
            return HarnessError(foreign)
        errors = logs.errors(log)
        message = "\n".join(map(self._located, errors[:_MAX_LOG_LINES]))
        if errors and errors[0].lacks_extension:
            return UnsupportedError(message)
        return HarnessError(message or f"{shown(self.spec.shader)}: the driver refused it")

    def _located(self, entry: logs.Entry) -> str:
        place, lines = shown(self.spec.shader), self.added + self.source.lines
        if entry.line is not None and lines:
            # The #version line is line 1, and is not among them.
            place = lines[min(max(entry.line - 2, 0), len(lines) - 1)].place
        return f"{place}: {entry.severity}: {entry.message}"

    def _linkable(self, names: list[str]) -> list[Variable]:
        """Those of the names that the linker can capture."""
        try:
            program = self.driver.link(self.stages, names)
        except CompileError:
            half = len(names) // 2
            return self._linkable(names[:half]) + self._linkable(names[half:]) if half else []
        program.release()
        return list(program.captured)


def compile_shader(driver: Driver, spec: Spec, source: Source) -> Shader:
    """Compile as the version that is stated, or else as the first one that works."""
    legacy = bool(legacy_names(source.code))
    guessing = not spec.versions and not source.versions
    candidates = _candidates(spec, source, legacy)
    reasons, failures = [], []
    for version in candidates:
        compatibility = not version.es and (legacy or version.needs_compatibility)
        if reason := driver.lacks(version, compatibility):
            reasons.append(reason)
            continue
        shader = _assembled(
            spec, driver, source, Stages("", version, compatibility, spec.shader_stage)
        )
        if "define" in shader.stages.text:
            refuse_huge_macros(tuple(shader.lines))
        log = driver.compile_log(shader.stages)
        if log is None:
            _ = shader.module  # it refuses variables that are too large, before anything links
            if guessing:
                shader.notes.append(f"compiled as GLSL {version}, since it has no #version line")
            elif reasons and not spec.versions:
                why = f"the driver has no {candidates[0]}"
                shader.notes.append(f"compiled as GLSL {version}, since {why}")
            shader.notes += _misplaced_version(shader)
            return shader
        failures.append((shader, log))
        if not guessing:
            break
    if not failures:
        raise UnsupportedError(reasons[0])
    # The version that gets furthest into the text is the one that it was written for.
    shader, log = max(reversed(failures), key=lambda failure: _first_error_line(failure[1]))
    error = shader.explain(log)
    if guessing and all(tried.stages.version.es for tried, _ in failures):
        raise UnsupportedError(f"it runs only GLSL ES, and as that: {error}")
    raise error


def _assembled(spec: Spec, driver: Driver, source: Source, stages: Stages) -> Shader:
    falls_back = stages.version.number == 450 and not spec.versions
    added = draw_parameters(source) if falls_back else []
    code = "\n".join(line.code for line in added + source.lines)
    stages = stages._replace(text=f"#version {stages.version}\n{code}\n")
    return Shader(spec, driver, source, stages, added=added)


def _misplaced_version(shader: Shader) -> list[str]:
    """The harness moves #version to the top, which the user's own program will not do."""
    source, version = shader.source, shader.stages.version
    if shader.spec.versions or not source.versions or not version.es or version.number < 300:
        return []
    index = source.versions[0][0]
    line = source.lines[index]
    given = {f"#define {name} {value}" for name, value in shader.spec.defines.items()}
    above = (own for own in source.lines[:index] if own.code not in given)
    if not any(own.file == line.file and own.number > 0 for own in above):
        return []
    return [f"warning: {line.place}: OpenGL ES and WebGL refuse a #version below the first line"]


def _candidates(spec: Spec, source: Source, legacy: bool) -> list[Version]:
    if spec.versions or not source.versions:
        return list(map(parse_version, spec.versions or (_LEGACY_GUESSES if legacy else _GUESSES)))
    index, text = source.versions[0]
    try:
        written = parse_version(text)
    except HarnessError as error:
        raise HarnessError(f"{source.lines[index].place}: {error}") from None
    # 460 adds almost nothing to a vertex shader, and Mesa's software drivers stop at 450.
    return [written, written._replace(number=450)] if written.number == 460 else [written]


def _first_error_line(log: str) -> int:
    return next((entry.line for entry in logs.errors(log) if entry.line), 0)
