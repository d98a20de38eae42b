"""From a survey's failing rows to diagnoses, and to one finding for each."""

from collections.abc import Callable
from functools import partial

from harness.binding.outputs import Output
from harness.report.record import Finding
from harness.scenes.cells import TOGETHER, Part, make_scene
from harness.scenes.families import families_in
from harness.verdict.claims import Claims
from harness.verdict.diagnose import Sample, diagnose
from harness.verdict.survey import Row, Survey

# Outside these, a wrong formula has no one meaning, or no value at all.
_AFFINE = families_in(["affine"])
# Of its own size, so that a small run is no easier to match by chance.
_SAMPLE = Part(0, 0, 8, 32)


class Investigation:
    """Of one output."""

    def __init__(self, survey: Survey, output: Output, progress: Callable[[], None]) -> None:
        self.survey, self.output, self.progress = survey, output, progress
        self.failing = [row for row in survey.rows if row.tallies[output.key].status == "fail"]
        # Each matrix can be mistreated in its own way.
        subjects = dict.fromkeys(row.cell.subject for row in self.failing)
        self._mistakes = {subject: self._diagnose(subject) for subject in subjects}

    def diagnosis(self, row: Row) -> str | None:
        tally = row.tallies[self.output.key]
        if tally.status != "fail":
            return None
        mistake = self._mistakes[row.cell.subject]
        unexplained = mistake == "unknown" or row.cell.family not in _AFFINE
        return "non-finite" if tally.non_finite and unexplained else mistake

    def findings(self, claims: Claims) -> list[Finding]:
        rows = [row for row in self.failing if claims.holds(row.cell)]
        # What fails for one matrix alone fails with the others too, which is no news.
        rows = [row for row in rows if row.cell.subject != TOGETHER] or rows
        by_diagnosis: dict[str, list[Row]] = {}
        for row in rows:
            by_diagnosis.setdefault(str(self.diagnosis(row)), []).append(row)
        return [self._finding(name, rows) for name, rows in by_diagnosis.items()]

    def _finding(self, diagnosis: str, rows: list[Row]) -> Finding:
        # Imported here, because most checks find nothing and should start quickly.
        from harness.verdict.explain import explain
        from harness.verdict.picture import draw
        from harness.verdict.shrink import shrink

        self.progress()
        cells, worst = [row.cell for row in rows], self._worst(rows[0])
        case = shrink(cells, worst)
        return Finding(
            self.output.key, diagnosis, explain(diagnosis, case, cells, worst), draw(case)
        )

    def _diagnose(self, subject: str) -> str:
        rows = [
            r for r in self.survey.rows if r.cell.subject == subject and r.cell.family in _AFFINE
        ]
        failing = [row for row in rows if row in self.failing]
        if not failing:
            return "unknown"  # every known mistake shows on some affine matrix
        rows.sort(key=lambda row: row not in failing)
        samples = [self._sample(row, _SAMPLE) for row in rows]
        # A rare fault may miss the samples, so the mistake must explain the run's own failure too.
        return diagnose([*samples, self._worst(failing[0])], self.progress)

    def _worst(self, row: Row) -> Sample:
        part = row.tallies[self.output.key].worst
        assert part
        return self._sample(row, part)

    def _sample(self, row: Row, part: Part) -> Sample:
        rig, seed = self.survey.rig, self.survey.settings.seed
        return Sample(rig, self.output, partial(make_scene, rig.setup, seed, row.cell, part))
