"""The data flow into one output, in terms of the mesh and of the matrices that place it."""

from collections.abc import Sequence
from functools import cached_property

from ..binding.dependence import mesh_inputs, stated_sources, value_of
from ..binding.inputs import stages_of
from ..drivers.interface import Variable
from ..glsl.module import Module
from ..glsl.paths import Path, Step
from ..glsl.values import Value, upstream
from ..model.expressions import MatrixExpression
from ..model.stage_inputs import StageInput
from ..spec.model import Spec
from .baking import baked_space, baked_stages

FRAME = frozenset({"normal", "face normal", "tangent", "bitangent"})
_COMPARISONS = ("dot", "distance", "reflect", "refract")
_UNTURNING = ("translation", "scale")
_BUILTIN_STAGES = {
    "gl_ModelView": {"model", "view"},
    "gl_NormalMatrix": {"model", "view"},
    "gl_Projection": {"projection"},
}


class MeshFlow:
    """The values that some components of an output are computed from, and what each one holds.

    A vector is *bare* while it is a part of the mesh that no matrix has moved, and that has been
    through nothing but what commutes with a pose, such as normalize() or cross(normal, tangent).
    An input *places* the mesh if it holds a stage that the law bakes.
    """

    def __init__(
        self, spec: Spec, module: Module, variable: Variable, components: Sequence[int] = ()
    ) -> None:
        self.module, self.variable = module, variable
        self.mesh, self.sources = mesh_inputs(spec, module), stated_sources(spec, module)
        self.baked = baked_stages(baked_space(spec))
        self.final = value_of(module, variable, components)
        self.values = list(upstream(self.final)) if self.final else []
        self.inputs: dict[Value, frozenset[str]] = {}
        self.bare: dict[Value, str] = {}  # the kind of each
        for value in self.values:
            own = frozenset([value.name] if value.op == "input" else [])
            self.inputs[value] = own.union(*(self.inputs[part] for part in value.operands))
            if kind := self._bare_kind(value):
                self.bare[value] = kind

    @property
    def is_independent(self) -> bool:
        """Whether neither the mesh nor anything that places it reaches the output."""
        keys = self.inputs[self.final] if self.final else ()
        return not self.module.problem and not any(k in self.mesh or self.places(k) for k in keys)

    @cached_property
    def products(self) -> list[Value]:
        """Each matrix times a vector, or vector times a matrix."""
        return [
            value
            for value in self.values
            if value.op == "*" and value.type.is_vector
            if any(part.type.is_matrix for part in value.operands)
        ]

    @cached_property
    def comparisons(self) -> list[Value]:
        """The operations on two vectors that make sense only if both are in one space."""
        return [
            value
            for value in self.values
            if value.op == "-" or (value.op == "call" and value.name in _COMPARISONS)
            if value.operands[1:] and all(part.type.rows > 2 for part in value.operands[:2])
        ]

    @cached_property
    def paths(self) -> list[Path]:
        """Taken at each product, since a path ends where a vector becomes a scalar weight."""
        return [p for value in self.products for p in self.module.paths.to(value) if p.steps]

    @cached_property
    def mesh_paths(self) -> list[Path]:
        return [path for path in self.paths if path.source in self.mesh]

    @cached_property
    def drawn(self) -> list[Path]:
        """How the position reaches gl_Position."""
        paths = self.module.paths.to(self.module.output("gl_Position"))
        return [path for path in paths if self.mesh.get(path.source) == "position"]

    @cached_property
    def untranslated(self) -> list[Value]:
        """The products that take the bare position with no w, or with w = 0."""
        return [
            value
            for value in self.products
            for part in value.operands
            if self.bare.get(part) == "position"
            if part.type.rows == 3 or (part.op == "construct" and part.operands[-1].number == 0)
        ]

    @cached_property
    def is_reshaped(self) -> bool:
        """Whether anything is done to a bare vector that does not commute with a pose."""
        put_together = {part for value in self.bare for part in value.operands}
        harmless = {*self.bare, *self.products, *put_together}
        return any(self._reshapes(value) for value in self.values if value not in harmless)

    def kinds(self, value: Value | None) -> set[str]:
        """The parts of the mesh that a value is made from."""
        keys = self.inputs[value] if value else ()
        return {self.mesh[key] for key in keys if key in self.mesh}

    def stages(self, key: str) -> set[str]:
        if key in self.sources:
            return stages_of(self.sources[key])
        return next((own for name, own in _BUILTIN_STAGES.items() if key.startswith(name)), set())

    def places(self, key: str) -> bool:
        return not self.stages(key).isdisjoint(self.baked)

    def is_turned(self, value: Value) -> bool:
        """Whether it reads something that can rotate the mesh. An offset or a scale cannot."""
        sources = (self.sources.get(key) for key in self.inputs[value] if self.places(key))
        return any(
            not (isinstance(s, StageInput) and s.kind.startswith(_UNTURNING)) for s in sources
        )

    def is_entry(self, value: Value) -> bool:
        """Whether it is a column of a matrix that places the mesh."""
        return value.op == "index" and value.operands[0].type.is_matrix and self.is_turned(value)

    def leads_back(self, path: Path) -> bool:
        """Whether the last matrix that places the mesh is undone, rather than applied.

        On the bare mesh that leads nowhere, so there it is only a transposed matrix.
        """
        steps = [step for step in path.steps if self.places(step.key)]
        if not steps or (path.source in self.mesh and len(steps) == 1):
            return False
        last = steps[-1]
        # gl_Position shows which way is forwards, even for a matrix that arrives row by row.
        own = (step for drawn in self.drawn for step in drawn.steps if step.key == last.key)
        forwards = next(own, self.as_held(last.key))
        return (forwards.inverted ^ forwards.transposed) != (last.inverted ^ last.transposed)

    def as_held(self, key: str) -> Step:
        """What the host has done to the matrix that an input holds."""
        source = self.sources.get(key)
        if isinstance(source, MatrixExpression) and (span := source.span()):
            return Step(key, span.inverted, span.transposed)
        if key == "gl_NormalMatrix":
            return Step(key, inverted=True, transposed=True)
        return Step(key, "MatrixInverse" in key, key.endswith("Transpose"))

    def _bare_kind(self, value: Value) -> str:
        if value.op == "input":
            return self.mesh.get(value.name, "")
        kinds = [self.bare.get(part, "") for part in value.operands]
        others = [part for part in value.operands if part not in self.bare]
        if value.op == "construct" and value.type.is_vector:
            return self._constructed_kind(value.operands)
        if value.op == "member":
            return kinds[0] if value.name == "xyz" else ""
        if value.op == "narrow" or (value.op == "update" and value.name == "w"):
            return kinds[0]
        if value.op == "choice":
            return kinds[1] if kinds[1] == kinds[2] else ""
        commutes = value.op in ("+", "-", "*", "/") or value.name in ("normalize", "cross")
        is_scaled = value.op in ("*", "/") and all(part.type.is_scalar for part in others)
        if commutes and set(kinds) - {""} <= FRAME and (is_scaled or not others):
            return "bitangent" if value.name == "cross" else max(kinds)
        return ""

    def _constructed_kind(self, parts: tuple[Value, ...]) -> str:
        """Of vec4(p, 1.0), and of vec4(p.x, p.y, p.z, 1.0)."""
        if [part.name for part in parts[:3] if part.op == "member"] == ["x", "y", "z"]:
            wholes = {part.operands[0] for part in parts[:3]}
            return self.bare.get(wholes.pop(), "") if len(wholes) == 1 else ""
        return self.bare.get(parts[0], "") if parts else ""

    def _reshapes(self, value: Value) -> bool:
        kinds = [self.bare.get(part) for part in value.operands]
        is_invariant = value.name in ("dot", "length") and FRAME.issuperset(kinds)
        return any(kinds) and not is_invariant and (value.op, value.name) != ("member", "w")
