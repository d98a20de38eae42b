"""What engines do to gl_Position on purpose. The formulas are in reference/conventions.py."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

# Two words that may stand among a claim's conventions, though never in a spec.
OR_PLAIN = "or plain"  # the output may also be a copy from before they act
WITHOUT_W = "without w"  # the mistake of taking w for 1, as it is only after the division

# A bias moves the depth by no more than this share of its range; more would be a remap.
LARGEST_BIAS = 1 / 32


class Convention(NamedTuple):
    """Either a way to place the vertex, or a change that is made to its clip position."""

    meaning: str
    settles: tuple[str, ...]  # two conventions that settle the same thing exclude each other


def conflict(names: Sequence[str]) -> tuple[str, str] | None:
    """Two of the conventions that exclude each other, if there are such."""
    for first, second in combinations(names, 2):
        if set(CONVENTIONS[first].settles) & set(CONVENTIONS[second].settles):
            return first, second
    return None


# In the order in which they act.
CONVENTIONS = {
    "billboard": Convention("the mesh faces the camera", ("placement",)),
    "no view translation": Convention("the mesh moves with the eye", ("placement",)),
    "flipped y": Convention("y is flipped", ("y",)),
    "depth -1 to 1": Convention("depth is remapped from [0, w] to [-w, w]", ("range",)),
    "logarithmic depth": Convention("depth is logarithmic", ("depth", "bias")),
    "far plane": Convention("the vertex lies on the far plane", ("depth",)),
    "reversed z": Convention("depth is reversed", ("order",)),
    "depth 0 to 1": Convention("depth is remapped from [-w, w] to [0, w]", ("range",)),
    "depth bias": Convention("depth has a small bias", ("bias",)),
}
