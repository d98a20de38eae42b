"""What the kinds share in drawing an input's value from a scene."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.random import Generator

from ...base.arrays import Array, components_first, with_w
from ...model.expressions import parse_expression
from ...model.quantities.kind import METRIC_SPACES, Quantity

if TYPE_CHECKING:
    from ..scene import Scene

Draw = Callable[["Scene", Quantity], Array]


class Drawing(NamedTuple):
    """How a scene gives one kind of input its value."""

    draw: Draw
    streams: tuple[str, ...] = ()  # the scene's per-vertex data that it is drawn from


def from_stream(scene: "Scene", quantity: Quantity) -> Array:
    return scene.stream(quantity.kind)


def sampled(sample: Callable[[Generator, int], Array]) -> Draw:
    """For data of the kind's own. `sample` takes the number of draws, and gives (size, draw, 1)."""
    return lambda scene, quantity: scene.stream(
        quantity.kind, lambda: sample(scene.random(quantity.kind), scene.count)
    )


def of_mesh(draw: Draw, to_clip: str = "projection") -> Draw:
    """The mesh is drawn in whichever space it is given in, and projected if that lies beyond."""
    expression = parse_expression(to_clip)

    def value(scene: "Scene", quantity: Quantity) -> Array:
        if quantity.space in METRIC_SPACES:
            return draw(scene, quantity)
        in_view = scene.value(Quantity(quantity.kind, "view"))
        vectors = in_view if len(in_view) == 4 else with_w(in_view, 0)
        matrices = components_first(scene.matrix(expression))
        clip = np.asarray(np.einsum("ij...,j...->i...", matrices, vectors))
        return clip if quantity.space == "clip" else _divided(scene, clip, quantity.space)

    return value


def _divided(scene: "Scene", clip: Array, space: str) -> Array:
    point = clip[:3] / clip[3]
    if space == "window":
        viewport, (near, far) = (scene.value(Quantity(n)) for n in ("viewport", "depth range"))
        origin, size = np.array([*viewport[:2], near]), np.array([*viewport[2:], far - near])
        point = (point / 2 + 0.5) * size + origin
    return with_w(point, 1)
