"""What a stage's own inputs are made of. The kinds themselves are listed in stage_inputs."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ..base.arrays import Array
from ..bounds.bounded import Bounded

if TYPE_CHECKING:
    from ..scenes.scene import Scene


class StageInput(NamedTuple):
    """An input that drives a stage, such as `quaternion(instance)` or `position morph 0`."""

    kind: str
    stage: str = ""
    index_: int | None = None

    def __str__(self) -> str:
        if self.stage:
            return f"{self.kind}({self.stage})"
        return self.kind if self.index_ is None else f"{self.kind} {self.index_}"


class InputKind(NamedTuple):
    """How one kind of StageInput is written, what can hold it, and what a scene gives it."""

    # Given how many components the variable has in all: an array of shape
    # (draw or 1, vertex or bone or 1, at least the variable's rows, columns).
    value: Callable[["Scene", StageInput, int], Array]
    rows: tuple[int, ...]
    argument: str = ""  # "stage" or "index", if it takes one
    columns: int = 1
    whole: bool = False  # integer types can hold it
    encodes: bool = False  # it holds a part of its stage's matrix
    # What it does to an input of the mesh (a "position", a "normal"...) before any matrix acts.
    deform: Callable[["Scene", str, Bounded], Bounded] | None = None
    deforms: str = ""  # the input that it changes
    at_rest: Callable[["Scene"], dict[str, Array]] | None = None  # streams that switch that off
    # Given how many components each of the spec's stage inputs has: what this one still needs.
    lacks: Callable[[StageInput, dict[StageInput, int]], str | None] | None = None
