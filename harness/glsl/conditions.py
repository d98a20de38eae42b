"""The #if conditions under which each line of a shader is compiled."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .tokens import DIRECTIVE, Line


class Condition(NamedTuple):
    """One test of the preprocessor, and the outcome that a line needs."""

    test: str  # spelled alike for `#ifdef X`, `#ifndef X` and `#if defined(X)`
    holds: bool

    @property
    def opposite(self) -> "Condition":
        return Condition(self.test, not self.holds)


class Branch(NamedTuple):
    """One side of an #if."""

    opening: Line  # the #if itself, whichever side this is
    conditions: tuple[Condition, ...]  # an #elif needs all earlier tests to have failed


def branches_by_line(lines: Sequence[Line]) -> dict[Line, tuple[Branch, ...]]:
    """For each line, the branches that hold it, outermost first. Include guards do not count."""
    stack: list[Branch] = []
    found: dict[Line, tuple[Branch, ...]] = {}
    for index, line in enumerate(lines):
        directive = DIRECTIVE.match(line.code)
        name, argument = directive.groups() if directive else ("", "")
        if name.startswith("if"):
            is_guard = name == "ifndef" and _is_defined_next(argument, lines[index + 1 : index + 4])
            found[line] = tuple(each for each in stack if each.conditions)
            stack.append(Branch(line, () if is_guard else (_condition(name, argument),)))
            continue
        if name in ("elif", "else") and stack:
            opening, earlier = stack.pop()
            failed = (*earlier[:-1], *(last.opposite for last in earlier[-1:]))
            own = (_condition(name, argument),) if name == "elif" else ()
            stack.append(Branch(opening, failed + own))
        elif name == "endif" and stack:
            stack.pop()
        found[line] = tuple(each for each in stack if each.conditions)
    return found


def conditions_of(branches: Sequence[Branch]) -> frozenset[Condition]:
    return frozenset(condition for branch in branches for condition in branch.conditions)


def _condition(directive: str, argument: str) -> Condition:
    if directive in ("ifdef", "ifndef"):
        return Condition(f"defined {argument.strip()}", directive == "ifdef")
    if single := re.fullmatch(r"(!?)\s*defined[\s(]+(\w+)[\s)]*", argument):
        return Condition(f"defined {single[2]}", not single[1])
    return Condition("".join(argument.split()), True)


def _is_defined_next(macro: str, following: Sequence[Line]) -> bool:
    code = next((line.code for line in following if line.code.strip()), "")
    return code.replace("#", " ").split()[:2] == ["define", macro.strip()]
