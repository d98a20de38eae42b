"""Finding what a program gives its shader before it compiles it: a number, or a shared header."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..glsl.hosts import LANGUAGES, strings_with
from ..glsl.outline import declared_names
from ..glsl.sniffing import is_header, is_macro_name, is_minified
from ..glsl.source import Text
from ..glsl.tokens import Line, strip_comments
from .listing import INCLUDE_SUFFIXES, Listing, closeness

# Between a name and its number: `N = 4`, `N: 4`, `N: u32 = 4`, `"N", "4"`, `#define N 4`, `N{4}`.
_GIVEN = r"""(?:["']?[ \t]*(?::[ \t]*\w+[ \t]*=|:?=|:|\{)|["'][ \t]*,|[ \t])[ \t]*["']?"""
_NUMBER = r"""(-?\d+(?:\.\d+)?)[fu]?(?=\\n|["']?[ \t]*(?:[;,)}\n]|//|/\*|#|$))"""
_BEFORE_A_NAME = r"(?:\b(?:float|u?int|bool|void|struct|[iub]?vec\d|mat[\dx]+|uniform \w+)|\})"


class Number(NamedTuple):
    """The value that a program gives a name, and where."""

    text: str
    line: Line


class Supplies:
    """Looks through a project for one shader's sake. Of two things that fit, neither is taken."""

    def __init__(self, shader: Path, listing: Listing) -> None:
        self.shader, self.listing = Path(os.path.abspath(shader)), listing

    def number(self, name: str) -> Number | None:
        pattern = re.compile(rf"(?<![\w$]){re.escape(name)}{_GIVEN}{_NUMBER}")
        found = [
            Number(each[1], Line("", path, text.count("\n", 0, each.start()) + 1))
            for path, text in self.listing.mentioning(name, self.shader)
            if path.suffix.lower() in LANGUAGES
            for each in pattern.finditer(text)
        ]
        found = [each for each in found if each.line.file == self.shader] or found
        return found[0] if len({float(each.text) for each in found}) == 1 else None

    def header(self, name: str) -> Text | None:
        """The nearest text with no main() that declares a name."""
        found = [text for text in self._texts_with(name) if name in _declared_in(text)]
        best = max((closeness(text.file, self.shader) for text in found), default=0)
        nearest = [text for text in found if closeness(text.file, self.shader) == best]
        if len({tuple(text.code.split()) for text in nearest}) != 1:
            return None
        return None if self._is_included(nearest[0].file) else nearest[0]

    def _texts_with(self, name: str) -> Iterator[Text]:
        # Finding a program's strings is slow, so it must seem to declare the name.
        declaration = re.compile(rf"{_BEFORE_A_NAME}\s+{name}\b")
        for path, text in self.listing.mentioning(name, self.shader):
            suffix = path.suffix.lower()
            if suffix in LANGUAGES and is_macro_name(name):
                continue  # it has several values there, or `number` would have found it
            if suffix not in LANGUAGES or (suffix in INCLUDE_SUFFIXES and '"' not in text):
                yield Text.of_file(path, text)
            elif declaration.search(text) and not is_minified(path.name, text):
                yield from (Text(path, s.text, s.numbers) for s in strings_with(text, suffix, name))

    def _is_included(self, path: Path) -> bool:
        """Then the project's shaders ask for it themselves, and this one has forgotten to."""
        include = re.compile(rf"#\s*include\b.*\b{re.escape(path.name)}")
        texts = self.listing.mentioning(path.name, path)
        shaders = (text for file, text in texts if file.suffix.lower() not in LANGUAGES)
        return any(map(include.search, shaders))


def _declared_in(text: Text) -> set[str]:
    code = strip_comments(text.code)
    if not is_header(code):
        return set()
    return declared_names([Line(line, text.file, 0) for line in code.split("\n")])
