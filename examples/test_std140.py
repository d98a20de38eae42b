"""A test of the host's own packing: the bytes that it uploads, read by a real shader.

Run it with `pytest examples/test_std140.py --gl-driver all`.
"""

import numpy as np
import pytest

import harness

SHADER = """#version 300 es
layout(std140) uniform Object { mat3 normalMatrix; float scale; };
in vec3 normal;
out vec3 turned;
void main() {
    turned = scale * normalMatrix * normal;
    gl_Position = vec4(0.0);
}
"""
MATRIX, SCALE = np.array([[1, 2, 3], [4, 5, 6], [7, 8, 10]]) / 7, 1.5


def pack(matrix, scale):
    """In std140, each column of a mat3 takes the room of a vec4."""
    columns = np.pad(matrix.T, ((0, 0), (0, 1)))
    return np.append(columns, scale).astype(np.float32).tobytes()


def pack_tightly(matrix, scale):
    """The usual mistake: nine floats in a row, as for glUniformMatrix3fv."""
    return np.append(matrix.T, scale).astype(np.float32).tobytes().ljust(64, b"\0")


def check(glsl, block):
    reference = {"turned": lambda normal: SCALE * (MATRIX @ normal)}
    glsl.verify(SHADER, reference, {"normal": harness.samples("vec3")}, {"Object": block})


def test_a_mat3_is_packed_for_std140(glsl):
    check(glsl, pack(MATRIX, SCALE))


def test_a_mat3_without_padding_is_caught(glsl):
    with pytest.raises(AssertionError, match="'turned' is outside its bound"):
        check(glsl, pack_tightly(MATRIX, SCALE))
