"""A shader with every usual input, whose body and claims each test fills in."""

import pytest

from harness.api import shared_pool

TEMPLATE = """\
#version 330 core
/* harness
versions = ["330 core", "300 es"]
{keys}
[inputs]
model = "model"
view = "view"
projection = "projection"
position = "position"
normal = "normal"
tangent = "tangent"
{inputs}
[outputs]
{outputs}
*/
uniform mat4 model, view, projection;
uniform vec3 lightDir, lightPos, lightColour;
in vec3 position, normal;
in vec4 tangent;
in vec2 uv;
{declarations}
void main() {{
    mat3 M = mat3(model), N = transpose(inverse(M));
    vec3 P = (model * vec4(position, 1.0)).xyz;
    gl_Position = projection * view * vec4(P, 1.0);
    {body}
}}
"""


@pytest.fixture
def lit(write):
    """Write the shader. By default it claims the baking law of an output called `result`."""

    def lit(declarations, body, outputs='result = "baking law"', keys="", inputs=""):
        body = "\n    ".join(line.strip() for line in body.strip().split("\n"))
        parts = {"declarations": declarations, "body": body, "outputs": outputs}
        return write("lit.vert", TEMPLATE.format(**parts, keys=keys, inputs=inputs))

    return lit


@pytest.fixture
def call(need):
    def call(task, *arguments, driver="llvmpipe"):
        need(driver)
        return shared_pool().worker(driver).call(task, *arguments, timeout=60)

    return call
