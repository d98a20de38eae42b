"""Telling a syntax error in a whole shader from text that its program has yet to complete."""

import re
from pathlib import Path

from ..base.errors import UnreadableError
from .macros import capitalised_names
from .parser import parse
from .preprocessor import expand_macros
from .source import Source
from .tokens import identifiers

# A file with any other suffix may well be in an engine's own language.
_PLAIN_SUFFIXES = (".glsl", ".essl", ".glsles")
# These are no GLSL: $name, @name@, {{name}}, {% if %}, <%= name %>, %s, %NAME%, {name} and <NAME>.
_TEMPLATE_MARK = re.compile(
    r"[$@`]|\{\{\s*[A-Za-z_#.]|[{<][%#?]|(?<![\w)\]])%[\w(.{]|%\w+%|\{\w[\w.:!]*\}|[^)\s]\s*\{\}"
    r"|<\w+>|\[\[\s*[A-Z]"
)
_DECLARED = re.compile(
    r"\b(?:void|float|double|u?int|bool|[iubd]?vec\d|d?mat[\dx]+|sampler\w+|struct|define|[A-Z]\w*)"
    r" +(\w+(?: *, *\w+)*)"
)


def is_malformed(file: Path, source: Source, complaint: str) -> bool:
    """Whether a compiler's first complaint is of a syntax error that is surely the file's own."""
    return file.suffix.lower() in _PLAIN_SUFFIXES and has_syntax_error(file, source, complaint)


def has_syntax_error(file: Path, source: Source, complaint: str) -> bool:
    """The same, for a file that is known to be GLSL whatever its suffix is."""
    if not any(source.lines[index].file == file for index, _ in source.versions):
        return False
    cause = re.search(r"(?i)syntax error|(?P<open_block>unterminated)", complaint)
    if not cause or _TEMPLATE_MARK.search(source.code):
        return False
    if cause["open_block"]:
        return True
    # A macro that the program defines may stand for any text.
    stopped_at = [line for line in source.lines if complaint.startswith(f"{line.place}:")]
    declared = identifiers(" ".join(_DECLARED.findall(source.code)))
    if not declared.issuperset(capitalised_names(stopped_at)):
        return False
    # A driver also calls it a syntax error when it lacks a type. The parser takes any name for one.
    try:
        return bool(parse(expand_macros(source.lines)).errors)
    except UnreadableError:
        return False
