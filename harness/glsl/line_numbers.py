"""The value of `__LINE__`. A driver cannot know it, since it gets the lines in other places."""

import re
from collections.abc import Iterable, Iterator

from .tokens import DIRECTIVE, Line, identifiers, logical_lines

_LINE = re.compile(r"\b__LINE__\b")
_TESTED = re.compile(r"\b((?:defined|ifn?def)[\s(]+)__LINE__\b")
# It is as long as `__LINE__`, so that what follows it keeps its column.
_CURRENT = "HRNSLINE"


class LineNumbers:
    """Numbers the texts of one shader, each from its own first line."""

    def __init__(self) -> None:
        self._users: dict[str, set[str]] = {}  # for each name, the macros that hold it

    def filled_in(self, lines: Iterable[Line]) -> Iterator[Line]:
        """Lazily, since an include on one line may define a macro for the next."""
        number = 0
        for group in logical_lines(lines):
            code = " ".join(line.code for line in group)
            directive = DIRECTIVE.match(code)
            name, rest = directive.groups() if directive else ("", "")
            if name == "define":
                self._learn(rest)
            elif "__LINE__" in self._users and self._numbered_macros() & identifiers(code):
                # A macro gives the line on which it is used.
                yield Line(f"#undef {_CURRENT}", group[0].file, 0)
                yield Line(f"#define {_CURRENT} {number + 1}", group[0].file, 0)
            for line in group:
                number += line.number > 0
                value = _CURRENT if name == "define" else str(number).ljust(len(_CURRENT))
                yield _with_value(line, value) if "__LINE__" in line.code else line
            if name == "line" and (stated := re.match(r"\d{1,9}\b", rest)):
                number = int(stated[0]) - 1

    def _learn(self, definition: str) -> None:
        macro, *words = re.findall(r"\w+", definition) or [""]
        for word in words:
            self._users.setdefault(word, set()).add(macro)

    def _numbered_macros(self) -> set[str]:
        """Those that expand to `__LINE__`, directly or through others."""
        found: set[str] = set()
        waiting = ["__LINE__"]
        while waiting:
            further = self._users.get(waiting.pop(), set()) - found
            found |= further
            waiting += further
        return found


def _with_value(line: Line, value: str) -> Line:
    # Where it is only asked whether the name is defined, any that always is will do.
    code = _TESTED.sub(r"\1__VERSION__", line.code)
    return line._replace(code=_LINE.sub(value, code))
