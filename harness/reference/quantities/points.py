"""Points: the vertex, the eye and a light."""

from collections.abc import Iterator

from ...bounds.algebra import append, envelope
from ...bounds.bounded import Bounded
from ...bounds.precision import DIVIDE
from ...bounds.shortcuts import divided_by_w
from ...model.quantities import Quantity
from ...model.quantities.kind import METRIC_SPACES, TANGENT
from ..conventions import under_conventions
from ..expected import Expected, Linear
from ..world import World
from .formula import Formula
from .tangent_space import point_assemblies, points_in_frames

# A radius this small is only the allowance for a denormal that is flushed.
_NEGLIGIBLE = 2**-100


def vertex_in(world: World, space: str, kind: str = "position") -> Bounded:
    """The given point in another space, with its w."""
    source, point = world.given[kind].space, world.input(kind)
    if source == "window":
        origin, extent = world.window()
        point = append((point.xyz - origin) / extent * 2 - 1, 1)
    return world.point(point, source, space)


def point_in(world: World, kind: str, space: str) -> Bounded:
    """The x, y and z of the vertex, the eye or the light, wherever the shader gets it from."""
    if world.trips_by_eye:
        direct = world.without_trip()
        point, eye = point_in(direct, kind, space), point_in(direct, "eye", space)
        # In (point - eye) + eye, the eye's own error cancels. Only the two roundings are left.
        rounding = world.precision.error(2) * (point.reach + eye.reach) + 2 * world.precision.tiny
        return point if kind == "eye" else point.with_rad(point.rad + rounding)
    point = vertex_in(world, space) if kind == "position" else _any_copy(world, kind, space)
    return divided_by_w(point)


def _any_copy(world: World, kind: str, space: str) -> Bounded:
    """A shader may be given the eye or a light in several spaces, each rounded on its own."""
    sources = [world.given[kind].space] if kind in world.given else []
    if kind == "eye" and (not sources or world.vectors.routes("view", space)):
        sources.append("view")
    if space != "object" or not world.scene.setup.bone_count:  # which differs by vertex
        sources.append(space)
    return envelope(
        world.matrix(source, space, 4) @ world.input(kind, source).rounded(1)
        for source in dict.fromkeys(sources)
    )


def _position(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    kind = "position" if "position" in world.given else "eye"
    if claim.space == TANGENT:
        yield from points_in_frames(world, claim, size, lambda space: point_in(world, kind, space))
    elif claim.clip and claim.space == "clip":
        yield from under_conventions(world, claim.clip, lambda s: vertex_in(world, s, kind))
    else:
        yield from _homogeneous(world, claim, size, kind)


def _homogeneous(world: World, claim: Quantity, size: int, kind: str) -> Iterator[Expected]:
    source, point = world.given[kind].space, vertex_in(world, claim.space, kind)
    if size == 4 and claim.space != "ndc" and source not in ("ndc", "window"):
        yield Expected(point)
        if source != "clip" or claim.space == "clip":
            return
    divided = divided_by_w(point)
    if claim.space == "window":
        origin, extent = world.window()
        divided = (divided * 0.5 + 0.5) * extent + origin
    yield Expected(append(divided, point.lift(1).rounded(DIVIDE)) if size == 4 else divided[:size])


def _linear_position(world: World, claim: Quantity, size: int) -> Linear | None:
    source = world.given["position"].space if "position" in world.given else ""
    if source not in METRIC_SPACES or claim.space in ("ndc", "window"):
        return None
    matrix = world.matrix(source, claim.space, 4)
    point = Linear.product(matrix, world.scene.value(world.given["position"]))
    if size == 4:
        return point
    if matrix.mid[3, :3].any() or (matrix.mid[3, 3] != 1).any():
        return None
    # As divided_by_w does it, for a w that is 1 to within a radius that no vertex changes.
    doubt, error = point.rad[3, 3], world.precision.error(DIVIDE)
    if not (doubt.max() < 0.5 and point.rad[3, :3].max() < _NEGLIGIBLE):
        return None
    rad = (point.rad[:3] * (1 + error) + error * matrix.mag[:3]) / (1 - doubt)
    return point._replace(mid=point.mid[:3], rad=rad, share=doubt / (1 - doubt))


def _scene_point(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    if claim.space == TANGENT:
        yield from points_in_frames(world, claim, size, lambda s: point_in(world, claim.kind, s))
    elif claim.space == "clip":
        yield Expected(_any_copy(world, claim.kind, "clip")[:size])
    else:
        point = point_in(world, claim.kind, claim.space)
        value = append(point, point.lift(1).rounded(DIVIDE)) if size == 4 else point
        # The eye in view space is zero, so it is measured against the scene.
        yield Expected(value, scale=1 if (claim.kind, claim.space) == ("eye", "view") else 0)


FORMULAS = {
    "position": Formula(
        _position, linear=True, per_draw=_linear_position, cheap=True, assemblies=point_assemblies
    ),
    "eye": Formula(_scene_point, assemblies=point_assemblies),
    "light position": Formula(_scene_point, assemblies=point_assemblies),
}
