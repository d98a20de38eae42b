"""Random inputs that are valid for what they mean, made without the harness's scenes.

All values are of moderate size, and all matrices are well conditioned, so that two formulas that
are equal on paper also agree in float32.
"""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from harness.base.arrays import Array
from harness.base.errors import HarnessError
from harness.glsl.types import Type
from harness.model.expressions import MatrixExpression
from harness.model.families import FAMILIES
from harness.model.quantities import Quantity
from harness.model.stage_inputs import StageInput
from harness.spec.model import Constant, Input

VERTICES = 64
# A meaning that no spec has: it is 0 and 1 by turns.
SWITCH = StageInput("switch")
_PER_BONE = ("bones", "inverse_bind")
_CHAIN = {"object": ("view", "model"), "world": ("view",), "view": ()}


@dataclass(frozen=True)
class Trial:
    """One draw. The same seed gives the same vertices and uniforms."""

    seed: int
    families: Mapping[str, str]  # of each stage; the others are rigid
    camera: str
    bones: int

    def value(self, name: str, source: Input, kind: Type, is_attribute: bool) -> Array:
        """As `harness.run` takes it, for a variable of this type."""
        count = VERTICES if is_attribute else (kind.dimensions or (1,))[0] or 1
        if isinstance(source, MatrixExpression) and source.packing:
            return self._packed(source, kind, count)
        if isinstance(source, MatrixExpression):
            rows = self.product(source, count)
            rows = rows if source.column is None else rows[:, :, source.column, None]
        elif isinstance(source, Constant):
            numbers = np.array(source.values)
            pattern = np.eye(4) if kind.columns > 1 else np.ones((4, 1))
            full = (
                numbers.reshape(-1, kind.columns, kind.rows).swapaxes(1, 2)
                if numbers[1:].size
                else None
            )
            rows = numbers * pattern[None] if full is None else full
        elif isinstance(source, Quantity):
            rows = self.quantity(source)[..., None]
        else:
            rows = self._stage_input(name, source, kind, count)
        rows = np.broadcast_to(rows[:count], (count, *rows.shape[1:]))
        shape = [size for size in (kind.rows, kind.columns) if size > 1]
        rows = rows[:, : kind.rows, : kind.columns].reshape(count, *shape)
        return rows if is_attribute or kind.dimensions else np.asarray(rows[0])

    def product(self, expression: MatrixExpression, count: int) -> Array:
        factors = []
        for name, functions in expression.terms:
            matrices = self.matrices(name, count)
            for function in functions:
                if function == "cofactor":
                    matrices = (
                        _inverse(matrices).swapaxes(1, 2) * np.linalg.det(matrices)[:, None, None]
                    )
                else:
                    matrices = (
                        matrices.swapaxes(1, 2) if function == "transpose" else _inverse(matrices)
                    )
            factors.append(matrices)
        return reduce(np.matmul, factors)

    def matrices(self, stage: str, count: int = 1) -> Array:
        """One for each bone or instance, or else one for all."""
        rng, family = self._rng(stage, "matrix"), self._family(stage)
        if stage.endswith("projection"):
            return _projection(rng, self.camera)[None]
        offsets, turns, scales = self._pieces(stage, count)
        matrices = np.tile(np.eye(4), (len(offsets), 1, 1))
        matrices[:, :3, :3], matrices[:, :3, 3] = _rotation(turns) * scales[:, None], offsets
        domain = FAMILIES[family].domain
        if domain in ("affine", "projective") and family != "nonuniform-scale":
            matrices[:, :3, :3] @= _rotation(_units(rng, len(matrices), 4))
        if domain == "projective":
            matrices[:, 3, :3] = rng.uniform(-0.05, 0.05, (len(matrices), 3))
        return matrices

    def quantity(self, source: Quantity) -> Array:
        """Rows of four components: one for each vertex, or one for all."""
        kind, rng = source.kind, self._rng(source.kind)
        if kind in ("position", "light position", "direction"):
            size = 1 if source.space == "ndc" else 2
            return _with_w(rng.uniform(-size, size, (VERTICES, 3)), kind != "direction")
        if kind in ("normal", "light"):
            return _with_w(_units(rng, VERTICES, 3), 0)
        if kind in ("tangent", "bitangent"):
            rng, normal = self._rng("tangent"), self.quantity(Quantity("normal"))[:, :3]
            tangent = _unit(np.cross(normal, _units(rng, VERTICES, 3)))
            sides = rng.choice([-1, 1], (VERTICES, 1))
            own = tangent if kind == "tangent" else np.cross(normal, tangent) * sides
            return np.hstack([own, sides])
        if kind == "eye":
            stages = [self.matrices(stage) for stage in _CHAIN[source.space or "world"]]
            return _inverse(reduce(np.matmul, stages, np.eye(4)[None]))[:, :, 3]
        if kind == "joints":
            return rng.integers(self.bones, size=(VERTICES, 4))
        ranges = {"plane": (-2, 2), "viewport": (1, 999), "depth range": (0, 1), "weights": (0, 1)}
        if kind not in ranges:
            raise HarnessError(f"scripts/trials.py has no values for '{source}'; add them there")
        return rng.uniform(*ranges[kind], (VERTICES, 4))

    def _stage_input(self, name: str, source: StageInput, kind: Type, count: int) -> Array:
        """Of shape (row, component, column)."""
        rng = self._rng(name)
        anything = rng.uniform(-1, 1, (count, 4, 4))
        if source.kind == "morph weights":
            return np.abs(anything)
        if source == SWITCH:
            return np.full((1, 1, 1), self.seed % 2)
        if source.kind == "random" or source.kind.endswith(("morph", "target")):
            return anything
        offsets, turns, scales = self._pieces(source.stage, count)
        dual = _multiply(_with_w(offsets, 0), turns) / 2
        parts = {"translation": [offsets], "scale": [scales], "dual_quaternion": [turns, dual]}
        parts |= {"quaternion": [turns], "real": [turns], "dual": [dual]}
        if source.kind not in parts:
            raise HarnessError(f"scripts/trials.py has no values for '{source}'; add them there")
        return np.stack(parts[source.kind], axis=2)

    def _packed(self, source: MatrixExpression, kind: Type, count: int) -> Array:
        assert source.packing
        width, height = source.packing.extent if not kind.base else (count, 1)
        number = width * height // source.packing.vectors
        matrices = np.broadcast_to(self.product(source, number), (number, 4, 4))
        vectors = matrices.swapaxes(1, 2) if source.packing.by == "columns" else matrices[:, :3]
        return vectors.reshape(-1, 4) if kind.base else vectors.reshape(height, width, 4)

    def _pieces(self, stage: str, count: int) -> tuple[Array, Array, Array]:
        """Translations, unit quaternions and scales."""
        count = count if stage in ("instance", *_PER_BONE) else 1
        rng, family = self._rng(stage), self._family(stage)
        domain = FAMILIES[family].domain
        scales = 2 ** rng.uniform(-1, 1, (count, 3))
        if domain == "similarity":
            scales[:] = scales[:, :1]
        elif domain in ("rigid", "orthogonal"):
            scales[:] = 1
        if "mirror" in family:
            scales *= -1
        if family == "singular":
            scales[:, rng.integers(3)] = 0
        return rng.uniform(-2, 2, (count, 3)), _units(rng, count, 4), scales

    def _family(self, stage: str) -> str:
        if stage == "view" and self.camera == "scaled":
            return "uniform-scale"
        return self.families.get(stage.removeprefix("previous_"), "pose")

    def _rng(self, *names: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, zlib.crc32(" ".join(names).encode())])


