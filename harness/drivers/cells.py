"""The targets into which a pair draws, with a cell of one pixel for each primitive."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .interface import Type, Variable

# A target is SIDE × SIDE pixels, and is read and wiped whenever it is full. It is small because
# drivers interpolate from the window's origin, so that rounding grows with a cell's coordinates.
SIDE = 32
# Derivatives are differences within a quad of 2 × 2 pixels. Each cell is the first pixel of a quad,
# so that they are the same forward differences in all cells.
PLACES = [(x, y) for y in range(0, SIDE, 2) for x in range(0, SIDE, 2)]
# What a cell holds until a fragment is written: a NaN whose payload no arithmetic gives.
UNWRITTEN = 0x7FD15CA2


class Target(NamedTuple):
    """Where one output goes, or one element of an array of them."""

    location: int  # negative if the linker has dropped the output
    type: Type


def targets(outputs: Sequence[Variable], locate: Callable[[str], int]) -> list[Target]:
    found = []
    for output in outputs:
        first = 0 if output.name in ("gl_FragColor", "gl_FragData") else locate(output.name)
        found += [
            Target(first + i if first >= 0 else -1, output.type) for i in range(output.length)
        ]
    return found


def interleaved(
    targets: Sequence[Target], pixels: Mapping[int, Array], rows: int, primitives: int
) -> Array:
    """A capture, from the bits of the pages that were read at each location."""
    count = rows * primitives
    found = {at: p.reshape(-1, SIDE, 4)[::2, ::2].reshape(-1, 4) for at, p in pixels.items()}
    blank = np.full((count, 4), UNWRITTEN, np.uint32)
    parts = [found.get(at, blank)[:count, : kind.rows] for at, kind in targets]
    return np.concatenate(parts, axis=1).view(np.float32).reshape(rows, primitives, -1)


def discarded(captured: Array) -> Array:
    """Which fragments of a pair's capture wrote nothing: bool of shape (rows, primitives)."""
    return np.asarray((captured.view(np.uint32) == UNWRITTEN).all(axis=-1))
