"""Decision diagrams: a value for every combination of some macros, without listing them all."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..base.errors import LimitError

MAX_MACROS = 250
MAX_STEPS = 500_000

Choice = str | None  # a macro's text, or None for not defined
Combination = Mapping[str, str]
# A Fork, or else a plain value, which is the same for every combination. Truth is 1 or 0.
Diagram = Hashable


@dataclass(frozen=True, eq=False)
class Fork:
    """A diagram for each choice of one macro. Equal forks are one object."""

    macro: str
    level: int  # the forks below have higher ones
    children: tuple[Diagram, ...]


class Diagrams:
    """The macros that can vary, and the operations on diagrams over them."""

    def __init__(self) -> None:
        self.choices: dict[str, tuple[Choice, ...]] = {}  # of each macro, the likeliest first
        self.steps = 0
        self._macros: dict[str, Diagram] = {}
        self._forks: dict[tuple[int, tuple[Diagram, ...]], Fork] = {}

    def macro(self, name: str, choices: Sequence[Choice] = ()) -> Diagram:
        """The diagram of a macro's own choice. The first call says what it may be."""
        if name not in self._macros:
            if len(self._macros) == MAX_MACROS:
                raise LimitError(f"it has over {MAX_MACROS} macros to vary")
            self.choices[name] = tuple(choices)
            self._macros[name] = self._fork(name, len(self._macros), tuple(choices))
        return self._macros[name]

    def count(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MAX_STEPS:
            raise LimitError(f"its conditions take over {MAX_STEPS:,} steps to solve")

    def apply(self, function: Callable[..., Hashable], *diagrams: Diagram) -> Diagram:
        """The diagram of a function of several others."""
        done: dict[tuple[Diagram, ...], Diagram] = {}

        def visit(parts: tuple[Diagram, ...]) -> Diagram:
            forks = [part for part in parts if isinstance(part, Fork)]
            if not forks:
                return function(*parts)
            if parts not in done:
                top = min(forks, key=lambda fork: fork.level)
                self.count(len(top.children))
                columns = [
                    part.children
                    if isinstance(part, Fork) and part.level == top.level
                    else (part,) * len(top.children)
                    for part in parts
                ]
                children = [visit(row) for row in zip(*columns, strict=True)]
                done[parts] = self._fork(top.macro, top.level, tuple(children))
            return done[parts]

        return visit(diagrams)

    def both(self, first: Diagram, second: Diagram) -> Diagram:
        return self.apply(lambda a, b: int(bool(a and b)), first, second)

    def either(self, first: Diagram, second: Diagram) -> Diagram:
        return self.apply(lambda a, b: int(bool(a or b)), first, second)

    def without(self, first: Diagram, second: Diagram) -> Diagram:
        return self.apply(lambda a, b: int(bool(a and not b)), first, second)

    def choose(self, condition: Diagram, then: Diagram, otherwise: Diagram) -> Diagram:
        return self.apply(lambda holds, a, b: a if holds else b, condition, then, otherwise)

    def equals(self, diagram: Diagram, value: Hashable) -> Diagram:
        return self.apply(lambda own: int(own == value), diagram)

    def value(self, diagram: Diagram, combination: Combination) -> Hashable:
        while isinstance(diagram, Fork):
            choice = combination.get(diagram.macro)
            diagram = diagram.children[self.choices[diagram.macro].index(choice)]
        return diagram

    def nearest(self, condition: Diagram, usual: Combination) -> Combination | None:
        """The combination that meets a condition and differs least from `usual`, if any does."""
        best: dict[Fork, tuple[float, dict[str, Choice]]] = {}

        def visit(diagram: Diagram) -> tuple[float, dict[str, Choice]]:
            if not isinstance(diagram, Fork):
                return (0 if diagram else float("inf")), {}
            if diagram not in best:
                options = []
                for rank, choice in enumerate(self.choices[diagram.macro]):
                    cost, changes = visit(diagram.children[rank])
                    if choice != usual.get(diagram.macro):
                        cost, changes = cost + 1 + rank / 1000, {diagram.macro: choice, **changes}
                    options.append((cost, changes))
                best[diagram] = min(options, key=lambda option: option[0])
            return best[diagram]

        if not condition:
            return None
        chosen = {**usual, **visit(condition)[1]}
        return {name: text for name in self.choices if (text := chosen.get(name)) is not None}

    def _fork(self, macro: str, level: int, children: tuple[Diagram, ...]) -> Diagram:
        if len(set(children)) == 1:
            return children[0]
        return self._forks.setdefault((level, children), Fork(macro, level, children))


def macros_in(diagram: Diagram) -> list[str]:
    """Those on which it depends."""
    return list(dict.fromkeys(part.macro for part in _parts(diagram) if isinstance(part, Fork)))


def values_of(diagram: Diagram) -> list[Any]:
    return [part for part in _parts(diagram) if not isinstance(part, Fork)]


def _parts(diagram: Diagram) -> list[Diagram]:
    found, seen = [diagram], {diagram}
    for part in found:
        for child in part.children if isinstance(part, Fork) else ():
            if child not in seen:
                seen.add(child)
                found.append(child)
    return found
