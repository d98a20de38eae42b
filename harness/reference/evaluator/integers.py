"""Whole numbers of 32 bits, which wrap. They are held as float64, which is exact for them."""

from collections.abc import Callable

import numpy as np

from ...base.arrays import Array
from ...bounds.bounded import WHOLE, Bounded

RANGES = {"int": (-(2**31), 2**31 - 1), "uint": (0, 2**32 - 1)}
_WRAPPING: dict[str, Callable[[Array, Array], Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "&": np.bitwise_and,
    "|": np.bitwise_or,
    "^": np.bitwise_xor,
    "<<": lambda a, b: a << (b & 31),
    ">>": lambda a, b: a >> (b & 31),
    "/": lambda a, b: np.sign(a * np.sign(b)) * (np.abs(a) // np.maximum(np.abs(b), 1)),
    "%": lambda a, b: a % np.maximum(b, 1),
}


def wrapped(values: Array, base: str) -> Array:
    low = RANGES[base][0]
    return np.asarray((values - low) % 2**32 + low)


def as_integers(numbers: Bounded) -> Array:
    return np.asarray(np.nan_to_num(numbers.mid).astype(np.int64))


def exactly(
    values: Array, base: str, *operands: Bounded, undefined: Array | None = None
) -> Bounded:
    """The result of an operation on bits, of which nothing is known if an operand is in doubt."""
    mid = wrapped(values, base).astype(float) if base in RANGES else values.astype(float)
    is_lost = np.zeros((1, 1), bool) if undefined is None else undefined
    for operand in operands:
        is_lost = is_lost | (operand.doubt != 0)
    if not is_lost.any():
        return Bounded(mid, kind=WHOLE)
    return Bounded(np.where(is_lost, np.nan, mid), np.where(is_lost, np.inf, 0), kind=WHOLE)


def operate(operator: str, a: Bounded, b: Bounded, base: str) -> Bounded:
    left, right = as_integers(a), as_integers(b)
    result = _WRAPPING[operator](left, right)
    undefined = {
        "/": right == 0,
        "%": (left < 0) | (right <= 0),
        "<<": (right < 0) | (right > 31),
        ">>": (right < 0) | (right > 31),
    }.get(operator)
    if operator not in "+-*" or (a.exact and b.exact):
        return exactly(result, base, a, b, undefined=undefined)
    rad = a.doubt + b.doubt
    if operator == "*":
        rad = np.abs(left) * b.doubt + np.abs(right) * a.doubt + a.doubt * b.doubt
    mid, (low, high) = wrapped(result, base).astype(float), RANGES[base]
    may_wrap = ~((mid - rad >= low) & (mid + rad <= high))
    is_undefined = np.isnan(a.mid + b.mid)
    return Bounded(np.where(is_undefined, np.nan, mid), np.where(may_wrap, np.inf, rad), kind=WHOLE)
