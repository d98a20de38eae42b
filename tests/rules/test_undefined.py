"""Undefined behaviour gets a warning if ordinary inputs reach it, and none otherwise."""

import pytest

from harness.report.terminal import shader_text
from harness.rules.manual import example_path
from tests.running import SMALL, check_of

SHADER = """\
#version 430 core
uniform mat4 mvp;
in vec4 position;
in vec3 normal;
out float value;
{declarations}
void main() {{
    {body}
    gl_Position = mvp * vec4(position.xyz, 1.0);
}}
"""
TABLE = "uniform float table[4];"
# Declarations, a body, and the rule or None.
CASES = {
    "an unset sum": ("uniform float a;", "float s; s += a; value = s;", "read-before-written"),
    "set on one side": (
        "",
        "float s; if (normal.x > 0.0) s = 1.0; value = normal.y * s;",
        "read-before-written",
    ),
    "an unset out parameter": (
        "void twice(out float x) { x *= 2.0; }",
        "value = 1.0; twice(value);",
        "read-before-written",
    ),
    "half an output": ("out vec4 uv;", "value = 1.0; uv.xy = vec2(0.5);", "partly-written"),
    "no return": (
        "float f(float x) { if (x > 0.0) return x; }",
        "value = f(normal.x);",
        "missing-return",
    ),
    "one past the end": (
        TABLE,
        "value = 0.0; for (int i = 1; i <= 4; i++) value += table[i];",
        "index-out-of-range",
    ),
    "a signed index": (TABLE, "value = table[int(normal.x * 3.0)];", "index-out-of-range"),
    "pow": ("uniform float shine;", "value = pow(normal.z, shine);", "outside-domain"),
    "sqrt": ("", "value = sqrt(normal.y);", "outside-domain"),
    "log": ("", "value = log(normal.y);", "outside-domain"),
    "acos": ("", "value = acos(2.0 * normal.y);", "outside-domain"),
    "smoothstep": ("", "value = smoothstep(1.0, 0.0, normal.y);", "outside-domain"),
    "a uniform that could be zero": ("uniform float a;", "value = log(a) / a;", None),
    "edges from two uniforms": ("uniform float a, b;", "value = smoothstep(a, b, normal.y);", None),
    "a difference of uniforms": ("uniform float near, far;", "value = log(far - near);", None),
    "a uniform cosine": ("uniform float cutoff;", "value = acos(cutoff);", None),
    "a unit normal": ("", "value = acos(normal.y) + sqrt(1.0 - normal.z * normal.z);", None),
    "a clamped base": ("", "value = pow(max(normal.z, 0.0), 8.0);", None),
    "a guarded root": ("", "value = normal.y > 0.0 ? sqrt(normal.y) : 0.0;", None),
    "a root that is thrown away": (
        "",
        "float root = sqrt(normal.y); value = normal.y > 0.0 ? root : 0.0;",
        None,
    ),
    "a guarded index": (
        f"{TABLE} in int id;",
        "value = 0.0; if (id >= 0 && id + 1 < 4) value = table[id] + table[id + 1];",
        None,
    ),
    "a clamped index": (TABLE, "value = table[clamp(int(position.x), 0, 3)];", None),
    "an index from the host": (f"{TABLE} uniform int chosen;", "value = table[chosen];", None),
    "a count from the host": (
        f"{TABLE} uniform int count;",
        "value = 0.0; for (int i = 0; i < count; i++) value += table[i];",
        None,
    ),
    "a runtime-sized array": (
        "buffer Data { float data[]; };",
        "value = data[gl_VertexID + 100000];",
        None,
    ),
    "data packed into w": (TABLE, "value = table[uint(position.w * 65535.0) >> 8u];", None),
    "set in every mode": (
        "uniform int mode;",
        "float s; if (mode == 0) s = 1.0; else if (mode == 1) s = 2.0; value = 2.0 * s;",
        None,
    ),
}


@pytest.mark.parametrize(("declarations", "body", "rule"), CASES.values(), ids=CASES)
def test_a_warning_comes_only_where_ordinary_inputs_reach(write, declarations, body, rule):
    check = check_of(write("a.vert", SHADER.format(declarations=declarations, body=body)))
    rules = [warning.rule for warning in check.warnings]
    assert (check.verdict, rules) == ("pass", [rule] if rule else []), shader_text([check])


def test_a_warning_gives_the_expression_and_an_input_that_reaches_it(write):
    text = SHADER.format(declarations="", body="value = 1.0 + sqrt(normal.y);")
    [warning] = check_of(write("a.vert", text)).warnings
    assert "a.vert:8: warning: sqrt(normal.y) gets a negative number" in warning.text
    assert "It gets -" in warning.text
    assert "with normal = (" in warning.text


def test_highp_on_the_desktop_has_no_overflow(write):
    text = example_path("mediump-overflow", "wrong").read_text("utf-8")
    assert check_of(write("a.vert", text.replace("300 es", "330 core"))).warnings == []


def test_a_long_shader_goes_without_and_says_so(write):
    body = "value = sqrt(normal.y); for (int i = 0; i < 900; i++) value += sin(value) * 0.5 + 1.0;"
    check = check_of(write("a.vert", SHADER.format(declarations="", body=body)))
    assert (check.verdict, check.warnings) == ("pass", [])
    assert any("the limit of 5,000 steps" in note for note in check.notes), check.notes


def test_these_warnings_leave_exit_0_under_strict(cli):
    rules = ("read-before-written", "partly-written", "missing-return", "index-out-of-range")
    rules += ("outside-domain", "mediump-overflow")
    paths = [example_path(rule, "wrong") for rule in rules]
    done = cli("check", "--strict", *SMALL, *paths)
    assert done.returncode == 0, done.stdout
    assert all(f"[{rule}]" in done.stdout for rule in rules), done.stdout
    assert cli("check", "--fail-on=partly-written", *SMALL, paths[1]).returncode == 1
