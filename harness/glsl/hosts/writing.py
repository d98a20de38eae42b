"""Writing an edit of a shader into its host file, and reading it back to see that it fits."""

import ast
import html
import re
import warnings
from bisect import bisect_right
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from xml.parsers import expat

from ...base.errors import HarnessError
from ...base.files import shown
from ...base.rewriting import Splice, position_of, spliced
from ..tokens import COMMENT
from . import MAYBE_XML, host_of
from .literals import Literal
from .quoting import Quoting, escaped
from .values import Host


def escaped_for_host(file: Path, text: str, splice: Splice) -> str:
    """A splice's new GLSL, as it must be written at that place in the file's text."""
    host = host_of(text, file.suffix)
    literal = _literal_at(host, splice) if host else None
    return escaped(splice.new, literal.quoting) if literal else splice.new


def spellings_in_host(file: Path, text: str, offset: int, word: str) -> str:
    """A pattern for a word of GLSL, in each way that it may be written at that place."""
    spellings = escaped_for_host(file, text, Splice(offset, offset, word)), html.escape(word), word
    return f"(?:{'|'.join(map(re.escape, dict.fromkeys(spellings)))})"


def confirm_edit(file: Path, text: str, splices: Iterable[Splice]) -> None:
    """Raise HarnessError unless the host would take the edited shader just as it is read here."""
    splices = sorted(splices)
    host = host_of(text, file.suffix)
    if not host or not splices:
        return
    edited = spliced(text, splices)
    again = host_of(edited, file.suffix)

    def refusal(splice: Splice, problem: str) -> HarnessError:
        return HarnessError(f"{shown(file)}:{position_of(text, splice.start)[0]}: {problem}")

    if not again or len(again.literals) != len(host.literals):
        raise refusal(splices[0], "the edit would end the string that holds the shader")
    inside: dict[int, list[Splice]] = {}
    for splice in splices:
        if _literal_at(host, splice):
            inside.setdefault(_index_at(host, splice), []).append(splice)
    for index, own in inside.items():
        growth = sum(len(new) - (end - start) for start, end, new in own)
        before, after = host.literals[index], again.literals[index]
        if problem := _misfit(text, before, edited, after, growth):
            raise refusal(own[0], problem)
    language = "xml" if file.suffix.lower() in MAYBE_XML else host.strings.language
    # A file that does not parse as it is may be for another version of its language.
    if (error := _syntax_error(edited, language)) and not _syntax_error(text, language):
        raise refusal(splices[0], f"with the edit, the file would not parse: {error}")


def _index_at(host: Host, splice: Splice) -> int:
    return bisect_right(host.literals, splice.start, key=lambda literal: literal.inside[0]) - 1


def _literal_at(host: Host, splice: Splice) -> Literal | None:
    index = _index_at(host, splice)
    is_inside = index >= 0 and splice.start <= host.literals[index].inside[1]
    return host.literals[index] if is_inside else None


def _misfit(text: str, before: Literal, edited: str, after: Literal, growth: int) -> str:
    """What the host would make of an edited literal that the shader's reader does not."""
    old, new = text[slice(*before.inside)], edited[slice(*after.inside)]
    if len(new) != len(old) + growth:
        return "the edit would end the string that holds the shader"
    if _holes(before) != _holes(after):
        return "the edit would change what the program fills into the string"
    quoting = before.quoting
    if len(escaped(new, quoting)) - len(new) > len(escaped(old, quoting)) - len(old):
        return "the edit has a character that must be escaped in this string"
    if Quoting.ONE_ARGUMENT in quoting and _has_bare_comma(new) and not _has_bare_comma(old):
        return "the edit has a comma outside parentheses, which would end the macro's argument"
    return ""


def _holes(literal: Literal) -> list[str]:
    return [piece.text for piece in literal.pieces if piece.is_hole]


def _has_bare_comma(code: str) -> bool:
    depth = 0
    for mark in re.findall(r"[(),]", COMMENT.sub("", code)):
        depth += (mark == "(") - (mark == ")")
        if mark == "," and depth == 0:
            return True
    return False


@lru_cache(maxsize=2)
def _syntax_error(text: str, language: str) -> str:
    """Why a text does not parse, in the languages for which there is a parser at hand."""
    try:
        if language == "python":
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                ast.parse(text)
        elif language == "xml":
            expat.ParserCreate().Parse(text, True)
    except (SyntaxError, ValueError, RecursionError, MemoryError, expat.ExpatError) as error:
        return str(getattr(error, "msg", error)) or "it nests too deeply"
    return ""
