"""A fragment shader against a numpy formula, with its back faces, derivatives and discard.

Run it with `pytest examples/test_fragment.py --gl-driver all`.
"""

from pathlib import Path

import numpy as np
import pytest

import harness

SHADER = Path(__file__).with_name("cutout.frag")

rng = np.random.default_rng(0)
INPUTS = {
    "normal": rng.normal(size=(500, 3)),
    "gl_FrontFacing": rng.random(500) < 0.5,
    "alpha": rng.random(500),
    "dFdx(alpha)": rng.uniform(-0.2, 0.2, 500),
    "dFdy(alpha)": rng.uniform(-0.2, 0.2, 500),
}
UNIFORMS = {"toLight": [0.6, 0, 0.8], "cutoff": 0.25}


def colour(normal, gl_FrontFacing, toLight, alpha, cutoff, dFdx_alpha, dFdy_alpha):
    cosine = harness.normalize(normal) @ toLight
    light = np.maximum(np.where(gl_FrontFacing, cosine, -cosine), 0)
    pixels_from_edge = (alpha - cutoff) / (abs(dFdx_alpha) + abs(dFdy_alpha))
    return [light, light, light, np.minimum(pixels_from_edge, 1)]


REFERENCES = {"colour": colour, "discard": lambda alpha, cutoff: alpha < cutoff}


def test_it_is_lit_on_both_sides_and_cut_out(glsl):
    glsl.verify(SHADER, REFERENCES, INPUTS, UNIFORMS, stage="fragment")


def test_a_back_face_that_keeps_its_normal_is_caught(glsl):
    one_sided = SHADER.read_text().replace(": -normal", ": normal")
    with pytest.raises(AssertionError, match="'colour' is outside its bound"):
        glsl.verify(one_sided, REFERENCES, INPUTS, UNIFORMS, stage="fragment")
