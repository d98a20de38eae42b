"""Files that an engine splits into stages, at lines like `#type vertex`, `@vs` or `-- Lit.VS`.

Every engine has its own spelling, so a mark is any line that is no GLSL and names a stage.
"""

import re
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from .pipeline import FILLER, FRAGMENT, VERTEX, stage_named, stage_shown
from .sniffing import count_mains
from .tokens import DIRECTIVE, strip_comments

_SHARED = {"common", "shared", "global", "all"}
_OWN_DIRECTIVE = re.compile(r"if\w*|el\w+|endif|define|undef|version|extension|line|error")
_FOREIGN_LINE = re.compile(r"\s*(?:[@$%!:=<\[]|--)[^;{}(),]*|\s*\w+\s*:\s*")
_MAX_MARK_LENGTH = 200
_MAX_MARKS = 500


class Section(NamedTuple):
    """One shader of a file. The lines of the other stages are there, but empty."""

    name: str
    code: str


@dataclass(eq=False)
class _Stretch:
    """The lines from one mark to the next."""

    kind: str  # a stage, shared, or a named block that a stage may ask for
    name: str = ""
    rows: list[int] = field(default_factory=list)
    asks_for: set[str] = field(default_factory=set)


def sections_of(text: str, stage: str = VERTEX) -> list[Section]:
    """Each shader of one stage in a text that has marks between its stages."""
    lines, code = text.split("\n"), strip_comments(text).split("\n")
    has_several = count_mains(_unconditional(code)) > 1
    marks = {row: line for row, line in enumerate(code) if _is_mark(line, has_several)}
    if has_several and VERTEX not in map(_kind, islice(marks.values(), _MAX_MARKS)):
        marks = _comment_marks(lines, code)
    if len(marks) > _MAX_MARKS or not (marks or has_several):
        return []
    stretches = _split_at(marks, len(lines)) if marks else _split_at_versions(code)

    def has_main(stretch: _Stretch) -> bool:
        return count_mains("\n".join(code[row] for row in stretch.rows)) > 0

    own = [stretch for stretch in stretches if stretch.kind == stage]
    whole = [stretch for stretch in own if has_main(stretch)] or own[:1]
    common = [s for s in stretches if s.kind == "shared" or (s in own and s not in whole)]
    sections = []
    for stretch in whole:
        blocks = [s for s in stretches if s.kind == "block" and s.name in stretch.asks_for]
        rows = {row for each in (stretch, *common, *blocks) for row in each.rows}
        kept = (line if row in rows else "" for row, line in enumerate(lines))
        sections.append(Section(stretch.name or stage, "\n".join(kept)))
    return sections


def names_other_stage(name: str) -> bool:
    """Whether the name of a file or a variable gives a stage, and not the vertex stage."""
    return _kind(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)) not in ("", "shared", VERTEX)


def _unconditional(code: list[str]) -> str:
    depth, kept = 0, []
    for line in code:
        if directive := DIRECTIVE.match(line):
            depth += directive[1].startswith("if") - (directive[1] == "endif")
        elif depth == 0:
            kept.append(line)
    return "\n".join(kept)


def _is_mark(line: str, has_several: bool) -> bool:
    if len(line) > _MAX_MARK_LENGTH:
        return False
    directive = DIRECTIVE.match(line)
    if not directive:
        return bool(_FOREIGN_LINE.fullmatch(line))
    if directive[1] == "pragma":  # which is valid GLSL, so it may mean something else
        is_meant = directive[2].startswith("stage") or "@" in line
        return is_meant or (has_several and bool(_kind(line)))
    is_include = directive[1].endswith(("include", "import"))
    return not is_include and not _OWN_DIRECTIVE.fullmatch(directive[1])


def _comment_marks(lines: list[str], code: list[str]) -> dict[int, str]:
    """Comments outside any function that do nothing but name a stage."""
    marks, depth = {}, 0
    for row, line in enumerate(lines):
        depth += code[row].count("{") - code[row].count("}")
        is_comment = line.lstrip().startswith("//") and not code[row].strip()
        if is_comment and depth == 0 and _kind(line) and not _name(line):
            marks[row] = line
    return marks


def _kind(mark: str) -> str:
    words = re.findall(r"\w+", mark.lower())
    stages = [stage for stage in map(stage_named, words) if stage]
    closes = re.match(r"\s*[\[<]/", mark) or any(word.startswith("end") for word in words[:3])
    if closes or (VERTEX in stages and set(stages) != {VERTEX}):  # that lists a program's stages
        return "shared"
    if stages:
        return stages[-1]
    return "shared" if words and words[-1] in _SHARED and "include" not in mark else ""


def _name(mark: str) -> str:
    """The last word of a mark that is no stage's name."""
    for word in reversed(re.findall(r"[A-Za-z_]\w*", mark)):
        if not _kind(word) and not re.fullmatch(f"{FILLER}|pragma", word.lower()):
            return str(word)
    return ""


def _split_at(marks: dict[int, str], count: int) -> list[_Stretch]:
    stretches = [_Stretch("shared")]
    for row in range(count):
        current = stretches[-1]
        if row not in marks:
            current.rows.append(row)
        elif kind := _kind(marks[row]):
            stretches.append(_Stretch(kind, _name(marks[row])))
        elif current.kind not in ("shared", "block") and not marks[row].lstrip().startswith("--"):
            current.asks_for.add(_name(marks[row]))
        elif not DIRECTIVE.match(marks[row]):
            stretches.append(_Stretch("block", _name(marks[row])))
    return stretches


def _split_at_versions(code: list[str]) -> list[_Stretch]:
    """Whole shaders, one after the other. The first to write gl_Position is the vertex shader."""
    stretches = [_Stretch("other")]
    for row, line in enumerate(code):
        if (directive := DIRECTIVE.match(line)) and directive[1] == "version":
            stretches.append(_Stretch("other"))
        stretches[-1].rows.append(row)
    for stretch in stretches if len(stretches) > 2 else ():
        if any("gl_Position" in code[row] for row in stretch.rows):
            stretch.kind = VERTEX
            break
    for stretch in stretches[1:] if any(each.kind == VERTEX for each in stretches) else ():
        own = "\n".join(code[row] for row in stretch.rows)
        if stretch.kind != VERTEX and (stage_shown(own) or "gl_Position" not in own):
            stretch.kind = stage_shown(own) or FRAGMENT
    return stretches
