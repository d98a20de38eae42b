"""What `diff` says of two shaders."""

import re
import tempfile

import pytest

import harness
from harness.project.discover import catalogue

LIT = """\
#version 330 core
uniform mat4 model, view, projection;
in vec3 position, normal;
in vec2 uv;
out vec3 vNormal;
out vec2 vUv;
void main() {
    vNormal = transpose(inverse(mat3(model))) * normal;
    vUv = uv;
    gl_Position = projection * view * model * vec4(position, 1.0);
}
"""
REGROUPED = "projection * (view * (model * vec4(position, 1.0)))"
CHAIN = "projection * view * model * vec4(position, 1.0)"


def diff(old, new, **options):
    found = harness.diff(old, new, driver="llvmpipe", **options)
    assert tempfile.gettempdir() not in str(found)
    return found.exit_status, str(found)


def lit(uv, declarations=""):
    return LIT.replace("vUv = uv;", uv).replace("in vec2 uv;", f"in vec2 uv; {declarations}")


def test_another_order_of_the_same_products_is_the_same_within_rounding():
    assert diff(LIT, LIT.replace(CHAIN, REGROUPED)) == (0, "<new>: the same within rounding")


def test_a_difference_shows_the_output_the_line_an_input_and_both_values():
    status, text = diff(LIT, lit("vUv = vec2(uv.x, 1.0 - uv.y);"))
    assert (status, text.split("\n")[0]) == (1, "<new>:9: vUv differs")
    given, old, new = (eval(each) for each in re.findall(r"\([-\d., ]+\)", text))
    assert (old, new) == (given, pytest.approx((given[0], 1 - given[1])))
    assert "gl_Position" in text.split("\n")[-1]


def test_exact_asks_for_the_same_bits():
    in_two_parts = f"{CHAIN.replace('1.0', '0.0')} + (projection * view * model)[3]"
    status, text = diff(LIT, LIT.replace(CHAIN, in_two_parts), exact=True)
    assert status == 1
    assert "<new>:10: gl_Position differs\n  It is the same within rounding, but has other" in text
    renamed = lit("vec2 copy = uv * scale; vUv = copy;", "uniform float scale;")
    same = diff(lit("vUv = uv * scale;", "uniform float scale;"), renamed, exact=True)
    assert same == (0, "<new>: the same to the last bit")


def test_only_the_named_outputs_are_compared():
    depth_only = re.sub(r".*(vNormal|vUv).*\n", "", LIT)
    assert diff(LIT, depth_only, outputs="gl_Position", exact=True)[0] == 0
    status, text = diff(LIT, depth_only)
    assert status == 1
    assert "outputs that have gone: vNormal, vUv" in text
    assert "inputs that have gone: normal, uv" in text
    assert "new outputs: vNormal, vUv" in diff(depth_only, LIT)[1]


def test_a_shortcut_is_the_same_for_some_matrices_only():
    shortcut = LIT.replace("transpose(inverse(mat3(model)))", "mat3(model)")
    status, text = diff(LIT, shortcut)
    assert status == 1
    assert "<new>:8: vNormal is the same for these matrices only: orthogonal" in text
    assert "model = scale(" in text
    assert diff(LIT, shortcut, valid_for="rigid")[0] == 0


@pytest.mark.parametrize(
    ("declaration", "normal"),
    [
        ("uniform mat3 normalMatrix;", "normalMatrix * normal"),
        ("uniform mat4 inverseModel;", "normal * mat3(inverseModel)"),
    ],
)
def test_a_variant_that_takes_the_inverse_is_given_the_inverse(declaration, normal):
    old = LIT.replace("vNormal", "worldNormal")
    new = old.replace("in vec2 uv;", f"in vec2 uv; {declaration}")
    new = new.replace("transpose(inverse(mat3(model))) * normal", normal)
    status, text = diff(old, new)
    assert (status, text.split("new inputs: ")[1]) == (0, declaration.split()[2][:-1])


def test_variants_of_the_catalogue_go_by_their_specs():
    normals = catalogue() / "normals"
    assert diff(normals / "in-shader.vert", normals / "times-inverse.vert")[0] == 0


