"""What data flow says that an output does with the mesh, and with the matrices that place it.

A run shows that an output breaks the baking law. Only the shader's text can show whether it has a
good reason to, such as a wave, or a light that rides on the object.
"""

import re
from collections.abc import Sequence
from functools import cached_property

from ..binding.dependence import mesh_inputs, stated_sources, value_of
from ..binding.inputs import stages_of
from ..drivers.interface import Variable
from ..glsl.module import Module
from ..glsl.paths import Path, Step
from ..glsl.values import Value, upstream
from ..model.expressions import MatrixExpression
from ..model.names import words
from ..model.stage_inputs import StageInput
from ..spec.model import Spec
from .baking import baked_space, baked_stages

_FRAME = frozenset({"normal", "face normal", "tangent", "bitangent"})
_COMPARISONS = ("dot", "distance", "reflect", "refract")
_UNTURNING = ("translation", "scale")
_BUILTIN_STAGES = {
    "gl_ModelView": {"model", "view"},
    "gl_NormalMatrix": {"model", "view"},
    "gl_Projection": {"projection"},
}


class MeshUse:
    """The data flow into some components of one output.

    A vector is *bare* while it is a part of the mesh that no matrix has moved, and that has been
    through nothing but what commutes with a pose, such as normalize() or cross(normal, tangent).
    """

    def __init__(
        self, spec: Spec, module: Module, variable: Variable, components: Sequence[int] = ()
    ) -> None:
        self.module, self.is_clip_distance = module, variable.name.startswith("gl_ClipDistance")
        self._mesh, self._sources = mesh_inputs(spec, module), stated_sources(spec, module)
        self._baked = baked_stages(baked_space(spec))
        final = value_of(module, variable, components)
        self._values = list(upstream(final)) if final else []
        self._inputs: dict[Value, frozenset[str]] = {}
        self._bare: dict[Value, str] = {}
        for value in self._values:
            own = [value.name] if value.op == "input" else []
            self._inputs[value] = frozenset(own).union(
                *map(self._inputs.__getitem__, value.operands)
            )
            if kind := self._bare_kind(value):
                self._bare[value] = kind

    @property
    def is_independent(self) -> bool:
        """Whether neither the mesh nor anything that places it reaches the output."""
        keys = self._inputs[self._values[-1]] if self._values else ()
        return not self.module.problem and not any(k in self._mesh or self._places(k) for k in keys)

    @cached_property
    def excuse(self) -> str:
        """Why the output may rightly break the law even under a pose; empty if it may not."""
        if self.module.problem:
            return "it changes when a pose is moved from the matrix into the mesh"
        if any(self._is_turned(v) and not self._kinds(v) for v in self._products):
            return "the model matrix also moves something that is not the mesh"
        if any(v.op == "index" and self._takes_apart(v) for v in self._values):
            return "it takes the model matrix apart"
        if any(map(self._leads_back, self._paths)):
            return "it goes back to object space"
        if any(self._reshapes(value) for value in self._values):
            return "it works on the mesh in object space"
        if any(not self._stages(path.steps[0].key) for path in self._mesh_paths):
            return "the mesh goes through a matrix that has no known meaning"
        if self._as_directions:
            return "it uses the position as a direction"
        if not self._needs_true_place:
            return "it leaves out one of the matrices that place the vertex"
        return ""

    @property
    def works_beside_the_model(self) -> bool:
        """Whether it takes the model matrix apart, or uses the mesh in object space as well."""
        return any(
            (value.op == "index" and self._takes_apart(value)) or self._reshapes(value)
            for value in self._values
        )

    @cached_property
    def is_mistaken(self) -> bool:
        """Whether a break of the law under a pose is a mistake for certain."""
        is_placed = any(self._places(key) for path in self._mesh_paths for key in path.matrices)
        return (
            (is_placed and not self.excuse)
            or self._skips_the_model()
            or any(self._compares_across(v) or self._lost_translation(v) for v in self._comparisons)
        )

    @property
    def excuse_under_scale(self) -> str:
        """Why a normal may rightly differ under scale, though it agrees under a pose."""
        for value in self._values:
            kinds = self._kinds(value)
            is_sum = value.op in ("+", "-") and value.type.is_vector
            if is_sum and "position" in kinds and kinds & _FRAME and not self._is_turned(value):
                return "it moves the vertex along its normal in object space"
        for value in self._comparisons:
            is_bare = any(self._bare.get(part) in _FRAME for part in value.operands)
            if is_bare and any(map(self._leads_back, self._paths)):
                return "it measures an angle in object space, which uneven scale distorts"
        return ""

    @property
    def has_threshold(self) -> bool:
        """Whether it tests a coordinate in object space, which a small probe may never cross."""
        tests = (v for v in self._values if v.op in ("<", ">", "<=", ">=", "==", "!="))
        return any(
            part.op == "member" and part.name != "w" and part.operands[0] in self._bare
            for test in tests
            for part in test.operands
        )

    def normal_as_direction(self) -> Value | None:
        """A product that takes a normal for lighting through the model matrix as it is."""
        lit = set(upstream(*(v for v in self._comparisons if v.name not in ("", "distance"))))
        for value in self._products:
            if value in lit and self._is_plain_model(value.operands[0]) and self._is_normal(value):
                return value
        return None

    def matrix_before_model(self) -> str:
        """One that acts on the position before the model does, but not for gl_Position."""
        drawn = {key for path in self._drawn for key in path.matrices}
        for path in self._mesh_paths:
            first, *later = path.steps
            is_extra = first.key and first.key not in drawn and not self._places(first.key)
            is_position = self._mesh[path.source] == "position"
            if is_position and is_extra and any(self._places(step.key) for step in later):
                return first.key
        return ""

    @cached_property
    def _products(self) -> list[Value]:
        """Each matrix times a vector, or vector times a matrix."""
        return [
            value
            for value in self._values
            if value.op == "*" and value.type.is_vector
            if any(part.type.is_matrix for part in value.operands)
        ]

    @cached_property
    def _comparisons(self) -> list[Value]:
        """The operations on two vectors that make sense only if both are in one space."""
        return [
            value
            for value in self._values
            if value.op == "-" or (value.op == "call" and value.name in _COMPARISONS)
            if value.operands[1:] and all(part.type.rows > 2 for part in value.operands[:2])
        ]

    @cached_property
    def _paths(self) -> list[Path]:
        """Taken at each product, since a path ends where a vector becomes a scalar weight."""
        return [p for value in self._products for p in self.module.paths.to(value) if p.steps]

    @cached_property
    def _mesh_paths(self) -> list[Path]:
        return [path for path in self._paths if path.source in self._mesh]

    @cached_property
    def _drawn(self) -> list[Path]:
        """How the position reaches gl_Position."""
        paths = self.module.paths.to(self.module.output("gl_Position"))
        return [path for path in paths if self._mesh.get(path.source) == "position"]

    @cached_property
    def _as_directions(self) -> list[Value]:
        """The products that take the bare position with no w, or with w = 0."""
        return [
            value
            for value in self._products
            for part in value.operands
            if self._bare.get(part) == "position"
            if part.type.rows == 3 or (part.op == "construct" and part.operands[-1].number == 0)
        ]

    @property
    def _needs_true_place(self) -> bool:
        """A mere coordinate for a texture may follow the model matrix and ignore the bones."""
        drawn = {step.key: step for path in self._drawn for step in path.steps}
        steps = [step for path in self._mesh_paths for step in path.steps]
        return (
            bool(self._comparisons or self._kinds(self._values[-1]) & _FRAME)
            or any(self._stages(step.key) - self._baked for step in steps)
            or any(drawn.get(step.key, step) != step for step in steps)
        )

    def _skips_the_model(self) -> bool:
        """Whether the mesh goes straight into a matrix that gl_Position uses after the model."""
        first = {path.steps[0].key for path in self._drawn if path.steps}
        later = {
            key
            for path in self._drawn
            if path.steps and self._places(path.steps[0].key)
            for key in path.matrices[1:]
            if "view" in self._stages(key) and not self._places(key) and key not in first
        }
        return any(
            path.steps[0].key in later
            for value in self._products
            if value not in self._as_directions and any(map(self._bare.get, value.operands))
            for path in self.module.paths.to(value)
            if path.steps and path.source in self._mesh
        )

    def _compares_across(self, comparison: Value) -> bool:
        """Whether one part of the mesh is compared with another that only one has left behind."""
        sides = sorted(comparison.operands[:2], key=self._is_turned)
        left, right = map(self._kinds, sides)
        if not left or not right or (comparison.op == "-" and left == right):
            return False  # a vector less its own transformed self is a displacement
        stayed, moved = (self.module.paths.to(side) for side in sides)
        return (
            self._is_turned(sides[1])
            and not self._is_turned(sides[0])
            and not any(path.steps for path in stayed if path.source in self._mesh)
            and not any(map(self._leads_back, moved))
        )

    def _lost_translation(self, comparison: Value) -> bool:
        """Whether a position that has lost its translation is compared with a place or a plane."""
        if comparison.name not in ("", "distance") and not self.is_clip_distance:
            return False
        for own, other in (comparison.operands[:2], comparison.operands[1::-1]):
            while own.op in ("member", "narrow", "construct") and len(own.operands) == 1:
                own = own.operands[0]
            is_outside = self._inputs[other] and not any(map(self._places, self._inputs[other]))
            if own in self._as_directions and is_outside and not self._kinds(other):
                return self._is_turned(own)
        return False

    def _bare_kind(self, value: Value) -> str:
        if value.op == "input":
            return self._mesh.get(value.name, "")
        kinds = [self._bare.get(part, "") for part in value.operands]
        others = [part for part in value.operands if part not in self._bare]
        if value.op == "construct" and value.type.is_vector:
            return self._constructed_kind(value)
        if value.op == "member":
            return kinds[0] if value.name == "xyz" else ""
        if value.op == "narrow" or (value.op == "update" and value.name == "w"):
            return kinds[0]
        if value.op == "choice":
            return kinds[1] if kinds[1] == kinds[2] else ""
        is_turnable = value.op in ("+", "-", "*", "/") or value.name in ("normalize", "cross")
        is_scaled = value.op in ("*", "/") and all(part.type.is_scalar for part in others)
        if is_turnable and set(kinds) - {""} <= _FRAME and (is_scaled or not others):
            return "bitangent" if value.name == "cross" else max(kinds)
        return ""

    def _constructed_kind(self, value: Value) -> str:
        """Of vec4(p, 1.0), and of vec4(p.x, p.y, p.z, 1.0)."""
        parts = value.operands
        if [part.name for part in parts[:3] if part.op == "member"] == ["x", "y", "z"]:
            wholes = {part.operands[0] for part in parts[:3]}
            return self._bare.get(wholes.pop(), "") if len(wholes) == 1 else ""
        return self._bare.get(parts[0], "") if parts else ""

    def _reshapes(self, value: Value) -> bool:
        """Whether it does something to a bare vector that does not commute with a pose."""
        if value in self._bare or value in self._products:
            return False
        if value.op == "member":
            is_piece = value.name != "w" and value.operands[0] in self._bare
            return is_piece and value not in self._put_together
        is_invariant = value.name in ("dot", "length") and all(
            self._bare.get(part) in _FRAME for part in value.operands
        )
        return not is_invariant and any(part in self._bare for part in value.operands)

    @cached_property
    def _put_together(self) -> set[Value]:
        return {part for value in self._bare for part in value.operands}

    def _takes_apart(self, index: Value) -> bool:
        return index.operands[0].type.is_matrix and self._is_turned(index.operands[0])

    def _leads_back(self, path: Path) -> bool:
        """Whether the last matrix that places the mesh is undone, rather than applied."""
        steps = [step for step in path.steps if self._places(step.key)]
        if not steps or (path.source in self._mesh and len(steps) == 1):
            return False
        return self._is_backwards(steps[-1])

    def _is_backwards(self, step: Step) -> bool:
        """Going by gl_Position where that can tell, since matrices may arrive row by row."""
        for own in (own for path in self._drawn for own in path.steps if own.key == step.key):
            return (own.inverted ^ own.transposed) != (step.inverted ^ step.transposed)
        source = self._sources.get(step.key)
        span = source.span() if isinstance(source, MatrixExpression) else None
        held = span[1] ^ span[2] if span else step.key.endswith(("Inverse", "xTranspose"))
        return bool(held ^ step.inverted ^ step.transposed)

    def _is_plain_model(self, matrix: Value) -> bool:
        """Whether it holds the model or the instance, with no inverse. Bones seldom scale."""
        if any(v.op == "index" or v.name in ("inverse", "transpose") for v in upstream(matrix)):
            return False
        keys = [key for key in self._inputs[matrix] if self._places(key)]
        names = {"gl_ModelViewMatrix"} | {
            key
            for key, source in self._sources.items()
            if isinstance(source, MatrixExpression)
            if not any(term.functions or term.matrix == "bones" for term in source.terms)
        }
        return matrix.type.is_matrix and bool(keys) and names.issuperset(keys)

    def _is_normal(self, product: Value) -> bool:
        """One that the shader makes itself is known only by the names that it is given."""
        vector, node = product.operands[1], product.node
        kinds = self._kinds(vector)
        if kinds == {"normal"} or node is None:
            return kinds == {"normal"}
        before = [token.text for token in self.module.tokens[max(node.first - 8, 0) : node.first]]
        target = re.search(r"(\w+) = (\w+ \( )*$", " ".join([*before, ""]))
        texts = (self.module.text(node.operands[-1]), target[1] if target else "")
        is_named = any({"normal", "n"} & set(words(text)) for text in texts)
        return is_named and bool(self._inputs[vector]) and "tangent" not in kinds

    def _kinds(self, value: Value) -> set[str]:
        return {self._mesh[key] for key in self._inputs[value] if key in self._mesh}

    def _is_turned(self, value: Value) -> bool:
        """Whether it reads something that can rotate the mesh. An offset or a scale cannot."""
        return any(map(self._turns, self._inputs[value]))

    def _turns(self, key: str) -> bool:
        source = self._sources.get(key)
        is_plain = isinstance(source, StageInput) and source.kind.startswith(_UNTURNING)
        return self._places(key) and not is_plain

    def _places(self, key: str) -> bool:
        return not self._stages(key).isdisjoint(self._baked)

    def _stages(self, key: str) -> set[str]:
        if key in self._sources:
            return stages_of(self._sources[key])
        return next((own for name, own in _BUILTIN_STAGES.items() if key.startswith(name)), set())
