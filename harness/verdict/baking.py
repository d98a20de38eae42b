"""Baking: transforming the mesh beforehand, so that the shader has no transform left to make."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from ..base.arrays import Array, as_received, components_first
from ..binding.own_geometry import starting_space
from ..binding.rig import Rig
from ..model.quantities import Quantity
from ..model.stages import STAGES, SUBJECTS
from ..scenes.scene import Scene
from ..scenes.vertices import unit
from ..spec.model import Spec
from .sameness import Rounding

# Vectors of shape (3, draw, vertex) by kind: position, normal, tangent, bitangent, direction.
Mesh = Mapping[str, Array]

_FRAME = ("normal", "tangent", "bitangent")
# The vectors that each kind of input is made from.
_MADE_FROM = {
    "position": ("position",),
    "direction": ("direction",),
    "normal": ("normal",),
    "face normal": ("normal",),
    "plane": ("position", "normal"),
    "tangent": _FRAME,
    "bitangent": _FRAME,
}


def baked_space(spec: Spec) -> str:
    """The law bakes the view too where the shader's own geometry starts after it."""
    return "view" if starting_space(spec) == "view" else "world"


def baked_stages(space: str) -> set[str]:
    return {*SUBJECTS, "view"} if space == "view" else set(SUBJECTS)


class Baking:
    """One scene, and its twins in which the matrices from object space to `space` are baked in."""

    def __init__(self, rig: Rig, scene: Scene, space: str = "world") -> None:
        self.names, self.space = scene.setup.between("object", space), space
        self.scene = scene = _without_blending(scene)
        self.scene = self.with_matrices({name: scene.matrices[name] for name in self.names})
        self.rounding = Rounding(rig, self.scene)
        earlier = ("object", "world") if space == "view" else ("object",)
        self.given = {kind for kind, q in rig.given.items() if q.space in earlier}
        self.kinds = {made for kind in self.given for made in _MADE_FROM.get(kind, ())}
        matrix = self._matrix()
        self.linear, self.translation = matrix[:3, :3], matrix[:3, 3]

    @cached_property
    def original(self) -> Mesh:
        """The mesh as the shader is given it."""
        scene = self.scene
        mesh = {kind: as_received(scene.stream(kind)) for kind in self.kinds - {"bitangent"}}
        if "bitangent" in self.kinds:
            mesh["bitangent"] = cross(mesh["normal"], mesh["tangent"]) * scene.stream("handedness")
        return mesh

    @cached_property
    def normal_matrix(self) -> Array:
        return inverse_transpose(self.linear)

    @cached_property
    def transformed(self) -> Mesh:
        """The mesh under the matrices, with the lengths that they give it."""
        mesh = {
            kind: apply(self.normal_matrix if kind == "normal" else self.linear, vectors)
            for kind, vectors in self.original.items()
        }
        if "position" in mesh:
            mesh["position"] += self.translation
        return mesh

    @cached_property
    def size(self) -> Array:
        """The root mean square of the matrix's scale factors."""
        return np.asarray(np.sqrt((self.linear**2).sum(axis=(0, 1)) / 3))

    @property
    def is_rigid(self) -> bool:
        """Whether every matrix is a pose, under which all conventions for a frame agree."""
        metric = np.einsum("ki...,kj...->...ij", self.linear, self.linear)
        return np.allclose(metric, np.eye(3), atol=1e-5) and determinant(self.linear).min() > 0

    def at_rest(self, mesh: Mesh, kept: Array | None = None) -> Scene:
        """The twin that is given `mesh`, with the identity for every baked matrix.

        Or one of them is `kept`, of shape (4, 4, draw, 1), and the mesh is moved back by it.
        """
        matrices = {
            name: np.broadcast_to(np.eye(4), self.scene.matrices[name].shape) for name in self.names
        }
        if kept is None and self.scene.setup.flat and "position" in mesh:
            kept = self._plane()
        if kept is not None:
            kept = as_received(kept)
            mesh = _moved_back(mesh, kept)
            for name, chosen in self._most_stretched():
                shape = (self.scene.count, *[1] * (matrices[name].ndim - 3))
                own = kept[..., 0].transpose(2, 0, 1).reshape(*shape, 4, 4)
                matrices[name] = np.where(chosen.reshape(*shape, 1, 1), own, matrices[name])
        streams, values = dict(mesh), {}
        if "bitangent" in streams:
            values[Quantity("bitangent", "object")] = streams.pop("bitangent")
        return self.with_matrices(matrices).altered(streams=streams, values=values)

    def with_matrices(self, matrices: Mapping[str, Array]) -> Scene:
        """The scene with these, in the last frame too: one mesh cannot be baked in two ways."""
        previous = {
            name: matrices[STAGES[name].replaces]
            for name in self.scene.setup.branches
            if STAGES[name].branch == "previous" and STAGES[name].replaces in matrices
        }
        return self.scene.altered(matrices={**matrices, **previous})

    def frame_at(self, vertices: Array) -> tuple[Array, Array, Array]:
        """What the matrix makes of the surface at one vertex of each draw.

        These are the transformed tangent and bitangent, and the part of M·n that is perpendicular
        to them. As columns they make a matrix that stretches the surface as M does, but does not
        lean its normal over.
        """

        def picked(values: Array) -> Array:
            whole = np.broadcast_to(values, (*values.shape[:-1], self.scene.vertex_count))
            return np.asarray(whole[..., np.arange(len(vertices)), vertices, None])

        linear = picked(self.linear)
        normal, tangent = (picked(self.scene.stream(k)).astype(float) for k in _FRAME[:2])
        upright = apply(inverse_transpose(linear), normal)
        along, across = apply(linear, tangent), apply(linear, cross(normal, tangent))
        return along, across, upright / dot(upright, upright)

    def mesh_on(self, kept: Array) -> Mesh:
        """The transformed mesh, with the frame that `kept` makes of the x, y and z axes."""
        frame = {
            "normal": inverse_transpose(kept[:3, :3])[:, 2],
            "tangent": kept[:3, 0],
            "bitangent": kept[:3, 1] * self.scene.stream("handedness"),
        }
        shape = (3, self.scene.count, self.scene.vertex_count)
        return {k: np.broadcast_to(frame.get(k, v), shape) for k, v in self.transformed.items()}

    def _matrix(self) -> Array:
        """Of shape (4, 4, draw, vertex or 1)."""
        scene, product = self.scene, np.eye(4)[None, None]
        for name in self.names:
            factor = scene.matrices[name].reshape(scene.count, -1, 4, 4)
            if factor.shape[1] > 1:
                factor = factor[np.arange(scene.count)[:, None], _heaviest_joints(scene)]
            product = factor @ product
        return components_first(product)

    def _most_stretched(self) -> Iterator[tuple[str, Array]]:
        """Each matrix, and the draws in which it is the furthest from a rotation."""
        strains = []
        for name in self.names:
            linear = components_first(self.scene.matrices[name])[:3, :3, :, :1]
            metric = np.einsum("ki...,kj...->ij...", linear, linear)
            strain = np.abs(metric - np.eye(3)[..., None, None]).sum(axis=(0, 1))
            strains.append((strain + (determinant(linear) < 0))[:, 0])
        furthest = np.argmax(strains, axis=0)
        return ((name, furthest == index) for index, name in enumerate(self.names))

    def _plane(self) -> Array:
        """A position with no z cannot leave its plane, so a pose must take the plane there."""
        x, y = self.linear[:, 0, :, :1], self.linear[:, 1, :, :1]
        z, diagonal = unit(cross(x, y)), unit(unit(x) + 2 * unit(y))
        height = z * dot(z, self.translation[..., :1])
        return from_columns(diagonal, cross(z, diagonal), z, height)


