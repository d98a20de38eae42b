"""The shader's own geometry allows any deformation, and holds the matrices to the formulas."""

import pytest

BARE = """\
#version 330 core
/* harness
geometry = "{geometry}"
{keys}
[inputs]
model = "model"
view = "view"
projection = "projection"
{inputs}
[outputs]
gl_Position = "position in clip"
{outputs}
*/
uniform mat4 model, view, projection;
uniform float time, fade;
uniform sampler2D heights;
in vec3 position;
in vec2 corner;
in uint bits;
out vec3 worldNormal;
void main() {{
    mat4 mvp = projection * view * model;
    vec4 p = vec4(position, 1.0);
    worldNormal = vec3(0.0);
    {body}
}}
"""
POSITION, NORMAL = 'position = "position"', 'worldNormal = "normal in world"'
WAVE = "vec4(0.0, cos({0}.x + time), 0.0, 0.0)"
SLOPE = "vec3(texture(heights, corner).xy, 1.0)"


@pytest.fixture
def own(write, checked):
    def own(body, geometry="own", inputs=POSITION, outputs="", keys="", **settings):
        text = BARE.format(body=body, geometry=geometry, inputs=inputs, outputs=outputs, keys=keys)
        return checked(write("own.vert", text), **settings)

    return own


@pytest.mark.parametrize(
    "point",
    [
        f"p + {WAVE.format('p')}",
        "vec4(vec3(uvec3(bits, bits >> 8, bits >> 16) & 255u), 1.0)",
        "vec4(0.001 * corner, time, 1.0)",
        "vec4(p.x, texture(heights, corner).r * fade, sqrt(p.z), 1.0)",
    ],
)
def test_any_point_passes_if_it_is_transformed_rightly(point, own):
    inputs = POSITION if "p" in point.replace("vec", "") else ""
    right = own(f"gl_Position = mvp * ({point});", inputs=inputs)
    assert right.verdict == "pass", right
    assert "taken as given" in right.text
    wrong = own(f"gl_Position = projection * model * view * ({point});", inputs=inputs)
    assert wrong.diagnoses == {"gl_Position": "wrong-order"}, wrong


@pytest.mark.parametrize("normal", ["position", SLOPE])
def test_a_normal_that_is_no_input(normal, own):
    body = f"gl_Position = mvp * p; worldNormal = {{}} * {normal};"
    assert own(body.format("transpose(inverse(mat3(model)))"), outputs=NORMAL).verdict == "pass"
    wrong = own(body.format("mat3(model)"), outputs=NORMAL)
    assert wrong.diagnoses == {"worldNormal": "missing-inverse-transpose"}, wrong


def test_a_lost_translation_is_no_deformation(own):
    check = own("gl_Position = mvp * vec4(position, 0.0);")
    assert check.diagnoses == {"gl_Position": "missing-translation"}, check


def test_nor_is_a_negated_position(own):
    assert own("gl_Position = -(mvp * p);").verdict == "fail"


def test_culled_vertices_are_left_out(own):
    some = own("gl_Position = corner.x < 0.5 ? vec4(2.0, 2.0, 2.0, 1.0) : mvp * p;")
    assert some.verdict == "pass", some
    assert own("gl_Position = p;").verdict == "error"


def test_with_a_clip_convention(own):
    body = f"gl_Position = mvp * (p + {WAVE.format('p')}); gl_Position.y = -gl_Position.y;"
    assert own(body, keys='clip = ["flipped y"]').verdict == "pass"
    assert own(body).verdict == "fail"


def test_a_wave_in_world_space(own):
    body = "vec4 w = {}; gl_Position = {} * (w + " + WAVE.format("w") + ");"
    right = body.format("model * p", "projection * view")
    assert own(right).verdict == "fail"
    assert own(right, "own in world").verdict == "pass"
    assert own(body.format("p * model", "projection * view"), "own in world").verdict == "fail"
    assert own(body.format("model * p", "view * projection"), "own in world").verdict == "fail"


def test_a_corner_in_view_space(own):
    body = "gl_Position = projection * ({} * model * p + vec4(corner, 0.0, 0.0));"
    assert own(body.format("view"), "own in view").verdict == "pass"
    assert own(body.format("inverse(view)"), "own in view").verdict == "fail"
