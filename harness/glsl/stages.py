"""Switching one stage of a file on, and recognising GLSL that is something else."""

import re
from pathlib import Path

from ..base.errors import HarnessError
from ..base.files import shown
from .pipeline import VERTEX, stage_named
from .sniffing import has_later_stage
from .source import Source
from .tokens import DIRECTIVE, Line, identifiers

_TESTED = re.compile(r"(?m)^[ \t]*#[ \t]*(?:el)?if(?:def\s+|\s*\(?\s*defined[\s(]*)(\w+)")
_STAGE_MACRO = re.compile(
    r"_*(?:(?:COMPIL(?:E|ING)|BUILD|IS|SHADER|STAGE|TYPE)_?)*(\w+?)(?:_?(?:SHADER|STAGE|PROGRAM))?_*",
    re.IGNORECASE,
)
_VERTEX_WORD = re.compile(r"\w*(?:VERT|VTX|VS|VP)\w*", re.IGNORECASE)
_FRAGMENT = "a fragment shader; only vertex shaders can be checked"
_FOREIGN = {
    r"\bgl_Frag(Color|Data|Coord|Depth)\b|\bgl_(FrontFacing|PointCoord)\b|\bdiscard\s*;"
    r"|\b(dFd[xy]|fwidth)\s*\(": _FRAGMENT,
    r"\bEmitVertex\b|\bmax_vertices\b|\bgl_Tess\w+|\blocal_size_x\b": (
        "a geometry, tessellation or compute shader; only vertex shaders can be checked"
    ),
}


def select_stage(file: Path, source: Source, stage: str) -> tuple[Source, list[str]]:
    """The source with one stage switched on, and a note of anything done to that end."""
    code = source.code
    if not code.strip():
        raise HarnessError(f"{shown(file)}: the file holds no GLSL")
    defined = set(re.findall(r"#\s*define\s+(\w+)", code))
    macros = stage_macros(code, stage)
    if not macros and stage == VERTEX:
        macros = _macros_round_main(source.lines)
    if macros and not defined & set(macros):
        switch = Line(f"#define {macros[0]} 1", file, 1)
        return source.preceded_by([switch]), [f"defined {macros[0]}, to select the {stage} stage"]
    return source, []


def stage_macros(code: str, stage: str) -> list[str]:
    """The macros that code tests, and whose names say that they select a stage."""
    return [name for name in dict.fromkeys(_TESTED.findall(code)) if stage_of_macro(name) == stage]


def stage_of_macro(name: str) -> str:
    """The stage that a macro selects, to judge by its name; or nothing."""
    found = _STAGE_MACRO.fullmatch(name)
    return stage_named(found[1]) if found else ""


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


def _macros_round_main(lines: list[Line]) -> list[str]:
    """Those with a word for "vertex" in them, without which no main() writes gl_Position."""
    write = next((row for row, line in enumerate(lines) if "gl_Position" in line.code), 0)
    mains = (row for row, line in enumerate(lines) if "main" in identifiers(line.code))
    main = min(mains, key=lambda row: (row > write, abs(row - write)), default=0)
    opened: list[tuple[int, str]] = []  # the row and the condition of each open branch
    for row, line in enumerate(lines):
        directive = DIRECTIVE.match(line.code)
        name = directive[1] if directive else ""
        if name.startswith(("el", "endif")) and opened:
            start, condition = opened.pop()
            macros = _VERTEX_WORD.findall(condition)
            if macros and start < write < row and start < main < row:
                return macros if _is_only_writer(lines, start, row) else []
        if directive and name.startswith(("if", "el")):
            is_plain = name != "ifndef" and not re.search("[!=<>]", directive[2])
            opened.append((row, directive[2] if is_plain else ""))
    return []


def _is_only_writer(lines: list[Line], start: int, end: int) -> bool:
    outside = "\n".join(line.code for line in lines[:start] + lines[end:])
    return "gl_Position" not in outside or has_later_stage(outside)
