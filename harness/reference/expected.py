"""One right answer for an output, and how a captured value is compared with it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..bounds.bounded import Bounded, contract
from ..bounds.precision import HIGHP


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


class Linear(NamedTuple):
    """An answer that is one matrix for each draw, times each vertex's exact float32 vector.

    All of its error analysis is done on the matrices, which leaves two products for a vertex.
    """

    mid: Array  # of shape (row, column, draw, 1)
    rad: Array  # the same, to multiply the vector's magnitudes
    vectors: Array
    test: Callable[[Bounded], Expected] | None = None  # None compares the values
    share: Array | None = None  # of the product's own magnitude, which the radius has too

    @classmethod
    def product(cls, matrix: Bounded, vectors: Array) -> "Linear":
        """With the radius that `matrix @ vectors` has."""
        return cls(matrix.mid, matrix.rad + HIGHP.error(len(vectors)) * matrix.reach, vectors)

    def of(self, draws: slice) -> "Linear":
        share = None if self.share is None else self.share[draws]
        mid, rad, vectors = self.mid[:, :, draws], self.rad[:, :, draws], self.vectors[:, draws]
        return Linear(mid, rad, vectors, self.test, share)

    def products(self) -> tuple[Array, Array]:
        """Each vertex's value in float64, and its radius in float32."""
        mid = contract(self.mid, self.vectors.astype(np.float64))
        rad = contract(self.rad, np.abs(self.vectors))
        if self.share is not None:
            size = mid.astype(np.float32)
            np.abs(size, out=size)
            size *= self.share.astype(np.float32)
            rad += size
        rad += 2 * len(self.vectors) * HIGHP.tiny  # each product and each sum may be flushed
        return mid, rad

    def expected(self) -> Expected:
        return (self.test or Expected)(Bounded(*self.products()))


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
