"""Tangent space: a vector's components along a vertex's tangent, bitangent and normal."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...bounds.algebra import append, cross, envelope, inverse, norm, normalize, turn_of
from ...bounds.bounded import Bounded, contract, stack
from ...bounds.precision import DIVIDE, UNIT_LENGTH
from ...model.quantities import Quantity
from ...model.quantities.kind import FRAME, TANGENT
from ..expected import Expected
from ..world import World
from .formula import Assembly

# By length, a cross product of unit vectors is off by 2 roundings of 2/√3.
_CROSS = 3
# The longest way to make an axis perpendicular to the others: two cross products, each normalised.
_SQUARING = 2 * (_CROSS + DIVIDE)
# An inverse's row is a cross product, divided and then dotted. Its determinant takes 7 of 2/√3.
_INVERSE_ROW, _DETERMINANT = _CROSS + DIVIDE + 3, 9
# While a frame's errors are below this, their products add at most so many times the largest.
_SMALL, _HIGHER_ORDERS = 2**-10, 16
# The bitangent's row and column.
_BITANGENT = np.array([[0, 1, 0], [1, 1, 1], [0, 1, 0]])[..., None, None]


class _Frame(NamedTuple):
    """Unit tangent, bitangent and normal, as the rows of a matrix."""

    axes: Bounded
    # For an orthonormal frame, how far the shader's axis i may be off along the true axis j.
    leans: Array

    def by_transpose(self, vector: Bounded) -> Bounded:
        return self._tightened(self.axes @ vector, vector)

    def by_inverse(self, vector: Bounded) -> Bounded:
        return self._tightened(inverse(self.axes.T) @ vector, vector)

    def _tightened(self, result: Bounded, vector: Bounded) -> Bounded:
        """By component, an axis's error is counted wherever it recurs. Along the axes, only once.

        The shader's frame is (I + E) F, with |E| ≤ leans. If F is orthonormal, that moves the
        result x by E x, or through the inverse by -Eᵀ x. The leans are symmetric, so cover both.
        """
        precision, axes, size = result.precision, self.axes.mid, np.abs(result.mid)
        if precision.narrow:
            return result
        rad = contract(self.leans, size) + contract(np.abs(axes), vector.rad)
        rad += precision.error(_INVERSE_ROW) * norm(size) + precision.error(_DETERMINANT) * size
        skew = np.abs(contract(axes, axes.swapaxes(0, 1)) - np.eye(3)[..., None, None])
        worst = (skew + self.leans).max(axis=(0, 1))
        # A product of two errors may land in any component, so it is charged to all three.
        rad += _HIGHER_ORDERS * worst * norm(rad) + 16 * precision.tiny
        holds = (worst < _SMALL) & np.isfinite(result.rad)
        return result.with_rad(np.where(holds, np.fmin(result.rad, rad), result.rad))


def sides(world: World, claim: Quantity, source: str, target: str) -> Iterator[Array]:
    """The tangent's handedness, which engines keep under a mirror or flip."""
    if claim.handedness != "flipped":
        yield world.handedness
    if claim.handedness != "kept":
        yield world.handedness * world.orientation(source, target)


def in_frames(
    world: World, claim: Quantity, vector_in: Callable[[str], Bounded], is_point: bool = False
) -> Iterator[Bounded]:
    """A vector in each frame that a right shader may build, given the vector in any space."""
    for space in _meetings(world):
        # The shader may normalise the vector first.
        vector = vector_in(space).settled().rounded(DIVIDE)
        frames = []
        for frame in _frames(world.for_directions(world.given["tangent"].space), claim, space):
            frames.append(frame)
            yield frame.by_transpose(vector)
        yield from (frame.by_inverse(vector) for frame in frames)
    plain = not (is_point or claim.length == "exact" or claim.handedness == "kept")
    unskinned = world.given["tangent"].space == "object" and not world.scene.setup.bone_count
    if plain and unskinned and world.may_work_in_object_space:
        yield _in_the_mesh_frame(world, claim, vector_in)


def points_in_frames(
    world: World, claim: Quantity, size: int, point_in: Callable[[str], Bounded]
) -> Iterator[Expected]:
    """A point is only turned into the frame, so that differences of such points are right."""
    for point in in_frames(world, claim, point_in, is_point=True):
        yield Expected(append(point, 1) if size == 4 else point)


def _meetings(world: World) -> list[str]:
    source = world.given["tangent"].space
    return [space for space in ("world", "view") if world.vectors.routes(source, space)] or [
        "world"
    ]


