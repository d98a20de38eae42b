"""What a function takes and gives, down to each component."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from .pipeline import FRAGMENT, VERTEX
from .tokens import Span
from .types import Type


class Leaf(NamedTuple):
    """A part of a value that is no struct. One array holds it for all elements round it."""

    key: str  # without indices: `lights.colour`
    type: Type  # with the dimensions of every array that it lies in
    steps: tuple[str, ...]  # what follows the value's name in GLSL, with {} for each index

    @property
    def shape(self) -> tuple[int, ...]:
        """Arrays, then rows and columns."""
        own = [size for size in (self.type.rows, self.type.columns) if size > 1]
        return (*(size or 0 for size in self.type.dimensions), *own)

    def scalars(self, name: str) -> Iterator[str]:
        """GLSL for each component, in the order of a flattened array."""
        depth = len(self.type.dimensions)
        for index in product(*map(range, self.shape)):
            column_then_row = "".join(f"[{i}]" for i in index[depth:][::-1])
            yield name + "".join(self.steps).format(*index) + column_then_row


class Part(NamedTuple):
    """A parameter, a return value, or a member of a struct."""

    name: str
    type: Type
    members: tuple["Part", ...] = ()
    direction: str = "in"
    precision: str = ""

    @property
    def is_sampler(self) -> bool:
        return "sampler" in self.type.name and not self.members and not self.type.dimensions

    @property
    def element(self) -> "Part":
        return self._replace(type=self.type.element)

    def leaves(self) -> list[Leaf]:
        dimensions = self.type.dimensions
        indices = ("[{}]",) * len(dimensions)
        if not self.members:
            return [Leaf(self.name, self.type, indices)]
        return [
            Leaf(
                f"{self.name}.{leaf.key}",
                Type(leaf.type.name, dimensions + leaf.type.dimensions),
                (*indices, f".{member.name}", *leaf.steps),
            )
            for member in self.members
            for leaf in member.leaves()
        ]


class Signature(NamedTuple):
    """One overload of a function."""

    name: str
    result: Part
    parameters: tuple[Part, ...]
    span: Span
    fragment_use: str | None  # what it needs of the fragment stage, and where

    def __str__(self) -> str:
        parameters = (
            f"{'' if each.direction == 'in' else each.direction + ' '}{each.type} {each.name}"
            for each in self.parameters
        )
        return f"{self.result.type} {self.name}({', '.join(parameters)})"

    @property
    def stage(self) -> str:
        """The stage in which it is called."""
        return FRAGMENT if self.fragment_use else VERTEX

    @property
    def inputs(self) -> list[Part]:
        return [each for each in self.parameters if each.direction != "out"]

    @property
    def outputs(self) -> list[Part]:
        """The return value, if there is one, and then the `out` and `inout` parameters."""
        written = [each for each in self.parameters if each.direction != "in"]
        return written if self.result.type.name == "void" else [self.result, *written]


def listing(signatures: Iterable[Signature]) -> str:
    """The end of a message: each signature on a line of its own, with its place."""
    return "".join(f"\n  {each.span.place}: {each}" for each in signatures)
