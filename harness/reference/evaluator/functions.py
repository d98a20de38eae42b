"""GLSL's built-in functions of floats, each by the formula that the specification gives it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...bounds import algebra, branches, elementary
from ...bounds.bounded import REAL, Bounded
from ...bounds.precision import SQRT
from ...glsl.types import numeric
from .data import Datum, either, rearranged, truth_of, typed, undefined_where
from .integers import RANGES
from .operators import RELATIONS, alike, from_truth, kept_exact, quotient, result


class Domain(NamedTuple):
    """Where a function is undefined."""

    is_outside: Callable[..., Array]  # for certain, given the arguments
    what: str


def _most(x: Bounded) -> Array:
    return np.asarray(x.mid + x.rad)


def _least(x: Bounded) -> Array:
    return np.asarray(x.mid - x.rad)


_NEGATIVE = Domain(lambda x, *rest: _most(x) < 0, "a negative number")
_BEYOND_ONE = Domain(lambda x: _least(abs(x)) > 1, "a number beyond ±1")
DOMAINS = {
    **dict.fromkeys(("sqrt", "inversesqrt", "log", "log2"), _NEGATIVE),
    **dict.fromkeys(("asin", "acos", "atanh"), _BEYOND_ONE),
    "pow": _NEGATIVE._replace(what="a negative base"),
    "acosh": Domain(lambda x: _most(x) < 1, "a number below 1"),
    "smoothstep": Domain(lambda a, b, x: _least(a) > _most(b), "its edges in falling order"),
    "clamp": Domain(lambda x, a, b: _least(a) > _most(b), "its limits in falling order"),
}


def _whole(step: Callable[[Array], Array], x: Bounded) -> Bounded:
    rounded = branches.to_whole(step, x)
    return Bounded(rounded.mid, rounded.rad, rounded.precision, kind=REAL)


def _fract(x: Bounded) -> Bounded:
    floor = _whole(np.floor, x)
    fraction = kept_exact(x.settled() - floor, x, floor).settled()
    # However wide the argument's range is, the result lies between 0 and 1.
    is_wide = (fraction.rad > 0.5) & np.isfinite(x.rad)
    mid, rad = np.where(is_wide, 0.5, fraction.mid), np.where(is_wide, 0.5, fraction.rad)
    return Bounded(mid, rad, x.precision)


def _mod(x: Bounded, y: Bounded) -> Bounded:
    floor = _whole(np.floor, quotient(x, y))
    product = kept_exact(y * floor, y, floor)
    return kept_exact(x - product, x, product)


def _mix(x: Bounded, y: Bounded, share: Bounded) -> Bounded:
    """Drivers use both forms."""
    return algebra.envelope([x * (1 - share) + y * share, x + (y - x) * share])


def _step(edge: Bounded, x: Bounded) -> Bounded:
    passed = branches.compare(np.greater_equal, x, edge)
    return Bounded(passed.mid, passed.rad, passed.precision)


def _smoothstep(start: Bounded, end: Bounded, x: Bounded) -> Bounded:
    share = branches.clip((x - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


def _length(v: Bounded) -> Bounded:
    """A sum of squares is never negative, however near zero it is."""
    if not v.shape:
        v = v.moved(lambda array: array[None])
    square, precision = v.settled() @ v.settled(), v.precision
    mid, highest = np.sqrt(square.mid), np.sqrt(_most(square))
    rad = np.maximum(mid - np.sqrt(np.maximum(_least(square), 0)), highest - mid)
    return Bounded(mid, rad + precision.error(SQRT) * highest + precision.tiny, precision)


def _dot(a: Bounded, b: Bounded) -> Bounded:
    return a @ b if a.shape else a * b


def _normalize(v: Bounded) -> Bounded:
    return algebra.normalize(v) if v.shape else v / _length(v)


def _faceforward(normal: Bounded, incident: Bounded, reference: Bounded) -> Bounded:
    faces = branches.compare(np.less, _dot(reference, incident), 0)
    return branches.where(faces, normal, -normal)


def _refract(incident: Bounded, normal: Bounded, ratio: Bounded) -> Bounded:
    cosine = _dot(normal, incident)
    square = 1 - ratio * ratio * (1 - cosine * cosine)
    bent = ratio * incident - (ratio * cosine + algebra.sqrt(square)) * normal
    return branches.where(branches.compare(np.less, square, 0), np.zeros(incident.shape), bent)


def _power(base: Bounded, exponent: Bounded) -> Bounded:
    is_undefined = (_least(base) < 0) & (base.mid != 0) | ((base.mid == 0) & (exponent.mid <= 0))
    return undefined_where(elementary.power(base, exponent), is_undefined)


def _ldexp(x: Bounded, exponent: Bounded) -> Bounded:
    return x * Bounded(2**exponent.mid, np.where(exponent.rad == 0, 0, np.inf), x.precision)


def _outer_product(column: Bounded, row: Bounded) -> Bounded:
    return column.moved(lambda array: array[:, None]) * row.moved(lambda array: array[None])


FORMULAS: dict[str, Callable[..., Bounded]] = {
    "radians": lambda x: x * (np.pi / 180),
    "degrees": lambda x: x * (180 / np.pi),
    **{name: getattr(elementary, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{n}": getattr(elementary, f"arc{n}") for n in ("sin", "cos", "sinh", "cosh", "tanh")},
    "atan": lambda y, x=None: elementary.arctan(y) if x is None else elementary.arctan2(y, x),
    **{name: getattr(elementary, name) for name in ("exp", "exp2", "log", "log2")},
    "pow": _power,
    "sqrt": algebra.sqrt,
    "inversesqrt": lambda x: 1 / algebra.sqrt(x),
    "floor": partial(_whole, np.floor),
    "ceil": partial(_whole, np.ceil),
    "trunc": partial(_whole, np.trunc),
    "round": partial(_whole, np.rint),
    "roundEven": partial(_whole, np.rint),
    "fract": _fract,
    "mod": _mod,
    "mix": _mix,
    "step": _step,
    "smoothstep": _smoothstep,
    "fma": lambda a, b, c: a * b + c,
    "ldexp": _ldexp,
    "length": _length,
    "distance": lambda a, b: _length(a - b),
    "dot": _dot,
    "cross": algebra.cross,
    "normalize": _normalize,
    "faceforward": _faceforward,
    "reflect": lambda incident, normal: incident - 2 * _dot(normal, incident) * normal,
    "refract": _refract,
    "matrixCompMult": lambda a, b: a * b,
    "outerProduct": _outer_product,
    "determinant": algebra.determinant,
    "inverse": algebra.inverse,
}
# These take whole numbers too, and then give them.
_CHOICES: dict[str, Callable[..., Bounded]] = {
    "abs": abs,
    "sign": branches.sign,
    "min": branches.minimum,
    "max": branches.maximum,
    "clamp": branches.clip,
}
_COMPARISONS = {"lessThan": "<", "greaterThan": ">", "equal": "==", "notEqual": "!="}
_COMPARISONS |= {"lessThanEqual": "<=", "greaterThanEqual": ">="}


def outside_domain(name: str, arguments: Sequence[Datum]) -> Array:
    """The cases, with any axes of components before them, in which a call is undefined."""
    if name not in DOMAINS:
        return np.zeros((1, 1), bool)
    return DOMAINS[name].is_outside(*(each.numbers for each in arguments))


def call(name: str, arguments: Sequence[Datum]) -> Datum | None:
    """None if it is none of these functions."""
    first, last = arguments[0], arguments[-1]
    if name == "mix" and last.type.base == "bool":
        return either(arguments[1], first, *truth_of(last))
    if name in FORMULAS or name in _CHOICES:
        operands, base, precision = alike(arguments, "float" if name in FORMULAS else "int")
        numbers = (FORMULAS.get(name) or _CHOICES[name])(*operands)
        numbers = undefined_where(numbers, outside_domain(name, arguments) | np.isnan(numbers.mid))
        if name == "abs" and base == "int":  # that of the lowest integer does not fit
            numbers = undefined_where(numbers, numbers.mid > RANGES[base][1])
        return result(base, numbers, precision)
    if name in _COMPARISONS:
        return typed("bool", branches.compare(RELATIONS[_COMPARISONS[name]], *alike(arguments)[0]))
    if name == "transpose":
        kind = numeric(first.type.base, first.type.columns, first.type.rows)
        return rearranged(kind, lambda array: array.swapaxes(0, 1), first)
    return _of_truths(name, first)


def _of_truths(name: str, x: Datum) -> Datum | None:
    if name in ("isnan", "isinf"):
        # GLSL need not make NaN or infinity, so of a number with no bound nothing is known.
        return from_truth(~np.isfinite(x.numbers.rad), np.ones(x.numbers.mid.shape, bool))
    true, false = truth_of(x)
    match name:
        case "not":
            return from_truth(false, true)
        case "any":
            return from_truth(true.max(axis=0), false.min(axis=0))
        case "all":
            return from_truth(true.min(axis=0), false.max(axis=0))
    return None
