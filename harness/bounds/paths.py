"""Evaluating a formula along every path through its branches that a correct shader may take.

Near a branch, rounding decides the side, so each side is a right answer. Outside `each_path`, a
branch in doubt gets one radius that holds both sides.
"""

from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ..base.arrays import Array

T = TypeVar("T")

# Of one vertex's branches in doubt, so many are followed both ways.
MAX_DOUBTS = 8


class _DivergedError(Exception):
    """Python's own control flow met a value on which the vertices disagree."""


class Path:
    """One evaluation of a formula on some rows. Each row has its own side of each doubt."""

    def __init__(self, flips: Array, powers_by_logarithm: bool) -> None:
        self.flips = flips  # bit k is set to take the other side of the row's k-th doubt
        self.powers_by_logarithm = powers_by_logarithm
        self.doubts = np.zeros(len(flips), int)
        self.blurred = np.zeros(len(flips), bool)  # some radius holds several sides
        self.lost = np.zeros(len(flips), bool)  # an `if` took one side, and the other is untried
        self.groups: Array | None = None  # where the rows diverged, a label for each

    def by_row(self, values: Array) -> Array:
        """Values that end in (draw, vertex), as (component, row)."""
        return np.broadcast_to(values, (*values.shape[:-2], 1, len(self.flips))).reshape(
            -1, len(self.flips)
        )


@dataclass
class Outcome(Generic[T]):
    """What a formula gave along one path. A vertex occurs at most once in it."""

    vertices: Array
    value: T
    path: Path


_current: ContextVar[Path | None] = ContextVar("path", default=None)


def each_path(
    formula: Callable[[Array], T], count: int, powers_by_logarithm: bool = False
) -> Iterator[Outcome[T]]:
    """Call `formula` with sets of vertex numbers, until every vertex has been down all its paths.

    A vertex's first outcome is that of exact arithmetic.
    """
    __tracebackhide__ = True
    pending = [(np.arange(count), np.zeros(count, int), 0)]
    while pending:
        vertices, flips, decided = pending.pop()
        path = Path(flips, powers_by_logarithm)
        token = _current.set(path)
        try:
            value = formula(vertices)
        except Exception:
            # numpy swallows our exception when it tries an index, and raises one of its own.
            if path.groups is None:
                raise
        finally:
            _current.reset(token)
        if path.groups is not None:
            order = np.argsort(path.groups, kind="stable")
            starts = np.unique(path.groups[order], return_index=True)[1]
            pending += [(vertices[r], flips[r], decided) for r in np.split(order, starts[1:])]
            continue
        yield Outcome(vertices, value, path)
        for doubt in range(decided, min(path.doubts.max(), MAX_DOUBTS)):
            rows = path.doubts > doubt
            pending.append((vertices[rows], flips[rows] | 1 << doubt, doubt + 1))


def choose_sides(in_doubt: Array) -> tuple[Array, Array]:
    """For two-way branches: where to take the other side, and where a radius must hold both."""
    path = _current.get()
    if path is None or not in_doubt.any():
        return np.zeros_like(in_doubt), in_doubt
    doubts = path.by_row(in_doubt)
    number = path.doubts + doubts.cumsum(axis=0) - doubts
    path.doubts += doubts.sum(axis=0)
    flipped = doubts & (path.flips >> np.minimum(number, MAX_DOUBTS) & 1 == 1)
    shape = (*in_doubt.shape[:-2], 1, -1)
    return flipped.reshape(shape), blur((doubts & (number >= MAX_DOUBTS)).reshape(shape))


def blur(where: Array) -> Array:
    """Note where a radius stands for several sides, and so is more than rounding."""
    if path := _current.get():
        path.blurred |= path.by_row(where).any(axis=0)
    return where


def common_value(values: Array, in_doubt: Array) -> float:
    """The one number that all rows have, for Python's `if` or an index. If need be, they part."""
    path = _current.get()
    if path is None:
        raise TypeError("a Bounded holds every vertex at once, so it cannot be branched on here")
    [rows] = path.by_row(np.nan_to_num(values))
    if path.groups is None and rows.min() != rows.max():
        path.groups = rows
    if path.groups is not None:
        raise _DivergedError
    path.lost |= path.by_row(in_doubt)[0]
    return float(rows[0])


def powers_by_logarithm() -> bool:
    """Whether `x ** 5` stands for GLSL's pow too, and not just for a product."""
    path = _current.get()
    return bool(path and path.powers_by_logarithm)
