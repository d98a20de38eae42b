"""Instances, textures and built-in attributes reach the shader, on every driver."""

import numpy as np
import pytest

from harness.api import shared_pool
from harness.drivers.interface import BUILTIN_ATTRIBUTES, Draws, Texture
from tests.drivers.draws import capture

COUNT, VERTICES = 3, 5


@pytest.fixture
def run(driver):
    def run(declarations, value, draws, versions=("330 core", "300 es"), compatibility=False):
        body = f"gl_Position = result = vec4({value});"
        text = f"{declarations}; out vec4 result; void main() {{ {body} }}"
        worker = shared_pool().worker(driver)
        return worker.call(capture, versions, text, draws, compatibility, timeout=60)

    return run


def numbers(*shape, dtype=np.float32):
    return np.random.default_rng(sum(shape)).integers(1, 100, shape).astype(dtype)


def test_each_instance_has_its_own_index_and_attributes(run):
    draws = Draws(COUNT, VERTICES, {"x": numbers(COUNT, VERTICES, 1)}, instances=4)
    draws.uniforms["u"] = numbers(COUNT, 4, 1)
    draws.per_instance = {"m": numbers(COUNT, 4, 4), "k": numbers(1, 4, 1, dtype=np.int32)}
    declarations = "in float x; in mat2 m; in int k; uniform float u[4]"
    result = run(declarations, "x, u[gl_InstanceID], m[1][0], k", draws)
    expected = np.broadcast_arrays(
        draws.attributes["x"][:, None, :, 0],
        draws.uniforms["u"],
        draws.per_instance["m"][..., 2:3],
        draws.per_instance["k"],
    )
    assert np.array_equal(result, np.stack(expected, -1).reshape(COUNT * 4, VERTICES, 4))


@pytest.mark.parametrize(
    ("sampler", "extent", "read", "texel"),
    [
        ("sampler2D", (3, 7), "texelFetch(t, ivec2(5, 2), 0)", (2, 5)),
        ("usampler2D", (3, 7), "texelFetch(t, ivec2(5, 2), 0)", (2, 5)),
        ("isampler3D", (2, 3, 4), "texelFetch(t, ivec3(3, 2, 1), 0)", (1, 2, 3)),
        ("sampler2DArray", (2, 3, 4), "texelFetch(t, ivec3(3, 0, 1), 0)", (1, 0, 3)),
        ("samplerCube", (6, 2, 2), "texture(t, vec3(0.5, 1.0, -0.5))", (2, 0, 1)),
    ],
)
def test_each_draw_reads_its_own_texture(run, sampler, extent, read, texel):
    texels = numbers(COUNT, *extent, 4)
    draws = Draws(COUNT, VERTICES, textures={"t": Texture(texels)})
    result = run(f"uniform highp {sampler} t", read, draws)
    assert np.array_equal(result[:, -1], texels[(slice(None), *texel)])


def test_a_buffer_texture_is_read_where_the_driver_has_them(run, driver):
    texels = numbers(COUNT, 9, 4)
    draws = Draws(COUNT, VERTICES, textures={"t": Texture(texels)})
    result = run("uniform highp samplerBuffer t", "texelFetch(t, 7)", draws, ["330", "320 es"])
    assert result is None if driver == "webgl" else np.array_equal(result[:, 0], texels[:, 7])


def test_filters_wrapping_and_constants_work_side_by_side(run):
    ramp = np.repeat([2.0, 4.0], 4).reshape(1, 1, 2, 4)
    textures = {
        "a": Texture(ramp, linear=True),
        "b": Texture(ramp),
        "c": Texture(ramp, repeat=False),
    }
    draws = Draws(COUNT, VERTICES, uniforms={"d": np.full((1, 1, 4), 7.0)}, textures=textures)
    value = "texture(a, vec2(0.5)).x, texture(b, vec2(1.2)).x, texture(c, vec2(1.2)).x"
    declarations = "uniform highp sampler2D a, b, c; uniform highp samplerCube d"
    assert (run(declarations, f"{value}, texture(d, vec3(1)).x", draws) == [3, 2, 4, 7]).all()


@pytest.mark.parametrize("driver", ["llvmpipe", "zink"], indirect=True)
def test_every_builtin_attribute_can_be_fed(run):
    values = {n: numbers(i + 1, COUNT, VERTICES, 4)[i] for i, n in enumerate(BUILTIN_ATTRIBUTES)}
    fed = {n: values[n][..., : kind.size].copy() for n, kind in BUILTIN_ATTRIBUTES.items()}
    total = " + ".join(f"{i + 1}.0 * float({name})" for i, name in enumerate(fed))
    result = run("const int i = 0", total, Draws(COUNT, VERTICES, fed), ["130"], True)
    expected = sum((i + 1) * value[..., 0] for i, value in enumerate(fed.values()))
    assert np.array_equal(result[..., 0], expected)
