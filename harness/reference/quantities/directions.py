"""Directions, which the matrix itself transforms: tangents, bitangents and the way to a light."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from ...base.arrays import Array
from ...bounds.algebra import cross, norm, normalize
from ...bounds.bounded import Bounded
from ...bounds.precision import NORMALIZE
from ...model.quantities import KINDS, Quantity
from ...model.quantities.kind import FRAME, TANGENT
from ..expected import Expected
from ..world import World
from .formula import Assembly, Formula
from .pointing import any_length, pointing
from .tangent_space import in_frames, sides


def _direction(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    [kind] = KINDS[claim.kind].sources(world.given)
    source = world.given[kind].space
    if claim.space == TANGENT:
        given = world.input(kind)
        vectors = in_frames(world, claim, lambda s: world.direction(given, source, s, False)[:3])
        yield from (pointing(world, claim, size, vector) for vector in vectors)
        return
    value = world.direction(world.input(kind), source, claim.space, claim.length != "exact")
    signs: list[Array | float] = [0]
    if claim.kind == kind == "tangent" and world.scene.setup.handed and size == 4:
        signs = [*sides(world, claim, source, claim.space)]
    for w in signs:
        yield pointing(world, claim, size, value, w=w)
    if kind == "tangent" and (normal := _frame_normal(world, claim)) is not None:
        # Gram-Schmidt: the normal's error then turns the tangent too.
        across = normal.mid / norm(normal.mid)
        along = (value.mid * across).sum(axis=0)
        upright = Bounded(value.mid - along * across, value.rad, world.precision)
        turn = norm(normal.rad) / norm(normal.mid) + world.precision.error(6)
        moved = turn * norm(value.mid) + world.precision.error(2 * NORMALIZE) * np.abs(along)
        for w in signs:
            yield pointing(world, claim, size, upright, moved / norm(upright.mid), w)


def _bitangent(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    any_scale = claim.length != "exact"
    if "bitangent" in world.given:
        given, source = world.input("bitangent"), world.given["bitangent"].space
    else:
        given = cross(world.input("normal"), world.input("tangent")).signed(world.handedness)
        source = world.given["tangent"].space
    yield pointing(world, claim, size, world.direction(given, source, claim.space, any_scale))
    if "tangent" in world.given and (normal := _frame_normal(world, claim)) is not None:
        # Rebuilt from the new normal and tangent, on the side where the transformed one lies.
        tangent = world.direction(world.input("tangent"), source, claim.space, True)
        rebuilt = cross(normalize(normal), normalize(tangent))
        side = world.handedness * world.orientation(source, claim.space)
        yield pointing(world, claim, size, rebuilt.signed(side))


def _frame_normal(world: World, claim: Quantity) -> Bounded | None:
    """The transformed normal, if the shader has one to make its tangent perpendicular to."""
    if "normal" not in world.given or claim.length == "exact":
        return None
    normal, source = world.given_normal()
    if "clip" in (source, claim.space):
        return None
    return world.normal(normal, source, claim.space, True)


def _has_frame(claim: Quantity, given: Mapping[str, Quantity]) -> bool:
    return all(kind in given for kind in FRAME) and "clip" not in (
        claim.space,
        given["tangent"].space,
    )


def _tangent_assemblies(
    claim: Quantity, given: Mapping[str, Quantity], size: int
) -> Iterator[Assembly]:
    def gram_schmidt(world: World, normal: Bounded, tangent: Bounded) -> Iterator[Expected]:
        normal, tangent = normalize(normal), normalize(tangent)
        yield any_length(tangent - (tangent @ normal) * normal)

    if _has_frame(claim, given):
        yield Assembly(claim.space, FRAME, gram_schmidt)


def _bitangent_assemblies(
    claim: Quantity, given: Mapping[str, Quantity], size: int
) -> Iterator[Assembly]:
    def crossed(target: str, world: World, *frame: Bounded) -> Iterator[Expected]:
        side = world.handedness * world.orientation(given["tangent"].space, target)
        yield any_length(cross(*map(normalize, frame)).signed(side))

    if _has_frame(claim, given):
        for target in (claim.space, given["tangent"].space):  # with the mirror's sign, and without
            yield Assembly(claim.space, FRAME, partial(crossed, target))


FORMULAS = {
    "direction": Formula(_direction, linear=True, cheap=True),
    "tangent": Formula(_direction, assemblies=_tangent_assemblies),
    "bitangent": Formula(_bitangent, assemblies=_bitangent_assemblies),
}
