"""What a quantity is, and how each kind of quantity can be given or claimed."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

SPACES = ("object", "world", "view", "clip", "ndc", "window")
LINEAR_SPACES = SPACES[:4]
# The spaces that have lengths and angles.
METRIC_SPACES = SPACES[:3]
TANGENT = "tangent"
# The inputs that tangent space is built from.
FRAME = ("normal", "tangent")


class Quantity(NamedTuple):
    """An input or a claim, such as `unit normal in world`.

    The last three fields are never written in a claim. They are the spec's keys of those names,
    as they apply to one output.
    """

    kind: str
    space: str = ""
    length: str = ""  # "unit", "exact", or "" for any positive length
    clip: tuple[str, ...] = ()
    handedness: str = ""
    max_error: float | None = None

    def __str__(self) -> str:
        return f"{self.length} {self.kind}{f' in {self.space}' if self.space else ''}".strip()


@dataclass(frozen=True)
class Kind:
    """One kind of quantity. An input has `input_sizes`, and a claim has `needs`."""

    spaces: tuple[str, ...] = ()  # none, if it is the same in every space
    any_length: bool = False  # only where it points matters, unless it is "unit" or "exact"

    input_sizes: tuple[int, ...] = ()
    of_scene: bool = False  # no part of the mesh, so a shader may get it in several spaces

    # The inputs that a claim can be computed from: the first set that the spec gives is used.
    needs: tuple[tuple[str, ...], ...] = ()
    output_sizes: tuple[int, ...] = ()
    output_sizes_in: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # by space
    output_spaces: tuple[str, ...] = ()  # where it can be claimed, besides `spaces`

    @property
    def can_be_input(self) -> bool:
        return bool(self.input_sizes)

    @property
    def can_be_claimed(self) -> bool:
        return bool(self.needs)

    @property
    def claim_spaces(self) -> tuple[str, ...]:
        return self.spaces + self.output_spaces

    def sources(self, given: Container[str]) -> tuple[str, ...]:
        """The inputs that a claim is computed from; none if the spec does not give them."""
        return next((kinds for kinds in self.needs if all(k in given for k in kinds)), ())
