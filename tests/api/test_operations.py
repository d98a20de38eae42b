"""Each operation's bound holds on real drivers and round the exact value, and no more than that."""

import operator
from decimal import Decimal, getcontext
from fractions import Fraction
from functools import partial
from math import ceil, factorial, floor, trunc

import numpy as np
import pytest

import harness
from harness.bounds.bounded import Bounded

getcontext().prec = 60
ANY, POSITIVE, UNIT = (-8, 8), (1e-6, 1e4), (-1, 1)


def sin(x):
    return sum((-1) ** k * x ** (2 * k + 1) / factorial(2 * k + 1) for k in range(60))


def atan(x):
    """Halving the angle twice makes the series converge fast."""
    for _ in range(2):
        x /= 1 + (1 + x * x).sqrt()
    return 4 * sum((-1) ** k * x ** (2 * k + 1) / (2 * k + 1) for k in range(60))


PI, LN2 = 4 * atan(Decimal(1)), Decimal(2).ln()


def cos(x):
    return sin(PI / 2 - x)


def atan2(y, x):
    return 2 * atan(y / ((x * x + y * y).sqrt() + x))


def exactly(relation):
    return lambda *values: Decimal(relation(*values))


# The GLSL, the reference, the same in 60-digit decimals, and the range of each operand.
OPERATIONS = {
    "exp(x)": (np.exp, Decimal.exp, (-40, 40)),
    "exp2(x)": (np.exp2, lambda x: 2**x, (-60, 60)),
    "log(x)": (np.log, Decimal.ln, POSITIVE),
    "log(x) ": (np.log, Decimal.ln, (0.25, 3)),
    "log2(x)": (np.log2, lambda x: x.ln() / LN2, POSITIVE),
    "log2(x) ": (np.log2, lambda x: x.ln() / LN2, (0.25, 3)),
    "log(x) / log(10.0)": (np.log10, Decimal.log10, POSITIVE),
    "pow(x, y)": (np.power, operator.pow, (0, 4), (0.1, 6)),
    "pow(x, y) ": (np.power, operator.pow, POSITIVE, (-3, 3)),
    "pow(x, 5.0)": (lambda x: x**5.0, lambda x: x**5, (0, 2)),
    "1.0 / (x * x * x)": (lambda x: x**-3, lambda x: x**-3, (-4, -0.1)),
    "pow(x, 1.0 / 3.0)": (np.cbrt, lambda x: x ** (Decimal(1) / 3), POSITIVE),
    "sin(x)": (np.sin, sin, ANY),
    "cos(x)": (np.cos, cos, ANY),
    "sin(x) ": (np.sin, lambda x: sin(x % (2 * PI)), (-2000, 2000)),
    "cos(x) ": (np.cos, lambda x: cos(x % (2 * PI)), (-2000, 2000)),
    "tan(x)": (np.tan, lambda x: sin(x) / cos(x), (-1.4, 1.4)),
    "asin(x)": (np.arcsin, lambda x: 2 * atan(x / (1 + (1 - x * x).sqrt())), UNIT),
    "acos(x)": (np.arccos, lambda x: PI / 2 - 2 * atan(x / (1 + (1 - x * x).sqrt())), UNIT),
    "atan(x)": (np.arctan, atan, ANY),
    "atan(x, y)": (np.arctan2, atan2, ANY, (0.01, 8)),
    "atan(x, y) ": (np.arctan2, atan2, (0.01, 8), ANY),
    "sinh(x)": (np.sinh, lambda x: (x.exp() - (-x).exp()) / 2, ANY),
    "cosh(x)": (np.cosh, lambda x: (x.exp() + (-x).exp()) / 2, ANY),
    "tanh(x)": (np.tanh, lambda x: 1 - 2 / ((2 * x).exp() + 1), ANY),
    "asinh(x)": (np.arcsinh, lambda x: (x + (x * x + 1).sqrt()).ln(), ANY),
    "acosh(x)": (np.arccosh, lambda x: (x + (x * x - 1).sqrt()).ln(), (1.01, 50)),
    "atanh(x)": (np.arctanh, lambda x: ((1 + x) / (1 - x)).ln() / 2, (-0.99, 0.99)),
    "radians(x)": (np.radians, lambda x: x * PI / 180, ANY),
    "degrees(x)": (np.degrees, lambda x: x * 180 / PI, ANY),
    "length(vec2(x, y))": (np.hypot, lambda x, y: (x * x + y * y).sqrt(), ANY, ANY),
    "min(x, y)": (np.minimum, min, ANY, ANY),
    "max(x, y)": (np.maximum, max, ANY, ANY),
    "clamp(x, -1.0, y)": (
        lambda x, y: np.clip(x, -1, y),
        lambda x, y: min(max(x, Decimal(-1)), y),
        ANY,
        (0, 4),
    ),
    "sign(x)": (np.sign, exactly(lambda x: (x > 0) - (x < 0)), ANY),
    "floor(x)": (np.floor, exactly(floor), ANY),
    "ceil(x)": (np.ceil, exactly(ceil), ANY),
    "trunc(x)": (np.trunc, exactly(trunc), ANY),
    "round(x)": (np.round, exactly(round), ANY),
    "mod(x, y)": (np.mod, lambda x, y: x - y * floor(Fraction(x) / Fraction(y)), ANY, (0.5, 3)),
    "float(x < y)": (np.less, exactly(operator.lt), ANY, ANY),
    "float(x >= y)": (np.greater_equal, exactly(operator.ge), ANY, ANY),
    "float(x == floor(x))": (lambda x: x == np.floor(x), exactly(lambda x: x % 1 == 0), ANY),
    "x > y ? x : -y": (
        lambda x, y: np.where(x > y, x, -y),
        lambda x, y: x if x > y else -y,
        ANY,
        ANY,
    ),
}
each_operation = pytest.mark.parametrize("code", OPERATIONS)
# One function holds them all, so that each driver compiles once.
LIBRARY = "float f(int which, float x, float y) { float r;\n"
LIBRARY += "".join(f"if (which == {i}) r = {code};\n" for i, code in enumerate(OPERATIONS))
LIBRARY += "return r; }"


