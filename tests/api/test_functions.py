"""Calling and verifying a library's functions."""

import colorsys
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.errors import FailedHealthCheck

import harness
from harness import HarnessError, samples
from harness.api import shared_pool

LIBRARY = """\
struct Ray { vec3 from; float reach[2]; };
struct Hit { Ray ray; bool found; };
const int N = 3;
uniform float gain;
float twice(float x) { return 2.0 * x; }
vec3 twice(vec3 x) { return 3.0 * x; }
int twice(int x) { return 4 * x; }
uint twice(uint x) { return 5u * x; }
mat2x3 same(mat2x3 m, inout ivec2 i, inout uint u, inout bvec2 b, out vec3 column) {
    column = m[1];
    b = not(b);
    return m;
}
Hit trace(Ray rays[2], int which) { return Hit(rays[which], which == 1); }
float total(const in float[N] terms) { return gain * (terms[0] + terms[1] + terms[2]); }
void reverse(mat4 given[6], out mat4 reversed[6]) {
    for (int i = 0; i < 6; i++) reversed[i] = given[5 - i];
}
vec4 fetch(highp sampler2D image, ivec2 at) { return texelFetch(image, at, 0); }
float pi(void) { return 3.25; }
float edge(float x) {
#define SHARP 2.0
    return smoothstep(0.0, fwidth(x), x);
}
float soft(float x) { return edge(x); }
float sharp(float x) { if (x < 0.0) discard; return x; }
float sharpness() { return SHARP; }
void nothing(float x) {}
void main() { gl_FragDepth = soft(gl_FragCoord.x); }
"""
POINTS = samples("vec3", 50)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def _a_driver(need):
    need("llvmpipe")


def function(name, **options):
    return harness.function(LIBRARY, name, **options)


def of(body, parameters="float x", result="float", **options):
    return harness.function(f"{result} f({parameters}) {{ return {body}; }}", "f", **options)


@pytest.mark.sampled
def test_every_kind_of_value_comes_back_exactly(driver):
    same = function("same", driver=driver)
    m, i, u, b = same.samples(60)
    assert {-(2**31), 2**31 - 1} <= set(i.flat)
    assert 2**32 - 1 in u
    for actual, expected in zip(same(m, i, u, b), (m, i, u, ~b, m[:, :, 1]), strict=True):
        assert actual.dtype == expected.dtype
        assert actual.tobytes() == expected.tobytes()  # zeros keep their signs


def test_structs_and_large_arrays(driver):
    rays = {"from": np.arange(12).reshape(2, 2, 3), "reach": [[1, 2], [3, 4]]}
    hit = function("trace", driver=driver)(rays, [1, 0])
    assert hit["found"].tolist() == [True, False]
    assert hit["ray"]["from"].tolist() == [[3, 4, 5], [6, 7, 8]]
    assert hit["ray"]["reach"].tolist() == [[3, 4], [1, 2]]
    matrices = samples("mat4[6]", 200)
    [reversed_] = function("reverse", driver=driver)(matrices)
    assert np.array_equal(reversed_, matrices[:, ::-1])


def test_textures_and_uniforms(driver):
    image, at = samples("vec4", 6).reshape(2, 3, 4), [[2, 0], [1, 1], [0, 1]]
    fetch = function("fetch", driver=driver)
    assert np.array_equal(fetch(image, at), image[[0, 1, 1], [2, 1, 0]])
    assert fetch.verify(lambda image, at: image[at.y, at.x], image, at) == 0
    assert function("total", driver=driver)([1, 2, 3], uniforms={"gain": 2}) == 12


def test_a_struct_may_be_a_list_or_a_record_and_a_reference_gets_attributes():
    trace = function("trace")
    near, far = {"from": POINTS, "reach": [1, 2]}, {"from": [7, 8, 9], "reach": [3, 4]}
    assert np.array_equal(trace([near, far], 0)["ray"]["from"], POINTS)
    record = np.ones(2, [("from", "f4", 3), ("reach", "f4", 2)])
    assert trace(record, 1)["ray"]["reach"].tolist() == [1, 1]
    which = np.arange(50) % 2
    for options in ({}, {"atol": 0}):
        right = trace.verify(
            lambda rays, i: {"ray": rays[i], "found": rays[i].reach[0] > 2},
            [near, far],
            which,
            **options,
        )
        assert right == 0
        with pytest.raises(AssertionError, match=r"25 of 50 cases(.|\n)*return.ray.from: actual"):
            trace.verify(
                lambda rays, i: {"ray": rays[0], "found": i == 1}, [near, far], which, **options
            )


