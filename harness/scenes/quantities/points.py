"""Drawing the vertex with its joints and weights, the eye, a light and the viewport."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from ...base.arrays import Array, with_w
from ...model.matrices import signed
from ...model.quantities.kind import Quantity
from .drawing import Drawing, from_stream, of_mesh, sampled

if TYPE_CHECKING:
    from ..scene import Scene


def _draw_eye(scene: "Scene", quantity: Quantity) -> Array:
    return _placed(scene, np.zeros((3, scene.count, 1)), "view", quantity.space)


def _draw_light_position(scene: "Scene", quantity: Quantity) -> Array:
    in_world = sampled(lambda rng, count: signed(rng, 2, 40, (3, count, 1)))
    return _placed(scene, in_world(scene, quantity), "world", quantity.space)


def _viewports(rng: Generator, count: int) -> Array:
    low, high = np.reshape([[-200, -200, 64, 64], [200, 200, 2048, 2048]], (2, 4, 1, 1))
    return np.asarray(rng.integers(low, high, (4, count, 1)))


def _depth_ranges(rng: Generator, count: int) -> Array:
    ends = rng.uniform(0, 0.4, (2, count, 1))
    ends[1] += 0.6
    ends[:, 2::3] = ends[::-1, 2::3].copy()  # reversed depth
    return ends


def _placed(scene: "Scene", xyz: Array, source: str, target: str) -> Array:
    point = scene.transform(with_w(xyz, 1), source, target)
    return point if target == "clip" else np.asarray(point / point[3])


DRAWINGS = {
    "position": Drawing(
        of_mesh(lambda scene, _: with_w(scene.stream("position"), 1)), ("position",)
    ),
    "eye": Drawing(_draw_eye),
    "light position": Drawing(_draw_light_position),
    "viewport": Drawing(sampled(_viewports)),
    "depth range": Drawing(sampled(_depth_ranges)),
    "joints": Drawing(from_stream, ("joints",)),
    "weights": Drawing(from_stream, ("weights",)),
}
