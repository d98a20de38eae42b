"""Judging cases within the bounds that a user's formula derives, on either side of a branch."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..bounds.algebra import norm
from ..bounds.bounded import Bounded
from ..bounds.paths import Outcome, each_path
from .cases import Cases, Formula, Verdicts, rows_first, rows_last

# A bound within so many flushes to zero is as narrow as any can be.
_FLUSHES = 64
_FLOAT32_MAX = float(np.finfo(np.float32).max)


class _Measures(NamedTuple):
    """One output against one answer, for some of the cases."""

    ratio: Array
    width: Array  # of the bound
    size: Array  # of the value
    undefined: Array


def judge_derived(cases: Cases, formula: Formula) -> Verdicts:
    __tracebackhide__ = True
    verdicts = _judge(cases, formula, powers_by_logarithm=False)
    if verdicts.ratio.max() > 1:
        # The shader may have pow(x, 5.0) for x ** 5, which is less accurate than a product.
        return _judge(cases, formula, powers_by_logarithm=True)
    return verdicts


def answers(cases: Cases, formula: Formula, case: int) -> list[list[tuple[Array, Array]]]:
    """For each side of the branches that one case is near, each output's value and bound."""
    return [
        [(rows_first(value.mid)[0], rows_first(value.rad)[0]) for value in _values(cases, outcome)]
        for outcome in each_path(lambda _: cases.evaluate(formula, np.array([case])), 1, True)
    ]


def _judge(cases: Cases, formula: Formula, powers_by_logarithm: bool) -> Verdicts:
    """Each case by its best answer: a conclusive pass, else any pass, else the nearest miss."""
    __tracebackhide__ = True
    measured = []
    paths = each_path(lambda rows: cases.evaluate(formula, rows), cases.count, powers_by_logarithm)
    for outcome in paths:
        pairs = zip(cases.outputs.values(), _values(cases, outcome), strict=True)
        rows = outcome.vertices
        measured.append((rows, [_measure(actual[rows], value) for actual, value in pairs]))
    widest = cases.precision.widest
    scales = [_scale(list(own), widest) for own in zip(*(m for _, m in measured), strict=True)]
    best = Verdicts(np.zeros(cases.count), *np.zeros((2, cases.count), bool))
    best_rank = np.full(cases.count, np.inf)
    for rows, outputs in measured:
        ratio = np.max([each.ratio for each in outputs], axis=0)
        narrow = [
            each.width <= np.maximum(widest * np.maximum(each.size, scale), _least(cases, each))
            for each, scale in zip(outputs, scales, strict=True)
        ]
        undefined = np.any([each.undefined for each in outputs], axis=0)
        conclusive = np.all(narrow, axis=0) & ~undefined
        rank = np.where(ratio > 1, 3 + ratio, ratio + 2 * ~conclusive)
        better = rank <= best_rank[rows]
        for kept, new in zip((*best, best_rank), (ratio, conclusive, undefined, rank), strict=True):
            kept[rows[better]] = new[better]
    return best


def _values(cases: Cases, outcome: Outcome[list[Bounded]]) -> list[Bounded]:
    values = []
    for actual, value in zip(cases.outputs.values(), outcome.value, strict=True):
        rad = value.rad
        if actual.dtype.kind != "f":
            # Integer arithmetic does not round.
            rad = np.where(outcome.path.blurred | ~np.isfinite(rad), value.doubt, 0)
        values.append(Bounded(value.mid, np.where(outcome.path.lost, np.inf, rad), value.precision))
    return values


def _measure(actual: Array, value: Bounded) -> _Measures:
    actual, mid, rad = (
        array.reshape(-1, array.shape[-1]) for array in (rows_last(actual), value.mid, value.rad)
    )
    # Infinity is the right answer for a value that float32 cannot hold, but proves little.
    overflows = (np.abs(mid) + rad > _FLOAT32_MAX) & (actual == np.inf * mid)
    rad = np.where(overflows, np.inf, rad)
    ratio = np.fmin((np.abs(actual - mid) / (rad + value.precision.tiny)).max(axis=0), np.inf)
    ratio = np.where(np.isfinite(rad).all(axis=0), ratio, 0)
    # Where no right answer exists, no value is wrong; but NaN and infinity always are.
    undefined = np.broadcast_to(~np.isfinite(mid).all(axis=0), ratio.shape)
    ratio = np.where(undefined, np.where(np.isfinite(actual).all(axis=0), 0, np.inf), ratio)
    return _Measures(ratio, norm(rad), np.broadcast_to(norm(mid), ratio.shape), undefined)


def _scale(measures: list[_Measures], widest: float) -> float:
    """The size of an output's smaller values, against which one that crosses zero is measured."""
    sizes = np.concatenate([each.size[each.width < widest * each.size] for each in measures])
    return float(np.quantile(sizes, 0.25)) if len(sizes) else 0.0


def _least(cases: Cases, measures: _Measures) -> Array:
    """A zero has no size to measure its bound against, but may still be known exactly."""
    tiny = cases.precision.tiny
    return np.where(measures.size <= tiny, 2 * _FLUSHES * tiny, 0)
