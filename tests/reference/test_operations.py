"""Each operation's midpoint is its exact value, and its radius holds every allowed evaluation."""

import zlib
from functools import cache

import numpy as np
import pytest

from harness.bounds.algebra import (
    cofactors,
    cross,
    determinant,
    dot,
    envelope,
    inverse,
    normalize,
    sqrt,
)
from harness.bounds.bounded import Bounded
from harness.bounds.precision import HIGHP, MEDIUMP
from tests.reference.machines import Exact, Machine, machines, share_of_radius

S, V3, V4, M2, M3, M4 = (), (3,), (4,), (2, 2), (3, 3), (4, 4)


def affine(m):
    m = m.copy()
    m[3] = np.reshape([0, 0, 0, 1], (4, 1, 1))
    return m


# The operands' shapes, the reference, and the same on a machine.
OPERATIONS = {
    "add": ([S, S], lambda a, b: a + b, lambda m, a, b: m.add(a, b)),
    "subtract": ([V3, S], lambda a, b: a - b, lambda m, a, b: m.add(a, -b)),
    "multiply": ([S, V3], lambda a, b: a * b, lambda m, a, b: m.mul(a, b)),
    "divide": ([V3, S], lambda a, b: a / b, lambda m, a, b: m.div(a, b)),
    "constant": ([S], lambda a: 0.1 * a, lambda m, a: m.mul(m.load([[0.1]]), a)),
    "cube": ([S], lambda a: a**3, lambda m, a: m.mul(m.mul(a, a), a)),
    "sum of five": (
        [S] * 5,
        lambda a, b, c, d, e: a + b + c + d + e,
        lambda m, *terms: m.sum_of_products([(term, 1) for term in terms]),
    ),
    "dot plus a term": (
        [V3, V3, S],
        lambda a, b, c: a @ b + c,
        lambda m, a, b, c: m.sum_of_products([*zip(a, b, strict=True), (c, 1)]),
    ),
    "quotient of sums": (
        [S] * 4,
        lambda a, b, c, d: (a + b) / (c - d),
        lambda m, a, b, c, d: m.div(m.add(a, b), m.add(c, -d)),
    ),
    "dot": ([V4, V4], dot, lambda m, a, b: m.dot(a, b)),
    "cross": ([V3, V3], cross, lambda m, a, b: m.cross(a, b)),
    "matrix on vector": ([M4, V4], lambda a, v: a @ v, lambda m, a, v: m.matmul(a, v)),
    "vector on matrix": ([V3, M3], lambda v, a: v @ a, lambda m, v, a: m.matmul(v, a)),
    "chain": ([M3, M3, M3, V3], lambda a, b, c, v: a @ b @ c @ v, lambda m, *f: m.chain(*f)),
    "chain as written": (
        [M3, M3, V3],
        lambda a, b, v: a @ b @ v,
        lambda m, a, b, v: m.matmul(m.matmul(a, b), v),
    ),
    "chain from the right": (
        [M3, M3, M3, V3],
        lambda a, b, c, v: a @ (b @ (c @ v)),
        lambda m, *f: m.chain(*f),
    ),
    "sqrt": ([S], lambda a: sqrt(abs(a)), lambda m, a: m.sqrt(abs(a))),
    "length": ([V3], np.linalg.norm, lambda m, v: m.sqrt(m.dot(v, v))),
    "normalize": ([V4], normalize, lambda m, v: m.normalize(v)),
    "normalized cross": (
        [V3, V3],
        lambda a, b: normalize(cross(a, b)),
        lambda m, a, b: m.normalize(m.cross(a, b)),
    ),
    **{
        f"{function.__name__} {shape[0]}": (
            [shape],
            function,
            lambda m, a, name=function.__name__: getattr(m, name)(a),
        )
        for function in (determinant, cofactors, inverse)
        for shape in (M2, M3, M4)
    },
    "affine determinant": ([M4], determinant, lambda m, a: m.determinant(a)),
    "affine inverse": ([M4], inverse, lambda m, a: m.inverse(a)),
    "inverse of a product": (
        [M3, M3],
        lambda a, b: inverse(a @ b),
        lambda m, a, b: m.inverse(m.matmul(a, b)),
    ),
}

each_operation = pytest.mark.parametrize("name", OPERATIONS)
each_precision = pytest.mark.parametrize("precision", [HIGHP, MEDIUMP], ids=lambda p: p.name)