def test_samples_include_an_image_for_a_sampler():
    image, at = function("fetch").samples(20, low=0, high=7)
    assert (function("fetch")(image, at) == image[at[:, 1], at[:, 0]]).all()


def test_single_values_broadcast_and_give_a_single_result():
    scale = of("s * v", "vec3 v, float s", "vec3")
    assert scale([1, 2, 3], 2).tolist() == [2, 4, 6]
    assert scale([1, 2, 3], [1, 2]).tolist() == [[1, 2, 3], [2, 4, 6]]
    assert scale([[1, 2, 3]], 2).tolist() == [[2, 4, 6]]
    assert function("pi")() == 3.25


def test_an_overload_is_chosen_by_shape_then_by_type_or_by_signature():
    twice = function("twice")
    assert [twice(x) for x in (1.0, 1, np.uint32(1))] == [2, 4, 5]
    assert twice([[1, 1, 1]]).tolist() == [[3, 3, 3]]
    assert function("twice(float)")([1, 1, 1]).tolist() == [2, 2, 2]
    assert function("vec3 twice(in vec3 v);")([1, 1, 1]).tolist() == [3, 3, 3]
    assert "total(float[3] terms)" in repr(function("total(float[N])"))


def test_includes_defines_and_a_changed_file(write, monkeypatch):
    folder = write("lib/gain.glsl", "const float gain = 2.0 * GAIN;").parent
    path = write("f.glsl", '#include "gain.glsl"\nfloat f(float x) { return gain * x; }')
    options = {"defines": {"GAIN": 1.5}, "include_dirs": [folder]}
    assert harness.function(path, "f", **options)(1) == 3
    write("lib/gain.glsl", "const float gain = 4.0 * GAIN;")
    monkeypatch.chdir(path.parent)
    assert harness.function('#include "f.glsl"', "f", **options)(1) == 6


@pytest.mark.parametrize("version", ["100", "110", "120", "150", "300 es", "450 core", "460"])
def test_any_version(version):
    text = (
        f"#version {version}\nint f(int i, mat2 m, bool b) {{ return b ? i - int(m[1][0]) : 0; }}"
    )
    assert harness.function(text, "f")([-70000, 9], [[0, 5], [0, 0]], True).tolist() == [-70005, 4]


def test_fragment_code_elsewhere_in_the_file_is_left_out(driver):
    assert function("sharpness", driver=driver)() == 2


@pytest.mark.parametrize(
    ("head", "main"),
    [
        ("330 core\nin vec2 uv; layout(location = 0) out vec4 c;", "c = vec4(f(uv.x));"),
        ("300 es\nflat in int id;\nout vec4 c;\nint own() { return id; }", "c = vec4(own());"),
        ("330\nin Data {\n  vec3 n;\n} data[];\nlayout(triangles) in;", "EmitVertex();"),
        ("430\nlayout(local_size_x = 8) in; shared float s[8];", "s[0] = f(1.0); barrier();"),
        ("450\nlayout(push_constant) uniform P { float k; };", "gl_Position = vec4(k);"),
    ],
    ids=["fragment", "flat", "geometry", "compute", "vulkan"],
)
def test_a_function_may_lie_in_a_shader_of_any_stage(head, main):
    text = f"#version {head}\nfloat f(float x) {{ return x * x; }}\nvoid main() {{ {main} }}"
    assert harness.function(text, "f")(3) == 9


def test_an_error_in_a_function_that_is_not_needed_is_a_warning():
    text = "float f() { return 1.0; }\nfloat g() { return from_host; }"
    with pytest.warns(
        UserWarning, match="without the rest of its file, since <text>:2: .*from_host"
    ):
        assert harness.function(text, "f")() == 1


