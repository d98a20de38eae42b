"""Telling from a failed compilation that a shader wants a macro from its program."""

import re

from .source import Source

_MACRO = re.compile(r"(?<![.\w])_*[A-Z][A-Z0-9]*_[A-Z0-9_]+\b|(?<![.\w])[A-Z][A-Z0-9]+\b")
_NO_TYPE = "return|else|case|if|elif|in|out|uniform|const|attribute|varying"
_UNKNOWN = re.compile(r"undeclared|undefined|syntax error|unknown|invalid type", re.IGNORECASE)


def missing_macro(source: Source, message: str) -> tuple[str, str] | None:
    """The place and the name of a macro that the first error in a compiler's message is about."""
    first = message.partition("\n")[0]
    lines = [line for line in source.lines if first.startswith(f"{line.place}:")]
    if not lines or not _UNKNOWN.search(first):
        return None
    cause = first.removeprefix(lines[0].place)
    quoted = re.findall(r"""[`'"](\w+)['"]|macro (\w+)""", cause)
    # A syntax error names no word, so then any on its line may be the one.
    names = [a or b for a, b in quoted] or [n for line in lines for n in _MACRO.findall(line.code)]
    for name in filter(_MACRO.fullmatch, names):
        declared = rf"\b(?!(?:{_NO_TYPE})\b)\w+[ \t]+{name}\b"
        if not name.startswith("GL_") and not re.search(declared, source.code):
            return lines[0].place, name
    return None
