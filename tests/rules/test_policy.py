"""Silencing a finding, and failing on a warning, from each place where a user can ask for it."""

import json
import os
import subprocess
import sys

import pytest

import harness
from harness.base.errors import HarnessError
from harness.record.storage import load_record
from harness.report.terminal import run_text, shader_text
from harness.rules.manual import example_path
from tests.running import SIZES, SMALL, TESTS, check_of, copy_of, record_of, rules_of

SHADERS = TESTS / "rules" / "shaders"
TWO_MISTAKES = SHADERS / "two-mistakes.vert"
SKEW, LEAK, DOUBT = "missing-inverse-transpose", "translation-leak", "left-in-object-space"
SKEWED_LINE = "vNormal = mat3(model) * normal;"


def commented(path, code, comment):
    text = path.read_text("utf-8")
    assert text.count(code) == 1
    return text.replace(code, f"{code} {comment}")


def api(*paths, **options):
    return harness.check(*paths, driver="llvmpipe", jobs=1, **SIZES, **options)


# Options of the command.


def test_ignore_silences_a_rule_and_counts_it(cli, example, tmp_path):
    shaders = [example(SKEW), example(SKEW, name="again.vert"), example(DOUBT)]
    done = cli("check", *shaders, *SMALL, "--ignore", SKEW, "--ignore", DOUBT, "--json=run.json")
    assert done.returncode == 0, done.stdout
    assert f"3 silenced findings: 2 {SKEW}, 1 {DOUBT}." in done.stdout
    assert f"[{SKEW}]" not in done.stdout
    assert f"[{DOUBT}]" not in done.stdout
    record = load_record(tmp_path / "run.json")
    counts = {check.shader: check.silenced for check in record.checks}
    assert counts == {
        path.name: {rule: 1} for path, rule in zip(shaders, (SKEW, SKEW, DOUBT), strict=True)
    }
    assert record.exit_status == 0


def test_ignore_leaves_the_other_rules():
    check = check_of(TWO_MISTAKES, ignore=(SKEW,))
    assert (check.verdict, rules_of(check.findings), check.silenced) == ("fail", [LEAK], {SKEW: 1})


@pytest.mark.parametrize(("name", "status"), [("warning", 1), (DOUBT, 1), ("row-major", 0)])
def test_fail_on_takes_every_warning_or_those_of_one_rule(cli, example, name, status):
    done = cli("check", example(DOUBT), *SMALL, "--fail-on", name)
    assert done.returncode == status, done.stdout
    assert f"[{DOUBT}]" in done.stdout
    assert ("1 failed" in done.stdout) == bool(status)


def test_what_is_ignored_is_not_failed_on(example):
    check = check_of(example(DOUBT), ignore=(DOUBT,), fail_on=("warning",))
    assert (check.exit_status(), check.silenced) == (0, {DOUBT: 1})


@pytest.mark.parametrize("option", ["--ignore", "--fail-on"])
def test_an_option_refuses_an_unknown_rule(cli, example, option):
    done = cli("check", example(DOUBT), option, "row-mayor")
    assert done.returncode == 2
    assert "there is no rule 'row-mayor'" in done.stderr
    assert "'row-major'" in done.stderr


def test_the_command_that_repeats_a_finding_keeps_the_options():
    check = check_of(TWO_MISTAKES, ignore=(SKEW,), fail_on=("warning",))
    assert f"--ignore {SKEW}" in check.command
    assert "--fail-on warning" in check.command


@pytest.mark.parametrize("rule", ["wrong-order", "missing-matrix", "applied-twice"])
def test_silencing_the_only_output_is_not_green(example, rule):
    record = record_of(example(rule), ignore=(rule,))
    assert record.exit_status == 2, run_text(record)
    assert "no output is left to check" in run_text(record)


def test_an_output_that_is_wrong_for_every_matrix_is_unchecked_once_silenced(example):
    check = check_of(example("wrong-inverse"), ignore=("wrong-inverse",))
    assert check.coverage.checked == ["gl_Position"]
    assert list(check.coverage.unchecked) == ["worldPosition"]
    assert (check.exit_status(), check.exit_status(strict=True)) == (0, 2)


# The comment.


@pytest.mark.parametrize(
    ("comment", "silenced"),
    [
        (f"// harness: ignore[{SKEW}]", {SKEW: 1}),
        (f"/* harness: ignore[{SKEW}] */", {SKEW: 1}),
        (f"// harness: ignore[{LEAK}, {SKEW}]", {SKEW: 1}),
        (f"// harness: ignore[{LEAK}]", {}),
        (f"\n    // harness: ignore[{SKEW}]", {}),
    ],
    ids=["line comment", "block comment", "two rules", "another rule", "the next line"],
)
def test_a_comment_silences_only_its_rule_on_its_line(tmp_path, comment, silenced):
    check = check_of(copy_of(TWO_MISTAKES, tmp_path, commented(TWO_MISTAKES, SKEWED_LINE, comment)))
    assert check.silenced == silenced, shader_text([check])
    assert set(rules_of(check.findings)) == {SKEW, LEAK} - silenced.keys()
    assert check.verdict == "fail"


