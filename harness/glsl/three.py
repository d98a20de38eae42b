"""The declarations that three.js puts before a ShaderMaterial's vertex shader."""

import re
from dataclasses import replace

from .module import Module
from .source import Source
from .tokens import Line, identifiers

_USUAL = {
    **dict.fromkeys(
        ("modelMatrix", "modelViewMatrix", "projectionMatrix", "viewMatrix"), "uniform mat4"
    ),
    "normalMatrix": "uniform mat3",
    "cameraPosition": "uniform vec3",
    "position": "in vec3",
    "normal": "in vec3",
    "uv": "in vec2",
    "tangent": "in vec4",
    "instanceMatrix": "in mat4",
}
# Shaders often give a local one of these names, so they are declared only if that is needed.
_FURTHER = {
    "isOrthographic": "uniform bool",
    "morphTexture": "uniform sampler2D",
    "color": "in vec3",
    "instanceColor": "in vec3",
    **dict.fromkeys(("uv1", "uv2", "uv3"), "in vec2"),
    **dict.fromkeys(("skinIndex", "skinWeight"), "in vec4"),
    **{f"morphTarget{index}": "in vec3" for index in range(8)},
    **{f"morphNormal{index}": "in vec3" for index in range(4)},
}
# three.js compiles as GLSL ES 3.00, and maps the old qualifiers onto it.
_MAPPED = ("#define attribute in", "#define varying out", "#define texture2D texture")
# It writes these counts into the text. With no lights and no planes, each is 0.
_COUNT = re.compile(r"(?:NUM|UNION)_\w*(?:LIGHT|CLIPPING)\w*|MAX_\w+_LIGHTS")
# A shader that defines one of these was written for WebGL 1, and is not valid GLSL ES 3.00.
_NEWER_BUILTINS = {"inverse", "transpose", "determinant", "round", "trunc", "sinh", "cosh", "tanh"}


def with_usual_prefix(source: Source) -> tuple[Source, list[str]]:
    """For a shader with no #version that uses three.js's names and declares none of them.

    Saved records hold a digest of the result, so it must stay as it is.
    """
    code = source.code
    if source.versions or "projectionMatrix" not in code:
        return source, []
    missing = {n: kind for n, kind in _USUAL.items() if _uses(code, n) and not _declares(code, n)}
    if not {"projectionMatrix", "position"} <= missing.keys():
        return source, []
    return _declaring(source, missing, list(_MAPPED), "300 es")


def with_whole_prefix(source: Source) -> tuple[Source, list[str]]:
    """For such a shader that needs more: colours, skinning, or the counts that chunks test."""
    code = source.code
    if source.versions or not _uses(code, "position"):
        return source, []
    module = Module(source.lines)
    missing = {
        name: kind
        for name, kind in (_USUAL | _FURTHER).items()
        if _uses(code, name) and name not in module.declarations
    }
    if not _is_shader_material(module, {n for n in missing if not _is_local(code, n)}, missing):
        return source, []
    if "color" in missing and re.search(
        r"define\s+USE_COLOR_ALPHA\b|(?<![.\w])color\.\w*a\b", code
    ):
        missing["color"] = "in vec4"
    counts = sorted(filter(_COUNT.fullmatch, identifiers(code)))
    macros = [f"#define {n} 0" for n in counts if not re.search(rf"define\s+{n}\b", code)]
    if _NEWER_BUILTINS & {function.name for function in module.functions}:
        old = {name: re.sub("^in ", "attribute ", kind) for name, kind in missing.items()}
        return _declaring(source, old, macros, "100")
    return _declaring(source, missing, [*_MAPPED, "#define textureCube texture", *macros], "300 es")


def _is_shader_material(module: Module, undeclared: set[str], missing: dict[str, str]) -> bool:
    """Any other shader that leaves a name undeclared has a mistake, which must be shown."""
    if "position" not in missing:
        return False
    has_own_matrix = any(each.type.name == "mat4" for each in module.members.values())
    uses_its_matrices = bool(undeclared & {"projectionMatrix", "modelViewMatrix", "modelMatrix"})
    return uses_its_matrices or ("position" in undeclared and not has_own_matrix)


def _declaring(
    source: Source, names: dict[str, str], macros: list[str], version: str
) -> tuple[Source, list[str]]:
    texts = macros + [f"{kind} {name};" for name, kind in names.items()]
    lines = [Line(text, source.lines[-1].file, 0) for text in texts]
    note = f"declared {', '.join(names)}, as three.js does"
    return replace(source.preceded_by(lines), versions=[(0, version)]), [note]


def _uses(code: str, name: str) -> bool:
    return bool(re.search(rf"(?<![.\w]){name}\b", code))


def _is_local(code: str, name: str) -> bool:
    return bool(re.search(rf"\b(?:mat|vec)\d\s+{name}\b", code))


def _declares(code: str, name: str) -> bool:
    statement = rf"\b(?:uniform|attribute|in)\s[^;(){{}}]*\b{name}\b|\b(?:mat|vec)\d\s+{name}\s*;"
    return bool(re.search(statement, code))
