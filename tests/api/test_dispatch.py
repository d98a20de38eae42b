"""Dispatching compute shaders."""

import re

import numpy as np
import pytest

import harness
from harness import HarnessError
from harness.base.errors import UnsupportedError

HEAD = "#version 310 es\nlayout(local_size_x = 2) in;\n"
DOUBLER = f"""{HEAD}layout(std430, binding = 0) buffer B {{ float data[]; }};
void main() {{ data[gl_GlobalInvocationID.x] *= 2.0; }}"""
NESTED = f"""{HEAD}struct S {{ int a; int b[2]; }};
layout(std430) buffer B {{ S s[]; }};
void main() {{ s[2].b[1] = s[2].a * s.length(); }}"""
COMPUTING = pytest.mark.parametrize(
    "driver", ["llvmpipe", "osmesa", "softpipe", "zink", "gles"], indirect=True
)


@pytest.fixture(autouse=True)
def _a_driver(need):
    need("llvmpipe")


def painter(declaration):
    return f"""#version 430\nlayout(local_size_x = 1) in;\n{declaration} image;
        void main() {{ imageStore(image, ivec2(1, 0), imageLoad(image, ivec2(0)) * 2); }}"""


@COMPUTING
def test_buffers_come_back_in_the_shapes_in_which_they_were_given(driver):
    text = f"""{HEAD}struct P {{ vec3 at; mat2x3 m; int n; }};
        layout(std430, binding = 2) readonly buffer A {{ float steps[]; }};
        layout(std430, binding = 0) buffer B {{ uint total; P all[]; }} b;
        layout(std430, binding = 1, row_major) buffer C {{ mat2x3 last; int lengths[]; }};
        uniform float gain;
        void main() {{
            int i = int(gl_GlobalInvocationID.x);
            if (i >= b.all.length()) return;
            b.all[i].at += gain * steps[i] * b.all[i].m[1];
            b.all[i].n = -i;
            atomicAdd(b.total, 1u);
            if (i == 2) {{ last = b.all[i].m; lengths[0] = steps.length(); }}
        }}"""
    m = np.arange(18).reshape(3, 3, 2)
    inputs = {"b.all.at": np.ones((3, 3)), "b.all.m": m, "b.all.n": [0] * 3, "B.total": 10}
    inputs |= {"steps": [1, 2, 3, 4, 5], "gain": 2, "last": m[0], "lengths": [0, 7, 8]}
    got = harness.dispatch(text, 2, inputs, driver=driver)
    assert {name: array.tolist() for name, array in got.items()} == {
        "b.all.at": (1 + np.c_[[2, 4, 6]] * m[:, :, 1]).tolist(),
        "b.all.m": m.tolist(),
        "b.all.n": [0, -1, -2],
        "B.total": 13,
        "last": m[2].tolist(),
        "lengths": [5, 7, 8],
    }


@COMPUTING
def test_images_are_read_and_written_beside_a_texture(driver):
    text = f"""{HEAD}uniform highp sampler2D scale;
        layout(rgba8, binding = 2) readonly uniform highp image2D source;
        layout(rgba32f, binding = 0) writeonly uniform highp image2D scaled;
        layout(r32i, binding = 1) uniform highp iimage3D counts;
        void main() {{
            ivec3 at = ivec3(gl_GlobalInvocationID);
            imageStore(scaled, at.xy, imageLoad(source, at.xy) * texelFetch(scale, at.xy, 0).x);
            imageStore(counts, at, imageLoad(counts, at) - at.x - 10 * at.y - 100 * at.z);
        }}"""
    source = np.arange(48, dtype=np.uint8).reshape(3, 4, 4)
    inputs = {"source": source, "scale": np.full((3, 4), 255.0), "scaled": np.zeros((3, 4, 4))}
    got = harness.dispatch(text, (2, 3, 2), inputs | {"counts": np.ones((2, 3, 4))}, driver=driver)
    z, y, x = np.indices((2, 3, 4))
    assert got.keys() == {"scaled", "counts"}
    assert np.array_equal(got["counts"], 1 - x - 10 * y - 100 * z)
    assert np.array_equal(np.round(got["scaled"]), source)