def test_a_comment_leaves_the_same_mistake_on_another_line(tmp_path):
    path = SHADERS / "one-mistake-twice.vert"
    text = commented(path, "worldNormal = mat3(model) * normal;", f"// harness: ignore[{SKEW}]")
    check = check_of(copy_of(path, tmp_path, text))
    assert (check.verdict, check.silenced) == ("fail", {SKEW: 1})
    assert [finding.outputs for finding in check.findings] == [["viewNormal"]]


def test_a_comment_silences_a_warning(tmp_path):
    path = example_path(DOUBT, "wrong")
    text = commented(path, "vNormal = normal;", f"// harness: ignore[{DOUBT}]")
    check = check_of(copy_of(path, tmp_path, text), fail_on=("warning",))
    assert (check.exit_status(), check.warnings, check.silenced) == (0, [], {DOUBT: 1})


@pytest.mark.parametrize("is_silenced", [False, True])
def test_a_comment_works_in_an_include(write, is_silenced):
    comment = f"// harness: ignore[{SKEW}]" * is_silenced
    write("lib/turn.glsl", f"void turn() {{\n    {SKEWED_LINE} {comment}\n}}\n")
    text = example_path(SKEW, "wrong").read_text("utf-8")
    text = text.replace("void main", '#include "lib/turn.glsl"\nvoid main')
    check = check_of(write("a.vert", text.replace(SKEWED_LINE, "turn();")))
    assert check.silenced == ({SKEW: 1} if is_silenced else {}), shader_text([check])
    assert check.verdict == ("pass" if is_silenced else "fail")


HOSTS = {
    "app.py": 'import moderngl\n\nVERTEX = """\\\n{}"""\n',
    "app.js": "// The scene.\n\nconst vertexShader = `{}`;\n",
    "app.cpp": '#include <string>\n\nconst char* vertex = R"({})";\n',
}


@pytest.mark.parametrize("name", HOSTS)
def test_a_comment_works_in_a_host_file(write, name):
    text = commented(TWO_MISTAKES, SKEWED_LINE, f"// harness: ignore[{SKEW}]")
    check = check_of(write(name, HOSTS[name].format(text)))
    assert (rules_of(check.findings), check.silenced) == ([LEAK], {SKEW: 1}), shader_text([check])


# The keys.

# For each place: the file that holds the key, its text, and the key's line in it.
PLACES = {
    "comment": ("a.vert", "/* harness\n{}\n*/\n", 2),
    "sidecar": ("a.harness.toml", 'shader = "a.vert"\n{}\n', 2),
    "configuration": ("glsl-harness.toml", "# Defaults.\n\n{}\n", 3),
    "pyproject": ("pyproject.toml", "[tool.glsl-harness]\n{}\n", 2),
    "override": ("glsl-harness.toml", '[[overrides]]\nfiles = "a.vert"\n{}\n', 3),
}


@pytest.fixture(params=PLACES)
def with_key(request, write):
    """Write a rule's wrong example, and one line of TOML for it. Gives it, and the line's place."""

    def with_key(rule, line):
        name, template, number = PLACES[request.param]
        code, toml = example_path(rule, "wrong").read_text("utf-8"), template.format(line)
        shader = write("a.vert", code)
        write(name, toml + code if name == "a.vert" else toml)
        return shader, f"{name}:{number}: "

    return with_key


def test_the_key_ignore(with_key):
    check = check_of(with_key(SKEW, f'ignore = ["{SKEW}"]')[0])
    assert (check.verdict, check.silenced) == ("pass", {SKEW: 1}), shader_text([check])


@pytest.mark.parametrize("value", ['"warning"', f'["{DOUBT}"]'])
def test_the_key_fail_on(with_key, value):
    check = check_of(with_key(DOUBT, f"fail-on = {value}")[0])
    assert (check.exit_status(), rules_of(check.refused_warnings)) == (1, [DOUBT])


@pytest.mark.parametrize("key", ["ignore", "fail-on"])
def test_an_unknown_rule_in_a_key_is_refused_with_its_place(with_key, key):
    shader, place = with_key(DOUBT, f'{key} = ["row-mayor"]')
    try:
        results = api(shader)
        status, text = results.exit_status, str(results)
    except HarnessError as error:
        status, text = 2, str(error)
    assert status == 2
    assert f"{place}{key}: there is no rule 'row-mayor'" in text


