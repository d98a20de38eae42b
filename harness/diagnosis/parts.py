"""Outputs that are made from several transformed vectors, any one of which can be the wrong one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from ..bounds.algebra import norm
from ..bounds.bounded import Bounded
from ..model.quantities import Quantity
from ..reference.formulas import Expected
from ..reference.quantities import FORMULAS
from ..reference.world import World
from .stand_ins import Answers, Suspect, unchanged

# What an input is claimed as, once it is transformed, where that is not its own kind.
_CLAIMS = {"light": "direction", "eye": "position"}


class Form(NamedTuple):
    """One way to put an output together."""

    parts: Sequence[Suspect]
    combine: Callable[..., Iterator[Expected]]  # takes the world, and a value for each part

    def given(self, wrong: Mapping[int, Answers]) -> Answers:
        """The output, if the parts with these indices have these values and the rest are right."""
        parts = [wrong.get(index) or part.both(unchanged) for index, part in enumerate(self.parts)]

        def answers(world: World) -> Iterator[Expected]:
            for values in product(*(map(_value, part(world)) for part in parts)):
                yield from self.combine(world, *values)

        return answers


def forms(s: Suspect) -> Iterator[Form]:
    given = {"eye": Quantity("eye", "view"), **s.given}

    def part(name: str, space: str) -> Suspect:
        claim = Quantity(_CLAIMS.get(name, name), space)
        return replace(s, claim=claim, size=3 + (name == "plane"), given={name: given[name]})

    if "clip" not in (s.claim.space, s.source):
        for space, names, combine in FORMULAS[s.claim.kind].assemblies(s.claim, s.given, s.size):
            yield Form([part(name, space) for name in names], combine)


def _value(part: Expected) -> Bounded:
    return part.value.with_rad(part.value.rad + part.angle * norm(part.value.mid)).settled()
