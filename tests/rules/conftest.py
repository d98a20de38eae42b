"""The shaders here are wrong on purpose, and the tests run them."""

import shutil

import pytest

from harness.rules.manual import example_path

collect_ignore_glob = ["shaders/*"]


@pytest.fixture(autouse=True)
def _llvmpipe(need):
    need("llvmpipe")


@pytest.fixture
def example(tmp_path):
    """Copy a rule's example into the test's own folder."""

    def example(rule, kind="wrong", name=None):
        path = tmp_path / (name or f"{rule}.{kind}.vert")
        path.parent.mkdir(parents=True, exist_ok=True)
        return shutil.copy(example_path(rule, kind), path)

    return example
