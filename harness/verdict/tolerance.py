"""Expected values that carry no error bound, and the user's own tolerance for them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError
from ..bounds.algebra import CONSTANTS
from ..bounds.bounded import Bounded
from ..bounds.paths import each_path
from .cases import Cases, Formula, Verdicts, rows_first


class Tolerance(NamedTuple):
    """A value is right within `atol + rtol * abs(expected)`, as in numpy."""

    atol: float = 0.0
    rtol: float = 0.0

    @classmethod
    def given(cls, atol: object, rtol: object) -> "Tolerance | None":
        stated = {name: x for name, x in (("atol", atol), ("rtol", rtol)) if x is not None}
        for name, value in stated.items():
            if not isinstance(value, Real) or not 0 <= float(value) < np.inf:
                raise HarnessError(f"{name} must be a finite number, zero or more")
        return cls(**stated) if stated else None  # type: ignore[arg-type]

    def of(self, expected: Array) -> Array:
        return np.asarray(self.atol + self.rtol * np.abs(expected))


def judge_within(cases: Cases, expected: Sequence[Array], tolerance: Tolerance) -> Verdicts:
    ratio, undefined = np.zeros(cases.count), np.zeros(cases.count, bool)
    for actual, wanted in zip(cases.outputs.values(), expected, strict=True):
        # No float32 is nearer to the expected value than its own rounding.
        nearest = wanted.astype(np.float32) if actual.dtype.kind == "f" else wanted
        share = np.fmin(np.abs(actual - wanted) / tolerance.of(wanted), np.inf)
        share = np.where(actual == nearest, 0, share)
        share = np.where(np.isnan(wanted) & np.isfinite(actual), 0, share)
        ratio = np.maximum(ratio, share.reshape(cases.count, -1).max(axis=1))
        undefined |= np.isnan(wanted).reshape(cases.count, -1).any(axis=1)
    return Verdicts(ratio, ~undefined, undefined)


def as_expected(cases: Cases, values: Sequence[Any]) -> list[Array]:
    """The user's arrays, each with a row for each case. A single value stands for all rows."""
    expected = []
    for (name, actual), value in zip(cases.outputs.items(), values, strict=True):
        array, own = _numbers(cases, value), actual.shape[1:]
        if array.shape == (*cases.shape, *own):
            array = array.reshape(actual.shape)
        if array.shape not in (actual.shape, own, ()):
            raise HarnessError(
                f"{cases.label_of(name)} has shape {(*cases.shape, *own)}, "
                f"but its reference gives {array.shape}"
            )
        expected.append(np.broadcast_to(array, actual.shape))
    return expected


def evaluate_plainly(cases: Cases, formula: Formula) -> list[Array]:
    """Call a function in the first way that suits it. Its first complaint is the one raised."""
    __tracebackhide__ = True
    plain = {
        name: array.astype(np.float64) if array.dtype.kind == "f" else array
        for name, array in cases.inputs.items()
    }
    errors = []
    for way in _WAYS:
        try:
            return as_expected(cases, way(cases, formula, plain))
        except _NoValueError as error:
            raise error.args[0] from None
        except Exception as error:
            errors.append(error)
    raise errors[0]


class _NoValueError(Exception):
    """The function suits this way of calling it, and raised an error at a later case."""


def _case_by_case(cases: Cases, formula: Formula, plain: Mapping[str, Array]) -> list[Any]:
    __tracebackhide__ = True

    def rows() -> Iterator[list[Array]]:
        for row in range(cases.count):
            try:
                values = formula({name: a[row % len(a)].copy() for name, a in plain.items()})
            except Exception as error:
                raise _NoValueError(error) if row else error from None
            arrays = [_numbers(cases, value) for value in values]
            for name, array in zip(cases.outputs, arrays, strict=True):
                cases.require_shape(name, array.shape)
            yield arrays

    return [np.stack(column) for column in zip(*rows(), strict=True)]


def _all_at_once(cases: Cases, formula: Formula, plain: Mapping[str, Array]) -> list[Any]:
    __tracebackhide__ = True
    values = formula({n: (a if n in cases.varying else a[0]).copy() for n, a in plain.items()})
    # A function that sums over the rows must not pass for one that gives a single value.
    for (name, actual), value in zip(cases.outputs.items(), values, strict=True):
        if np.size(value) != actual.size:
            cases.require_shape(name, (*np.shape(value), -1))
    return values


def _with_bounds(cases: Cases, formula: Formula, plain: Mapping[str, Array]) -> list[Any]:
    """For a function that uses what only a Bounded has, such as swizzles."""
    __tracebackhide__ = True
    expected = [np.empty(actual.shape) for actual in cases.outputs.values()]
    for outcome in each_path(lambda rows: cases.evaluate(formula, rows), cases.count):
        if not outcome.path.flips.any():
            for array, value in zip(expected, outcome.value, strict=True):
                array[outcome.vertices] = rows_first(value.mid)
    return expected


_WAYS: tuple[Callable[[Cases, Formula, Mapping[str, Array]], list[Any]], ...] = (
    _case_by_case,
    _all_at_once,
    _with_bounds,
)


def _numbers(cases: Cases, value: object) -> Array:
    try:
        array = np.asarray(value)
        if isinstance(value, Bounded) or array.dtype == object:
            return CONSTANTS.lift(array).mid[..., 0, 0]  # as from harness.normalize
        return array.astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise cases.not_numbers(value) from None
