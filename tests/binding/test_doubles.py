"""A double is fed like any other number, unless it is the mesh or a matrix."""

import re

import pytest

SHADER = """\
#version 430 core
{spec}
layout(std140) uniform Frame {{
    mat4 projection; float before; double seconds; dvec3 origin; dmat4 spare; mat4 view;
}};
uniform dvec2 gain;
uniform mat4 model;
in vec3 position, normal;
out vec3 worldNormal;
void main() {{
    worldNormal = {normal};
    gl_Position = projection * view * model * vec4({position}, 1.0);
}}
"""
STATED = """/* harness
infer = true
[inputs]
seconds = {}
origin = [2, 3, 5]
gain = [7, 11]
[outputs]
gl_Position = "position in clip"
*/"""
RIGHT = "normal * inverse(mat3(model))"


@pytest.fixture
def with_doubles(checked, write):
    def with_doubles(position="position", normal=RIGHT, spec=""):
        text = SHADER.format(spec=spec, position=position, normal=normal)
        return checked(write("a.vert", text), matrices=4, vertices=8)

    return with_doubles


@pytest.mark.parametrize(("normal", "verdict"), [(RIGHT, "pass"), ("mat3(model) * normal", "fail")])
def test_doubles_that_nothing_reads_do_not_stop_the_check(with_doubles, normal, verdict):
    check = with_doubles(normal=normal)
    assert check.verdict == verdict, check
    assert "held fixed" not in check.text


def test_a_time_that_deforms_the_mesh_is_varied(with_doubles):
    check = with_doubles("position + 0.1 * sin(position.y + float(seconds))")
    assert check.verdict == "pass", check
    assert re.search(r"with random [\w,\s]*seconds", check.text), check


@pytest.mark.parametrize(("seconds", "verdict"), [(0.1, "pass"), (0.100000001, "fail")])
def test_stated_doubles_arrive_with_all_their_bits(with_doubles, seconds, verdict):
    arrived = "seconds == 0.1lf && origin == dvec3(2, 3, 5) && gain == dvec2(7, 11)"
    check = with_doubles(f"position * float({arrived})", spec=STATED.format(seconds))
    assert check.verdict == verdict, check


def test_a_matrix_of_doubles_that_is_read_is_refused(with_doubles):
    check = with_doubles("vec3(spare * dvec4(position, 1.0))")
    assert check.verdict == "error"
    assert "'spare' is a dmat4, and double precision is not supported" in check.message
