"""Tokens, respelled as the text that the grammar parses without ambiguity.

The grammar extends C's. It takes `(a) - b` for a cast and many GLSL names for C's keywords, and it
lacks precision statements, array types and some orders of qualifiers. So it gets a skeleton, in
which every name is `x`, and what it lacks is set aside. Each token fills one cell of a fixed
width, which maps any node straight back to its tokens.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .tokens import Token

CELL = 10
PRECISIONS = ("lowp", "mediump", "highp")
_STORAGE = {"uniform", "buffer", "in", "out"}
_QUALIFIERS = {*_STORAGE, *PRECISIONS, "const", "inout", "attribute", "varying", "shared"}
_QUALIFIERS |= {"flat", "smooth", "noperspective", "centroid", "sample", "patch", "invariant"}
_QUALIFIERS |= {"precise", "coherent", "volatile", "restrict", "readonly", "writeonly"}
_BEFORE_CONDITION = {"if", "for", "while", "switch"}
_KEYWORDS = _BEFORE_CONDITION | {"else", "do", "case", "default", "return", "break", "continue"}
_KEYWORDS |= {"struct"}


@dataclass
class Prefix:
    """What was set aside from round the name of a type."""

    qualifiers: set[str] = field(default_factory=set)
    layout: list[str] = field(default_factory=list)
    sizes: list[range] = field(default_factory=list)  # the tokens of each, as in float[3]
    default_precision: str = ""
    is_block: bool = False


class Skeleton:
    """The text for the grammar, and what was set aside, by the index of the token that it is on."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self.prefixes: dict[int, Prefix] = {}
        self.default_precisions: set[str] = set()
        self._words = [*(token.text for token in tokens), ";", ";", ";"]
        self._is_name = [*(t.is_name and t.text not in _KEYWORDS for t in tokens), *[False] * 3]
        self._cells = [""] * len(tokens)
        self._precisions = [""]  # the default for float in each open scope
        index = 0
        while index < len(tokens):
            index = self._spell(index)
        self.text = "".join(cell.ljust(CELL) for cell in self._cells).encode()

    def _spell(self, index: int) -> int:
        """Fill the cells from `index` on, and give the next index to look at."""
        word, after = self._words[index : index + 2]
        if word == "precision" and after in PRECISIONS:
            if self._words[index + 2] == "float":
                self._precisions[-1] = after
                self.default_precisions.add(after)
            return index + 4
        if word == after == "[":  # a hint such as [[unroll]]
            return self._closing(index) + 1
        if self._is_name[index] or word == "struct":
            return self._spell_name(index)
        if word == "{":
            self._precisions.append(self._precisions[-1])
        elif word == "}" and self._precisions[1:]:
            self._precisions.pop()
        self._cells[index] = self._spelling(index)
        return index + 1

    def _spelling(self, index: int) -> str:
        word, before = self._words[index], self._words[index - 1]
        if word == "(" and not (self._is_name[index - 1] or before in {"]", *_BEFORE_CONDITION}):
            return "x("  # as a call, a group cannot be taken for a cast
        if word[0].isdigit() or (word[0] == "." and word[1:]):
            return "1"
        return "||" if word == "^^" else word if word.isascii() else "@"

    def _spell_name(self, index: int) -> int:
        prefix = Prefix(default_precision=self._precisions[-1])
        while (after := self._skip_qualifier(index, prefix)) != index:
            index = after
        is_struct = self._words[index] == "struct"
        # In `out struct { ... } v;` the word before the brace is no block's name.
        opens_block = self._words[index + 1] == "{" and not is_struct
        prefix.is_block = opens_block and bool(prefix.qualifiers & _STORAGE)
        self._cells[index] = "struct x" if prefix.is_block else "struct" if is_struct else "x"
        self.prefixes[index] = prefix
        sizes, after = [], index + 1
        while self._words[after] == "[":
            sizes.append(range(after + 1, self._closing(after)))
            after = sizes[-1].stop + 1
        # No name or argument list can follow a subscript, so these brackets belong to a type.
        if sizes and (self._is_name[after] or self._words[after] == "("):
            prefix.sizes = sizes
            return after
        return index + 1

    def _skip_qualifier(self, index: int, prefix: Prefix) -> int:
        """In older versions most qualifiers are free as names, so a name must follow one."""
        word, after = self._words[index], index + 1
        if word == "layout" and self._words[after] == "(":
            after = self._closing(after) + 1
        elif word not in _QUALIFIERS:
            return index
        if not self._is_name[after] and self._words[after] != "struct":
            return index
        prefix.qualifiers.add(word)
        prefix.layout += [w for w in self._words[index + 2 : after - 1] if w not in ",="]
        return after

    def _closing(self, opening: int) -> int:
        depth = 0
        for index in range(opening, len(self._cells)):
            depth += (self._words[index] in "([") - (self._words[index] in ")]")
            if not depth or self._words[index] == ";":
                return index
        return len(self._cells)
