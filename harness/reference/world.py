"""A scene as the reference sees it: bounded inputs, and ways to transform them between spaces."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array, components_first
from ..bounds.algebra import append, cross
from ..bounds.bounded import Bounded, contract
from ..bounds.precision import HIGHP, NORMALIZE, Precision
from ..model.quantities import Quantity
from ..model.spaces import SKINNED, is_clip
from ..model.stages import STAGES
from ..scenes.scene import Scene
from .blending import Influences
from .chain import Chain, Supply
from .deformations import deformed
from .encodings import blend_dual, from_parts

Factors = Mapping[str, Bounded]
# A frame's vectors all have the same length, to this much, only if the matrix is a similarity.
_NEARLY = 64 * HIGHP.ulp


@dataclass
class _Kept:
    """What a world has worked out, which its outputs and its other ways to get them all share."""

    inputs: dict[Quantity, Bounded] = field(default_factory=dict)
    chains: dict[tuple[str, bool], Chain] = field(default_factory=dict)
    skinned_points: dict[Bounded, Bounded] = field(default_factory=dict)
    influences: Influences | None = None


@dataclass(frozen=True)
class World:
    """One scene at one precision, with the inputs and the matrices that a shader is given."""

    scene: Scene
    given: Mapping[str, Quantity]  # the spec's inputs, by kind
    precision: Precision
    supply: Supply
    # Skin by blending what each bone does, not by using the blended matrix.
    per_bone: bool = False
    # The space that the shader goes on to before it comes back to the one that it claims.
    turn: str | None = None
    # Stand-ins for the scene's matrices, with which a mistake is described.
    vector_factors: Factors | None = None
    normal_factors: Factors | None = None

    @cached_property
    def factors(self) -> Factors:
        setup, factors = self.scene.setup, {}
        for name in setup.stages:
            matrix = Bounded.given(components_first(self.scene.matrices[name]), self.precision)
            encoding = setup.encodings.get(name)
            factors[name] = from_parts(encoding, matrix) if encoding else matrix
        return factors

    @cached_property
    def vectors(self) -> Chain:
        return self._chain("vectors", self.vector_factors)

    @cached_property
    def normals(self) -> Chain:
        same = self.normal_factors is self.vector_factors
        return self.vectors if same else self._chain("normals", self.normal_factors)

    @cached_property
    def _kept(self) -> _Kept:
        return _Kept()

    @property
    def keeps_frames(self) -> bool:
        """Whether the normal is still perpendicular to the tangent and the bitangent."""
        return not self.per_bone and not self.scene.setup.deformed - {"position"}

    @property
    def keeps_angles(self) -> Array:
        """Where the way from object to world space is a similarity."""
        linear = self.matrix("object", "world", 3).mid
        gram = contract(linear.swapaxes(0, 1), linear)
        uneven = np.abs(gram / gram[0, 0] - np.eye(3)[..., None, None]).max(axis=(0, 1))
        return np.asarray(uneven < _NEARLY)

    def skinnings(self) -> Iterator["World"]:
        """This world for each right way to skin. The two differ for normals, not for points."""
        yield self
        setup = self.scene.setup
        if setup.bone_count and not any(encoding.dual for encoding in setup.encodings.values()):
            yield self._another_way(True, self.turn)

    def round_trips(self, target: str) -> Iterator["World"]:
        """This world for each space to which the spec's inputs open a way and back."""
        node, edges = self.scene.setup.node, self.supply.edges
        view, clip = node("view"), node("clip")
        # Subtracting the eye and adding it again is the same trip, without the rotation.
        by_view = "eye" in self.given or self._has_view
        by_clip = any(edge.inverted and edge.upper == clip for edge in edges)
        for turn, possible in (("view", by_view), ("clip", by_clip)):
            if possible and node(target) < node(turn):
                yield self._another_way(self.per_bone, turn)
        # A world position that was recovered from view space may be taken forward again.
        if self._recovers_model and node(target) >= view:
            yield self._another_way(self.per_bone, "world")

    @property
    def trips_by_eye(self) -> bool:
        """Whether the round trip only subtracts the eye and adds it again, for want of a matrix."""
        return self.turn == "view" and not self._has_view

    def without_trip(self) -> "World":
        return self._another_way(self.per_bone, None)

    def for_directions(self, source: str) -> "World":
        """A direction goes to view space and back only if the matrices take it there."""
        is_stuck = self.turn == "view" and not self.vectors.routes(source, "view")
        return self.without_trip() if is_stuck else self

    @property
    def may_work_in_object_space(self) -> bool:
        """Whether the eye or a light may be taken to the mesh, for a result in another space.

        The vertex then stays where it is, so there is no round trip unless the model makes one.
        """
        return not self.turn or self._recovers_model

    @property
    def _has_view(self) -> bool:
        return any(self.scene.setup.node("view") in edge[:2] for edge in self.supply.edges)

    @property
    def _recovers_model(self) -> bool:
        """Whether there is a way to world space through view space, as inverse(V) * MV."""
        view = self.scene.setup.node("view")
        return any(
            len(way) > 1 and any(step.edge.upper == view for step in way)
            for way in self.vectors.routes("object", "world")
        )

    def input(self, kind: str, space: str | None = None) -> Bounded:
        """A quantity as the shader is given it, or as the scene has it in another space.

        It is morphed, if the spec has targets for it.
        """
        quantity = self.given[kind] if space is None else Quantity(kind, space)
        if quantity not in self._kept.inputs:
            self._kept.inputs[quantity] = self._read(quantity, kind.removeprefix("face "))
        return self._kept.inputs[quantity]

    def _read(self, quantity: Quantity, kind: str) -> Bounded:
        value = self.scene.value(quantity)
        if self.precision.narrow:
            bounded = Bounded.given(value, self.precision)
        else:
            # No scene holds a denormal. Magnitudes stay float32, in which radii take half the time.
            bounded = Bounded(value.astype(np.float64), mag=np.abs(value))
        return deformed(self.scene, kind, bounded)

    def matrix(self, source: str, target: str, size: int, any_scale: bool = False) -> Bounded:
        """What transforms points and directions."""
        return self._skinned(self.vectors.map(source, target, size, any_scale))

    def point(self, value: Bounded, source: str, target: str) -> Bounded:
        """A homogeneous point, transformed."""
        if self.per_bone or source != "object" or not self.vectors.splits_after_skin(target):
            return self.matrix(source, target, 4) @ value
        # A bound holds for every grouping. In this one only the skin differs by vertex, and all
        # outputs share it.
        skinned = self._kept.skinned_points
        if value not in skinned:
            skinned[value] = self.matrix(source, SKINNED, 4) @ value
        return self.matrix(SKINNED, target, 4) @ skinned[value]

    def comatrix(self, source: str, target: str, size: int, any_scale: bool = False) -> Bounded:
        """What transforms normals and planes: the transpose of the way back."""
        # Each bone has its own determinant, which is then no common factor.
        matrix = self.normals.map(target, source, size, any_scale and not self.per_bone)
        return self._skinned(matrix.T)

    def orientation(self, source: str, target: str) -> Array:
        signs = self.normals.orientation(source, target)
        return signs[..., :1] if self.per_bone else signs

    def direction(self, value: Bounded, source: str, target: str, any_scale: bool) -> Bounded:
        """A transformed direction. It has four components if either space is a clip space."""
        if is_clip(source) or is_clip(target):
            matrix = self.matrix(source, target, 4, any_scale)
            return _apply(matrix, value if len(value) == 4 else append(value, 0), any_scale)
        if not self.vectors.is_projective(source, target):
            return _apply(self.matrix(source, target, 3, any_scale), value, any_scale)
        # A projective matrix turns a direction differently at each point: by its derivative.
        matrix = self.matrix(source, target, 4)
        point, moved = matrix @ self.input("position", source), matrix @ append(value, 0)
        return (moved.xyz - point.xyz / point.w * moved.w) / point.w

    def normal(
        self, value: Bounded, source: str, target: str, any_scale: bool, winding: bool = False
    ) -> Bounded:
        """A transformed normal. With `winding`, it is a face normal: mirrors flip it."""
        chain = self.normals
        if source == "clip":
            moved = _apply(self.comatrix(source, target, 4, any_scale), value, any_scale).xyz
        elif chain.is_singular(source, target) and chain.setup.between(source, target):
            if winding or any_scale:
                return _apply(self._skinned(chain.cofactor_map(source, target)), value, any_scale)
            moved = self.comatrix(source, target, 3) @ value
        elif chain.is_projective(source, target):
            point = self.input("position", source)
            [w] = self.matrix(source, target, 4)[3:] @ point
            plane = append(value, -(value @ point[:3]))
            moved = self.comatrix(source, target, 4)[:3] @ plane
            if not (any_scale and (w.mid > w.rad).all()):  # else w is only a common factor
                moved = moved / w**3 if winding else moved * w
        else:
            moved = _apply(self.comatrix(source, target, 3, any_scale), value, any_scale)
        if winding and (any_scale or source == "clip"):
            return moved.signed(self.orientation(source, target))
        return moved * self._skinned(chain.determinant(source, target)) if winding else moved

    def given_normal(self) -> tuple[Bounded, str]:
        """The input normal and its space; failing one, that of the tangent and the bitangent."""
        for kind in ("normal", "face normal"):
            if kind in self.given:
                return self.input(kind), self.given[kind].space
        crossed = cross(self.input("tangent").xyz, self.input("bitangent").xyz)
        return crossed.signed(self.handedness), self.given["tangent"].space

    def given_plane(self) -> tuple[Bounded, str]:
        if "plane" in self.given:
            return self.input("plane"), self.given["plane"].space
        normal, space = self.given_normal()
        return append(normal, -(normal @ self.input("position").xyz)), space

    @property
    def handedness(self) -> Array:
        return np.asarray(self.scene.stream("handedness")[0])

    def window(self) -> tuple[Bounded, Bounded]:
        """The origin and the size of the viewport, with the depth range as their z."""
        viewport = self.input("viewport", "")
        near, far = self.input("depth range", "") if "depth range" in self.given else (0, 1)
        return append(viewport.xy, near), append(viewport.zw, viewport.lift(far) - near)

    def _another_way(self, per_bone: bool, turn: str | None) -> "World":
        other = replace(self, per_bone=per_bone, turn=turn)
        vars(other)["_kept"] = self._kept
        return other

    def _chain(self, role: str, stand_ins: Factors | None) -> Chain:
        chains, key = self._kept.chains, (role, self.per_bone)
        if key not in chains:
            factors = dict(stand_ins or self.factors)
            if not self.per_bone:
                factors |= self._blended(factors)
            chains[key] = Chain(self.scene.setup, factors, self.supply)
        return chains[key].through(self.turn)

    def _blended(self, factors: Factors) -> Factors:
        """The per-bone stages, as one matrix for each vertex in the stage that blends them."""
        setup = self.scene.setup
        blended = {name: factors[name].lift(np.eye(4)) for name in setup.unblended}
        for name in (name for name in setup.stages if STAGES[name].blended):
            palette = factors[name]
            for earlier in reversed(setup.unblended):
                palette = palette @ factors[earlier]
            dual = name in setup.encodings and setup.encodings[name].dual
            if dual and palette.mid.shape[-1] > 1:
                influences = self._influences
                blended[name] = blend_dual(palette, influences.joints, influences.weights)
            else:
                blended[name] = self._blend(palette)
        # Stand-ins for a wrong order put the bones in the place of another stage.
        others = (name for name in setup.stages if not STAGES[name].per_bone)
        return blended | {name: self._blend(factors[name]) for name in others}

    def _skinned(self, value: Bounded) -> Bounded:
        return self._blend(value) if self.per_bone else value

    def _blend(self, per_bone: Bounded) -> Bounded:
        """Values with one entry for each bone, blended into one for each vertex."""
        if per_bone.mid.shape[-1] == 1:
            return per_bone
        return self._influences.blend(per_bone)

    @property
    def _influences(self) -> Influences:
        if self._kept.influences is None:
            joints, weights = self.scene.stream("joints"), self.scene.stream("weights")
            self._kept.influences = Influences(joints, weights, self.scene.setup.bone_count)
        return self._kept.influences


def _apply(matrix: Bounded, vector: Bounded, any_scale: bool) -> Bounded:
    # The shader may normalise or scale its input first. Only that product's own rounding can
    # turn the vector; the rest is a common factor. Charging the matrix is cheaper, and the same.
    return matrix.rounded(1 if any_scale else NORMALIZE + 1) @ vector
