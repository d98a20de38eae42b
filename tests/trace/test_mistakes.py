"""Each kind of mistake in a wrong and a right program. One run shows many, a shader for each."""

import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

from harness.record.storage import load_record
from harness.rules.host import HOST_RULES

PROGRAMS = Path(__file__).parent / "programs"
# For each scene of mistakes.py: the rule, its level, and the uniforms or outputs that it names.
MISTAKES = {
    "rows": ("sent-transposed", "error", "model"),
    "flag": ("sent-transposed", "error", "view"),
    "direct": ("sent-transposed", "error", "projection"),
    "ahead": ("sent-transposed", "error", "mvp"),
    "row-vectors": ("sent-transposed", "error", "model"),
    "block": ("sent-transposed", "error", "view"),
    "mapped": ("sent-transposed", "error", "projection"),
    "unbound": ("never-sent", "error", "view", "projection"),
    "bones": ("sent-transposed", "error", "bones"),
    "order": ("sent-wrong-order", "error", "modelView"),
    "order-alone": ("sent-wrong-order", "warning", "mvp"),
    "normal-matrix": ("sent-mismatch", "error", "normalMatrix"),
    "normal-transposed": ("sent-transposed", "error", "normalMatrix"),
    "inverse": ("sent-mismatch", "error", "inverseView"),
    "stale": ("sent-stale", "error", "normalMatrix"),
    "eye": ("sent-wrong-eye", "error", "cameraPos"),
    "stale-eye": ("sent-wrong-eye", "warning", "cameraPos"),
    "unset": ("never-sent", "error", "model"),
    "late": ("never-sent", "warning", "model"),
    "nan": ("sent-nan", "error", "view"),
    "swapped": ("sent-odd-shape", "warning", "view"),
    "shortcut": ("missing-inverse-transpose", "error", "vNormal"),
    "first-thread": ("sent-transposed", "error", "view"),
    "second-thread": ("sent-transposed", "error", "model"),
}


@pytest.fixture(scope="module")
def traced(apitrace, tmp_path_factory):
    """A program's record, and its checks by scene."""

    @cache
    def traced(program, *arguments):
        saved = tmp_path_factory.mktemp("trace") / "run.json"
        options = ["--api=egl", "--driver=llvmpipe", f"--json={saved}"]
        command = [sys.executable, PROGRAMS / program, *arguments]
        done = subprocess.run(
            [sys.executable, "-m", "harness", "trace", *options, "--", *command],
            capture_output=True,
            encoding="utf-8",
        )
        assert "Traceback" not in done.stderr, done.stderr
        record = load_record(saved)
        assert record.exit_status == done.returncode
        scenes = re.findall(r"^scene (.*)", done.stdout, re.MULTILINE)
        return record, dict(zip(scenes, record.checks, strict=True))

    return traced


def found(check):
    return {(each.rule, each.level, each.output) for each in (*check.findings, *check.warnings)}


@pytest.mark.parametrize("scene", MISTAKES)
def test_the_wrong_program_gives_that_finding_and_no_other(traced, scene):
    rule, level, *names = MISTAKES[scene]
    check = traced("mistakes.py", "wrong")[1][scene]
    assert found(check) == {(rule, level, name) for name in names}
    assert check.exit_status() == (level == "error")


@pytest.mark.parametrize("scene", MISTAKES)
def test_the_right_program_passes_with_all_of_its_matrices_judged(traced, scene):
    check = traced("mistakes.py", "right")[1][scene]
    assert (check.verdict, found(check), check.coverage.held_fixed) == ("pass", set(), {})


def test_every_rule_and_every_scene_is_tested(traced):
    assert HOST_RULES.keys() <= {rule for rule, *_ in MISTAKES.values()}
    assert traced("mistakes.py", "right")[1].keys() == MISTAKES.keys()


def test_a_finding_has_the_uniform_the_draw_the_values_and_the_cure(traced):
    [finding] = traced("mistakes.py", "wrong")[1]["rows"].findings
    assert re.match(r"program-\d+\.vert:3: model arrives transposed", finding.text)
    assert "at draw 1 (call " in finding.text
    assert re.search(r"\n +1 +2 +-3 +1\n", finding.text)
    assert "transpose flag" in finding.text


def test_a_shortcut_fails_with_its_draw_and_its_angle(traced):
    [finding] = traced("mistakes.py", "wrong")[1]["shortcut"].findings
    assert re.search(r"At draw 26 .* 2, 1, 1, which turn vNormal by up to 36\.9°", finding.text)
    assert "valid-for" not in finding.text


def test_a_shortcut_that_meets_no_uneven_scale_gets_its_claim(traced):
    check = traced("mistakes.py", "right")[1]["shortcut"]
    assert check.notes[-1].endswith('valid-for = "similarity"')


@pytest.mark.parametrize("scene", ["varied", "round", "normals", "initialised", "pipeline"])
def test_an_unusual_host_passes(traced, scene):
    check = traced("unusual.py")[1][scene]
    assert (check.verdict, found(check)) == ("pass", set())


def test_a_shortcut_behind_a_switch_is_only_a_warning(traced):
    check = traced("unusual.py")[1]["switch"]
    assert (check.verdict, found(check)) == (
        "pass",
        {("missing-inverse-transpose", "warning", "vNormal")},
    )


@pytest.mark.parametrize("scene", ["gpu", "unknown"])
def test_what_the_trace_does_not_show_is_not_judged_and_is_named(traced, scene):
    check = traced("unusual.py")[1][scene]
    assert (found(check), set(check.coverage.held_fixed)) == (set(), {"view", "projection"})
    assert (check.exit_status(), check.exit_status(strict=True)) == (0, 2)


def test_calls_that_are_not_understood_are_counted(traced):
    assert re.match("1 call not understood.*PageCommitment", traced("unusual.py")[0].notes[-1])
