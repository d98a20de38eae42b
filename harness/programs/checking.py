"""What a vertex shader's programs add to its check, and what they decide of it."""

from collections.abc import Iterator
from dataclasses import replace

from ..base.errors import HarnessError
from ..base.settings import Settings
from ..binding.compiler import Shader
from ..binding.plan import Plan
from ..geometry.solver import solve
from ..geometry.types import Conflict
from ..glsl.tokens import identifiers
from ..glsl.varyings import feeding, inputs_named
from ..inference.doubts import variable_of
from ..model.quantities import Quantity
from ..project.pairing import Pairings
from ..project.target import Target
from ..record.results import Check, Finding
from ..rules.table import ERROR
from ..spec.model import Later, Spec
from ..verdict.undefined import find_undefined_fragments
from .drawing import drawn_samples, length_between_vertices, shown_by_drawing
from .linking import Program, linked
from .spaces import Spaces, is_certain
from .telling import as_warning, finding

_BY_LENGTH = ("not-normalized", "not-renormalized")
_MISNAMED = "a matrix or a vector is not what its name says"


class Programs:
    """Every program that a vertex shader is known to be in."""

    def __init__(
        self, vertex: Shader, pairings: Pairings, target: Target, settings: Settings
    ) -> None:
        self.vertex, self._settings = vertex, settings
        self._programs = [linked(vertex, each, target, settings) for each in pairings.programs]
        self._typed: list[tuple[Program, Spaces]] = []
        for program in (each for each in self._programs if each.is_whole):
            try:
                self._typed.append((program, Spaces(program.stages)))
            except HarnessError as error:
                program.notes.append(f"the types were not followed past the vertex stage: {error}")
        # A program that is unknown or only guessed may need something else of the vertex shader.
        self._are_all_known = len(self._typed) == len(self._programs) and not (
            pairings.note or any(each.doubt for each in self._programs)
        )

    @property
    def later(self) -> list[Shader]:
        return [stage for each in self._programs for stage in each.stages[1:]]

    def spec(self) -> Spec:
        """The vertex shader's spec, with what its later stages decide."""
        spec = self.vertex.spec
        decided = {spaces.later() for _, spaces in self._typed} if spec.infer else set[Later]()
        if len(decided) != 1 or not self._are_all_known:
            return spec
        spec = replace(spec, later=decided.pop())
        is_stated = "gl_Position" in (*spec.outputs, *spec.unchecked, *spec.laws)
        return self._unprojected(spec) if spec.later.projects and not is_stated else spec

    def _unprojected(self, spec: Spec) -> Spec:
        """With a claim for a gl_Position that is the vertex under some matrices, and no more."""
        module, spaces = self.vertex.module, self._typed[0][1]
        drawn, sources = module.output("gl_Position"), spaces.spec.inputs
        vector, keys = spaces.types.vector(drawn), module.inputs_to("gl_Position").keys()
        operations = {value.op for value in module.values_to("gl_Position")}
        is_plain = operations <= {"input", "*", "construct", "constant"} and vector.w == 1
        is_sound = vector.space and not spaces.types.conflicts(drawn)
        if not (is_plain and is_sound and vector.parts == {"position"} and keys <= sources.keys()):
            return spec
        inputs = {**{key: sources[key] for key in keys}, **spec.inputs}
        outputs = {**spec.outputs, "gl_Position": Quantity("position", vector.space)}
        return replace(spec, inputs=inputs, outputs=outputs, upload=spaces.spec.upload)

    def add_to(self, check: Check, plan: Plan | None) -> None:
        """`plan` is the vertex shader's first, if it has a transform to check."""
        if plan and self.vertex.spec.infer and self._are_all_known:
            self._excuse_unread(check)
        found = [each for program in self._programs for each in program.findings]
        for program, spaces in self._typed:
            found += _conflict_findings(check, program, spaces, plan)
            found += _undefined(program, spaces)
            if program.is_a_pair and (self._settings.recording or self._settings.repeat > 1):
                check.samples += drawn_samples(program.stages, spaces, self._settings.seed)
        for each in {(f.file, f.line, f.rule, f.level): f for f in found}.values():
            if each not in check.warnings:
                (check.findings if each.level == ERROR else check.warnings).append(each)
        check.notes[:0] = [note for each in self._programs for note in each.notes]

    def _excuse_unread(self, check: Check) -> None:
        """An inferred claim fails nothing if no later stage reads its output."""
        spec, read = self.vertex.spec, {"gl_Position"}
        for program in self._programs:
            first, second = (each.module for each in program.stages[:2])
            sources = feeding(first, second)
            read |= {sources[key] for key in inputs_named(second) if key in sources}
            left_out = set(program.stages[1].source.lines) - {*first.lines, *second.lines}
            names = identifiers(" ".join(line.code for line in left_out))
            read |= {key for key in first.flow.outputs if key.rpartition(".")[2] in names}
        read |= set(map(variable_of, (*spec.outputs, *spec.laws, *spec.motions)))

        def is_unread(key: str) -> bool:
            return variable_of(key) not in read and not key.startswith("gl_")

        unread = [f for f in check.findings if f.outputs and all(map(is_unread, f.outputs))]
        check.findings = [each for each in check.findings if each not in unread]
        check.warnings = [
            each
            for each in check.warnings
            if each.rule != "never-written" or not all(map(is_unread, each.outputs))
        ]
        check.warnings += [as_warning(each, "no later stage reads it") for each in unread]
        keys = {key for each in unread for key in each.outputs}
        keys -= {key for each in check.findings for key in each.outputs}
        for result in check.results:
            if result.contradicts_claim and result.output in keys:
                result.expected = None


