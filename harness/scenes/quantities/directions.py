"""Drawing directions, tangents, bitangents and the way to a light."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from ...base.arrays import Array, as_received, with_w
from ...bounds.algebra import norm
from ...model.quantities.kind import FRAME, Quantity
from .drawing import Drawing, from_stream, of_mesh, sampled

if TYPE_CHECKING:
    from ..scene import Scene

_FRAME_STREAMS = ("normal", "tangent", "handedness")


def _draw_direction(scene: "Scene", quantity: Quantity) -> Array:
    vectors = scene.stream("direction")
    return np.asarray(vectors / norm(vectors)) if quantity.length == "unit" else vectors


def _draw_bitangent(scene: "Scene", quantity: Quantity) -> Array:
    normal, tangent = (as_received(scene.stream(name)) for name in FRAME)
    return np.asarray(np.cross(normal, tangent, axis=0) * scene.stream("handedness"))


def _unit_vectors(rng: Generator, count: int) -> Array:
    vectors = rng.standard_normal((3, count, 1))
    return np.asarray(vectors / norm(vectors))


def _draw_light(scene: "Scene", quantity: Quantity) -> Array:
    in_world = sampled(_unit_vectors)(scene, quantity)
    light = scene.transform(with_w(in_world, 0), "world", quantity.space)
    return light if quantity.space == "clip" else light[:3]


DRAWINGS = {
    "direction": Drawing(of_mesh(_draw_direction), ("direction",)),
    "tangent": Drawing(of_mesh(from_stream), _FRAME_STREAMS),
    "bitangent": Drawing(of_mesh(_draw_bitangent), _FRAME_STREAMS),
    "light": Drawing(_draw_light),
}
