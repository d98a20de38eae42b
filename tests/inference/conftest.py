"""Checking a shader that is given as a snippet."""

import pytest

from tests.inference.snippets import source


@pytest.fixture
def matrices():
    return 4


@pytest.fixture
def infer(write, checked, matrices):
    return lambda text: checked(write("own.vert", source(text)), matrices=matrices)
