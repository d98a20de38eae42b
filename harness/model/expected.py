"""One right answer for an output, and how a captured value is compared with it."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..bounds.bounded import Bounded


class Unknown(NamedTuple):
    """A term of the answer whose factor is the shader's own choice, such as a depth bias."""

    term: Bounded
    low: float
    high: float


class Expected(NamedTuple):
    """A value with its bound. An output must meet one such answer for each matrix."""

    value: Bounded  # always a vector, if only of one component
    test: str = "value"  # or "direction" (any positive length), or "sign"
    scale: float = 0  # what a bound is wide against, where that is not the value itself
    angle: Array | float = 0  # added to the angle that the value's radius allows
    length: Array | float | None = None  # added to that angle to bound |length - 1|, if claimed
    w: Array | float | None = None  # for a vec4 that holds a three-component direction
    unknowns: tuple[Unknown, ...] = ()  # still to be added to the value
    max_error: float | None = None  # the spec's own limit, which holds where it is the tighter

    def fitted(self, actual: Array) -> "Expected":
        """With each unknown read off `actual`, once for all the vertices of a matrix."""
        value = self.value
        for unknown in self.unknowns:
            value = value + unknown.term * _factor(unknown, value, actual)
        return self._replace(value=value, unknowns=()) if self.unknowns else self


def _factor(unknown: Unknown, rest: Bounded, actual: Array) -> Bounded:
    """From the one component of one vertex that determines it best."""
    term, precision = unknown.term, rest.precision
    shape = actual.shape
    whole = Bounded(actual, None, precision).rounded(1)
    factors = (whole - rest) / term
    usable = np.isfinite(factors.mid) & np.isfinite(factors.rad)

    def by_matrix(array: Array) -> Array:
        return np.broadcast_to(array, shape).swapaxes(0, 1).reshape(shape[1], -1)

    rads = by_matrix(np.where(usable, factors.rad, np.inf))
    best = rads.argmin(axis=1)[:, None]
    mid = np.take_along_axis(by_matrix(np.where(usable, factors.mid, 0)), best, axis=1)
    # Where nothing determines it, the term is zero or has no bound, so any factor will do.
    rad = np.nan_to_num(np.take_along_axis(rads, best, axis=1), posinf=0)
    return Bounded(mid.clip(unknown.low, unknown.high), rad, precision)
