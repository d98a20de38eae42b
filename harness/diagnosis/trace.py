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
            telling = min(rows, key=lambda row: (not claims.holds(row.cell), _rank(row.cell)))
            found = trace(self.rig, self._worst_scene(telling), output, self.law.space)
            self._traced[subject] = Traced(found, self._place(found), rows)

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
        table = [*self.example(rows), ("fails on", _families(rows, len(self.rig.subjects) > 1))]
        text = "\n".join([*lines, "", *(f"  {label:9} {value}" for label, value in table)])
        line = span.line if span else None
        return Finding(key, mistake, text, file=file, line=line, outputs=[key])

    def _place(self, found: Trace) -> Span | None:
        module = self.rig.shader.module
        if found.node and (origin := module.origin(found.node)).line > 0:
            return origin
        return module.place_of_write(self.output.variable.name)

    def _worst_scene(self, row: Row) -> Scene:
        part = row.tallies[self.output.key].worst
        assert part
        scene = make_scene(self.rig.setup, self.survey.settings.seed, row.cell, part)
        return bakeable(self.rig, scene)[0]

    def example(self, rows: Sequence[Row]) -> list[tuple[str, str]]:
        """One failing case, under the simplest matrix that shows it."""
        row = min(rows, key=lambda row: _rank(row.cell))
        worst, (subject, family, _) = self._worst_scene(row), row.cell
        examples = () if subject == TOGETHER else self.rig.setup.examples(subject, family)
        for text in examples:
            matrix = np.broadcast_to(as_received(spoken(text)), worst.matrices[subject].shape)
            if case := self._case(worst.altered(matrices={subject: matrix})):
                return [(subject, text), *case]
        return [(subject, f"of the family {family}"), *self._case(worst)]

    def _case(self, scene: Scene) -> list[tuple[str, str]]:
        twins = Twins(self.rig, scene, self.law.space)
        failed = twins.judge(self.output).failed
        if not failed.any():
            return []
        actual, baked = (select(run.captured, self.output) for run in (twins, twins.plain))
        error = np.nan_to_num(np.abs(actual - baked), nan=np.inf) / (np.abs(baked).max() or 1)
        draw, vertex = np.unravel_index((error.max(axis=0) * failed).argmax(), failed.shape)
        # Of a matrix or an array, only the vector that is furthest off.
        size = min(self.output.variable.type.rows, _MAX_SHOWN) if len(actual) > _MAX_SHOWN else 4
        first = int(error[:, draw, vertex].argmax()) // size * size
        label = f"[{first // size}] " if len(actual) > size else ""
        given = [
            f"{kind} {_numbers(np.broadcast_to(vectors, (3, *failed.shape))[:, draw, vertex])}"
            for kind, vectors in sorted(twins.baking.original.items())
            if kind in twins.baking.given
        ]
        values = (each[first : first + size, draw, vertex] for each in (baked, actual))
        shown_values = (label + _numbers(each) for each in values)
        return [("input", ", ".join(given)), *zip(("baked", "actual"), shown_values, strict=True)]


def trace_under_pose(spec: Spec, shader: Shader) -> Trace | None:
    """For inference: why the spec's one law claim breaks under a pose; None if it does not."""
    law = Law(spec, shader)
    output = law.outputs[0]
    rig: Rig = law.rigs[output.variable.name]
    for subject in rig.subjects:
        scene = make_scene(rig.setup, 0, Cell(subject, "pose", ({subject: "pose"},)), _SAMPLE)
        [judged] = judge_by_law(rig, scene, [output], law.space)
        if judged.verdict.failed.any():
            return trace(rig, scene, output, law.space)
    return None


def _rank(cell: Cell) -> int:
    return _TELLING.index(cell.family) if cell.family in _TELLING else len(_TELLING)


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
