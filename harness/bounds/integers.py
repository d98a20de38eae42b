"""Logic, bits and remainders. Whole numbers behave as Python's do: they do not wrap round."""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from .bounded import BOOLEAN, REAL, WHOLE, Bounded, common_kind
from .branches import maximum, minimum, to_whole, truth

# float64 holds every whole number up to here.
_LARGEST = 2.0**53


def logical_and(a: Bounded, b: Bounded) -> Bounded:
    return _as_boolean(minimum(truth(a), truth(b)))


def logical_or(a: Bounded, b: Bounded) -> Bounded:
    return _as_boolean(maximum(truth(a), truth(b)))


def logical_not(a: Bounded) -> Bounded:
    a = truth(a)
    return Bounded(1 - a.mid, a.doubt, a.precision, kind=BOOLEAN)


def logical_xor(a: Bounded, b: Bounded) -> Bounded:
    a, b = truth(a).alike(truth(b))
    return Bounded(np.abs(a.mid - b.mid), np.maximum(a.doubt, b.doubt), a.precision, kind=BOOLEAN)


_LOGIC: dict[object, Callable[..., Bounded]] = {
    np.bitwise_and: logical_and,
    np.bitwise_or: logical_or,
    np.bitwise_xor: logical_xor,
    np.invert: logical_not,
}


def bitwise(operation: np.ufunc, *operands: Bounded) -> Bounded:
    """An operation on integers, which is exact. It has no bound where an operand is in doubt."""
    kind = common_kind(*operands)
    if kind == REAL:
        raise TypeError(f"{operation.__name__} takes integers; convert with .astype(int)")
    if kind == BOOLEAN and operation in _LOGIC:
        return _LOGIC[operation](*operands)
    first, last = operands[0], operands[-1]
    first.alike(last)
    mid: Array = operation(*(np.nan_to_num(x.mid).astype(np.int64) for x in operands))
    known = (first.doubt == 0) & (last.doubt == 0) & (np.abs(mid) < _LARGEST)
    defined = np.isfinite(first.mid + last.mid)
    if operation in (np.left_shift, np.right_shift):
        defined &= (last.mid >= 0) & (last.mid < 32)
    elif operation in (np.mod, np.fmod, np.floor_divide):
        defined &= last.mid != 0
    rad = np.where(known & defined, 0, np.inf)
    return Bounded(np.where(defined, mid, np.nan), rad, first.precision, kind=WHOLE)


def floor_divide(a: Bounded, b: Bounded) -> Bounded:
    if common_kind(a, b) != REAL:
        return bitwise(np.floor_divide, a, b)
    return to_whole(np.floor, a / b)


def remainder(operation: np.ufunc, a: Bounded, b: Bounded) -> Bounded:
    """Of real numbers, as GLSL defines mod: next to a multiple, either end is right."""
    if common_kind(a, b) != REAL:
        return bitwise(operation, a, b)
    return a - b * to_whole(np.trunc if operation is np.fmod else np.floor, a / b)


def _as_boolean(x: Bounded) -> Bounded:
    return Bounded(np.abs(x.mid), x.doubt, x.precision, kind=BOOLEAN)
