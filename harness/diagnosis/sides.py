"""What the diagnosis is given."""

from typing import NamedTuple

from ..binding.outputs import LAWS, Output
from ..model.families import families_in
from ..record.results import Result
from ..verdict.claims import Claims
from ..verdict.survey import Row, Survey

# Outside these, a wrong formula has no one meaning, or no value at all.
AFFINE = families_in(["affine"])


class Side(NamedTuple):
    """One run of a shader's claims: the only one, or one side of a uniform switch."""

    survey: Survey
    claims: Claims
    results: list[Result]
    label: str = ""

    def name_results(self, output: Output, names: dict[Row, str]) -> None:
        """Give an output's results in these rows their diagnosis."""
        by_place = {row.cell[:2]: name for row, name in names.items()}
        for result in self.results:
            if result.output == output.key:
                result.diagnosis = by_place.get((str(result.matrix), str(result.family)))

    def failing(self, output: Output) -> list[Row]:
        return [row for row in self.survey.rows if row.tallies[output.key].status == "fail"]


def plain_name(output: Output, row: Row) -> str:
    """The diagnosis of a failure that no mistake accounts for."""
    non_finite = output.claim not in LAWS and row.tallies[output.key].non_finite
    return "non-finite" if non_finite else "unknown"
