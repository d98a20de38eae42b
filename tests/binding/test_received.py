"""The evaluator's inputs are read back from the bytes that a driver gets."""

import numpy as np

import harness

COUNT = 12  # enough elements to be read at once
SHADER = f"""#version 330 core
struct Light {{ vec3 colour; int steps; mat2x3 axes; }};
layout(std140) uniform Lights {{ float gain; Light lights[{COUNT}]; }};
in int which;
out vec3 o;
void main() {{
    Light light = lights[which];
    o = gain * light.colour + float(light.steps) * light.axes[1];
}}
"""


def test_each_element_of_a_long_array_of_structs_keeps_its_own_values():
    rng, uniforms = np.random.default_rng(0), {"gain": 2.0}
    for index in range(COUNT):
        members = {"colour": rng.random(3), "steps": index, "axes": rng.random((3, 2))}
        uniforms |= {f"lights[{index}].{name}": value for name, value in members.items()}
    arguments = SHADER, {"which": np.arange(COUNT)}, uniforms
    actual = harness.run(*arguments)["o"]
    low, high = harness.evaluate(*arguments)["o"]
    assert ((low <= actual) & (actual <= high)).all()
    assert (high - low).max() < 1e-4