@pytest.mark.parametrize(
    ("form", "kind", "first"),
    [("r8", "", 0.2), ("rg16f", "", 1.5), ("rgba16i", "i", -300), ("rg8ui", "u", 100)],
)
def test_an_image_has_the_channels_of_its_format(form, kind, first):
    image = np.zeros((3, 3, len(re.match("[rgba]+", form)[0]))) + first
    got = harness.dispatch(painter(f"layout({form}) uniform {kind}image2D"), 1, {"image": image})
    image[0, 1] *= 2
    assert np.array_equal(got["image"], np.float32(image))


def test_a_block_that_is_given_as_bytes_comes_back_by_its_members():
    got = harness.dispatch(DOUBLER, 2, {"B": np.float32([1, 2, 3, 4, 5]).tobytes()})
    assert got["data"].tolist() == [2, 4, 6, 8, 5]


def test_an_array_inside_an_array_of_structs_has_an_axis_for_each():
    got = harness.dispatch(NESTED, 1, {"s.a": [1, 2, 3], "s.b": [[1, 2], [3, 4], [5, 6]]})
    assert got["s.b"].tolist() == [[1, 2], [3, 4], [5, 9]]


def test_buffers_that_share_a_binding_are_refused_where_it_cannot_be_changed(need):
    need("gles")
    text = f"{HEAD}buffer A {{ int a; }}; buffer B {{ int b; }};\nvoid main() {{ a = b + 1; }}"
    assert harness.dispatch(text, 1, {"a": 0, "b": 4}) == {"a": 5, "b": 4}
    with pytest.raises(HarnessError, match="both have binding 0"):
        harness.dispatch(text, 1, {"a": 0, "b": 4}, driver="gles")


def test_a_driver_without_compute_shaders_says_so(need):
    need("webgl")
    with pytest.raises(UnsupportedError, match="not 310 es"):
        harness.dispatch(DOUBLER, 1, {"data": [1, 2]}, driver="webgl")


BYTES = painter("layout(r8ui) uniform uimage2D")
COUNTER = f"""{HEAD}layout(binding = 0) uniform atomic_uint n;
void main() {{ atomicCounterIncrement(n); }}"""
SEVERAL = f"{HEAD}buffer B {{ float x; }} b[2];\nvoid main() {{ b[1].x = b[0].x; }}"


@pytest.mark.parametrize(
    ("text", "groups", "inputs", "message"),
    [
        (DOUBLER, 0, {}, "groups must be one to three whole numbers from 1 to 65,535, not 0"),
        (DOUBLER, (1, 1, 1, 1), {}, "groups must be"),
        (DOUBLER, 1.5, {}, "groups must be"),
        (DOUBLER, (60_000, 100), {}, "12,000,000 invocations; the limit is 4,194,304"),
        (DOUBLER, 1, {"data": np.zeros(2**22 + 1, bool)}, "<text>:3: 'data' holds 4,194,305"),
        (DOUBLER, 1, {}, "no value is given for the buffer member 'data'"),
        (DOUBLER, 1, {"date": [1]}, "no input 'date'; did you mean 'data'?"),
        (DOUBLER.replace("2.0", "two"), 1, {}, "<text>:4: error: `two' undeclared"),
        ("#version 430\nvoid main() {}", 1, {}, "group size"),
        (HEAD + "void main() {}", 1, {}, "no buffer or image to write to"),
        (COUNTER, 1, {}, "<text>:3: 'n' has type atomic_uint, which cannot be fed"),
        (SEVERAL, 1, {}, "<text>:3: 'B' is an array of buffers"),
        (NESTED, 1, {"s.a": [1, 2, 3], "s.b": [[1, 2]]}, "elements, but another member for"),
        (BYTES, 1, {}, "<text>:3: 'image' is given no value"),
        (BYTES, 1, {"image": [1, 2]}, "<text>:3: 'image' has type uimage2D, so it takes shape"),
        (BYTES, 1, {"image": [[256]]}, "<text>:3: 'image' has the format r8ui, which cannot hold"),
        (painter("layout(rgb10_a2) uniform image2D"), 1, {}, "rgb10_a2, which cannot be fed"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_bad_input_is_refused(text, groups, inputs, message):
    with pytest.raises(HarnessError, match=re.escape(message)):
        harness.dispatch(text, groups, inputs)
