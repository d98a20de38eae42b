"""What the reference must know of each kind of quantity that can be claimed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...model.quantities import Quantity
from ..expected import Expected, Linear
from ..world import World


class Assembly(NamedTuple):
    """One way to put an output together from inputs, any one of which can be the wrong one."""

    space: str  # where the parts meet
    parts: tuple[str, ...]  # the kinds of the inputs, each transformed to that space
    combine: Callable[..., Iterator[Expected]]  # takes the world, and a value for each part


Assemblies = Callable[[Quantity, Mapping[str, Quantity], int], Iterable[Assembly]]


@dataclass(frozen=True)
class Formula:
    """How the right answers for one kind of claim are worked out."""

    # Takes the claim and the number of its components, and yields each right answer.
    answers: Callable[[World, Quantity, int], Iterator[Expected]]
    linear: bool = False  # in the matrices, so that all ways to blend bones agree
    # The first answer, where that is one matrix for each draw. It is only for speed.
    per_draw: Callable[[World, Quantity, int], Linear | None] = lambda world, claim, size: None
    cheap: bool = False  # it needs little memory, so blocks of cases can be large
    # For the diagnosis. Takes the claim, the spec's inputs by kind, and the output's size.
    assemblies: Assemblies = lambda claim, given, size: ()