def with_unit_frame(mesh: Mesh) -> Mesh:
    return {kind: unit(vectors) if kind in _FRAME else vectors for kind, vectors in mesh.items()}


def from_columns(x: Array, y: Array, z: Array, translation: Array | float = 0) -> Array:
    matrix = np.zeros((4, 4, *x.shape[1:]))
    matrix[:3, 0], matrix[:3, 1], matrix[:3, 2], matrix[:3, 3] = x, y, z, translation
    matrix[3, 3] = 1
    return matrix


def _without_blending(scene: Scene) -> Scene:
    """With one bone for each vertex, and no morphing: normals are blended in many right ways."""
    streams = {}
    if scene.setup.bone_count:
        weights = scene.stream("weights")
        streams["weights"] = np.arange(len(weights))[:, None, None] == weights.argmax(axis=0)
    return scene.altered(streams=streams | scene.at_rest())


def _heaviest_joints(scene: Scene) -> Array:
    slots = scene.stream("weights").argmax(axis=0)[None]
    return np.asarray(np.take_along_axis(scene.stream("joints"), slots, 0)[0].astype(np.intp))


def _moved_back(mesh: Mesh, matrix: Array) -> Mesh:
    linear = matrix[:3, :3]
    back = inverse_transpose(linear).swapaxes(0, 1)
    return {
        kind: apply(linear.swapaxes(0, 1), vectors)
        if kind == "normal"
        else apply(back, vectors - matrix[:3, 3] if kind == "position" else vectors)
        for kind, vectors in mesh.items()
    }


def apply(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("ij...,j...->i...", matrices, vectors))


def dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("i...,i...->...", a, b))


def length(vectors: Array) -> Array:
    return np.asarray(np.sqrt(dot(vectors, vectors)))


def cross(a: Array, b: Array) -> Array:
    return np.array([a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))])


def determinant(linear: Array) -> Array:
    return dot(linear[:, 0], cross(linear[:, 1], linear[:, 2]))


def inverse_transpose(linear: Array) -> Array:
    x, y, z = linear.swapaxes(0, 1)
    return np.asarray(np.stack([cross(y, z), cross(z, x), cross(x, y)], 1) / determinant(linear))
