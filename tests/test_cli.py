"""The command, as a user meets it."""

import json
import os
import re
import subprocess
import sys

import pytest

import harness

SMALL = ("--matrices=4", "--vertices=16")


@pytest.fixture(autouse=True)
def _a_driver(need):
    need("llvmpipe")


def test_a_right_shader_shows_its_validity_map(cli, normal_shader):
    spec = 'valid-for = "similarity"\nbreaks-on = "shear"'
    done = cli("check", normal_shader("a.vert", "wrong", spec), *SMALL)
    assert done.returncode == 0
    for row in (r"rotation +pass", r"shear +breaks", r"perspective +\(fail\)"):
        assert re.search(rf"^  {row}$", done.stdout, re.MULTILINE)
    assert "world_normal holds for similarity" in done.stdout


def test_a_declared_break_that_does_not_happen_fails(cli, normal_shader):
    done = cli("check", normal_shader("a.vert", "right", 'breaks-on = "shear"'), *SMALL)
    assert done.returncode == 1
    assert re.search("shear +DID NOT BREAK", done.stdout)


def test_many_shaders_take_a_line_each_unless_verbose(cli, normal_shader):
    for name in "abcd":
        normal_shader(f"shaders/{name}.vert")
    brief, verbose = cli("check", "shaders", *SMALL), cli("check", "shaders", "-v", *SMALL)
    assert len(re.findall(r"^pass \w\.vert$", brief.stdout, re.MULTILINE)) == 4
    assert (brief.stdout.count("rotation"), verbose.stdout.count("rotation")) == (0, 4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ['-it\'s a "wrong" $ØNE.vert', "red\x1b[31m\n'\\\udcff.vert"])
def test_a_failure_shows_its_case_and_a_command_that_repeats_it(
    name, cli, write, normal_text, tmp_path
):
    write("my headers/turn.glsl", "#define TURN(v) (mat3(matrix) * v)")
    text = normal_text("world_normal = BODY;").replace("uniform", "#include <turn.glsl>\nuniform")
    options = ["-I", "my headers", "-D", "BODY=TURN(normal) * 2.0", "--seed=9", *SMALL]
    done = cli("check", write(name, text), *options)
    assert done.returncode == 1
    assert "\x1b" not in done.stdout
    for label in ("model", "input", "expected", "actual", "bound"):
        assert re.search(rf"^ +{label} +.*\d", done.stdout, re.MULTILINE)
    [command] = re.findall(r"^ +repeat +(.*)", done.stdout, re.MULTILINE)
    script = f'glsl-harness() {{ "$0" -m harness "$@"; }}; {command}'
    again = subprocess.run(
        ["bash", "-c", script, sys.executable], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert (again.returncode, again.stdout) == (1, done.stdout)


def test_bad_shaders_exit_2_and_the_others_are_still_checked(cli, normal_shader, tmp_path):
    paths = [
        normal_shader("compile.vert", "broken"),
        normal_shader("spec.vert", spec='valid-for = "afine"'),
        "rigt.vert",
        normal_shader("wrong.vert", "wrong"),
        normal_shader("right.vert"),
    ]
    done = cli("check", *paths, *SMALL, "--json=run.json", "--html=run.html")
    assert done.returncode == 2
    assert re.search(r"compile\.vert:13: .*misspelt", done.stdout)
    assert re.search(r"spec\.vert:3: .*did you mean 'affine'", done.stdout)
    assert "rigt.vert: no such file or folder; did you mean 'right.vert'?" in done.stdout
    checks = json.loads((tmp_path / "run.json").read_text())["checks"]
    assert [check["verdict"] for check in checks] == ["error"] * 3 + ["fail", "pass"]
    assert "wrong.vert" in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_a_run_that_checked_nothing_is_not_green(cli, normal_shader, tmp_path, need):
    need("gles")
    (tmp_path / "empty").mkdir()
    empty = cli("check", "empty")
    skipped = cli("check", normal_shader("a.vert", spec=""), "--driver=gles")
    assert empty.returncode == skipped.returncode == 2
    assert "nothing to check" in empty.stderr
    assert "it runs only GLSL ES" in skipped.stdout
    assert "Nothing was checked" in skipped.stdout


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--seed=-1", "seed must be a whole number from 0"),
        ("--matrices=0", "matrices must be a whole number from 1"),
        ("--matrices=1000000 --vertices=1000000", "matrices times vertices"),
        ("--timeout=nan", "timeout must be above 0"),
        ("--vertices=many", "invalid int value"),
        ("--mat=2", "unrecognized arguments"),
        ("--\x1b[2J", r"--\x1b[2J"),
        ("-D1X", "'1X' is not a macro name"),
        ("-Inowhere", "nowhere: no such include folder"),
        ("--json=nowhere/run.json", "no such folder"),
        ("--json=.", "it is a folder"),
        ("--json=same --html=same", "already reads or writes"),
        ("--json=a.vert", "a.vert: this"),
        ("--json b.vert", "b.vert: this looks like a shader"),
        ("--html old.json", "old.json: this looks like a record"),
    ],
)
def test_bad_options_are_refused_before_the_run(options, message, cli, write, tmp_path):
    files = [write(name, "precious") for name in ("a.vert", "b.vert", "old.json")]
    done = cli("check", "a.vert", *options.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert {path: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(
        files, "precious"
    )


def test_names_in_a_record_cannot_steer_the_terminal_or_forge_a_line(cli, write):
    def record(name, status):
        result = {"shader": "\x1b]0;a\x07\nforged", "driver": "\x9b2J", "status": status}
        result |= {"output": "n", "family": "shear", "expected": "pass"}
        return write(name, json.dumps({"format": 1, "seed": 0, "results": [result]}))

    done = cli("compare", record("old.json", "pass"), record("new.json", "fail"))
    assert r"\x1b]0;a\x07\nforged on \x9b2J: pass -> fail" in done.stdout
    assert done.stdout.replace("\n", "").isprintable()


def test_an_ascii_terminal_still_gets_the_failure(cli, normal_shader):
    done = cli("check", normal_shader("é.vert", "wrong"), *SMALL, env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 1
    assert r"FAIL \xe9.vert" in done.stdout


def test_the_record_is_saved_though_nobody_reads_the_output(normal_shader, tmp_path):
    closed, pipe = os.pipe()
    os.close(closed)
    command = [sys.executable, "-m", "harness", "check", normal_shader("a.vert"), "--json=run.json"]
    done = subprocess.run([*command, *SMALL], cwd=tmp_path, stdout=pipe, stderr=subprocess.PIPE)
    os.close(pipe)
    assert done.returncode == 2
    assert b"Error" not in done.stderr
    assert json.loads((tmp_path / "run.json").read_text())["complete"]


def test_version(cli):
    assert cli("--version").stdout == f"glsl-harness {harness.__version__}\n"


def test_every_option_is_documented(cli, pytestconfig):
    commands = ("check", "diff", "drivers", "init", "compare", "report", "merge")
    helps = "".join(cli(command, "--help").stdout for command in commands)
    options = set(re.findall(r"--[a-z-]+", helps)) - {"--help"}
    options |= {f"--{n.replace('_', '-')}" for n in vars(pytestconfig.option) if n[:3] == "gl_"}
    text = (pytestconfig.rootpath / "docs" / "commands.md").read_text(encoding="utf-8")
    assert {"--fail-on-drift", "--gl-baseline"} <= options
    assert options - set(re.findall(r"--[a-z-]+", text)) == set()
