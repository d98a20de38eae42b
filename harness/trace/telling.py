"""A complaint about a uniform as a finding, in words."""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array
from ..record.results import Finding
from ..report.wording import plural
from ..rules.table import RULES, WARNING
from .judging import Complaint


def tell(complaint: Complaint, state_count: int) -> Finding:
    part, rule, level = complaint.part, complaint.rule, complaint.level
    place = part.file + (f":{part.line}" if part.line else "")
    label = "warning: " if level == WARNING else ""
    lines = [f"{complaint.why}."]
    if complaint.draw:
        states = plural(state_count, "distinct state")
        lines.append(f"First at {complaint.draw}; in {complaint.count:,} of {states}.")
    for name, values in complaint.values.items():
        lines += _rows(name, values)
    lines.append(f"{RULES[rule].fix}.")
    heading = f"{place}: {label}{part.name} {complaint.what} [{rule}]"
    text = "\n".join([heading, *(f"  {line}" for line in lines)])
    return Finding(part.name, rule, text, file=part.file, line=part.line, level=level)


def _rows(label: str, values: Array) -> Iterator[str]:
    """A matrix as it is written in mathematics, or a vector on one line."""
    rows = np.atleast_2d(np.squeeze(values))
    largest = np.abs(rows[np.isfinite(rows)]).max(initial=0)
    for index, row in enumerate(np.where(np.abs(rows) < 1e-7 * largest, 0, rows) + 0.0):
        yield f"{'' if index else label:8} " + " ".join(f"{number:9.4g}" for number in row)
