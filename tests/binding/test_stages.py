"""Every kind of stage passes when it is right, and fails when it is wrong."""

import pytest

from tests.binding.staged_shaders import CLIP, INSTANCES, OPEN_INDICES, SKIN, TRS, TWINS, Twins

WITH_THEIR_OWN_BOUNDS = ["trs normal", "dual quaternions", "absolute morph targets"]


@pytest.mark.sampled
@pytest.mark.parametrize("name", TWINS)
def test_the_right_twin_passes_conclusively(checked, write, name):
    check = checked(write("right.vert", TWINS[name].text()), matrices=4)
    assert check.verdict == "pass", check
    plain = [r for r in check.results if r.family in ("pose", "rotation", "uniform-scale")]
    assert not any(result.inconclusive for result in plain)


@pytest.mark.sampled
@pytest.mark.parametrize("name", TWINS)
def test_the_wrong_twin_fails(checked, write, name):
    check = checked(write("wrong.vert", TWINS[name].text(wrong=True)), matrices=4)
    assert check.verdict == "fail", check


@pytest.mark.parametrize("name", [*WITH_THEIR_OWN_BOUNDS, "instances in a texture"])
@pytest.mark.parametrize(("other", "seed"), [("softpipe", 1), ("gles", 2), ("webgl", 3)])
def test_other_drivers_raise_no_false_alarm(checked, write, name, other, seed):
    check = checked(write("right.vert", TWINS[name].text()), other, matrices=4, seed=seed)
    assert check.verdict == "pass", check


@pytest.mark.parametrize("name", WITH_THEIR_OWN_BOUNDS)
def test_their_bounds_catch_one_part_in_ten_thousand(checked, write, name):
    twins = TWINS[name]._replace(body=TWINS[name].body + "o.x *= 1.0001;")
    assert checked(write("skewed.vert", twins.text()), matrices=4).verdict == "fail"


@pytest.mark.parametrize("name", OPEN_INDICES)
def test_an_index_that_cannot_be_followed_raises_no_alarm(checked, write, name):
    declared, index = OPEN_INDICES[name]
    twins = Twins(f"{INSTANCES}; {declared}", f"gl_Position = vp * m[{index}] * P;", claims=CLIP)
    check = checked(write("open.vert", twins.text()), matrices=4)
    assert check.verdict == "pass", check


@pytest.mark.parametrize(
    ("inputs", "read"),
    [
        ("uniform mat4 m[12] = instance", "m[0]"),
        ("uniform vec4 m[48] = columns(instance)", "mat4(m[0], m[1], m[2], m[3])"),
        ("uniform Item items[12] = instance", "items[0].m"),
        (f"{SKIN}; uniform mat4 m[12] = bones", "m[0]"),
        (f"{SKIN}; uniform vec4 m[48] = columns(bones)", "mat4(m[0], m[1], m[2], m[3])"),
        (f"{SKIN}; uniform Item items[12] = bones", "items[0].m"),
    ],
)
def test_reading_only_the_first_of_an_array_fails(checked, write, inputs, read):
    text = Twins(inputs, f"gl_Position = {read} * P;", claims='gl_Position = "position in world"')
    text = text.text().replace("items =", '"items.m" =')
    text = text.replace("*/", "*/\nstruct Item { mat4 m; };")
    assert checked(write("first.vert", text), matrices=4).verdict == "fail"


@pytest.mark.parametrize(
    ("index", "last", "verdict"),
    [("gl_InstanceID", "", "pass"), ("0", "", "fail"), ("199", '"items[199].m" = 2', "fail")],
)
def test_a_long_array_of_structs_in_a_block(checked, write, index, last, verdict):
    text = f"""\
        #version 330 core
        /* harness
        [inputs]
        "items.m" = "{"model" if last else "instance"}"
        {last}
        p = "position"
        [outputs]
        gl_Position = "position in world"
        */
        struct Item {{ vec4 colour; mat4 m; }};
        layout(std140) uniform Items {{ float before; Item items[200]; }};
        in vec4 p;
        void main() {{ gl_Position = items[{index}].m * p; }}
    """
    assert checked(write("items.vert", text), matrices=4).verdict == verdict


ROWS = "uniform vec4 r[48] = rows(instance)"
BY_ROWS = "int i = {}; o = vec3(dot(r[i], P), dot(r[{}], P), dot(r[i + 2], P));"
BY_MATRIX = "o = (m[{}] * P).xyz;"


