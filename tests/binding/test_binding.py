"""A written spec against the program that the driver built."""

import re

import numpy as np
import pytest

import harness

SHADER = """\
#version 300 es
/* harness
[inputs]
{inputs}
[outputs]
{outputs}
*/
uniform mat4 model;
uniform float gain;
uniform sampler2D heights;
in vec3 p;
in vec2 uv;
out vec3 moved;
out vec2 spare;
out vec3 forgotten;
void main() {{ spare = uv; moved = {value}; }}
"""
BOUND = 'model = "model"\np = "position"'
MOVED = "(model * vec4(p, 1.0)).xyz"


@pytest.fixture
def run(write, checked):
    def run(inputs=BOUND, outputs='moved = "position in world"', value=MOVED, driver="llvmpipe"):
        text = SHADER.format(inputs=inputs, outputs=outputs, value=value)
        return checked(write("a.vert", text), driver)

    return run


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"inputs": 'modle = "model"\np = "position"'},
            "a.vert:4: the shader has no input 'modle'",
        ),
        ({"inputs": 'p = "position"'}, "the shader reads 'model' ("),
        ({"value": f"gain * {MOVED}"}, "the shader reads 'gain' ("),
        ({"inputs": 'model = "normal"\np = "position"'}, "a.vert:4: 'model' is a mat4, but"),
        ({"outputs": 'movd = "position in world"'}, "a.vert:7: the shader has no output 'movd'"),
        ({"outputs": 'moved = "position in clip"'}, "a.vert:7: 'moved' is a vec3, but"),
        ({"outputs": 'moved = "normal in world"'}, "needs an input that is normal"),
        ({"outputs": 'moved = "position in world"\nsprae = "unchecked"'}, "did you mean 'spare'"),
    ],
    ids=str,
)
def test_a_spec_that_does_not_fit_is_an_error(run, change, message):
    check = run(**change)
    assert (check.verdict, message in check.message) == ("error", True), check


@pytest.mark.parametrize(("gain", "verdict"), [(1, "pass"), (1.001, "fail")])
def test_a_constant_reaches_the_shader(run, gain, verdict):
    assert run(f"{BOUND}\ngain = {gain}", value=f"gain * {MOVED}").verdict == verdict


@pytest.mark.parametrize(("red", "verdict"), [(0, "pass"), (1, "fail")])
def test_a_sampler_takes_a_colour(run, red, verdict):
    check = run(f"{BOUND}\nheights = [{red}, 0, 0, 0]", value=f"{MOVED} + texture(heights, uv).r")
    assert check.verdict == verdict, check


def test_defaults_and_unclaimed_outputs_are_reported(run):
    check = run(value=f"{MOVED} + vec3(uv, 0.0)")
    assert "defaults: uv = 0" in check.text
    assert "1 of 3 outputs checked" in check.text


def test_an_input_that_was_optimised_away_is_no_error(run):
    assert run(f"{BOUND}\ngain = 2").verdict == "pass"


def test_an_output_that_is_never_written_fails(run, driver):
    check = run(
        outputs='moved = "position in world"\nforgotten = "position in world"', driver=driver
    )
    assert (check.verdict, list(check.diagnoses)) == ("fail", ["forgotten"]), check
    assert run(outputs='forgotten = "position in world"', driver=driver).verdict == "fail"


def test_run_gives_nan_for_an_output_that_the_linker_drops(write, need):
    need("llvmpipe")
    shader = write("a.vert", SHADER.format(inputs=BOUND, outputs='moved = "unchecked"', value="p"))
    shader.write_text(re.sub(r"(?s)/\*.*\*/", "", shader.read_text()))
    outputs = harness.run(shader, {"p": [[1, 2, 3]], "uv": [[0, 0]]}, driver="llvmpipe")
    assert outputs["moved"].tolist() == [[1, 2, 3]]
    assert np.isnan(outputs["forgotten"]).all()


@pytest.mark.parametrize(
    ("normal", "verdict"), [("normal * inverse(mat3(model))", "pass"), ("normal", "fail")]
)
def test_the_members_of_a_struct_with_no_name_are_checked(checked, write, normal, verdict):
    text = f"""\
        #version 330 core
        uniform mat4 model;
        uniform struct {{ mat4 viewProjection; }} camera;
        in vec3 position, normal;
        out struct {{ vec3 worldPosition, normal; }} v;
        void main() {{
            v.normal = {normal};
            v.worldPosition = (model * vec4(position, 1.0)).xyz;
            gl_Position = camera.viewProjection * vec4(v.worldPosition, 1.0);
        }}
    """
    check = checked(write("struct.vert", text), matrices=4, vertices=4)
    assert (check.verdict, check.claims["v.normal"]) == (verdict, "normal in world"), check
    assert "3 of 3 outputs checked" in check.text
