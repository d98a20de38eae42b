"""Running and verifying fragment shaders, and functions that need that stage."""

import re

import numpy as np
import pytest

import harness
from harness import HarnessError

RNG = np.random.default_rng(0)
ROWS = 300  # more than one page of cells
HEAD = "#version 300 es\nprecision highp float; precision highp int;\n"
CUTOUT = f"""{HEAD}in vec2 uv;
flat in int id;
uniform float gain;
out vec2 c;
void main() {{ if (id < 0) discard; c = gain * uv; }}"""

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def _a_driver(need):
    need("llvmpipe")


def run(text, inputs=None, uniforms=None, **options):
    return harness.run(text, inputs, uniforms, stage="fragment", **options)


def floats(*shape):
    return (RNG.normal(size=shape) * 10.0 ** RNG.integers(-6, 7, shape)).astype(np.float32)


def test_varyings_of_every_type_arrive_exactly_on_either_face(driver):
    text = f"""{HEAD}const int N = 2; struct S {{ float a; vec2 b; }};
        in mat2x3 m; centroid in float f[N]; flat in ivec2 i; flat in uint u; in S s; in vec4 idle;
        layout(location = 0) out vec4 c[2]; layout(location = 2) out ivec3 j;
        layout(location = 3) out uint v;
        void main() {{
            if (u % 5u == 0u) discard;
            c[0] = vec4(m[1], f[1]); c[1] = vec4(s.b, s.a, f[0]);
            j = ivec3(i, gl_FrontFacing ? 7 : 3); v = u;
        }}"""
    m, f, s = floats(ROWS, 3, 2), floats(ROWS, 2), floats(ROWS, 3)
    i, u = RNG.integers(-(2**31), 2**31, (ROWS, 2)), RNG.integers(0, 2**32, ROWS)
    front = RNG.random(ROWS) < 0.5
    inputs = {"m": m, "f": f, "i": i, "u": u, "s.a": s[:, 2], "s.b": s[:, :2]}
    got, kept = run(text, inputs | {"gl_FrontFacing": front}, driver=driver), u % 5 != 0
    assert np.array_equal(got["discard"], ~kept)
    expected = np.stack([np.c_[m[:, :, 1], f[:, 1]], np.c_[s, f[:, 0]]], axis=1)
    assert np.array_equal(got["c"][kept], expected[kept])
    assert np.array_equal(got["j"][kept], np.c_[i, np.where(front, 7, 3)][kept])
    assert np.array_equal(got["v"], u * kept)
    assert np.isnan(got["c"][~kept]).all()


def test_a_reference_gets_the_very_values_and_forward_differences_that_arrive(driver):
    text = f"""{HEAD}in float x, y; out vec4 c;
        void main() {{ c = vec4(x, dFdx(x), dFdy(x), dFdy(abs(y))); }}"""
    x, dx, dy = floats(3, 2 * ROWS)
    inputs = {"x": x, "dFdx(x)": dx, "dFdy(x)": dy, "gl_FrontFacing": RNG.random(2 * ROWS) < 0.5}
    inputs |= {"y": x, "dFdy(y)": dy}

    def c(x, dFdx_x, dFdy_x, y, dFdy_y):
        return np.stack([x, dFdx_x, dFdy_x, abs(y + dFdy_y) - abs(y)], axis=-1)

    harness.verify(text, {"c": c}, inputs, stage="fragment", atol=0, driver=driver)
    error = abs(run(text, inputs, driver=driver)["c"][:, :3] - np.c_[x, dx, dy]).max(axis=1)
    assert (error <= 2.0**-21 * (abs(x) + 32 * (abs(dx) + abs(dy)))).all()


def test_glsl_100_reads_a_texture_at_the_given_window_coordinates(driver):
    text = """#version 100
        precision highp float; uniform highp sampler2D image; varying vec2 size; invariant size;
        void main() { gl_FragColor = texture2D(image, gl_FragCoord.xy / size); }"""
    image = floats(3, 4, 4)
    inputs = {"gl_FragCoord": [[3.5, 0.5], [1.5, 2.5]], "size": [[4, 3]] * 2}
    got = run(text, inputs, {"image": image}, driver=driver)
    assert np.array_equal(got["gl_FragColor"], image[[0, 2], [3, 1]])


@pytest.mark.parametrize("version", ["#version 110", "#version 120", ""])
def test_the_old_builtin_varyings_are_given_and_never_clamped(version):
    text = f"""{version}\nvarying mat2 m; void main() {{
        gl_FragData[0] = gl_Color * m[0][1]; gl_FragData[1] = gl_TexCoord[2]; }}"""
    inputs = {"gl_Color": [[-1, 2, 3]], "gl_TexCoord[2]": [[7, 8]], "m": [[[0, 0], [2, 0]]]}
    assert run(text, inputs)["gl_FragData"].tolist() == [[[-2, 4, 6, 2], [7, 8, 0, 1]]]


def test_blocks_locations_and_more_varyings_than_there_are_attributes():
    text = """#version 450
        layout(origin_upper_left) in vec4 gl_FragCoord;
        layout(location = 1) in Data { vec2 uv; flat int id; mat4 many[4]; vec3 idle; } data;
        layout(location = 22) in Loose { noperspective float k; };
        out vec4 c;
        void main() {
            c = vec4(data.uv.y + k, data.id, data.many[3][2][1], dFdy(gl_FragCoord.y));
        }"""
    many = floats(1, 4, 4, 4)
    inputs = {"data.uv": [[1, 2]], "Data.id": [-9], "data.many": many, "k": [5]}
    got = run(text, inputs | {"gl_FragCoord": [[0.5, 700.5]]})
    assert got["c"].tolist() == [[7, -9, many[0, 3, 1, 2], 1]]


