"""The declarations that three.js puts before a ShaderMaterial's vertex shader."""

import re
from dataclasses import replace

from ..spec.model import Spec
from .source import Source
from .text import identifiers
from .tokens import Line

_DECLARED = {
    "uniform mat4": ("modelMatrix", "modelViewMatrix", "projectionMatrix", "viewMatrix"),
    "uniform mat3": ("normalMatrix",),
    "uniform vec3": ("cameraPosition",),
    "in vec3": ("position", "normal"),
    "in vec2": ("uv",),
    "in vec4": ("tangent",),
    "in mat4": ("instanceMatrix",),
}


def with_three_prefix(spec: Spec, source: Source) -> tuple[Source, list[str]]:
    """For a shader with no #version that uses three.js's names and declares none of them."""
    code = source.code
    if source.versions or "projectionMatrix" not in code or "position" not in identifiers(code):
        return source, []
    missing = {
        name: kind
        for kind, names in _DECLARED.items()
        for name in names
        if re.search(rf"(?<![.\w]){name}\b", code) and not _declares(code, name)
    }
    if not {"projectionMatrix", "position"} <= missing.keys():
        return source, []
    # three.js compiles as GLSL ES 3.00, and maps the old qualifiers onto it.
    texts = ["#define attribute in", "#define varying out", "#define texture2D texture"]
    texts += [f"{kind} {name};" for name, kind in missing.items()]
    lines = [Line(text, spec.shader, 0) for text in texts]
    note = f"declared {', '.join(missing)}, as three.js does"
    return replace(source.preceded_by(lines), versions=[(0, "300 es")]), [note]


def _declares(code: str, name: str) -> bool:
    statement = rf"\b(?:uniform|attribute|in)\s[^;(){{}}]*\b{name}\b|\b(?:mat|vec)\d\s+{name}\s*;"
    return bool(re.search(statement, code))
