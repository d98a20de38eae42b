"""Compiling a shader as it is written, and saying in the user's terms why it does not compile."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from ..base.errors import CompileError, HarnessError, UnsupportedError
from ..base.files import shown
from ..base.settings import Settings
from ..drivers.interface import Driver, Program, Stages, Type, Variable
from ..glsl.source import PROBLEM_MARK, Line, Source, load_source
from ..glsl.stages import foreign_code, select_vertex_stage
from ..glsl.text import DIRECTIVE, declarations, possible_outputs
from ..glsl.three import with_three_prefix
from ..glsl.versions import Version, parse_version
from ..project.discover import missing_file
from ..spec.builtins import legacy_names
from ..spec.model import Spec
from ..spec.parse import load_spec

# With no #version line, GLSL is 110 or 100; but many engines put in a line of their own.
_GUESSES = ("110", "120", "100", "130", "330 core", "300 es", "450 core", "310 es")
_LEGACY_GUESSES = ("110", "120", "130", "330 compatibility")
_REGION_MARK = "harness_region_"
_LOG_LINE = re.compile(r"(?:(?:ERROR|WARNING): )?\d+[:(](\d+)\)?(?:\(\d+\))? ?: ?(.*)")
_DROPPED_OUTPUT = re.compile(r"Transform feedback varying (\S+) undeclared")
_MAX_LOG_LINES = 8


@dataclass
class Shader:
    """A shader that compiles on a driver."""

    spec: Spec
    driver: Driver
    source: Source
    stages: Stages
    notes: list[str] = field(default_factory=list)
    _programs: dict[tuple[str, ...], Program] = field(default_factory=dict)

    def __enter__(self) -> "Shader":
        return self

    def __exit__(self, *exception: object) -> None:
        while self._programs:
            self._programs.popitem()[1].release()

    @cached_property
    def lines(self) -> list[Line]:
        """The lines that the driver's preprocessor keeps, found by planting an #error in each."""
        probe, regions, region, pending = [f"#version {self.stages.version}"], [], 0, False
        for line in self.source.lines:
            probe.append(line.code)
            regions.append(region)
            directive = DIRECTIVE.match(line.code)
            pending |= bool(directive and directive[1].startswith(("if", "el", "endif")))
            if pending and not line.code.endswith("\\"):
                region, pending = region + 1, False
                probe.append(f"#error {_REGION_MARK}{region}_")
        if not region:
            return self.source.lines
        log = self.driver.compile_log(self.stages._replace(vertex="\n".join(probe) + "\n")) or ""
        kept = {0, *map(int, re.findall(rf"{_REGION_MARK}(\d+)_", log))}
        if region not in kept:  # this compiler stops at its first error
            return self.source.lines
        return [line for line, r in zip(self.source.lines, regions, strict=True) if r in kept]

    @cached_property
    def code(self) -> str:
        return "\n".join(line.code for line in self.lines)

    @cached_property
    def outputs(self) -> dict[str, Variable]:
        listed = self.driver.outputs(self.stages)
        if listed is None:
            self.link([])  # for its error, if nothing links at all
            names = [n for n in possible_outputs(self.code) if n[:3] != "gl_" or n in self.code]
            listed = self._linkable(names)
        written = [v for v in listed if v.name[:3] != "gl_" or self._writes(v.name)]
        # Some linkers drop an output that is never written. It must fail, not vanish.
        known = {variable.name for variable in listed}
        resolved = not re.search(r"#\s*if", self.code) or self.lines is not self.source.lines
        for qualifier, name, rows, columns in declarations(self.code) if resolved else ():
            if qualifier in ("out", "varying") and name not in known:
                written.append(Variable(name, Type("float", rows, columns)))
        return {variable.name: variable for variable in sorted(written, key=self._position)}

    def link(self, captured: Sequence[str]) -> Program:
        """The program may lack an output that the shader never writes."""
        key = tuple(captured)
        if key not in self._programs:
            try:
                self._programs[key] = self.driver.link(self.stages, captured)
            except CompileError as error:
                dropped = _DROPPED_OUTPUT.search(str(error))
                if dropped and dropped[1] in captured:
                    return self.link([name for name in captured if name != dropped[1]])
                raise self.explain(str(error)) from None
        return self._programs[key]

    def place_of(self, name: str) -> str:
        """The file and line where a variable is first named."""
        pattern = re.compile(rf"\b{re.escape(name.rpartition('.')[2].partition('[')[0])}\b")
        places = (
            line.place for line in self.lines if line.number > 0 and pattern.search(line.code)
        )
        return next(places, shown(self.spec.shader))

    def place_of_write(self, name: str) -> str:
        """The file and line of an output's last assignment."""
        pattern = re.compile(rf"\b{re.escape(name.rpartition('.')[2])}\b[\w.\[\]]*\s*[-+*/]?=(?!=)")
        places = (line.place for line in reversed(self.lines) if pattern.search(line.code[:1000]))
        return next(places, None) or self.place_of(name)

    def explain(self, log: str) -> HarnessError:
        if problem := re.search(rf"{PROBLEM_MARK}(\d+)_", log):
            return HarnessError(self.source.problems[int(problem[1])])
        if foreign := foreign_code(self.lines):
            return HarnessError(foreign)
        entries = [entry.strip() for entry in log.replace("\0", "").split("\n") if entry.strip()]
        errors = [entry for entry in entries if "warning" not in entry.lower()] or entries
        message = "\n".join(map(self._located, errors[:_MAX_LOG_LINES]))
        if re.search(r"extension.*(unsupported|not supported)", "\n".join(errors[:1])):
            return UnsupportedError(message)
        return HarnessError(message or f"{shown(self.spec.shader)}: the driver refused it")

    def _located(self, entry: str) -> str:
        found = _LOG_LINE.match(entry)
        if not found or not self.source.lines:
            return f"{shown(self.spec.shader)}: {entry}"
        # The #version line is line 1.
        line = self.source.lines[min(max(int(found[1]) - 2, 0), len(self.source.lines) - 1)]
        return f"{line.place}: {'error: ' * ('error' not in found[2])}{found[2]}"

    def _linkable(self, names: list[str]) -> list[Variable]:
        """Those of the names that the linker can capture."""
        try:
            program = self.driver.link(self.stages, names)
        except CompileError:
            half = len(names) // 2
            return self._linkable(names[:half]) + self._linkable(names[half:]) if half else []
        program.release()
        return list(program.captured)

    def _writes(self, builtin: str) -> bool:
        return bool(re.search(rf"\b{re.escape(builtin.split('[')[0])}\b(?!\s*[;,])", self.code))

    def _position(self, variable: Variable) -> tuple[int, str]:
        """Declaration order, so that every driver lists outputs alike."""
        found = re.search(rf"\b{re.escape(variable.name.split('.')[-1])}\b", self.code)
        return (found.start() if found and variable.name != "gl_Position" else -1), variable.name


