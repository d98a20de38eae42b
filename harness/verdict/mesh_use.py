"""Telling a reason to break the baking law from a mistake, by what an output does with the mesh.

A run shows that an output breaks the law. Only the shader's text can show whether it has a good
reason to, such as a wave, or a light that rides on the object.
"""

import re
from collections.abc import Iterable
from functools import cached_property

from ..glsl.values import Value, upstream
from ..model.expressions import MatrixExpression
from ..model.names import words
from .mesh_flow import FRAME, MeshFlow

_LIGHTING = ("dot", "reflect", "refract")
_TESTS = ("<", ">", "<=", ">=", "==", "!=")


class MeshUse(MeshFlow):
    """What the data flow into an output says for it, and against it."""

    # Under a pose.

    @cached_property
    def excuse(self) -> str:
        """Why the output may rightly break the law even under a pose; empty if it may not."""
        if self.module.problem:
            return "it changes when a pose is moved from the matrix into the mesh"
        if any(self.is_turned(value) and not self.kinds(value) for value in self.products):
            return "the model matrix also moves something that is not the mesh"
        if self._takes_the_model_apart():
            return "it takes the model matrix apart"
        if any(map(self.leads_back, self.paths)):
            return "it goes back to object space"
        if self.is_reshaped:
            return "it works on the mesh in object space"
        if any(not self.stages(path.steps[0].key) for path in self.mesh_paths):
            return "the mesh goes through a matrix that has no known meaning"
        if self.untranslated:
            return "it uses the position as a direction"
        if not self._needs_the_true_place():
            return "it leaves out one of the matrices that place the vertex"
        return ""

    @property
    def is_mistaken(self) -> bool:
        """Whether a break of the law under a pose is a mistake for certain."""
        is_placed = any(self.places(key) for path in self.mesh_paths for key in path.matrices)
        return (
            (is_placed and not self.excuse)
            or self._skips_the_model()
            or any(map(self._loses_translation, self.comparisons))
            or any(self._compares_across(v) for v in self.comparisons if not self._is_own(v))
        )

    @property
    def works_beside_the_model(self) -> bool:
        """Whether it takes the model matrix apart, or uses the mesh in object space as well."""
        return self.is_reshaped or self._takes_the_model_apart()

    @property
    def has_displacement(self) -> bool:
        """Whether it measures how far the matrices move a vector, which may be meant."""
        return any(self._is_own(v) and self._compares_across(v) for v in self.comparisons)

    @property
    def has_threshold(self) -> bool:
        """Whether it tests a coordinate in object space, which a small probe may never cross."""
        parts = (part for value in self.values if value.op in _TESTS for part in value.operands)
        return any(p.op == "member" and p.name != "w" and p.operands[0] in self.bare for p in parts)

    @property
    def shuffled_vector(self) -> str:
        """A part of the mesh whose axes it swaps, where gl_Position swaps none."""

        def shuffles(values: Iterable[Value]) -> list[Value]:
            members = (v for v in values if v.op == "member" and v.type.rows > 2)
            return [value for value in members if value.name[:3] != "xyz"]

        kinds = (self.bare.get(value.operands[0], "") for value in shuffles(self.values))
        kind = next((kind for kind in kinds if kind in FRAME), "")
        is_turned = any(self.mesh[path.source] == kind for path in self.mesh_paths)
        return kind if is_turned and not shuffles(self.module.values_to("gl_Position")) else ""

    @property
    def light_without_translation(self) -> str:
        """A light's matrix that is given the position with w = 0."""
        for value in self.products:
            vector, paths = value.operands[1], self.module.paths
            is_direction = vector.op == "construct" and vector.operands[-1].number == 0
            is_place = self.kinds(vector) == {"position"} and not paths.meetings(vector)
            if is_direction and is_place and vector.type.rows == 4:
                keys = self.inputs[value.operands[0]]
                if lights := [key for key in keys if "light_projection" in self.stages(key)]:
                    return min(lights)
        return ""

    def matrix_before_model(self) -> str:
        """One that acts on the position before the model does, but not for gl_Position."""
        drawn = {key for path in self.drawn for key in path.matrices}
        for path in self.mesh_paths:
            first, *later = (step.key for step in path.steps)
            is_extra = first and first not in drawn and not self.places(first)
            if self.mesh[path.source] == "position" and is_extra and any(map(self.places, later)):
                return first
        return ""

    def _takes_the_model_apart(self) -> bool:
        """Other than to build a matrix for normals, as a shader with no inverse() must."""
        is_drawn_plainly = not any(
            value.op == "index" and value.operands[0].type.is_matrix
            for value in self.module.values_to("gl_Position")
        )
        for_normals = {
            product
            for product in self.products
            if is_drawn_plainly and any(self.bare.get(part) in FRAME for part in product.operands)
            if all(key in self.mesh or self.stages(key) for key in self.inputs[product])
        }
        pieces: set[Value] = set()
        for value in self.values:
            is_piece = self.is_entry(value) or not pieces.isdisjoint(value.operands)
            if is_piece and value not in for_normals:
                pieces.add(value)
        return self.final in pieces

    def _needs_the_true_place(self) -> bool:
        """A mere coordinate for a texture may follow the model matrix and ignore the bones."""
        drawn = {step.key: step for path in self.drawn for step in path.steps}
        steps = [step for path in self.mesh_paths for step in path.steps]
        return (
            bool(self.comparisons or self.kinds(self.final) & FRAME)
            or any(self.stages(step.key) - self.baked for step in steps)
            or any(drawn.get(step.key, step) != step for step in steps)
        )

    def _skips_the_model(self) -> bool:
        """Whether the mesh goes straight into a camera that gl_Position uses after the model."""
        first = {path.steps[0].key for path in self.drawn if path.steps}
        later = {
            key
            for path in self.drawn
            if path.steps and self.places(path.steps[0].key)
            for key in path.matrices[1:]
            if self.stages(key) and not self.places(key) and key not in first
        }
        # A mesh that the shader has deformed is known by being what gl_Position's model meets.
        drawn = (v for v in self.module.values_to("gl_Position") if v.op == "*")
        shaped = {v.operands[1] for v in drawn if v.operands[0].type.is_matrix}
        meshes = {*self.bare, *(value for value in shaped if value.type.is_vector)}
        return any(
            path.steps[0].key in later
            for value in self.products
            if value not in self.untranslated and not meshes.isdisjoint(value.operands)
            for path in self.module.paths.to(value)
            if path.steps and path.source in self.mesh
            # A position may be projected as it comes, to look a texture up.
            if "view" in self.stages(path.steps[0].key) or self.mesh[path.source] in FRAME
        )

    def _is_own(self, comparison: Value) -> bool:
        """Whether it is the difference between two forms of one part of the mesh."""
        left, right = map(self.kinds, comparison.operands[:2])
        return comparison.name not in _LIGHTING and left == right

    def _compares_across(self, comparison: Value) -> bool:
        """Whether a transformed part of the mesh is compared with one that is not."""
        stayed, moved = sorted(comparison.operands[:2], key=self.is_turned)
        paths_to = self.module.paths.to
        return (
            bool(self.kinds(stayed) and self.kinds(moved))
            and self.is_turned(moved)
            and not self.is_turned(stayed)
            and not any(path.steps for path in paths_to(stayed) if path.source in self.mesh)
            and not any(map(self.leads_back, paths_to(moved)))
        )

    def _loses_translation(self, comparison: Value) -> bool:
        """Whether a position that has lost its translation is compared with a place or a plane."""
        if comparison.name in _LIGHTING and self.variable.name != "gl_ClipDistance":
            return False
        for own, other in (comparison.operands[:2], comparison.operands[1::-1]):
            while own.op in ("member", "narrow", "construct") and len(own.operands) == 1:
                own = own.operands[0]
            is_outside = self.inputs[other] and not any(map(self.places, self.inputs[other]))
            if own in self.untranslated and is_outside and not self.kinds(other):
                return self.is_turned(own)
        return False

    # Under scale.

    @property
    def extrudes(self) -> bool:
        """Whether it moves the vertex along its normal in object space."""
        sums = (v for v in self.values if v.op in ("+", "-") and v.type.is_vector)
        kinds = (self.kinds(value) for value in sums if not self.is_turned(value))
        return any("position" in own and own & FRAME for own in kinds)

    @property
    def extrudes_across(self) -> bool:
        """Whether it adds the normal as it comes to a position that a matrix has turned."""
        sums = (v.operands for v in self.values if v.op in ("+", "-") and v.operands[1:])
        return any(
            self.bare.get(one) == "normal"
            and any(self.places(key) for p in self.module.paths.to(other) for key in p.matrices)
            and "position" in self.kinds(other)
            for pair in sums
            for one, other in (pair, pair[::-1])
        )

    @property
    def lights_in_object_space(self) -> bool:
        """Whether it takes a light or the eye back to the normal."""
        parts = (part for value in self.comparisons for part in value.operands)
        is_bare = any(self.bare.get(part) in FRAME for part in parts)
        return is_bare and any(map(self.leads_back, self.paths))

    @property
    def lights_unnormalised(self) -> bool:
        """Whether a normal is compared with a light or the like at the length that it comes out.

        A whole frame is left alone: the fragment shader normalises what is put into it.
        """
        stretched: set[Value] = set()
        for value in self.values:
            is_new = value in self.products and self.kinds(value) == {"normal"}
            is_kept = value.name != "normalize" and value.op != "/" and value.type.is_vector
            if is_new or (is_kept and not stretched.isdisjoint(value.operands)):
                stretched.add(value)
        return not self.kinds(self.final) & {"tangent", "bitangent"} and any(
            (value.operands[0] in stretched) != (value.operands[1] in stretched)
            for value in self.comparisons
            if value.name in _LIGHTING
        )

    def given_normal_matrix(self) -> str:
        """An input that the normal goes through, and that the host has inverted."""
        paths = (path for path in self.mesh_paths if self.mesh[path.source] == "normal")
        keys = (key for path in paths for key in path.matrices if self.places(key))
        return next((key for key in keys if self.as_held(key).inverted), "")

    def normal_as_direction(self) -> Value | None:
        """A product that takes a normal for lighting through the model matrix as it is."""
        lit = set(upstream(*(value for value in self.comparisons if value.name in _LIGHTING)))
        for value in self.products:
            if value in lit and self._is_plain_model(value.operands[0]) and self._is_normal(value):
                return value
        return None

    @property
    def crosses_two_normals(self) -> bool:
        """Whether it crosses two vectors that have each been through a normal matrix.

        Only one vector of a frame is its normal, however the shader has made the other.
        """

        def is_turned_as_a_normal(value: Value) -> bool:
            while value.op in ("narrow", "member") or value.name == "normalize":
                value = value.operands[0]
            if value not in self.products:
                return False
            steps = [s for p in self.module.paths.to(value) for s in p.steps if self.places(s.key)]
            return bool(steps) and all(
                step.inverted != held.inverted and step.transposed != held.transposed
                for step in steps
                for held in [self.as_held(step.key)]
            )

        crosses = (value for value in self.values if value.op == "call" and value.name == "cross")
        return any(all(map(is_turned_as_a_normal, value.operands)) for value in crosses)

    def _is_plain_model(self, matrix: Value) -> bool:
        """Whether it holds the model or the instance, with no inverse. Bones seldom scale."""
        if any(v.op == "index" or v.name in ("inverse", "transpose") for v in upstream(matrix)):
            return False
        keys = [key for key in self.inputs[matrix] if self.places(key)]
        plain = {"gl_ModelViewMatrix"} | {
            key
            for key, source in self.sources.items()
            if isinstance(source, MatrixExpression)
            if not any(term.functions or term.matrix == "bones" for term in source.terms)
        }
        return matrix.type.is_matrix and bool(keys) and plain.issuperset(keys)

    def _is_normal(self, product: Value) -> bool:
        """One that the shader makes itself is known only by the names that it is given."""
        vector, node = product.operands[1], product.node
        kinds = self.kinds(vector)
        if kinds == {"normal"} or node is None:
            return kinds == {"normal"}
        before = [token.text for token in self.module.tokens[max(node.first - 8, 0) : node.first]]
        target = re.search(r"(\w+) = (\w+ \( )*$", " ".join([*before, ""]))
        texts = (self.module.text(node.operands[-1]), target[1] if target else "")
        is_named = any({"normal", "n"} & set(words(text)) for text in texts)
        return is_named and bool(self.inputs[vector]) and "tangent" not in kinds
