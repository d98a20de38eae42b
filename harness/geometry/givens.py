"""The types of a shader's inputs, from what a spec says of them, or else from their names."""

import re

from ..glsl.module import Module
from ..glsl.values import Value
from ..model.expressions import MatrixExpression
from ..model.quantities import KINDS, Quantity
from ..model.stage_inputs import StageInput
from ..model.stages import STAGES
from ..spec.builtins import MODELVIEW, PROJECTION, builtin_inputs, derived_value, is_derived
from ..spec.model import Input, Spec
from .types import (
    CLIP,
    DIRECTION,
    MESH,
    NORMAL,
    OBJECT,
    POINT,
    SPACES,
    VIEW,
    WORLD,
    Column,
    Factor,
    Frame,
    Matrix,
    Vector,
)
from .vector_names import read_uniform_name

_KINDS = {
    **dict.fromkeys(("position", "eye", "light position"), POINT),
    **dict.fromkeys(("direction", "light"), DIRECTION),
    **dict.fromkeys(("normal", "face normal"), NORMAL),
    **{kind: kind for kind in ("tangent", "bitangent", "plane")},
}
_STACKS = {MODELVIEW, PROJECTION}
_CAMERA_ENDS = {
    "view": (WORLD, VIEW),
    "projection": (VIEW, CLIP),
    "light_view": (WORLD, "light view"),
    "light_projection": ("light view", "light clip"),
}


def key_of(value: Value, module: Module) -> str:
    """An input's key, with its index if it is one fixed element of an array."""
    declaration = module.members.get(value.name)
    is_array = declaration and len(declaration.type.dimensions) == len(value.operands) == 1
    index = value.operands[0].number if is_array else None
    return value.name if index is None else f"{value.name}[{index:g}]"


