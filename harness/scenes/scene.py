"""One batch of matrices and vertices, and the value of every input in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array, as_received, components_first
from ..model.expressions import MatrixExpression, Term
from ..model.quantities import Quantity
from ..model.stages import STAGES
from . import vertices
from .quantities import DRAWINGS
from .setup import Setup
from .stage_inputs import AT_REST


@dataclass
class Scene:
    """The matrices of some draws, and the vertex data for each. Data is made when first used."""

    setup: Setup
    matrices: Mapping[str, Array]  # (count, 4, 4), and (count, bone, 4, 4); float32 values
    vertex_count: int
    random: Callable[[str], Generator]  # an independent stream for each name
    streams: dict[str, Array] = field(default_factory=dict)
    on_axes: bool = True
    first_case: int = 0  # how many vertices of its row come before it
    _values: dict[Quantity, Array] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return len(self.matrices["view"])

    def altered(
        self,
        matrices: Mapping[str, Array] | None = None,
        streams: Mapping[str, Array] | None = None,
        values: Mapping[Quantity, Array] | None = None,
    ) -> "Scene":
        """The same scene with these replaced. Whatever is derived from them is made afresh."""
        if self.setup.aim_from:
            self.stream("position")  # it is aimed through the old matrices
        return replace(
            self,
            matrices={**self.matrices, **(matrices or {})},
            streams=self.streams | {n: s.astype(np.float32) for n, s in (streams or {}).items()},
            _values={q: value.astype(np.float32) for q, value in (values or {}).items()},
        )

    def with_matrices(self, given: Mapping[str, Array]) -> "Scene":
        """With one matrix for each draw, which all bones share. Other stages are the identity."""
        matrices = {}
        for name, old in self.matrices.items():
            new = given.get(name, np.eye(4))
            if new.ndim == 3 and STAGES[name].per_bone:
                new = new[:, None]
            matrices[name] = as_received(np.broadcast_to(new, old.shape))
        return replace(self, matrices=matrices, streams=dict(self.streams), _values={})

    def at_rest(self) -> dict[str, Array]:
        """The streams with which no stage deforms the mesh."""
        streams: dict[str, Array] = {}
        for source in self.setup.stage_inputs:
            if source.kind in AT_REST:
                streams |= AT_REST[source.kind](self)
        return streams

    def labelled(self, name: str, draw: int, vertex: int) -> dict[str, Array]:
        """The matrices of a stage that act on one vertex, as `model` or `bones[7]`."""
        if not STAGES[name].per_bone:
            return {name: self.matrices[name][draw]}
        used = sorted(self._influences(draw, vertex))
        return {f"{name}[{joint}]": self.matrices[name][draw, joint] for joint in used}

    def at_vertex(self, name: str, draw: int, vertex: int) -> Array:
        """The one 4×4 matrix by which a stage moves a vertex, with the bones blended linearly."""
        stage, matrices = STAGES[name], self.matrices[name][draw]
        if not stage.per_bone:
            return np.asarray(matrices)
        if not stage.blended:
            return np.eye(4)
        for earlier in reversed(self.setup.unblended):
            matrices = matrices @ self.matrices[earlier][draw]
        return np.asarray(sum(w * matrices[j] for j, w in self._influences(draw, vertex).items()))

    def _influences(self, draw: int, vertex: int) -> dict[int, float]:
        """The weight of each bone that moves a vertex."""
        shape = (self.setup.influences, self.count, self.vertex_count)
        joints, weights = (
            np.broadcast_to(self.stream(name), shape)[:, draw, vertex]
            for name in ("joints", "weights")
        )
        return {int(j): float(weights[joints == j].sum()) for j in joints[weights > 0]}

    def stream(self, name: str, make: Callable[[], Array] | None = None) -> Array:
        """Random float32 data of shape (components, count, vertices or 1).

        A quantity or a stage that has data of its own says how to `make` it.
        """
        if name not in self.streams:
            data = make() if make else vertices.STREAMS[name](self)
            shared = name in self.setup.shared
            self.streams[name] = (data[..., :1] if shared else data).astype(np.float32, copy=False)
        return self.streams[name]

    def value(self, quantity: Quantity) -> Array:
        """An input as float32: three components for a vector, four for a point or a plane."""
        if quantity not in self._values:
            draw = DRAWINGS[quantity.kind].draw
            self._values[quantity] = draw(self, quantity).astype(np.float32, copy=False)
        return self._values[quantity]

    def matrix(self, expression: MatrixExpression) -> Array:
        """Of shape (count, bone or 1, 4, 4). An inverse that does not exist is NaN."""
        return reduce(np.matmul, map(self._term, expression.terms))

    def transform(self, vectors: Array, source: str, target: str) -> Array:
        """Move homogeneous vectors between spaces, as an engine would on the CPU: without bones."""
        for name, forwards in self.setup.path(source, target):
            if not STAGES[name].per_bone:
                matrices = self.matrices[name]
                vectors = _apply(matrices if forwards else invert(matrices), vectors)
        return vectors

    def _term(self, term: Term) -> Array:
        matrices = self.matrices[term.matrix].reshape(self.count, -1, 4, 4)
        for function in term.functions:
            matrices = _FUNCTIONS[function](matrices)
        return matrices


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
