"""What has a meaning inside each kind of host string: how it is read, and how it is written."""

import html
import re
from collections.abc import Iterator
from enum import Flag, auto
from functools import cache
from typing import NamedTuple


class Quoting(Flag):
    """The rules that hold inside one string."""

    VERBATIM = 0
    BACKSLASHES = auto()
    BRACES = auto()  # `{name}` is filled in, and a brace is doubled
    PERCENTS = auto()  # `%d` is filled in, and a percent sign is doubled
    SOME_TEMPLATE = auto()  # what is no valid GLSL, as `$name` is, must be some template's
    PRINTF = auto()  # it is formatted elsewhere, so a percent sign is written doubled
    ENTITIES = auto()
    ONE_LINE = auto()  # a line end needs an escape
    NO_LINE_END = auto()  # a line end cannot be written at all
    CONTINUED = auto()  # each line ends in a backslash
    BRACKETED = auto()  # `]]` can end it
    ONE_ARGUMENT = auto()  # of a C macro, so a comma outside parentheses ends it


class Piece(NamedTuple):
    """A stretch of a string's value, and where it stands in the host file."""

    offset: int
    text: str
    is_hole: bool = False  # the host program fills it in, and `text` is the expression for that


ENTITY = r"&(?:lt|gt|amp|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});"
_ESCAPES = {"n": "\n", "t": "\t", "r": "", "0": "", "\n": ""}
_DOLLARS = r"\$(?P<dollar>\{[^{}\n]*\}|\w+)(?:\$(?![{\w]))?"
_PRINTF = r"(?<![\w)\]])(?<![\w)\]] )(?P<printf>%(?:\(\w+\))?[\d.]*[sdif])\b"
_MARKS = {
    Quoting.BACKSLASHES: r"\\(?P<escaped>.)",
    Quoting.BRACES: r"(?P<doubled>\{\{|\}\})|\{(?P<hole>[^{}\n]*)\}",
    Quoting.PERCENTS: r"(?P<doubled>%%)|%(?:\((?P<hole>\w+)\))?[\d.]*[sdif]",
    Quoting.SOME_TEMPLATE: rf"(?P<doubled>%%)|{_DOLLARS}|{_PRINTF}",
    Quoting.ENTITIES: rf"(?P<entity>{ENTITY})",
}
# A field of a format string. Unlike a block of GLSL, it has no space at either end.
_FIELD = r"\{(?![\s{])[^{};\n]*(?<!\s)\}"
# For each rule: the spellings that are right already, and then what needs an escape.
_UNESCAPED = {
    Quoting.BRACES: rf"\{{\{{|\}}\}}|{_FIELD}|(?P<bare>[{{}}])",
    Quoting.PERCENTS | Quoting.PRINTF: r"%%|%(?:\(\w+\))?[\d.]*[sdif]\b|(?P<bare>%)",
    Quoting.ENTITIES: rf"{ENTITY}|(?P<bare>[<&]|(?<=\]\])>)",
    Quoting.BRACKETED: r"(?P<bare>\](?=\]))",
    Quoting.ONE_LINE | Quoting.NO_LINE_END | Quoting.CONTINUED: r"\\.|(?P<bare>\n)",
}
_ESCAPED = {"{": "{{", "}": "}}", "%": "%%", "<": "&lt;", ">": "&gt;", "&": "&amp;", "]": "] "}


def pieces_of(text: str, start: int, end: int, quoting: Quoting) -> Iterator[Piece]:
    """The value of a stretch of text inside a string."""
    for special in marks.finditer(text, start, end) if (marks := _marks_of(quoting)) else ():
        yield Piece(start, text[start : special.start()])
        if special.lastgroup == "escaped":
            yield Piece(special.start(), _ESCAPES.get(special["escaped"], special["escaped"]))
        elif special.lastgroup == "doubled":
            yield Piece(special.start(), special[0][0])
        elif special.lastgroup == "entity":
            yield Piece(special.start(), html.unescape(special[0]).replace("\r", ""))
        else:
            expression = special[special.lastgroup or 0] or special[0]
            yield Piece(special.start(), expression.strip("{} ") or expression, is_hole=True)
        start = special.end()
    yield Piece(start, text[start:end])


@cache
def _marks_of(quoting: Quoting) -> re.Pattern[str] | None:
    marks = [mark for rule, mark in _MARKS.items() if rule in quoting]
    return re.compile("|".join(marks), re.DOTALL) if marks else None


def escaped(code: str, quoting: Quoting) -> str:
    """GLSL as it must be written inside a string.

    An edit mixes new code with text that is copied from the string, so an escape is left alone.
    """
    line_end = "\\n" if Quoting.ONE_LINE in quoting else " "
    line_end += "\\\n" if Quoting.CONTINUED in quoting else ""
    spellings = {**_ESCAPED, "\n": line_end}
    for rules, pattern in _UNESCAPED.items():
        if rules & quoting:
            code = re.sub(pattern, lambda m: spellings.get(m["bare"], m[0]), code, flags=re.DOTALL)
    return code
