"""Whatever is claimed of an output, a wrong value gets a whole finding."""

import pytest

from harness.model.quantities import KINDS, Quantity, sizes

SHADER = """\
#version 330 core
/* harness
[inputs]
model = "model"
view = "view"
projection = "projection"
lightMatrix = "light_projection * light_view"
previous = "previous_projection * previous_view * previous_model"
port = "viewport"
lamp = "light position in world"
sun = "light in world"
position = "position"
normal = "normal"
tangent = "tangent"
[outputs]
result = "{claim}"
*/
uniform mat4 model, view, projection, lightMatrix, previous;
uniform vec4 port;
uniform vec3 lamp, sun;
in vec3 position, normal, tangent;
out {type} result;
void main() {{
    vec4 mixed = vec4(position + normal.yzx + tangent.zxy + lamp + sun, 1.0) + port;
    result = {type}(sin(lightMatrix * previous * projection * view * model * mixed) + 0.25);
}}
"""
CLAIMS = [
    (str(claim), size)
    for name, kind in KINDS.items()
    if kind.can_be_claimed
    for claim in (Quantity(name, space) for space in kind.claim_spaces or [""])
    for size in sizes(claim, claim=True)
]


@pytest.mark.slow
@pytest.mark.parametrize(("claim", "size"), CLAIMS)
def test_the_diagnosis_runs_to_its_end(checked, write, claim, size):
    text = SHADER.format(claim=claim, type=f"vec{size}" if size > 1 else "float")
    check = checked(write("a.vert", text), matrices=2, vertices=8)
    assert check.verdict == "fail", check
    assert "fault in glsl-harness" not in check.text
    assert "expected" in check.text, check
