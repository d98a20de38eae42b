"""Fixtures for the project's own tests. The plugin itself is loaded through its entry point."""

import os
import subprocess
import sys
from textwrap import dedent

import pytest

from harness.api import shared_pool
from harness.errors import DriverMissingError

pytest_plugins = ["pytester"]

SIX_DRIVERS = ("llvmpipe", "osmesa", "softpipe", "zink", "gles", "webgl")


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
