"""What each claim should come out as. A new quantity is one entry in FORMULAS."""

from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..bounds.algebra import append, cross, envelope, inverse, norm, normalize, sqrt
from ..bounds.bounded import Bounded, stack
from ..bounds.precision import DIVIDE, NORMALIZE
from ..model.quantities import KINDS, SPACES, Quantity
from .world import World

# A direction may be scaled, and then normalised; each product rounds every component.
_SCALINGS = 3


class Expected(NamedTuple):
    value: Bounded  # always a vector, if only of one component
    test: str = "value"  # or "direction" (any positive length), or "sign"
    scale: float = 0  # what a bound is wide against, where that is not the value itself
    angle: Array | float = 0  # added to the angle that the value's radius allows
    length: Array | float | None = None  # added to that angle to bound |length - 1|, if claimed
    w: Array | float | None = None  # for a vec4 that holds a three-component direction


Formula = Callable[[World, Quantity, int], Iterator[Expected]]


def expect(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    """The right answers for an output with `size` components.

    There are several where engines differ by convention, and each matrix must meet one of them.
    Round trips come last: few shaders make one, and the judge stops at the first answer that fits.
    """
    yield from _skinned_either_way(world, claim, size)
    if claim.space:
        for trip in world.round_trips(claim.space):
            yield from _skinned_either_way(trip, claim, size)


def _skinned_either_way(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    yield from FORMULAS[claim.kind](world, claim, size)
    if world.scene.setup.bone_count and claim.kind not in ("position", "direction", "inside"):
        yield from FORMULAS[claim.kind](world.bone_by_bone(), claim, size)


def source_kind(given: Container[str], claim: Quantity) -> str:
    """The input that a claim is carried from."""
    return next(kinds for kinds in KINDS[claim.kind].needs if all(k in given for k in kinds))[0]


def _position(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    kind = source_kind(world.given, claim)
    source, point = world.given[kind].space, world.input(kind)
    if source == "window":
        origin, extent = world.window()
        point = append((point.xyz - origin) / extent * 2 - 1, 1)
    point = world.matrix(source, claim.space, 4) @ point
    if size == 4 and claim.space != "ndc" and source not in ("ndc", "window"):
        yield Expected(point)
        if source != "clip" or claim.space == "clip":
            return
    divided = point.xyz / point.w
    if claim.space == "window":
        origin, extent = world.window()
        divided = (divided * 0.5 + 0.5) * extent + origin
    yield Expected(append(divided, point.lift(1).rounded(DIVIDE)) if size == 4 else divided[:size])


def _direction(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    kind = source_kind(world.given, claim)
    source = world.given[kind].space
    value = world.direction(world.input(kind), source, claim.space, claim.length != "exact")
    signs: list[Array | float] = [0]
    if claim.kind == kind == "tangent" and world.scene.setup.handed and size == 4:
        # Engines pass the handedness on, or flip it under a mirror.
        signs = [world.handedness, world.handedness * world.orientation(source, claim.space)]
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
        # Rebuilt square to the new normal and tangent, on the side where the carried one lies.
        tangent = world.direction(world.input("tangent"), source, claim.space, True)
        rebuilt = cross(normalize(normal), normalize(tangent))
        side = world.handedness * world.orientation(source, claim.space)
        yield pointing(world, claim, size, rebuilt.signed(side))


def _frame_normal(world: World, claim: Quantity) -> Bounded | None:
    """The carried normal, if the shader has one to square its tangent frame against."""
    if "normal" not in world.given or claim.length == "exact":
        return None
    normal, source = world.given_normal()
    if "clip" in (source, claim.space):
        return None
    return world.normal(normal, source, claim.space, True)


def _normal(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    any_scale, winding = claim.length != "exact", claim.kind == "face normal"
    given, source = world.given_normal()
    if claim.space == "clip":
        yield from _clip_normal(world, claim, given, source)
        return
    value = world.normal(given, source, claim.space, any_scale, winding)
    crossable = "tangent" in world.given and source != "clip" and not world.per_bone
    if crossable and "bitangent" in world.given:
        value = _or_crossed_tangents(world, claim, value, source, world.input("bitangent"))
    yield pointing(world, claim, size, value)
    if not winding and world.normals.is_singular(source, claim.space):
        yield pointing(world, claim, size, -value)  # a flattened solid has no inside
    if crossable and "bitangent" not in world.given and world.given["tangent"].space == source:
        # With a bitangent of the shader's own making. A float32 frame is not quite square.
        bitangent = cross(given, world.input("tangent")).settled()
        crossed = _or_crossed_tangents(world, claim, value, source, bitangent)
        yield pointing(world, claim, size, crossed)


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
        # Rebuilt through the carried point, whose own error then enters the distance.
        point = world.matrix(source, claim.space, 4) @ world.input("position")
        value = envelope([value, append(value.xyz, -(value.xyz.rounded(1) @ point.xyz))])
    yield pointing(world, claim, size, value)


def _diffuse(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    normal, source = world.given_normal()
    light, light_space = world.input("light"), world.given["light"].space
    normals = {s: world.normal(normal, source, s, claim.length == "") for s in ("world", "view")}
    lights = {s: world.direction(light, light_space, s, False).xyz for s in ("world", "view")}
    if claim.length == "exact":  # how the mistake of not normalising is described
        yield Expected(stack([envelope(normals[s] @ lights[s] for s in normals)]), scale=1)
        return
    units = {space: normalize(value) for space, value in normals.items()}
    forms = [units[s] @ way for s in units for way in (lights[s], normalize(lights[s]))]
    chain = world.vectors
    if source == "object" and not chain.is_projective("object", "world"):
        carried_back = world.direction(light, light_space, "object", False).xyz
        back = world.matrix("world", "object", 3)
        metrics = [back @ back.T]
        if any(not step.needs_inverse for way in chain.routes("object", "world") for step in way):
            linear = world.matrix("object", "world", 3)
            metrics.append(inverse(linear.T @ linear))
        forms += [normal @ carried_back / sqrt(normal @ (metric @ normal)) for metric in metrics]
    if chain.routes("world", "clip"):
        plane = world.comatrix("world", "clip", 4) @ append(units["world"], 0)
        forms.append(plane @ world.direction(lights["world"], "world", "clip", False))
    yield Expected(stack([envelope(forms)]), scale=1)


def _facing(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    plane, source = world.given_plane()
    eye_space = world.given["eye"].space if "eye" in world.given else "view"
    eye = world.input("eye", eye_space).rounded(1)
    spaces = SPACES[: 4 if world.vectors.routes(source, "clip") else 3]
    eyes = {space: world.matrix(eye_space, space, 4) @ eye for space in spaces}
    forms = [(world.comatrix(source, s, 4, s == "clip") @ plane) @ eyes[s] for s in spaces]
    if "plane" not in world.given:
        for space in ("world", "view"):
            point = world.matrix(source, space, 4) @ world.input("position")
            normal = world.normal(plane.xyz, source, space, True)
            forms.append(normal @ (eyes[space].xyz - point.xyz / point.w))
    # The forms differ by positive factors, so each one's bound counts as a share of its value.
    shares = [np.where(np.isfinite(f.mid), f.rad / np.abs(f.mid), 0) for f in forms]
    value = forms[1].with_rad(np.abs(forms[1].mid) * np.max(np.broadcast_arrays(*shares), axis=0))
    yield Expected(stack([value]), "sign")


def _inside(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    clip = world.matrix(world.given["position"].space, "clip", 4) @ world.input("position")
    margins = (clip.w - abs(clip.xyz)).rounded(DIVIDE)  # it may compare after dividing by w
    inside = np.asarray((margins.mid > margins.rad).all(axis=0))
    certain = inside | (margins.mid < -margins.rad).any(axis=0)
    rad = np.where(certain, world.precision.ulp, np.inf)
    yield Expected(Bounded(inside[None].astype(float), rad[None], world.precision), scale=1)


def pointing(
    world: World,
    claim: Quantity,
    size: int,
    value: Bounded,
    angle: Array | float = 0,
    w: Array | float = 0,
) -> Expected:
    """The test for a carried direction, normal or plane, by what the claim says of its length."""
    precision = world.precision
    homogeneous = claim.space == "clip" or claim.kind == "plane"
    if len(value) == 4 and not homogeneous:
        # Back from clip space, w is zero only to within its own bound.
        if claim.length == "exact":
            return Expected(value[:size])
        if size == 4:
            angle = angle + (np.abs(value.mid[3]) + value.rad[3]) / norm(value.mid[:3])
    value = value[:size] if homogeneous else value[:3]
    if claim.length == "exact":
        if len(value) < size:
            last = Bounded(np.broadcast_to(w, value.mid.shape[1:]), norm(value.rad), precision)
            value = append(value, last)
        return Expected(value)
    angle = angle + precision.error(_SCALINGS)
    # An input is unit, and each float32 rotation keeps lengths, only to a rounding or two. A
    # shader for orthogonal matrices need not normalise, so those add to normalising's own error.
    length: Array | float = precision.error(NORMALIZE + 2 * len(world.scene.setup.chain))
    if precision.narrow:
        shortest, longest = _lengths(world, claim, value)
        in_range = (longest**2 < precision.largest) & (shortest**2 > 8 * precision.tiny)
        angle = np.where(in_range, angle + 6 * precision.tiny / shortest, np.inf)
        length = length + 3 * precision.tiny / shortest**2
    return Expected(
        value,
        "direction",
        angle=angle,
        length=length if claim.length == "unit" else None,
        w=w if len(value) < size else None,
    )


def _lengths(world: World, claim: Quantity, value: Bounded) -> tuple[Array, Array]:
    """How long the vector may be before it is normalised: cofactors bring in the determinant."""
    length = other = norm(value.mid)
    if claim.kind in ("normal", "face normal") and claim.space != "clip":
        det = np.abs(world.normals.determinant("object", "world").mid[..., :1])
        other = length * np.where(det > 0, det, 1)
    return np.minimum(length, other), np.maximum(length, other)


FORMULAS: dict[str, Formula] = {
    "position": _position,
    "direction": _direction,
    "tangent": _direction,
    "bitangent": _bitangent,
    "normal": _normal,
    "face normal": _normal,
    "plane": _plane,
    "diffuse": _diffuse,
    "facing": _facing,
    "inside": _inside,
}
