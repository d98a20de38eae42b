"""Fixtures for the project's own tests. The plugin itself is loaded through its entry point."""

import os
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from textwrap import dedent

import pytest

from harness.api import shared_pool
from harness.base.errors import DriverMissingError

pytest_plugins = ["pytester"]

# For every command that a test starts. The cache's own tests turn it on, in a folder of their own.
os.environ["GLSL_HARNESS_NO_CACHE"] = "1"

SIX_DRIVERS = ("llvmpipe", "osmesa", "softpipe", "zink", "gles", "webgl")
SAMPLE_EVERY = 5

NORMAL_SHADER = """\
#version 330 core
/* harness
{spec}
[inputs]
matrix = "model"
normal = "normal"
[outputs]
world_normal = "normal in world"
*/
uniform mat4 matrix;
in vec3 normal;
out vec3 world_normal;
void main() {{ {body} }}
"""
BODIES = {
    "right": "world_normal = transpose(inverse(mat3(matrix))) * normal;",
    "right again": "world_normal = normalize(normal * inverse(mat3(matrix)));",
    "wrong": "world_normal = mat3(matrix) * normal;",
    "broken": "world_normal = misspelt;",
    # The compiler cannot know that no normal is as long as this.
    "endless": "vec3 n = normal; while (length(normal) < 1e30) n = mat3(matrix) * n; "
    "world_normal = n;",
}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="sample long tables, and skip slow tests")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("quick"):
        return
    rows, left_out = Counter(), set()
    for item in items:
        table = item.nodeid.partition("[")[0]
        is_passed_over = item.get_closest_marker("sampled") and rows[table] % SAMPLE_EVERY
        if is_passed_over or item.get_closest_marker("slow"):
            left_out.add(item)
        rows[table] += 1
    config.hook.pytest_deselected(items=[item for item in items if item in left_out])
    items[:] = [item for item in items if item not in left_out]


@pytest.fixture(scope="session")
def missing():
    """Call it with what is not installed. In CI that fails; elsewhere it skips."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def need(missing):
    """Call it with the drivers that a test cannot do without."""

    def need(*drivers):
        try:
            shared_pool().select(drivers)
        except DriverMissingError as error:
            missing(str(error))

    return need


@pytest.fixture(params=SIX_DRIVERS)
def driver(request, need):
    """The name of each of the six drivers in turn."""
    need(request.param)
    return request.param


@pytest.fixture
def write(tmp_path):
    """Write a file in the test's own folder, and return its path."""

    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text), encoding="utf-8")
        return path

    return write


@pytest.fixture(scope="session")
def normal_text():
    """The text of a shader that claims a world normal. `body` is a key of BODIES, or GLSL."""

    def normal_text(body="right", spec='versions = ["330 core", "300 es"]'):
        return NORMAL_SHADER.format(spec=spec, body=BODIES.get(body, body))

    return normal_text


@pytest.fixture
def normal_shader(write, normal_text):
    """Write such a shader in the test's own folder, and return its path."""
    return lambda name, *arguments, **options: write(name, normal_text(*arguments, **options))


class Processes:
    """What /proc says about the processes that a test started."""

    @staticmethod
    def running():
        """Each live process's parent."""
        parents = {}
        for path in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                state, parent = path.read_text().rpartition(")")[2].split()[:2]
                if state not in "ZX":
                    parents[int(path.parent.name)] = int(parent)
        return parents

    def below(self, pid):
        parents, found = self.running(), {pid}
        while more := {child for child, parent in parents.items() if parent in found} - found:
            found |= more
        return found - {pid}

    def survivors(self, pids):
        """Those that are still there, when they have had ample time to go."""
        for _ in range(600):
            if not (pids := set(pids) & set(self.running())):
                break
            time.sleep(0.05)
        return pids


@pytest.fixture(scope="session")
def processes(missing):
    if not os.path.exists("/proc/self/stat"):
        missing("no /proc to list processes from")
    return Processes()


@pytest.fixture
def cli(tmp_path):
    """Run the command as a user would, in the test's own folder. It never shows a traceback."""

    def cli(*arguments, env=None):
        done = subprocess.run(
            [sys.executable, "-m", "harness", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | (env or {}),
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
        assert "Traceback" not in done.stdout + done.stderr
        return done

    return cli
