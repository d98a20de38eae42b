"""Inverses, with room for the other ways in which correct shaders and drivers get them."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .algebra import adjugate_over
from .bounded import Bounded, contract
from .minors import cofactors_and_determinant
from .precision import DIVIDE, HIGHP

# A product of a few float32 rotations is this close to orthogonal; no family is, by accident.
_NEARLY = 32 * HIGHP.ulp
# Dividing by a column's squared length: a dot product of three, then a quotient.
_SHORTCUT_ROUNDINGS = 3 + DIVIDE


class _Axes(NamedTuple):
    """How close the columns of each 3×3 matrix are to an orthogonal frame."""

    squares: Array  # their squared lengths
    perpendicular: Array
    similar: Array
    orthogonal: Array
    unevenness: Array  # how far the length that a shortcut assumes may be from the true one


def invert(m: Bounded, *, any_scale: bool, eliminated: bool) -> Bounded:
    """The inverse by cofactors, by transposing where that is right, or else by elimination."""
    axes = _axes(m)
    minors, det = cofactors_and_determinant(m)
    # An orthogonal inverse may stand in for a unit vector as it is, so there its scale counts.
    result = adjugate_over(minors.T, det, axes.orthogonal | (not any_scale))
    rad = result.rad
    if axes.perpendicular.any():
        rad = np.where(axes.perpendicular, np.maximum(rad, _transposed(m, result, axes)), rad)
    if eliminated:
        rad = np.maximum(rad, _elimination(m, result))
    return result.with_rad(rad)


def or_inverse_transpose(m: Bounded) -> Bounded:
    """A 3×3 matrix, or its inverse transpose where the two point the same way."""
    axes = _axes(m)
    if not axes.similar.any():
        return m
    other = invert(m, any_scale=True, eliminated=False).T
    rad = np.where(axes.similar, np.maximum(m.rad, other.rad * axes.squares[0]), m.rad)
    return m.with_rad(rad)


def divided_by_w(point: Bounded) -> Bounded:
    """point.xyz / point.w, at a fraction of the cost where w is 1 but for its rounding."""
    precision, doubt = point.precision, point.rad[3]
    if precision.narrow or not (doubt.max() < 0.5 and (point.mid[3] == 1).all()):
        return point[:3] / point[3]
    xyz, error = point[:3], precision.error(DIVIDE)
    rad = np.abs(xyz.mid, dtype=doubt.dtype, casting="same_kind")
    rad *= doubt
    rad += xyz.rad
    rad += error * xyz.reach
    rad /= 1 - doubt
    rad += precision.tiny
    return xyz.with_rad(rad)


def _axes(m: Bounded) -> _Axes:
    linear = m.mid[:3, :3]
    gram = contract(linear.swapaxes(0, 1), linear)
    squares = gram[(0, 1, 2), (0, 1, 2)]
    cosines = gram[(0, 0, 1), (1, 2, 2)] / np.sqrt(squares[[0, 0, 1]] * squares[[1, 2, 2]])
    perpendicular = np.abs(cosines).max(axis=0) < _NEARLY
    if len(m) == 4:
        perpendicular &= ~m.mid[3, :3].any(axis=0)
    spread = squares.max(axis=0) / squares.min(axis=0) - 1
    from_unit = np.abs(squares - 1).max(axis=0)
    similar = perpendicular & (spread < _NEARLY)
    orthogonal = similar & (from_unit < _NEARLY)
    unevenness = np.maximum(np.where(similar, spread, 0), np.where(orthogonal, from_unit, 0))
    return _Axes(squares, perpendicular, similar, orthogonal, unevenness)


def _transposed(m: Bounded, inverse: Bounded, axes: _Axes) -> Array:
    """How far Aᵀ over its squared axis lengths is from A⁻¹: float32 axes are a little skew."""
    linear = m[:3, :3].T
    shortcut = linear.mid / axes.squares[:, None]
    relative = axes.unevenness + m.precision.error(_SHORTCUT_ROUNDINGS)
    rad = np.abs(shortcut - inverse.mid[:3, :3]) + relative * np.abs(shortcut)
    rad += linear.rad / axes.squares[:, None]
    if len(m) == 3:
        return np.asarray(rad)
    whole = np.zeros_like(inverse.mid)
    whole[:3, :3] = rad
    # The last column is -A⁻¹ t, a sum of three products.
    whole[:3, 3] = contract(rad + m.precision.error(3) * np.abs(shortcut), m[:3, 3].reach)
    return whole


def _elimination(m: Bounded, inverse: Bounded) -> Array:
    """Gaussian elimination inverts A + E with |E| ≤ 3n ULP |L||U|, which moves A⁻¹ by A⁻¹ E A⁻¹.

    Pivoting keeps |L| ≤ 1 and mixes the rows, so a column's sum stands for its entries of |L||U|.
    """
    size = np.abs(inverse.mid)
    mixed = np.broadcast_to(np.abs(m.mid).sum(axis=0), m.mid.shape).copy()
    if len(m) == 4:
        # A row (0, 0, 0, 1) is never a pivot before its turn, and nothing is added to it.
        mixed[3] *= m.mid[3, :3].any(axis=0)
    moved = m.precision.error(3 * len(m)) * mixed + m.rad
    return contract(contract(size, moved), size)
