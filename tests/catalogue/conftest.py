import sys
from pathlib import Path

import pytest

import harness
from harness.project.discover import catalogue

# The scripts import each other by their bare names.
sys.path.insert(0, str(Path(__file__).parents[2] / "scripts"))


@pytest.fixture(scope="session", autouse=True)
def _llvmpipe(need):
    need("llvmpipe")


@pytest.fixture(scope="session")
def results(_llvmpipe):
    """One default run of the whole catalogue."""
    return harness.check(catalogue(), driver="llvmpipe")
