"""Where a spec says that a shader holds, and where it says that it breaks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..model.families import families_in
from ..record.results import Result
from ..scenes.cells import TOGETHER, Cell
from ..spec.model import EVERY, Spec


class Break(NamedTuple):
    subject: str  # or EVERY, which any one subject's failure satisfies
    family: str


class Claims:
    def __init__(self, spec: Spec, subjects: Sequence[str]) -> None:
        for key, table in (("valid-for", spec.valid_for), ("breaks-on", spec.breaks_on)):
            for subject in table.keys() - {EVERY, *subjects}:
                raise spec.error(f"{key} names '{subject}', which no input does", key)
        self.breaks = [Break(s, f) for s, families in spec.breaks_on.items() for f in families]
        self.valid: dict[str, tuple[str, ...]] = {}
        for subject in subjects:
            wanted = spec.valid_for.get(subject, spec.valid_for.get(EVERY, families_in(["affine"])))
            broken = {family for s, family in self.breaks if s in (subject, EVERY)}
            self.valid[subject] = tuple(family for family in wanted if family not in broken)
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
