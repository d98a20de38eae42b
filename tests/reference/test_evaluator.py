"""The evaluator's intervals hold a real driver's values, and are no wider than rounding needs."""

import numpy as np
import pytest

import harness
from harness import HarnessError

POINTS = np.random.default_rng(0).uniform(-2, 2, (64, 4)).astype(np.float32)
TIGHT = 1e-5


def shader(body, top="", version="330 core"):
    """The declarations are on line 4, and the body is on line 5."""
    return f"#version {version}\nin vec4 p;\nout vec4 o;\n{top}\nvoid main() {{ {body} }}\n"


def version_for(driver):
    return "300 es" if driver in ("gles", "webgl") else "330 core"


def held(text, attributes=None, uniforms=None, *, width=TIGHT, driver="llvmpipe", **options):
    """The interval of `o`. `width` is the widest allowed, as a share of its largest value."""
    arguments = text, attributes or {"p": POINTS}, uniforms
    actual = harness.run(*arguments, driver=driver, **options)["o"]
    found = harness.evaluate(*arguments, driver=driver, **options)["o"]
    assert found.low.shape == found.high.shape == actual.shape
    assert ((found.low <= actual) & (actual <= found.high)).all()
    assert (found.high - found.low).max() <= width * np.abs(actual.astype(float)).max()
    return found


def interval(text, point=(1, 1, 1, 1), uniforms=None, driver="llvmpipe"):
    low, high = harness.evaluate(text, {"p": [point]}, uniforms, driver=driver)["o"]
    return low[0], high[0]


# For each: the body of main(), and what comes before it.
PROGRAMS = {
    "a loop": ("o = p; for (int i = 0; i < 20; i++) o += p / float(i + 1);", ""),
    "a loop that each vertex ends": (
        "o = p; for (int i = 0; i < int(p.x * 5.0); i++) o *= 1.1;",
        "",
    ),
    "a float that counts": ("o = p; for (float x = 0.0; x < 2.0; x += 0.25) o.x += x;", ""),
    "break and continue": (
        "o = p; int i = 0; while (true) { if (++i > 6) break; if (p[i % 4] < 0.0) continue;"
        " for (int j = 0; j < 3; j++) { if (j == i) break; o[j] += 1.0; } }",
        "",
    ),
    "do-while": (
        "o = p; do { o.x += 1.0; if (p.y > 0.0) continue; o.y++; } while (o.x < 1.0);",
        "",
    ),
    "a return from main": ("o = p; if (p.x > 0.0) return; o *= 3.0;", ""),
    "a return from a loop": (
        "o = p * first(p);",
        "float first(vec4 v) { for (int i = 0; i < 4; i++) if (v[i] > 0.0) return v[i];"
        " return -1.0; }",
    ),
    "a switch that falls through": (
        "o = p; switch (int(p.x + 2.0)) { case 0: o.x = 5.0; case 1: o.y = 6.0; break;"
        " default: o.z = 7.0; case 3: o.w = 8.0; }",
        "",
    ),
    "a variable of a case that is jumped over": (
        "switch (int(p.x > 9.0)) { case 1: vec4 v = p; o = v; break; case 0: v = -p; o = v; }",
        "",
    ),
    "structs": (
        "B b = B(A[2](A(p.xy, 1), A(p.zw, 2)), 3.0); B c = b; c.a[int(p.x > 0.0)].v.y *= c.f;"
        " o = vec4(c.a[0].v, c.a[1].v) + float(b == c) + float(c.a[1].n);",
        "struct A { vec2 v; int n; }; struct B { A a[2]; float f; };",
    ),
    "arrays": (
        "float a[4] = float[](1.0, 2.0, 3.0, 4.0); int i = int(p.x + 2.0); a[i] = p.y;"
        " mat2 m = mat2(p); m[i / 2][i % 2] = 9.0;"
        " o = vec4(a[3 - i], a[1] * float(a.length()), m[1]);",
        "",
    ),
    "out parameters": (
        "o = p; int i = 0; swap(o[i++], o.w); twice(o.zy, o.yz); o.x += float(i);",
        "void swap(inout float a, inout float b) { float t = a; a = b; b = t; }"
        " void twice(vec2 v, out vec2 w) { w = v * 2.0; }",
    ),
    "short circuits": (
        "o = p; bool b = p.x > 0.0 && bump() || p.y > 0.0 || !bump(); o.w = float(b);",
        "bool bump() { o.z += 1.0; return o.z > 0.0; }",
    ),
    "overloads": (
        "o = vec4(f(1), f(p.x), f(p.xy), f(2.0));",
        "float f(int x) { return 1.0; } float f(float x) { return 2.0; }"
        " float f(vec2 x) { return 3.0; }",
    ),
    "zero over a number": ("o = p * mod(float(gl_InstanceID), 5.0) + p[int(0.0 / p.x)];", ""),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_control_flow_and_data(name, driver):
    body, top = PROGRAMS[name]
    if driver == "softpipe" and name in ("structs", "arrays"):
        pytest.skip("softpipe writes four vertices' elements at the first one's index")
    held(shader(body, top, version_for(driver)), driver=driver)


@pytest.mark.parametrize(
    "call",
    [
        "vec4(frexp(p.xy, e), e)",
        "vec4(modf(p.xy, w), w)",
        "ldexp(p, ivec4(1, -2, 3, 0))",
        "vec4(refract(normalize(p.xyz), vec3(0, 0, 1), 0.5), length(p))",
        "mix(p, p.wzyx, lessThan(p, vec4(0))) + smoothstep(-1.0, 1.0, p)",
        "vec4(mat3x2(p, p.xy) * p.xyz, p.xyz * mat2x3(p, p.zw))",
        "unpackSnorm4x8(floatBitsToUint(p.x))",
    ],
)
def test_built_in_functions(call):
    held(shader(f"ivec2 e; vec2 w; o = {call};", version="430 core"), width=1e-4)


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        ("uint", "(n * 747796405u + 2891336453u) ^ (n >> 7) ^ (n << 13)"),
        ("uint", "(0u - n) / 3u + ~n % 7u"),
        ("int", "int(n) * 1103515245 + 2147483647"),
        ("int", "(-int(n) >> 3) + bitCount(n) + findMSB(int(n)) + bitfieldExtract(int(n), 4, 9)"),
    ],
)
def test_integers_wrap_and_are_exact(kind, value):
    numbers = np.random.default_rng(1).integers(0, 2**32, 64)
    text = f"#version 430 core\nin uint n;\nflat out {kind} o;\nvoid main() {{ o = {value}; }}\n"
    held(text, {"n": numbers}, width=0)


