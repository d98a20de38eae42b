"""The shader's own geometry: what it makes under identity matrices is taken as the mesh."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array, with_w
from ..bounds.bounded import Bounded
from ..bounds.precision import NORMALIZE
from ..glsl.module import Module
from ..model.quantities import Quantity
from ..reference.world import World
from ..scenes.scene import Scene
from ..spec.model import Spec
from .outputs import Output

if TYPE_CHECKING:
    from .rig import Rig

# The part of the mesh that each kind of claim shows under the identity.
_PARTS = {
    "position": "position",
    "normal": "normal",
    "face normal": "normal",
    "tangent": "tangent",
    "bitangent": "bitangent",
    "direction": "direction",
}
_SPACES = ("object", "world", "view", "clip")
# The run at rest rounds too: it may normalise, blend eight bones, or add an offset after the
# matrix, which is then rounded apart from the point.
_ROUNDINGS = NORMALIZE + 8
# Random inputs can blow a mesh up, and beyond this its squares leave float32 under a large scale.
_LARGEST = 2.0**30


def starting_space(spec: Spec) -> str:
    """The space in which the shader's own geometry is taken; empty if it is not."""
    return spec.geometry and (spec.geometry.partition(" in ")[2] or "object")


def culling_places(module: Module) -> list[list[float | None]]:
    """The constants that gl_Position is set to in some branch, to have the vertex clipped."""
    pending, places, seen = [module.output("gl_Position")], [], set()
    while pending:
        value = pending.pop()
        if value is None or value in seen:
            continue
        seen.add(value)
        numbers = [part.number for part in value.operands]
        if value.op == "choice":
            pending += value.operands[1:]
        elif value.op == "construct" and len(numbers) in (1, 4) and None not in numbers:
            places.append(numbers)
    return places


def is_culled(module: Module, clip: Array) -> Array:
    """For each vertex, whether its gl_Position is one of those constants."""
    culled = np.zeros(clip.shape[1:], bool)
    for place in culling_places(module):
        culled |= (clip == np.array(place[: len(clip)], np.float32).reshape(-1, 1, 1)).all(axis=0)
    return culled


@dataclass(frozen=True)
class OwnWorld(World):
    """A world whose mesh is the one that the shader made."""

    mesh: Mapping[str, Bounded] = field(default_factory=dict)
    sides: Array | None = None  # on which side of cross(normal, tangent) its bitangent lies

    def input(self, kind: str, space: str | None = None) -> Bounded:
        # A mistake may be described by giving one part of the mesh in place of another.
        given = self.given.get(kind)
        if given and given.kind in self.mesh and space in (None, given.space):
            return self.mesh[given.kind]
        return super().input(kind, space)

    @property
    def handedness(self) -> Array:
        return super().handedness if self.sides is None else self.sides


