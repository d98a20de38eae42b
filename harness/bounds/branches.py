"""Operations that choose: comparisons, selection, rounding to whole numbers, and indexing.

GLSL makes each of them exact, so all their error comes from that of their operands.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.arrays import Array
from .algebra import CONSTANTS, lifted
from .bounded import BOOLEAN, REAL, WHOLE, Bounded, Operand, common_kind
from .paths import blur, choose_sides


def compare(relation: Callable[[Array, Array], Array], a: Operand, b: Operand) -> Bounded:
    """1 where the relation holds, else 0. It is in doubt where the operands' ranges overlap."""
    left, right = alike(a, b)
    slack = left.doubt + right.doubt
    certain = (np.abs(left.mid - right.mid) > slack) | (slack == 0)
    flipped, blurred = choose_sides(~certain)
    return _exactly(relation(left.mid, right.mid) ^ flipped, blurred, left, BOOLEAN)


def truth(x: Operand) -> Bounded:
    x = CONSTANTS.lift(x)
    return x if x.kind == BOOLEAN else compare(np.not_equal, x, 0)


def where(condition: Operand, a: Operand, b: Operand) -> Bounded:
    """The side that is not chosen may be undefined, unless the condition is in doubt."""
    test, *sides = lifted(condition, a, b)
    yes, no = alike(*sides)
    test, _ = truth(test).alike(yes)
    chosen = test.mid != 0
    mid, rad = np.where(chosen, yes.mid, no.mid), np.where(chosen, yes.rad, no.rad)
    if test.doubt.any():
        other = np.abs(yes.mid - no.mid) + np.where(chosen, no.rad, yes.rad)
        rad = np.where(test.doubt == 0, rad, _nan_as_infinity(np.maximum(rad, other)))
    return Bounded(mid, rad, yes.precision, kind=common_kind(yes, no))


def maximum(a: Operand, b: Operand) -> Bounded:
    """The smaller operand counts only as far as its range reaches past the larger one."""
    left, right = alike(a, b)
    mid = np.maximum(left.mid, right.mid)
    rad = np.maximum(left.rad - (mid - left.mid), right.rad - (mid - right.mid))
    return Bounded(mid, _nan_as_infinity(rad), left.precision, kind=common_kind(left, right))


def minimum(a: Operand, b: Operand) -> Bounded:
    left, right = lifted(a, b)
    return -maximum(-left, -right)


def clip(x: Operand, low: Operand | None, high: Operand | None) -> Bounded:
    result = CONSTANTS.lift(x)
    for limit, apply in ((low, maximum), (high, minimum)):
        if limit is not None and not (isinstance(limit, float) and np.isinf(limit)):
            result = apply(result, limit)
    return result


def sign(x: Operand) -> Bounded:
    x = CONSTANTS.lift(x)
    above, below = compare(np.greater, x, 0), compare(np.less, x, 0)
    mid = np.where(np.isnan(x.mid), np.nan, above.mid - below.mid)
    return _exactly(mid, above.doubt + below.doubt, x, WHOLE)


def to_whole(step: Callable[[Array], Array], x: Operand) -> Bounded:
    """`step` is floor, ceil, trunc or rint."""
    x = CONSTANTS.lift(x)
    if x.kind != REAL:
        return x.signed(1)
    rad = x.rad
    if step is np.rint:
        # GLSL's round may break a tie either way, and floor(x + 0.5) rounds its sum first.
        rad = rad + x.precision.error(1) * (np.abs(x.mid) + 0.5)
    low, mid, high = step(x.mid - rad), step(x.mid), step(x.mid + rad)
    flipped, blurred = choose_sides(high - low == 1)
    spread = np.where(blurred | blur(~(high - low <= 1)), np.maximum(high - mid, mid - low), 0)
    return _exactly(np.where(flipped, low + high - mid, mid), spread, x, WHOLE)


def gather(table: Bounded, key: tuple[Any, ...]) -> Bounded:
    """`table[key]`, where some of the key is computed. An index out of range has no answer."""
    if any(part is None for part in key):
        raise IndexError("a computed index cannot be mixed with None; index in two steps")
    parts: list[Any] = []
    for part in key:
        parts += [slice(None)] * (len(table.shape) - len(key) + 1) if part is ... else [part]
    axes = [axis for axis, part in enumerate(parts) if not isinstance(part, slice)]
    table = table[tuple(part if isinstance(part, slice) else slice(None) for part in parts)]
    indices = [table.lift(parts[axis]) for axis in axes]
    if any(index.kind != WHOLE for index in indices):
        raise IndexError("an index must be an integer; convert with .astype(int), or use np.where")
    picks: list[Any] = []
    valid = certain = np.ones((1, 1), bool)
    for axis, index in zip(axes, indices, strict=True):
        inside = (-table.shape[axis] <= index.mid) & (index.mid < table.shape[axis])
        picks.append(np.where(inside, index.mid, 0).astype(int))
        valid, certain = valid & inside, certain & (index.doubt == 0)
    depth = np.ndim(valid) - 2
    rest = len(table.shape) - len(axes)
    # numpy leaves the indices' own axes in place if they are adjacent, and else puts them first.
    place = axes[0] if axes[-1] - axes[0] < len(axes) else 0

    def arranged(array: Array) -> Array:
        """From (index..., draw, vertex, rest...) to the axes of a Bounded."""
        array = np.moveaxis(array, (depth, depth + 1), (-2, -1))
        return np.moveaxis(array, range(depth), range(place, place + depth))

    def picked(array: Array) -> Array:
        draws, vertices = np.ogrid[: array.shape[-2], : array.shape[-1]]
        return arranged(np.moveaxis(array, axes, range(len(axes)))[(*picks, ..., draws, vertices)])

    defined, known = (arranged(m[(..., *[None] * rest)]) for m in (valid, valid & certain))
    mid, rad = (
        np.where(defined, picked(table.mid), np.nan),
        np.where(known, picked(table.rad), np.inf),
    )
    return Bounded(mid, rad, table.precision, kind=table.kind)


def alike(a: Operand, b: Operand) -> tuple[Bounded, Bounded]:
    left, right = lifted(a, b)
    return left.alike(right)


def _exactly(mid: Array, rad: Array, like: Bounded, kind: str) -> Bounded:
    mid = mid.astype(np.float64)
    return Bounded(
        mid, np.where(np.isfinite(mid), _nan_as_infinity(rad), np.inf), like.precision, kind=kind
    )


def _nan_as_infinity(rad: Array) -> Array:
    return np.asarray(np.fmin(rad, np.inf, dtype=np.float64))