@pytest.mark.parametrize(
    ("inputs", "body", "verdict"),
    [
        (INSTANCES, BY_MATRIX.format("gl_InstanceID / 2"), "fail"),
        (INSTANCES, BY_MATRIX.format("gl_InstanceID & 1"), "fail"),
        (ROWS, BY_ROWS.format("gl_InstanceID", "i + 1"), "fail"),
        (ROWS, BY_ROWS.format("3 * gl_InstanceID", "1"), "fail"),
        (ROWS, BY_ROWS.format("3 * gl_InstanceID", "gl_InstanceID + 1"), "fail"),
        (ROWS, BY_ROWS.format("3 * gl_InstanceID", "i + 1 - i / 16"), "fail"),
        (INSTANCES, BY_MATRIX.format("gl_InstanceID % 12"), "pass"),
        (INSTANCES, BY_MATRIX.format("(gl_InstanceID + 9) % 12"), "pass"),
        *(
            pytest.param(INSTANCES, BY_MATRIX.format(index), "fail", marks=pytest.mark.slow)
            for index in ("-gl_InstanceID", "gl_InstanceID * gl_InstanceID", "12 * gl_InstanceID")
        ),
        (INSTANCES, BY_MATRIX.format("2 * gl_InstanceID"), "pass"),
        (ROWS, BY_ROWS.format("3 / gl_InstanceID", "i + 1"), "fail"),
        (ROWS, BY_ROWS.format("4 * gl_InstanceID", "i + 1"), "fail"),
        pytest.param(
            ROWS, BY_ROWS.format("6 * gl_InstanceID", "i + 1"), "fail", marks=pytest.mark.slow
        ),
        (ROWS, BY_ROWS.format("4 * gl_InstanceID", "i + 1") + "gl_PointSize = r[i + 3].x;", "pass"),
        (ROWS, BY_ROWS.format("3 * (gl_InstanceID % 8 * 2 + gl_InstanceID / 8)", "i + 1"), "pass"),
        (ROWS, BY_ROWS.format("3 * (15 - gl_InstanceID)", "i + 1"), "pass"),
        (f"{ROWS}; uniform int b = 6", BY_ROWS.format("b + 3 * gl_InstanceID", "i + 1"), "pass"),
        (INSTANCES, "o = ((gl_InstanceID > 0 ? m[gl_InstanceID - 1] : m[11]) * P).xyz;", "pass"),
        (
            INSTANCES,
            BY_MATRIX.format("gl_InstanceID / 2") + "gl_PointSize = float(gl_InstanceID % 2);",
            "pass",
        ),
    ],
)
def test_an_index_fails_if_no_layout_would_make_it_right(checked, write, inputs, body, verdict):
    assert checked(write("a.vert", Twins(inputs, body).text()), matrices=8).verdict == verdict


STRIDED_SPEC = """/* harness
[inputs]
models = "instance"
viewProjection = "projection * view"
position = "position"
[outputs]
gl_Position = "position in clip"
*/"""


@pytest.mark.parametrize("spec", ["", STRIDED_SPEC], ids=["inferred", "stated"])
@pytest.mark.parametrize(
    ("more", "is_held"),
    [
        ("", True),
        ("tint = models[2 * gl_InstanceID + 1][0];", False),
    ],
)
def test_a_stride_that_skips_whole_matrices_is_listed(checked, write, spec, more, is_held):
    text = f"""#version 330 core
{spec}
uniform mat4 models[16], viewProjection;
in vec3 position;
out vec4 tint;
void main() {{
    gl_Position = viewProjection * models[2 * gl_InstanceID] * vec4(position, 1.0);
    {more}
}}
"""
    check = checked(write("strided.vert", text), matrices=4, vertices=8)
    assert check.verdict == "pass", check
    assert ("held fixed: models" in check.text) == is_held, check


def test_weights_are_sorted_only_on_request(checked, write):
    twins = TWINS["sorted weights"]._replace(keys="")
    assert checked(write("unsorted.vert", twins.text()), matrices=4).verdict == "fail"


@pytest.mark.parametrize(
    ("name", "families"),
    [
        ("scale alone", {"uniform-scale", "tiny", "huge"}),
        ("quaternion with w first", {"rotation"}),
        ("dual quaternions", {"translation", "rotation", "pose", "far"}),
    ],
)
def test_only_the_families_that_an_encoding_holds_are_run(checked, write, name, families):
    check = checked(write("right.vert", TWINS[name].text()), matrices=2)
    assert {result.family for result in check.results} == families


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ("in vec3 a = quaternion(model)", "'a' is a vec3, but quaternion(model) needs a vec4"),
        ("in vec4 a = quaternion(view)", "takes a stage such as model or instance, not 'view'"),
        ("in vec4 a = quaternion", "write 'quaternion' as in 'quaternion(instance)'"),
        ("in vec3 a = position morph 0", "needs an input that holds its weight"),
        ("in vec3 a = position morph 64", "may be at most 63"),
        ("uniform vec3 a = position morph 0", "so it needs an attribute"),
        ("in vec3 a = normal morph 0; uniform float w = morph weights", 'that is "normal"'),
        ("in vec4 a = weights 0", "the first set is just 'weights'"),
        (f"{SKIN}; uniform mat4 b[2] = bones; in vec4 a = weights 1", 'that is "joints 1"'),
        ("uniform mat4 a = bind_shape", 'bind_shape needs an input that is "bones"'),
        (f"{SKIN}; uniform vec4 a = real(bones)", "but bones need an array"),
        ("uniform vec4 a[2] = rows(model)", "needs an array with 3 vec4 for each matrix"),
        ("uniform vec4 a[3] = rows(model) in row", "did you mean 'rows'?"),
        ("uniform int a = texture_size(model)", 'needs a sampler that is "columns(model)"'),
        (f"{TRS}; in vec4 a = dual(instance)", "with no scale"),
    ],
)
def test_an_incomplete_stage_is_an_error_at_its_line(checked, write, inputs, message):
    use = "a[1]" if "a[" in inputs else "a"
    check = checked(write("bad.vert", Twins(inputs, f"o = p * float({use});").text()))
    assert (check.verdict, message in check.message) == ("error", True), check
    assert "bad.vert:" in check.message
