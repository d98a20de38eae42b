"""Lines, comments and tokens, each with its place in the user's own files."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..base.files import shown

COMMENT = re.compile(r"//(?:\\\n|[^\n])*|/\*.*?(?:\*/|\Z)", re.DOTALL)
DIRECTIVE = re.compile(r"[ \t]*#[ \t]*(\w*)[ \t]*(.*)")
_COMMENT_OR_DIRECTIVE = re.compile(
    rf"(?P<directive>^[ \t]*#(?:{COMMENT.pattern}|\\\n|[^\n])*)|{COMMENT.pattern}",
    re.DOTALL | re.MULTILINE,
)
_TOKEN = re.compile(
    r"[A-Za-z_]\w*|0[xX]\w+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?\w*"
    r"|<<=?|>>=?|\+\+|--|&&|\|\||\^\^|##|[-+*/%&|^<>=!]=|[^\s\\]"
)


class Line(NamedTuple):
    """A line of GLSL with its comments blanked. Number 0 marks one that the user did not write."""

    code: str
    file: Path
    number: int

    @property
    def place(self) -> str:
        return f"{shown(self.file)}:{self.number}"


class Span(NamedTuple):
    """A stretch of a file. Lines count from 1 and columns from 0, and the end is exclusive."""

    file: Path
    line: int
    column: int
    end_line: int
    end_column: int

    @property
    def place(self) -> str:
        return f"{shown(self.file)}:{self.line}" if self.line > 0 else shown(self.file)

    def to(self, last: "Span") -> "Span":
        return Span(self.file, self.line, self.column, last.end_line, last.end_column)


class Token(NamedTuple):
    """A word, a number or an operator."""

    text: str
    span: Span | None  # None if it comes from the body of a macro
    call: Span | None = None  # the outermost use of a macro that it is part of

    @property
    def is_name(self) -> bool:
        return self.text[0].isalpha() or self.text[0] == "_"

    @property
    def origin(self) -> Span:
        """Where a person would look for it."""
        origin = self.span or self.call
        assert origin
        return origin


def strip_comments(text: str) -> str:
    """The text with spaces for comments, so that all other code keeps its line and column."""
    return _COMMENT_OR_DIRECTIVE.sub(_without_comments, text)


def _without_comments(found: re.Match[str]) -> str:
    if not found["directive"]:
        return "\n".join(" " * len(line) for line in found[0].split("\n"))
    # A comment counts as one space, so a directive goes on past the lines that one spans.
    directive = COMMENT.sub(" ", found[0])
    return directive + "\n" * (found[0].count("\n") - directive.count("\n"))


def tokenize(line: Line) -> list[Token]:
    code, file, number = line
    return [
        Token(found[0], Span(file, number, found.start(), number, found.end()))
        for found in _TOKEN.finditer(code)
    ]


def words_of(code: str) -> tuple[str, ...]:
    """The tokens' texts, without their places."""
    return tuple(_TOKEN.findall(code))


def logical_lines(lines: Iterable[Line]) -> Iterator[list[Line]]:
    """Lines, grouped with those that a backslash joins to them."""
    group: list[Line] = []
    for line in lines:
        group.append(line)
        if not line.code.endswith("\\"):
            yield group
            group = []
    if group:
        yield group


def identifiers(text: str) -> set[str]:
    return set(re.findall(r"\b[A-Za-z_]\w*", text))
