"""The small projects in cases/, through the command and pytest. Their labels are model-labelled."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
SMALL = ("--matrices=4", "--vertices=8", "--driver=llvmpipe")
PACKAGE = """\
def setup_module():
    print("package set up")
"""


@pytest.fixture
def case(tmp_path, need):
    need("llvmpipe")
    return lambda name: shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)


@pytest.fixture
def run_pytest(tmp_path):
    def run_pytest(*arguments):
        own = {name: value for name, value in os.environ.items() if name[:7] != "PYTEST_"}
        return subprocess.run(
            [sys.executable, "-m", "pytest", "-p", "glsl_harness.plugin", *arguments],
            cwd=tmp_path,
            env=own | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "COLUMNS": "200"},
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )

    return run_pytest


@pytest.mark.parametrize(
    ("name", "status", "said"),
    [
        ("position-in-include", 1, "material.glsl"),
        ("syntax-error", 2, "broken.glsl:4: error: syntax error"),
        ("chunks-in-modules", 0, "chunks/common.glsl.ts"),
        ("python-package", 0, "ok.vert"),
    ],
)
def test_a_case_comes_out_as_labelled(name, status, said, case, cli, run_pytest):
    case(name)
    done = cli("check", ".", *SMALL)
    assert (done.returncode, said in done.stdout) == (status, True), done.stdout
    assert "warning" not in done.stdout
    tested = run_pytest()
    assert tested.returncode == bool(status), tested.stdout


def test_compare_names_an_output_that_has_gone(case, cli):
    case("output-removed")
    for age in ("old", "new"):
        assert cli("check", age, *SMALL, f"--json={age}.json").returncode == 0
    gone, added = cli("compare", "old.json", "new.json"), cli("compare", "new.json", "old.json")
    assert (gone.returncode, "the output uv has gone" in gone.stdout) == (1, True)
    assert (added.returncode, "the output uv is new" in added.stdout) == (0, True)


def test_a_package_is_set_up_once_for_the_python_tests_among_its_shaders(
    case, write, run_pytest, glsl_texts
):
    case("python-package")
    write("pkg/__init__.py", PACKAGE)
    for name in ("test_a", "test_z"):
        write(f"pkg/{name}.py", "def test_it(): pass")
    for name in ("test_m.vert", "test_n/deep.vert", "z.vert"):
        write(f"pkg/{name}", glsl_texts.plain)
    done = run_pytest("-s")
    assert ("6 passed" in done.stdout, done.stdout.count("package set up")) == (True, 1)
    assert "package set up" not in run_pytest("-s", "-k", "vert").stdout


def test_both_fronts_warn_of_an_override_that_fits_nothing(case, write, cli, run_pytest):
    case("python-package")
    write("glsl-harness.toml", '[[overrides]]\nfiles = "pkg/gone.vert"\nvalid-for = "rigid"')
    warning = "warning: glsl-harness.toml:2: the override for 'pkg/gone.vert' fits no shader"
    assert warning in cli("check", ".", *SMALL, "--json=run.json").stdout
    assert warning in cli("merge", "run.json", "--json=all.json").stdout
    assert warning in run_pytest().stdout
