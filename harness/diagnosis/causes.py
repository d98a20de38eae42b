"""From faults to their causes: one place in the text, however many outputs it reaches."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..base.files import read_text
from ..base.rewriting import position_of
from ..binding.compiler import Shader
from ..binding.dependence import value_of
from ..binding.outputs import LAW
from ..geometry.anchors import conflicts_of
from ..geometry.solver import solve
from ..model.families import FAMILIES
from .diagnose import is_only_inaccurate
from .faults import Fault
from .goals import part_name
from .mending.draft import Cause
from .mending.patch import Change
from .mending.search import Mended, Search
from .mistakes import MISTAKES
from .sides import Side

_UNNAMED = ("unknown", "non-finite")
# The data flow shows these for certain, even where no edit can prove them.
_PLAIN_TO_SEE = (
    "through-projection",
    "squared-scale",
    "remap-without-w",
    "applied-twice",
    "quaternion-sign",
)


@dataclass(eq=False)
class Blame:
    """A mistake at one place, the faults that it accounts for, and its fix."""

    mistake: str
    file: Path
    line: int | None
    faults: list[Fault]  # the one that shows it best comes first
    causes: list[Cause] = field(default_factory=list)  # the main one first
    fix: list[Change] = field(default_factory=list)
    trace: str = ""  # if no edit was found: where the types conflict, or the values first go wrong


def blame(
    faults: list[Fault],
    sides: Sequence[Side],
    progress: Callable[[], None],
    reopen: Callable[[], Shader] | None,
) -> list[Blame]:
    shader, mended = sides[0].survey.rig.shader, Mended(None, [], [], [])
    if reopen and not shader.module.problem:
        mistakes: dict[str, set[str]] = {}
        for fault in faults:
            mistakes.setdefault(fault.output.key, set()).add(fault.mistake)
        mended = Search(sides, mistakes, reopen, progress).run()
    # An edit that only rounds otherwise may pass by luck, so it is not offered.
    if all(not f.by_law and is_only_inaccurate(f.sample(f.rows[0])) for f in faults):
        mended = mended._replace(patch=None)
    blames = _of_causes(mended.proven, faults)
    if mended.patch and blames:
        # The patch passed only as a whole, so no part of it may be left without a finding.
        held = {cause for each in blames for cause in each.causes}
        blames[0].causes += [cause for cause in mended.proven if cause not in held]
        for each in blames:
            each.fix = mended.patch.changes_for(each.causes)
    mended_keys = {key for cause in mended.proven for key in cause.outputs}
    for fault in faults:
        holders = [each for each in blames if fault.output.key in _outputs(each)]
        if any(fault in each.faults for each in blames):
            continue
        alike = [each for each in holders if fault.mistake in (each.mistake, *_UNNAMED)]
        if alike or (mended.patch and fault.output.key in mended_keys):
            (alike or holders)[0].faults.append(fault)
        else:
            _add(blames, _unproven(fault, mended, progress))
    for each in blames:
        each.faults.sort(key=lambda fault: _fit(fault, each))
        for fault in each.faults:
            if fault.mistake == "unknown" or (fault is each.faults[0] and _is_sole(each, blames)):
                fault.rename(each.mistake)
    return sorted(blames, key=lambda each: (each.file != shader.spec.shader, each.line or 0))


def _is_sole(each: Blame, blames: list[Blame]) -> bool:
    """Whether no other cause reaches the output that shows it."""
    key = each.faults[0].output.key
    return all(other is each or key not in _outputs(other) for other in blames)


def _of_causes(causes: list[Cause], faults: list[Fault]) -> list[Blame]:
    """Each cause takes a fault that it explains. One that finds none left joins another cause."""
    blames: list[Blame] = []
    named = {(fault.output.key, fault.mistake) for fault in faults}

    def order(cause: Cause) -> tuple[bool, bool]:
        return all((key, cause.mistake) not in named for key in cause.outputs), cause.is_secondary

    for cause in sorted(causes, key=order):
        line = position_of(read_text(cause.file), cause.offset)[0]
        reached = [fault for fault in faults if fault.output.key in cause.outputs]
        free = [fault for fault in reached if all(fault not in each.faults for each in blames)]
        related = [each for each in blames if _is_related(each, cause, line)]
        alike = [each for each in related if each.causes[0].mistake == cause.mistake]
        own = [fault for fault in free if fault.mistake == cause.mistake]
        if alike or (related and not own):
            (alike or related)[0].causes.append(cause)
        elif reached:
            is_first = bool(free) and not any(_outputs(b) >= set(cause.outputs) for b in blames)
            new = Blame(cause.mistake, cause.file, line, [], [cause])
            new.faults.append(min(own or free or reached, key=lambda fault: _fit(fault, new)))
            # One edit can mend two mistakes, and the numbers say which is the graver.
            if new.faults[0].mistake not in _UNNAMED and MISTAKES[cause.mistake].kinds and is_first:
                new.mistake = new.faults[0].mistake
            blames.append(new)
    return blames


def _is_related(each: Blame, cause: Cause, line: int) -> bool:
    is_near = (each.file, each.line) == (cause.file, line) or each.causes[0].role == cause.role
    is_behind = cause.is_secondary and _outputs(each) >= set(cause.outputs)
    return (is_near or is_behind) and not _outputs(each).isdisjoint(cause.outputs)


def _outputs(each: Blame) -> set[str]:
    return {key for cause in each.causes for key in cause.outputs}


def _fit(fault: Fault, each: Blame) -> tuple[bool, ...]:
    """Lower for a fault that shows the mistake more directly."""
    role = each.causes[0].role if each.causes else ""
    return (
        fault.by_law,
        fault.mistake not in (each.mistake, "unknown"),
        fault.output.claim.kind != role,
        any(found.is_part for found in fault.found),
    )


def _unproven(fault: Fault, mended: Mended, progress: Callable[[], None]) -> Blame:
    """Where no edit showed the place: by the data flow, by a trace, or else the last write."""
    shader = fault.side.survey.rig.shader
    wanted = _PLAIN_TO_SEE if fault.mistake == "unknown" else (fault.mistake,)
    likely = [cause for cause in mended.suspected if cause.mistake in wanted]
    is_shortcut = all(FAMILIES[row.cell.family].domain != "rigid" for row in fault.rows)
    if fault.mistake == "unknown" and is_shortcut:
        likely += [cause for cause in mended.evident if MISTAKES[cause.mistake].is_shortcut]
    for cause in likely:
        if fault.output.key in cause.outputs:
            line = position_of(read_text(cause.file), cause.offset)[0]
            return Blame(cause.mistake, cause.file, line, [fault], [cause])
    if fault.mistake in _UNNAMED and (named := _by_its_types(fault)):
        return named
    mistake, trace = fault.mistake, ""
    if mistake == "unknown" and (part := _part_left_out(fault)):
        mistake, trace = "missing-matrix", f"It never meets {part}, which places the vertex"
    span = shader.module.place_of_write(part_name(fault.output))
    if fault.output.claim == LAW and mistake != "never-written":
        from .trace import LawInvestigation

        law = LawInvestigation(fault.side.survey, fault.output, fault.side.claims, progress)
        for found, place, _ in law.traces()[:1]:
            mistake, span = found.mistake, place or span
            where = f" in {shader.module.text(found.node)}" if found.node else ""
            if where or found.what:
                trace = f"The {found.kind or 'value'} first goes wrong{where}"
                trace += f": {found.what}" if found.what else ""
    if span is None or span.line < 1:
        return Blame(mistake, shader.spec.shader, None, [fault], trace=trace)
    return Blame(mistake, span.file, span.line, [fault], trace=trace)


def _by_its_types(fault: Fault) -> Blame | None:
    """A conflict on the way to the output. No shortcut explains a failure under a pose."""
    rig, output = fault.side.survey.rig, fault.output
    module = rig.shader.module
    conflicts = conflicts_of(
        solve(module, rig.spec),
        output.variable.name,
        value_of(module, output.variable, output.components),
    )
    is_rigid = any(FAMILIES[row.cell.family].domain == "rigid" for row in fault.rows)
    # Beside a position that fits no formula, an output is claimed only for its shortcut's sake.
    is_rigid &= not rig.spec.infer or "gl_Position" in rig.spec.outputs
    certain = [each for each in conflicts if not each.host]
    # Matrices in the wrong order look like a missing one at first.
    certain.sort(key=lambda conflict: conflict.rule != "wrong-order")
    shortcuts = [each for each in conflicts if each.is_shortcut]
    for conflict in (certain if is_rigid else shortcuts + certain)[:1]:
        span, what = conflict.placed(module)
        span = span or module.place_of_write(part_name(output))
        file, line = (span.file, span.line) if span and span.line > 0 else (rig.spec.shader, None)
        return Blame(conflict.rule, file, line, [fault], trace=what)
    return None


def _part_left_out(fault: Fault) -> str:
    """A rotation or a scale that gl_Position goes through, and the output does not."""
    rig = fault.side.survey.rig
    module, givens = rig.shader.module, solve(rig.shader.module, rig.spec).givens
    own = module.inputs_to(fault.output.variable.name)
    skipped = (key for key in module.inputs_to("gl_Position") if key not in own)
    kinds = {key: getattr(givens.source(key), "kind", "") for key in skipped}
    return next(
        (key for key, kind in kinds.items() if kind.startswith(("scale", "quaternion"))), ""
    )


def _add(blames: list[Blame], new: Blame) -> None:
    """Faults are one finding if they have one name and one place, and nothing tells them apart."""
    for each in blames:
        if (each.mistake, each.file, each.line) == (new.mistake, new.file, new.line):
            same_variable = each.faults[0].output.variable == new.faults[0].output.variable
            if same_variable or new.trace or (new.causes and new.causes[0] in each.causes):
                each.faults += new.faults
                return
    blames.append(new)
