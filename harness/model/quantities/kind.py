"""What a quantity is, and what the project must know of each kind of quantity."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from ...base.arrays import Array
from ..expected import Expected, Linear

if TYPE_CHECKING:
    from ...reference.world import World
    from ...scenes.scene import Scene

SPACES = ("object", "world", "view", "clip", "ndc", "window")
LINEAR_SPACES = SPACES[:4]
# The spaces that have lengths and angles.
METRIC_SPACES = SPACES[:3]
TANGENT = "tangent"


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


class Assembly(NamedTuple):
    """One way to put an output together from inputs, any one of which can be the wrong one."""

    space: str  # where the parts meet
    parts: tuple[str, ...]  # the kinds of the inputs, each transformed to that space
    combine: Callable[..., Iterator[Expected]]  # takes the world, and a value for each part


# Takes the claim and the number of its components, and yields each right answer.
Formula = Callable[["World", Quantity, int], Iterator[Expected]]
Assemblies = Callable[[Quantity, Mapping[str, Quantity], int], Iterable[Assembly]]


@dataclass(frozen=True)
class Kind:
    """One kind of quantity. It can be an input if it has `draw`, a claim if it has `formula`."""

    spaces: tuple[str, ...] = ()  # none, if it is the same in every space
    any_length: bool = False  # only where it points matters, unless it is "unit" or "exact"

    draw: Callable[["Scene", Quantity], Array] | None = None
    input_sizes: tuple[int, ...] = ()
    streams: tuple[str, ...] = ()  # the scene's per-vertex data that it is drawn from
    of_scene: bool = False  # no part of the mesh, so a shader may get it in several spaces

    formula: Formula | None = None
    # The inputs that a claim can be computed from: the first set that the spec gives is used.
    needs: tuple[tuple[str, ...], ...] = ()
    output_sizes: tuple[int, ...] = ()
    output_sizes_in: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # by space
    output_spaces: tuple[str, ...] = ()  # where it can be claimed, besides `spaces`
    linear: bool = False  # in the matrices, so that all ways to blend bones agree
    # The formula's first answer, where that is one matrix for each draw. It is only for speed.
    per_draw: Callable[["World", Quantity, int], Linear | None] = lambda world, claim, size: None
    cheap: bool = False  # the formula needs little memory, so blocks of cases can be large
    # For the diagnosis. Takes the claim, the spec's inputs by kind, and the output's size.
    assemblies: Assemblies = lambda claim, given, size: ()

    @property
    def claim_spaces(self) -> tuple[str, ...]:
        return self.spaces + self.output_spaces

    def sources(self, given: Container[str]) -> tuple[str, ...]:
        """The inputs that a claim is computed from; none if the spec does not give them."""
        return next((kinds for kinds in self.needs if all(k in given for k in kinds)), ())