def test_a_double_is_bounded_as_a_float():
    held(shader("o = p * float(0.5lf + double(p.x) / 3.0lf);", version="430 core"))


def test_a_built_in_array_has_the_length_that_is_declared():
    body = "gl_ClipDistance[0] = 1.0; o = vec4(gl_ClipDistance.length());"
    held(shader(body, "out float gl_ClipDistance[3];"), width=0)


def test_a_sum_may_be_added_in_any_order():
    point = np.float32([0.3, 0.7, 1000, 0])
    assert float(point[0]) + float(point[1]) == 1
    low, high = interval(shader("o = vec4(p.x + p.y + p.z);"), point)
    assert low[0] < 1001 < high[0] < 1001.001


TEXTURES = {
    "sampler2D": ((4, 8), "texture(s, p.xy) + textureProjLod(s, vec3(p.zw, 2), 0.0)"),
    "sampler3D": ((2, 4, 8), "textureOffset(s, p.xyz, ivec3(1, -1, 0))"),
    "sampler2DArray": ((3, 4, 8), "texture(s, p.xyz)"),
    "samplerCube": ((6, 16, 16), "texture(s, p.xyz)"),
}


@pytest.mark.parametrize("wrap", ["repeat", "clamp"])
@pytest.mark.parametrize("how", ["nearest", "linear"])
@pytest.mark.parametrize("kind", TEXTURES)
def test_filtered_textures(kind, how, wrap, driver):
    extent, lookup = TEXTURES[kind]
    texels = np.random.default_rng(2).random((*extent, 4))
    text = shader(f"o = {lookup};", f"uniform highp {kind} s;", version_for(driver))
    uniforms = {"s": {"texels": texels, "filter": how, "wrap": wrap}}
    found = held(text, None, uniforms, width=2, driver=driver)
    # Near a texel's edge it may be either texel, but most places are not near one.
    assert np.median(found.high - found.low) <= (0.07 if how == "linear" else TIGHT)