def _projection(rng: np.random.Generator, camera: str) -> Array:
    x, y, near = rng.uniform(0.4, 1, 3)
    far = near + rng.uniform(2, 5)
    u, v = rng.uniform(-0.5, 0.5, 2) * (camera != "symmetric")
    depth = [(near + far) / (near - far), 2 * near * far / (near - far)]
    rows = [[x, 0, u, 0], [0, y, v, 0], [0, 0, *depth], [0, 0, -1, 0]]
    if camera == "infinite":
        rows[2] = [0, 0, -1, -2 * near]
    if camera == "orthographic":
        rows = [[x, 0, 0, u], [0, y, 0, v], [0, 0, 2 / (near - far), depth[0]], [0, 0, 0, 1]]
    return np.array(rows)


def _inverse(matrices: Array) -> Array:
    return np.linalg.pinv(matrices)


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _units(rng: np.random.Generator, count: int, size: int) -> Array:
    return _unit(rng.normal(size=(count, size)))


def _with_w(vectors: Array, w: float) -> Array:
    return np.hstack([vectors, np.full((len(vectors), 1), w)])


def _multiply(a: Array, b: Array) -> Array:
    """Quaternions, with w last."""
    (u, s), (v, t) = ((q[:, :3], q[:, 3:]) for q in (a, b))
    return np.hstack([s * v + t * u + np.cross(u, v), s * t - (u * v).sum(axis=1, keepdims=True)])


def _rotation(quaternions: Array) -> Array:
    cross = np.cross(np.eye(3), quaternions[:, None, :3])
    return np.asarray(np.eye(3) + 2 * quaternions[:, 3, None, None] * cross + 2 * cross @ cross)
