"""Bounded as users meet it in their own reference functions."""

import math

import numpy as np
import pytest

import harness
from harness.bounds.bounded import Bounded
from harness.bounds.precision import HIGHP, MEDIUMP

DRAWS, VERTICES = 3, 4  # equal to the sizes of vectors, so that a mixed-up axis raises nothing
K = np.array([[2, 1, 0.5], [0.25, 3, 1], [-1, 0.1, 2]])


def values(precision=HIGHP):
    """A uniform matrix, two vectors and a scalar: as arrays, and as Bounded."""
    rng = np.random.default_rng(0)
    shapes = [(3, 3, DRAWS, 1), (3, DRAWS, VERTICES), (3, DRAWS, VERTICES), (DRAWS, VERTICES)]
    arrays = [rng.uniform(0.5, 2, shape).astype(np.float32) for shape in shapes]
    return arrays, [Bounded.given(array, precision) for array in arrays]


AS_IN_NUMPY = {
    "operators": lambda m, u, v, s: -(u + v) * s / (1 - v**2) - 2 / u,
    "constants on the left": lambda m, u, v, s: K[0] - K @ u + np.float32(2) * v + K[1] / s,
    "constants on the right": lambda m, u, v, s: u @ K + (1, 2, 3),
    "a list on the left": lambda m, u, v, s: K.tolist() @ u,
    "a numpy exponent": lambda m, u, v, s: s ** np.int64(3),
    "ufuncs": lambda m, u, v, s: np.divide(np.add(u, 1), np.multiply(np.subtract(v, 3), s)),
    "unary ufuncs": lambda m, u, v, s: np.sqrt(np.abs(np.negative(np.square(u)))),
    "products": lambda m, u, v, s: np.dot(np.matmul(m, u), np.cross(v, K[0])),
    "transpose": lambda m, u, v, s: np.transpose(m) @ m.T @ u.T,
    "det and inv": lambda m, u, v, s: np.linalg.inv(m) * np.linalg.det(m),
    "norm": lambda m, u, v, s: u / np.linalg.norm(u, axis=-1, keepdims=True),
    "sum": lambda m, u, v, s: np.sum(u) - np.sum(v, axis=0),
    "rows and columns": lambda m, u, v, s: m[0] + m[:, 2] * m[1, 2] + m[..., 0],
    "slices": lambda m, u, v, s: m[:2, 1:] @ u[::-1][[0, 2]],
    "outer product": lambda m, u, v, s: u[:, None] * v,
    "unpacking": lambda m, u, v, s: np.stack([*u, s, len(v)]),
    "stacked rows": lambda m, u, v, s: np.stack([u, v, m[0]]),
    "stacked columns": lambda m, u, v, s: np.stack([u, v, m[0]], axis=-1),
    "nested lists": lambda m, u, v, s: u[:2] @ [[s, 1], [0, -s]],
    "append": lambda m, u, v, s: np.append(u, 1),
    "concatenate": lambda m, u, v, s: np.concatenate([u[:2], [s, 1]]),
    "hstack": lambda m, u, v, s: np.hstack([s, v]),
    "arrays": lambda m, u, v, s: np.array([[s, 1], [0, u[0]]]) @ v[:2] + np.array([s, s]),
    "functions of an array": lambda m, u, v, s: v * np.sin(np.array([s, u[0], u[1]])),
    "other joins": lambda m, u, v, s: np.column_stack([u, v]) @ np.vstack([u, v]) + np.outer(u, v),
    "diagonals": lambda m, u, v, s: np.diag(u) @ np.diag(m) * np.trace(m) + np.ones_like(u),
    "methods": lambda m, u, v, s: u.sum() + u.max() - v.min() + u.dot(v) + u.prod() * v.mean(),
    "where": lambda m, u, v, s: np.where((u > v) & ~(s <= 1) | (u < 0.7) ^ (v >= 1), u, -s),
    "a comparison as a number": lambda m, u, v, s: (u > 1) * 2.0 - np.any(v > 1.8) + (u > 1).all(),
    "limits": lambda m, u, v, s: np.clip(u, 0.8, s) + np.minimum(u, v).clip(min=1) + np.sign(u - v),
    "whole parts": lambda m, u, v, s: np.floor(3 * u) + np.ceil(v) + np.round(s) + np.trunc(-u),
    "remainders": lambda m, u, v, s: u % 0.3 + np.fmod(-v, s) + u // 0.3 + 5 % s,
    "powers": lambda m, u, v, s: u**v + 2**s + s**-2 + np.power(-u, 3) + u**0.5 + np.cbrt(-s),
    "logarithms": lambda m, u, v, s: np.log(u) + np.log2(v) + np.log10(s) + np.exp(u) + np.exp2(v),
    "angles": lambda m, u, v, s: np.arctan2(u, -v) + np.radians(s) + np.degrees(np.hypot(u, v)),
    "bits": lambda m, u, v, s: ((99 * u).astype(int) << 4 | 9) >> 1 & 0xFF000FF0 ^ 5,
    "an index": lambda m, u, v, s: m[np.argmax(u)] + m[:, np.argmin(v)] + m[s.astype(int), 2],
    "two indices": lambda m, u, v, s: m[np.argmax(u), np.argmax(v)],
    "a vector of indices": lambda m, u, v, s: m[u.astype(int)] + m[..., v.astype(int)],
}


