"""Each captured value against its bound."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from harness.arrays import Array
from harness.reference.algebra import norm
from harness.reference.formulas import Expected

# Above this ratio, a pass may be a near miss of another convention, so the rest are tried too.
_COMFORTABLE = 0.5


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
            defined = np.isfinite(expected.value.mid).all(axis=(0, 2))
            as_sure = verdict.conclusive.sum(axis=1) >= best.conclusive.sum(axis=1)
            better = ((worst > 1) | as_sure) & defined & (verdict.ratio.max(axis=1) < worst)
            pairs = zip(verdict, best, strict=True)
            verdict = Judgement(*(np.where(better[:, None], new, old) for new, old in pairs))
        best = verdict
        if best.ratio.max() <= _COMFORTABLE:
            break
    assert best is not None
    return best


def judge_one(actual: Array, expected: Expected) -> Judgement:
    value = expected.value
    ratio, bound = _TESTS[expected.test](actual, expected)
    if bound.shape != ratio.shape:
        bound = np.broadcast_to(bound, ratio.shape)
    # A direction whose bound holds the zero vector could come out as anything, even NaN.
    limit = 1 if expected.test != "value" else np.inf
    if not (np.isfinite(ratio.max()) and bound.max() < limit):
        unbounded = ~np.isfinite(value.rad).all(axis=0)
        if expected.test != "value":
            unbounded = unbounded | ~(bound < 1)
        ratio = np.where(unbounded, 0, np.nan_to_num(ratio, nan=np.inf, posinf=np.inf))
        # Where no right answer exists, no value is wrong; but NaN and infinity always are.
        broken = np.where(np.isfinite(actual).all(axis=0), 0, np.inf)
        ratio = np.where(np.isfinite(value.mid).all(axis=0), ratio, broken)
    return Judgement(
        ratio, bound < (1 if expected.test == "sign" else value.precision.widest), bound
    )


def _value(actual: Array, expected: Expected) -> tuple[Array, Array]:
    value = expected.value
    errors = actual[: len(value)] - value.mid
    np.abs(errors, out=errors)
    errors /= value.rad + value.precision.tiny
    return errors.max(axis=0), norm(value.rad) / (expected.scale or norm(value.mid))


def _sign(actual: Array, expected: Expected) -> tuple[Array, Array]:
    mid, rad = expected.value.mid[0], expected.value.rad[0]
    ratio = np.where(actual[0] * mid > 0, 0, np.abs(mid) / rad)
    return np.where(np.isfinite(actual[0]), ratio, np.inf), rad / np.abs(mid)


def _direction(actual: Array, expected: Expected) -> tuple[Array, Array]:
    mid, rad = expected.value.mid, expected.value.rad
    vector = actual[: len(mid)]
    size, length = norm(mid), norm(vector)
    bound = norm(rad)
    bound /= size
    bound += expected.angle
    cosine = np.einsum("i...,i...->...", vector, mid)
    cosine /= size
    cosine /= length
    # The sine of the angle, from float64, is good to 2e-8: far below any bound.
    ratio = 1 - cosine * cosine
    np.sqrt(np.abs(ratio, out=ratio), out=ratio)
    if not cosine.min() > 0:
        ratio = np.where(cosine > 0, ratio, 2 - ratio)
    ratio /= bound
    if len(mid) == 4:
        ratio = np.maximum(ratio, _by_component(vector, mid, rad + expected.angle * np.abs(mid)))
    if expected.length is not None:
        spatial, turn = length, bound
        if len(mid) == 4:
            spatial, turn = norm(vector[:3]), norm(rad[:3]) / norm(mid[:3])
        np.maximum(ratio, np.abs(spatial - 1) / (turn + expected.length), out=ratio)
    if expected.w is not None:
        ratio = np.maximum(
            ratio, np.abs(actual[3] - expected.w) / (bound * _w_scale(expected.w, length))
        )
    return ratio, bound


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
