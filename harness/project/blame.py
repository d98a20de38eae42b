"""Whether a side that never compiles is the shader's mistake, or wants more of its host."""

import re
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from ..base.errors import LimitError, UnreadableError, UnsupportedError
from ..glsl.hosts import LANGUAGES
from ..glsl.macros import capitalised_names
from ..glsl.outline import declared_names
from ..glsl.parser import parse
from ..glsl.preprocessor import expand_macros
from ..glsl.sides import Side
from ..glsl.sniffing import is_header, is_macro_name
from ..glsl.tokens import DIRECTIVE, Line, identifiers, words_of
from ..reference.evaluator.functions import FORMULAS
from .listing import Listing
from .refusals import Refusal

# A host may change the #version along with a macro, and the harness's own messages ask for more.
_NEEDS_ANOTHER_SETTING = re.compile(r"\bGLSL\b|\bextension\b|\binclude\b|the program|shows that")
_SHORTEST_TYPO = 4
_OTHER_WORDS = {"transpose", "texture", "clamp", "float", "return", "uniform"}


def is_own_mistake(
    side: Side, refusal: Refusal, kept: list[Line], is_whole: bool, listing: Listing
) -> bool:
    """`is_whole` says that the file has its own #version, so that its host adds little."""
    if isinstance(refusal.error, UnsupportedError | LimitError) or not refusal.lines:
        return False
    on_line = identifiers(" ".join(line.code for line in refusal.lines))
    if _NEEDS_ANOTHER_SETTING.search(refusal.cause):
        return False
    # A shared include may offer a side that this shader was never written to go with.
    holders = (refusal.text.holders[row] for row in refusal.rows)
    is_inside = any(each.key == side.key for held in holders if held for each in held.enclosing)
    if not is_inside and refusal.lines[0].file != side.line.file:
        return False
    if refusal.lacked:
        return _is_forgotten(refusal.lacked, refusal, is_whole, listing)
    if refusal.is_in_a_directive:
        return True
    # The value of a macro is a guess, where the host may give a vector, a type or a larger size.
    if not refusal.is_of_syntax:
        return _guessed(refusal, kept).isdisjoint(on_line)
    code = re.sub(r"\[[^]]*\]", "", " ".join(line.code for line in refusal.lines))
    if identifiers(code) & refusal.combination.keys():
        return False
    declared = declared_names(refusal.text.lines) | refusal.combination.keys()
    # After a macro that stands for a statement, the compiler stops only on the next line.
    statements = [line for line in kept if line.code.strip() and not DIRECTIVE.match(line.code)]
    before = [a for a, b in pairwise(statements) if b in refusal.lines]
    open_before = [line for line in before if not line.code.rstrip().endswith((";", "{", "}"))]
    unknown = set(capitalised_names(open_before + refusal.lines)) - declared
    if any(map(is_macro_name, unknown)):
        return False
    # A driver also calls it a syntax error when it lacks a type. The parser takes any name for one.
    with suppress(UnreadableError):
        if parse(expand_macros(kept)).errors:
            return True
    return any(_is_misspelt(name, refusal) for name in on_line - declared if _is_a_type(name, kept))


def _is_forgotten(name: str, refusal: Refusal, is_whole: bool, listing: Listing) -> bool:
    """Whether no host would supply a name that the compiler lacks."""
    if refusal.is_in_a_directive or name.startswith("gl_"):
        return False
    files = {Path(line.file).absolute() for line in refusal.text.lines}
    for path, text in listing.mentioning(name, min(files)):
        can_supply = path.suffix.lower() in LANGUAGES or is_header(text)
        if can_supply and path not in files and name in identifiers(text):
            return False
    if _is_misspelt(name, refusal):
        return True
    is_called = any(re.search(rf"\b{name}\s*\(", line.code) for line in refusal.lines)
    return is_whole and not is_called and not is_macro_name(name)


def _is_misspelt(name: str, refusal: Refusal) -> bool:
    code = (line.code for line in refusal.text.lines if line not in refusal.lines)
    known = identifiers("\n".join(code)) | FORMULAS.keys() | _OTHER_WORDS
    return len(name) >= _SHORTEST_TYPO and any(_is_one_slip(name, each) for each in known)


def _is_one_slip(a: str, b: str) -> bool:
    """One letter more, less or other, or two swapped. `uv1` and `SIZE_Y` belong to a series."""
    start = _alike(a, b)
    a_back, b_back = a[start:][::-1], b[start:][::-1]
    end = _alike(a_back, b_back)
    own, other = a_back[end:], b_back[end:]
    is_last_word = end == 0 and (a[start - 1 : start] == "_" or (own + other).isupper())
    if a == b or is_last_word or any(map(str.isdigit, own + other)):
        return False
    return max(len(own), len(other)) == 1 or (len(own) == 2 and own == other[::-1])


def _alike(a: str, b: str) -> int:
    """For how many letters two words agree."""
    pairs = enumerate(zip(a, b, strict=False))
    return next((index for index, (x, y) in pairs if x != y), min(len(a), len(b)))


def _is_a_type(name: str, kept: list[Line]) -> bool:
    """Whether a name stands where a type would, and only once, as a slip of the hand does."""
    uses = re.findall(rf"\b{name}\b(\s+[A-Za-z_])?", "\n".join(line.code for line in kept))
    return len(uses) == 1 and bool(uses[0])


def _guessed(refusal: Refusal, kept: list[Line]) -> set[str]:
    """The combination's macros, and the macros and arrays that are made with them."""
    guessed = set(refusal.combination)
    for line in kept:
        words, directive = words_of(line.code), DIRECTIVE.match(line.code)
        if guessed.isdisjoint(words):
            continue
        if not directive:
            guessed.update(re.findall(r"(\w+)\s*\[", line.code))
        elif directive[1] == "define":
            guessed.add(words[2])
    return guessed
