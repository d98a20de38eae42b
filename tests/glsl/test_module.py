"""The front end: what it reads from text, and what its data flow says."""

from pathlib import Path

import pytest

from harness.glsl.edits import Edit, edit_text, wrap
from harness.glsl.module import Module
from harness.glsl.switches import switches
from harness.glsl.tokens import Line, strip_comments
from harness.glsl.values import inputs_of

HEAD = "uniform mat4 a, b; uniform bool on; uniform int n; in vec4 p, q; out vec4 o;\n"


def read(text):
    lines = strip_comments(text).split("\n")
    return Module([Line(code, Path("s.vert"), number) for number, code in enumerate(lines, 1)])


def reaching(text):
    module = read(HEAD + text)
    assert module.problem is None
    return " ".join(sorted(inputs_of([module.output("o")])))


def test_declarations_have_types_storage_and_precision():
    module = read("""
        precision mediump float;
        #define COUNT (2 * 3)
        const int EXTRA = COUNT + 1;
        layout(std140, binding = 2) uniform Scene { highp mat4 bones[EXTRA]; vec3 eye; } scene;
        uniform Loose { mat3x4 rows; };
        struct Light { vec3 at; float[2] range; };
        uniform Light lights[2];
        flat out lowp ivec2 sample, register;
        invariant gl_Position;
        void main() {}
    """)
    found = {k: (module.storage(k), str(d.type), d.precision) for k, d in module.members.items()}
    assert found == {
        "EXTRA": ("const", "int", ""),
        "scene.bones": ("uniform", "mat4[7]", "highp"),
        "scene.eye": ("uniform", "vec3", "mediump"),
        "rows": ("uniform", "mat3x4", "mediump"),
        "lights.at": ("uniform", "vec3", "mediump"),
        "lights.range": ("uniform", "float[2]", "mediump"),
        "sample": ("out", "ivec2", "lowp"),
        "register": ("out", "ivec2", "lowp"),
    }
    assert module.key("Scene.bones[3]") == "scene.bones"


FLOWS = {
    "a dead local": ("void main() { vec4 x = a * q; o = p; }", "p"),
    "an overwrite": ("void main() { o = q; o = p; }", "p"),
    "a partial write": ("void main() { o = q; o.x = p.x; }", "p q"),
    "an inner scope": ("void main() { vec4 x = p; { vec4 x = q; x *= a; } o = x; }", "p"),
    "a local that hides an input": ("void main() { vec4 q = p; o = q; }", "p"),
    "a local that hides the output": ("void f() { vec4 o = q; } void main() { o = p; f(); }", "p"),
    "a branch": ("void main() { o = p; if (on) o = q; }", "on p q"),
    "a constant branch": ("void main() { o = p; if (2 < 1) o = q; }", "p"),
    "an early return": ("void main() { o = p; if (on) return; o = q; }", "on p q"),
    "a switch": (
        "void main() { switch (n) { case 1: o = p; break; default: o = q; } }",
        "n p q",
    ),
    "a late round of a loop": (
        "void main() { o = p; for (int i = 0; i < 100; i++) if (i == 50) o += q; }",
        "p q",
    ),
    "a loop of unknown length": (
        "void main() { vec4 x = p; o = p; for (int i = 0; i < n; i++) { o = x; x = q; } }",
        "n p q",
    ),
    "an out parameter": (
        "void f(const in vec4 x, out vec4 y) { y = a * x; } void main() { f(p, o); }",
        "a p",
    ),
    "an overload": (
        "vec4 f(vec3 x) { return q; } vec4 f(vec4 x) { return x; } void main() { o = f(p); }",
        "p",
    ),
    "a struct": ("struct S { vec4 x, y; }; void main() { S s = S(q, q); s.y = p; o = s.y; }", "p"),
    "an array": ("void main() { vec4 x[] = vec4[](p, q); o = x[1]; }", "q"),
    "a macro": ("#define PICK(x, y) x##y\nvoid main() { vec4 pq = q; o = PICK(p, q); }", "q"),
    "a group that C takes for a cast": ("void main() { o = (p) - q; }", "p q"),
}


@pytest.mark.parametrize(("text", "inputs"), FLOWS.values(), ids=list(FLOWS))
def test_which_inputs_reach_an_output(text, inputs):
    assert reaching(text) == inputs


