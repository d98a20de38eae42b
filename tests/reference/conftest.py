import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _quiet_floats():
    """Infinities and NaN are how both the reference and the emulation say 'no answer'."""
    with np.errstate(all="ignore"):
        yield
