"""From a survey's failing rows to diagnoses, and to one finding for each.

The modules that do the work are imported late: most checks find nothing, and should start quickly.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ..binding.compiler import Shader
from ..binding.outputs import Output
from ..model.families import families_in
from ..record.results import Finding, Result
from ..scenes.cells import TOGETHER, Part, make_scene
from ..verdict.claims import Claims
from ..verdict.survey import Row, Survey

if TYPE_CHECKING:
    from .diagnose import Diagnosis, Sample

# Outside these, a wrong formula has no one meaning, or no value at all.
_AFFINE = families_in(["affine"])
# Of its own size, so that a small run is no easier to match by chance.
_SAMPLE = Part(0, 0, 8, 32)


class Investigation:
    """Of one output."""

    def __init__(
        self, survey: Survey, output: Output, claims: Claims, progress: Callable[[], None]
    ) -> None:
        self.survey, self.output, self.progress = survey, output, progress
        self.failing = [row for row in survey.rows if row.tallies[output.key].status == "fail"]
        self._claims = claims
        self._found: dict[Row, Diagnosis] = {}
        # Each matrix can be mistreated in its own way. Every known mistake shows on an affine one.
        for subject in dict.fromkeys(r.cell.subject for r in self.failing if _is_affine(r)):
            self._diagnose(subject)

    def diagnosis(self, row: Row) -> str | None:
        tally = row.tallies[self.output.key]
        if tally.status != "fail":
            return None
        mistake = self._found[row].name if row in self._found else "unknown"
        unexplained = mistake == "unknown" or not _is_affine(row)
        return "non-finite" if tally.non_finite and unexplained else mistake

    def findings(self) -> list[Finding]:
        rows = [row for row in self.failing if self._claims.holds(row.cell)]
        # What fails for one matrix alone fails with the others too, which is no news.
        rows = [row for row in rows if row.cell.subject != TOGETHER] or rows
        by_diagnosis: dict[str, list[Row]] = {}
        for row in rows:
            by_diagnosis.setdefault(str(self.diagnosis(row)), []).append(row)
        return [self._finding(name, rows) for name, rows in by_diagnosis.items()]

    def _finding(self, name: str, rows: list[Row]) -> Finding:
        from .diagnose import Diagnosis, suspect_of
        from .explain import explain
        from .picture import draw
        from .shrink import shrink

        self.progress()
        cells, worst = [row.cell for row in rows], self._worst(rows[0])
        found = [self._found[r] for r in rows if r in self._found and self._found[r].name == name]
        found = found or [Diagnosis(name, suspect_of(worst))]
        case = shrink(cells, worst, found[0])
        return Finding(self.output.key, name, explain(found, case, cells), draw(case))

    def _diagnose(self, subject: str) -> None:
        from .diagnose import diagnose, suspect_of

        rows = [row for row in self.survey.rows if row.cell.subject == subject]
        samples = self._samples(rows)
        others = () if subject == TOGETHER else self.survey.rig.subjects
        suspect = suspect_of(samples[0], frozenset(others) - {subject})
        found = diagnose(samples, suspect, self.progress)
        self._found |= dict.fromkeys(rows, found)
        # Where a shortcut is claimed, all that is wrong with it may be a length or a sign.
        claimed = [row for row in rows if self._claims.holds(row.cell)]
        if found.name == "unknown" or self.output.claim.length == "exact":
            return
        if 0 < len(fewer := self._samples(claimed)) < len(samples):
            nearer = diagnose(fewer, suspect, self.progress)
            if nearer.suspect.direction_is_right or nearer.name == "mirror-sign":
                self._found |= dict.fromkeys(claimed, nearer)

    def _samples(self, rows: list[Row]) -> "list[Sample]":
        """Of the affine rows, those that fail first; or none, if none fails."""
        rows = sorted(filter(_is_affine, rows), key=lambda row: row not in self.failing)
        if not rows or rows[0] not in self.failing:
            return []
        # A rare fault may miss the samples, so the mistake must explain the run's own failure too.
        return [*(self._sample(row, _SAMPLE) for row in rows), self._worst(rows[0])]

    def _worst(self, row: Row) -> "Sample":
        part = row.tallies[self.output.key].worst
        assert part
        return self._sample(row, part)

    def _sample(self, row: Row, part: Part) -> "Sample":
        from .diagnose import Sample

        rig, seed = self.survey.rig, self.survey.settings.seed
        return Sample(rig, self.output, partial(make_scene, rig.setup, seed, row.cell, part))


def _is_affine(row: Row) -> bool:
    return row.cell.family in _AFFINE


class Side(NamedTuple):
    """One run of a shader's claims: the only one, or one side of a uniform switch."""

    survey: Survey
    claims: Claims
    results: list[Result]
    label: str = ""


def investigate(
    sides: Sequence[Side], progress: Callable[[], None], reopen: Callable[[], Shader] | None = None
) -> list[Finding]:
    """The findings of a whole check. Each failing result is given its diagnosis too."""
    findings = []
    for survey, claims, results, _ in sides:
        for output in survey.rig.outputs:
            investigation = Investigation(survey, output, claims, progress)
            rows = {(row.cell.subject, row.cell.family): row for row in survey.rows}
            for result in results:
                if result.output == output.key:
                    row = rows[str(result.matrix), str(result.family)]
                    result.diagnosis = investigation.diagnosis(row)
            findings += investigation.findings()
    return findings
