"""Array types. Components come first, and the last two axes are (matrix, vertex)."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]


def as_received(values: Array) -> Array:
    """The values that a driver gets: rounded to float32, held as float64."""
    return values.astype(np.float32).astype(np.float64)


def is_whole(values: Array) -> Array:
    """What `values % 1 == 0` says, many times faster."""
    return np.asarray(values - np.floor(values) == 0)


def components_first(matrices: Array) -> Array:
    """(matrix, [bone,] row, column) as (row, column, matrix, bone or 1)."""
    stacked = matrices if matrices.ndim == 4 else matrices[:, None]
    return np.ascontiguousarray(stacked.transpose(2, 3, 0, 1))


def with_w(vectors: Array, w: Array | float) -> Array:
    joined = np.empty((4, *np.broadcast_shapes(vectors.shape[1:], np.shape(w))), vectors.dtype)
    joined[:3], joined[3] = vectors, w
    return joined
