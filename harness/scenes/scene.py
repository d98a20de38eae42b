"""One batch of matrices and vertices, and the value of every input in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array, as_received, components_first
from ..model.cameras import CAMERAS
from ..model.expressions import MatrixExpression, Term
from ..model.quantities import Quantity
from . import vertices


@dataclass(frozen=True)
class Setup:
    """What the scenes for one shader must hold."""

    chain: tuple[str, ...] = ("model", "view", "projection")  # in the order in which they act
    cameras: tuple[str, ...] = CAMERAS
    bone_count: int = 0
    influences: int = 1  # bones on each vertex
    handed: bool = False  # tangents carry a handedness
    flat: bool = False  # positions have no z
    aim_from: str | None = None  # put half of the positions, given in this space, near the frustum
    shared: frozenset[str] = frozenset()  # streams that feed a uniform, so are constant in a draw
    light_claims: bool = False  # their reference needs little memory, so blocks can be large

    def between(self, lower: str, upper: str) -> tuple[str, ...]:
        return self.chain[self.node(lower) : self.node(upper)]

    def node(self, space: str) -> int:
        """How many of the chain's matrices lie between object space and this one."""
        world = self.chain.index("view")
        return {"object": 0, "world": world, "view": world + 1}.get(space, world + 2)


@dataclass
class Scene:
    setup: Setup
    matrices: Mapping[str, Array]  # (count, 4, 4), and (count, bone, 4, 4); float32 values
    vertex_count: int
    random: Callable[[str], Generator]  # an independent stream for each name
    streams: dict[str, Array] = field(default_factory=dict)
    on_axes: bool = True
    _values: dict[Quantity, Array] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return len(self.matrices["view"])

    def stream(self, name: str) -> Array:
        """Random float32 data of shape (components, count, vertices or 1), made when first used."""
        if name not in self.streams:
            data = vertices.STREAMS[name](self)
            shared = name in self.setup.shared
            self.streams[name] = (data[..., :1] if shared else data).astype(np.float32, copy=False)
        return self.streams[name]

    def value(self, quantity: Quantity) -> Array:
        """An input as float32: three components for a vector, four for a point or a plane."""
        if quantity not in self._values:
            self._values[quantity] = self._derive(quantity).astype(np.float32, copy=False)
        return self._values[quantity]

    def matrix(self, expression: MatrixExpression) -> Array:
        """Of shape (count, bone or 1, 4, 4). An inverse that does not exist is NaN."""
        return reduce(np.matmul, map(self._term, expression.terms))

    def carry(self, vectors: Array, source: str, target: str) -> Array:
        """Move homogeneous vectors between spaces, as an engine would on the CPU."""
        for name in self.setup.between(source, target):
            vectors = _apply(self.matrices[name], vectors) if name != "bones" else vectors
        for name in reversed(self.setup.between(target, source)):
            vectors = _apply(invert(self.matrices[name]), vectors) if name != "bones" else vectors
        return vectors

    def _term(self, term: Term) -> Array:
        matrices = self.matrices[term.matrix].reshape(self.count, -1, 4, 4)
        for function in term.functions:
            matrices = _FUNCTIONS[function](matrices)
        return matrices

    def _derive(self, quantity: Quantity) -> Array:
        kind, space, length = quantity
        if kind == "eye":
            eye = self.carry(with_w(np.zeros((3, self.count, 1)), 1), "view", space)
            return eye if space == "clip" else np.asarray(eye / eye[3])
        if kind == "light":
            light = self.carry(with_w(self.stream("light"), 0), "world", space)
            return light if space == "clip" else light[:3]
        if space in ("clip", "ndc", "window"):
            return self._projected(quantity)
        if kind == "position":
            return with_w(self.stream("position"), 1)
        if kind == "plane":
            normal, point = as_received(self.stream("normal")), self.stream("position")
            return with_w(normal, -(normal * point).sum(axis=0))
        if kind == "bitangent":
            frame = as_received(self.stream("normal")), as_received(self.stream("tangent"))
            return np.asarray(np.cross(*frame, axis=0) * self.stream("handedness"))
        data = self.stream("normal" if kind == "face normal" else kind)
        return vertices.unit(data) if length == "unit" and kind == "direction" else data

    def _projected(self, quantity: Quantity) -> Array:
        in_view = self.value(Quantity(quantity.kind, "view"))
        projection = self.matrices["projection"]
        if quantity.kind in ("normal", "face normal", "plane"):
            projection = invert(projection).transpose(0, 2, 1)
        clip = _apply(projection, in_view if len(in_view) == 4 else with_w(in_view, 0))
        if quantity.space == "clip":
            return clip
        point = clip[:3] / clip[3]
        if quantity.space == "window":
            viewport, (near, far) = self.stream("viewport"), self.stream("depth range")
            origin, size = np.array([*viewport[:2], near]), np.array([*viewport[2:], far - near])
            point = (point / 2 + 0.5) * size + origin
        return with_w(point, 1)


def with_w(vectors: Array, w: Array | float) -> Array:
    joined = np.empty((4, *np.broadcast_shapes(vectors.shape[1:], np.shape(w))), vectors.dtype)
    joined[:3], joined[3] = vectors, w
    return joined


def invert(matrices: Array) -> Array:
    collapsed = np.asarray(~matrices.any(axis=-2).all(axis=-1))
    inverses = np.linalg.inv(np.where(collapsed[..., None, None], np.eye(4), matrices))
    inverses[collapsed] = np.nan
    return inverses


def _cofactor(matrices: Array) -> Array:
    others = np.array([[k for k in range(4) if k != index] for index in range(4)])
    minors = matrices[..., others[:, None, :, None], others[None, :, None, :]]
    return np.asarray(np.linalg.det(minors) * (-1.0) ** np.add.outer(range(4), range(4)))


def _apply(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("ij...,j...->i...", components_first(matrices), vectors))


_FUNCTIONS: dict[str, Callable[[Array], Array]] = {
    "inverse": invert,
    "transpose": lambda matrices: matrices.swapaxes(-1, -2),
    "cofactor": _cofactor,
}
