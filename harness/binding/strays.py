"""Finding an instance for which an index goes wrong, by following it along the whole array.

Drawing every instance of a long array would be slow, and would change the seeded samples. So only
an instance that the data flow points to is drawn, and the formulas judge what it gives.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from .indices import Elements, first_matrix


class Stray(NamedTuple):
    """An instance for which some output reads another matrix of an array than its own."""

    key: str
    instance: int
    own: frozenset[int]  # the matrices of the array that are this instance's


@dataclass(frozen=True)
class Use:
    """How one output reads one array, for as many instances as the array has matrices."""

    key: str
    reads: tuple[Elements, ...]
    vectors: int  # in each matrix
    stages: frozenset[str]  # that the array holds, apart from the camera's
    inputs: frozenset[str]  # that the indices are made from, apart from gl_InstanceID

    @property
    def length(self) -> int:
        return len(self.reads[0])

    @cached_property
    def matrices(self) -> list[frozenset[int]]:
        """For each instance, those that it reads within the array."""
        taken = ({e // self.vectors for e in each} for each in zip(*self.reads, strict=True))
        return [frozenset(m for m in each if 0 <= m < self.length) for each in taken]

    @cached_property
    def reached(self) -> frozenset[int]:
        return frozenset().union(*self.matrices)


def disagreements(uses: Sequence[Use]) -> Iterator[Stray]:
    """Where two outputs share the matrices of an array, and give one instance different ones."""
    for pair in _comparable(uses):
        # The output that reaches more of the array is the likelier to be right.
        leader, other = sorted(pair, key=lambda use: -len(use.reached))
        if not _are_apart(leader, other):
            seen: set[int] = set()
            for instance, (own, taken) in enumerate(
                zip(leader.matrices, other.matrices, strict=True)
            ):
                # Where one index is clamped and the other runs off the end, the instances are over.
                if own and own.isdisjoint(taken) and (taken or not own <= seen):
                    yield Stray(leader.key, instance, own)
                    break
                seen |= own


def arrays_read_apart(uses: Sequence[Use]) -> set[str]:
    """Those of which two outputs read separate parts. These may rightly hold different data."""
    return {a.key for a, b in _comparable(uses) if _are_apart(a, b)}


def departures(uses: Sequence[Use], drawn: int, *, may_repeat: bool) -> Iterator[Stray]:
    """Where a read that takes one matrix after another for the drawn instances stops doing so.

    That is wrong if another read of the same stage goes on. It is also wrong if it takes an earlier
    instance's matrix and nothing reads the one that it skips, unless instances may repeat.
    """
    runs = [
        (use, read, start, _in_step(read, use.vectors))
        for use in uses
        for read in use.reads
        if (start := first_matrix([read[:drawn]], use.vectors)) is not None
    ]
    for use, read, start, instance in runs:
        if start + instance >= use.length:
            continue
        is_left_behind = any(
            other.stages == use.stages and end > instance and first + instance < other.length
            for other, _, first, end in runs
        )
        repeats = read[instance] in read[:instance] and not any(
            other.key == use.key and start + instance in other.reached - use.reached
            for other in uses
        )
        if is_left_behind or (repeats and not may_repeat):
            yield Stray(use.key, instance, frozenset({start + instance}))


def _in_step(read: Elements, vectors: int) -> int:
    """For how many instances it takes one matrix after another."""
    return next(
        (i for i, element in enumerate(read) if element != read[0] + i * vectors), len(read)
    )


def _comparable(uses: Sequence[Use]) -> Iterator[tuple[Use, Use]]:
    """Indices that are made from different uniforms may differ only by what those were fed."""
    return ((a, b) for a, b in combinations(uses, 2) if (a.key, a.inputs) == (b.key, b.inputs))


def _are_apart(a: Use, b: Use) -> bool:
    """Whether they have no matrix in common, over the instances that both find in the array."""
    both = [(x, y) for x, y in zip(a.matrices, b.matrices, strict=True) if x and y]
    return {m for x, _ in both for m in x}.isdisjoint(m for _, y in both for m in y)
