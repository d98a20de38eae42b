"""Exponentials, logarithms, powers and trigonometry on Bounded values.

GLSL's precision table bounds the first three. It says nothing of trigonometry, so those bounds
are Vulkan's ("Precision and Operation of SPIR-V Instructions").
"""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from .algebra import CONSTANTS, sqrt
from .bounded import Bounded, Operand
from .branches import alike
from .paths import choose_sides
from .precision import SQRT, Precision

# x / 2π, with its constant, and the way back to an angle, with its own.
_RANGE_REDUCTION = 4


def exp(x: Operand) -> Bounded:
    return _exponential(np.exp, CONSTANTS.lift(x))


def exp2(x: Operand) -> Bounded:
    return _exponential(np.exp2, CONSTANTS.lift(x))


def log(x: Operand) -> Bounded:
    return _logarithm(np.log, CONSTANTS.lift(x))


def log2(x: Operand) -> Bounded:
    return _logarithm(np.log2, CONSTANTS.lift(x))


def power(base: Operand, exponent: Operand) -> Bounded:
    """As exp2(y · log2 x). A whole exponent may be a product instead, even of a negative base."""
    x, y = alike(base, exponent)
    size, precision = abs(x), x.precision
    mid = np.power(x.mid, y.mid)
    rad = exp2(y.settled() * log2(size)).rad
    # The logarithm has no bound where the base may be zero, but the power still lies below this.
    most = np.maximum(size.mid + size.rad, precision.tiny)
    ceiling = exp2(y.settled() * log2(Bounded(most, None, precision)))
    near_zero = (size.mid - size.rad < precision.tiny) & (y.mid > y.rad)
    rad = np.where(near_zero, ceiling.mid + ceiling.rad, rad)
    whole = (y.mid % 1 == 0) & (y.doubt == 0)
    product = precision.error(1) * (np.abs(y.mid) + 3) * (np.abs(mid) + rad)
    rad = np.where(whole, np.maximum(rad, product), np.where(x.mid >= x.rad, rad, np.inf))
    return _result(mid, rad, precision)


def sin(x: Operand) -> Bounded:
    x = CONSTANTS.lift(x)
    return _wave(np.sin(x.mid), np.cos(x.mid), x)


def cos(x: Operand) -> Bounded:
    x = CONSTANTS.lift(x)
    return _wave(np.cos(x.mid), np.sin(x.mid), x)


def tan(x: Bounded) -> Bounded:
    return _inherited(np.tan(x.mid), sin(x) / cos(x))


def arctan(x: Bounded) -> Bounded:
    return _angle(np.arctan(x.mid), _spread(np.arctan, x), x.precision)


def arctan2(y: Bounded, x: Bounded) -> Bounded:
    """Undefined at the origin. On the negative x axis, π and −π are both right."""
    y, x = alike(y, x)
    length, slack = np.hypot(x.mid, y.mid), np.hypot(x.rad, y.rad)
    # Each error turns the point only by its part that is perpendicular to the radius.
    turn = (np.abs(x.mid) * y.rad + np.abs(y.mid) * x.rad) / (length * (length - slack))
    mid = np.where(length > 0, np.arctan2(y.mid, x.mid), np.nan)
    # GLSL need not tell the two zeros apart, so even an exact zero may fall on either side.
    on_cut = (x.mid < 0) & (np.abs(y.mid) <= y.rad + y.precision.tiny * (1 + length))
    flipped, blurred = choose_sides(on_cut)
    mid = np.where(flipped, mid - np.copysign(2 * np.pi, mid), mid)
    return _angle(mid, np.where(length > slack, turn, np.inf) + 2 * np.pi * blurred, y.precision)


def arcsin(x: Bounded) -> Bounded:
    """Vulkan's bound is relative. Mesa takes π/2 − acos |x|, which keeps the error of that."""
    direct = _arc(np.arcsin, x)
    return direct.with_rad(np.maximum(direct.rad, (np.pi / 2 - arccos(abs(x))).rad))


def arccos(x: Bounded) -> Bounded:
    return _arc(np.arccos, x)


def sinh(x: Bounded) -> Bounded:
    return _inherited(np.sinh(x.mid), (exp(x) - exp(-x)) * 0.5)


