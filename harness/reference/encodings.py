"""How far a shader that works from quaternions may land from the scene's matrices."""

import numpy as np

from ..base.arrays import Array
from ..bounds.bounded import Bounded
from ..bounds.precision import NORMALIZE
from ..model import quaternions
from ..model.encodings import Encoding, compose, decompose

# Every term of a rotation's entry is a product of two components. Each is rounded in the matrix
# and in the quaternion, and may be normalised. Then q v q* is two products of four terms, and
# the scale is rounded and applied.
_QUATERNION_ROUNDINGS = 2 * (2 + NORMALIZE) + 8 + 3
# The magnitudes of those terms add up to 2(y² + z²) ≤ 2 on the diagonal, and to
# 2|xy| + 2|wz| ≤ 1 off it, however small the entry itself is.
_QUATERNION_TERMS = (1 + np.eye(3))[..., None, None]


def from_parts(encoding: Encoding, matrix: Bounded) -> Bounded:
    """The matrix as a shader has it that works from the parts. Only a quaternion adds error."""
    if not encoding.rotation:
        return matrix
    error, rad = matrix.precision.error, matrix.rad.copy()
    lengths = np.linalg.norm(matrix.mid[:3], axis=0)
    rad[:3, :3] += error(_QUATERNION_ROUNDINGS) * _QUATERNION_TERMS * lengths[:3]
    if encoding.dual:
        # The terms of 2 d q* add up to at most |t|, and d is made from q and t.
        rad[:3, 3] += error(_QUATERNION_ROUNDINGS + 2) * lengths[3]
    return matrix.with_rad(rad)


def blend_dual(palette: Bounded, joints: Array, weights: Array) -> Bounded:
    """Dual-quaternion skinning: each vertex's rigid matrix, from bones on one hemisphere.

    A skeleton's bones are within 90° of each other, so any of them would serve as the pivot.
    """
    draws = np.arange(palette.mid.shape[2])[:, None]
    translation, real, _ = decompose(palette.mid)
    each = np.concatenate([real, quaternions.dual_part(real, translation)])[:, draws, joints]
    sides = np.where((each[:4] * each[:4, :1]).sum(axis=0) < 0, -1, 1)
    blend = (each * (sides * weights)).sum(axis=1)
    length = np.linalg.norm(blend[:4], axis=0)
    real, dual = blend[:4] / length, blend[4:] / length
    mid = compose(quaternions.to_rotation(real), quaternions.translation_of(real, dual))
    # The sum may cancel, so a component's error is a share of the whole quaternion's length. An
    # entry moves by at most 2 Σ|q| ≤ 4 times that share, and t by 4 |t| times it.
    share = palette.precision.error(4 * (len(weights) + 2 + NORMALIZE) + 2 * 8) / length**2
    reach = (np.linalg.norm(translation, axis=0)[draws, joints] * weights).sum(axis=0)
    rad = np.zeros_like(mid)
    rad[:3, :3], rad[:3, 3] = share, share * reach
    return Bounded(mid, rad, palette.precision)
