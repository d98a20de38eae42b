"""Edits after which a shader still passes, but claims less."""

from typing import NamedTuple

CODE = """
uniform mat4 model, view, projection;
in vec3 position, normal;
out vec3 n;
void main() {
    n = normalize(transpose(inverse(mat3(model))) * normal);
    gl_Position = projection * view * model * vec4(position, 1.0);
}
"""
STATED = f"""#version 330 core
/* harness
valid-for = "affine"
[inputs]
model = "model"
view = "view"
projection = "projection"
position = "position"
normal = "normal"
[outputs]
gl_Position = "position in clip"
n = "unit normal in world"
*/{CODE}"""
INFERRED = f"#version 330 core{CODE}"
NORMAL_MATRIX = "transpose(inverse(mat3(model))) *"


class Weakening(NamedTuple):
    """A shader before and after such an edit, and what a comparison says of it."""

    strong: str
    weak: str
    said: str


WEAKENINGS = {
    "valid-for": Weakening(
        STATED,
        STATED.replace('"affine"', '"translation"'),
        "no longer claimed for gl_Position, n in",
    ),
    "unit": Weakening(
        STATED,
        STATED.replace("unit normal", "normal"),
        "from unit normal in world to normal in world",
    ),
    "space": Weakening(
        STATED,
        STATED.replace("in world", "in object").replace(NORMAL_MATRIX, ""),
        "to unit normal in object",
    ),
    "camera": Weakening(
        STATED, STATED.replace("valid-for", 'camera = "symmetric"\nvalid-for'), "cameras"
    ),
    "output": Weakening(
        STATED,
        STATED.replace('n = "unit normal in world"', ""),
        "n was claimed as unit normal in world",
    ),
    "no-projection": Weakening(
        INFERRED,
        INFERRED.replace(", projection", "").replace("projection *", ""),
        "from position in clip to position in view",
    ),
    "no-model": Weakening(
        INFERRED,
        INFERRED.replace("model, ", "").replace("model *", "").replace(NORMAL_MATRIX, ""),
        "no longer checked with these matrices: model",
    ),
}