def test_an_override_holds_only_for_its_files(write, example, tmp_path):
    write("glsl-harness.toml", f'[[overrides]]\nfiles = "old/*"\nignore = "{SKEW}"\n')
    example(SKEW, name="old/a.vert")
    example(SKEW, name="new/a.vert")
    verdicts = {check.shader: check.verdict for check in record_of(tmp_path).checks}
    assert verdicts == {"old/a.vert": "pass", "new/a.vert": "fail"}


def test_an_option_adds_to_the_key(write, tmp_path):
    write("glsl-harness.toml", f'ignore = "{SKEW}"\n')
    check = check_of(copy_of(TWO_MISTAKES, tmp_path), ignore=(LEAK,))
    assert (check.verdict, check.silenced) == ("pass", {SKEW: 1, LEAK: 1})


# Python, and pytest.


def test_the_function_takes_ignore(example):
    assert not api(example(SKEW))
    assert api(example(SKEW), ignore=SKEW)
    assert "2 silenced findings" in str(api(TWO_MISTAKES, ignore=[SKEW, LEAK]))


def test_the_function_takes_fail_on(example):
    statuses = [
        api(example(DOUBT), fail_on=names).exit_status for names in ((), "warning", [DOUBT])
    ]
    assert statuses == [0, 1, 1]


@pytest.mark.parametrize("options", [{"ignore": "warning"}, {"fail_on": ["row-mayor"]}])
def test_the_function_refuses_an_unknown_rule(example, options):
    with pytest.raises(HarnessError, match="there is no rule"):
        api(example(DOUBT), **options)


@pytest.fixture
def run_pytest(tmp_path, write):
    write("pytest.ini", "[pytest]\n")

    def run_pytest(*arguments):
        own = {name: value for name, value in os.environ.items() if name[:7] != "PYTEST_"}
        command = [sys.executable, "-m", "pytest", "-p", "glsl_harness.plugin"]
        return subprocess.run(
            [*command, "--gl-driver=llvmpipe", *map(str, arguments)],
            cwd=tmp_path,
            env=own | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "COLUMNS": "200"},
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )

    return run_pytest


def test_pytest_ignores_a_rule_and_shows_a_warning_in_its_summary(run_pytest, example):
    done = run_pytest(example(SKEW), example(DOUBT), "--gl-ignore", SKEW)
    assert done.returncode == 0, done.stdout
    summary = done.stdout.partition("= glsl-harness =")[2]
    assert f"{DOUBT}.wrong.vert:10: warning: vNormal is left in object space [{DOUBT}]" in summary
    assert f"1 warning: 1 {DOUBT}." in summary
    assert f"1 silenced finding: 1 {SKEW}." in summary


def test_pytest_fails_on_the_warnings_of_a_rule(run_pytest, example):
    done = run_pytest(example(DOUBT), example("row-major"), "--gl-fail-on", DOUBT)
    assert done.returncode == 1, done.stdout
    assert f"FAILED {DOUBT}.wrong.vert" in done.stdout
    assert "1 failed, 1 passed" in done.stdout


def test_pytest_refuses_an_unknown_rule(run_pytest, example):
    done = run_pytest(example(DOUBT), "--gl-ignore=row-mayor")
    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert "there is no rule 'row-mayor'" in done.stderr


# Fixes.


@pytest.mark.parametrize("way", ["option", "comment"])
def test_fix_leaves_a_silenced_finding_alone(cli, tmp_path, way):
    comment = f"// harness: ignore[{SKEW}]" * (way == "comment")
    path = copy_of(TWO_MISTAKES, tmp_path, commented(TWO_MISTAKES, SKEWED_LINE, comment))
    before = path.read_text("utf-8").split("\n")
    done = cli("fix", path, *SMALL, *["--ignore", SKEW] * (way == "option"))
    after = path.read_text("utf-8").split("\n")
    assert done.returncode == 0, done.stdout
    changed = [old.strip() for old in before if old not in after]
    assert changed == ["vTangent = (model * vec4(tangent, 1.0)).xyz;"]


def test_sarif_offers_nothing_for_a_silenced_finding(cli, tmp_path):
    cli("check", copy_of(TWO_MISTAKES, tmp_path), *SMALL, "--ignore", SKEW, "--sarif=run.sarif")
    [result] = json.loads((tmp_path / "run.sarif").read_text("utf-8"))["runs"][0]["results"]
    assert result["ruleId"] == LEAK
    assert "inverse" not in json.dumps(result["fixes"])