class Givens:
    """What each input stands for, and which spaces each stage's matrix leads between."""

    def __init__(self, module: Module, spec: Spec) -> None:
        self.module, self.spec = module, spec
        builtins = builtin_inputs(spec, module)
        # A texture matrix stands for the model only in a spec that says so.
        self.sources = {k: source for k, source in builtins.items() if "gl_Texture" not in k}
        self.sources |= {self._key(name): source for name, source in spec.inputs.items()}
        matrices = [s for s in self.sources.values() if isinstance(s, MatrixExpression)]
        self.stages = {term.matrix for matrix in matrices for term in matrix.terms}
        placing = [n for n, s in STAGES.items() if n in self.stages and not (s.camera or s.branch)]
        # Bones and instances move a vertex within object space. Only the last stage leaves it.
        self.outermost = placing[-1] if placing else ""
        self._can_leave = any(self._ends_before_clip(matrix) for matrix in matrices)
        self._uniforms: dict[str, Frame] = {}

    def source(self, key: str) -> Input | None:
        if is_derived(key) and "gl_Texture" not in key:
            stacks = {name: self.sources[name] for name in self.sources.keys() & _STACKS}
            return derived_value(key, stacks)
        return self.sources.get(key) or self.sources.get(key.partition("[")[0])

    def source_of(self, value: Value) -> Input | None:
        return self.source(key_of(value, self.module))

    def kind_of(self, key: str) -> str:
        """The quantity that an input is, if it is one."""
        source = self.source(key)
        return source.kind if isinstance(source, Quantity) else ""

    def stages_of(self, key: str) -> set[str]:
        """The stages that an input holds, as a matrix or in parts, in any of its elements."""
        elements = [s for k, s in self.sources.items() if k.startswith(f"{key}[")]
        found: set[str] = set()
        for source in (self.source(key), *elements):
            if isinstance(source, MatrixExpression):
                found |= {term.matrix for term in source.terms}
            elif isinstance(source, StageInput) and source.stage:
                found.add(source.stage)
        return found

    def ends(self, stage: str) -> tuple[str, str]:
        """The space that a stage's matrix takes a vector from, and the one that it leads to."""
        stage = STAGES[stage].replaces if STAGES[stage].branch == "previous" else stage
        if stage in _CAMERA_ENDS:
            return _CAMERA_ENDS[stage]
        return (self.space(OBJECT), WORLD if stage == self.outermost else self.space(OBJECT))

    def space(self, name: str) -> str:
        """With no matrix to place the mesh, its own space is the world's."""
        return WORLD if name == OBJECT and not self.outermost else name

    def matrix(self, key: str) -> Matrix:
        source = self.source(key)
        if not isinstance(source, MatrixExpression):
            return Matrix((Factor("", key=key),))
        factors = (
            Factor(term.matrix, _is_odd(term, "inverse"), _is_odd(term, "transpose"), key=key)
            for term in reversed(source.terms)
        )
        is_flipped = source.column is None and self.arrives_transposed(key)
        return Matrix(tuple(factors)).turned(False, is_flipped)

    def vector(self, value: Value) -> Vector:
        key = key_of(value, self.module)
        source = self.source(key)
        if isinstance(source, MatrixExpression) and source.column is not None:
            return self.column(Column(self.matrix(key), source.column))
        if isinstance(source, MatrixExpression):  # it is packed into vectors or texels
            return Vector(steps=self.matrix(key).unsure.factors)
        if not isinstance(source, Quantity):
            is_uniform = self.module.storage(value.name) != "in" and source is None
            return self._by_name(value) if is_uniform and value.type.rows > 2 else Vector()
        if source.kind not in _KINDS:
            return Vector()
        kind, parts = _KINDS[source.kind], frozenset([source.kind])
        frame = Frame([self.space(source.space)]) if source.space in SPACES else None
        if not KINDS[source.kind].of_scene:
            w = 1 if kind == POINT and value.type.rows == 4 else None
            return Vector(frame, kind, parts, w=w, is_bare=source.kind in MESH)
        # Inference gives the eye in the world, though its name may leave the space open.
        is_assumed = self.spec.infer and source.space == WORLD
        named = self._by_name(value).frame if is_assumed else None
        return Vector(named or frame, kind, parts, uniform=value.name)

    def column(self, column: Column) -> Vector:
        """It lies in the space that its matrix leads to."""
        last = column.matrix.factors[-1]
        frame = None
        if last.stage and last.is_sure:
            frame = Frame([self.ends(last.stage)[last.leads_forwards]])
        is_origin = column.number == 3 and not last.transposed
        kind = POINT if is_origin else "" if column.number == 3 else DIRECTION
        return Vector(frame, kind, steps=column.matrix.factors, column=column)

    def _by_name(self, value: Value) -> Vector:
        name = read_uniform_name(value.name)
        if name is None:
            return Vector()
        # With nothing but a whole chain at hand, the host has to work in object space.
        spaces = {self.space(space) for space in name.spaces} if self._can_leave else SPACES
        frame = self._uniforms.setdefault(key_of(value, self.module), Frame(spaces))
        if value.operands:  # the lights of one array may each be of another kind
            frame = Frame(spaces)
        return Vector(frame, _KINDS[name.quantity], uniform=value.name)

    def arrives_transposed(self, key: str) -> bool:
        (order, transposes), root = self.spec.upload, re.split(r"[.\[]", key)[0]
        block, member = self.module.declarations.get(root), self.module.declaration(key)
        if not (block and block.block and member):
            return (order == "row-major") != transposes
        is_declared_so = "row_major" in (*block.layout, *member.layout)
        return order is not None and (order == "row-major") != is_declared_so

    def _ends_before_clip(self, matrix: MatrixExpression) -> bool:
        return matrix.names(self.outermost) and not matrix.names("projection")

    def _key(self, name: str) -> str:
        """The data flow's key for a spec's, which may name a member after its block."""
        element = re.search(r"\[\d+\]$", name)
        key = self.module.key(name)
        if key not in self.module.members:
            key = key.partition(".")[2] or key
        return key + (element[0] if element else "")


def _is_odd(term: tuple[str, tuple[str, ...]], function: str) -> bool:
    # A cofactor matrix is the inverse transpose, up to a factor.
    return sum(name in (function, "cofactor") for name in term[1]) % 2 == 1
