"""Textures, instances and the bytes of blocks, as a host program makes them."""

import re

import numpy as np
import pytest

import harness
from harness import HarnessError

INSTANCED = """#version 300 es
in vec3 position; in mat3 turn; uniform float gaps[3]; out vec3 placed;
void main() {
    placed = turn * position + gaps[gl_InstanceID] + float(gl_VertexID);
    gl_Position = vec4(0.0);
}"""
VERTICES = {"position": [[1, 0, 0], [0, 1, 2]]}
TURNS = {"turn": np.arange(27).reshape(3, 3, 3)}
GAPS = {"gaps": [100, 200, 300]}

TEXTURED = """#version 300 es
uniform highp sampler2D image; uniform highp usampler3D cells; in vec2 uv;
out vec4 colour; flat out uint cell;
void main() {
    colour = textureLod(image, uv, 0.0);
    cell = texelFetch(cells, ivec3(2, 0, 1), 0).x;
    gl_Position = vec4(0.0);
}"""
CELLS = {"cells": np.arange(6).reshape(2, 1, 3)}

BLOCK = """#version 300 es
layout(std140) uniform Frame { float gain; mat3 turn; } frame; uniform float bias;
out vec3 column;
void main() { column = frame.gain * frame.turn[2] + bias; gl_Position = vec4(0.0); }"""
WORDS = np.arange(2, 18, dtype=np.float32)


@pytest.fixture(autouse=True)
def _a_driver(need):
    need("llvmpipe")


def test_instances(driver):
    def placed(turn, position, gaps, gl_InstanceID, gl_VertexID):
        return turn @ position + gaps[gl_InstanceID] + gl_VertexID

    options = {"instances": TURNS, "driver": driver}
    outputs = harness.run(INSTANCED, VERTICES, GAPS, **options)
    assert outputs["placed"].shape == (3, 2, 3)
    assert outputs["placed"][2, 1].tolist() == [360, 369, 378]
    assert harness.verify(INSTANCED, {"placed": placed}, VERTICES, GAPS, **options)["placed"] == 0
    outputs["placed"][1, 0] += 1
    with pytest.raises(
        AssertionError, match="1 of 6 vertices; the worst is vertex 0 of instance 1"
    ):
        harness.verify(INSTANCED, outputs, VERTICES, GAPS, atol=0.5, **options)


def test_a_number_of_instances():
    text = INSTANCED.replace("in mat3", "uniform mat3")
    outputs = harness.run(text, VERTICES, GAPS | {"turn": np.eye(3)}, instances=2)
    assert outputs["placed"][:, 0, 0].tolist() == [101, 201]


def test_textures(driver):
    def colours(image, uv):
        outputs = harness.run(TEXTURED, {"uv": uv}, CELLS | {"image": image}, driver=driver)
        assert outputs["cell"][0] == 5
        return outputs["colour"]

    image = np.array([[0, 51], [102, 255]], np.uint8)
    expected = [[0.2, 0, 0, 1], [0.4, 0, 0, 1]]
    assert np.allclose(colours(image, [[0.75, 0.25], [1.25, 0.75]]), expected)
    smooth = {"texels": image, "filter": "linear", "wrap": "clamp"}
    assert np.allclose(colours(smooth, [[0.5, 0.25], [1.25, 0.75]])[:, 0], [0.1, 1], atol=0.01)


def test_the_bytes_of_a_block(driver):
    record = WORDS.view([("gain", "f4", 4), ("turn", "f4", (3, 4))])
    for name, data in [("Frame", WORDS.tobytes()[:60]), ("frame", WORDS), ("Frame", record)]:
        outputs = harness.run(BLOCK, {}, {name: data, "bias": 1}, driver=driver)
        assert outputs["column"].tolist() == [[29, 31, 33]]


def block(uniforms):
    return harness.run(BLOCK, {}, {"bias": 0} | uniforms)


def textured(image):
    return harness.run(TEXTURED, {"uv": [[0, 0]]}, CELLS | {"image": image})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: block({"Frame": bytes(40)}),
            "needs 60 bytes, not 40: its mat3 'Frame.turn' starts",
        ),
        (lambda: block({"Frame": np.ones(16)}), "32-bit values, not one of float64"),
        (lambda: block({"Frame": WORDS, "frame.gain": 1}), "'frame.gain' is given twice"),
        (lambda: block({"Frame": WORDS, "bias": b"123"}), "takes 4 bytes, not 3"),
        (lambda: block({"Fram": bytes(64)}), "did you mean"),
        (
            lambda: harness.verify(
                BLOCK, {"column": lambda turn: turn}, {}, {"Frame": WORDS, "bias": 0}
            ),
            "'turn', which was given as bytes",
        ),
        (lambda: textured(np.ones((2, 2, 5))), "takes shape (height, width) or"),
        (lambda: textured({"texels": [[1]], "filter": "cubic"}), "must be 'nearest' or 'linear'"),
        (lambda: textured({"texels": [[1]], "wrapp": "clamp"}), "did you mean 'wrap'?"),
        (lambda: harness.run(INSTANCED, VERTICES, GAPS, instances=0), "vertices, not 0 × 2"),
        (lambda: harness.run(INSTANCED, VERTICES, GAPS, instances=[1]), "dict from input names"),
        (
            lambda: harness.run(INSTANCED, VERTICES, GAPS, instances=VERTICES),
            "and for each instance",
        ),
    ],
)
def test_bad_data(call, message):
    with pytest.raises(HarnessError, match=re.escape(message)):
        call()
