"""From the rows in which an output breaks the baking law to a finding with a place and a name."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, as_received
from ..base.files import shown
from ..binding.compiler import Shader
from ..binding.outputs import Output
from ..binding.rig import Rig, select
from ..glsl.tokens import Span
from ..model.matrices import spoken
from ..record.results import Finding
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..scenes.scene import Scene
from ..spec.model import Spec
from ..verdict.claims import Claims
from ..verdict.law import Law, bakeable, judge_by_law
from ..verdict.survey import Row, Survey
from ..verdict.twins import Twins
from .mistakes import MISTAKES
from .taps import Trace, trace

# A mistake is named where it is gross and the arithmetic is easy; under a pose if it shows there.
_TELLING = ("pose", "shear", "nonuniform-scale", "rotation", "translation", "uniform-scale")
_SAMPLE = Part(0, 0, 16, 16)
_MAX_SHOWN = 4
_MAX_CODE = 70


class Traced(NamedTuple):
    """One cause, and the failing rows that it accounts for."""

    trace: Trace
    span: Span | None  # of the first wrong expression, or else of the output's last write
    rows: list[Row]


class LawInvestigation:
    """Finds out why one output breaks the baking law, for each matrix that it breaks it for."""

    def __init__(
        self, survey: Survey, output: Output, claims: Claims, progress: Callable[[], None]
    ) -> None:
        assert survey.law
        self.survey, self.law, self.output, self._claims = survey, survey.law, output, claims
        self.rig = survey.law.rigs[output.variable.name]
        failing = [row for row in survey.rows if row.tallies[output.key].status == "fail"]
        # What fails for one matrix alone fails with the others too, which is no news.
        alone = [row for row in failing if row.cell.subject != TOGETHER] or failing
        self._traced: dict[str, Traced] = {}
        for subject in dict.fromkeys(row.cell.subject for row in alone):
            progress()
            rows = [row for row in alone if row.cell.subject == subject]
            claimed = [row for row in rows if claims.holds(row.cell)]
            self._traced[subject] = trace_rows(survey, output, claimed or rows)._replace(rows=rows)

    def diagnosis(self, row: Row) -> str | None:
        if row.tallies[self.output.key].status != "fail":
            return None
        traced = self._traced.get(row.cell.subject) or next(iter(self._traced.values()))
        return traced.trace.mistake

    def traces(self) -> list[Traced]:
        """One for each finding, with the rows in which the law is claimed."""
        merged: dict[object, Traced] = {}
        for found, span, rows in self._traced.values():
            if claimed := [row for row in rows if self._claims.holds(row.cell)]:
                merged.setdefault((found.mistake, span), Traced(found, span, [])).rows.extend(
                    claimed
                )
        return list(merged.values())

    def findings(self) -> list[Finding]:
        return [self._finding(traced) for traced in self.traces()]

    def _finding(self, traced: Traced) -> Finding:
        (mistake, kind, what, node), span, rows = traced
        shader, key = self.rig.shader, self.output.key
        file = shown(span.file if span else shader.spec.shader)
        name = key.removesuffix(" (baking law)")
        lines = [f"{span.place if span else file}: {name} breaks the baking law [{mistake}]"]
        lines.append("  It changes when the transform is moved from the matrix into the mesh.")
        if node:
            code = shader.module.text(node)
            code = code if len(code) <= _MAX_CODE else code[: _MAX_CODE - 3] + "..."
            cause = f": {what}" if what else ""
            lines.append(f"  The {kind or 'vector'} first goes wrong in `{code}`{cause}.")
        elif what:
            lines.append(f"  Its values show that {what}.")
        advice = MISTAKES[mistake].advice
        lines.append(f"  {MISTAKES[mistake].what if mistake == 'unknown' else advice}.")
        table = [
            *law_example(self.survey, self.output, rows),
            ("fails on", _families(rows, len(self.rig.subjects) > 1)),
        ]
        text = "\n".join([*lines, "", *(f"  {label:9} {value}" for label, value in table)])
        line = span.line if span else None
        return Finding(key, mistake, text, file=file, line=line, outputs=[key])


def trace_rows(survey: Survey, output: Output, rows: Sequence[Row]) -> Traced:
    """Where an output goes wrong in these failing rows, going by the most telling of them."""
    assert survey.law
    rig, row = survey.law.rigs[output.variable.name], min(rows, key=_rank)
    found = trace(rig, _worst_scene(survey, rig, output, row), output, survey.law.space)
    module = rig.shader.module
    if found.node and (origin := module.origin(found.node)).line > 0:
        return Traced(found, origin, list(rows))
    return Traced(found, module.place_of_write(output.variable.name), list(rows))


def law_example(survey: Survey, output: Output, rows: Sequence[Row]) -> list[tuple[str, str]]:
    """One failing case as labelled lines, under the simplest matrix that shows it."""
    assert survey.law
    rig, row = survey.law.rigs[output.variable.name], min(rows, key=_rank)
    worst, (subject, family, _) = _worst_scene(survey, rig, output, row), row.cell
    for text in () if subject == TOGETHER else rig.setup.examples(subject, family):
        matrix = np.broadcast_to(as_received(spoken(text)), worst.matrices[subject].shape)
        simple = Twins(rig, worst.altered(matrices={subject: matrix}), survey.law.space)
        if case := _case(simple, output):
            return [(subject, text), *case]
    case = _case(Twins(rig, worst, survey.law.space), output)
    return [(subject, f"of the family {family}"), *case]


def trace_under_pose(spec: Spec, shader: Shader) -> Trace | None:
    """For inference: why the spec's one law claim breaks under a pose; None if it does not."""
    law = Law(spec, shader)
    output = law.outputs[0]
    rig = law.rigs[output.variable.name]
    for subject in rig.subjects:
        scene = make_scene(rig.setup, 0, Cell(subject, "pose", ({subject: "pose"},)), _SAMPLE)
        [judged] = judge_by_law(rig, scene, [output], law.space)
        if judged.verdict.failed.any():
            return trace(rig, scene, output, law.space)
    return None


