"""A vertex and a fragment shader draw each primitive into a cell of its own, on every driver."""

import numpy as np
import pytest

from harness.api import shared_pool
from harness.drivers.cells import discarded
from harness.drivers.interface import Draws, Type, Variable, unpack
from tests.drivers.draws import capture, draw

MODERN = ("330 core", "300 es")
VEC4 = Type("float", 4)
POINT = "gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1.0;"


@pytest.fixture
def call(driver):
    return lambda *arguments: shared_pool().worker(driver).call(*arguments, timeout=60)


def test_points_fill_targets_of_each_type_over_several_pages_and_some_are_discarded(call):
    vertex = f"in float x; out float v; void main() {{ v = x; {POINT} }}"
    fragment = """precision highp float; precision highp int; in float v; uniform float u;
        layout(location = 3) out ivec2 i; layout(location = 0) out vec3 f[2];
        layout(location = 4) out uint n;
        void main() {
            if (int(v) % 7 == 0) discard;
            f[0] = vec3(v); f[1] = vec3(-v, u, 2); i = ivec2(-v, u); n = 4000000000u + uint(v);
        }"""
    outputs = [
        Variable("i", Type("int", 2)),
        Variable("f", Type("float", 3), 2),
        Variable("n", Type("uint")),
    ]
    x = np.arange(600, dtype=np.float32).reshape(3, 200)
    u = np.float32([[5], [6], [7]])
    draws = Draws(3, 200, {"x": x[..., None]}, {"u": u[..., None]})
    data = call(draw, MODERN, (vertex, fragment), outputs, 1, draws)
    kept, got, u = x % 7 != 0, unpack(outputs, data), u + 0 * x
    assert np.array_equal(discarded(data), ~kept)
    assert np.array_equal(got["f"][kept], np.stack([x, x, x, -x, u, 2 + 0 * x], -1)[kept])
    assert np.array_equal(got["i"][kept], np.stack([-x, u], -1)[kept])
    assert np.array_equal(got["n"][kept, 0], 4_000_000_000 + x[kept].astype(int))

    text = "in float x; out vec4 result; void main() { gl_Position = result = vec4(x); }"
    draws.uniforms.clear()
    assert np.array_equal(call(capture, MODERN, text, draws)[..., 0], x)


def test_a_triangle_over_the_viewport_is_interpolated_for_each_instance(call):
    vertex = """in vec3 p; out vec2 v;
        void main() { v = vec2(p.z, gl_InstanceID); gl_Position = vec4(p.xy, 0, 1); }"""
    fragment = "precision highp float; in vec2 v; out vec2 c; void main() { c = v; }"
    corners = np.float32([[-1, -1, 4], [3, -1, 8], [-1, 3, 16]])
    draws = Draws(
        1, 6, {"p": np.vstack([corners, corners * np.float32([1, 1, 2])])[None]}, instances=2
    )
    data = call(draw, MODERN, (vertex, fragment), [Variable("c", Type("float", 2))], 3, draws)
    assert np.array_equal(data, [[[8, 0], [16, 0]], [[8, 1], [16, 1]]])


@pytest.mark.parametrize("name", ["gl_FragColor", "gl_FragData[0]"])
def test_the_builtin_outputs_are_read(call, name):
    texts = (f"void main() {{ {POINT} }}", f"void main() {{ {name} = vec4(-2, 3, 0.5, 9); }}")
    outputs = [Variable(name.removesuffix("[0]"), VEC4)]
    assert (call(draw, ["100"], texts, outputs, 1, Draws(1, 2)) == [-2, 3, 0.5, 9]).all()


@pytest.mark.parametrize("driver", ["llvmpipe", "softpipe", "zink"], indirect=True)
def test_a_compatibility_context_clamps_no_colour(call):
    vertex = f"void main() {{ gl_FrontColor = vec4(-2, 3, 0.5, 9); {POINT} }}"
    fragment = "void main() { gl_FragData[0] = gl_Color; gl_FragData[1] = -gl_Color; }"
    outputs = [Variable("gl_FragData", VEC4, 2)]
    data = call(draw, ["120"], (vertex, fragment), outputs, 1, Draws(1, 1), True)
    assert data.tolist() == [[[-2, 3, 0.5, 9, 2, -3, -0.5, -9]]]
