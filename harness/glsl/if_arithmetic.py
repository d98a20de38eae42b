"""The value of an #if's test, for every combination of macros at once."""

import operator
import re
from collections.abc import Callable, Mapping

from .diagrams import Diagram, Diagrams, values_of
from .sides import Macro, Words

# From the loosest to the tightest. What a compiler would refuse, such as 1 / 0, gives 0.
_LEVELS: list[dict[str, Callable[[int, int], int]]] = [
    {"||": lambda a, b: bool(a or b)},
    {"&&": lambda a, b: bool(a and b)},
    {"|": operator.or_},
    {"^": operator.xor},
    {"&": operator.and_},
    {"==": operator.eq, "!=": operator.ne},
    {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    {"<<": lambda a, b: a << (b & 63), ">>": lambda a, b: a >> (b & 63)},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": lambda a, b: b and int(a / b), "%": lambda a, b: b and a % b},
]
_BINARY = {sign: (level, f) for level, signs in enumerate(_LEVELS) for sign, f in signs.items()}
_UNARY: dict[str, Callable[[int], int]] = {
    "!": lambda a: int(not a),
    "~": operator.invert,
    "-": operator.neg,
    "+": operator.pos,
}


def number_of(word: str) -> int | None:
    found = re.fullmatch(r"(?:(0[xX][\da-fA-F]{1,16})|(0[0-7]{0,22})|([1-9]\d{0,19}))[uU]?", word)
    if not found or not found.lastindex:
        return None
    return int(found[found.lastindex], (16, 8, 10)[found.lastindex - 1])


class Expression:
    """Reads one test, or one macro's body. A body is taken as if it stood in parentheses."""

    def __init__(
        self,
        words: Words,
        diagrams: Diagrams,
        definition: Callable[[str], Diagram],
        bound: Mapping[str, Diagram] | None = None,
    ) -> None:
        self.diagrams, self.definition = diagrams, definition
        self.bound = bound or {}  # parameters, and the macros that are being expanded
        self.left = list(words[::-1])

    def value(self, loosest: int = 0) -> Diagram:
        result = self._operand()
        while self.left and self.left[-1] in _BINARY and _BINARY[self.left[-1]][0] >= loosest:
            level, function = _BINARY[self.left.pop()]
            result = self.diagrams.apply(_in_64_bits, function, result, self.value(level + 1))
        return result

    def _operand(self) -> Diagram:
        self.diagrams.count(1)
        word = self.left.pop() if self.left else "0"
        if word in _UNARY:
            return self.diagrams.apply(_UNARY[word], self._operand())
        if word == "(":
            inner = self.value()
            self._takes(")")
            return inner
        if word == "defined":
            is_enclosed = self._takes("(")
            macro = self.definition(self.left.pop()) if self.left else None
            if is_enclosed:
                self._takes(")")
            return self.diagrams.apply(lambda own: int(own is not None), macro)
        if word in self.bound:
            return self.bound[word]
        return self._expanded(word) if word.isidentifier() else number_of(word) or 0

    def _expanded(self, name: str) -> Diagram:
        arguments = []
        if self._takes("("):
            arguments.append(self.value())
            while self._takes(","):
                arguments.append(self.value())
            self._takes(")")
        definition = self.definition(name)
        values: dict[Macro | None, Diagram] = {None: 0}
        for macro in filter(None, values_of(definition)):
            given = dict(zip(macro.parameters or (), arguments, strict=False))
            bound = {**self.bound, name: 0, **given}
            values[macro] = Expression(macro.body, self.diagrams, self.definition, bound).value()
        places = {macro: place for place, macro in enumerate(values)}
        return self.diagrams.apply(
            lambda macro, *each: each[places[macro]], definition, *values.values()
        )

    def _takes(self, word: str) -> bool:
        is_next = self.left[-1:] == [word]
        if is_next:
            self.left.pop()
        return is_next


def _in_64_bits(function: Callable[[int, int], int], a: int, b: int) -> int:
    return (int(function(a, b)) + 2**63) % 2**64 - 2**63
