"""The emulation is what the bounds are tested with, so it is first held to exact fractions."""

from fractions import Fraction

import numpy as np
import pytest

from harness.bounds.precision import HIGHP, MEDIUMP
from tests.reference.machines import Exact, Machine, machines

TYPES = {HIGHP: np.float32, MEDIUMP: np.float16}
exact = Exact()
pytestmark = pytest.mark.parametrize("precision", TYPES, ids=lambda p: p.name)


def operands(precision, spread):
    rng = np.random.default_rng(0)
    values = rng.uniform(1, 2, (3, 100)) * 2.0 ** rng.integers(-spread, spread, (3, 100))
    return (values * rng.choice([-1, 1], (3, 100))).astype(TYPES[precision]).astype(float)


def test_rounding_to_nearest_is_numpys(precision):
    a, b, _ = operands(precision, 12 if precision.narrow else 80)
    machine, kind = Machine(precision), TYPES[precision]
    assert np.array_equal(machine.add(a, b), a.astype(kind) + b.astype(kind))
    assert np.array_equal(machine.mul(a, b), a.astype(kind) * b.astype(kind))


def test_directed_rounding_gives_the_two_neighbours_of_the_exact_result(precision):
    a, b, c = operands(precision, 6 if precision.narrow else 40)
    x, y, z = exact.load([a, b, c])
    kind = TYPES[precision]
    for operation, truth in [
        (lambda m: m.add(a, b), x + y),
        (lambda m: m.mul(a, b), x * y),
        (lambda m: m.add(a * b, c), x * y + z),
    ]:
        low, high = (operation(Machine(precision, way)) for way in ("down", "up"))
        assert ((exact.load(low) <= truth) & (truth <= exact.load(high))).all()
        inexact = exact.load(low) != truth
        assert inexact.any()
        assert np.array_equal(high, np.where(inexact, np.nextafter(low.astype(kind), np.inf), low))


def test_inversesqrt_uses_its_two_ulps_and_no_more(precision):
    x = np.abs(operands(precision, 6)[0])
    truth = exact.inversesqrt(exact.load(x))
    ulp = exact.load(np.spacing(Machine(precision, "down").load(truth).astype(TYPES[precision])))
    worst = max(
        (abs(exact.load(m.inversesqrt(x)) - truth) / ulp).max() for m in machines(precision)
    )
    assert Fraction(19, 10) < worst <= 2


def test_denormals_are_flushed_only_on_request(precision):
    smallest, half = np.array([precision.tiny]), np.array([0.5])
    assert Machine(precision).mul(smallest, half) == precision.tiny / 2
    assert Machine(precision, flush=True).mul(smallest, half) == 0
