"""Telling from a failed compilation that a shader wants something from its program."""

import re
from itertools import pairwise

from .outline import declared_names
from .source import Source
from .tokens import Line, tokenize

_UNKNOWN = re.compile(
    r"undeclared|undefined|syntax error|unknown|invalid type|no function with name"
    r"|no matching overloaded",
    re.IGNORECASE,
)


def missing_names(source: Source, message: str) -> tuple[str, list[str]]:
    """The place of the first error in a compiler's message, and the names that it may lack."""
    first = message.partition("\n")[0]
    lines = [line for line in source.lines if first.startswith(f"{line.place}:")]
    if not lines or not _UNKNOWN.search(first):
        return "", []
    cause = first.removeprefix(lines[0].place)
    names = [a or b for a, b in re.findall(r"""[`'"](\w+)['"]|macro (\w+)""", cause)]
    names = names or capitalised_names(lines)  # a syntax error names no word
    declared = declared_names(source.lines)
    return lines[0].place, [n for n in names if n not in declared and not n.startswith("gl_")]


def capitalised_names(lines: list[Line]) -> list[str]:
    """The words that may be types or macros, since those begin with a capital, as a rule."""
    words = ["", *(token.text for line in lines for token in tokenize(line))]
    return [
        word
        for before, word in pairwise(words)
        if word.lstrip("_")[:1].isupper() and not _is_type_or_dot(before)
    ]


def _is_type_or_dot(word: str) -> bool:
    """What follows one of these is a new name or a member, and so is not missing."""
    return bool(re.fullmatch(r"\.|float|u?int|bool|[iub]?vec\d|mat[\dx]+", word))