def _frames(world: World, claim: Quantity, space: str) -> Iterator[_Frame]:
    source = world.given["tangent"].space
    moved_normal = world.normal(world.input("normal"), source, space, True)
    moved_tangent = world.direction(world.input("tangent"), source, space, True)
    normal, tangent = normalize(moved_normal), normalize(moved_tangent)
    leans = _leans(moved_tangent, moved_normal)
    for along in _one_or_each(world, [tangent, _gram_schmidt(tangent, normal)]):
        crossed = cross(normal, along)
        for across in _one_or_each(world, [normalize(crossed), crossed]):
            for side in sides(world, claim, source, space):
                yield _Frame(stack([along, across.signed(side), normal]), leans)
        for given in _bitangents(world):
            moved = world.direction(given, source, space, True)
            if claim.handedness != "kept":
                # A transformed bitangent has an error of its own, in any direction.
                own = np.maximum(leans, _BITANGENT * turn_of(moved))
                yield _Frame(stack([along, normalize(moved), normal]), own)
            across, more = _squared_up(normalize(moved), along, normal, leans)
            # It lies on the side to which a mirror flips it, unless the shader turns it back.
            flipped = world.handedness * world.orientation(source, space)
            for side in sides(world, claim, source, space):
                yield _Frame(stack([along, across.signed(side * flipped), normal]), leans + more)


def _squared_up(
    across: Bounded, along: Bounded, normal: Bounded, leans: Array
) -> tuple[Bounded, Array]:
    """A bitangent after Gram-Schmidt, and what that adds to the leans of a crossed one.

    A share of the tangent's error stays in it, in length and towards the normal. The less is left
    of the bitangent, the more that counts, and so do the roundings.
    """
    squared = across - (across @ normal) * normal - (across @ along) * along
    left = 2 * (leans[0, 2] + leans[0, 0]) + normal.precision.error(_SQUARING)
    return normalize(squared), _BITANGENT * left * norm(across.mid - squared.mid) / norm(
        squared.mid
    )


def _leans(tangent: Bounded, normal: Bounded) -> Array:
    """For a frame that is made of these two, with or without Gram-Schmidt."""
    error, t, n = normal.precision.error, turn_of(tangent), turn_of(normal)
    cosine = np.abs((tangent.mid * normal.mid).sum(axis=0)) / norm(tangent.mid) / norm(normal.mid)
    # Only the tangent turns the frame about the normal, and only the normal tips the bitangent.
    # The bitangent then comes from the squared tangent, by one more cross product, normalised.
    tb, bn = t + error(_SQUARING + _CROSS + DIVIDE), n + error(_SQUARING)
    # The tangent rises by its own error, or after Gram-Schmidt by the normal's and their cosine.
    tn = np.maximum(t, n) + error(_SQUARING) + cosine
    # An axis that is not normalised keeps its whole error in its length. Crossing adds two.
    nn = np.maximum(n, error(UNIT_LENGTH))
    tt = bb = np.maximum(t, error(UNIT_LENGTH)) + nn + error(_CROSS)
    entries = np.broadcast_arrays(tt, tb, tn, tb, bb, bn, tn, bn, nn)
    return np.reshape(entries, (3, 3, *entries[0].shape))


def _one_or_each(world: World, ways: list[Bounded]) -> list[Bounded]:
    """These ways differ only by rounding, unless the normal no longer stands on the tangent."""
    return [envelope(ways)] if world.keeps_frames else ways


def _gram_schmidt(tangent: Bounded, normal: Bounded) -> Bounded:
    return normalize(tangent - (tangent @ normal) * normal)


def _bitangents(world: World) -> list[Bounded]:
    """The mesh's own, or one that the shader makes before it transforms the frame."""
    crossed = cross(world.input("normal"), world.input("tangent")).signed(world.handedness)
    if "bitangent" not in world.given:
        return [crossed]
    return _one_or_each(world, [world.input("bitangent"), crossed])


def _in_the_mesh_frame(
    world: World, claim: Quantity, vector_in: Callable[[str], Bounded]
) -> Bounded:
    """The vector taken back to object space, which keeps its angles only under a similarity."""
    frame = stack([world.input("tangent"), _bitangents(world)[0], world.input("normal")])
    value = frame.rounded(DIVIDE) @ vector_in("object").settled().rounded(DIVIDE)
    return Bounded(np.where(world.keeps_angles, value.mid, np.nan), value.rad, value.precision)


def frame_assemblies(
    parts: tuple[str, ...],
    combine: Callable[..., Iterator[Bounded]],
    test: Callable[[Bounded], Expected],
) -> Iterator[Assembly]:
    """For the diagnosis: what `combine` makes of the parts, in a frame of two more parts."""

    def in_frame(
        world: World, normal: Bounded, tangent: Bounded, *rest: Bounded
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
