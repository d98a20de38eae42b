"""Normals and planes, which the inverse transpose transforms."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from ...bounds.algebra import append, cross, envelope
from ...bounds.bounded import Bounded
from ...model.quantities import SPACES, Quantity
from ...model.quantities.kind import METRIC_SPACES
from ..expected import Expected, Linear
from ..world import World
from .formula import Assembly, Formula
from .pointing import any_length, pointing


def normal_answers(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    any_scale, winding = claim.length != "exact", claim.kind == "face normal"
    given, source = world.given_normal()
    if claim.space == "clip":
        yield from _clip_normal(world, claim, given, source)
        return
    value = world.normal(given, source, claim.space, any_scale, winding)
    crossable = "tangent" in world.given and source != "clip" and world.keeps_frames
    if crossable and "bitangent" in world.given:
        value = _or_crossed_tangents(world, claim, value, source, world.input("bitangent"))
    yield pointing(world, claim, size, value)
    if not winding and world.normals.is_singular(source, claim.space):
        yield pointing(world, claim, size, -value)  # a flattened solid has no inside
    if crossable and "bitangent" not in world.given and world.given["tangent"].space == source:
        # With a bitangent of the shader's own making. A float32 frame is not quite orthogonal.
        bitangent = cross(given, world.input("tangent")).settled()
        crossed = _or_crossed_tangents(world, claim, value, source, bitangent)
        yield pointing(world, claim, size, crossed)


def _linear_normal(world: World, claim: Quantity, size: int) -> Linear | None:
    given = world.given.get("normal")
    if not given or claim.kind != "normal" or claim.length == "exact" or "bitangent" in world.given:
        return None
    ends, chain = (given.space, claim.space), world.normals
    if (
        not set(ends) <= set(METRIC_SPACES)
        or chain.is_singular(*ends)
        or chain.is_projective(*ends)
    ):
        return None
    normal = Linear.product(world.comatrix(*ends, 3, True).rounded(1), world.scene.value(given))
    return normal._replace(test=partial(pointing, world, claim, size))


def _or_crossed_tangents(
    world: World, claim: Quantity, normal: Bounded, source: str, bitangent: Bounded
) -> Bounded:
    """The normal, or cross(A t, A b) scaled to stand for it."""
    tangent, bitangent = (
        world.direction(vector, source, claim.space, claim.length != "exact").settled()
        for vector in (world.input("tangent"), bitangent)
    )
    crossed = cross(tangent, bitangent)
    factor = (crossed.mid * normal.mid).sum(axis=0) / (crossed.mid**2).sum(axis=0)
    scaled = Bounded(crossed.mid * factor, crossed.rad * np.abs(factor), world.precision)
    return envelope([normal, scaled])


def _clip_normal(world: World, claim: Quantity, given: Bounded, source: str) -> Iterator[Expected]:
    """A normal in clip space is a plane through an origin, and any space's origin will do."""
    any_scale, winding = claim.length != "exact", claim.kind == "face normal"
    if source == "clip":
        yield pointing(world, claim, 4, given)
    for origin in SPACES[SPACES.index(source) : SPACES.index("clip")]:
        normal = append(world.normal(given, source, origin, any_scale, winding), 0)
        yield pointing(world, claim, 4, world.comatrix(origin, "clip", 4, any_scale) @ normal)


def _plane(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    plane, source = world.given_plane()
    # Not any_scale: by parts, the determinant's error reaches the normal and not the distance.
    value = world.comatrix(source, claim.space, 4) @ plane
    plain = world.normals is world.vectors and not world.per_bone
    if (
        "plane" not in world.given
        and plain
        and not world.vectors.is_projective(source, claim.space)
    ):
        # Rebuilt through the transformed point, whose own error then enters the distance.
        point = world.matrix(source, claim.space, 4) @ world.input("position")
        value = envelope([value, append(value.xyz, -(value.xyz.rounded(1) @ point.xyz))])
    yield pointing(world, claim, size, value)


def _plane_assemblies(
    claim: Quantity, given: Mapping[str, Quantity], size: int
) -> Iterator[Assembly]:
    def through(world: World, normal: Bounded, point: Bounded) -> Iterator[Expected]:
        yield any_length(append(normal, -(normal @ point)))

    if "plane" not in given and claim.space != "clip":
        yield Assembly(claim.space, ("normal", "position"), through)


FORMULAS = {
    "normal": Formula(normal_answers, per_draw=_linear_normal, cheap=True),
    "face normal": Formula(normal_answers, per_draw=_linear_normal, cheap=True),
    "plane": Formula(_plane, assemblies=_plane_assemblies),
}
