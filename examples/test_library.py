"""Unit tests for the functions in library.glsl. Each has a wrong twin, to show that it can fail.

Run them with `pytest examples/test_library.py --gl-driver all`.
"""

from pathlib import Path

import numpy as np
import pytest

import harness

LIBRARY = Path(__file__).with_name("library.glsl")


def wrong_twin(right, wrong):
    """The library's text, with one mistake."""
    return LIBRARY.read_text().replace(right, wrong)


def check_round_trip(glsl, library):
    normals = harness.samples("vec3", unit=True)
    encoded = glsl.function(library, "encodeOctahedral")(normals)
    glsl.function(library, "decodeOctahedral").verify(normals, encoded, atol=1e-6)


def test_a_normal_survives_octahedral_encoding(glsl):
    check_round_trip(glsl, LIBRARY)


def test_a_fold_with_plain_sign_loses_the_axes(glsl):
    """No random direction would show this. The samples hold the axes and the seams."""
    with pytest.raises(AssertionError, match="outside its tolerance"):
        check_round_trip(glsl, wrong_twin("* signNotZero(p)", "* sign(p)"))


def srgb(colour):
    return np.where(colour <= 0.0031308, 12.92 * colour, 1.055 * colour ** (1 / 2.4) - 0.055)


COLOURS = harness.samples("vec3", low=0, high=1)


def test_srgb(glsl):
    glsl.function(LIBRARY, "linearToSrgb").verify(srgb, COLOURS)


def test_the_threshold_for_decoding_does_not_serve_for_encoding(glsl):
    encode = glsl.function(wrong_twin("0.0031308", "0.04045"), "linearToSrgb")
    with pytest.raises(AssertionError, match="outside its bound"):
        encode.verify(srgb, COLOURS)


def quaternion(m):
    """Written for one matrix. Where the trace is all but zero, either branch is accepted."""
    if np.trace(m) > 0:
        q = [m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1], 1 + np.trace(m)]
        return harness.normalize(q)
    i = 0 if m[0, 0] > max(m[1, 1], m[2, 2]) else 1 if m[1, 1] > m[2, 2] else 2
    j, k = (i + 1) % 3, (i + 2) % 3
    q = [0, 0, 0, m[k, j] - m[j, k]]
    q[i], q[j], q[k] = 1 + m[i, i] - m[j, j] - m[k, k], m[i, j] + m[j, i], m[i, k] + m[k, i]
    return harness.normalize(q)


ROTATIONS = harness.samples("mat3", unit=True)


def test_matrix_to_quaternion(glsl):
    glsl.function(LIBRARY, "toQuaternion").verify(quaternion, ROTATIONS)


def test_a_wrong_sign_in_one_branch_is_found(glsl):
    convert = glsl.function(wrong_twin("sums.x, turn.y", "sums.x, -turn.y"), "toQuaternion")
    with pytest.raises(AssertionError, match="outside its bound"):
        convert.verify(quaternion, ROTATIONS)
