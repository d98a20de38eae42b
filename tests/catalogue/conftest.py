import pytest

import harness
from harness.project.discover import catalogue


@pytest.fixture(scope="session", autouse=True)
def _llvmpipe(need):
    need("llvmpipe")


@pytest.fixture(scope="session")
def results(_llvmpipe):
    """One default run of the whole catalogue."""
    return harness.check(catalogue(), driver="llvmpipe")
