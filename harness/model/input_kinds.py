"""What a stage's own inputs are made of. The kinds themselves are listed in stage_inputs."""

from collections.abc import Callable
from typing import NamedTuple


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
    """How one kind of StageInput is written, what can hold it, and what it needs."""

    rows: tuple[int, ...]
    argument: str = ""  # "stage" or "index", if it takes one
    columns: int = 1
    whole: bool = False  # integer types can hold it
    encodes: bool = False  # it holds a part of its stage's matrix
    # The input of the mesh (a "position", a "normal"...) that it changes before any matrix acts.
    deforms: str = ""
    # Given how many components each of the spec's stage inputs has: what this one still needs.
    lacks: Callable[[StageInput, dict[StageInput, int]], str | None] | None = None
