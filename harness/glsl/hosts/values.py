"""What a host file's strings come to, as far as that can be known without running it."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from ..holes import HOLE, constant_in, spelled
from .literals import Literal
from .quoting import Piece
from .strings import CHUNK, String, Strings

_MAX_NESTING = 8  # of constants that are built from constants
_MAX_PIECES = 100_000
_MAX_PADDING = 400
_OWNER = re.compile(r"^(?:self|cls|this|[A-Z]\w*)\.")
_IMPORT = re.compile(
    r"""\b(?:import|const|let|var)\s+([\w$]+)\s*(?:from\s*|=\s*require\(\s*)["']([^"'?\n]+)"""
)
_NAMED_NUMBER = re.compile(r"(?m)\b(\w+)\s*(?::\s*\w+\s*)?=\s*(-?\d+\.?\d*)\s*(?:[;#]|//|$)")
_ASSIGNMENT = re.compile(r"(?<![\w$])([\w$]+)\s*(?::\s*\w+\s*)?[-+*:]?=(?![=>])")


class Host:
    """One host file: its strings, and the constants that fill the holes in them."""

    def __init__(self, text: str, language: str) -> None:
        self.text, self.strings = text, Strings(text, language)

    @cached_property
    def literals(self) -> list[Literal]:
        """In the order of the text."""
        found = (literal for string in self.strings.all for literal in string.literals)
        return sorted(found, key=lambda literal: literal.inside)

    @cached_property
    def _code(self) -> str:
        """The text with its strings blanked, since a shader has variables of its own."""
        characters = list(self.text)
        for piece in (piece for string in self.strings.all for piece in string.pieces):
            if not piece.is_hole and self.text.startswith(piece.text, piece.offset):
                characters[piece.offset : piece.offset + len(piece.text)] = " " * len(piece.text)
        return "".join(characters)

    @cached_property
    def _constants(self) -> dict[str, list[Piece]]:
        """The names that are given a string or a number once, and nothing else."""
        values = {string.name: string.pieces for string in self.strings.all}
        for number in _NAMED_NUMBER.finditer(self._code):
            values[number[1]] = [Piece(number.start(2), number[2])]
        assigned = Counter(_ASSIGNMENT.findall(self._code))
        named = Counter(string.name for string in self.strings.all)
        constants = {n: pieces for n, pieces in values.items() if (assigned[n] or named[n]) == 1}
        constants.pop("", None)
        for found in _IMPORT.finditer(self.text):
            if found[2].startswith((".", "@/", "~/")) or found[2].endswith(".glsl"):
                constants[found[1]] = [Piece(found.start(), f'\n#include "{found[2]}"\n')]
        return constants

    def _filled(self, pieces: list[Piece], depth: int = 0) -> Iterator[Piece]:
        for piece in pieces:
            if not piece.is_hole:
                yield piece
            elif chunk := CHUNK.fullmatch(piece.text):
                yield Piece(piece.offset, f"\n#include <{chunk[1] or chunk[2]}>\n")
            elif (value := self._value_of(piece.text)) and depth < _MAX_NESTING:
                is_word = len(value) == 1 and "\n" not in value[0].text
                inner = self._filled(value, depth + 1)
                yield from (
                    each._replace(offset=piece.offset) if is_word else each for each in inner
                )
            else:
                yield Piece(piece.offset, f"{HOLE}{' '.join(piece.text.split())}{HOLE}")

    def _value_of(self, expression: str) -> list[Piece] | None:
        value = self._constants.get(_OWNER.sub("", constant_in(expression)))
        if value and re.fullmatch(r"-?\d+\.?\d*", value[0].text):
            return [value[0]._replace(text=spelled(value[0].text, expression)), *value[1:]]
        return value

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def laid_out(self, string: String) -> tuple[str, tuple[int, ...]]:
        """A string's value, with each part moved to its place in the host where that is safe."""
        lines, numbers = [""], [bisect_right(self._line_starts, string.start)]
        for _, piece in zip(range(_MAX_PIECES), self._filled(string.pieces), strict=False):
            is_verbatim = self.text.startswith(piece.text, piece.offset)
            offset = piece.offset
            for index, part in enumerate(piece.text.split("\n")):
                number = bisect_right(self._line_starts, offset)
                last = lines[-1]
                if index or (part and number != numbers[-1] and _may_break(last, part)):
                    lines.append("")
                    numbers.append(number)
                column = offset - self._line_starts[number - 1]
                if part and not lines[-1].strip():
                    numbers[-1] = number
                    lines[-1] = " " * column if column < _MAX_PADDING else ""
                lines[-1] += part
                offset += len(part) + 1 if is_verbatim else 0
        return "\n".join(lines), tuple(numbers)


def _may_break(line: str, rest: str) -> bool:
    """Whether a newline can go between two parts of a line of GLSL and change nothing."""
    is_open = "#" in line or "//" in line
    return bool(line.strip()) and not is_open and (line[-1] in " \t;{})," or rest[0] in " \t")
