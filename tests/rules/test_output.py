"""How warnings and advice reach a reader: in the terminal, the record, SARIF and HTML."""

import html
import json
import re

import pytest

from harness.record.storage import dumps, loads
from harness.report import sarif
from harness.report.html import render
from harness.report.terminal import run_text, shader_text
from harness.rules.manual import example_path
from tests.running import SMALL, TESTS, check_of, copy_of, record_of, rules_of, stored_check

SKEW, DOUBT = "missing-inverse-transpose", "left-in-object-space"


@pytest.mark.parametrize(("options", "status"), [((), 0), (("--strict",), 2)])
def test_a_warning_leaves_its_output_unchecked_which_only_strict_minds(
    cli, example, options, status
):
    done = cli("check", example(DOUBT), *SMALL, *options)
    assert done.returncode == status, done.stdout
    assert f":10: warning: vNormal is left in object space [{DOUBT}]" in done.stdout
    assert "vNormal is unchecked" in done.stdout
    assert f"1 warning: 1 {DOUBT}." in done.stdout


def test_a_doubt_about_one_output_leaves_the_others_checked():
    check = stored_check(TESTS / "rules" / "shaders" / "two-doubts.vert")
    assert set(check.coverage.unchecked) == {"vNormal", "shadowCoord"}, shader_text([check])
    assert check.coverage.checked == ["gl_Position"]


@pytest.mark.parametrize(
    ("fail_on", "level", "status"),
    [((), "warning", 0), (("warning",), "error", 1), ((DOUBT,), "error", 1)],
)
def test_a_warning_has_its_level_in_sarif(example, fail_on, level, status):
    [run] = json.loads(sarif.render(record_of(example(DOUBT), fail_on=fail_on)))["runs"]
    [result], [rule] = run["results"], run["tool"]["driver"]["rules"]
    assert (result["ruleId"], result["level"]) == (DOUBT, level)
    assert result["locations"][0]["physicalLocation"]["region"]["startLine"] == 10
    assert rule["defaultConfiguration"]["level"] == "warning"
    assert run["invocations"][0]["exitCode"] == status


@pytest.mark.parametrize("fail_on", [(), ("warning",)])
def test_a_warning_shows_in_the_html_report(example, fail_on):
    page = render(record_of(example(DOUBT), fail_on=fail_on, recording=True))
    text = html.unescape(re.sub(r"<[^>]*>", "", page))
    assert "vNormal is left in object space" in text
    assert 'outputs.vNormal = "normal in object"' in text
    assert ("told to fail on these warnings" in text) == bool(fail_on)


@pytest.mark.parametrize("fail_on", [(), ("warning",)])
def test_a_record_keeps_warnings_and_counts_of_what_was_silenced(example, fail_on):
    record = record_of(example(DOUBT), example(SKEW), ignore=(SKEW,), fail_on=fail_on)
    read = loads(dumps(record), "run.json")
    assert json.loads(dumps(record))["format"] == 1
    assert [rules_of(check.warnings) for check in read.checks] == [[DOUBT], []]
    assert [(c.warnings, c.silenced) for c in read.checks] == [
        (c.warnings, c.silenced) for c in record.checks
    ]
    assert read.exit_status == record.exit_status == len(fail_on)
    assert run_text(read) == run_text(record)


@pytest.mark.parametrize(
    ("rule", "advice"), [(SKEW, 'valid-for = "similarity"'), (DOUBT, '"normal in object"')]
)
def test_advice_that_findings_share_is_printed_once(example, rule, advice):
    text = run_text(record_of(*(example(rule, name=f"{name}.vert") for name in "abc")))
    assert len(re.findall(rf"[abc]\.vert:10: .*\[{rule}\]", text)) == 3, text
    assert text.count(advice) == 1, text


def test_a_passing_shader_among_several_takes_one_short_line(example, tmp_path):
    example(SKEW, "right", "a.vert")
    example(SKEW, "wrong", "b.vert")
    example("wrong-index", "right", "c.vert")
    lines = run_text(record_of(tmp_path)).split("\n")
    assert [line for line in lines if "a.vert" in line or "c.vert" in line] == [
        "pass a.vert",
        "pass c.vert",
    ]
    start = lines.index("pass a.vert")
    assert [line[:11] for line in lines[start : start + 4]][1:] == [
        "FAIL b.vert",
        "pass c.vert",
        "",
    ]


def test_a_shortcut_that_only_mirrors_break_advises_unmirrored(tmp_path):
    path, line = example_path("mirror-sign", "wrong"), '/* harness valid-for = "unmirrored" */'
    [finding] = stored_check(path).findings
    assert line in finding.text
    check = check_of(copy_of(path, tmp_path, f"{path.read_text('utf-8')}{line}\n"))
    assert (check.verdict, check.warnings) == ("pass", []), shader_text([check])


def test_unmirrored_still_claims_scales_and_shears(cli, example, tmp_path):
    shaders = [example("mirror-sign"), example(SKEW)]
    done = cli("check", *shaders, *SMALL, "--valid-for=unmirrored", "--json=run.json")
    record = loads((tmp_path / "run.json").read_text("utf-8"), "run.json")
    assert {check.shader: check.verdict for check in record.checks} == {
        shaders[0].name: "pass",
        shaders[1].name: "fail",
    }, done.stdout
    claimed = {result.family for result in record.results if result.expected == "pass"}
    assert {"nonuniform-scale", "shear"} <= claimed
    assert "mirror" not in claimed