class OwnGeometry:
    """Reads the mesh off a rig's outputs. Each is held to the mesh that it shows itself.

    So an outline that moves gl_Position and not the world position is right. An output that shows
    no part of the mesh, such as a view vector, goes by the first that does.
    """

    def __init__(self, rig: "Rig") -> None:
        self.rig, self.inputs, self.space = rig, rig.given, starting_space(rig.spec)
        if self.space == "object" and "position" in self.inputs:
            self.space = self.inputs["position"].space
        self.shown = [output for output in rig.outputs if self._shows_mesh(output)]
        parts = (_PARTS[output.claim.kind] for output in self.shown)
        self.given = {**self.inputs, **{part: Quantity(part, self.space) for part in parts}}
        self._scene: Scene | None = None
        self._runs: dict[int | None, dict[str, Array]] = {}

    def world(self, plain: World, output: Output) -> World:
        scene, claim = plain.scene, output.claim
        if scene is not self._scene:
            self._scene, self._runs = scene, {}
        sources = {_PARTS[other.claim.kind]: other for other in reversed(self.shown)}
        if output.key in (other.key for other in self.shown):
            sources[_PARTS[claim.kind]] = output
        elif _PARTS.get(claim.kind) in self.inputs and claim.space in _SPACES[:3]:
            sources = {}  # it lies before the deformation
        given = {**self.inputs, **{part: self.given[part] for part in sources}}
        if _PARTS.get(claim.kind) == "normal" and "normal" in sources:
            # The shader's own normal need not be perpendicular to any tangent.
            given = {k: q for k, q in given.items() if k not in ("tangent", "bitangent")}
        mesh = {part: self._part(scene, source) for part, source in sources.items()}
        world = OwnWorld(scene, given, plain.precision, plain.supply, mesh=mesh)
        if claim.kind == "bitangent" and {"normal", "tangent", "bitangent"} <= set(given):
            normal, tangent, bitangent = (
                world.input(kind).mid[:3] for kind in ("normal", "tangent", "bitangent")
            )
            sides = np.sign((np.cross(normal, tangent, axis=0) * bitangent).sum(axis=0))
            return replace(world, sides=sides)
        return world

    def _shows_mesh(self, output: Output) -> bool:
        kind, space = output.claim.kind, output.claim.space
        if kind not in _PARTS or space not in _SPACES or self.space not in _SPACES[:3]:
            return False
        if space == "clip":
            return kind == "position"
        # In the starting space itself there is no matrix left to test. Past object space, the
        # law tests those before it.
        steps = _SPACES.index(space) - _SPACES.index(self.space)
        return steps > 0 or (steps == 0 and self.rig.spec.geometry != "own")

    def _part(self, scene: Scene, output: Output) -> Bounded:
        value = self._values(scene, output, 0)
        if output.claim.space == "clip" and self.rig.spec.clip:
            # A clip convention may change y and z, but never x: so turn each to x in turn.
            value[1:3] = [self._values(scene, output, axis)[0] for axis in (1, 2)]
        size = np.abs(value[:3]).max(axis=0)
        known = size < _LARGEST
        if output.claim.kind == "position":
            known &= ~self._culled(scene, output)
            # Neither is a deformation: w = -1 is clipped away, and w = 0 loses the translation.
            value = value if len(value) == 3 else np.where(value[3] == -1, -value, value)
            value = with_w(value[:3], 1 if len(value) == 3 else value[3] + (value[3] == 0))
            known &= np.abs(value[3]) < _LARGEST
            # An offset may cancel the point, and still round as a point of the usual size does.
            size = size + np.where(known, size, 0).mean(axis=1, keepdims=True)
            size = with_w(np.array([size] * 3), np.abs(value[3]))
        else:
            value, known = value[:3], known & (size > 1 / _LARGEST)
        radius = np.where(known, output.precision.error(_ROUNDINGS) * size, np.inf)
        return Bounded(np.where(known, value, 1), radius, output.precision)

    def _culled(self, scene: Scene, output: Output) -> Array:
        """Where the shader drops the vertex, by sending it to a fixed place outside the frustum."""
        if output.claim.space != "clip":
            return np.zeros((1, 1), bool)
        at_rest, moved = self._values(scene, output, 0), self._values(scene, output, None)
        is_fixed = (at_rest == moved).all(axis=0)
        is_fixed |= is_culled(self.rig.shader.module, at_rest)
        is_fixed |= is_culled(self.rig.shader.module, moved)
        return np.asarray(is_fixed | ~at_rest.any(axis=0) | ~moved.any(axis=0))

    def _kept_eye(self, scene: Scene) -> dict[Quantity, Array]:
        """A grid that the shader makes itself may follow the eye.

        With a position input, the eye goes to the origin with the view. Otherwise a shader that
        takes it away twice would pass.
        """
        eye = self.inputs.get("eye")
        return {eye: scene.value(eye)} if eye and "position" not in self.inputs else {}

    def _values(self, scene: Scene, output: Output, axis: int | None) -> Array:
        """At rest, with a projection that turns `axis` to x; or, for None, on the scene itself."""
        if axis not in self._runs:
            if axis is not None:
                kept = scene.setup.between("object", self.space)
                matrices = {
                    name: np.broadcast_to(np.eye(4), each.shape)
                    for name, each in scene.matrices.items()
                    if name not in kept
                }
                turn = np.eye(4)[[*np.roll(range(3), -axis), 3]]
                matrices["projection"] = np.broadcast_to(turn, (scene.count, 4, 4))
                scene = scene.altered(matrices=matrices, values=self._kept_eye(scene))
            self._runs[axis] = self.rig.run(scene)
        values = self._runs[axis][output.variable.name]
        return values[:, :, list(output.components)].transpose(2, 0, 1).astype(np.float64)