def test_a_known_switch_leaves_one_branch():
    module = read(HEAD + "void main() { o = on ? a * p : n == 3 ? q : b * p; }")
    assert switches(module, [module.output("o")]) == {"on": [0, 1], "n": [0, 3]}
    assert set(module.assuming({"on": 0, "n": 3}).used_inputs) == {"q"}


def test_precision_follows_the_data():
    module = read("""
        in highp vec3 p; out highp vec3 fine, coarse;
        vec3 halved(mediump vec3 x) { return x; }
        void main() { fine = p; coarse = halved(p); }
    """)
    assert (module.is_narrow("fine"), module.is_narrow("coarse")) == (False, True)


def test_a_write_is_placed_by_scope_and_by_column():
    module = read("""out mat2 m;
        void main() {
            m[0] = vec2(0.0);
            m[1] = vec2(1.0);
        }
        void other() { mat2 m; m[0] = vec2(2.0); }""")
    assert [module.place_of_write(f"m[{column}]").line for column in (0, 1)] == [3, 4]


def test_an_edit_keeps_the_rest_of_the_text():
    text = HEAD + "#define ID(x) x\nvoid main() { o = /* é */ ID(a) * // why\n  (p + q); }"
    module = read(text)
    matrix, vector = module.writes_to("o")[0].node.operands[1].operands
    edits = [*wrap(module.span(matrix), "inverse(", ")"), Edit(module.span(vector), "p")]
    assert edit_text(text, edits) == text.replace("ID(a)", "inverse(ID(a))").replace("(p + q)", "p")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("".join(f"#define M{i} M{i + 1} M{i + 1}\n" for i in range(40)) + "M0", "macros expand"),
        ("void main() { o = " + "(" * 5000 + "p" + ")" * 5000 + "; }", "cannot read"),
        (
            "void f0() {}"
            + "".join(f"void f{i + 1}() {{ f{i}(); f{i}(); }}" for i in range(30))
            + "void main() { f30(); }",
            "steps",
        ),
    ],
    ids=["macros", "nesting", "calls"],
)
def test_beyond_its_limits_the_front_end_says_so(text, cause):
    assert cause in read(text).problem


def test_a_shader_that_the_parser_cannot_read_is_still_checked(write, checked):
    text = """\
        #version 400
        uniform mat4 model, viewProj; in vec3 aPos, aNormal; out vec3 Normal;
        subroutine vec3 Turn(vec3 n); subroutine uniform Turn turn;
        subroutine(Turn) vec3 plain(vec3 n) { return mat3(model) * n; }
        void main() { Normal = plain(aNormal); gl_Position = viewProj * model * vec4(aPos, 1); }
    """
    check = checked(write("a.vert", text))
    assert check.diagnoses == {"Normal": "missing-inverse-transpose"}, check
    assert "a.vert:3: the parser cannot read this" in check.text


def test_a_460_shader_has_one_digest_whether_or_not_it_falls_back(write, checked):
    text = """\
        #version 460
        uniform mat4 mvp; in vec3 aPos; flat out int base;
        void main() { base = gl_BaseInstance; gl_Position = mvp * vec4(aPos, 1); }
    """
    fallen, direct = (checked(write("a.vert", text), driver) for driver in ("llvmpipe", "zink"))
    assert ("GLSL 450" in fallen.text, "GLSL 450" in direct.text) == (True, False)
    assert fallen.results[0].digests["shader"] == direct.results[0].digests["shader"]


def test_the_parser_lists_outputs_where_the_driver_cannot(write, checked, driver):
    text = """\
        #version 300 es
        uniform mat4 model, viewProj; in vec3 aPos, aNormal;
        struct Surface { vec2 uv; vec3 normal; }; out Surface surface;
        void main() {
            surface = Surface(aPos.xy, mat3(model) * aNormal);
            gl_Position = viewProj * model * vec4(aPos, 1);
        }
    """
    check = checked(write("a.vert", text), driver)
    if driver == "webgl":
        assert "surface.uv is unchecked: the driver cannot capture it" in check.text, check
        assert check.warnings == ["missing-inverse-transpose"], check
    else:
        assert check.diagnoses == {"surface.normal": "missing-inverse-transpose"}, check
