"""The size of drift, results that vary between runs, and the driver that is the odd one out."""

import math
from dataclasses import replace

import numpy as np
import pytest

from harness.base.errors import HarnessError
from harness.record.agreement import disagreements
from harness.record.compare import compare
from harness.record.merge import merge
from harness.record.repeats import combine
from harness.record.results import Check, Record, Result
from harness.record.samples import MAX_VALUES, Sample
from harness.record.storage import dumps, loads
from harness.report.agreement import agreement_text
from harness.report.changes import comparison_text

VALUES = np.random.default_rng(0).uniform(1, 2, (32, 8, 3)).astype(np.float32)


def sample(ulps=0, inputs="seeded"):
    return Sample.of("colour", (VALUES.view(np.int32) + ulps).view(np.float32), inputs)


def check(driver="a", ulps=0, status="pass"):
    result = Result("s.vert", driver, "n", "shear", status, "pass", matrix="model")
    return Check("s.vert", driver, status, results=[result], samples=[sample(ulps)])


def record(*checks):
    return Record(0, 1, 1, drivers={each.driver: {} for each in checks}, checks=list(checks))


@pytest.mark.parametrize(
    ("old", "new", "ulps"),
    [
        ([1.0, 0.0], [1 + 3 * 2.0**-23, 0.0], 3),
        ([2.0**40, 1.0], [2.0**40 + 2.0**18, 1.0], 2),
        ([1.0, 1e-9], [1.0, -1e-9], 1),  # a component that cancels is measured by the largest
        ([0.0, 0.0], [2.0**-149, -0.0], 1),
        ([math.nan, 1.0], [-math.nan, 1 + 2.0**-23], 1),
        ([math.inf, 1.0], [math.inf, 1.0], 0),
        ([1.0, 1.0], [math.nan, 1.0], math.inf),
        ([1.0, 1.0], [math.inf, 1.0], math.inf),
    ],
)
def test_the_distance_is_in_units_in_the_last_place(old, new, ulps):
    first, second = (Sample.of("v", np.array([[v]], np.float32), "") for v in (old, new))
    assert first.distance(second) == second.distance(first) == ulps


def test_integers_differ_by_their_difference_and_all_nans_are_alike():
    first, second = (Sample.of("i", np.array([[[n]]], np.int32), "") for n in (-3, 4))
    assert first.distance(second) == 7
    nans = np.array([0x7FC00000, 0xFFC00001], np.uint32).view(np.float32).reshape(2, 1, 1, 1)
    assert Sample.of("v", nans[0], "") == Sample.of("v", nans[1], "")


def test_a_change_beyond_the_values_kept_is_still_drift():
    values = VALUES.copy()
    values[-1, -1] += 1
    assert values.size > MAX_VALUES
    late = replace(check(), samples=[Sample.of("colour", values, "seeded")])
    assert "the bits changed for colour (" in comparison_text(
        compare(record(check()), record(late))
    )


def test_a_shader_with_nothing_to_claim_drifts_by_a_size():
    old, new = (
        record(replace(Check.stopped("s.vert", "a", "error", "why"), samples=[sample(ulps)]))
        for ulps in (0, 5)
    )
    comparison = compare(loads(dumps(old), ""), new)
    assert "the bits changed for colour, by up to 5 ULP" in comparison_text(comparison)
    assert (comparison.exit_status(), comparison.exit_status(fail_on_drift=True)) == (0, 1)
    assert compare(old, old).exit_status(fail_on_drift=True) == 0


def test_a_baseline_with_no_samples_or_other_ones_is_not_changed():
    for samples in ([], [sample(9, inputs="of another release")]):
        old = replace(record(replace(check(), samples=samples)), harness="0.1.0")
        assert not compare(old, record(check())).changes


def test_a_damaged_sample_is_refused():
    with pytest.raises(HarnessError, match=r"the sample of colour in s\.vert is damaged"):
        loads(dumps(record(check())).replace('"values": "', '"values": "AAAA'), "run.json")


def test_repeats_mark_only_what_varied_and_keep_the_worst():
    assert combine([check(), check()]) == check()
    rounding = combine([check(), check(ulps=2)])
    assert (rounding.samples[0].flaky, rounding.results[0].flaky) == (True, False)
    assert rounding.notes == ["flaky: colour changed between 2 runs on a, by up to 2 ULP"]
    verdicts = combine([check(), check(status="fail"), Check.stopped("s.vert", "a", "crash", "")])
    assert (verdicts.verdict, verdicts.results[0].flaky) == ("fail", True)
    assert "it is flaky" in comparison_text(compare(record(check(ulps=1)), record(rounding)))


def test_merging_keeps_runs_whose_samples_differ():
    assert list(merge([record(check()), record(check(ulps=1))]).drivers) == ["a", "a#2"]


@pytest.mark.parametrize(
    ("ulps", "odd"),
    [
        ([0, 1], []),
        ([0, 0, 1], ["c"]),
        ([0, 0, 2, 2], []),
        ([0, 1, 2], []),
        ([900, 0, 1, 3], ["a"]),
    ],
)
def test_the_odd_one_out_lies_far_from_all_the_rest(ulps, odd):
    [found] = disagreements(record(*map(check, "abcd", ulps)))
    assert found.odd == odd


def test_a_verdict_that_stands_against_the_majority_is_named():
    skipped = Check.stopped("s.vert", "d", "skip", "")
    text = agreement_text(record(check("a"), check("b", status="fail"), check("c"), skipped))
    assert "b is the odd one out by its verdict on 1 shader" in text
    assert "s.vert: fail on b; pass on the rest" in text
    assert "odd one" not in agreement_text(record(check("a"), check("b", status="fail")))
    assert "agree on every shader" in agreement_text(record(check("a"), check("b")))
    assert agreement_text(record(check("a"), skipped)) == ""
