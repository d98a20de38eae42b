"""Judging outputs against the user's own reference, and saying what was found."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.caller import example_rejecter, warn
from ..base.errors import HarnessError
from .cases import Cases, Formula, Verdicts
from .derived import answers, judge_derived
from .tolerance import Tolerance, as_expected, evaluate_plainly, judge_within

# With more than this share of the cases inconclusive, a pass comes with a warning.
_FEW = 0.1
_MAX_ANSWERS_SHOWN = 4
_MAX_NUMBERS_SHOWN = 64
_WHY = "the reference is undefined, or its bound is too wide to tell right from wrong"

# For a case: each right answer, as each output's value and what it may be off by.
Answers = Callable[[int], list[list[tuple[Array, Array]]]]


def verify_cases(
    cases: Cases, reference: Formula | Sequence[Any], tolerance: Tolerance | None
) -> float:
    """The worst error over what is allowed. Raises AssertionError if that is above 1."""
    __tracebackhide__ = True
    with np.errstate(all="ignore"):
        if callable(reference) and tolerance is None:
            _require_finite(cases)
            verdicts = judge_derived(cases, reference)
            return _report(cases, verdicts, "bound", lambda i: answers(cases, reference, i))
        if tolerance is None and any(a.dtype.kind == "f" for a in cases.outputs.values()):
            raise HarnessError(
                f"{cases.label} has a plain value for its reference, which carries no error "
                "bound: it must be a function of the inputs, or come with an atol or rtol"
            )
        within = tolerance or Tolerance()
        if callable(reference):
            expected = evaluate_plainly(cases, reference)
        else:
            expected = as_expected(cases, reference)
        verdicts = judge_within(cases, expected, within)
        return _report(
            cases, verdicts, "tolerance", lambda i: [[(a[i], within.of(a[i])) for a in expected]]
        )


def _require_finite(cases: Cases) -> None:
    for name, array in cases.inputs.items():
        if not np.isfinite(array).all():
            raise HarnessError(f"'{name}' is NaN or infinite in float32, so no answer is right")


def _report(cases: Cases, verdicts: Verdicts, limit: str, right: Answers) -> float:
    __tracebackhide__ = True

    def among(marked: Array) -> str:
        return f"{marked.sum():,} of {cases.count:,} {cases.nouns[1]}"

    def shown(marked: Array, which: str) -> str:
        case = int(marked.argmax())
        return f"; the {which} is {_case_name(cases, case)}\n{_table(cases, case, limit, right)}"

    failed = verdicts.ratio > 1
    if (wrong := failed & ~verdicts.undefined).any():
        worst = shown(np.where(wrong, verdicts.ratio, 0), "worst")
        raise AssertionError(f"{cases.label} is outside its {limit} at {among(failed)}{worst}")
    if failed.any():
        raise AssertionError(
            f"{cases.label} is outside its {limit} at {among(failed)}: it is NaN or infinite "
            f"where the reference is undefined{shown(failed, 'first')}"
        )
    unsure = ~verdicts.conclusive
    reject = example_rejecter()
    if unsure.all() and not reject:
        raise HarnessError(f"{cases.label} has no conclusive result: on these inputs, {_WHY}")
    finite = [np.isfinite(a).reshape(cases.count, -1).all(axis=1) for a in cases.outputs.values()]
    unchecked = f"{cases.label} went unchecked at"
    if (lost := unsure & ~np.all(finite, axis=0)).any():
        cause = "where it is NaN or infinite and the reference has no bound"
        warn(f"{unchecked} {among(lost)}, {cause}{shown(lost, 'first')}")
    if (junk := verdicts.undefined).any():
        cause = "where it has a value although the reference is undefined"
        warn(f"{unchecked} {among(junk)}, {cause}{shown(junk, 'first')}")
    if reject and unsure.all():
        reject()  # an example that checks nothing neither passes nor fails
    if not reject and unsure.mean() > _FEW and (unsure & ~lost & ~junk).any():
        warn(f"{unchecked} {among(unsure)}, where {_WHY}")
    return float(verdicts.ratio.max())


def _case_name(cases: Cases, case: int) -> str:
    if len(cases.shape) == 2:
        instance, vertex = divmod(case, cases.shape[1])
        return f"vertex {vertex} of instance {instance}"
    return f"{cases.nouns[0]} {case}"


def _table(cases: Cases, case: int, limit: str, right: Answers) -> str:
    rows = [(name, array[case % len(array)]) for name, array in cases.inputs.items()]
    first, *others = right(case)
    for index, (name, actual) in enumerate(cases.outputs.items()):
        prefix = f"{name}: " if len(cases.outputs) > 1 else ""
        mid, rad = first[index]
        values = dict.fromkeys(_one_line(answer[index][0]) for answer in (first, *others))
        rows += [(f"{prefix}expected", mid)]
        rows += [(f"{prefix}or", value) for value in list(values)[1:_MAX_ANSWERS_SHOWN]]
        rows += [(f"{prefix}actual", actual[case]), (f"{prefix}{limit}", rad)]
    width = max(9, *(len(name) for name, _ in rows))
    return "\n".join(f"  {name:{width}} {_one_line(value)}" for name, value in rows)


def _one_line(value: Array | str) -> str:
    if isinstance(value, str):
        return value
    text = np.array2string(
        np.asarray(value), precision=8, separator=", ", threshold=_MAX_NUMBERS_SHOWN, edgeitems=1
    )
    return " ".join(text.split())