@pytest.mark.parametrize("precision", [HIGHP, MEDIUMP], ids=lambda p: p.name)
@pytest.mark.parametrize("name", AS_IN_NUMPY)
def test_a_formula_means_what_it_means_on_one_vertex(name, precision):
    arrays, bounded = values(precision)
    result = AS_IN_NUMPY[name](*bounded)
    assert result.precision is precision
    for draw, vertex in np.ndindex(DRAWS, VERTICES):
        plain = AS_IN_NUMPY[name](
            *(a[..., draw, vertex % a.shape[-1]].astype(float) for a in arrays)
        )
        assert result.shape == np.shape(plain)
        mid = result.mid[..., draw, vertex % result.mid.shape[-1]]
        np.testing.assert_allclose(mid, plain, rtol=1e-10)


def test_swizzles_pick_components():
    (_, array, *_), (_, u, *_) = values()
    assert np.array_equal(u.zxxy.mid, array[[2, 0, 0, 1]])
    assert np.array_equal(u.bg.mid, array[[2, 1]])
    assert np.array_equal(u.t.mid, array[1])
    assert not hasattr(u, "w")


def test_moving_and_negating_keep_the_radius():
    _, (m, u, *_) = values()
    product = m @ u
    assert (product.rad > 0).all()
    assert np.array_equal((-product.zyx).rad, product.rad[::-1])
    assert np.array_equal(np.append(product, 1).rad[:3], product.rad)


@pytest.mark.parametrize(
    ("constant", "in_highp", "in_mediump"),
    [
        (0, True, True),
        (-2047, True, True),
        (2049, True, False),
        (2**24 - 1, True, False),
        (2**24 + 1, False, False),
        (2**-20, True, False),
        (0.1, False, False),
    ],
)
def test_a_constant_is_exact_only_where_the_precision_holds_it(constant, in_highp, in_mediump):
    exact = [values(precision)[1][0].lift(constant).exact for precision in (HIGHP, MEDIUMP)]
    assert exact == [in_highp, in_mediump]


def test_the_public_functions_take_constants():
    assert harness.sqrt(4).mid == 2
    assert harness.dot([1, 2], [3, 4]).mid == 11
    assert harness.cross([1, 0, 0], [0, 1, 0]).mid.ravel().tolist() == [0, 0, 1]
    assert harness.normalize([3, 4]).mid.ravel().tolist() == [0.6, 0.8]
    assert harness.inverse([[2, 0], [0, 4]]).mid.ravel().tolist() == [0.5, 0, 0, 0.25]


def test_mixed_precisions_give_the_narrower_in_either_order():
    light, (_, u, *_) = harness.normalize([1, 2, 3]), values(MEDIUMP)[1]
    for result in (light @ u, u @ light, light + u, light * u, light / u, np.stack([light, u])):
        assert result.precision is MEDIUMP
        assert (result.rad > MEDIUMP.ulp * np.abs(result.mid)).all()


def test_its_repr_shows_one_vertexs_shape():
    assert repr(values()[1][0]) == "Bounded(shape=(3, 3), precision=highp)"


@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda m, u, s: max(s, 0), TypeError, "cannot be branched on here"),
        (lambda m, u, s: bool(u > 0), TypeError, "neither true nor false; use np.where"),
        (lambda m, u, s: np.array(u, float), TypeError, "would lose the bounds"),
        (lambda m, u, s: math.sin(s), TypeError, "would lose the bounds; use numpy's functions"),
        (lambda m, u, s: np.sinc(s), TypeError, "sinc has no error bound here.* atol.*stack"),
        (lambda m, u, s: u[s], IndexError, "an index must be an integer"),
        (lambda m, u, s: s << 1, TypeError, "left_shift takes integers"),
        (lambda m, u, s: np.sum(u, axis=1), TypeError, "sum takes no options"),
        (lambda m, u, s: np.linalg.norm(u, 1), TypeError, "norm takes no options"),
        (lambda m, u, s: np.add(u, u, out=np.ones(3)), TypeError, "add takes no options"),
        (lambda m, u, s: np.sum(m), ValueError, "sum takes vectors here, not matrices"),
        (lambda m, u, s: np.linalg.norm(m), ValueError, "norm takes vectors here"),
        (lambda m, u, s: np.hstack([m, m]), ValueError, "hstack takes vectors here"),
        (lambda m, u, s: np.stack([u, 1]), ValueError, r"shapes \(3,\), \(\); .* use np.append"),
        (lambda m, u, s: len(s), TypeError, "a scalar has no components"),
        (lambda m, u, s: u + None, TypeError, "a number or an array of numbers, not None"),
        (lambda m, u, s: u[0, 0], IndexError, r"too many indices .* shape \(3,\)"),
        (lambda m, u, s: u.xyzw, AttributeError, r"shape \(3,\) has no .xyzw"),
        (lambda m, u, s: m.xy, AttributeError, r"shape \(3, 3\) has no .xy"),
        (lambda m, u, s: u.length, AttributeError, "no attribute 'length'"),
        (lambda m, u, s: u + u.xy, ValueError, r"combine shapes \(3,\) and \(2,\) by component"),
        (lambda m, u, s: m @ u.xy, ValueError, r"multiply shapes \(3, 3\) and \(2,\)"),
        (lambda m, u, s: s @ u, ValueError, r"multiply shapes \(\) and \(3,\)"),
        (lambda m, u, s: harness.cross(u, u.xy), ValueError, "two 3-vectors"),
        (lambda m, u, s: harness.normalize(m), ValueError, "normalize needs a vector"),
        (lambda m, u, s: harness.inverse(m[:2]), ValueError, "square matrix of size 2 to 4"),
    ],
)
def test_a_mistake_is_named(mistake, error, message):
    _, (m, u, _, s) = values()
    with pytest.raises(error, match=message):
        mistake(m, u, s)