def operands(name, exponents=(-2, 2), draws=24, vertices=4):
    """Float32 values, with a size for each component. The first matrix is a uniform."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    arrays = []
    for index, shape in enumerate(OPERATIONS[name][0]):
        full = (
            *shape,
            draws,
            1 if index == 0 and name.startswith(("matrix", "chain")) else vertices,
        )
        # Just above a power of two, one rounding is the largest share of the value.
        values = (1 + rng.random(full) ** 4) * 2.0 ** rng.integers(*exponents, full)
        values[..., ::2, :] *= rng.choice([-1, 1], values[..., ::2, :].shape)
        arrays.append((affine(values) if "affine" in name else values).astype(np.float32))
    return arrays


def reference(name, arrays, precision=HIGHP):
    return OPERATIONS[name][1](*(Bounded.given(array, precision) for array in arrays))


def worst_shares(name, arrays, precision):
    bounded = reference(name, arrays, precision)
    results = (OPERATIONS[name][2](m, *map(m.load, arrays)) for m in machines(precision))
    return bounded, np.max([share_of_radius(result, bounded) for result in results], axis=0)


@cache
def on_ordinary_values(name, precision):
    return worst_shares(name, operands(name), precision)


@each_operation
def test_the_midpoint_is_the_exact_value(name):
    arrays, exact = operands(name, draws=3, vertices=2), Exact()
    bounded = reference(name, arrays)
    truth = OPERATIONS[name][2](exact, *map(exact.load, arrays))
    assert truth.shape == bounded.mid.shape
    # A millionth of a float32 radius leaves room for float64's rounding, and nothing else.
    allowed = bounded.rad * 1e-6
    assert (abs(exact.load(bounded.mid) - truth) <= allowed).all()
    assert (abs(exact.load(bounded.mid * (1 + 1e-9)) - truth) > allowed).any()


@each_precision
@each_operation
def test_every_evaluation_lands_inside(name, precision):
    bounded, shares = on_ordinary_values(name, precision)
    assert shares.max() <= 1
    assert np.isfinite(bounded.rad).mean() > 0.5


@each_precision
@each_operation
def test_a_smaller_radius_would_be_exceeded(name, precision):
    bounded, shares = on_ordinary_values(name, precision)
    if (name, precision) == ("cofactors 2", HIGHP):  # these only move entries
        assert bounded.rad.max() < 1e-30
    else:
        assert shares.max() > (1 / 10 if "inverse" in name else 1 / 5)


@each_operation
def test_a_value_skewed_by_5e_5_lands_outside(name):
    bounded, _ = on_ordinary_values(name, HIGHP)
    outside = share_of_radius(bounded.mid * (1 + 5e-5), bounded) > 1
    # The rest have lost that much to cancellation.
    assert outside[bounded.mid != 0].mean() > (1 / 3 if name == "inverse of a product" else 0.6)


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("precision", "exponents"),
    [(HIGHP, (-140, 12)), (MEDIUMP, (-17, 3)), (MEDIUMP, (-6, 9))],
    ids=["highp underflow", "mediump underflow", "mediump overflow"],
)
@each_operation
def test_at_the_ends_of_the_range(name, precision, exponents):
    if precision is HIGHP and name.startswith("chain"):
        name = "chain as written"  # at highp, underflow is bounded for the written grouping alone
    arrays = operands(name, exponents, draws=100)
    bounded, shares = worst_shares(name, arrays, precision)
    fits = np.abs(bounded.mid) < HIGHP.largest  # where float32 overflows, the shader does fail
    assert shares[fits].max() <= 1
    assert shares[fits].max() > 0 or name == "inverse 4"


def test_a_mediump_chain_allows_for_the_range_of_other_groupings():
    def chain(*sizes):
        arrays = [np.eye(2, dtype=np.float32)[..., None, None] * size for size in sizes]
        a, b, c = (Bounded.given(array, MEDIUMP) for array in arrays)
        machine = Machine(MEDIUMP, flush=True)
        regrouped = machine.matmul(arrays[0], machine.matmul(*arrays[1:]))
        # Taking a product whole, as settled() does, hides its factors.
        return [share_of_radius(regrouped, ab @ c).max() for ab in (a @ b, (a @ b).settled())]

    for sizes in [(2**10, 2**-8, 2**-8), (2**-8, 2**9, 2**9)]:
        with_factors, without = chain(*sizes)
        assert with_factors <= 1 < without


@each_precision
def test_a_flushed_result_needs_the_allowance_for_flushing(precision):
    factor = np.full((1, 1), precision.tiny**0.5 * 0.75, np.float32)
    machine = Machine(precision, flush=True)
    flushed = machine.mul(machine.load(factor), machine.load(factor))
    for tiny, inside in [(precision.tiny, True), (0, False)]:
        x = Bounded.given(factor, precision._replace(tiny=tiny))
        assert (share_of_radius(flushed, x * x) <= 1).all() == inside


def scalar(value, precision=HIGHP):
    return Bounded.given(np.full((1, 1), value, np.float32), precision)


def test_a_denormal_input_or_constant_may_be_read_as_zero():
    for product in (scalar(2**-130) * 2**100, scalar(2**100) * 2**-130):
        assert product.mid == 2**-30
        assert 2**-30 <= product.rad < 2**-25
    assert (scalar(2**-126) * 2**100).rad < 2**-48


def test_what_may_be_undefined_has_no_bound():
    almost_zero = scalar(1) - (1 - 2**-24)
    assert almost_zero.mid > 0
    assert (1 / almost_zero).rad == np.inf
    assert sqrt(almost_zero).rad == np.inf
    assert (normalize(almost_zero * [1, 2, 3]).rad == np.inf).all()
    assert (inverse(scalar(1) * [[1, 1], [1, 1 + 2**-23]]).rad == np.inf).all()
    assert (scalar(2**127) / 2**127).rad == np.inf  # the reciprocal is a denormal
    assert (scalar(200, MEDIUMP) * 200).rad == np.inf
    assert (scalar(100, MEDIUMP) * 100).rad < 100


def test_an_envelope_holds_each_of_its_ways_and_ignores_undefined_ones():
    def way(mid, rad):
        return Bounded(np.full((1, 1), mid), np.full((1, 1), rad))

    joined = envelope([way(1.0, 0.25), way(1.5, 0.125), way(np.nan, np.inf)])
    assert (joined.mid, joined.rad) == (1, 0.625)
    assert envelope([way(1.0, 0.25), way(1.0, np.inf)]).rad == np.inf