def operands(code, count):
    ranges = OPERATIONS[code][2:]
    rng = np.random.default_rng(0)
    columns = [harness.samples("float", count, low=low, high=high) for low, high in ranges]
    return [rng.permutation(column) for column in columns]


def of_operands(reference, count, which, x, y):
    return reference(*(x, y)[:count])


@pytest.mark.filterwarnings("ignore:.*went unchecked")
def test_every_bound_holds_on_a_driver(driver):
    f, failures = harness.function(LIBRARY, "f", driver=driver), []
    for which, (code, (reference, *_)) in enumerate(OPERATIONS.items()):
        values = operands(code, 2000)
        if driver == "webgl" and code.startswith("atan(x, y)"):
            values[0] += 0  # SwiftShader gives π for atan(-0.0, 1.0), which verify rightly fails
        try:
            f.verify(partial(of_operands, reference, len(values)), which, values[0], values[-1])
        except AssertionError as error:
            failures.append(f"{code}: {error}")
    assert not failures, "\n".join(failures)


@each_operation
@np.errstate(all="ignore")
def test_the_midpoint_is_exact_and_the_radius_holds_what_the_operands_may_be(code):
    reference, exact, *_ = OPERATIONS[code]
    columns = [column.astype(np.float64) for column in operands(code, 40)]
    own = reference(*(Bounded(column[None]) for column in columns))
    # Far more than any function's own error, so that only the right slope can cover it.
    radii = [np.abs(column) * 2**-7 / (1 + np.abs(column)) for column in columns]
    wide = reference(*(Bounded(c[None], r[None]) for c, r in zip(columns, radii, strict=True)))
    assert np.isfinite(wide.rad).mean() > 0.7
    for row in range(40):
        mid = Decimal(own.mid[0, row])
        truth = exact(*(Decimal(column[row]) for column in columns))
        assert abs(truth - mid) <= Decimal(own.rad[0, row]) / 10**6
        for signs in np.ndindex(*[2] * len(columns)) if np.isfinite(wide.rad[0, row]) else ():
            moved = [
                c[row] + (-1) ** s * r[row] for c, r, s in zip(columns, radii, signs, strict=True)
            ]
            assert abs(exact(*map(Decimal, moved)) - mid) <= Decimal(wide.rad[0, row] * (1 + 1e-9))


@each_operation
@np.errstate(all="ignore")
def test_a_skewed_value_lands_outside(code):
    value = OPERATIONS[code][0](*(Bounded.given(column[None]) for column in operands(code, 200)))
    is_trigonometry = code.startswith(("sin(", "cos(", "tan(", "asin(", "acos(", "atan("))
    skew = 1e-2 if is_trigonometry else 5e-5
    assert (np.abs(value.mid * skew) > value.rad)[value.mid != 0].mean() > 0.6
