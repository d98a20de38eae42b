"""Quaternions (x, y, z, w) and rotation matrices, with the components along the first axes."""

import numpy as np

from ..base.arrays import Array


def from_rotation(r: Array) -> Array:
    """The unit quaternion with w ≥ 0, from the row of 4 q qᵀ that is furthest from zero."""
    trace = r[0, 0] + r[1, 1] + r[2, 2]
    outer = np.empty((4, 4, *trace.shape))
    outer[:3, :3] = r + r.swapaxes(0, 1)
    outer[(0, 1, 2), (0, 1, 2)] += 1 - trace
    outer[3, :3] = outer[:3, 3] = r[(2, 0, 1), (1, 2, 0)] - r[(1, 2, 0), (2, 0, 1)]
    outer[3, 3] = 1 + trace
    largest = np.einsum("ii...->i...", outer).argmax(axis=0)
    q = np.take_along_axis(outer, largest[None, None], axis=0)[0]
    return np.asarray(q / np.copysign(np.linalg.norm(q, axis=0), q[3]))


def to_rotation(q: Array) -> Array:
    x, y, z, w = q
    return np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
            [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
            [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
        ]
    )


def dual_part(q: Array, translation: Array) -> Array:
    """t q / 2: with q, the dual quaternion that rotates and then translates."""
    vector = q[3] * translation + np.cross(translation, q[:3], axis=0)
    return np.array([*vector / 2, -(translation * q[:3]).sum(axis=0) / 2])


def translation_of(real: Array, dual: Array) -> Array:
    """The vector part of 2 d q*, for a real part of unit length."""
    crossed = np.cross(real[:3], dual[:3], axis=0)
    return np.asarray(2 * (real[3] * dual[:3] - dual[3] * real[:3] + crossed))
