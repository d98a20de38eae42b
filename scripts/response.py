"""What `glsl-harness check` says of a shader, without the work that cannot change its verdict."""

from collections.abc import Iterator
from typing import NamedTuple

from harness.base.errors import DriverError, HarnessError, QuestionError
from harness.base.settings import Settings
from harness.binding.compiler import Shader
from harness.binding.defaults import supply_defaults
from harness.binding.plan import Plan
from harness.binding.rig import Rig
from harness.record.results import Check, Finding
from harness.runner.checking import fill, plans_for, runnable_among
from harness.runner.tasks import Progress
from harness.scenes.cells import TOGETHER, Cell, cells
from harness.spec.model import EVERY
from harness.verdict.claims import Claims
from harness.verdict.survey import Row, Survey

PASSES, WARNS, FAILS, STOPS = "passes", "warns", "fails", "stops"


class Response(NamedTuple):
    """A verdict, with the rules that it warns of, or whether a question or an error stops it."""

    verdict: str
    remark: str = ""


class Side:
    """One side of a shader's switches, ready to run any row of its check with any seed."""

    def __init__(self, plan: Plan, progress: Progress) -> None:
        self._rig, self._progress = Rig(plan.spec, plan.shader), progress
        self._claims = Claims(plan.spec, self._rig.subjects, self._rig.setup)
        self._cells = sorted(cells(self._claims.valid, self._rig.setup), key=_mildness)
        supply_defaults(self._rig)

    def claimed_rows(self, settings: Settings) -> Iterator[Row]:
        return self._rows(settings, filter(self._claims.holds, self._cells))

    def missing_breaks(self, settings: Settings) -> Iterator[str]:
        """The families in which the spec says that the shader fails, and it does not."""
        for subject, family in self._claims.breaks:
            own = (c for c in self._cells if c.family == family and c.subject != TOGETHER)
            rows = self._rows(settings, (c for c in own if subject in (EVERY, c.subject)))
            if not any(t.status == "fail" for row in rows for t in row.tallies.values()):
                yield family

    def _rows(self, settings: Settings, chosen: Iterator[Cell]) -> Iterator[Row]:
        survey = Survey(self._rig, settings)
        for cell in chosen:
            survey.run([cell], self._progress)
            yield survey.rows[-1]


def prepare(shader: Shader, progress: Progress) -> tuple[list[Side], list[Finding]]:
    """The sides that can be run, and the warnings. Neither depends on the seed."""
    plans = plans_for(shader, lambda: progress(0))
    warnings = [warning for plan in plans for warning in plan.warnings]
    return [Side(plan, progress) for plan in runnable_among(plans)], warnings


def respond(shader: Shader, settings: Settings, progress: Progress) -> Response:
    """The claimed rows are run as far as the first that fails.

    A declared break that no longer happens is no failure here: it shows nothing of the mutation.
    """
    statuses: dict[str, set[str]] = {}  # by output
    try:
        sides, warnings = prepare(shader, progress)
        for row in (row for side in sides for row in side.claimed_rows(settings)):
            for key, tally in row.tallies.items():
                if tally.status == "fail":
                    return Response(FAILS)
                statuses.setdefault(key, set()).add(tally.status)
        if {"inconclusive"} in statuses.values():
            # Only a whole check knows which outputs it may leave unsettled.
            check = Check("", "", "error")
            fill(check, shader, settings, progress)
            if check.verdict == "error":
                return Response(STOPS, "error")
    except DriverError:
        raise
    except HarnessError as error:
        return Response(STOPS, "question" if isinstance(error, QuestionError) else "error")
    rules = sorted({warning.rule for warning in warnings})
    return Response(WARNS if rules else PASSES, ", ".join(rules))


def _mildness(cell: Cell) -> tuple[bool, ...]:
    """Most mistakes show under a shear or a pose, with all the matrices moving."""
    return cell.family != "shear", cell.family != "pose", cell.subject != TOGETHER
