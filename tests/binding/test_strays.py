"""An instance's index is followed along the whole array, and across the outputs."""

import pytest

SHADER = """\
#version 330 core
uniform mat4 models[{length}], viewProjection;
uniform mat3 normalMatrices[{length}];
uniform int base;
in vec3 position, normal;
out vec3 worldNormal;
void main() {{
    int i = gl_InstanceID;
    worldNormal = {normal};
    gl_Position = viewProjection * models[{position}] * vec4(position, 1.0);
}}
"""


@pytest.fixture
def indexed(checked, write):
    def indexed(position, normal, length=24, driver="llvmpipe"):
        if "normal" not in normal:
            normal = f"normal * inverse(mat3(models[{normal}]))"
        text = SHADER.format(position=position, normal=normal, length=length)
        return checked(write("a.vert", text), driver, matrices=4, vertices=4)

    return indexed


def failing(check):
    return {result.output for result in check.results if result.contradicts_claim}


@pytest.mark.parametrize(
    ("position", "normal", "wrong"),
    [
        ("0", "i", {"gl_Position"}),
        ("i / 2", "i", {"gl_Position"}),
        ("i", "i - i / 23", {"worldNormal"}),
        ("i", "normalMatrices[i % 16] * normal", {"worldNormal"}),
        ("min(i, 22)", "min(i, 22)", {"gl_Position", "worldNormal"}),
        pytest.param("base + i - i / 12", "base + i", {"gl_Position"}, marks=pytest.mark.slow),
        pytest.param("2 * i", "2 * (i % 10)", {"worldNormal"}, marks=pytest.mark.slow),
    ],
)
def test_the_output_whose_index_goes_astray_fails(indexed, position, normal, wrong):
    check = indexed(position, normal)
    assert (check.verdict, failing(check)) == ("fail", wrong), check


@pytest.mark.slow
@pytest.mark.parametrize("driver", ["llvmpipe", "softpipe"])
def test_the_last_element_of_a_long_array_is_reached(indexed, driver):
    check = indexed("i", "i - i / 199", 200, driver)
    assert failing(check) == {"worldNormal"}, check


@pytest.mark.parametrize(
    ("position", "normal", "is_held"),
    [
        ("min(i + 4, 23)", "i + 4", False),
        ("i % 24", "min(i, 23)", False),
        ("23 - i", "23 - i", False),
        ("base", "0", False),
        ("2 * i", "2 * i + 1", True),
        ("0", "1", True),
    ],
)
def test_indices_that_suit_some_layout_pass(indexed, position, normal, is_held):
    check = indexed(position, normal)
    assert check.verdict == "pass", check
    assert ("models is held fixed" in check.text) == is_held, check
