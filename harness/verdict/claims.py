"""Where a spec says that a shader holds, and where it says that it breaks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..model.families import families_in
from ..record.results import Result
from ..scenes.cells import TOGETHER, Cell
from ..scenes.setup import Setup
from ..spec.model import EVERY, Spec


class Break(NamedTuple):
    """A family in which a spec says that the shader fails."""

    subject: str  # or EVERY, which any one subject's failure satisfies
    family: str


class Claims:
    """The families in which a shader must pass for each subject, and those in which it must not."""

    def __init__(self, spec: Spec, subjects: Sequence[str], setup: Setup | None = None) -> None:
        """With `setup`, a subject is claimed only for the families that its encoding can hold."""
        for key, table in (("valid-for", spec.valid_for), ("breaks-on", spec.breaks_on)):
            # A project's configuration speaks of all its shaders, so of more matrices than one has.
            if (key,) in spec.lines:
                for subject in table.keys() - {EVERY, *subjects}:
                    raise spec.error(f"{key} names '{subject}', which no input does", key)
        self.breaks = [
            Break(subject, family)
            for subject, families in spec.breaks_on.items()
            for family in families
            if subject in (EVERY, *subjects)
        ]
        self.valid: dict[str, tuple[str, ...]] = {}
        for subject in subjects:
            wanted = spec.valid_for.get(subject, spec.valid_for.get(EVERY, families_in(["affine"])))
            broken = {family for s, family in self.breaks if s in (subject, EVERY)}
            possible = setup.families(subject) if setup else wanted
            self.valid[subject] = tuple(f for f in wanted if f in possible and f not in broken)
            if not self.valid[subject]:
                message = f"no family is left in which the shader must pass for its {subject}"
                raise spec.error(f"{message}, so nothing would be checked", "valid-for")

    def holds(self, cell: Cell) -> bool:
        subjects = self.valid if cell.subject == TOGETHER else [cell.subject]
        return any(cell.family in self.valid[subject] for subject in subjects)

    def mark_breaks(self, results: list[Result]) -> Iterator[Break]:
        """Set `expected` for each declared break, and yield those that were not seen.

        One failing output is enough: a wrong normal leaves the position beside it right.
        """
        for declared in self.breaks:
            row = [
                result
                for result in results
                if result.family == declared.family
                and declared.subject in (EVERY, result.matrix)
                and result.matrix != TOGETHER
            ]
            failing = [result for result in row if result.status == "fail"]
            for result in failing or row:
                result.expected = "fail"
            if not failing:
                yield declared
