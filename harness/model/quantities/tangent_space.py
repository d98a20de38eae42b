"""Tangent space: a vector's components along a vertex's tangent, bitangent and normal."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Array
from ...bounds.algebra import append, cross, envelope, inverse, normalize
from ...bounds.bounded import Bounded, stack
from ...bounds.precision import DIVIDE, HIGHP
from ..expected import Expected
from .kind import TANGENT, Assembly, Quantity

if TYPE_CHECKING:
    from ...reference.world import World

FRAME = ("normal", "tangent")
# A frame's vectors all have the same length, to this much, only if the matrix is a similarity.
_NEARLY = 64 * HIGHP.ulp


def sides(world: "World", claim: Quantity, source: str, target: str) -> Iterator[Array]:
    """The tangent's handedness, which engines keep under a mirror or flip."""
    if claim.handedness != "flipped":
        yield world.handedness
    if claim.handedness != "kept":
        yield world.handedness * world.orientation(source, target)


def in_frames(
    world: "World", claim: Quantity, vector_in: Callable[[str], Bounded], is_point: bool = False
) -> Iterator[Bounded]:
    """A vector in each frame that a right shader may build, given the vector in any space."""
    for space in _meetings(world):
        # The shader may normalise the vector first.
        vector = vector_in(space).settled().rounded(DIVIDE)
        for frame in _frames(world, claim, space):
            yield frame @ vector
        for frame in _frames(world, claim, space):
            yield inverse(frame.T) @ vector
    plain = not (is_point or claim.length == "exact" or claim.handedness == "kept")
    if plain and world.given["tangent"].space == "object" and not world.scene.setup.bone_count:
        yield _in_the_mesh_frame(world, claim, vector_in)


def points_in_frames(
    world: "World", claim: Quantity, size: int, point_in: Callable[[str], Bounded]
) -> Iterator[Expected]:
    """A point is only turned into the frame, so that differences of such points are right."""
    for point in in_frames(world, claim, point_in, is_point=True):
        yield Expected(append(point, 1) if size == 4 else point)


def _meetings(world: "World") -> list[str]:
    source = world.given["tangent"].space
    return [space for space in ("world", "view") if world.vectors.routes(source, space)] or [
        "world"
    ]


def _frames(world: "World", claim: Quantity, space: str) -> Iterator[Bounded]:
    """Unit tangent, bitangent and normal, as the rows of a matrix."""
    source = world.given["tangent"].space
    normal = normalize(world.normal(world.input("normal"), source, space, True))
    tangent = normalize(world.direction(world.input("tangent"), source, space, True))
    for along in _one_or_each(world, [tangent, _gram_schmidt(tangent, normal)]):
        crossed = cross(normal, along)
        for across in _one_or_each(world, [normalize(crossed), crossed]):
            for side in sides(world, claim, source, space):
                yield stack([along, across.signed(side), normal])
        for given in _bitangents(world) if claim.handedness != "kept" else ():
            yield stack([along, normalize(world.direction(given, source, space, True)), normal])


def _one_or_each(world: "World", ways: list[Bounded]) -> list[Bounded]:
    """These ways differ only by rounding, unless the normal no longer stands on the tangent."""
    return [envelope(ways)] if world.keeps_frames else ways


def _gram_schmidt(tangent: Bounded, normal: Bounded) -> Bounded:
    return normalize(tangent - (tangent @ normal) * normal)


def _bitangents(world: "World") -> list[Bounded]:
    """The mesh's own, or one that the shader makes before it transforms the frame."""
    crossed = cross(world.input("normal"), world.input("tangent")).signed(world.handedness)
    if "bitangent" not in world.given:
        return [crossed]
    return _one_or_each(world, [world.input("bitangent"), crossed])


def _in_the_mesh_frame(
    world: "World", claim: Quantity, vector_in: Callable[[str], Bounded]
) -> Bounded:
    """The vector taken back to object space, which keeps its angles only under a similarity."""
    frame = stack([world.input("tangent"), _bitangents(world)[0], world.input("normal")])
    value = frame.rounded(DIVIDE) @ vector_in("object").settled().rounded(DIVIDE)
    linear = world.matrix("object", "world", 3)
    gram = (linear.T @ linear).mid
    similar = np.abs(gram / gram[0, 0] - np.eye(3)[..., None, None]).max(axis=(0, 1)) < _NEARLY
    return Bounded(np.where(similar, value.mid, np.nan), value.rad, value.precision)


def frame_assemblies(
    parts: tuple[str, ...],
    combine: Callable[..., Iterator[Bounded]],
    test: Callable[[Bounded], Expected],
) -> Iterator[Assembly]:
    """For the diagnosis: what `combine` makes of the parts, in a frame of two more parts."""

    def in_frame(
        world: "World", normal: Bounded, tangent: Bounded, *rest: Bounded
    ) -> Iterator[Expected]:
        normal, tangent = normalize(normal), normalize(tangent)
        source = world.given["tangent"].space
        for along in (tangent, _gram_schmidt(tangent, normal)):
            crossed = cross(normal, along)
            for side in sides(world, Quantity(TANGENT), source, "world"):
                for across in (crossed, normalize(crossed)):
                    frame = stack([along, across.signed(side), normal])
                    yield from (test(frame @ vector) for vector in combine(*rest))

    return (Assembly(space, FRAME + parts, in_frame) for space in ("world", "view"))


def point_assemblies(
    claim: Quantity, given: Mapping[str, Quantity], size: int
) -> Iterator[Assembly]:
    if claim.space == TANGENT:
        part = claim.kind if claim.kind in given else "eye"
        yield from frame_assemblies((part,), lambda point: iter([point]), Expected)
