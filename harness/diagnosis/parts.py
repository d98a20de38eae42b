"""Outputs that are made from several carried vectors, any one of which can be the wrong one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

from ..bounds.algebra import append, cross, norm, normalize
from ..bounds.bounded import Bounded, stack
from ..model.quantities import Quantity
from ..reference.formulas import Expected
from ..reference.world import World
from .stand_ins import Answers, Suspect, unchanged

# The spaces in which a shader may bring the parts of a scalar together.
_MEETINGS = ("world", "view", "object")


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
    kind, space = s.claim.kind, s.claim.space
    given = {"eye": Quantity("eye", "view"), **s.given}

    def parts(space: str, *names: str) -> list[Suspect]:
        claims = [{"light": "direction", "eye": "position"}.get(name, name) for name in names]
        return [
            replace(s, claim=Quantity(c, space), size=3 + (c == "plane"), given={n: given[n]})
            for n, c in zip(names, claims, strict=True)
        ]

    if "clip" in (space, s.source):
        return
    if kind == "diffuse":
        yield from (Form(parts(meet, "normal", "light"), _cosine) for meet in _MEETINGS)
    elif kind == "facing":
        names = ("plane", "eye") if "plane" in given else ("normal", "position", "eye")
        yield from (Form(parts(meet, *names), _side) for meet in _MEETINGS)
    elif kind == "plane" and "plane" not in given:
        yield Form(parts(space, "normal", "position"), _plane)
    elif kind == "tangent" and {"normal", "tangent"} <= given.keys():
        yield Form(parts(space, "normal", "tangent"), _upright)
    elif kind == "bitangent" and {"normal", "tangent"} <= given.keys():
        for to in (space, s.source):  # with the mirror's sign, and without
            yield Form(parts(space, "normal", "tangent"), partial(_crossed, s.source, to))


def _value(part: Expected) -> Bounded:
    return part.value.with_rad(part.value.rad + part.angle * norm(part.value.mid)).settled()


def _cosine(world: World, normal: Bounded, light: Bounded) -> Iterator[Expected]:
    for way in (light, normalize(light)):
        yield Expected(stack([normalize(normal) @ way]), scale=1)


def _side(world: World, *values: Bounded) -> Iterator[Expected]:
    first, *point, eye = values
    yield Expected(stack([first @ (eye - point[0] if point else append(eye, 1))]), "sign")


def _plane(world: World, normal: Bounded, point: Bounded) -> Iterator[Expected]:
    yield _pointing(append(normal, -(normal @ point)))


def _upright(world: World, normal: Bounded, tangent: Bounded) -> Iterator[Expected]:
    """Gram-Schmidt."""
    normal, tangent = normalize(normal), normalize(tangent)
    yield _pointing(tangent - (tangent @ normal) * normal)


def _crossed(source: str, target: str, world: World, *frame: Bounded) -> Iterator[Expected]:
    side = world.handedness * world.orientation(source, target)
    yield _pointing(cross(*map(normalize, frame)).signed(side))


def _pointing(value: Bounded) -> Expected:
    return Expected(value, "direction", angle=value.precision.error(3))