@pytest.mark.parametrize(
    ("kind", "extent", "lookup"),
    [
        ("sampler2D", (4, 8), "texelFetch(s, i.xy, 0) + vec4(textureSize(s, 0), 0, 0)"),
        ("isampler2D", (4, 8), "texelFetchOffset(s, i.xy, 0, ivec2(3, 0))"),
        ("usampler3D", (4, 4, 8), "texelFetch(s, i.xyz, 0) + uvec4(textureSize(s, 0), 0)"),
        ("sampler2DArray", (4, 4, 8), "texelFetchOffset(s, i.xyz, 0, ivec2(2, 0))"),
        ("samplerBuffer", (9,), "texelFetch(s, i.x) + float(textureSize(s))"),
    ],
)
def test_fetched_texels_are_exact(kind, extent, lookup):
    texels = np.random.default_rng(3).integers(0, 100, (*extent, 4))
    text = shader(f"ivec4 i = ivec4(p + 2.0); o = vec4({lookup});", f"uniform {kind} s;")
    held(text, None, {"s": texels}, width=0)


def test_mediump_is_held_to_half_precision(need):
    need("gles")
    text = shader("mediump vec4 m = p; o = m * m.yzwx + m;", version="300 es")
    found = held(text, width=0.02, driver="gles")
    half = POINTS.astype(np.float16)
    by_halves = half * np.roll(half, -1, axis=1) + half
    assert ((found.low <= by_halves) & (by_halves <= found.high)).all()
    # Desktop GLSL gives the qualifier no meaning.
    held(text.replace("300 es", "330 core"))


@pytest.mark.parametrize(
    ("body", "version"),
    [
        ("o = vec4(sqrt(-p.x));", "330 core"),
        ("o = vec4(p[int(p.x) + 3]);", "330 core"),
        ("o = vec4(abs(int(p.x) << 31));", "330 core"),
        ("o = vec4(floatBitsToInt(abs(-(p.x - p.y))));", "330 core"),
        ("o = vec4(textureSize(s, int(p.x)).x);", "330 core"),
        ("mediump float m = p.x * 70000.0; o = vec4(m);", "300 es"),
        ("mediump int n = int(p.x) * 40000; o = vec4(n);", "300 es"),
        ("lowp int n = int(p.x) * 200; o = vec4(n + n);", "300 es"),
    ],
)
def test_what_glsl_leaves_open_has_no_bound(body, version):
    uniforms = {"s": np.ones((2, 2))} if "texture" in body else None
    low, high = interval(shader(body, "uniform sampler2D s;", version), uniforms=uniforms)
    assert (low[0], high[0]) == (-np.inf, np.inf)


def test_instances(driver):
    text = shader(
        "o = m * p + vec4(gl_InstanceID, gl_VertexID, 0, 0);", "in mat4 m;", version_for(driver)
    )
    matrices = np.random.default_rng(4).normal(size=(3, 4, 4))
    assert held(text, instances={"m": matrices}, driver=driver).low.shape == (3, 64, 4)


@pytest.mark.parametrize("block", ["layout(std140) uniform", "layout(std430, row_major) buffer"])
def test_a_block_given_as_bytes(block):
    top = f"struct L {{ vec3 c; mat2x3 m; }}; {block} B {{ float f[3]; L l[2]; mat3 n; }} b;"
    body = "int i = int(p.x > 0.0); o = vec4(b.n * b.l[i].m * p.xy + b.l[1 - i].c, b.f[i + 1]);"
    data = np.random.default_rng(5).normal(size=64).astype(np.float32).tobytes()
    held(shader(body, top, "430 core"), None, {"B": data})


def test_uniform_structs_and_initialisers():
    top = "struct L { vec4 c[2]; float k; }; uniform L l[2]; uniform float gain = 3.0;"
    body = "o = l[int(p.x > 0.0)].c[int(p.y > 0.0)] * l[1].k * gain;"
    uniforms = {"l[0].c": POINTS[:2], "l[1].c": POINTS[2:4], "l[0].k": 2, "l[1].k": 5}
    held(shader(body, top), None, uniforms)


