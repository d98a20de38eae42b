"""A combination of defines that does not compile, and what another might change to mend that."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ..base.errors import HarnessError
from ..glsl.diagrams import Combination, Diagram
from ..glsl.host_macros import USUAL_COUNT
from ..glsl.outline import declared_names
from ..glsl.reach import Reach
from ..glsl.sides import Side, Sides
from ..glsl.tokens import DIRECTIVE, Line, identifiers

MAX_REMEDIES = 12
_LACKS_A_NAME = re.compile(r"(?i)undeclared|undefined|not defined|no function with|invalid type")


@dataclass(frozen=True)
class Refusal:
    """The error of one stage under one combination."""

    combination: Combination
    stage: int  # its index among the program's sources
    text: Sides
    error: HarnessError

    @property
    def complaint(self) -> str:
        return str(self.error).partition("\n")[0]

    @cached_property
    def rows(self) -> list[int]:
        """Where the compiler stopped. One line of a host file may hold several."""
        place = self.complaint.partition(": ")[0]
        number = place.rpartition(":")[2]
        lines = enumerate(self.text.lines)
        return [row for row, line in lines if str(line.number) == number and line.place == place]

    @property
    def lines(self) -> list[Line]:
        lines = [self.text.lines[row] for row in self.rows]
        return [line for line in lines if not DIRECTIVE.match(line.code)] or lines

    @property
    def cause(self) -> str:
        return self.complaint.partition(": ")[2].removeprefix("error: ")

    @property
    def named(self) -> list[str]:
        """The names that the compiler complains of."""
        found = re.findall(r"""[`'"]([A-Za-z_]\w*)['"(]|macro (\w+)""", self.cause)
        return [quoted or macro for quoted, macro in found]

    @property
    def lacked(self) -> str:
        """The name that the compiler does not know, if that is its complaint."""
        return self.named[0] if self.named and _LACKS_A_NAME.search(self.cause) else ""

    @property
    def is_in_a_directive(self) -> bool:
        return bool(self.lines) and all(DIRECTIVE.match(line.code) for line in self.lines)

    @property
    def is_of_syntax(self) -> bool:
        return "syntax error" in self.cause.lower()

    @property
    def progress(self) -> tuple[int, bool, bool, int]:
        """A compiler preprocesses all of a text, then parses it, and only then checks and links."""
        is_parsed = not self.is_in_a_directive and not self.is_of_syntax
        row = min(self.rows, default=len(self.text.lines))
        return self.stage, not self.is_in_a_directive, is_parsed, row

    def is_beyond(self, other: "Refusal") -> bool:
        return self.progress >= other.progress and self.complaint != other.complaint


def remedies(refusal: Refusal, reach: Reach, condition: Diagram) -> Iterator[Diagram]:
    """Narrower conditions that the refused combination does not meet, the most promising first."""
    diagrams = reach.diagrams
    changes = (c for c in _changes(refusal, reach) if not diagrams.value(c, refusal.combination))
    narrower = dict.fromkeys(diagrams.both(condition, change) for change in changes)
    return islice(filter(None, narrower), MAX_REMEDIES)


def _changes(refusal: Refusal, reach: Reach) -> Iterator[Diagram]:
    diagrams, text = reach.diagrams, refusal.text
    on_line = sorted(identifiers(" ".join(line.code for line in refusal.lines)))
    for name in refusal.named or on_line:
        if name in reach.macros.sizes and name not in declared_names(text.lines):
            diagrams.macro(name, [None, USUAL_COUNT])
        if name in diagrams.choices:
            macro = diagrams.macro(name)
            # OpenGL ES refuses a test of a macro that is not defined, where others take it for 0.
            yield diagrams.equals(macro, "0" if refusal.is_in_a_directive else USUAL_COUNT)
            yield diagrams.without(1, diagrams.equals(macro, refusal.combination.get(name)))
    # A side that mentions a name may declare it, or declare it once too often.
    mentions = [_sides_with(name, text) for name in refusal.named]
    mentions.append([side for row in refusal.rows if (side := text.holders[row])])
    if not refusal.lacked:
        mentions += sorted((_sides_with(name, text) for name in on_line), key=len)
    for side in dict.fromkeys(side for sides in mentions for side in sides):
        yield reach.conditions[side]
        yield diagrams.without(1, reach.conditions[side])


def _sides_with(name: str, text: Sides) -> list[Side]:
    word = re.compile(rf"\b{name}\b")
    return [side for side in text.all if any(word.search(line.code) for line in side.lines)]
