"""Where a member's bytes lie in its block, and moving them from one layout to another."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..drivers.interface import Variable


def end_of(member: Variable) -> int:
    """The byte after a block's member, leaving out any padding."""
    layout = member.layout
    assert layout
    vectors, size = _vectors(member)
    last = layout.offset + max(layout.repeats - 1, 0) * layout.repeat_stride
    last += max(member.length - 1, 0) * layout.array_stride
    return last + (vectors - 1) * layout.matrix_stride + size


def repacked(data: bytes, given: Sequence[Variable], wanted: Sequence[Variable]) -> bytes:
    """A block's bytes, with each member moved from where it is given to where it is wanted."""
    moves = []
    for old, new in zip(given, wanted, strict=True):
        counts = _counts(old, len(data))
        moves.append((_indices(old, *counts), _indices(new, *counts)))
    size = max(int(target.max()) for _, target in moves) + 1
    result = np.zeros(size + -size % 16, np.uint8)
    for source, target in moves:
        result[target] = np.frombuffer(data, np.uint8)[source]
    return result.tobytes()


def places_of(member: Variable, size: int) -> Array:
    """Where a member's bytes lie in a block of this size."""
    return _indices(member, *_counts(member, size))


def _counts(member: Variable, size: int) -> tuple[int, int]:
    """Its repeats and its length. An array that is sized at run time fills the block."""
    layout, spare = member.layout, size - end_of(member)
    assert layout
    repeats = layout.repeats or 1 + spare // layout.repeat_stride
    return repeats, member.length or 1 + spare // layout.array_stride


def _vectors(member: Variable) -> tuple[int, int]:
    """How many vectors one element is stored as, and the bytes of each."""
    layout, (base, rows, columns) = member.layout, member.type
    assert layout
    vectors, size = (rows, columns) if layout.row_major and columns > 1 else (columns, rows)
    return vectors, size * (8 if base == "double" else 4)


def _indices(member: Variable, repeats: int, length: int) -> Array:
    layout = member.layout
    assert layout
    vectors, size = _vectors(member)
    repeat, element, vector, byte = np.ix_(*map(range, (repeats, length, vectors, size)))
    start = layout.offset + repeat * layout.repeat_stride + element * layout.array_stride
    return np.ravel(start + vector * layout.matrix_stride + byte)
