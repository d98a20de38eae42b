"""Values that leave the shader ready to address or fill a texture."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...bounds.algebra import append, norm, normalize
from ...bounds.bounded import Bounded, stack
from ...bounds.branches import where
from ...bounds.precision import DIVIDE
from ...model.quantities import Quantity
from ..expected import Expected
from ..world import World
from .formula import Assembly, Formula
from .normals import normal_answers
from .points import vertex_in

# What each of x, y and z is scaled by, and the share of w that is added: no bias, the usual one,
# that for a depth which is already from 0 to 1, and the last two for a map whose y points down.
_BIASES = (
    ((1, 1, 1), (0, 0, 0)),
    ((0.5, 0.5, 0.5), (0.5, 0.5, 0.5)),
    ((0.5, 0.5, 1), (0.5, 0.5, 0)),
    ((0.5, -0.5, 1), (0.5, 0.5, 0)),
    ((0.5, -0.5, 0.5), (0.5, 0.5, 0.5)),
)


def _shadow_coordinate(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    clip = vertex_in(world, claim.space)
    for scales, shifts in _BIASES:
        bias = np.diag([*scales, 1.0])
        bias[:3, 3] = shifts
        point = clip.lift(bias) @ clip
        if size == 4:
            yield Expected(point)
        divided = point.xyz / point.w
        yield Expected(append(divided, point.lift(1).rounded(DIVIDE))[:size])


def _unit_normals(world: World, claim: Quantity) -> Iterator[Bounded]:
    """Each answer for `unit normal`, with its bounds on the angle and the length in its radius."""
    for answer in normal_answers(world, Quantity("normal", claim.space, "unit"), 3):
        assert answer.length is not None
        length = norm(answer.value.mid)
        unit, turn = answer.value.mid / length, norm(answer.value.rad) / length + answer.angle
        rad = turn + np.abs(unit) * (turn + answer.length)
        yield Bounded(unit, np.where(turn < 0.5, rad, np.inf), world.precision)


def _halved(unit: Bounded, size: int) -> Iterator[Expected]:
    yield Expected((unit * 0.5 + 0.5)[:size], scale=1)


def _octahedral(unit: Bounded, size: int) -> Iterator[Expected]:
    """The normal on the octahedron |x| + |y| + |z| = 1, whose lower half is folded outwards."""
    x, y, z = unit / (abs(unit.x) + abs(unit.y) + abs(unit.z))
    folded = (where(a < 0, abs(b) - 1, 1 - abs(b)) for a, b in ((x, y), (y, x)))
    square = where(z < 0, stack(list(folded)), stack([x, y]))
    yield Expected(square, scale=1)
    yield Expected(square * 0.5 + 0.5, scale=1)


_ENCODINGS = {"encoded normal": _halved, "octahedral normal": _octahedral}


def _encoded(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    encode = _ENCODINGS[claim.kind]
    for unit in _unit_normals(world, claim):
        yield from encode(unit, size)


def _assemblies(claim: Quantity, given: Mapping[str, Quantity], size: int) -> Iterator[Assembly]:
    encode = _ENCODINGS[claim.kind]
    if "normal" in given:
        yield Assembly(claim.space, ("normal",), lambda _, normal: encode(normalize(normal), size))


FORMULAS = {
    "shadow coordinate": Formula(_shadow_coordinate, linear=True),
    **{name: Formula(_encoded, assemblies=_assemblies) for name in _ENCODINGS},
}
