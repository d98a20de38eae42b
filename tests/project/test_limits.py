"""A shader that would take all of the memory is refused, with its line and the limit."""

import pytest

import harness
from harness.base.errors import HarnessError

CHAIN = "".join(f"#define M{i} M{i + 1} M{i + 1}\n" for i in range(30)) + "#define M30 +1\n"
MACROS = {
    "a chain": (CHAIN, "o = M0;"),
    "arguments": ("#define D(x) x x", f"o = {'D(' * 30}+1{')' * 30};"),
    "pasting": ("#define P(x) x##x\n#define D(x) P(x)", f"o = {'D(' * 30}a{')' * 30};"),
    "a condition": (f"{CHAIN}#if M0\n#endif", ""),
    "a test of its name": (f"{CHAIN}#if defined(M0)\n#endif", ""),
    "the live side": (f"{CHAIN}#if 1\n#define N M0\n#else\n#define N 1\n#endif", "o = N;"),
}
VARIABLES = {
    "uniforms": ("uniform float a[100000000];", "o = a[k];"),
    "by a constant": ("const int N = 10000;\nuniform float a[N * N];", "o = a[k];"),
    "structs": ("struct S { mat4 m[100]; };\nuniform S a[100000];", "o = a[k].m[k][0].x;"),
    "blocks": ("buffer B { float f; } a[100000000];", "o = a[k].f;"),
    "no size": ("uniform float a[];", "o = a[99999999];"),
    "outputs": ("out float a[100000000];", "a[k] = 1.0;"),
    "a local": ("", "const int n = 100000000; float a[n]; a[k] = 1.0; o = a[0];"),
}
HARMLESS = {
    "a macro on the dead side": (CHAIN, "\n#ifdef NEVER\no = M0;\n#endif\n"),
    "an array on the dead side": ("#if 0\nout float a[100000000];\n#endif", ""),
    "an unused array": ("uniform float a[100000000];", ""),
    "one element": ("uniform float a[100000000];", "o = a[1];"),
    "a large buffer": ("buffer B { vec4 a[300000]; };", "o = a[k].x;"),
}


@pytest.fixture
def check(project, run):
    def check(declarations, statements):
        head = "#version 430 core\nuniform mat4 mvp;\nuniform int k;\nin vec3 position;\n"
        body = f"o = 0.0; {statements} gl_Position = mvp * vec4(position, 1.0);"
        project({"a.vert": f"{head}out float o;\n{declarations}\nvoid main() {{ {body} }}"})
        return run("a.vert").checks["a.vert"]

    return check


@pytest.mark.parametrize("parts", MACROS.values(), ids=list(MACROS))
def test_a_huge_expansion_is_refused(parts, check):
    place, _, cause = check(*parts).message.partition(": ")
    assert place.removeprefix("a.vert:").isdigit()
    assert cause == "its macros expand to over the limit of 500,000 tokens"


@pytest.mark.parametrize("parts", VARIABLES.values(), ids=list(VARIABLES))
def test_a_huge_array_is_refused(parts, check):
    place, _, cause = check(*parts).message.partition(": ")
    assert place.removeprefix("a.vert:").isdigit()
    assert cause.startswith("'a' holds")
    assert cause.endswith("over the limit of 1,048,576")


@pytest.mark.parametrize("parts", HARMLESS.values(), ids=list(HARMLESS))
def test_what_costs_a_driver_nothing_is_checked(parts, check):
    assert check(*parts).verdict == "pass"


@pytest.mark.parametrize(
    "library",
    [
        f"{CHAIN}float f(int k) {{ return M0; }}",
        "uniform float a[100000000];\nfloat f(int k) { return a[k]; }",
    ],
    ids=["macro", "array"],
)
def test_a_library_has_the_same_limits(library, need):
    need("llvmpipe")
    with pytest.raises(HarnessError, match="over the limit of"):
        harness.function(library, "f", driver="llvmpipe")
