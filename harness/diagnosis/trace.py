"""From the rows in which an output breaks the baking law to a place, a name and an example."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, as_received
from ..binding.outputs import Output
from ..binding.rig import Rig, select
from ..glsl.tokens import Span
from ..model.matrices import spoken
from ..scenes.cells import TOGETHER, make_scene
from ..scenes.scene import Scene
from ..verdict.claims import Claims
from ..verdict.law import bakeable
from ..verdict.motion import MOTION
from ..verdict.survey import Row, Survey
from ..verdict.twins import Twins
from .taps import Trace, trace

# A mistake is named where it is gross and the arithmetic is easy; under a pose if it shows there.
_TELLING = ("pose", "shear", "nonuniform-scale", "rotation", "translation", "uniform-scale")
_MAX_SHOWN = 4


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
        self._claims = claims
        failing = [row for row in survey.rows if row.tallies[output.key].status == "fail"]
        # What fails for one matrix alone fails with the others too, which is no news.
        alone = [row for row in failing if row.cell.subject != TOGETHER] or failing
        self._traced: dict[str, Traced] = {}
        for subject in dict.fromkeys(row.cell.subject for row in alone):
            progress()
            rows = [row for row in alone if row.cell.subject == subject]
            claimed = [row for row in rows if claims.holds(row.cell)]
            self._traced[subject] = trace_rows(survey, output, claimed or rows)._replace(rows=rows)

    def traces(self) -> list[Traced]:
        """One for each finding, with the rows in which the law is claimed."""
        merged: dict[object, Traced] = {}
        for found, span, rows in self._traced.values():
            if claimed := [row for row in rows if self._claims.holds(row.cell)]:
                merged.setdefault((found.mistake, span), Traced(found, span, [])).rows.extend(
                    claimed
                )
        return list(merged.values())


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


def motion_example(survey: Survey, output: Output, rows: Sequence[Row]) -> list[tuple[str, str]]:
    """The case that changes most when its world is moved, as labelled lines."""
    assert survey.law
    motion = survey.law.motions[output.key]
    scene = _worst_scene(survey, motion.rig, output, min(rows, key=_rank))
    actual, verdict = motion.judge(scene)
    draw, vertex = np.unravel_index(verdict.ratio.argmax(), verdict.ratio.shape)
    runs = (actual, motion.values_when_moved(scene))
    values = (_numbers(each[:_MAX_SHOWN, draw, vertex]) for each in runs)
    return [("motion", MOTION), *zip(("before", "after"), values, strict=True)]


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
    error = np.nan_to_num(np.abs(actual - baked), nan=float(np.finfo(np.float32).max))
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


def _numbers(values: Array) -> str:
    texts = [f"{value + 0:.4g}" for value in values.tolist()]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"
