"""Compiling a vertex shader's later stages, and linking them with it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ..base.errors import (
    DriverError,
    HarnessError,
    MalformedError,
    NoTransformError,
    UnsupportedError,
)
from ..base.files import shown
from ..base.settings import Settings
from ..binding.compiler import Shader
from ..drivers import logs
from ..drivers.interface import Stages
from ..glsl.pipeline import CONTROL, FRAGMENT, GEOMETRY
from ..glsl.tokens import identifiers
from ..glsl.values import inputs_of
from ..glsl.varyings import Varying, inputs_named, matched, sent, varyings
from ..project.opening import open_later_stage
from ..project.pairing import Pairing, Partner
from ..project.target import Target
from ..record.results import Finding
from .telling import finding

GUESSED = "the host does not link these two, which is only guessed"
_SUPPLIED = "the host adds what it lacks"
_ANOTHER_WAY = "the host links more shaders with them, or its driver allows more"


@dataclass
class Program:
    """One program of a vertex shader."""

    pairing: Pairing
    stages: list[Shader]  # those that compile, the vertex shader first
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        """Whether every stage compiled, and has been understood."""
        are_read = not any(each.module.problem for each in self.stages)
        return are_read and len(self.stages) > len(self.pairing.partners)

    @property
    def is_a_pair(self) -> bool:
        """Whether it is a vertex and a fragment shader, with nothing between them."""
        return [each.stages.stage for each in self.stages[1:]] == [FRAGMENT]

    @property
    def doubt(self) -> str:
        """Why nothing may fail on this program, if that is so."""
        return GUESSED if self.pairing.is_guess else ""


def linked(vertex: Shader, pairing: Pairing, target: Target, settings: Settings) -> Program:
    program = Program(pairing, [vertex])
    for partner in pairing.partners:
        _add_stage(program, partner, target, settings)
    if len(program.stages) > len(pairing.partners):
        program = _without_strangers(program)
        program.findings += _link_findings(program)
    names = " and ".join(each.name for each in program.pairing.partners)
    program.notes.insert(0, f"paired with {names}, {pairing.how}")
    return program


def _add_stage(program: Program, partner: Partner, target: Target, settings: Settings) -> None:
    try:
        shader = open_later_stage(program.stages[0], partner.stage, partner.text, target, settings)
    except DriverError:
        raise
    except NoTransformError:
        program.notes.append(f"{partner.name} has no main(), so it was not linked")
    except UnsupportedError as error:
        program.notes.append(f"this driver cannot compile {partner.name}: {error}")
    except HarnessError as error:
        first = str(error).partition("\n")[0]
        place = re.match(r"(.*?):(\d+): (?:error: )?", first)
        file, line = (Path(place[1]), int(place[2])) if place else (partner.text.file, 0)
        cause = first[place.end() :] if place else first.removeprefix(f"{shown(file)}: ")
        unless = program.doubt or ("" if isinstance(error, MalformedError) else _SUPPLIED)
        what = f"the {partner.stage} shader does not compile: {cause}"
        program.findings.append(finding("does-not-compile", (file, line), what, unless=unless))
    else:
        program.stages.append(shader)
        program.notes += [note for note in shader.notes if note.startswith("warning: ")]


def _without_strangers(program: Program) -> Program:
    """A geometry shader of the same name may serve another program, such as one for debugging."""
    first, *middle, last = program.stages
    is_optional = program.pairing.is_by_stem and middle and last.stages.stage == FRAGMENT
    if not is_optional or not any(_mismatches(program.stages)) or any(_mismatches([first, last])):
        return program
    pairing = program.pairing._replace(partners=program.pairing.partners[-1:])
    return replace(program, pairing=pairing, stages=[first, last])


def _link_findings(program: Program) -> list[Finding]:
    stages = program.stages
    # Rewritten for OpenGL, Vulkan's stages no longer agree on their bindings.
    is_vulkan = any(each.source.vulkan for each in stages)
    log = None if is_vulkan else _link_log(stages)
    found = []
    for earlier, later, varying, what, needs_the_linker in _mismatches(stages):
        if needs_the_linker and log is None:
            continue
        unless = program.doubt or _excuse(program, earlier, varying)
        span = varying.declaration.span
        where = f"The {earlier.stages.stage} shader is in {shown(earlier.spec.shader)}."
        lines = [where] if earlier.spec.shader != later.spec.shader else []
        found.append(finding("unmatched-varying", (span.file, span.line), what, lines, unless))
    if log is None or found:
        return found
    cause = next((each.message for each in logs.errors(log)), "the driver gives no reason")
    last, names = stages[-1], re.findall(r"[`'\"](\w+)['\"]", cause)
    named = next(filter(None, map(last.module.place_of, names)), None)
    place = (named.file, named.line) if named else (last.spec.shader, 0)
    unless = program.doubt or ("" if any(_disagree(stages, n) for n in names) else _ANOTHER_WAY)
    what = f"it does not link with {shown(stages[0].spec.shader)}: {cause}"
    return [finding("does-not-link", place, what, unless=unless)]


def _link_log(stages: list[Shader]) -> str | None:
    texts = in_one_language(stages)
    if texts[0].version.es and texts[-1].stage != FRAGMENT:
        texts.append(texts[0]._replace(text=texts[0].fragment or "", stage=FRAGMENT))
    return stages[0].driver.link_log(texts)


def in_one_language(stages: list[Shader]) -> list[Stages]:
    """GLSL ES links only with itself. A stage with no #version takes that of one that is ES."""
    versions = [each.stages.version for each in stages if each.stages.version.es]
    return [
        each.stages if each.source.versions or not versions else each.stages.in_version(versions[0])
        for each in stages
    ]


