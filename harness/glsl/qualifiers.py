"""Which values in an ES shader pass through mediump or lowp."""

import re

from .text import identifiers, statements

_NOT_FLOAT = r"(?!\s+(?:u?int|[iu]vec\d|[iu]?(?:sampler|image)\w*)\b)"
_DECLARED = re.compile(r"\b(?!return\b|else\b)\w+\s+(?=([A-Za-z_]\w*)\s*[=;,()\[])")
_ASSIGNED = re.compile(r"([\w.]+)(?:\s*\[[^\]=]*\][\w.]*)*\s*[-+*/]?=(?!=)")


def narrowed_names(code: str) -> set[str]:
    """The variables and functions whose values may be computed below highp.

    It follows names through statements, and errs towards including one.
    """
    macros = re.findall(r"#\s*define\s+(\w+)\s[^\n]*\b(?:mediump|lowp)\b", code)
    qualifier = rf"\b(?:{'|'.join(['mediump', 'lowp', *macros])})\b{_NOT_FLOAT}"
    if not re.search(qualifier, code):
        return set()
    if re.search(rf"\bprecision\s+{qualifier}", code):
        return identifiers(code)
    own = set(_DECLARED.findall(code)) | set(re.findall(r"\bgl_\w+|(?<=#define )\w+", code))
    flows: list[tuple[set[str], set[str]]] = []
    narrowed: set[str] = set()
    function: set[str] = set()
    for statement, is_global in statements(code):
        names = identifiers(statement)
        if is_global:
            function = set(re.findall(r"(\w+)\s*\(", statement)[:1]) - {"main", "layout"}
            own |= set(re.findall(r",\s*([A-Za-z_]\w*)\s*(?=[,;\[])", statement))
        assigned = {n for target in _ASSIGNED.findall(statement) for n in target.split(".")}
        written = function if "return" in names else (assigned & own) or (names & own)
        flows.append((names, written))
        if re.search(qualifier, statement):
            narrowed |= written
    while grown := {n for read, written in flows if read & narrowed for n in written} - narrowed:
        narrowed |= grown
    return narrowed
