"""Every comparison here compiles its shaders on a real driver."""

import pytest


@pytest.fixture(autouse=True)
def _llvmpipe(need):
    need("llvmpipe")
