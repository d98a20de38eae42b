"""The part that each uniform plays in its shader, and its bytes as that part's matrices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..base.files import shown
from ..binding.block_bytes import end_of, places_of
from ..binding.compiler import Shader
from ..binding.inputs import aliases
from ..binding.plan import Plan
from ..drivers.interface import Variable
from ..geometry.matrix_names import read_matrix_name
from ..glsl.layouts import uniform_layout
from ..glsl.module import Module
from ..model.expressions import MatrixExpression, Span
from ..model.quantities import Quantity
from ..model.stages import STAGES
from ..spec.builtins import builtin_inputs
from ..spec.model import Input


@dataclass(frozen=True)
class Part:
    """A uniform that holds a product of matrices, or the eye."""

    variable: Variable
    names: tuple[str, ...]  # all that it goes by, first the shader's own
    block_names: tuple[str, ...]  # of its block, if it is in one
    meaning: str  # as a spec would have it
    span: Span | None  # None for the eye. It is transposed if the shader must see it so
    is_by_rows: bool  # the shader expects the transpose of its meaning
    file: str
    line: int | None
    location: int | None  # from layout(...); for a block's member, the block's binding
    has_initializer: bool
    is_guess: bool  # neither its name nor a spec says what it is
    places_every_vertex: bool

    @property
    def name(self) -> str:
        return self.names[0]

    @cached_property
    def size(self) -> int:
        """The bytes of one element of a plain uniform."""
        return 4 * self.variable.type.size

    @cached_property
    def extent(self) -> int:
        """The bytes from a member's start in its block to its end."""
        assert self.variable.layout
        return end_of(self.variable) - self.variable.layout.offset

    @property
    def is_array(self) -> bool:
        return self.variable.length != 1 or "[" in self.variable.name

    @property
    def projects(self) -> bool:
        return bool(self.span and STAGES[self.span.matrices[-1]].sample == "projection")

    @property
    def is_for_normals(self) -> bool:
        """Whether it is an inverse transpose, of which only three rows and columns count."""
        span = self.span
        return bool(
            span and span.inverted and span.transposed != self.is_by_rows and not self.projects
        )

    @property
    def is_whole(self) -> bool:
        """Whether its translation and its last row are there, and count."""
        return self.variable.type.size == 16 and not self.is_for_normals

    def received(self, values: Sequence[bytes]) -> tuple[Array, Array]:
        """Every element of every value as the shader sees it, and the index of its value."""
        layout, (_, rows, columns) = self.variable.layout, self.variable.type
        data = np.frombuffer(b"".join(values), np.uint8)
        if layout:
            places = places_of(self.variable, layout.block.size) - layout.offset
            data = np.ascontiguousarray(data.reshape(len(values), -1)[:, places])
            counts = [len(places) // self.size] * len(values)
        else:
            counts = [len(value) // self.size for value in values]
        with np.errstate(invalid="ignore"):
            numbers = data.view(np.float32).astype(np.float64)
        owners = np.repeat(np.arange(len(values)), counts)
        if layout and layout.row_major:
            return numbers.reshape(-1, rows, columns), owners
        return numbers.reshape(-1, columns, rows).swapaxes(1, 2), owners

    def upright(self, received: Array) -> Array:
        """As 4×4 matrices, with the transpose that the part asks for undone."""
        assert self.span
        size = 3 if self.is_for_normals else 4
        kept = received[:, :size, :size]
        matrices = np.tile(np.eye(4), (len(received), 1, 1))
        matrices[:, : kept.shape[1], : kept.shape[2]] = kept
        return matrices.swapaxes(1, 2) if self.span.transposed else matrices


@dataclass(frozen=True)
class Cast:
    """All the parts in one shader."""

    parts: tuple[Part, ...] = ()
    inputs: tuple[str, ...] = ()  # every name that a uniform or a block goes by
    unseen: tuple[str, ...] = ()  # the matrices that come in some way that is not followed
    switched: tuple[str, ...] = ()  # the outputs that depend on a switch
    in_doubt: bool = False  # its check warns that the names and the code disagree


def cast_of(shader: Shader, plans: list[Plan]) -> Cast:
    """A uniform has a part only if all sides of the shader's switches agree on it."""
    module, program = shader.module, shader.link(list(shader.outputs)[:1])
    variables = dict(program.inputs)
    for output in list(shader.outputs)[1:]:
        variables = dict(shader.link([output]).inputs) | variables
    parts, names = [], [key for key in module.members if module.storage(key) == "uniform"]
    unseen = [name for name in builtin_inputs(shader.spec, module) if "Matrix" in name]
    for variable in (each for each in variables.values() if not each.attribute):
        keys = aliases(variable, module)
        names += [*keys, *_block_names(shader, variable)]
        found = [_part(shader, plan, variable, keys) for plan in plans]
        own = [part for part in found if part]
        if own and all(part.span == own[0].span for part in own):
            always = all(part and part.places_every_vertex for part in found)
            parts.append(replace(own[0], places_every_vertex=always))
        elif variable.type.columns > 2 and module.key(variable.name) in module.used_inputs:
            unseen.append(module.shader_name(variable.name))
    switches = {name for plan in plans for name in plan.switches}
    switched = [
        module.shader_name(name) for name in shader.outputs if switches & {*module.inputs_to(name)}
    ]
    doubts = [warning for plan in plans for warning in plan.warnings]
    return Cast(tuple(parts), tuple(names), tuple(unseen), tuple(switched), bool(doubts))


def _part(shader: Shader, plan: Plan, variable: Variable, keys: list[str]) -> Part | None:
    module, key = shader.module, shader.module.key(variable.name)
    source = next((plan.spec.inputs[name] for name in keys if name in plan.spec.inputs), None)
    is_read = key in module.used_inputs or module.problem
    if variable.type.base != "float" or not variable.length or not is_read:
        return None
    span = _span(source, plan, variable)
    is_eye = isinstance(source, Quantity) and source.kind == "eye" and variable.length == 1
    if not span and not is_eye:
        return None
    place, root = module.place_of(variable.name), module.declarations.get(key.partition(".")[0])
    is_stated = any(name in shader.spec.inputs for name in keys)
    return Part(
        variable,
        tuple(dict.fromkeys([module.shader_name(variable.name), *keys])),
        _block_names(shader, variable),
        str(source),
        span,
        isinstance(source, MatrixExpression) and span != source.span(),
        shown(place.file if place else shader.spec.shader),
        place.line if place else None,
        _slot(module, variable),
        has_initializer=bool(root and root.initializer),
        is_guess=bool(span and not is_stated and read_matrix_name(key) is None),
        places_every_vertex=key in plan.shader.module.inputs_to("gl_Position")
        and not plan.held_fixed,
    )


def _block_names(shader: Shader, variable: Variable) -> tuple[str, ...]:
    if not variable.layout:
        return ()
    name, bracket, index = variable.layout.block.name.partition("[")
    instance = shader.module.shader_name(f"{name}.").removesuffix(".")
    return variable.layout.block.name, instance + bracket + index


def _span(source: Input | None, plan: Plan, variable: Variable) -> Span | None:
    _, rows, columns = variable.type
    if not isinstance(source, MatrixExpression) or source.packing or min(rows, columns) < 3:
        return None
    span, upload, layout = source.span(), plan.spec.upload, variable.layout
    declared = "row-major" if layout and layout.row_major else "column-major"
    is_turned = ((upload.order or declared) != declared) != (upload.transpose and not layout)
    if span is None or not is_turned:
        return span
    return span._replace(transposed=not span.transposed) if rows == columns else None


def _slot(module: Module, variable: Variable) -> int | None:
    """The location or the binding that the shader states. It is -1 if that cannot be read."""
    name = variable.layout.block.name if variable.layout else variable.name
    root = re.split(r"[.\[]", name)[0]
    items = uniform_layout(module.tokens, root)
    value = "?" if items is None else items.get("binding" if variable.layout else "location")
    if value is None:
        return None
    return int(value) if re.fullmatch(r"0|[1-9]\d*", value) and root == name else -1
