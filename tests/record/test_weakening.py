"""A weakened claim is a regression, and what a new release alone does is none."""

from copy import deepcopy
from dataclasses import replace

import pytest

from harness.api import shared_pool
from harness.base.settings import Settings
from harness.project.discover import discover
from harness.record.compare import compare
from harness.record.names import paired_names
from harness.record.results import Check, Coverage, Terms
from harness.report.changes import comparison_text
from harness.runner import batch
from tests.record.weakened import STATED, WEAKENINGS


@pytest.fixture(scope="module")
def run(need, tmp_path_factory):
    need("llvmpipe")
    path, pool, records = tmp_path_factory.mktemp("shaders") / "a.vert", shared_pool(), {}

    def run(text):
        if text not in records:
            path.write_text(text)
            drivers = pool.select(["llvmpipe"])
            records[text] = batch.run(pool, drivers, discover([path]), Settings(0, 4, 8))
        return deepcopy(records[text])

    return run


def as_of_0_1(record):
    checks = [replace(c, coverage=None, terms=None, samples=[]) for c in record.checks]
    return replace(record, harness="0.1.0", checks=checks)


@pytest.mark.parametrize("edit", WEAKENINGS.values(), ids=WEAKENINGS)
def test_a_weaker_claim_is_a_regression_and_a_stronger_one_is_not(run, edit):
    strong, weak = run(edit.strong), run(edit.weak)
    assert strong.exit_status == weak.exit_status == 0
    for baseline in (lambda record: record), as_of_0_1:
        comparison = compare(baseline(strong), weak)
        assert comparison.exit_status() == 1
        assert edit.said in comparison_text(comparison).partition("Regressions:")[2]
        assert compare(baseline(weak), strong).exit_status() == 0


def edited(record, **changes):
    """The record as it would be after an edit to the shader, with these fields of its check."""
    record = deepcopy(record)
    vars(record.checks[0]).update(changes)
    for result in record.results:
        result.digests["shader"] = "edited"
    return record


@pytest.mark.parametrize(
    ("field", "strong", "weak", "said"),
    [
        ("coverage", Coverage(), Coverage(held_fixed={"t": "0"}), "now held fixed: t"),
        ("coverage", Coverage(independent=["c"]), Coverage(unchecked={"c": ""}), "c now depends"),
        ("terms", Terms(promises=["a side"]), Terms(), "no longer claimed: a side"),
        ("terms", Terms(), Terms(assumptions=["sorted-weights"]), "now assumed: sorted-weights"),
        ("terms", Terms(max_error={"n": 1}), Terms(max_error={"n": 2}), "rose from 1 to 2"),
        ("terms", Terms(max_error={"n": 1}), Terms(), "no longer has a max-error"),
    ],
)
def test_every_term_can_weaken(run, field, strong, weak, said):
    strong, weak = (edited(run(STATED), **{field: value}) for value in (strong, weak))
    assert said in comparison_text(compare(strong, weak))
    assert (compare(strong, weak).exit_status(), compare(weak, strong).exit_status()) == (1, 0)


def test_a_law_is_weaker_than_a_formula_even_with_other_cells(run):
    formula, law = run(STATED), edited(run(STATED))
    law.checks[0].outputs[1].claim = "baking law"
    law.checks[0].results[-1].family = "another"
    assert [change.kind for change in compare(formula, law).changes][:1] == ["regression"]
    assert compare(law, formula).exit_status() == 0


def test_other_samples_in_another_release_compare_by_status(run):
    old, new = as_of_0_1(run(STATED)), run(STATED)
    for result in new.results:
        result.digests |= {"inputs": "other", "outputs": "other"}
    comparison = compare(old, new)
    assert (comparison.changes, comparison.exit_status(fail_on_drift=True)) == ([], 0)
    assert "compared by status only, since the samples changed: a.vert" in comparison.notes
    assert compare(run(STATED), new).exit_status(fail_on_drift=True) == 1
    new.results[0].status = "fail"
    assert compare(old, new).exit_status() == 1


def test_other_bits_in_another_release_are_drift_only_on_another_driver(run):
    old, new = as_of_0_1(run(STATED)), run(STATED)
    for result in new.results:
        result.digests["outputs"] = "other"
    assert compare(old, new).exit_status(fail_on_drift=True) == 0
    new.drivers["llvmpipe"]["version"] = "newer"
    assert compare(old, new).exit_status(fail_on_drift=True) == 1


def test_results_that_an_old_release_lacked_are_no_change(run):
    old = as_of_0_1(run(STATED))
    old.checks[0].results = [result for result in old.results if result.output != "n"]
    del old.checks[0].outputs[1]
    assert not compare(old, run(STATED)).changes
    assert {change.kind for change in compare(old, edited(run(STATED))).changes} == {"new"}


def test_a_new_question_is_a_regression_though_every_result_holds(run):
    asked = edited(run(STATED), verdict="error", message="is n a normal?")
    assert "pass -> error" in comparison_text(compare(run(STATED), asked))
    assert (compare(run(STATED), asked).exit_status(), compare(asked, asked).exit_status()) == (
        1,
        0,
    )


def test_an_old_releases_error_that_is_now_a_skip_is_not_missing(run):
    old, new = as_of_0_1(run(STATED)), run(STATED)
    for record, status in ((old, "error"), (new, "skip")):
        record.checks.append(Check.stopped("quad.vert", "llvmpipe", status, "it has no transform"))
    assert not compare(old, new).changes


def test_a_shader_that_git_ignores_is_missing_only_within_a_release(run):
    old, new = run(STATED), replace(run(STATED), ignored=["build/b.vert"])
    old.checks.append(replace(old.checks[0], shader="build/b.vert"))
    comparison = compare(as_of_0_1(old), new)
    assert not comparison.changes
    assert "left out, since git ignores them: build/b.vert" in comparison.notes
    assert compare(old, new).exit_status() == 1


def test_a_shader_that_0_1_named_without_its_folders_still_matches(run):
    old, new = as_of_0_1(run(STATED)), run(STATED)
    for part in (*new.checks, *new.results):
        part.shader = "assets/shaders/a.vert"
    assert not compare(old, new).changes
    new.checks.append(replace(edited(run(STATED)).checks[0], shader="tools/a.vert"))
    assert {change.kind for change in compare(old, new).changes} == {"new"}
    assert compare(run(STATED), new).exit_status() == 1, "within a release, that is another shader"


def test_names_are_paired_only_where_there_is_no_doubt():
    old, new = ["x/a", "b", "c", "ad"], ["a", "x/b", "y/b", "c", "x/c", "d"]
    assert paired_names(old, new) == {"x/a": "a"}
    assert paired_names(old, new, lambda _, name: name == "y/b") == {"x/a": "a", "b": "y/b"}
    assert paired_names(old, new, lambda *_: True) == {"x/a": "a"}


@pytest.mark.parametrize(("expected", "status"), [("pass", "fail"), (None, "inconclusive")])
def test_the_same_bits_that_an_old_release_judged_worse_are_no_change(run, expected, status):
    old, new = run(STATED), run(STATED)
    old.results[0].expected = new.results[0].expected = expected
    old.results[0].status = status
    comparison = compare(as_of_0_1(old), new)
    assert not comparison.changes
    assert "unchanged, but checked in another way by this release: a.vert" in comparison.notes
    assert compare(old, new).changes
