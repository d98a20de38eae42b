"""A large block's words, added up in rows for a digest: hashing them all would outlast the check.

Saved records hold such digests, so the sums must stay as they are.
"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array

_ROW_BYTES = 2**15
# So many vectors of any size fill whole rows.
_VECTORS = _ROW_BYTES // 4


def folded(values: Array) -> bytes:
    sums, rest = np.zeros(_ROW_BYTES // 8, np.uint64), b""
    for piece in _pieces(values):
        data = piece.reshape(-1).view(np.uint8)
        whole = len(data) - len(data) % _ROW_BYTES
        if whole:
            sums += data[:whole].view(np.uint64).reshape(-1, len(sums)).sum(axis=0)
        rest = data[whole:].tobytes()
    return rest if values.nbytes < _ROW_BYTES else sums.tobytes() + rest


def _pieces(values: Array) -> Iterator[Array]:
    """Contiguous parts, in order. An interleaved output is copied within the cache."""
    if values.flags.c_contiguous or values.itemsize != 4 or values.shape[-1] > 4:
        yield np.ascontiguousarray(values)
        return
    vectors = values.reshape(-1, values.shape[-1])
    for start in range(0, len(vectors), _VECTORS):
        some = vectors[start : start + _VECTORS]
        piece = np.empty(some.shape, some.dtype)
        for component in range(some.shape[1]):  # several times faster than one strided copy
            piece[:, component] = some[:, component]
        yield piece
