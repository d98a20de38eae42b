"""Matrix products of plain arrays that end in (draw, vertex)."""

from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from ..base.arrays import Array
from .precision import Precision


def regrouped(chain: tuple[Array, ...], cut: int, precision: Precision) -> Array | float:
    """What a narrow range can do to the partial products across `cut` that other groupings make.

    A(Bv) can overflow where (AB)v does not, and A magnifies whatever Bv lost by being flushed.
    """
    rad: Array | float = 0.0
    for start, end in product(range(cut), range(cut + 1, len(chain) + 1)):
        if end - start < len(chain):
            partial = reduce(contract, chain[start:end])
            terms = max(len(factor) for factor in chain[start + 1 : end])
            lost = np.where(partial > precision.largest, np.inf, 2 * terms * precision.tiny)
            rad = rad + reduce(contract, (*chain[:start], lost, *chain[end:]))
    return rad


def contract(a: Array, b: Array) -> Array:
    """The matrix product over the leading axes of two arrays that end in (draw, vertex)."""
    if a.ndim == 4 and b.ndim == 3 and a.shape[-1] == 1 < b.shape[-1]:
        return _by_draw(a, b, b.dtype)
    left, right = "i" * (a.ndim - 3), "j" * (b.ndim - 3)
    return np.asarray(np.einsum(f"{left}k...,k{right}...->{left}{right}...", a, b))


def contract_sizes(a: Array, b: Array) -> Array:
    """A faster `contract` for radii and magnitudes, in which the last bit does not matter.

    A midpoint's last bit shows in the ratio of a direction, which records keep.
    """
    if a.ndim == b.ndim == 4:
        if a.shape[-1] == 1 < b.shape[-1]:
            return _by_draw(a, b, np.result_type(a, b))
        if b.shape[-1] == 1 < a.shape[-1]:
            return contract_sizes(b.swapaxes(0, 1), a.swapaxes(0, 1)).swapaxes(0, 1)
    return contract(a, b)


def _by_draw(a: Array, b: Array, dtype: np.dtype[Any]) -> Array:
    """One matrix on many vertices is nearly all of the work, and BLAS does it best."""
    draws = max(a.shape[-2], b.shape[-2])
    result = np.empty((len(a), *b.shape[1:-2], draws, b.shape[-1]), dtype)
    matrices = np.ascontiguousarray(a[..., 0].transpose(2, 0, 1), dtype)
    order = (*range(1, b.ndim - 1), 0, -1)
    np.matmul(matrices, b.transpose(order), out=result.transpose(order))
    return result
