"""A cheap proof that a large block of cases passes. Where it finds none, the judge decides."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..bounds.algebra import norm
from ..bounds.precision import HIGHP
from ..reference.expected import Expected, Linear
from .judge import COMFORTABLE, dot, judge_one

# So many vertices, with all that is made from them, stay in the processor's cache.
CACHED_VERTICES = 2**15


class Passed(NamedTuple):
    """What the judge's verdict on some cases that all pass would add up to."""

    ratio: float  # the largest
    inconclusive: int


def screen(actual: Array, answer: Linear) -> Passed | None:
    """None unless every case passes comfortably, so that the judge would try no other answer."""
    _, count, vertices = actual.shape
    if answer.mid.shape[2] != count or answer.vectors.shape[1:] != (count, vertices):
        return None
    ratio, inconclusive = 0.0, 0
    step = max(1, CACHED_VERTICES // vertices)
    for start in range(0, count, step):
        draws = slice(start, start + step)
        part = (_by_test if answer.test else _by_value)(actual[:, draws], answer.of(draws))
        if not part.ratio <= COMFORTABLE:
            return None
        ratio, inconclusive = max(ratio, part.ratio), inconclusive + part.inconclusive
    return Passed(ratio, inconclusive)


def _by_test(actual: Array, answer: Linear) -> Passed:
    actual, expected = actual.astype(np.float64, order="C"), answer.expected()
    is_plain = expected.test == "direction" and len(actual) == 3
    if is_plain and (passed := _by_angle(actual, expected)):
        return passed
    verdict = judge_one(actual, expected)
    settled = int(np.count_nonzero(verdict.conclusive))
    return Passed(float(verdict.ratio.max()), verdict.conclusive.size - settled)


def _by_angle(actual: Array, expected: Expected) -> Passed | None:
    """The judge's test of a direction, in place. None unless every case is conclusive."""
    mid, rad = expected.value.mid, expected.value.rad
    sizes, lengths, along = dot(mid, mid), dot(actual, actual), dot(actual, mid)
    bound, errors = dot(rad, rad), sizes.astype(np.float32)
    bound /= errors
    np.sqrt(bound, out=bound)
    bound += expected.angle
    if not (along.min() > 0 and bound.max() < HIGHP.widest and errors.max() < np.inf):
        return None
    along *= along
    sizes *= lengths
    along /= sizes
    np.subtract(1, along, out=errors, casting="same_kind")
    np.sqrt(np.abs(errors, out=errors), out=errors)
    errors /= bound
    ratio = errors.max()
    if expected.length is not None:
        # So near to 1, x - 1 is half of x² - 1.
        np.subtract(lengths, 1, out=errors, casting="same_kind")
        bound += expected.length
        errors /= bound
        ratio = np.maximum(ratio, np.abs(errors, out=errors).max() / 2)
    return Passed(float(ratio), 0)


def _by_value(actual: Array, answer: Linear) -> Passed:
    """The judge's test of a value, less all that it works out only to describe single cases."""
    mid, rad = answer.products()
    errors = actual.astype(np.float32, order="C")
    # A case that passes is so near its midpoint that the captured value can stand in for it.
    doubtful = np.flatnonzero(dot(rad, rad) * (2 / HIGHP.widest) ** 2 >= dot(errors, errors))
    np.subtract(errors, mid, out=errors, casting="same_kind")
    errors /= rad
    ratio = float(np.abs(errors, out=errors).max())
    if not len(doubtful):
        return Passed(ratio, 0)
    radii, sizes = (norm(each.reshape(len(each), -1)[:, doubtful]) for each in (rad, mid))
    return Passed(ratio, len(doubtful) - int(np.count_nonzero(radii / sizes < HIGHP.widest)))
