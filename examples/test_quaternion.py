"""A shader against a numpy formula of one's own, with derived bounds.

Run it with `pytest examples/test_quaternion.py --gl-driver all`.
"""

from pathlib import Path

import numpy as np
import pytest

SHADER = Path(__file__).with_name("quaternion.vert")

rng = np.random.default_rng(0)
ATTRIBUTES = {"position": rng.normal(size=(1000, 3))}
UNIFORMS = {"rotation": np.array([1, 2, 4, 6]) / np.sqrt(57), "offset": [1, -2, 0.5]}


def placed(position, rotation, offset):
    """By the rotation matrix. It is written for one vertex, in the names of the shader's inputs."""
    x, y, z, w = rotation
    matrix = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ]
    return matrix @ position + offset


def test_it_agrees_with_the_rotation_matrix(glsl):
    glsl.verify(SHADER, {"placed": placed}, ATTRIBUTES, UNIFORMS)


def test_a_quarter_turn_about_z_takes_x_to_y(glsl):
    uniforms = {"rotation": [0, 0, 0.5**0.5, 0.5**0.5], "offset": [0, 0, 0]}
    outputs = glsl.run(SHADER, {"position": [[1, 0, 0]]}, uniforms)
    assert outputs["placed"][0] == pytest.approx([0, 1, 0], abs=1e-6)


def test_turning_the_wrong_way_is_caught(glsl):
    backwards = SHADER.read_text().replace("+ rotation.w", "- rotation.w")
    with pytest.raises(AssertionError, match="'placed' is outside its bound"):
        glsl.verify(backwards, {"placed": placed}, ATTRIBUTES, UNIFORMS)
