"""Which of the macros that a text tests are its host's to define, and the values worth trying."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

from .diagrams import Choice
from .if_arithmetic import number_of
from .sides import Directive, Side, Sides, Words
from .sniffing import count_mains
from .stages import stage_of_macro
from .tokens import DIRECTIVE, identifiers

# For the size of an array. It is enough for the four bones of a vertex.
USUAL_COUNT = "4"
_MAX_VALUES = 64
_ARRAY_SIZE = re.compile(r"\b(?!return\b|else\b)\w+[ \t]+\w+[ \t]*\[([^\[\]\n]*)\]")


def is_driver_macro(name: str) -> bool:
    return name.startswith(("GL_", "__"))


class HostMacros:
    """The macros in the tests of some texts, sorted by who defines them."""

    def __init__(self, texts: Sequence[Sides]) -> None:
        self._defines: dict[str, list[Directive]] = defaultdict(list)
        self._reset: set[str] = set()  # an #undef comes first, so it may have been defined before
        for directive in (each for text in texts for each in text.directives):
            if directive.name == "define":
                self._defines[directive.subject].append(directive)
            elif directive.name == "undef" and directive.subject not in self._defines:
                self._reset.add(directive.subject)
        self._numbers: dict[str, set[int]] = defaultdict(set)
        self.tested: set[str] = set()  # directly, or through the body of another macro
        for test in dict.fromkeys(side.test for text in texts for side in text.all):
            self._note(test)
        code = "\n".join(line.code for text in texts for line in text.lines)
        self.sizes = identifiers(" ".join(_ARRAY_SIZE.findall(code)))
        self.stage_switches = set(filter(stage_of_macro, self.tested))
        self.stage_switches.update(*map(_round_other_mains, texts))

    def choices(self, name: str) -> list[Choice]:
        """What a host may make of a macro, the likeliest first. Only None if it has no say."""
        if is_driver_macro(name) or name in self.stage_switches or self._is_derived(name):
            return [None]
        numbers = self._numbers.get(name, set())
        near = {number + step for number in numbers for step in (-1, 0, 1)}
        # Each value that a test names comes before its neighbours, should there be too many.
        values = [*sorted(numbers), *sorted(near - numbers)][:_MAX_VALUES]
        ordered = sorted(values, key=lambda number: (number <= 0, abs(number)))
        first = USUAL_COUNT if name in self.sizes else "1"
        return list(dict.fromkeys([None, first, "1", *map(str, ordered), USUAL_COUNT]))

    def _is_derived(self, name: str) -> bool:
        defines = self._defines.get(name, [])
        return name not in self._reset and not all(map(_is_default, defines))

    def _note(self, test: Words) -> None:
        words = self._with_bodies(test)
        self.tested.update(filter(str.isidentifier, words))
        numbers = {0} | {number for word in words if (number := number_of(word)) is not None}
        if words & {"<<", ">>"}:
            numbers |= {1 << number for number in numbers if number < 31}
        if "&" in words:
            numbers.add(reduce(or_, numbers))
        if "-" in words:
            numbers |= {-number for number in numbers}
        valued = re.sub(r"\bdefined (\( )?\w+", "", " ".join(test)).split()
        for name in filter(str.isidentifier, self._with_bodies(valued)):
            self._numbers[name] |= numbers
            if "&" in words:
                self._numbers[name].add(reduce(or_, self._numbers[name]))

    def _with_bodies(self, words: Iterable[str]) -> set[str]:
        found, waiting = set(), list(words)
        while waiting:
            word = waiting.pop()
            if word not in found:
                found.add(word)
                macros = (each.macro for each in self._defines.get(word, ()) if each.macro)
                waiting += [own for macro in macros for own in macro.body]
        return found


def defines_what_it_tests(side: Side) -> bool:
    """Whether a side is an include guard, or gives a macro its default."""
    directives = filter(None, (DIRECTIVE.match(line.code) for line in side.lines))
    names = (re.split(r"\W", found[2])[0] for found in directives if found[1] == "define")
    return "!" in side.test and any(name in side.test for name in names)


def _is_default(define: Directive) -> bool:
    """Whether it gives a value where the host has given none. An include guard holds code too."""
    side = define.side
    if not side or define.subject not in side.tested or not (define.macro and define.macro.body):
        return False
    return all(DIRECTIVE.match(line.code) for line in side.lines)


def _round_other_mains(text: Sides) -> set[str]:
    """The macros that select the main() of another stage, whatever they are called."""
    mains = [side for side in text.all if count_mains("\n".join(line.code for line in side.lines))]
    writers = {
        side
        for line, holder in zip(text.lines, text.holders, strict=True)
        if holder and "gl_Position" in line.code
        for side in holder.enclosing
    }
    if writers.isdisjoint(mains):
        return set()
    tested = (word for side in mains if side not in writers for word in side.tested)
    return set(filter(str.isidentifier, tested)) - {"defined"}