@pytest.mark.parametrize(
    "body",
    [
        "if (p.x * 0.1 < 0.1) o = vec4(2); else o = vec4(5);",
        "o = p.x * 0.1 < 0.1 ? vec4(2) : vec4(5);",
        "o = vec4(2); if (p.x * 0.1 < 0.1) return; o = vec4(5);",
        "o = vec4(2); for (int i = 1; float(i) * 0.1 <= p.x * 0.1 && i < 2; i++) o += 3.0;",
        "o = vec4(float[](2.0, 5.0)[int(p.x * 0.1 * 10.0)]);",
    ],
)
def test_near_a_branch_either_side_is_right(body):
    points = np.float32([[0.5] * 4, [1] * 4, [1.5] * 4])
    low, high = held(shader(body), {"p": points}, width=1.3)
    assert low[1, 0] <= 2 < 5 <= high[1, 0]
    assert np.allclose([low[::2, 0], high[::2, 0]], [2, 5])


@pytest.mark.parametrize(
    ("value", "top", "gap"),
    [
        ("textureGather(s, p.xy).x", "uniform sampler2D s;", r"textureGather\(\)"),
        ("textureQueryLevels(s)", "uniform sampler2D s;", r"textureQueryLevels\(\)"),
        ("noise3(p.x).z", "", r"noise3\(\)"),
        ("gl_MaxVertexAttribs", "", "gl_MaxVertexAttribs"),
    ],
)
def test_a_gap_is_named_and_spoils_only_what_it_reaches(value, top, gap):
    text = shader(f"o = vec4({value}, p.yzw);", top, "430 core")
    uniforms = {"s": np.ones((2, 2))} if top else None
    with pytest.warns(UserWarning, match=f":5: the evaluator cannot do {gap}"):
        low, high = interval(text, uniforms=uniforms)
    assert (low.tolist(), high.tolist()) == ([-np.inf, 1, 1, 1], [np.inf, 1, 1, 1])


@pytest.mark.parametrize("write", ["total += p.x;", "atomicAdd(count, 1);"])
def test_a_buffer_that_other_vertices_write_is_a_gap(write):
    top = "layout(std430) buffer B { float total; int count; };"
    text = shader(f"{write} o = vec4(total + count); gl_Position = p;", top, "430 core")
    with pytest.warns(UserWarning, match="cannot do") as caught:
        found = harness.evaluate(text, {"p": POINTS}, {"total": 0, "count": 0}, driver="llvmpipe")
    assert any("a buffer that is both read and written" in str(each.message) for each in caught)
    assert np.isinf(found["o"].high).all()
    assert (found["gl_Position"].high == POINTS).all()


def test_a_loop_of_too_many_rounds_is_a_gap_for_the_vertices_in_it():
    text = shader("int i = 0; while (i < int(p.x)) i++; o = vec4(i);")
    with pytest.warns(UserWarning, match=":5: the evaluator cannot do a loop"):
        found = harness.evaluate(text, {"p": [[4096], [4097]]}, driver="llvmpipe")["o"]
    assert found.high[:, 0].tolist() == [4096, np.inf]


@pytest.mark.parametrize(
    ("body", "top", "cause"),
    [
        (
            "o = p; for (int i = 0; i < 999; i++) for (int j = 0; j < 999; j++) o = o.yzwx;",
            "",
            "5: evaluating it takes over the limit of 100,000 steps",
        ),
        (
            "float a[gl_MaxVertexAttribs]; a[0] = p.x; o = vec4(a[0]);",
            "",
            "5: the evaluator cannot do an array of length gl_MaxVertexAttribs",
        ),
        (
            "o = vec4(int64_t(p.x) * 3l);",
            "#extension GL_ARB_gpu_shader_int64 : require",
            "5: the evaluator cannot do int64_t",
        ),
        (
            "o = vec4(gl_MaxComputeWorkGroupSize.y);",
            "",
            "5: the evaluator cannot do gl_MaxComputeWorkGroupSize",
        ),
    ],
)
def test_a_refusal_gives_the_file_and_the_line(body, top, cause, write):
    path = write("hard.vert", shader(body, top, "430 core"))
    with pytest.raises(HarnessError, match=f"hard.vert:{cause}"):
        interval(path)
