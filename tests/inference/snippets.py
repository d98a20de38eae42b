"""Whole shaders from a few declarations, a bar, and the body of main()."""

import re

COMMON = {
    "model": "uniform mat4",
    "view": "uniform mat4",
    "projection": "uniform mat4",
    "modelView": "uniform mat4",
    "mvp": "uniform mat4",
    "normalMatrix": "uniform mat3",
    "aPos": "in vec3",
    "aNormal": "in vec3",
    "aTangent": "in vec4",
    "aBitangent": "in vec3",
    "aInstance": "in mat4",
    "aJoints": "in ivec4",
    "aWeights": "in vec4",
    "FragPos": "out vec3",
    "Normal": "out vec3",
    "Tangent": "out vec3",
    "Bitangent": "out vec3",
    "TBN": "out mat3",
}
MACROS = {
    "P": "vec4(aPos, 1.0)",
    "CLIP": "gl_Position = projection * view * model * vec4(aPos, 1.0);",
    "WORLD": "FragPos = vec3(model * vec4(aPos, 1.0));",
    "NM": "transpose(inverse(mat3(model)))",
    "SKIN": "mat4 skin = mat4(0.0); for (int i = 0; i < 4; i++) "
    "skin += aWeights[i] * bones[aJoints[i]];",
}


def source(text):
    declarations, _, body = text.rpartition("|")
    body = re.sub(r"\b(P|CLIP|WORLD|NM|SKIN)\b", lambda found: MACROS[found[0]], body)
    own = set(re.findall(r"\w+", declarations))
    used = [name for name in COMMON if name in re.findall(r"(?<![.\w])\w+", body)]
    lines = [f"{COMMON[name]} {name};" for name in used if name not in own]
    lines += ["uniform mat4 bones[20];"] * ("bones[" in body and "bones" not in own)
    return "\n".join(["#version 430 core", declarations, *lines, f"void main() {{\n{body}\n}}\n"])


def drawn(vertex):
    return f"gl_Position = projection * view * {vertex};"


def assert_noticed(check, expected):
    """`expected` is "fail RULE", "warn RULE" or "question RULE".

    None stands for a slip that is well typed, or that only an idle input gives away. No rule may
    single those out, since right shaders look the same; they must pass with no warning.
    """
    outcome, _, rule = (expected or "pass").partition(" ")
    assert check.outcome == outcome.replace("question", "error"), check
    assert not rule or re.search(rf"own\.vert:\d+: .* \[{rule}\]", check.text), check
