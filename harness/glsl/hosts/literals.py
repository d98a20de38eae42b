"""The string literals of a host language, found by scanning its text. Nothing is ever run."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..tokens import strip_comments
from .quoting import Piece, Quoting, escaped, pieces_of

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
    "java": (_SLASH_COMMENT, _TRIPLE, r'@\$?"(?P<raw>[^"]*)"', _DOUBLE, _SINGLE),
    "go": (_SLASH_COMMENT, r"`(?P<raw>[^`]*)`", _DOUBLE, _CHARACTER),
    "rust": (_SLASH_COMMENT, r'r(#{0,8})"(?P<raw>.*?)(?:"\1|\Z)', _LONG_DOUBLE, _CHARACTER),
    "lua": (r"--(?!\[=*\[)[^\n]*", r"\[(=*)\[(?P<raw>.*?)(?:\]\1\]|\Z)", _DOUBLE, _SINGLE),
    "zig": (_SLASH_COMMENT, r"\\\\(?P<raw>[^\n]*\n)", _DOUBLE, _CHARACTER),
    "other": (_TRIPLE, r"`(?P<raw>[^`]*)`", _LONG_DOUBLE, _CHARACTER),
}
_TEMPLATE_MARK = re.compile(r"\\.|`|\$\{|[{}]", re.DOTALL)
_DOUBLED_MAIN = re.compile(r"main\s*\([\w\s]*\)\s*\{\{")
_PYTHON_PREFIX = re.compile(r"\b[rRfFbBuU]{1,2}$")
_PYTHON_FORMAT = re.compile(r"\s*(?:(\.format(?:_map)?\b)|%)")
_INTERPOLATED = re.compile(r'(?<!\$)\$@?"(?!"")|@\$"')  # as C# begins such a string


class Literal(NamedTuple):
    """One string literal, from its first character to just after its last."""

    start: int
    end: int
    inside: tuple[int, int]  # what stands between its quotes
    quoting: Quoting
    pieces: tuple[Piece, ...]

    @classmethod
    def read(
        cls, text: str, whole: tuple[int, int], inside: tuple[int, int], quoting: Quoting
    ) -> "Literal":
        return cls(*whole, inside, quoting, tuple(pieces_of(text, *inside, quoting)))

    @property
    def value(self) -> str:
        return "".join(piece.text for piece in self.pieces)


def literals(text: str, language: str, start: int = 0, end: int | None = None) -> Iterator[Literal]:
    """Every string literal in a stretch of host code, in order."""
    pattern = re.compile("|".join(_SYNTAX[language]), re.DOTALL)
    end = len(text) if end is None else end
    while found := pattern.search(text, start, end):
        kind, start = found.lastgroup, found.end()
        if kind == "template":
            pieces, start = _template(text, start, end)
            inside = found.end(), start - 1
            yield Literal(found.start(), start, inside, Quoting.BACKSLASHES, tuple(pieces))
        elif kind:
            yield _literal(text, found, kind, language)


def with_late_format(text: str, run: list[Literal]) -> list[Literal]:
    """The literals of one string, which may be formatted only later, or as a whole.

    The doubled brace of its main() shows that, or a mark of printf's. A literal with a lone brace
    has no part in it.
    """
    code = "".join(literal.value for literal in run)
    if "{{" not in code or not _DOUBLED_MAIN.search(strip_comments(code)):
        if not any(_has_printf_mark(text, literal) for literal in run):
            return run
        return [literal._replace(quoting=literal.quoting | Quoting.PRINTF) for literal in run]
    formatted = []
    for literal in run:
        inside = text[slice(*literal.inside)]
        is_javascript = text[literal.start] == "`" and Quoting.BACKSLASHES in literal.quoting
        if not is_javascript and ("{{" in inside or escaped(inside, Quoting.BRACES) == inside):
            quoting = literal.quoting & ~(Quoting.PERCENTS | Quoting.SOME_TEMPLATE)
            whole = literal.start, literal.end
            formatted.append(Literal.read(text, whole, literal.inside, quoting | Quoting.BRACES))
        else:
            formatted.append(literal)
    return formatted


def _has_printf_mark(text: str, literal: Literal) -> bool:
    return Quoting.SOME_TEMPLATE in literal.quoting and any(
        text.startswith("%" if piece.is_hole else "%%", piece.offset) for piece in literal.pieces
    )


def _literal(text: str, found: re.Match[str], kind: str, language: str) -> Literal:
    prefix, formatted = "", None
    if language == "python":
        before = _PYTHON_PREFIX.search(text, max(found.start() - 2, 0), found.start())
        prefix = before[0].lower() if before else ""
        formatted = _PYTHON_FORMAT.match(text, found.end())
    elif language == "java":
        opening = _INTERPOLATED.search(text, max(found.start() - 1, 0), found.start() + 3)
        prefix = "$" if opening and opening.start() < found.start() else ""
    quoting = Quoting.VERBATIM if kind == "raw" or "r" in prefix else Quoting.BACKSLASHES
    is_interpolated = "f" in prefix or prefix == "$" or found[0].startswith("@$")
    if is_interpolated or (formatted and formatted[1]):
        quoting |= Quoting.BRACES
    elif formatted:
        quoting |= Quoting.PERCENTS
    elif "$" in found[kind] or "%" in found[kind]:
        quoting |= Quoting.SOME_TEMPLATE
    if kind in ("double", "single") and _LONG_DOUBLE not in _SYNTAX[language]:
        quoting |= Quoting.ONE_LINE
        if "\\\n" in found[kind]:
            quoting |= Quoting.CONTINUED
    if language == "zig" and kind == "raw":
        quoting |= Quoting.NO_LINE_END
    if language == "lua" and found[0].startswith("[[") and kind == "raw":
        quoting |= Quoting.BRACKETED
    return Literal.read(text, (found.start() - len(prefix), found.end()), found.span(kind), quoting)


def _template(text: str, start: int, end: int) -> tuple[list[Piece], int]:
    """A JavaScript template that opens before `start`, and where it ends."""
    pieces: list[Piece] = []
    opened = ["`"]  # templates, and the braces of the expressions in them, nest
    for mark in _TEMPLATE_MARK.finditer(text, start, end):
        in_text = opened[-1] == "`"
        if mark[0] == ("`" if in_text else "}"):
            opened.pop()
            if not opened:
                pieces += pieces_of(text, start, mark.start(), Quoting.BACKSLASHES)
                return pieces, mark.end()
            if len(opened) == 1:
                pieces.append(Piece(start, text[start + 2 : mark.start()].strip(), is_hole=True))
                start = mark.end()
        elif mark[0] == "${" or (not in_text and mark[0] in "`{"):
            if len(opened) == 1:
                pieces += pieces_of(text, start, mark.start(), Quoting.BACKSLASHES)
                start = mark.start()
            opened.append(mark[0])
    return [], end