def _rank(row: Row) -> int:
    return _TELLING.index(row.cell.family) if row.cell.family in _TELLING else len(_TELLING)


def _worst_scene(survey: Survey, rig: Rig, output: Output, row: Row) -> Scene:
    part = row.tallies[output.key].worst
    assert part
    return bakeable(rig, make_scene(rig.setup, survey.settings.seed, row.cell, part))[0]


def _case(twins: Twins, output: Output) -> list[tuple[str, str]]:
    """The failing case that is furthest off; nothing if none fails."""
    failed = twins.judge(output).failed
    if not failed.any():
        return []
    actual, baked = (select(run.captured, output) for run in (twins, twins.plain))
    error = np.nan_to_num(np.abs(actual - baked), nan=np.finfo(np.float32).max)
    draw, vertex = np.unravel_index((error.max(axis=0) * failed).argmax(), failed.shape)
    given = [
        f"{kind} {_numbers(np.broadcast_to(vectors, (3, *failed.shape))[:, draw, vertex])}"
        for kind, vectors in sorted(twins.baking.original.items())
        if kind in twins.baking.given
    ]
    # Of a matrix or a long array, only the vector that is furthest off is shown.
    size = output.variable.type.rows if len(actual) > _MAX_SHOWN else len(actual)
    first = int(error[:, draw, vertex].argmax()) // size * size
    label = f"[{output.components[first] // size}] " if len(actual) > size else ""
    values = (label + _numbers(v[first : first + size, draw, vertex]) for v in (baked, actual))
    return [("input", ", ".join(given)), *zip(("baked", "actual"), values, strict=True)]


def _families(rows: Sequence[Row], name_subjects: bool) -> str:
    by_subject: dict[str, list[str]] = {}
    for row in rows:
        label = "all matrices together" if row.cell.subject == TOGETHER else row.cell.subject
        by_subject.setdefault(label, []).append(row.cell.family)
    lists = ((f"{s}: " if name_subjects else "") + ", ".join(f) for s, f in by_subject.items())
    return "; ".join(lists)


def _numbers(values: Array) -> str:
    texts = [f"{value + 0:.4g}" for value in values.tolist()]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"
