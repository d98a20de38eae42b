"""GLSL's geometric and matrix functions on Bounded values."""

from collections.abc import Iterable
from functools import cache
from itertools import combinations, permutations
from math import factorial

import numpy as np

from ..base.arrays import Array
from .bounded import Bounded, Operand, stack
from .precision import DIVIDE, NORMALIZE, SQRT

# Roundings that one term of an n×n determinant may go through: n - 1 products, n! - 1 sums.
DETERMINANT_ROUNDINGS = {1: 0, 2: 2, 3: 7, 4: 26}
# Under an affine matrix's last row, 18 of a 4×4 determinant's 24 terms are exact zeros.
_AFFINE_DETERMINANT_ROUNDINGS = 8
# Lifts an operand that has no Bounded beside it to take a precision from.
CONSTANTS = Bounded(np.zeros((1, 1)))


def dot(a: Operand, b: Operand) -> Bounded:
    left, right = lifted(a, b)
    return left @ right


def cross(a: Operand, b: Operand) -> Bounded:
    left, right = lifted(a, b)
    if left.shape != (3,) or right.shape != (3,):
        raise ValueError(f"cross needs two 3-vectors, not shapes {left.shape} and {right.shape}")
    after, before = [1, 2, 0], [2, 0, 1]
    return left[after] * right[before] - left[before] * right[after]


def sqrt(x: Operand) -> Bounded:
    x = CONSTANTS.lift(x)
    mid = np.sqrt(x.mid)
    highest = np.sqrt(x.mid + x.rad)
    # The root is steeper below the midpoint, and undefined if its argument may be negative.
    rad = np.where(x.mid >= x.rad, mid - np.sqrt(np.abs(x.mid - x.rad)), np.inf)
    return Bounded(mid, rad + x.precision.error(SQRT) * highest + x.precision.tiny, x.precision)


def normalize(v: Operand) -> Bounded:
    v = CONSTANTS.lift(v)
    if v.shape not in ((2,), (3,), (4,)):
        raise ValueError(f"normalize needs a vector of size 2 to 4, not shape {v.shape}")
    precision = v.precision
    length, slack = norm(v.mid), norm(v.rad)
    unit, least = v.mid / length, length - slack
    rad = (v.rad + np.abs(unit) * slack) / least
    # The squares in the dot product may be flushed, or overflow.
    relative = precision.error(NORMALIZE) + 2 * len(v) * precision.tiny / least**2
    rad += relative * (np.abs(unit) + rad) + precision.tiny
    usable = (least > 0) & (relative < 0.5) & ((length + slack) ** 2 < precision.largest)
    return Bounded(unit, np.where(usable, rad, np.inf), precision)


def turn_of(v: Bounded) -> Array:
    """The angle by which a vector may be off once it is normalised; infinite if it may vanish."""
    slack = norm(v.rad)
    least = norm(v.mid) - slack
    return np.where(least > 0, slack / least, np.inf) + v.precision.error(DIVIDE)


def cofactors(m: Bounded) -> Bounded:
    size = _square(m)
    return _expand(m, _minor_terms(size), m.precision.error(DETERMINANT_ROUNDINGS[size - 1]))


def determinant(m: Bounded) -> Bounded:
    return _expand(m, _determinant_terms(_square(m)), determinant_error(m))


def determinant_error(m: Bounded) -> Array | float:
    """The relative error of each term."""
    error = m.precision.error(DETERMINANT_ROUNDINGS[len(m)])
    if len(m) < 4:
        return error
    affine = ~m.mid[3, :3].any(axis=0)
    return np.where(affine, m.precision.error(_AFFINE_DETERMINANT_ROUNDINGS), error)


def inverse(m: Operand) -> Bounded:
    """Bounded as the adjugate over the determinant. GLSL itself promises nothing here."""
    m = CONSTANTS.lift(m)
    return adjugate_over(cofactors(m).T, determinant(m), np.True_)


def adjugate_over(adjugate: Bounded, det: Bounded, keep_scale: Array | np.bool_) -> Bounded:
    """An inverse. Where not `keep_scale`, the determinant's error, a common factor, drops out.

    Its sign must still be certain.
    """
    precision, size = adjugate.precision, np.abs(det.mid)
    least = size - det.rad
    rad = adjugate.rad + precision.error(DIVIDE) * adjugate.reach
    if keep_scale.any():
        np.add(rad, np.abs(adjugate.mid) * (det.rad / size), out=rad, where=keep_scale)
    rad /= np.where(keep_scale, least, size)
    rad += precision.tiny
    if not (is_sure := least > 0).all():
        rad = np.where(is_sure, rad, np.inf)
    return Bounded(adjugate.mid / det.mid, rad, precision, adjugate.mag / size)


