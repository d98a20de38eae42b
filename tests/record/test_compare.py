"""Comparing and merging: the rules on small records, and then real runs."""

import json
import shutil
from dataclasses import replace

import pytest

from harness.api import shared_pool
from harness.base.errors import HarnessError
from harness.base.settings import Settings
from harness.project.discover import discover
from harness.record.compare import compare
from harness.record.merge import merge
from harness.record.results import Check, Record, Result, verdict_of
from harness.record.storage import dumps, save_record
from harness.report.changes import comparison_text
from harness.runner import batch


def small(state, driver="llvmpipe", **changes):
    """A record with one steady shader, and one whose only result is `status/expected`."""
    record = Record(0, 1, 1, drivers={driver: {"renderer": driver}})
    for shader, text in (("steady.vert", "pass/pass"), ("a.vert", state)):
        status, cell, expected = text.partition("/")
        if cell:
            result = Result(shader, driver, "n", "shear", status, expected or None, 0.5)
            results = [replace(result, **changes if shader == "a.vert" else {})]
            record.checks.append(Check(shader, driver, verdict_of(results), results=results))
        elif status != "absent":
            record.checks.append(Check.stopped(shader, driver, status, "why"))
    return record


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ("pass/pass", "pass/pass", None),
        ("fail/pass", "fail/pass", None),
        ("fail/fail", "fail/fail", None),
        ("skip", "skip", None),
        ("skip", "absent", None),
        ("error", "error", None),
        ("pass/pass", "fail/pass", "regression"),
        ("pass/pass", "fail/", "regression"),  # the claim was dropped to hide it
        ("pass/pass", "fail/fail", "regression"),
        ("fail/fail", "pass/fail", "regression"),
        ("inconclusive/pass", "fail/pass", "regression"),
        ("pass/pass", "error", "regression"),
        ("pass/pass", "crash", "regression"),
        ("fail/pass", "timeout", "regression"),
        ("pass/pass", "absent", "missing"),
        ("pass/pass", "skip", "missing"),
        ("pass/pass", "inconclusive/pass", "missing"),
        ("fail/pass", "inconclusive/pass", "missing"),
        ("fail/pass", "pass/pass", "fix"),
        ("crash", "pass/pass", "fix"),
        ("absent", "pass/pass", "new"),
        ("absent", "fail/pass", "new"),
        ("skip", "pass/pass", "new"),
        ("error", "fail/pass", "new"),
        ("pass/", "fail/", "drift"),
        ("fail/", "pass/", "drift"),
        ("inconclusive/pass", "pass/pass", "drift"),
    ],
)
def test_each_change_has_its_kind_and_exit_status(old, new, kind):
    comparison = compare(small(old), small(new))
    assert [change.kind for change in comparison.changes] == [kind] * bool(kind)
    assert comparison.exit_status() == (kind in ("regression", "missing"))
    assert comparison.exit_status(True) == (kind in ("regression", "missing", "drift"))
    assert ("a.vert on llvmpipe" in comparison_text(comparison)) == bool(kind)


def test_an_error_that_grows_is_drift_and_one_that_shrinks_is_not():
    before, worse = small("pass/pass"), small("pass/pass", ratio=0.7)
    assert "the error grew" in comparison_text(compare(before, worse))
    assert not compare(worse, before).changes


def test_no_change_does_not_hide_a_failure():
    text = comparison_text(compare(small("fail/pass"), small("fail/pass")))
    assert "1 check of the new run did not pass" in text


@pytest.mark.parametrize("state", ["skip", "error", "inconclusive/pass"])
def test_a_comparison_of_nothing_is_not_green(state):
    record = small(state)
    del record.checks[0]
    assert compare(record, record).exit_status() == 2


def test_an_incomplete_new_run_is_not_green():
    whole = small("pass/pass")
    comparison = compare(whole, replace(whole, complete=False))
    assert comparison.exit_status() == 2
    assert "cut short" in comparison_text(comparison)


