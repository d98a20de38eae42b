"""The faster forms of array operations give what the plain ones do."""

import numpy as np
import pytest

from harness.base.arrays import is_whole
from harness.bounds.products import contract_sizes


def test_is_whole_agrees_with_the_remainder():
    values = np.array([0, -0.0, 3, -3, 0.5, -2.25, 1e300, 1e-320, -1e-320, np.inf, -np.inf, np.nan])
    with np.errstate(invalid="ignore"):
        assert np.array_equal(is_whole(values), values % 1 == 0)


@pytest.mark.parametrize("left", [(1, 1), (5, 1), (1, 7), (5, 7)])
@pytest.mark.parametrize("right", [(1, 1), (5, 1), (1, 7), (5, 7)])
def test_sizes_multiply_as_matrices_however_the_cases_broadcast(left, right):
    rng = np.random.default_rng(0)
    a, b = rng.random((2, 3, *left)), rng.random((3, 4, *right), np.float32)
    expected = (a[:, :, None] * b[None]).sum(axis=1)
    np.testing.assert_allclose(contract_sizes(a, b), expected, rtol=1e-14, strict=True)