def test_a_compile_error_names_the_users_line(driver, write):
    write("inner.glsl", "\n\nfloat g() { return misspelt; }")
    path = write("outer.glsl", '#include "inner.glsl"\nfloat f() { return g(); }')
    with pytest.raises(HarnessError, match=r"inner\.glsl:3: .*misspelt") as caught:
        harness.function(path, "f", driver=driver)
    assert "harness" not in str(caught.value).replace(str(path.parent), "")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: function("twise"), "there is no function 'twise'; did you mean 'twice'"),
        (lambda: function("q"), "it has twice, same, trace"),
        (lambda: function(None), "must be a string"),
        (lambda: function("twice(vec2)"), "no overload 'twice(vec2)', only:\n  <text>:5: float"),
        (
            lambda: function("twice")([1.0, 2, 3]),
            '"twice(float)":\n  <text>:5: float twice(float x)',
        ),
        (lambda: function("twice")([[1, 2]]), "no overload takes these arguments"),
        (lambda: function("twice").samples(), "'twice' is ambiguous"),
        (lambda: of("1.0", "samplerCube sky").samples(), "no samples of 'sky'"),
        (lambda: function("twice(vec3)")([1, 2]), "'x' has type vec3, so it takes shape (3,) or"),
        (lambda: function("twice(int)")(1.5), "'x' has type int, which cannot hold 1.5"),
        (lambda: function("twice(int)")("1"), "'x' is not an array of real numbers"),
        (lambda: function("twice(int)")([]), "rows, not 0"),
        (lambda: function("pi")(1), "it takes 0 arguments, not 1"),
        (lambda: of("x + y", "float x, float y")([1, 2], [1, 2, 3]), "'x' has 2, 'y' has 3"),
        (
            lambda: function("trace")(1, 0),
            "'rays' is a Ray[2], so it takes a dict with from, reach",
        ),
        (lambda: function("trace")({"form": 1}, 0), "no member 'form'; did you mean 'from'?"),
        (lambda: function("trace")({"from": 1}, 0), "no value is given for 'rays.reach'"),
        (lambda: function("total")([1, 2, 3]), "no value is given for the uniform 'gain'"),
        (lambda: function("fetch")([1, 2], [0, 0]), "'image' has type sampler2D, so it takes"),
        (
            lambda: of("fwidth(x[0])", "float x[49]"),
            "the limits in the fragment stage, which it needs for fwidth at <text>:1, are 48",
        ),
        (lambda: harness.function("in float v;\nfloat f() { return v; }", "f")(), "input 'v'"),
        (lambda: function("SHARP"), "'SHARP' is a macro; wrap it in a function"),
        (lambda: function("nothing"), "returns nothing and has no out parameter"),
        (lambda: of("x", "double x", "double"), "'x' of type double, which cannot be passed"),
        (lambda: of("x[0]", "float x[5000]"), "takes 5,000 numbers"),
        (lambda: of("x +"), "<text>:1: error"),
        (lambda: harness.function("\nfloat f() {\nreturn 1.0;", "f"), "<text>:3: error"),
        (lambda: harness.function("absent.glsl", "f"), "absent.glsl: no such file"),
        (lambda: harness.function('#include "absent"', "f"), "<text>:1: cannot find the include"),
        (
            lambda: function("same").verify(lambda *a: a[0], *function("same").samples(2)),
            "must give (return, i, u, b, column)",
        ),
        (
            lambda: of("x").verify([1.0], [1]),
            "must be a function of the inputs, or come with an atol",
        ),
        (
            lambda: of("x").verify([1, 2, 3], [1, 2], atol=1),
            "shape (2,), but its reference gives (3,)",
        ),
        (lambda: of("x").verify(abs, 1, atol=-1), "atol must be a finite number"),
        (lambda: of("x").verify(np.nan, 1, atol=1), "no conclusive result"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises(HarnessError, match=re.escape(message)):
        call()


def count_compiles(driver, progress):
    """A task: how often the driver has compiled or linked since the first time that it ran."""
    if not hasattr(driver, "compiles"):
        driver.compiles = []
        for name in ("link", "compile_log"):
            real = getattr(driver, name)
            setattr(driver, name, lambda *a, real=real: driver.compiles.append(1) or real(*a))
    return len(driver.compiles)


def test_a_second_call_compiles_nothing():
    def compiles():
        return shared_pool().worker("llvmpipe").call(count_compiles, timeout=30)

    before = compiles()
    of("x + 17.0", driver="llvmpipe")(1)
    after = compiles()
    assert of("x + 17.0", driver="llvmpipe")([1, 2]).tolist() == [18, 19]
    assert before < after == compiles()


def test_a_function_outlives_a_hung_driver(need):
    need("softpipe")
    text = "float f(float x) { while (x < 1.0) x *= 2.0; return x; }"
    grow = harness.function(text, "f", driver="softpipe")
    hasty = harness.function(text, "f", driver="softpipe", timeout=1)
    with pytest.raises(HarnessError, match="<text>: softpipe made no progress"):
        hasty(0)
    assert grow(0.75) == 1.5


@settings(derandomize=True, database=None, deadline=None, max_examples=20)
@given(x=st.floats(-1000, 1000, width=32))
def test_the_fixture_serves_a_hypothesis_test(glsl, x):
    assert glsl.function(LIBRARY, "twice(float)").verify(lambda x: 2 * x, x) <= 1


def test_hypothesis_discards_examples_that_check_nothing():
    def check(reference):
        sine = of("sin(x)")

        @settings(derandomize=True, database=None, deadline=None, max_examples=30)
        @given(st.floats(-3, 3, width=32))
        def holds(x):
            sine.verify(reference, x)

        holds()

    check(np.sin)
    with pytest.raises(FailedHealthCheck):
        check(lambda x: x + 1e9 - 1e9)


def test_hypothesis_shrinks_a_failure():
    fold = of("x < 100.0 ? abs(x) : 0.0")

    @settings(derandomize=True, database=None, deadline=None, max_examples=50)
    @given(st.floats(-1000, 1000, width=32))
    def folds(x):
        fold.verify(abs, x)

    with pytest.raises(AssertionError, match=r"x +100\.\n"):
        folds()


@pytest.mark.parametrize(
    "reference",
    [
        lambda x: np.where(3 * x > 0.9, 10, 20),
        lambda x: 10 if 3 * x > 0.9 else 20,
        lambda x: np.array([20, 10])[(3 * x > 0.9).astype(int) * 1],
        lambda x: [20, 10][int(x / 0.3)],
    ],
)
def test_near_a_branch_either_side_is_right_and_nothing_between(reference):
    near = np.float32(0.3) + np.arange(-1, 2) * np.float32(2**-25)
    for side in ("10.0", "20.0"):
        assert of(side).verify(reference, near) == 0
    with pytest.raises(AssertionError, match=r"expected +[12]0\.\n  or +[12]0\.\n  actual +15"):
        of("15.0").verify(reference, near)
    with pytest.raises(AssertionError, match="at 1 of 2 cases"):
        of("10.0").verify(reference, [0.29999, 0.30001])


@pytest.mark.parametrize(
    ("code", "reference"),
    [
        ("v.zxy", lambda m, v: np.roll(v, 1)),
        ("v.zyx", lambda m, v: np.flip(v)),
        ("m[1]", lambda m, v: m.ravel()[1::3]),
        ("inverse(m) * v", np.linalg.solve),
        ("clamp(v, 0.0, 1.0)", lambda m, v: np.select([v < 0, v < 1], [0, v], 1)),
    ],
)
def test_numpy_that_rearranges_or_selects(code, reference):
    arguments = samples("mat3", 50, unit=True), samples("vec3", 50, low=-2, high=2)
    of(code, "mat3 m, vec3 v", "vec3").verify(reference, *arguments)
    with pytest.raises(AssertionError):
        of(f"({code}).yxz", "mat3 m, vec3 v", "vec3").verify(reference, *arguments)


def test_a_reference_assigns_into_a_copy():
    def flattened(v, copy=np.array):
        v = copy(v)
        v[2] = 0
        return v

    flatten = of("vec3(v.xy, 0.0)", "vec3 v", "vec3")
    flatten.verify(flattened, POINTS)
    with pytest.raises(TypeError, match=r"assign into a copy made by np\.array"):
        flatten.verify(lambda v: flattened(v, np.copy), POINTS)


@pytest.mark.parametrize("precision", ["", "highp"])
def test_texels_are_judged_at_their_samplers_precision(need, precision):
    need("gles")
    fetch = of(
        "texelFetch(s, ivec2(i, 0), 0) * 3.0",
        f"{precision} sampler2D s, int i",
        "vec4",
        driver="gles",
    )
    image = samples("vec4", 8, low=0.1, high=1)[None]
    fetch.verify(lambda s, i: s[0, i] * 3, image, np.arange(8))
    with pytest.raises(AssertionError):
        fetch.verify(lambda s, i: s[0, i] * (3.0001 if precision else 3.1), image, np.arange(8))


def test_a_comparison_of_exact_values_has_one_side():
    with pytest.raises(AssertionError):
        of("float(x >= 1.0)").verify(lambda x: x > 1, 1.0)
    with pytest.raises(AssertionError):
        of("(i + 1) % 2 == 1", "int i", "bool").verify(lambda i: (i + 1) % 2 == 0, [1, 2])


def test_too_many_doubts_are_inconclusive():
    def count(x):
        return sum(1 if 3 * x > 0.9 else 0 for _ in range(9))

    with pytest.raises(HarnessError, match="no conclusive result"):
        of("9.0").verify(count, 0.3)


def test_packing_into_bits(driver):
    text = """uint pack(vec4 c) {
        uvec4 b = uvec4(clamp(c, 0.0, 1.0) * 255.0 + 0.5);
        return b.x | b.y << 8 | b.z << 16 | b.w << 24; }"""

    def pack(c):
        r, g, b, a = (np.clip(c, 0, 1) * 255 + 0.5).astype(np.uint32)
        return r | g << 8 | b << 16 | a << 24

    colours = samples("vec4", 300, low=-0.5, high=1.5)
    assert harness.function(text, "pack", driver=driver).verify(pack, colours) == 0
    with pytest.raises(AssertionError):
        harness.function(text.replace("+ 0.5", "+ 0.4"), "pack", driver=driver).verify(
            pack, colours
        )


def test_a_whole_power_may_be_glsls_pow(driver):
    values = samples("float", low=0, high=100)
    assert of("pow(x, 5.0)", driver=driver).verify(lambda x: x**5, values) <= 1


def test_mediump_is_judged_as_mediump(need):
    need("gles")
    coarse = "{0} float f({0} float x) {{ return sin(x) * exp(x) * 1.002; }}"
    inputs = (lambda x: np.sin(x) * np.exp(x), samples("float", low=0.5, high=2))
    assert harness.function(coarse.format("mediump"), "f", driver="gles").verify(*inputs) <= 1
    with pytest.raises(AssertionError):
        harness.function(coarse.format("highp"), "f", driver="gles").verify(*inputs)


@pytest.mark.parametrize(
    "reference",
    [
        lambda v: max(v) / math.sqrt(sum(x * x for x in v)),
        lambda v: colorsys.rgb_to_hsv(*v)[2] / np.linalg.norm(v),
        lambda v: v.max(axis=1) / np.linalg.norm(v, axis=1),
        lambda v: harness.normalize(v).max(),
        lambda v: v.zyx.max() / np.linalg.norm(v),
    ],
)
def test_with_a_tolerance_any_callable_serves(reference):
    f = of("max(v.x, max(v.y, v.z)) / length(v) + 1e-4", "vec3 v")
    colours = samples("vec3", 50, low=0.1, high=1)
    assert 0.4 < f.verify(reference, colours, atol=2e-4) < 0.6
    assert f.verify(reference, colours, rtol=2e-4) < 1
    with pytest.raises(AssertionError, match="outside its tolerance at 50 of 50 cases"):
        f.verify(reference, colours, atol=5e-5)


def test_integers_wrap_in_a_reference_with_a_tolerance():
    f = of("x * 747796405u + 1u", "uint x", "uint")
    assert f.verify(lambda x: x * np.uint32(747796405) + np.uint32(1), samples("uint"), atol=0) == 0
    assert f.verify([1, 747796406], [0, 1]) == 0


def test_the_references_own_error_is_raised():
    with pytest.raises(ValueError, match=r"math domain error|expected a nonnegative"):
        of("x").verify(math.sqrt, [1, -1], atol=1)


def test_one_case_of_junk_or_nan_among_many_is_reported():
    values = [*range(1, 100), -1]
    with pytest.warns(
        UserWarning, match="1 of 100 cases, where it has a value although the"
    ) as seen:
        of("sqrt(abs(x))").verify(np.sqrt, values)
    assert seen[0].filename == __file__
    with pytest.raises(AssertionError, match="NaN or infinite where the reference is undefined"):
        of("sqrt(x)").verify(np.sqrt, values)
    with pytest.warns(UserWarning, match="1 of 3 cases, where it is NaN or infinite and the"):
        of("x / length(x * x)").verify(lambda x: x / np.sqrt(x * x * x * x), [1, 2, 1e-25])


def test_infinity_is_no_failure_where_float32_must_overflow():
    with pytest.warns(UserWarning, match="NaN or infinite"):
        of("x * x").verify(lambda x: x * x, [1, 1e30])
