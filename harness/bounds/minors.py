"""Cofactors and determinants of many matrices at once, such as one for each skinned vertex."""

from collections.abc import Callable
from itertools import product
from math import factorial

import numpy as np

from ..base.arrays import Array
from .algebra import DETERMINANT_ROUNDINGS, cofactors, determinant, determinant_error
from .bounded import Bounded

# With fewer matrices, numpy's cost for each call outweighs the products that are saved.
_MANY = 512

Combine = Callable[..., Array]  # np.subtract for values, np.add for their magnitudes


def cofactors_and_determinant(m: Bounded) -> tuple[Bounded, Bounded]:
    """What cofactors() and determinant() give, with the smaller minors worked out only once."""
    precision, n = m.precision, len(m)
    if precision.narrow or m.mid[0, 0].size < _MANY:
        return cofactors(m), determinant(m)
    size = np.abs(m.mid)
    largest = size if m.exact else size + m.rad
    mids, mags = _expanded(m.mid, np.subtract), _expanded(size, np.add)
    reaches = mags if m.exact else _expanded(largest, np.add)
    gain = largest.max(axis=(0, 1), initial=1)

    def bounded(part: int, factors: int, error: Array | float) -> Bounded:
        rad = reaches[part] * (1 + error)
        rad -= mags[part]
        # Each term may be flushed once, and its remaining entries magnify the loss.
        rad += (factorial(factors) + 1) * precision.tiny * gain ** (factors - 2)
        return Bounded(mids[part], rad, precision, mags[part])

    minors = bounded(0, n - 1, precision.error(DETERMINANT_ROUNDINGS[n - 1]))
    return minors, bounded(1, n, determinant_error(m))


def _expanded(entries: Array, combine: Combine) -> tuple[Array, Array]:
    """The cofactors and the determinant of 3×3 or 4×4 matrices."""
    minors = np.empty(entries.shape)
    (_fill_3 if len(entries) == 3 else _fill_4)(minors, entries, combine)
    return minors, np.einsum("i...,i...->...", entries[0], minors[0])


def _fill_3(minors: Array, entries: Array, combine: Combine) -> None:
    for row, column in product(range(3), repeat=2):
        a, b = entries[row - 2], entries[row - 1]
        left, right = column - 2, column - 1
        combine(a[left] * b[right], a[right] * b[left], minors[row, column])


def _fill_4(minors: Array, entries: Array, combine: Combine) -> None:
    """Two rows give six 2×2 minors, from which the cofactors of the other two rows follow."""
    for first, (a, b) in ((0, entries[2:]), (2, entries[:2])):
        pairs = {(i, j): combine(a[i] * b[j], a[j] * b[i]) for j in range(4) for i in range(j)}
        for row, column in product((first, first + 1), range(4)):
            other = entries[row ^ 1]
            i, j, k = (index for index in range(4) if index != column)
            outer, middle = other[i] * pairs[j, k], other[j] * pairs[i, k]
            outer += other[k] * pairs[i, j]
            terms = (middle, outer) if (row + column) % 2 else (outer, middle)
            combine(*terms, minors[row, column])
