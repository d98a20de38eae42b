"""Finding the vertex stage in a file, and recognising GLSL that is something else."""

import re
from dataclasses import replace

from ..base.errors import HarnessError
from ..base.files import shown
from ..spec.model import Spec
from .source import Source
from .tokens import Line, identifiers

_SECTION = re.compile(r"\s*#\s*(?:type|shader|pragma\s+stage\s*:?)\s+(\w+)")
_TESTED = re.compile(r"(?m)^[ \t]*#[ \t]*(?:el)?if(?:def\s+|\s*\(?\s*defined[\s(]*)(\w+)")
_STAGE_MACRO = re.compile(
    r"_*((COMPIL(E|ING)|BUILD|IS|SHADER|STAGE|TYPE)_?)*(VERTEX|VERT|VS)(_?(SHADER|STAGE|PROGRAM))?_*",
    re.IGNORECASE,
)
_FRAGMENT = "a fragment shader; only vertex shaders can be checked"
_FOREIGN = {
    r"\bgl_Frag(Color|Data|Coord|Depth)\b|\bgl_(FrontFacing|PointCoord)\b|\bdiscard\s*;"
    r"|\b(dFd[xy]|fwidth)\s*\(": _FRAGMENT,
    r"\bEmitVertex\b|\bmax_vertices\b|\bgl_Tess\w+|\blocal_size_x\b": (
        "a geometry, tessellation or compute shader; only vertex shaders can be checked"
    ),
}


def select_vertex_stage(spec: Spec, source: Source) -> tuple[Source, list[str]]:
    """The source with its vertex stage switched on, and a note of anything done to that end."""
    code = source.code
    if not code.strip():
        raise HarnessError(f"{shown(spec.shader)}: the file holds no GLSL")
    source = replace(source, lines=_vertex_section(source.lines))
    tested = dict.fromkeys(_TESTED.findall(code))
    defined = set(re.findall(r"#\s*define\s+(\w+)", code))
    stage = [macro for macro in tested if _STAGE_MACRO.fullmatch(macro)]
    if stage and not defined & set(stage):
        switch = Line(f"#define {stage[0]} 1", spec.shader, 1)
        return source.preceded_by([switch]), [f"defined {stage[0]}, to select the vertex stage"]
    return source, []


def foreign_code(lines: list[Line]) -> str | None:
    """A message, if these lines are not an OpenGL vertex shader."""
    is_vertex = any("gl_Position" in line.code for line in lines)
    for pattern, what in _FOREIGN.items():
        # A shared include may hold fragment code. Then the driver's own message says more.
        if is_vertex and what == _FRAGMENT:
            continue
        for line in lines:
            if found := re.search(pattern, line.code[:1000]):
                sign = re.split(r"[^\w]", found[0])[0]
                return f"{line.place}: '{sign}' shows that this is {what}"
    return None


def draw_parameters(source: Source) -> list[Line]:
    """For a 460 shader that is compiled as 450: its new inputs, from their extension."""
    if not any(text.startswith("460") for _, text in source.versions[:1]):
        return []
    used = sorted({"gl_BaseVertex", "gl_BaseInstance", "gl_DrawID"} & identifiers(source.code))
    texts = [f"#define {name} {name}ARB" for name in used]
    if texts:
        texts.insert(0, "#extension GL_ARB_shader_draw_parameters : require")
    return [Line(text, source.lines[-1].file, 0) for text in texts]


def _vertex_section(lines: list[Line]) -> list[Line]:
    """For files that an engine splits at lines like `#type vertex`."""
    kept, wanted = [], True
    for line in lines:
        if section := _SECTION.match(line.code):
            wanted = section[1].lower().startswith("vert")
        kept.append(line if wanted and not section else line._replace(code=""))
    return kept
