"""From a survey's failing rows to faults: the ways in which each output contradicts its claim."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from typing import TYPE_CHECKING

from ..binding.outputs import LAWS, Output
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..verdict.survey import Row
from .goals import is_unwritten
from .sides import AFFINE, Side, plain_name

if TYPE_CHECKING:
    from .diagnose import Diagnosis, Sample

# Of its own size, so that a small run is no easier to match by chance.
_DRAWS, _VERTICES = 4, 16


@dataclass(eq=False)
class Fault:
    """One mistake in one output, and the claimed rows in which it fails."""

    side: Side
    output: Output
    mistake: str
    rows: list[Row]
    sample: "Callable[[Row], Sample]"  # of one of those rows, in which it fails
    found: "list[Diagnosis]" = field(default_factory=list)  # by the numbers, for each subject

    @property
    def by_law(self) -> bool:
        return self.output.claim in LAWS

    def rename(self, mistake: str) -> None:
        """Give it, and the results that had its name, a better one."""
        for result in self.side.results:
            if (result.output, result.diagnosis) == (self.output.key, self.mistake):
                result.diagnosis = mistake
        self.mistake = mistake


def faults_of(side: Side, progress: Callable[[], None]) -> Iterator[Fault]:
    """This also gives every failing result its diagnosis, whether it is claimed or not."""
    for output in side.survey.outputs:
        investigation = _Investigation(side, output, progress)
        names = {row: investigation.name(row) for row in investigation.failing}
        side.name_results(output, names)
        rows = [row for row in investigation.failing if side.claims.holds(row.cell)]
        # What fails for one matrix alone fails with the others too, which is no news.
        rows = [row for row in rows if row.cell.subject != TOGETHER] or rows
        for name in dict.fromkeys(names[row] for row in rows):
            own = [row for row in rows if names[row] == name]
            found = [investigation.found[row] for row in own if row in investigation.found]
            found = [each for each in found if each.name == name]
            yield Fault(side, output, name, own, investigation.sample, found)


def _failing_sample(side: Side, output: Output, row: Row) -> "Sample":
    """A few draws of a failing row. If a rare fault misses them, the block that showed it."""
    small = _sample(side, output, row.cell, _small_part(row.cell))
    worst = row.tallies[output.key].worst
    assert worst
    return small if small.verdict.failed.any() else _sample(side, output, row.cell, worst)


def _small_part(cell: Cell) -> Part:
    return Part(0, 0, _DRAWS * len(cell.turns), _VERTICES)


def _sample(side: Side, output: Output, cell: Cell, part: Part) -> "Sample":
    from .diagnose import Sample

    rig, seed = side.survey.rig, side.survey.settings.seed
    return Sample(rig, output, partial(make_scene, rig.setup, seed, cell, part))


class _Investigation:
    """Names the mistake in each of one output's failing rows, from the numbers."""

    def __init__(self, side: Side, output: Output, progress: Callable[[], None]) -> None:
        self.side, self.output, self.progress = side, output, progress
        self.failing = side.failing(output)
        self.found: dict[Row, Diagnosis] = {}
        self.sample = cache(partial(_failing_sample, side, output))
        self._is_unwritten = is_unwritten(side.survey.rig.shader.module, output)
        if output.claim in LAWS or self._is_unwritten:
            return
        # Each matrix can be mistreated in its own way. Every known mistake shows on an affine one.
        for subject in dict.fromkeys(row.cell.subject for row in self.failing if _is_affine(row)):
            self._diagnose(subject)

    def name(self, row: Row) -> str:
        if self._is_unwritten:
            return "never-written"
        mistake, plain = "unknown", plain_name(self.output, row)
        if row in self.found:
            mistake = self.found[row].name
        is_explained = mistake != "unknown" and (_is_affine(row) or plain == "unknown")
        return mistake if is_explained else plain

    def _diagnose(self, subject: str) -> None:
        from .diagnose import diagnose, suspect_of

        survey = self.side.survey
        rows = [row for row in survey.rows if row.cell.subject == subject]
        if subject == TOGETHER and (shared := self._shared_diagnosis()):
            self.found |= dict.fromkeys(rows, shared)
            return
        samples = self._samples(rows)
        passed = {r.cell.family for r in rows if r.tallies[self.output.key].status == "pass"}
        others = () if subject == TOGETHER else survey.rig.subjects
        suspect = suspect_of(samples[0], frozenset(others) - {subject})
        found = diagnose(samples, suspect, self.progress, passed)
        self.found |= dict.fromkeys(rows, found)
        # Where a shortcut is claimed, all that is wrong with it may be a length or a sign.
        claimed = [row for row in rows if self.side.claims.holds(row.cell)]
        is_narrower = sum(map(_is_affine, claimed)) < sum(map(_is_affine, rows))
        if found.name == "unknown" or self.output.claim.length == "exact" or not is_narrower:
            return
        if fewer := self._samples(claimed):
            nearer = diagnose(fewer, suspect, self.progress, passed)
            if nearer.suspect.direction_is_right or nearer.name == "mirror-sign":
                self.found |= dict.fromkeys(claimed, nearer)

    def _shared_diagnosis(self) -> "Diagnosis | None":
        """That of each matrix alone, if they agree. Together they then show nothing new."""
        found = [self.found[row] for row in self.failing if row in self.found]
        return found[0] if len({each.name for each in found}) == 1 else None

    def _samples(self, rows: list[Row]) -> "list[Sample]":
        """A failing row, which rules most mistakes out quickly, and then all the affine ones."""
        rows = list(filter(_is_affine, rows))
        first = next((row for row in rows if row in self.failing), None)
        if first is None:
            return []
        turns = tuple(turn for row in rows for turn in row.cell.turns)
        mixed = first.cell._replace(turns=turns)
        return [self.sample(first), _sample(self.side, self.output, mixed, _small_part(mixed))]


def _is_affine(row: Row) -> bool:
    return row.cell.family in AFFINE
