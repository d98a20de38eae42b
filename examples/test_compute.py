"""A compute shader against numpy.

Run it with `pytest examples/test_compute.py --gl-driver all`. WebGL has no compute, so it skips.
"""

from pathlib import Path

import numpy as np

SHADER = Path(__file__).with_name("prefix_sum.comp")

GROUPS = 5
NUMBERS = np.random.default_rng(0).integers(1, 1000, GROUPS * 64)
TOTALS = NUMBERS.reshape(GROUPS, 64).cumsum(axis=1).ravel()


def test_each_group_gives_its_running_total(glsl):
    written = glsl.dispatch(SHADER, GROUPS, {"numbers": NUMBERS})
    assert np.array_equal(written["numbers"], TOTALS)


def test_leaving_out_the_first_number_is_caught(glsl):
    off_by_one = SHADER.read_text().replace("own >= reach", "own > reach")
    written = glsl.dispatch(off_by_one, GROUPS, {"numbers": NUMBERS})
    assert not np.array_equal(written["numbers"], TOTALS)