def test_drift_cannot_be_ruled_out_across_seeds():
    comparison = compare(small("pass/pass"), replace(small("pass/pass", ratio=0.9), seed=1))
    assert (comparison.exit_status(), comparison.exit_status(fail_on_drift=True)) == (0, 2)
    assert "drift cannot be measured" in comparison_text(comparison)


def test_another_release_is_noted_and_survives_a_merge():
    old, new = replace(small("pass/pass"), harness="0.0.1"), small("pass/pass")
    assert f"from 0.0.1 to {new.harness}" in comparison_text(compare(old, new))
    assert merge([old, new, merge([old, new])]).harness == f"0.0.1, {new.harness}"


def test_a_driver_that_has_gone_is_missing():
    both = merge([small("pass/pass"), small("pass/pass", "gles")])
    comparison = compare(both, small("pass/pass"))
    assert {(c.kind, c.result.driver) for c in comparison.changes} == {("missing", "gles")}
    with pytest.raises(HarnessError, match="new record has no driver 'gels'; did you mean 'gles'"):
        compare(both, both, ("llvmpipe", "gels"))


def test_merging_loses_no_result_and_repeats_none():
    first, disagrees = small("pass/pass"), small("fail/pass")
    assert merge([first, first]).results == merge([first]).results
    merged = merge([first, disagrees])
    assert [(r.driver, r.status) for r in merged.results if r.shader == "a.vert"] == [
        ("llvmpipe", "pass"),
        ("llvmpipe#2", "fail"),
    ]
    assert merged.exit_status == 1
    upgraded = replace(first, drivers={"llvmpipe": {"renderer": "newer"}})
    assert list(merge([first, upgraded]).drivers) == ["llvmpipe", "llvmpipe#2"]


def test_a_merge_is_incomplete_if_a_part_is_and_forgets_absences_that_are_filled():
    part = replace(small("pass/pass"), complete=False, absent={"gles": "no", "zink": "no"})
    merged = merge([part, small("pass/pass", "gles")])
    assert (merged.complete, list(merged.absent)) == (False, ["zink"])


@pytest.fixture
def run(need, tmp_path, monkeypatch):
    """Really check shaders, and save the record under a name."""
    monkeypatch.chdir(tmp_path)

    def run(name, *paths, drivers=("llvmpipe",), seed=0):
        need(*drivers)
        pool, targets = shared_pool(), discover(paths or [tmp_path / "shaders"])
        record = batch.run(pool, pool.select(drivers), targets, Settings(seed, 4, 16))
        save_record(record, tmp_path / name)
        return record

    return run


@pytest.fixture
def two(normal_shader):
    return normal_shader("shaders/a.vert"), normal_shader("shaders/more/b.vert", "right again")


def test_two_runs_of_one_driver_do_not_differ(two, run, cli):
    run("old.json")
    cli("check", "shaders", "--matrices=4", "--vertices=16", "--driver=llvmpipe", "--json=new.json")
    done = cli("compare", "old.json", "new.json", "--fail-on-drift")
    assert done.returncode == 0
    assert "results compared: no change" in done.stdout


def test_llvmpipe_and_softpipe_really_drift_apart(two, run, cli):
    run("old.json")
    run("new.json", drivers=["softpipe"])
    run("both.json", drivers=["llvmpipe", "softpipe"])
    done = cli("compare", "old.json", "new.json")
    assert done.returncode == 0
    assert "more/b.vert on softpipe: the bits changed" in done.stdout
    assert "(the driver changed)" in done.stdout
    assert "shader changed" not in done.stdout
    options = ["--drivers", "llvmpipe", "softpipe", "--fail-on-drift"]
    within = cli("compare", "both.json", "both.json", *options)
    assert (within.returncode, within.stdout) == (1, done.stdout)


