"""Each rule has its examples, its place in the manual and its explanation."""

import re

import pytest

from harness.diagnosis.mistakes import MISTAKES
from harness.report.terminal import shader_text
from harness.rules import manual
from harness.rules.manual import NO_EXAMPLE, WITH_EXAMPLES, example_path
from harness.rules.table import ERROR, RULES, WARNING
from tests.running import TESTS, check_of, stored_check


def test_every_rule_has_both_examples_and_every_example_a_rule():
    wanted = {example_path(name, kind) for name in WITH_EXAMPLES for kind in ("wrong", "right")}
    assert set(example_path("unknown", "wrong").parent.iterdir()) == wanted


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_wrong_example_gives_that_finding_and_no_other(name):
    path, level = example_path(name, "wrong"), RULES[name].level
    check = (
        check_of(path, all_defines=True) if name == "branch-not-compiled" else stored_check(path)
    )
    findings = [*check.findings, *check.warnings]
    assert {(each.rule, each.level) for each in findings} == {(name, level)}, shader_text([check])
    assert (check.verdict, check.exit_status()) == {ERROR: ("fail", 1), WARNING: ("pass", 0)}[level]
    for finding in findings:
        assert re.search(rf"\.vert:\d+: .*\[{name}\]", finding.text), finding.text


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_right_example_passes_with_no_warning(name):
    check = stored_check(example_path(name, "right"))
    assert (check.verdict, check.warnings, check.silenced) == ("pass", [], {}), shader_text([check])


@pytest.mark.parametrize("name", NO_EXAMPLE)
def test_a_rule_with_no_example_says_why(name):
    assert manual.explanation(name).endswith(NO_EXAMPLE[name])
    assert NO_EXAMPLE[name] in manual.page()


def test_every_mistake_is_a_rule():
    assert MISTAKES.keys() <= RULES.keys()


def test_the_manual_has_the_current_page():
    page = (TESTS.parent / "docs" / "rules.md").read_text("utf-8")
    assert page == manual.page(), "run `make docs`"


def test_the_command_lists_each_rule_with_its_level(cli):
    done = cli("rules")
    rows = [line.split(maxsplit=2) for line in done.stdout.splitlines()]
    assert done.returncode == 0
    assert rows == [[name, rule.level, rule.summary] for name, rule in RULES.items()]


def test_the_command_explains_one_rule(cli):
    done, rule = cli("rules", "wrong-order"), RULES["wrong-order"]
    words = " ".join(done.stdout.split())
    assert done.returncode == 0
    assert words.startswith(f"wrong-order (error): {rule.summary}. {rule.why} {rule.fix}.")
    assert "- gl_Position = projection * model * view" in words
    assert "+ gl_Position = projection * view * model" in words


@pytest.mark.parametrize(
    ("name", "hint"),
    [("wrong-ordre", "'wrong-order'"), ("zzz", "`glsl-harness rules` lists them")],
)
def test_an_unknown_rule_gets_a_hint(cli, name, hint):
    done = cli("rules", name)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"there is no rule '{name}'" in done.stderr
    assert hint in done.stderr
