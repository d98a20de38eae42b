"""What the diagnosis is given."""

from typing import NamedTuple

from ..record.results import Result
from ..verdict.claims import Claims
from ..verdict.survey import Survey


class Side(NamedTuple):
    """One run of a shader's claims: the only one, or one side of a uniform switch."""

    survey: Survey
    claims: Claims
    results: list[Result]
    label: str = ""