def test_a_broken_shader_is_a_regression_and_mending_it_a_fix(
    two, normal_shader, run, cli, tmp_path
):
    run("old.json")
    normal_shader("shaders/a.vert", "wrong")
    run("new.json")
    done = cli("compare", "old.json", "new.json", "--html=changes.html")
    assert done.returncode == 1
    assert "Regressions:\n  a.vert on llvmpipe: pass -> fail for world_normal in" in done.stdout
    assert "(the shader changed)" in done.stdout
    assert "missing-inverse-transpose" in done.stdout
    assert "b.vert" not in done.stdout
    assert "regression" in (tmp_path / "changes.html").read_text(encoding="utf-8")
    back = cli("compare", "new.json", "old.json")
    assert back.returncode == 0
    assert "Fixes:\n  a.vert" in back.stdout


def test_digests_follow_the_code_and_the_seed_but_not_comments(two, run):
    def digests(**options):
        return run("run.json", two[0], **options).results[0].digests

    first = digests()
    assert set(first) == {"shader", "inputs", "outputs"}
    two[0].write_text(two[0].read_text().replace("uniform", "// A remark.\n\n  uniform"))
    assert digests() == first
    assert {key for key, value in digests(seed=1).items() if value == first[key]} == {"shader"}
    two[0].write_text(two[0].read_text().replace("* normal;", "* normal * 2.0;"))
    assert {key for key, value in digests().items() if value == first[key]} == {"inputs"}


def test_inputs_do_not_depend_on_order_selection_or_driver(two, run):
    def inputs(record, driver):
        results = [r for r in record.results if (r.shader, r.driver) == ("more/b.vert", driver)]
        return [result.digests["inputs"] for result in results]

    alone = inputs(run("run.json", two[1]), "llvmpipe")
    assert len(set(alone)) == len(alone) > 10
    for paths in (two, two[::-1]):
        record = run("run.json", *paths, drivers=["gles", "llvmpipe"])
        assert inputs(record, "gles") == inputs(record, "llvmpipe") == alone


def test_names_are_the_same_wherever_the_project_lies(two, run, tmp_path, monkeypatch):
    elsewhere = shutil.copytree(tmp_path / "shaders", tmp_path / "other place" / "shaders")
    here = run("here.json")
    monkeypatch.chdir(elsewhere.parent)
    there = run("there.json", elsewhere)
    assert [check.shader for check in here.checks] == ["a.vert", "more/b.vert"]
    assert here.results == there.results


def test_the_record_is_strict_json_even_when_outputs_are_not_finite(normal_shader, run, tmp_path):
    normal_shader("shaders/nan.vert", "world_normal = mat3(matrix) * normal * intBitsToFloat(-1);")
    assert run("run.json").exit_status == 1
    data = json.loads((tmp_path / "run.json").read_text(), parse_constant=pytest.fail)
    assert {(r["status"], r["ratio"]) for r in data["results"] if r["expected"]} == {("fail", None)}


def test_the_records_of_several_jobs_merge_into_that_of_one_run(two, run, cli, tmp_path):
    whole = run("whole.json", drivers=["llvmpipe", "gles"])
    run("1.json", two[1], drivers=["gles"])
    run("2.json", two[0], drivers=["gles"])
    run("3.json")
    assert cli("merge", "1.json", "2.json", "3.json", "--json=1.json").returncode == 0
    assert (tmp_path / "1.json").read_text() == dumps(whole)
    run("4.json", seed=5)
    for command in (["merge", "--json=out"], ["report", "--html=out"]):
        done = cli(*command, "3.json", "4.json")
        assert done.returncode == 2
        assert "4.json: run with seed 5, but 3.json with 0" in done.stderr


def test_merging_nothing_but_skips_is_not_green(cli, tmp_path):
    record = small("skip")
    del record.checks[0]
    save_record(record, tmp_path / "skips.json")
    assert cli("merge", "skips.json", "--json=out.json").returncode == 2