def _disagree(stages: list[Shader], name: str) -> bool:
    """Whether the stages declare a uniform or a block of them in ways that no linker accepts."""
    forms = set()
    for stage in stages:
        module, is_es = stage.module, stage.stages.version.es
        members = [
            (key.rpartition(".")[2], each.type, each.precision or "highp" if is_es else "")
            for key, each in module.members.items()
            if module.storage(key) == "uniform" and name in (key, each.block)
        ]
        if members and stage.source.versions:
            forms.add(tuple(members))
    return len(forms) > 1


class _Mismatch(NamedTuple):
    """An input that is read and not fed."""

    earlier: Shader
    later: Shader
    varying: Varying
    what: str
    needs_the_linker: bool = False  # it is a mistake only if the driver's linker objects too


def _mismatches(stages: list[Shader]) -> Iterator[_Mismatch]:
    for earlier, later in pairwise(stages):
        if earlier.module.problem or later.module.problem:
            continue
        named = inputs_named(later.module)
        needed = inputs_of(later.module.flow.outputs.values())
        writer, is_vulkan = f"the {earlier.stages.stage} shader", bool(later.source.vulkan)
        for own, output in matched(earlier.module, later.module).items():
            is_unclear = _may_share_locations(own, earlier)
            if output is None and own.key in named:
                what = f"{own.key} is read, and {writer} has no such output"
                yield _Mismatch(earlier, later, own, what, is_unclear)
            elif output and _differ(output, own, is_vulkan):
                what = f"{own.key} is a {own.type}, and {writer} writes a {output.type} to it"
                yield _Mismatch(earlier, later, own, what, is_unclear or own.key not in named)
            elif output and own.key in needed and not _is_written(earlier, output):
                what = f"{own.key} is read, and {writer} never writes it"
                yield _Mismatch(earlier, later, own, what)


def _may_share_locations(own: Varying, earlier: Shader) -> bool:
    """Whether a location may feed an input from within a block, a matrix or an array."""
    if "location" not in earlier.module.identifiers:
        return False
    outputs = varyings(earlier.module, "out")
    are_large = any("." in v.link_name or v.type.is_matrix or v.type.dimensions for v in outputs)
    return are_large or "." in own.link_name or "component" in earlier.module.identifiers


def _differ(output: Varying, own: Varying, is_vulkan: bool) -> bool:
    if not (own.type.base and output.type.base) or own.type.dimensions or output.type.dimensions:
        return False
    if is_vulkan and own.type.base == output.type.base and not own.type.is_matrix:
        return own.type.rows > output.type.rows  # there, an input may be the shorter
    return own.type != output.type


def _is_written(shader: Shader, output: Varying) -> bool:
    module = shader.module
    if module.stage in (CONTROL, GEOMETRY):
        return bool(module.writes_to(output.key.partition(".")[0]))
    return sent(module, output.key) is not None or bool(module.writes_to(output.key))


def _excuse(program: Program, earlier: Shader, varying: Varying) -> str:
    """What would feed an input after all."""
    name = varying.key.rpartition(".")[2]

    def count(code: str) -> int:
        return sum(name in identifiers(line) for line in code.split("\n"))

    is_alone = sum(each.spec.shader == earlier.spec.shader for each in program.stages) == 1
    kept = "\n".join(line.code for line in earlier.lines)
    if is_alone and count(earlier.source.code) > count(kept):
        return "the host defines the macro under which it is written"
    if any(note.startswith(("left out", "took", "three.js")) for note in earlier.notes):
        return "the host adds the code that writes it"
    if program.pairing.may_lack_a_stage(name):
        return "a geometry or tessellation shader in between writes it"
    later = program.stages[program.stages.index(earlier) + 1].module
    is_declared = earlier.module.declaration(varying.key) is not None
    if is_declared and not earlier.module.writes_to(varying.key):
        values = (value for each in later.flow.outputs for value in later.values_to(each))
        if any(value.op == "choice" and varying.key in inputs_of([value]) for value in values):
            return "the host never takes the branch that reads it"
    return ""
