"""The vectors of lighting: from the vertex to the eye, to a light, and the reflected view ray.

Engines differ on which way each one points, so either sense is right, unless it is "exact".
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from ...bounds.algebra import norm, normalize, turn_of
from ...bounds.bounded import Bounded
from ...bounds.precision import DIVIDE, UNIT_LENGTH
from ...model.quantities import KINDS, Quantity
from ...model.quantities.kind import TANGENT
from ..expected import Expected
from ..world import World
from .formula import Assembly, Formula
from .pointing import any_length, pointing
from .points import point_in
from .tangent_space import frame_assemblies, in_frames

# Takes a space, and works the vector out there.
Ray = Callable[[str], Bounded]
# Twice a dot product of three and two more products, then a difference.
_REFLECT_ROUNDINGS = 2 * (3 + 2) + 1


def _view_vector(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    for ray in _eye_rays(world, claim):
        yield from _answers(world, claim, size, ray)


def _light_vector(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    def directional(space: str) -> Bounded:
        return world.direction(world.input("light"), world.given["light"].space, space, False)[:3]

    if {"light position", "position"} <= world.given.keys():
        yield from _answers(world, claim, size, partial(_towards, world, "light position"))
    if "light" in world.given:
        yield from _answers(world, claim, size, directional)


def _reflection_vector(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    def reflected(to_eye: Ray, space: str) -> Bounded:
        normal, source = world.given_normal()
        there = _reflect(to_eye(space), world.normal(normal, source, space, True))
        if space != "object":
            return there
        # Object space has the world's angles only under a similarity. There, a shader that wants
        # the result in another space has no cause to come back from world space first.
        back = world.direction(reflected(to_eye, "world"), "world", space, False)
        stays = world.keeps_angles & (claim.space != "object")
        mid, rad = np.where(stays, there.mid, back.mid), np.where(stays, there.rad, back.rad)
        return Bounded(mid, rad, world.precision)

    if world.for_directions(world.given_normal()[1]) is not world:
        return  # the normal cannot make this trip
    for ray in _eye_rays(world, claim):
        yield from _answers(world, claim, size, partial(reflected, ray))


def _reflect(to_eye: Bounded, normal: Bounded) -> Bounded:
    """GLSL's reflect(-to_eye, normalize(normal)). The shader may normalise `to_eye` first."""
    to_eye, unit = to_eye.settled().rounded(DIVIDE), normalize(normal)
    reflected = unit * (unit @ to_eye) * 2 - to_eye
    if normal.precision.narrow:
        return reflected
    # By component, each error is counted wherever it recurs. By length it is counted once.
    error, turn, doubt = normal.precision.error, turn_of(normal), norm(to_eye.rad)
    stretch = error(UNIT_LENGTH)
    size, along = norm(to_eye.mid) + doubt, np.abs((unit.mid * to_eye.mid).sum(axis=0)) + doubt
    moved = 2 * (turn * (size + along) + 2 * stretch * along + (turn + stretch) ** 2 * size)
    whole = moved + doubt + error(_REFLECT_ROUNDINGS) * (size + moved) + 16 * normal.precision.tiny
    is_bounded = np.isfinite(reflected.rad)
    return reflected.with_rad(np.where(is_bounded, np.fmin(reflected.rad, whole), reflected.rad))


def _towards(world: World, kind: str, space: str) -> Bounded:
    return point_in(world, kind, space) - point_in(world, "position", space)


def _eye_rays(world: World, claim: Quantity) -> Iterator[Ray]:
    """From the vertex to the eye; or along the view's axis, as an orthographic camera sees."""
    to_eye = partial(_towards, world, "eye")
    yield to_eye
    is_parallel = world.factors["projection"].mid[3, 2] == 0

    def along_axis(space: str) -> Bounded:
        axis = world.direction(world.factors["view"].lift([0, 0, 1]), "view", space, False)
        return Bounded(np.where(is_parallel, axis.mid, np.nan), axis.rad, world.precision)

    if claim.length != "exact" and is_parallel.any():
        yield along_axis


def _answers(world: World, claim: Quantity, size: int, ray: Ray) -> Iterator[Expected]:
    vectors = in_frames(world, claim, ray) if claim.space == TANGENT else _ways(world, claim, ray)
    for vector in vectors:
        yield pointing(world, claim, size, vector)
        if claim.length != "exact":
            yield pointing(world, claim, size, -vector)


def _ways(world: World, claim: Quantity, ray: Ray) -> Iterator[Bounded]:
    """Worked out in the claimed space, or in another that the spec's matrices reach."""
    yield ray(claim.space)
    for space in (
        ("world", "view", "object") if world.may_work_in_object_space else ("world", "view")
    ):
        reached = space != claim.space and world.vectors.routes(space, claim.space)
        if reached and not world.vectors.is_projective(space, claim.space):
            yield world.direction(ray(space).settled(), space, claim.space, False)


def _assemblies(claim: Quantity, given: Mapping[str, Quantity], size: int) -> Iterator[Assembly]:
    parts: tuple[str, ...] = ("position", "eye")
    if claim.kind == "light vector":
        parts = KINDS[claim.kind].sources(given)
    elif claim.kind == "reflection vector":
        if "normal" not in given:
            return
        parts += ("normal",)

    def vectors(first: Bounded, *rest: Bounded) -> Iterator[Bounded]:
        vector = rest[0] - first if rest else first
        vector = _reflect(vector, rest[1]) if rest[1:] else vector
        yield from (vector, -vector)

    if claim.space == TANGENT:
        yield from frame_assemblies(parts, vectors, any_length)
    else:
        yield Assembly(claim.space, parts, lambda world, *values: map(any_length, vectors(*values)))


FORMULAS = {
    "view vector": Formula(_view_vector, assemblies=_assemblies),
    "light vector": Formula(_light_vector, assemblies=_assemblies),
    "reflection vector": Formula(_reflection_vector, assemblies=_assemblies),
}
