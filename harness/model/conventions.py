"""What engines do to gl_Position after the projection. A new convention is one entry here."""

from collections.abc import Sequence
from itertools import combinations

from ..base.errors import HarnessError

# In the order in which they act, each with what it settles.
CONVENTIONS = {
    "billboard": "placement",
    "no view translation": "placement",
    "flipped y": "y",
    "depth -1 to 1": "range",
    "logarithmic depth": "depth",
    "far plane": "depth",
    "depth bias": "depth",
    "reversed z": "order",
    "depth 0 to 1": "range",
}


def check_combination(names: Sequence[str]) -> None:
    for first, second in combinations(names, 2):
        if CONVENTIONS[first] == CONVENTIONS[second]:
            raise HarnessError(f"'{first}' and '{second}' cannot be combined")
