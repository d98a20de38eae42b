"""The formula of each clip convention: where it places the vertex, or how it changes it."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ..bounds.algebra import append, envelope, sqrt
from ..bounds.bounded import Bounded, Operand, stack
from ..bounds.branches import maximum
from ..bounds.elementary import log2
from ..model.conventions import CONVENTIONS, LARGEST_BIAS, OR_PLAIN, WITHOUT_W
from .expected import Expected, Unknown
from .world import World

# Gives the vertex in a space, with its w.
Vertex = Callable[[str], Bounded]
# Yields the clip positions that a vertex may have.
Placement = Callable[[World, Vertex], Iterator[Expected]]
# Yields what a clip position becomes. The flag is false to describe a remap that forgets w.
Change = Callable[[World, Expected, bool], Iterator[Expected]]

# 2 / log2(far + 1), for any far plane that float32 holds.
_SMALLEST_LOG_SCALE = 2 / 128
_LARGEST_CLAMP = 0.011
_SMALLEST_SIZE = 2**-20


def under_conventions(world: World, names: Sequence[str], vertex: Vertex) -> Iterator[Expected]:
    """The right clip positions, with the conventions acting in the table's order."""
    if OR_PLAIN in names:
        yield Expected(vertex("clip"))
    wanted = [name for name in CONVENTIONS if name in names]
    place = next((PLACEMENTS[name] for name in wanted if name in PLACEMENTS), None)
    answers = list(place(world, vertex)) if place else [Expected(vertex("clip"))]
    for change in (CHANGES[name] for name in wanted if name in CHANGES):
        answers = [new for old in answers for new in change(world, old, WITHOUT_W not in names)]
    yield from answers


def remapped(answer: Expected, row: int, entries: Sequence[float], with_w: bool = True) -> Expected:
    """With one component replaced by a sum of all four, times these; or with 1 in place of w."""

    def remap(clip: Bounded, one: float) -> Bounded:
        parts = list(clip)
        parts[row] = clip.lift(entries) @ (clip if with_w else append(clip.xyz, one))
        return stack(parts)

    unknowns = tuple(unknown._replace(term=remap(unknown.term, 0)) for unknown in answer.unknowns)
    return answer._replace(value=remap(answer.value, 1), unknowns=unknowns)


def _remap(row: int, *ways: Sequence[float]) -> Change:
    return lambda world, answer, with_w: (remapped(answer, row, way, with_w) for way in ways)


def _depth_term(like: Bounded, depth: Operand, low: float, high: float) -> Unknown:
    return Unknown(like.lift([0, 0, depth, 0]), low, high)


def _logarithmic(world: World, answer: Expected, with_w: bool) -> Iterator[Expected]:
    """z = (k log2(1 + w) - 1) w. Behind the eye the argument is clamped, as a rule to 1e-6."""
    clip = answer.value
    nearest = remapped(answer, 2, (0, 0, 0, -1), with_w)
    usual = log2(maximum(clip.w + 1, 1e-6))
    any_clamp = usual.with_rad(np.where(clip.w.mid + 1 < _LARGEST_CLAMP, 128, usual.rad))
    for logarithm in (usual, any_clamp):
        depth = logarithm * clip.w if with_w else logarithm
        term = _depth_term(clip, depth, _SMALLEST_LOG_SCALE, np.inf)
        yield nearest._replace(unknowns=(*nearest.unknowns, term))
    # Under an orthographic camera w is 1, so engines leave the depth as it is.
    is_parallel = world.factors["projection"].mid[3, 2] == 0
    kept = Bounded(np.where(is_parallel, clip.mid, np.nan), clip.rad, clip.precision)
    yield answer._replace(value=kept)


def _biased(world: World, answer: Expected, with_w: bool) -> Iterator[Expected]:
    clip = answer.value
    for depth in (clip.w, 1, clip.z):
        term = _depth_term(clip, depth, -2 * LARGEST_BIAS, 2 * LARGEST_BIAS)
        yield answer._replace(unknowns=(*answer.unknowns, term))


def _sky(world: World, vertex: Vertex) -> Iterator[Expected]:
    """The view only turns the vertex, and perhaps the model too. With w = 0 it is at infinity."""
    source = world.given["position"].space if "position" in world.given else "world"
    for space in ("world", source):
        mesh = vertex(space).xyz
        turned = world.matrix(space, "view", 3) @ mesh
        if "eye" in world.given:  # adding the eye's position undoes the view's translation
            offset = mesh if space == "world" else world.matrix(space, "world", 3) @ mesh
            around_eye = append(offset + world.input("eye", "world").xyz.rounded(1), 1)
            turned = envelope([turned, (world.matrix("world", "view", 4) @ around_eye).xyz])
        for w in (1, 0):
            yield Expected(_projection(world) @ append(turned, w))


def _billboard(world: World, vertex: Vertex) -> Iterator[Expected]:
    """The mesh is added to its origin in view space, or a corner is added to the vertex there."""
    source = world.given["position"].space if "position" in world.given else "object"
    mesh, projection = vertex(source).xyz, _projection(world)
    origin = world.matrix(source, "clip", 4) @ mesh.lift([0, 0, 0, 1])
    linear = world.matrix(source, "view", 3)
    axis_lengths = stack([sqrt(column @ column) for column in linear.T])
    # The shader may go along the camera's axes in world space, which the view turns back.
    turn = world.matrix("world", "view", 3)
    there_and_back = turn @ turn.T

    def seen(offset: Operand) -> Bounded:
        vector = mesh.lift(offset)
        return projection @ append(envelope([vector, there_and_back @ vector]), 0)

    for offset in (mesh, mesh * axis_lengths):
        yield Expected(origin + seen(offset))
    sized = partial(Unknown, low=_SMALLEST_SIZE, high=np.inf)
    yield Expected(origin, unknowns=(sized(seen([mesh.x, 0, 0])), sized(seen([0, mesh.y, 0]))))
    yield Expected(origin, unknowns=(sized(seen(mesh)),))
    corner = tuple(Unknown(seen(axis), -np.inf, np.inf) for axis in ([1, 0, 0], [0, 1, 0]))
    yield Expected(vertex("clip"), unknowns=corner)


def _projection(world: World) -> Bounded:
    """It may come as part of a product, which is rounded itself."""
    return world.matrix("view", "clip", 4).rounded(1)


PLACEMENTS: dict[str, Placement] = {"billboard": _billboard, "no view translation": _sky}
CHANGES: dict[str, Change] = {
    "flipped y": _remap(1, (0, -1, 0, 0)),
    "depth -1 to 1": _remap(2, (0, 0, 2, -1)),
    "logarithmic depth": _logarithmic,
    "far plane": _remap(2, (0, 0, 0, 1)),
    "reversed z": _remap(2, (0, 0, -1, 0), (0, 0, -1, 1)),
    "depth 0 to 1": _remap(2, (0, 0, 0.5, 0.5)),
    "depth bias": _biased,
}