def cosh(x: Bounded) -> Bounded:
    return _inherited(np.cosh(x.mid), (exp(x) + exp(-x)) * 0.5)


def tanh(x: Bounded) -> Bounded:
    return _inherited(np.tanh(x.mid), sinh(x) / cosh(x))


def arcsinh(x: Bounded) -> Bounded:
    return _inherited(np.arcsinh(x.mid), log(x + sqrt(x * x + 1)))


def arccosh(x: Bounded) -> Bounded:
    return _inherited(np.arccosh(x.mid), log(x + sqrt(x * x - 1)))


def arctanh(x: Bounded) -> Bounded:
    return _inherited(np.arctanh(x.mid), log((1 + x) / (1 - x)) * 0.5)


def _exponential(function: Callable[[Array], Array], x: Bounded) -> Bounded:
    """3 + 2|x| ULP."""
    mid, spread = function(x.mid), _spread(function, x)
    ulps = 3 + 2 * (np.abs(x.mid) + x.rad)
    return _result(mid, spread + ulps * x.precision.ulp * (mid + spread), x.precision)


def _logarithm(function: Callable[[Array], Array], x: Bounded) -> Bounded:
    """3 ULP, but an absolute error between 0.5 and 2."""
    mid, spread, precision = function(x.mid), _spread(function, x), x.precision
    near_one = (x.mid + x.rad >= 0.5) & (x.mid - x.rad <= 2)
    absolute = near_one * (2**-7 if precision.narrow else 2**-21)
    own = np.maximum(precision.error(3) * (np.abs(mid) + spread), absolute)
    return _result(mid, np.where(x.mid - x.rad >= precision.tiny, spread + own, np.inf), precision)


def _wave(mid: Array, slope: Array, x: Bounded) -> Bounded:
    """An absolute error from −π to π. Beyond, the angle is also rounded on its way there."""
    size = np.abs(x.mid) + x.rad
    shift = x.rad + np.where(size > np.pi, x.precision.error(_RANGE_REDUCTION) * size, 0)
    rad = np.abs(slope) * shift + shift**2 / 2 + _wave_error(x.precision)
    return _result(mid, np.where(shift < 1, rad, np.inf), x.precision)


def _wave_error(precision: Precision) -> float:
    return 2**-7 if precision.narrow else 2**-11


def _angle(mid: Array, spread: Array, precision: Precision) -> Bounded:
    """An arctangent: 4096 ULP, or 5 at half precision."""
    own = (5 if precision.narrow else 4096) * precision.ulp * (np.abs(mid) + spread)
    return _result(mid, spread + own, precision)


def _arc(function: Callable[[Array], Array], x: Bounded) -> Bounded:
    """As the arctangent of x and sqrt(1 − x²)."""
    square = 1 - x.settled() * x.settled()
    # Rounding cannot take the square of a number up to 1 above 1, so the root is defined.
    root = np.sqrt(np.abs(square.mid))
    low, high = (np.sqrt(np.maximum(square.mid + side * square.rad, 0)) for side in (-1, 1))
    slack = np.maximum(root - low, high - root) + x.precision.error(SQRT) * high
    turn = (root * x.rad + np.abs(x.mid) * slack) / (1 - np.hypot(x.rad, slack))
    defined = (np.abs(x.mid) + x.rad <= 1) & (turn >= 0)
    return _angle(function(x.mid), np.where(defined, turn, np.inf), x.precision)


def _spread(function: Callable[[Array], Array], x: Bounded) -> Array:
    """How far a monotonic function moves over the range of its argument."""
    mid = function(x.mid)
    below, above = function(x.mid - x.rad), function(x.mid + x.rad)
    return np.asarray(np.maximum(np.abs(below - mid), np.abs(above - mid)))


def _inherited(mid: Array, formula: Bounded) -> Bounded:
    """The true value, with the radius of the formula that defines the function."""
    return _result(mid, formula.rad, formula.precision)


def _result(mid: Array, rad: Array, precision: Precision) -> Bounded:
    """A result may be flushed to zero, and has no bound where it may overflow."""
    in_range = np.abs(mid) + rad < precision.largest
    return Bounded(mid, np.where(in_range, rad + precision.tiny, np.inf), precision)
