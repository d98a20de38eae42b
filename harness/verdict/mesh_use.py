"""Telling a reason to break the baking law from a mistake, by the types on the way to an output.

A run shows that an output breaks the law. Only the shader's text can show whether it has a good
reason to, such as a wave, or a light that rides on the object.
"""

from collections.abc import Sequence
from functools import cached_property

from ..binding.dependence import value_of
from ..drivers.interface import Variable
from ..geometry.solver import COMPARISONS, solve
from ..geometry.types import LOOSE_POINT, MESH, OBJECT, SURFACE, VIEW, WORLD, Vector
from ..glsl.module import Module
from ..glsl.values import Value, inputs_of, upstream
from ..model.stages import STAGES
from ..spec.model import Spec
from .baking import baked_space, baked_stages

_TESTS = ("<", ">", "<=", ">=", "==", "!=")


class MeshUse:
    """What the data flow into some components of an output says for it, and against it."""

    def __init__(
        self, spec: Spec, module: Module, variable: Variable, components: Sequence[int] = ()
    ) -> None:
        self._spec, self._module, self._types = spec, module, solve(module, spec)
        self._baked = baked_stages(baked_space(spec))
        self._final = value_of(module, variable, components)
        self._values = list(upstream(self._final)) if self._final else []
        self._conflicts = self._types.conflicts(self._final)

    @property
    def is_independent(self) -> bool:
        """Whether neither the mesh nor anything that places it reaches the output."""
        is_reached = self._kinds & MESH or any(map(self._places, inputs_of(self._values[-1:])))
        return not self._module.problem and not is_reached

    # Under a pose.

    @cached_property
    def excuse(self) -> str:
        """Why the output may rightly break the law even under a pose; empty if it may not."""
        if self._module.problem:
            return "it changes when a pose is moved from the matrix into the mesh"
        moved = [vector for vector in self._products.values() if self._is_placed(vector)]
        if any(not vector.parts & MESH for vector in moved):
            return "the model matrix also moves something that is not the mesh"
        if self._takes_the_model_apart:
            return "it takes the model matrix apart"
        if any(map(self._leads_back, moved)):
            return "it goes back to object space"
        if self._is_reshaped:
            return "it works on the mesh in object space"
        of_the_mesh = [vector for vector in self._products.values() if vector.parts & MESH]
        if any(vector.steps and not vector.steps[0].stage for vector in of_the_mesh):
            return "the mesh goes through a matrix that has no known meaning"
        if any(vector.kind == LOOSE_POINT for vector in moved):
            return "it uses the position as a direction"
        # A mere coordinate for a texture may follow the model matrix and ignore the bones.
        has_a_camera = any(set(vector.stages) - self._baked for vector in of_the_mesh)
        if not (self._comparisons or self._kinds & SURFACE or has_a_camera):
            return "it leaves out one of the matrices that place the vertex"
        return ""

    @property
    def has_a_certain_conflict(self) -> bool:
        return any(not conflict.host for conflict in self._conflicts)

    @property
    def is_mistaken(self) -> bool:
        """Whether a break of the law under a pose is a mistake for certain."""
        if self.has_a_certain_conflict or self._lights_an_unturned_normal:
            return True
        is_doubted = any(not conflict.is_shortcut for conflict in self._conflicts)
        is_placed = any(v.parts & MESH and self._is_placed(v) for v in self._products.values())
        return is_placed and not self.excuse and not is_doubted

    @property
    def mixes_view_and_world(self) -> bool:
        """Whether it is a number that compares a vector in view space with one in the world."""
        certain = (c for c in self._conflicts if c.rule == "mixed-spaces" and not c.host)
        spaces = (
            {self._types.vector(part).space for part in c.value.operands[:2]} for c in certain
        )
        return self._types.vector(self._final).frame is None and {VIEW, WORLD} in spaces

    @property
    def works_beside_the_model(self) -> bool:
        """Whether it takes the model matrix apart, or uses the mesh in object space as well."""
        return self._is_reshaped or self._takes_the_model_apart

    @property
    def has_threshold(self) -> bool:
        """Whether it tests a coordinate in object space, which a small probe may never cross."""
        parts = (part for value in self._values if value.op in _TESTS for part in value.operands)
        return any(
            p.op == "member" and p.name != "w" and self._is_bare(p.operands[0]) for p in parts
        )

    # Under scale.

    @property
    def extrudes(self) -> bool:
        """Whether it moves the vertex along its normal in object space."""
        sums = (self._types.vector(v) for v in self._values if v.op in ("+", "-"))
        return any("position" in v.parts and v.parts & SURFACE and not v.stages for v in sums)

    @property
    def lights_in_object_space(self) -> bool:
        """Whether it compares the normal as it comes with a light or the eye."""
        pairs = (map(self._types.vector, value.operands[:2]) for value in self._comparisons)
        return any(
            own.is_bare and own.parts <= SURFACE and other.space == OBJECT and not other.is_bare
            for a, b in pairs
            for own, other in ((a, b), (b, a))
        )

    @property
    def lights_unnormalised(self) -> bool:
        """Whether a normal is compared with a light or the like at the length that it comes out.

        A whole frame is left alone: the fragment shader normalises what is put into it.
        """
        is_stretched = any(conflict.rule == "not-normalized" for conflict in self._conflicts)
        return is_stretched and not self._kinds & {"tangent", "bitangent"}

    @property
    def excuses_length(self) -> bool:
        """Whether the host may scale its normal matrix, as GL_RESCALE_NORMAL did."""
        givens = self._types.givens
        held = (givens.matrix(key).factors[0] for key in inputs_of(self._values[-1:]))
        return self._spec.infer and any(f.inverted and f.stage in self._baked for f in held)

    @cached_property
    def _kinds(self) -> set[str]:
        return set(map(self._types.givens.kind_of, inputs_of(self._values[-1:])))

    @cached_property
    def _products(self) -> dict[Value, Vector]:
        """Each matrix times a vector, or vector times a matrix."""
        return {
            value: self._types.vector(value)
            for value in self._values
            if value.op == "*" and value.type.is_vector
            if any(part.type.is_matrix for part in value.operands)
        }

    @cached_property
    def _comparisons(self) -> list[Value]:
        return [
            value
            for value in self._values
            if value.op == "-" or (value.op == "call" and value.name in COMPARISONS)
            if value.operands[1:] and all(part.type.rows > 2 for part in value.operands[:2])
        ]

    @cached_property
    def _is_reshaped(self) -> bool:
        """Whether anything is done to a bare vector that does not commute with a pose."""

        def reshapes(value: Value) -> bool:
            bare = [self._types.vector(part) for part in value.operands if self._is_bare(part)]
            is_angle = len(bare) == len(value.operands) and all(v.parts <= SURFACE for v in bare)
            is_harmless = (value.name in ("dot", "length") and is_angle) or value.name == "w"
            is_moved = value in self._products or value.type.is_matrix
            return bool(bare) and not (is_harmless or is_moved or self._is_bare(value))

        return any(map(reshapes, self._values))

    @cached_property
    def _takes_the_model_apart(self) -> bool:
        """Whether a column of it reaches the output, other than in a matrix for the mesh."""
        pieces: set[Value] = set()
        for value in self._values:
            is_column = value.op == "index" and value.operands[0].type.is_matrix
            is_piece = is_column and any(map(self._places, inputs_of(value.operands[:1])))
            is_rebuilt = value.type.is_matrix and self._is_a_stage_again(value)
            if (is_piece or not pieces.isdisjoint(value.operands)) and not is_rebuilt:
                pieces.add(value)
        return self._final in pieces

    @property
    def _lights_an_unturned_normal(self) -> bool:
        """Whether the normal as it comes is set against a vertex that a quaternion has placed."""
        pairs = (value.operands[:2] for value in self._comparisons if value.op == "call")
        return not self._types.givens.outermost and any(
            self._is_bare(own)
            and self._types.vector(own).parts <= SURFACE
            and self._types.stages_met(other).get("position", frozenset()) & self._baked
            for a, b in pairs
            for own, other in ((a, b), (b, a))
        )

    def _is_a_stage_again(self, matrix: Value) -> bool:
        """A shader with no inverse() has to build its matrix for normals from the entries."""
        factors = self._types.matrix(matrix).factors
        is_for_normals = matrix.type.rows == 3 and all(factor.stage for factor in factors)
        return bool(factors) and (is_for_normals or all(f.stage and f.is_sure for f in factors))

    def _is_bare(self, value: Value) -> bool:
        return self._types.vector(value).is_bare

    def _places(self, key: str) -> bool:
        return not self._baked.isdisjoint(self._types.givens.stages_of(key))

    def _is_placed(self, vector: Vector) -> bool:
        return not self._baked.isdisjoint(vector.stages)

    def _leads_back(self, vector: Vector) -> bool:
        """On the bare mesh an inverse leads nowhere, so there it is only a mistake."""
        placing = [step for step in vector.steps if step.stage in self._baked]
        is_first = vector.parts & MESH and all(not STAGES[s].camera for s in vector.stages)
        is_first = is_first and len(placing) == 1 and len(vector.parts) == 1
        return not placing[-1].leads_forwards and not is_first
