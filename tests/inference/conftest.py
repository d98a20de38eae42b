"""Checking a shader that is given as a snippet."""

import pytest

from tests.inference.snippets import source


@pytest.fixture
def infer(write, checked):
    return lambda text: checked(write("own.vert", source(text)), matrices=4)
