"""The sides of every #if in a text, and the directives that stand on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .tokens import DIRECTIVE, Line, logical_lines, words_of

Words = tuple[str, ...]
# The #if, and which of its sides. A file that is included twice gives the same key twice.
SideKey = tuple[Line, int]


@dataclass(eq=False)
class Side:
    """One side of an #if. Where no #else is written, an empty one stands in for it."""

    key: SideKey
    line: Line  # the directive that opens it
    test: Words  # as an #if would spell it; none for an #else
    parent: "Side | None"
    siblings: "list[Side]"  # all the sides of its #if, with itself
    start: int | None  # the row after its directive, if it is written
    lines: list[Line] = field(default_factory=list)  # not blank, and not of an #if inside it

    @property
    def enclosing(self) -> "Iterator[Side]":
        """Itself, and then each side that holds it."""
        side: Side | None = self
        while side:
            yield side
            side = side.parent

    @property
    def tested(self) -> set[str]:
        """The words of the tests that decide between it and its siblings."""
        return {word for side in self.siblings[: self.key[1] + 1] for word in side.test}


class Macro(NamedTuple):
    """What a #define says."""

    body: Words
    parameters: Words | None = None


class Directive(NamedTuple):
    """A #define, an #undef or an #error; or, with the name "side", the opening of its side."""

    name: str
    side: Side | None
    subject: str = ""  # the first word after its name
    macro: Macro | None = None


class Sides:
    """One text, read for its conditionals. Those that do not balance are left to the compiler."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines = lines
        self.all: list[Side] = []
        self.directives: list[Directive] = []
        self.holders: list[Side | None] = []  # the innermost side of each line
        self._open: Side | None = None
        for group in logical_lines(lines):
            self.holders += [self._open] * len(group)
            self._read(group)

    def kept(self, kept_lines: Sequence[Line]) -> set[SideKey]:
        """The sides that a driver took, given the very lines that it kept of this text."""
        kept = set(map(id, kept_lines))
        rows = {row for row, line in enumerate(self.lines) if id(line) in kept}
        taken: set[Side] = set()
        for side in self.all:
            is_reached = side.parent is None or side.parent in taken
            is_default = side.start is None and is_reached and taken.isdisjoint(side.siblings)
            if is_default or side.start in rows:
                taken.add(side)
        return {side.key for side in taken}

    def _read(self, group: list[Line]) -> None:
        line, current = group[0], self._open
        found = DIRECTIVE.match(" ".join(each.code.removesuffix("\\") for each in group))
        name, rest = found.groups() if found else ("", "")
        words = words_of(rest)
        if name in ("if", "ifdef", "ifndef"):
            prefix = {"if": (), "ifdef": ("defined",), "ifndef": ("!", "defined")}[name]
            self._add(Side((line, 0), line, prefix + words, current, [], len(self.holders)))
        elif name in ("elif", "else") and current:
            self._add_after(current, line, words if name == "elif" else (), len(self.holders))
        elif name == "endif" and current:
            if current.test:
                self._add_after(current, current.key[0], (), None)
            self._open = current.parent
        elif current:
            current.lines += [each for each in group if each.code.strip()]
        if name == "error" or (name in ("define", "undef") and words):
            macro = _macro(rest, words) if name == "define" else None
            self.directives.append(Directive(name, current, "".join(words[:1]), macro))

    def _add_after(self, last: Side, line: Line, test: Words, start: int | None) -> None:
        key = (last.key[0], len(last.siblings))
        self._add(Side(key, line, test, last.parent, last.siblings, start))

    def _add(self, side: Side) -> None:
        side.siblings.append(side)
        self.all.append(side)
        self.directives.append(Directive("side", side))
        self._open = side


def _macro(text: str, words: Words) -> Macro:
    if text.startswith(f"{words[0]}(") and ")" in words:
        end = words.index(")")
        return Macro(words[end + 1 :], words[2:end:2])
    return Macro(words[1:])
