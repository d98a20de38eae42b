"""The string literals of a host language, found by scanning its text. Nothing is ever run."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_SLASH_COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)"
_DOUBLE = r'"(?P<double>(?:[^"\\\n]|\\.)*)"'
_SINGLE = r"'(?P<single>(?:[^'\\\n]|\\.)*)'"
_CHARACTER = r"'(?:[^'\\\n]|\\.)'"
_TRIPLE = r'"""(?P<triple>(?:[^\\]|\\.)*?)"""'
_LONG_DOUBLE = r'"(?P<double>(?:[^"\\]|\\.)*)"'
_REGULAR_EXPRESSION = r"(?<=[(,=:!&|?]) ?/(?![/*>])(?:[^/\\\n]|\\.){1,300}/"

# In each pattern, a named group is the inside of a literal, and the rest is passed over.
# The inside of a group called `raw` has no escapes.
_SYNTAX = {
    "javascript": (_SLASH_COMMENT, _REGULAR_EXPRESSION, _DOUBLE, _SINGLE, r"`(?P<template>)"),
    "python": (r"#[^\n]*", _TRIPLE, r"'''(?P<ticks>(?:[^\\]|\\.)*?)'''", _DOUBLE, _SINGLE),
    "c": (_SLASH_COMMENT, r'R"([^\s()\\]{0,16})\((?P<raw>.*?)(?:\)\1"|\Z)', _DOUBLE, _CHARACTER),
    "java": (_SLASH_COMMENT, _TRIPLE, r'@"(?P<raw>[^"]*)"', _DOUBLE, _SINGLE),
    "go": (_SLASH_COMMENT, r"`(?P<raw>[^`]*)`", _DOUBLE, _CHARACTER),
    "rust": (_SLASH_COMMENT, r'r(#{0,8})"(?P<raw>.*?)(?:"\1|\Z)', _LONG_DOUBLE, _CHARACTER),
    "lua": (r"--(?!\[=*\[)[^\n]*", r"\[(=*)\[(?P<raw>.*?)(?:\]\1\]|\Z)", _DOUBLE, _SINGLE),
    "zig": (_SLASH_COMMENT, r"\\\\(?P<raw>[^\n]*\n)", _DOUBLE, _CHARACTER),
    "other": (_TRIPLE, r"`(?P<raw>[^`]*)`", _LONG_DOUBLE, _CHARACTER),
}
_ESCAPE = r"\\(?P<escaped>.)"
_ESCAPES = {"n": "\n", "t": "\t", "r": "", "0": "", "\n": ""}
_TEMPLATE_MARK = re.compile(r"\\.|`|\$\{|[{}]", re.DOTALL)
_BRACES = r"(?P<doubled>\{\{|\}\})|\{(?P<hole>[^{}\n]*)\}"
_PERCENTS = r"(?P<doubled>%%)|%(?:\((?P<hole>\w+)\))?[\d.]*[sdif]"
# Neither is valid GLSL, so in any language they are a template's.
_DOLLARS = r"\$(?P<dollar>\{[^{}\n]*\}|\w+)(?:\$(?![{\w]))?"
_PRINTF = r"(?<![\w)\]])(?<![\w)\]] )(?P<printf>%(?:\(\w+\))?[\d.]*[sdif])\b"
_DOUBLED_MAIN = re.compile(r"main\s*\([\w\s]*\)\s*(?:\\n\s*)?\{\{")
_PYTHON_PREFIX = re.compile(r"\b[rRfFbBuU]{1,2}$")
_PYTHON_FORMAT = re.compile(r"\s*(?:(\.format\b)|%)")


class Piece(NamedTuple):
    """A stretch of a string's value, and where it stands in the host file."""

    offset: int
    text: str
    is_hole: bool = False  # the host program fills it in, and `text` is the expression for that


class Literal(NamedTuple):
    """One string literal, from its first character to just after its last."""

    start: int
    end: int
    pieces: tuple[Piece, ...]


def literals(text: str, language: str, start: int = 0, end: int | None = None) -> Iterator[Literal]:
    """Every string literal in a stretch of host code, in order."""
    pattern = re.compile("|".join(_SYNTAX[language]), re.DOTALL)
    end = len(text) if end is None else end
    while found := pattern.search(text, start, end):
        kind, start = found.lastgroup, found.end()
        if kind == "template":
            pieces, start = _template(text, start, end)
            yield Literal(found.start(), start, tuple(pieces))
        elif kind:
            yield _literal(text, found, kind, language)


def unescaped(text: str, start: int, end: int) -> Iterator[Piece]:
    """The value that a stretch of text would have between quotes."""
    return _pieces(text, start, end, [_ESCAPE])


def _literal(text: str, found: re.Match[str], kind: str, language: str) -> Literal:
    prefix, formatted = "", None
    if language == "python":
        before = _PYTHON_PREFIX.search(text, max(found.start() - 2, 0), found.start())
        prefix = before[0].lower() if before else ""
        formatted = _PYTHON_FORMAT.match(text, found.end())
    marks = [] if kind == "raw" or "r" in prefix else [_ESCAPE]
    if "f" in prefix or (formatted and formatted[1]) or _DOUBLED_MAIN.search(found[kind]):
        marks.append(_BRACES)
    elif formatted:
        marks.append(_PERCENTS)
    elif "$" in found[kind] or "%" in found[kind]:
        marks += [_DOLLARS, _PRINTF]
    pieces = tuple(_pieces(text, *found.span(kind), marks))
    return Literal(found.start() - len(prefix), found.end(), pieces)


def _pieces(text: str, start: int, end: int, marks: list[str]) -> Iterator[Piece]:
    """The value of a literal's inside, given the patterns that have a meaning there."""
    specials = re.compile("|".join(marks), re.DOTALL).finditer(text, start, end) if marks else ()
    for special in specials:
        yield Piece(start, text[start : special.start()])
        if special.lastgroup == "escaped":
            yield Piece(special.start(), _ESCAPES.get(special["escaped"], special["escaped"]))
        elif special.lastgroup == "doubled":
            yield Piece(special.start(), special[0][0])
        else:
            expression = special[special.lastgroup or 0] or special[0]
            yield Piece(special.start(), expression.strip("{} ") or expression, is_hole=True)
        start = special.end()
    yield Piece(start, text[start:end])


def _template(text: str, start: int, end: int) -> tuple[list[Piece], int]:
    """A JavaScript template that opens before `start`, and where it ends."""
    pieces: list[Piece] = []
    opened = ["`"]  # templates, and the braces of the expressions in them, nest
    for mark in _TEMPLATE_MARK.finditer(text, start, end):
        in_text = opened[-1] == "`"
        if mark[0] == ("`" if in_text else "}"):
            opened.pop()
            if not opened:
                return [*pieces, *_pieces(text, start, mark.start(), [_ESCAPE])], mark.end()
            if len(opened) == 1:
                pieces.append(Piece(start, text[start + 2 : mark.start()].strip(), is_hole=True))
                start = mark.end()
        elif mark[0] == "${" or (not in_text and mark[0] in "`{"):
            if len(opened) == 1:
                pieces += _pieces(text, start, mark.start(), [_ESCAPE])
                start = mark.start()
            opened.append(mark[0])
    return [], end