def open_shader(driver: Driver, path: Path, settings: Settings) -> Shader:
    """The shader of a spec, compiled with the run's own defines and include folders too."""
    if not os.path.exists(path):
        raise missing_file(path)
    spec = load_spec(path)
    defines = {**spec.defines, **dict(settings.defines)}
    spec = replace(spec, defines=defines, include_dirs=spec.include_dirs + settings.include_dirs)
    return _compile(spec, load_source(spec), driver)


def _compile(spec: Spec, source: Source, driver: Driver) -> Shader:
    source, notes = select_vertex_stage(spec, source)
    source, declared = with_three_prefix(spec, source)
    notes += declared
    legacy = bool(legacy_names(source.code))
    guessing = not spec.versions and not source.versions
    candidates = _candidates(spec, source, legacy)
    reasons, failures = [], []
    for version in candidates:
        compatibility = not version.es and (legacy or version.needs_compatibility)
        if reason := driver.lacks(version, compatibility):
            reasons.append(reason)
            continue
        if reasons and version.number == 450 and not spec.versions:
            source = _with_draw_parameters(spec, source)
        stages = Stages(f"#version {version}\n{source.code}\n", version, compatibility)
        shader = Shader(spec, driver, source, stages, notes)
        log = driver.compile_log(stages)
        if log is None:
            if guessing or (reasons and not spec.versions):
                why = (
                    "it has no #version line" if guessing else f"the driver has no {candidates[0]}"
                )
                notes.append(f"compiled as GLSL {version}, since {why}")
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


def _with_draw_parameters(spec: Spec, source: Source) -> Source:
    """The inputs that 460 adds, from the extension that 450 has them in."""
    used = [n for n in ("gl_BaseVertex", "gl_BaseInstance", "gl_DrawID") if n in source.code]
    texts = ["#extension GL_ARB_shader_draw_parameters : require"] * bool(used)
    texts += [f"#define {name} {name}ARB" for name in used]
    return source.preceded_by([Line(text, spec.shader, 0) for text in texts])


def _first_error_line(log: str) -> int:
    found = (_LOG_LINE.match(entry) for entry in log.split("\n") if "error" in entry.lower())
    return next((int(entry[1]) for entry in found if entry), 0)
