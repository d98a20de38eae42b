"""A project's own `harness` wins for its code, while the plugin and the workers still run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import harness

OWN = "WHOSE = 'mine'\n"
SCRIPT = [str(Path(sys.executable).with_name("pytest"))]
MODULE = [sys.executable, "-m", "pytest"]  # which puts the working folder first on the path
PACKAGE = {"harness/__init__.py": "", "harness/api.py": OWN}
# The project's files, where its test finds WHOSE, and how pytest is started.
LAYOUTS = {
    "module": ({"harness.py": OWN}, "harness", SCRIPT),
    "package": (PACKAGE, "harness.api", MODULE),
    "folder": ({"harness/api.py": OWN}, "harness.api", MODULE),
    "among the tests": ({"tests/harness.py": OWN}, "harness", SCRIPT),
}


def run(command, folder):
    environment = {name: value for name, value in os.environ.items() if name[:7] != "PYTEST_"}
    environment["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(("files", "module", "command"), LAYOUTS.values(), ids=list(LAYOUTS))
def test_under_pytest(files, module, command, write, normal_shader, tmp_path, need):
    need("llvmpipe")
    for name, text in (files | {"conftest.py": ""}).items():
        write(name, text)
    test = "def test_own():\n    assert WHOSE == 'mine' and callable(glsl_harness.check)"
    write("tests/test_own.py", f"import glsl_harness\nfrom {module} import WHOSE\n{test}")
    normal_shader("a.vert")
    done = run([*command, "-p", "glsl_harness.plugin", "-p", "no:cacheprovider"], tmp_path)
    assert (done.returncode, "2 passed" in done.stdout) == (0, True), done.stdout + done.stderr


def test_a_project_that_is_installed_after_this_package(write, tmp_path):
    write("src/harness/__init__.py", "from .inner import WHOSE")
    write("src/harness/inner.py", OWN)
    script = "import sys; sys.path.append('src'); import harness; print(harness.WHOSE)"
    assert run([sys.executable, "-c", script], tmp_path).stdout == "mine\n"


def test_where_nothing_shadows_it_both_names_give_the_same_modules(write, tmp_path):
    write("harness/notes.txt", "a folder of data is no module")
    script = (
        "import harness, harness.base.errors, glsl_harness;"
        "print(harness is glsl_harness, harness.base.errors.HarnessError is harness.HarnessError)"
    )
    assert run([sys.executable, "-c", script], tmp_path).stdout == "True True\n"


def test_a_second_copy_of_this_package_is_not_the_projects_own(tmp_path):
    shutil.copytree(Path(harness.__file__).parent, tmp_path / "harness")
    script = "import harness; print(callable(harness.check))"
    assert run([sys.executable, "-c", script], tmp_path).stdout == "True\n"
