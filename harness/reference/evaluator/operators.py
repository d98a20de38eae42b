"""GLSL's operators."""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array, is_whole
from ...bounds.bounded import BOOLEAN, Bounded
from ...bounds.branches import compare
from ...glsl.types import BOOL
from . import integers
from .constructors import converted, whole_number
from .data import Datum, coarsened, held, highest, truth_of, typed, undefined_where

RELATIONS = {
    "<": np.less,
    ">": np.greater,
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
_BASES = ("bool", "int", "uint", "float", "double")
# A longer sum is taken to be added in its own order. At mediump, its bound would else be infinite.
_MAX_TERMS = 256
# Sums and products of multiples of the first, up to the second, are exact in any order.
_EXACT = {"highp": ((1, 2**24), (2**-8, 2**15)), "mediump": ((1, 2**10),)}


def alike(data: Sequence[Datum], least: str = "bool") -> tuple[list[Bounded], str, str]:
    """Operands at one base type and one precision, and those two."""
    base = max(least, *(each.type.base for each in data), key=_BASES.index)
    precision = highest(data)
    return [held(converted(each, base), precision).numbers for each in data], base, precision


def result(base: str, numbers: Bounded, precision: str) -> Datum:
    """What an operation gives, within the range of its precision."""
    overflows = np.abs(numbers.mid) > numbers.precision.largest
    if not numbers.precision.narrow and overflows.any():
        numbers = numbers.with_rad(np.where(overflows, np.inf, numbers.rad))
    numbers = numbers.settled() if numbers.terms > _MAX_TERMS else numbers
    return coarsened(typed(base, numbers, "" if base == "bool" else precision))


def unary(operator: str, a: Datum) -> Datum:
    if operator == "+":
        return a
    if operator == "!":
        return from_truth(*truth_of(a)[::-1])
    if a.is_float:
        return typed(a.type.base, -a.numbers, a.precision)
    negated = binary("-", converted(whole_number(0), a.type.base), a)
    return negated if operator == "-" else binary("-", negated, whole_number(1))


def binary(operator: str, a: Datum, b: Datum) -> Datum:
    if operator in ("==", "!=", "^^"):
        may_agree, may_differ = _agreement(a, b)
        if operator == "==":
            return from_truth(may_agree, may_differ)
        return from_truth(may_differ, may_agree)
    if operator in ("<<", ">>"):
        base = a.type.base
        return result(base, integers.operate(operator, a.numbers, b.numbers, base), a.precision)
    (left, right), base, precision = alike([a, b])
    if operator in RELATIONS:
        return typed("bool", compare(RELATIONS[operator], left, right))
    if base in integers.RANGES:
        return result(base, integers.operate(operator, left, right, base), precision)
    if operator == "/":
        return result(base, quotient(left, right), precision)
    if operator == "*" and left.shape and right.shape and len(left.shape + right.shape) > 2:
        return result(base, left @ right, precision)
    numbers = left * right if operator == "*" else left + (right if operator == "+" else -right)
    return result(base, kept_exact(numbers, left, right), precision)


def quotient(a: Bounded, b: Bounded) -> Bounded:
    """Zero stays zero however coarse the reciprocal is, so its floor is in no doubt."""
    numbers = undefined_where(a / b, b.mid == 0)
    is_zero = (a.reach == 0) & np.isfinite(numbers.rad)
    return numbers.with_rad(np.where(is_zero, 0, numbers.rad)) if is_zero.any() else numbers


def kept_exact(numbers: Bounded, a: Bounded, b: Bounded) -> Bounded:
    """Sums and products are correctly rounded, so a float that counts, counts exactly."""
    is_exact = (a.rad == 0) & (b.rad == 0)
    if not is_exact.any():
        return numbers
    fits = np.zeros((1, 1), bool)
    for step, largest in _EXACT[numbers.precision.name]:
        # 0.3 + 0.7 is 1 only in this order: a third term could round either of them.
        is_on_steps = is_whole(a.mid / step) | is_whole(b.mid / step)
        is_on_steps = is_on_steps & is_whole(numbers.mid / step) & is_whole(numbers.mag / step)
        fits = fits | (is_on_steps & (numbers.mag <= largest))
    return numbers.with_rad(np.where(is_exact & fits, 0, numbers.rad))


def from_truth(may_be_true: Array, may_be_false: Array) -> Datum:
    is_open = may_be_true & may_be_false
    mid = np.broadcast_to(may_be_true, is_open.shape).astype(float)
    return typed(
        "bool", Bounded(mid, is_open.astype(float) if is_open.any() else None, kind=BOOLEAN)
    )


def _agreement(a: Datum, b: Datum) -> tuple[Array, Array]:
    """The cases in which two values of any type may be equal, and those in which they may not."""
    may_agree, may_differ = np.ones((1, 1), bool), np.zeros((1, 1), bool)
    for (_, own), (_, other) in zip(a.leaves(""), b.leaves(""), strict=True):
        equal, unequal = truth_of(Datum(BOOL, compare(np.equal, *alike([own, other])[0])))
        components = tuple(range(equal.ndim - 2))
        may_agree = may_agree & equal.all(components)
        may_differ = may_differ | unequal.any(components)
    return may_agree, may_differ
