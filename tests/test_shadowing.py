"""A project's own `harness` wins for its code, while the plugin and the workers still run."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

OWN = "WHOSE = 'mine'\n"
# The project's files, and how its test reaches WHOSE.
LAYOUTS = {
    "module": ({"harness.py": OWN}, "from harness import WHOSE"),
    "package": (
        {"harness/__init__.py": "", "harness/api.py": OWN},
        "from harness.api import WHOSE",
    ),
    "folder": ({"harness/api.py": OWN}, "from harness.api import WHOSE"),
    "among the tests": ({"tests/harness.py": OWN}, "from harness import WHOSE"),
}
COMMANDS = {
    "pytest": [str(Path(sys.executable).with_name("pytest"))],
    "python -m pytest": [sys.executable, "-m", "pytest"],
}


def run(command, folder):
    environment = {name: value for name, value in os.environ.items() if name[:7] != "PYTEST_"}
    environment["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("command", COMMANDS.values(), ids=list(COMMANDS))
@pytest.mark.parametrize(("files", "statement"), LAYOUTS.values(), ids=list(LAYOUTS))
def test_under_pytest(files, statement, command, write, normal_shader, tmp_path, need):
    need("llvmpipe")
    for name, text in (files | {"conftest.py": ""}).items():
        write(name, text)
    test = "def test_own():\n    assert WHOSE == 'mine' and callable(glsl_harness.check)"
    write("tests/test_own.py", f"import glsl_harness\n{statement}\n{test}")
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