def _conflict_findings(
    check: Check, program: Program, spaces: Spaces, plan: Plan | None
) -> Iterator[Finding]:
    """One for each rule and set of varyings, since a light's code often meets a mistake again."""
    said = set()
    # An output that is wrong even for a plain pose has its own finding, which explains the rest.
    wrong = (r.output for r in check.results if r.contradicts_claim and r.family == "pose")
    told = {variable_of(key) for key in wrong if key}
    for conflict in sorted(spaces.conflicts, key=lambda each: not is_certain(each)):
        keys = spaces.varyings_in(conflict.value)
        is_about_length = conflict.rule in _BY_LENGTH
        subject = (conflict.rule, *(_at_fault(spaces, conflict) if is_about_length else ()))
        if subject in said or _is_ruled_out(conflict, spaces.spec):
            continue
        said.add(subject)
        span, what = conflict.placed(spaces.module)
        if span is None or span.line <= 0 or (told.intersection(keys) and not is_about_length):
            continue
        place = span.file, span.line
        if conflict.rule == "not-renormalized":
            lines = _lengths(program, plan, subject[1:])
            if lines is not None:
                yield finding(conflict.rule, place, what, lines)
            continue
        lines = []
        if is_certain(conflict) and program.is_a_pair:
            lines = shown_by_drawing(program.stages, spaces, conflict)
        is_shown = lines and plan and _agrees(plan, spaces) and not program.doubt
        unless = "" if is_shown else conflict.host or program.doubt or _MISNAMED
        if is_shown:  # the vertex shader's doubt about the same outputs is now settled
            check.warnings = [
                each
                for each in check.warnings
                if each.rule != conflict.rule or each.output not in keys
            ]
        yield finding(conflict.rule, place, what, lines, unless)


def _at_fault(spaces: Spaces, conflict: Conflict) -> list[str]:
    """The varyings whose length is wrong."""
    for operand in conflict.value.operands:
        vector = spaces.types.vector(operand)
        if vector.is_blended or vector.is_stretched:
            return spaces.varyings_in(operand)[:1]
    return []


def _lengths(program: Program, plan: Plan | None, keys: tuple[str, ...]) -> list[str] | None:
    """None if the driver shows that it keeps its length."""
    if plan is None or not keys or not program.is_a_pair:
        return []
    if keys[0] not in map(plan.shader.module.shader_name, plan.shader.outputs):
        return []  # this driver cannot capture it
    return length_between_vertices(plan.shader, plan.spec, keys[0]) or None


def _is_ruled_out(conflict: Conflict, spec: Spec) -> bool:
    """Whether it is a shortcut, and is right for all the matrices that are claimed."""
    harmful = "uniform-scale" if conflict.rule in _BY_LENGTH else "nonuniform-scale"
    is_claimed = any(harmful in families for families in spec.valid_for.values())
    return conflict.is_shortcut and bool(spec.valid_for) and not is_claimed


def _agrees(plan: Plan, spaces: Spaces) -> bool:
    """Whether the driver has borne out the reading of the matrices that the types rest on."""
    own, whole = solve(plan.shader.module, plan.spec).givens, spaces.types.givens
    keys = (key for key, value in plan.shader.module.used_inputs.items() if value.type.is_matrix)
    are_alike = all(own.source(key) == whole.source(key) for key in keys)
    is_doubted = any(each.rule == "misnamed-matrix" for each in plan.warnings)
    return are_alike and not is_doubted and plan.spec.geometry in ("", "own")


def _undefined(program: Program, spaces: Spaces) -> list[Finding]:
    if not program.is_a_pair:
        return []
    vertex, second = program.stages
    try:
        return [each.warning for each in find_undefined_fragments(vertex, second, spaces.spec)]
    except HarnessError as error:
        program.notes.append(f"undefined behaviour was not looked for in its fragments: {error}")
        return []
