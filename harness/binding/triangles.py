"""A triangle for each fragment, across which values are interpolated without rounding."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..drivers.cells import SIDE
from ..glsl.wrapper import HALF

# In pixels from the centre, anticlockwise. The triangle needs no clipping, and the weights of its
# corners at the centre, and their slopes, are all powers of two.
_CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.0, 0.5]])
# Of float32's 24 bits, one goes to halving a slope for a corner, and two to the corners' weights.
_BITS = 21


class Plane(NamedTuple):
    """A varying at each fragment, and how much it grows over one pixel in x and in y."""

    value: Array
    dx: Array
    dy: Array

    def exact(self) -> "Plane":
        """Rounded so that no sum on the way to a fragment needs more bits than float32 has.

        A driver may start those sums at the target's origin. A constant needs no rounding.
        """
        value, dx, dy = (each.astype(np.float64) for each in self)
        slope = np.abs(dx) + np.abs(dy)
        step = np.ldexp(1.0, np.frexp(np.abs(value) + SIDE * slope)[1] - _BITS)
        rounded = (np.where(slope > 0, np.round(a / step) * step, a) for a in (value, dx, dy))
        return Plane(*(each.astype(np.float32) for each in rounded))


def corner_words(planes: Sequence[Plane], front_facing: Array) -> Array:
    """The words of `varyings.vertex_text`, of shape (vertex, vec4, 4)."""
    count = len(front_facing)
    corners = np.where(front_facing[:, None, None], _CORNERS, _CORNERS[::-1])
    x, y = corners[..., :1], corners[..., 1:]
    columns = []
    for plane in planes:
        value, dx, dy = (each.reshape(count, 1, -1) for each in plane)
        if value.dtype.kind == "f":
            columns.append(value + x * dx + y * dy)
        else:
            halves = np.stack(np.divmod(value.astype(np.int64), HALF), axis=-1)
            columns.append(np.repeat(halves.reshape(count, 1, -1), 3, axis=1))
    words = np.concatenate([*columns, 2 * corners], axis=2).reshape(3 * count, -1)
    padded = np.pad(words.astype(np.float32), ((0, 0), (0, -words.shape[1] % 4)))
    return padded.reshape(3 * count, -1, 4)