def test_renamed_inputs_and_outputs_are_matched_by_meaning():
    new = LIT
    for name, other in {"position": "aPos", "model": "uModel", "vNormal": "Normal"}.items():
        new = re.sub(rf"\b{name}\b", other, new)
    assert diff(LIT, new)[0] == 0
    assert "Normal (was vNormal) differs" in diff(LIT, new.replace("* normal", "* normal * 2.0"))[1]


def test_a_slip_is_not_read_as_a_new_convention():
    assert diff(LIT, LIT.replace(CHAIN, "vec4(position, 1.0) * model * view * projection"))[0] == 1


@pytest.mark.parametrize(
    ("declaration", "test"),
    [
        ("uniform int mode;", "mode == 37"),
        ("uniform int mode;", "mode == -3"),
        ("uniform uint flags;", "(flags & 0x400u) != 0u"),
        ("uniform float time;", "time > 86400.0"),
        ("uniform float level;", "level == 0.375"),
        ("uniform bool flip = false;", "flip"),
        ("uniform int mode, kind;", "mode == 7 && kind == 12"),
        ("", "position.y > 5000.0"),
        ("", "gl_VertexID == 1000"),
    ],
)
def test_a_branch_is_reached_through_the_shaders_own_constants(declaration, test):
    old, new = (lit(f"vUv = uv; if ({test}) vUv.x = {x};", declaration) for x in ("0.0", "1.0"))
    status, text = diff(old, new)
    assert (status, "not reached" in text) == (1, False), text


def test_a_branch_that_is_not_reached_is_listed():
    old, new = (lit(f"vUv = uv; if (uv.x * uv.x < -1.0) vUv.x = {x};") for x in ("0.0", "1.0"))
    status, text = diff(old, new)
    assert status == 0
    assert text.split("\n")[1:] == ["  not reached: <new>:9: uv.x * uv.x < -1.0 was never true"]


def test_another_initialiser_is_a_difference():
    old, new = (lit("vUv = uv * k;", f"uniform float k = {k};") for k in ("1.0", "2.0"))
    assert diff(old, new)[0] == 1


@pytest.mark.parametrize(
    ("old", "new"),
    [("vec2 v", "vec3 v"), ("float v[2]", "float v[3]")],
)
def test_another_type_is_a_difference(old, new):
    status, text = diff(*(lit("vUv = uv; v[0] = 1.0;", f"out {each};") for each in (old, new)))
    assert status == 1
    assert re.search(r"It was a (vec2|float\[2\]), and is a (vec3|float\[3\])", text), text


def test_a_bound_that_covers_everything_does_not_make_two_shaders_the_same():
    old, new = (lit(f"vUv = fract(sin(uv) * {k});") for k in ("43758.5453", "12345.678"))
    status, text = diff(old, new)
    assert status == 2
    assert "vUv was not compared\n  Rounding can move it far" in text
    assert diff(old, old.replace(CHAIN, REGROUPED))[0] == 0


def test_a_shader_with_no_transform_is_compared_by_names():
    flat = "#version 330 core\nin vec2 p; uniform vec2 size;\n"
    flat += "void main() { gl_Position = vec4(p / size * 2.0 - 1.0, 0.0, 1.0); }\n"
    assert diff(flat, flat.replace("p / size * 2.0", "2.0 * p / size"))[0] == 0
    assert diff(flat, flat.replace("- 1.0", "+ 1.0"))[0] == 1


@pytest.mark.parametrize(
    ("new", "options", "cause"),
    [
        (lit("vUv = missing;"), {}, "<new>:9: error: `missing' undeclared"),
        ("#version 330 core\nout float x;\nvoid main() { x = 1.0; }", {}, "no output in common"),
        (LIT, {"outputs": "vColor"}, "do not both have an output 'vColor'"),
        (lit("vUv = uv; for (int i = 0; i < 1000000; i++) vUv += uv;"), {}, "cannot do a loop"),
    ],
    ids=["does not compile", "nothing in common", "no such output", "too long"],
)
def test_what_cannot_be_compared_says_why(new, options, cause):
    status, text = diff(LIT, new, **options)
    assert status == 2
    assert cause in text