def test_verify_judges_discard_and_then_the_kept_fragments():
    inputs = {"uv": [[1, 2], [3, 4], [5, 6]], "id": [-1, 0, 1]}

    def verify(**references):
        return harness.verify(CUTOUT, references, inputs, {"gain": 3}, stage="fragment")

    assert verify(c=lambda uv, gain: gain * uv, discard=lambda id: id < 0).keys() == {
        "c",
        "discard",
    }
    with pytest.raises(AssertionError, match="1 of 3 fragments are discarded"):
        verify(c=lambda uv, gain: gain * uv)
    with pytest.raises(AssertionError, match=r"'discard' is outside .* worst is fragment 1"):
        verify(discard=lambda id: id <= 0)
    with pytest.raises(AssertionError, match=r"1 of 2 kept fragments.*\n  \(row\) +2\n"):
        verify(c=lambda uv, id: 3 * uv + id, discard=[True, False, False])
    references = {"c": [[0, 0], [9, 12], [15, 18]], "discard": [True, False, False]}
    harness.verify(CUTOUT, references, inputs, {"gain": 3}, stage="fragment", atol=0)


GOOD = {"uv": [[1, 2]], "id": [1]}


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"id": [1]}, "<text>:3: no value is given for the input 'uv'"),
        (GOOD | {"uv": [1]}, "<text>:3: 'uv' has type vec2, so it takes shape (fragments, 2)"),
        (GOOD | {"id": [0.5]}, "<text>:4: 'id' has type int, which cannot hold 0.5"),
        (GOOD | {"dFdx(id)": [1]}, "<text>:4: 'id' is flat, so it has no dFdx(id)"),
        (GOOD | {"dFdx(uv)": [[np.inf, 0]]}, "<text>:3: 'dFdx(uv)' is NaN or infinite"),
        (GOOD | {"dFdx(uvs)": [1]}, "no input 'dFdx(uvs)'; did you mean 'dFdx(uv)'?"),
        (GOOD | {"gain": [1]}, "<text>:5: 'gain' belongs in uniforms"),
        (GOOD | {"id": [1, 2]}, "one row for each fragment"),
        ({"id": np.zeros(70_000)}, "from 1 to 65,536 fragments, not 70,000"),
    ],
)
def test_bad_inputs_are_refused_with_their_place(inputs, message):
    with pytest.raises(HarnessError, match=re.escape(message)):
        run(CUTOUT, inputs, {"gain": 1})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: run(CUTOUT.replace("* uv", "* vu")), "<text>:7: error: `vu' undeclared"),
        (lambda: run(HEAD + "void main() { gl_FragDepth = 0.5; }"), "has no colour output"),
        (lambda: run(CUTOUT, GOOD, {"gain": 1, "uv": [1, 2]}), "<text>:3: 'uv' is no uniform"),
        (lambda: run(CUTOUT, instances=2), "a fragment shader has no instances"),
        (lambda: harness.run(CUTOUT, stage="compute"), "dispatch runs a compute shader"),
    ],
)
def test_bad_requests_are_refused(call, message):
    with pytest.raises(HarnessError, match=re.escape(message)):
        call()


LIBRARY = """\
float width(float x) { return fwidth(x); }
float width(int n) { return float(n); }
vec3 slopes(int n, vec2 p, out ivec2 i) { i = ivec2(n, -n); return vec3(dFdy(p), width(p.x)); }
float cut(float x) { if (x < 0.0) discard; return x; }
int count(int n) { if (n < 0) discard; return n; }
float column() { return gl_FragCoord.x; }
"""


def test_a_function_gets_the_derivatives_of_its_arguments(driver):
    slopes = harness.function(LIBRARY, "slopes", driver=driver)
    uniforms = {"dFdx(p)": [-0.25, 0], "dFdy(p)": [[1, 2], [3, 4]]}
    result, same = slopes([70_001, -5], [0.3, 0.7], uniforms=uniforms)
    assert result.tolist() == [[1, 2, 1.25], [3, 4, 3.25]]
    assert same.tolist() == [[70_001, -70_001], [-5, 5]]


def test_a_functions_reference_gets_its_arguments_as_they_were_rounded():
    cut, x = harness.function(LIBRARY, "cut"), RNG.random(50)
    cut.verify(lambda x: x, x, uniforms={"dFdx(x)": 1}, atol=0)
    assert (cut(x, uniforms={"dFdx(x)": 1}) != np.float32(x)).any()


def test_a_function_may_discard_and_read_varyings():
    assert np.array_equal(harness.function(LIBRARY, "cut")([2, -1]), [2, np.nan], equal_nan=True)
    with pytest.raises(HarnessError, match="<text>:5: 'count' discards case 1"):
        harness.function(LIBRARY, "count")([2, -1])
    assert harness.function(LIBRARY, "column")(uniforms={"gl_FragCoord": [8.5, 0.5]}) == 8.5
    for head in ("varying float v;", "#version 100\nvarying float v;", "in float v;"):
        f = harness.function(f"{head}\nfloat f(float x) {{ return v * x; }}", "f")
        assert f([2, 3], uniforms={"v": 5}).tolist() == [10, 15]


def test_overloads_run_each_in_the_stage_that_it_needs():
    width = harness.function(LIBRARY, "width")
    assert (width(7.0, uniforms={"dFdy(x)": 2}), width(7)) == (2, 7)
