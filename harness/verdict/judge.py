"""Each captured value against its bound."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..bounds.algebra import norm
from ..reference.expected import Expected

# Above this ratio, a pass may be a near miss of another convention, so the rest are tried too.
COMFORTABLE = 0.5


class Judgement(NamedTuple):
    """Arrays of shape (matrix, vertex)."""

    ratio: Array  # error over bound: above 1 fails, and is infinite for NaN or a zero direction
    conclusive: Array  # the bound is narrow enough for a ratio up to 1 to count as a pass
    bound: Array  # an angle, or a share of the value's size

    @property
    def failed(self) -> Array:
        return self.ratio > 1


def judge(actual: Array, answers: Iterable[Expected]) -> Judgement:
    """Judge `actual`, of shape (component, matrix, vertex), by each matrix's best answer."""
    best: Judgement | None = None
    for expected in answers:
        verdict = judge_one(actual, expected)
        if best is not None:
            worst = best.ratio.max(axis=1)
            closer = verdict.ratio.max(axis=1) < worst
            if not closer.any():
                continue
            defined = np.isfinite(expected.value.mid).all(axis=(0, 2))
            as_sure = verdict.conclusive.sum(axis=1) >= best.conclusive.sum(axis=1)
            better = ((worst > 1) | as_sure) & defined & closer
            pairs = zip(verdict, best, strict=True)
            verdict = Judgement(*(np.where(better[:, None], new, old) for new, old in pairs))
        best = verdict
        if best.ratio.max() <= COMFORTABLE:
            break
    assert best is not None
    return best


def judge_one(actual: Array, expected: Expected) -> Judgement:
    expected = expected.fitted(actual)
    value = expected.value
    if expected.max_error and expected.test == "value":
        value = value.with_rad(np.fmin(value.rad, expected.max_error))
        expected = expected._replace(value=value)
    ratio, bound = _TESTS[expected.test](actual, expected)
    if bound.shape != ratio.shape:
        bound = np.broadcast_to(bound, ratio.shape)
    # A direction whose bound holds the zero vector could come out as anything, even NaN.
    limit = 1 if expected.test != "value" else np.inf
    if not (np.isfinite(ratio.max()) and bound.max() < limit):
        unbounded = ~np.isfinite(value.rad).all(axis=0)
        if expected.test != "value":
            unbounded = unbounded | ~(bound < 1)
        ratio = np.where(unbounded, 0, np.fmin(ratio, np.inf))  # NaN becomes infinity
        # Where no right answer exists, no value is wrong; but NaN and infinity always are.
        defined = np.isfinite(value.mid).all(axis=0)
        if not defined.all():
            ratio = np.where(defined, ratio, np.where(np.isfinite(actual).all(axis=0), 0, np.inf))
    return Judgement(
        ratio, bound < (1 if expected.test == "sign" else value.precision.widest), bound
    )


def _value(actual: Array, expected: Expected) -> tuple[Array, Array]:
    value = expected.value
    # Only the difference needs float64.
    errors = np.empty((len(value), *actual.shape[1:]), value.rad.dtype)
    np.subtract(actual[: len(value)], value.mid, out=errors, casting="same_kind")
    np.abs(errors, out=errors)
    errors /= value.rad + value.precision.tiny
    size_squared = expected.scale**2 or dot(value.mid, value.mid)
    return errors.max(axis=0), _root(dot(value.rad, value.rad) / size_squared)


def _sign(actual: Array, expected: Expected) -> tuple[Array, Array]:
    mid, rad = expected.value.mid[0], expected.value.rad[0]
    ratio = np.where(actual[0] * mid > 0, 0, np.abs(mid) / rad)
    return np.where(np.isfinite(actual[0]), ratio, np.inf), rad / np.abs(mid)


def _direction(actual: Array, expected: Expected) -> tuple[Array, Array]:
    mid, rad = expected.value.mid, expected.value.rad
    vector = actual[: len(mid)]
    size_squared, length_squared, along = dot(mid, mid), dot(vector, vector), dot(vector, mid)
    bound = _root(dot(rad, rad) / size_squared)
    bound += expected.angle
    if expected.max_error:
        bound = np.fmin(bound, expected.max_error)
    # The sine of the angle, from float64, is good to 2e-8: far below any bound.
    sine_squared = along * along
    sine_squared /= size_squared * length_squared
    ratio = _root(np.subtract(1, sine_squared, out=sine_squared))
    if not along.min() > 0:
        ratio = np.where(along > 0, ratio, 2 - ratio)
    ratio /= bound
    if len(mid) == 4:
        ratio = np.maximum(ratio, _by_component(vector, mid, rad + expected.angle * np.abs(mid)))
    if expected.length is not None:
        spatial, turn = length_squared, bound
        if len(mid) == 4:
            spatial, turn = dot(vector[:3], vector[:3]), norm(rad[:3]) / norm(mid[:3])
        excess = np.abs((spatial - 1).astype(np.float32))
        excess /= 1 + _root(spatial)  # x - 1 is (x² - 1) / (x + 1)
        excess /= turn + expected.length
        np.maximum(ratio, excess, out=ratio)
    if expected.w is not None:
        scale = _w_scale(expected.w, np.sqrt(length_squared))
        ratio = np.maximum(ratio, np.abs(actual[3] - expected.w) / (bound * scale))
    return ratio, bound


def dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("i...,i...->...", a, b))


def _root(squares: Array) -> Array:
    """In float32, which is much faster. Once the differences are taken, seven digits are plenty."""
    roots = squares.astype(np.float32)
    return np.asarray(np.sqrt(np.abs(roots, out=roots), out=roots))


def _w_scale(w: Array | float, length: Array) -> Array:
    """A zero w is measured against the vector's length, and a handedness against 1."""
    return np.where(np.equal(w, 0), length, 1)


def _by_component(vector: Array, mid: Array, rad: Array) -> Array:
    """For homogeneous vectors, whose components differ too much in size to compare by angle.

    One factor brings every component within its radius exactly when one does for every pair.
    """
    i, j = np.triu_indices(len(mid), 1)
    allowed = np.abs(vector[i]) * rad[j] + np.abs(vector[j]) * rad[i]
    gaps = np.abs(vector[i] * mid[j] - vector[j] * mid[i])
    return np.asarray(np.where(gaps == 0, 0, gaps / allowed).max(axis=0))


_TESTS = {"value": _value, "sign": _sign, "direction": _direction}
