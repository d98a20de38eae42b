"""Choosing the combinations of defines that visit every side of every #if in a program.

Each defines as few macros as its side needs. Those that were never meant to meet are then not
put together, one side's mistake cannot hide another's, and a finding has few options to show.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from ..glsl.diagrams import Combination, Diagram, macros_in
from ..glsl.host_macros import defines_what_it_tests
from ..glsl.reach import Reach
from ..glsl.sides import Side, SideKey
from .axes import Axes, Exclusion
from .refusals import Refusal, remedies

MAX_COMBINATIONS = 100
MAX_TRIES_FOR_A_SIDE = 40
MAX_TRIES = 2_000


class Compiled(NamedTuple):
    """What a driver made of one combination, in all the stages."""

    text: Hashable  # the same for combinations that keep the same code
    sides: set[SideKey]


class Blocked(NamedTuple):
    """A side with which nothing compiled, and the try that got furthest."""

    side: Side
    refusal: Refusal
    is_exhausted: bool  # no remedy was left untried


@dataclass
class Tour:
    """The combinations to check, and what became of each side that is written out."""

    combinations: list[Combination] = field(default_factory=list)
    blocked: list[Blocked] = field(default_factory=list)
    plain: Refusal | None = None  # of the first try, which defines no more than it must
    refused: list[Refusal] = field(default_factory=list)  # values of axes
    visited: list[Side] = field(default_factory=list)
    missed: dict[str, list[Side]] = field(default_factory=dict)  # by the reason


@dataclass
class _Stop:
    """A combination that compiles, with the sides and the values of axes that it stands for."""

    combination: Combination
    covers: set[Hashable]


class Planner:
    """Plans one program's tour. `reach` holds a source for each stage."""

    def __init__(
        self,
        reach: Reach,
        compile_with: Callable[[Combination], Compiled | Refusal],
        axes: Axes,
        exclusions: Sequence[Exclusion],
        given: Mapping[str, str],
    ) -> None:
        self.reach, self.diagrams, self.axes = reach, reach.diagrams, axes
        self._compile_with = compile_with
        self._outcomes: dict[frozenset[tuple[str, str]], Compiled | Refusal] = {}
        self._stops: dict[Hashable, _Stop] = {}  # by their text
        self._covered: set[Hashable] = set()
        self._usual: Combination = {n: v[0] for n, v in axes.items() if v[0] is not None}
        self._permitted = self.diagrams.without(1, reach.forbidden)
        for exclusion in exclusions:
            excluded = self._matching(exclusion, given)
            self._permitted = self.diagrams.without(self._permitted, excluded)
        self._open = self._permitted  # and not through a side that is blocked

    def tour(self) -> Tour:
        """It has no combinations if not even one compiles."""
        tour = Tour()
        self._search(1, None)
        if not self._stops:
            return tour
        plain = next(iter(self._outcomes.values()))
        if isinstance(plain, Refusal) and not plain.is_in_a_directive:
            tour.plain = plain
        # What it took to compile at all is kept. What an #error asks for, each search finds anew.
        asked_for = set(macros_in(self._permitted)) - self.axes.keys()
        first = next(iter(self._stops.values())).combination
        self._usual = {name: text for name, text in first.items() if name not in asked_for}
        goals = self._goals()
        for side, condition in goals:
            if side.key in self._covered or len(self._outcomes) >= MAX_TRIES:
                continue
            failure = self._search(condition, side.key)
            if failure and side.start is not None:
                tour.blocked.append(Blocked(side, *failure))
                self._open = self.diagrams.without(self._open, condition)
        tour.refused = list(self._visit_axes())
        stops = self._merged(_needed(list(self._stops.values())))[:MAX_COMBINATIONS]
        tour.combinations = [stop.combination for stop in stops]
        # A later search may have come upon a side that its own had missed.
        tour.blocked = [each for each in tour.blocked if each.side.key not in self._covered]
        covered = set().union(*(stop.covers for stop in stops))
        for side, condition in goals:
            if side.key in covered and side.start is not None:
                tour.visited.append(side)
            elif side.start is not None and (reason := self._why_missed(side, condition)):
                tour.missed.setdefault(reason, []).append(side)
        return tour

    def _visit_axes(self) -> Iterator[Refusal]:
        """Try each value that no side has called for, and give the refusals."""
        for name, choices in self.axes.items():
            for choice in choices:
                goal = self.diagrams.equals(self.diagrams.macro(name), choice)
                if (name, choice) not in self._covered and (failure := self._search(goal, None)):
                    yield failure[0]

    def _goals(self) -> list[tuple[Side, Diagram]]:
        """Each side once. To pass a default by is no goal, since it would take `-D PI=1`."""
        goals: dict[SideKey, tuple[Side, Diagram]] = {}
        for side in self.reach.sides:
            if side.start is None and defines_what_it_tests(side.siblings[0]):
                continue
            earlier = goals.get(side.key, (side, 0))[1]
            goals[side.key] = side, self.diagrams.either(earlier, self.reach.conditions[side])
        return list(goals.values())

    def _search(self, goal: Diagram, key: SideKey | None) -> tuple[Refusal, bool] | None:
        """Look for a combination that compiles. If all are refused, give the furthest refusal."""
        diagrams = self.diagrams
        diagrams.steps = 0
        waiting: list[tuple[Diagram, Refusal | None]] = [(diagrams.both(goal, self._open), None)]
        furthest: Refusal | None = None
        for _ in range(MAX_TRIES_FOR_A_SIDE):
            if not waiting:
                break
            condition, before = waiting.pop()
            combination = diagrams.nearest(condition, self._usual)
            if combination is None:
                return None
            outcome = self._outcome(combination)
            if isinstance(outcome, Compiled):
                if key is None or key in outcome.sides:
                    self._keep(combination, outcome)
                    return None
                # The project has supplied a macro, or a test is beyond the solver.
                further = [self._unlike(condition, combination)]
            elif before is None or outcome.is_beyond(before):
                # One line may lack several names. Otherwise the first try has the fewest defines.
                is_level = furthest and furthest.lacked and outcome.progress == furthest.progress
                if furthest is None or outcome.progress > furthest.progress or is_level:
                    furthest = outcome
                before = outcome
                further = list(remedies(outcome, self.reach, condition))
            else:
                continue
            waiting += [(each, before) for each in reversed(further) if each]
        return (furthest, not waiting) if furthest else None

    def _outcome(self, combination: Combination) -> Compiled | Refusal:
        key = frozenset(combination.items())
        if key not in self._outcomes:
            self._outcomes[key] = self._compile_with(combination)
        return self._outcomes[key]

    def _keep(self, combination: Combination, compiled: Compiled) -> None:
        stop = self._stops.setdefault(compiled.text, _Stop(combination, set()))
        stop.covers |= self._covered_by(combination, compiled)
        self._covered |= stop.covers

    def _covered_by(self, combination: Combination, compiled: Compiled) -> set[Hashable]:
        values = [(name, combination.get(name)) for name in self.axes]
        return set[Hashable]().union(compiled.sides, values)

    def _unlike(self, condition: Diagram, combination: Combination) -> Diagram:
        diagrams = self.diagrams
        same: Diagram = 1
        for name in macros_in(condition):
            same = diagrams.both(same, diagrams.equals(diagrams.macro(name), combination.get(name)))
        return diagrams.without(condition, same)

    def _matching(self, exclusion: Exclusion, given: Mapping[str, str]) -> Diagram:
        diagrams = self.diagrams
        matches: Diagram = 1
        for name, wanted in exclusion.items():
            choice = diagrams.macro(name) if name in diagrams.choices else None
            own = diagrams.apply(_is_as_wanted, given.get(name, choice), wanted)
            matches = diagrams.both(matches, own)
        return matches

    def _merged(self, stops: list[_Stop]) -> list[_Stop]:
        """Beyond the limit, combinations are joined, the smallest first."""
        while len(stops) > MAX_COMBINATIONS and (found := next(self._unions(stops[1:]), None)):
            stops = [stop for stop in stops if stop not in found[:2]] + [found[2]]
        return stops

    def _unions(self, stops: list[_Stop]) -> Iterator[tuple[_Stop, _Stop, _Stop]]:
        for a, b in combinations(sorted(stops, key=lambda stop: len(stop.combination)), 2):
            changes = {n: v for n, v in b.combination.items() if v != self._usual.get(n)}
            union = {**a.combination, **changes}
            if len(self._outcomes) >= MAX_TRIES:
                return
            if not self.diagrams.value(self._open, union):
                continue
            outcome = self._outcome(union)
            if isinstance(outcome, Compiled):
                covers = self._covered_by(union, outcome)
                if covers >= (a.covers | b.covers) - next(iter(self._stops.values())).covers:
                    yield a, b, _Stop(union, covers)

    def _why_missed(self, side: Side, condition: Diagram) -> str:
        """Nothing, for a side that is not meant to be compiled in these stages."""
        self.diagrams.steps = 0
        if not condition:
            switches = self.reach.macros.stage_switches
            is_of_a_stage = any(each.tested & switches for each in side.enclosing)
            return "" if is_of_a_stage else "no define reaches"
        if not self.diagrams.without(condition, self.reach.forbidden):
            return ""
        if not self.diagrams.both(condition, self._permitted):
            return "the configuration excludes"
        if not self.diagrams.both(condition, self._open):
            return "nothing compiles with"
        if side.key in self._covered:
            return f"the limit of {MAX_COMBINATIONS} combinations leaves out"
        if len(self._outcomes) >= MAX_TRIES:
            return f"the limit of {MAX_TRIES:,} tries leaves out"
        return "no define reaches"


def _is_as_wanted(choice: str | None, wanted: str | bool) -> int:
    return int((choice is not None) == wanted if isinstance(wanted, bool) else choice == wanted)


def _needed(stops: list[_Stop]) -> list[_Stop]:
    """The first, and those that cover something which the others do not."""
    for stop in stops[1:]:
        others = [each for each in stops if each is not stop]
        if stop.covers <= set().union(*(each.covers for each in others)):
            stops = others
    return stops