def envelope(values: Iterable[Bounded]) -> Bounded:
    """One bound for several ways to compute the same thing. A way that is undefined is ignored."""
    first, *others = values
    if not others:
        return first
    rad, mag = first.rad, first.mag
    for other in others:
        defined = np.isfinite(other.mid)
        rad = np.maximum(rad, np.where(defined, other.rad + np.abs(other.mid - first.mid), 0))
        mag = np.maximum(mag, np.where(defined, other.mag, 0))
    return Bounded(first.mid, rad, first.precision, mag)


def append(v: Bounded, last: Operand) -> Bounded:
    return stack([*v, v.lift(last)])


def norm(vectors: Array) -> Array:
    squares = np.einsum("i...,i...->...", vectors, vectors)
    return np.asarray(np.sqrt(squares, out=squares))


def lifted(*operands: Operand) -> list[Bounded]:
    """The operands as Bounded values. Constants take the precision of the first that is one."""
    anchor = next((x for x in operands if isinstance(x, Bounded)), CONSTANTS)
    return [anchor.lift(operand) for operand in operands]


def _square(m: Bounded) -> int:
    if m.shape not in ((2, 2), (3, 3), (4, 4)):
        raise ValueError(f"expected a square matrix of size 2 to 4, not shape {m.shape}")
    return len(m)


def _expand(m: Bounded, terms: tuple[Array, Array], error: Array | float) -> Bounded:
    """Signed sums of products of entries. `terms` holds their flat indices, and their signs."""
    indices, signs = terms
    precision, factors = m.precision, len(indices)
    largest = np.abs(m.mid) if m.exact else np.abs(m.mid) + m.rad

    def products(entries: Array) -> Array:
        flat = entries.reshape(-1, *entries.shape[2:])
        result = flat[indices[0]]
        for factor in indices[1:]:
            result = result * flat[factor]
        return np.asarray(result)

    exact = products(m.mid)
    mid = (exact * signs[..., None, None]).sum(axis=0)
    sizes = np.abs(exact, out=exact)
    mag = reach = sizes.sum(axis=0)
    if not m.exact:
        sizes = products(largest)
        reach = sizes.sum(axis=0)
    # A term has one entry from each column, so k of its entries multiply to at most gains[:k].
    gains = np.sort(largest.max(axis=0, initial=1), axis=0)[::-1]
    # The remaining entries magnify a flushed partial product; but a term is lost only once, and
    # loses no more than itself. Denormals that are kept are rounded to an ULP of `tiny`.
    lost = precision.tiny * gains[: max(factors - 2, 0)].prod(axis=0)
    flushed = np.minimum(sizes, lost, out=sizes).sum(axis=0)
    flushed += factors * len(signs) * precision.ulp * lost
    rad = (reach - mag) + error * reach + flushed
    if precision.narrow:
        # A minor can overflow although the small entry that multiplies it would bring it back.
        minor = factorial(factors - 1) * gains[: factors - 1].prod(axis=0)
        rad = np.where(minor > precision.largest, np.inf, rad)
    return Bounded(mid, rad, precision, mag)


def _signed_orders(size: int) -> list[tuple[tuple[int, ...], int]]:
    return [
        (order, (-1) ** sum(a > b for a, b in combinations(order, 2)))
        for order in permutations(range(size))
    ]


@cache
def _determinant_terms(size: int) -> tuple[Array, Array]:
    """Indices of shape (factor, term), and signs."""
    orders, signs = zip(*_signed_orders(size), strict=True)
    return (np.array(orders) + size * np.arange(size)).T, np.array(signs, float)


@cache
def _minor_terms(size: int) -> tuple[Array, Array]:
    """Indices of shape (factor, term, row, column), and signs: the terms through each entry."""
    indices, signs = _determinant_terms(size)
    through = np.array([np.flatnonzero((indices == e).any(axis=0)) for e in range(size * size)])
    rest = [np.delete(indices[:, terms], e // size, axis=0) for e, terms in enumerate(through)]
    shape = (through.shape[1], size, size)
    return np.stack(rest, axis=-1).reshape(size - 1, *shape), signs[through].T.reshape(shape)
