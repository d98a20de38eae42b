"""A shader's inputs, sorted by what their names, their types and the data flow say they are."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ..binding.compiler import Shader
from ..binding.inputs import aliases, stages_of
from ..drivers.interface import Type, Variable
from ..model.expressions import MATRICES
from ..model.names import words
from ..model.quantities import KINDS, Quantity
from ..spec.builtins import builtin_inputs
from ..spec.model import Constant, Input
from . import attributes
from .engines import Engine, engine_of
from .matrix_names import (
    BONES,
    Stretch,
    is_bind_matrix,
    read_matrix_name,
)
from .questions import Question

_COLUMN_WORDS = {"matrix", "model", "world", "instance", "transform", "column", "mvp", *"micr"}
_NOT_COLUMNS = {"bone", "weight", "colour", "texture", "morph", "previous", "custom"}
_NUMBERED = re.compile(r"(.+?)(\d|(?<=[a-z_])[XYZWABCD]|(?<=_)[xyzwabcd])")


@dataclass
class Inventory:
    """The inputs of one shader, by key. What its spec binds itself is only in `stated`."""

    stated: dict[str, Input]
    engine: Engine
    used: dict[str, Variable]  # not stated, and reaching some output
    unused: dict[str, Variable]  # not stated, and only declared
    quantities: dict[str, str] = field(default_factory=dict)  # the kind of each
    matrices: dict[str, Stretch] = field(default_factory=dict)
    columns: dict[str, int] = field(default_factory=dict)  # which, for a matrix held in vectors
    unnamed: dict[str, Variable] = field(default_factory=dict)  # matrices that could be anything
    chain: list[str] = field(default_factory=list)  # those that gl_Position goes through, in order
    forgotten: list[str] = field(default_factory=list)  # bound, though they reach no output
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    @property
    def stated_stretches(self) -> list[Stretch]:
        return [Stretch(min(own), max(own)) for own in map(stages_in, self.stated.values()) if own]

    @property
    def kinds(self) -> set[str]:
        stated = (source.kind for source in self.stated.values() if isinstance(source, Quantity))
        return {*self.quantities.values(), *stated}

    @property
    def free(self) -> dict[str, Variable]:
        """The inputs in use that have no meaning yet."""
        taken = {*self.quantities, *(key.partition("[")[0] for key in self.matrices)}
        return {key: variable for key, variable in self.used.items() if key not in taken}

    def covers(self, stage: int) -> bool:
        stretches = [*self.matrices.values(), *self.stated_stretches]
        return any(s.covers(stage) and not s.open_ended for s in stretches)


def take_inventory(shader: Shader, active: Collection[Variable], wanted: set[str]) -> Inventory:
    """`wanted` holds the kinds that outputs are named for: their inputs count even if unused."""
    spec, module = shader.spec, shader.module
    stated = {**builtin_inputs(spec, module), **spec.inputs}
    taken = {re.sub(r"\[\d+\]$", "", key) for key in stated}

    def unbound(variables: Collection[Variable]) -> dict[str, Variable]:
        free = (v for v in variables if not taken & set(aliases(v, module)))
        return {module.key(v.name): v for v in free if not v.name.startswith("gl_")}

    used = {key: variable for key, variable in unbound(active).items() if _is_used(shader, key)}
    unused = {key: v for key, v in unbound(list(_declared(shader))).items() if key not in used}
    inventory = Inventory(stated, engine_of(module), used, unused)
    _add_columns(inventory)
    drawn = module.inputs_to("gl_Position")
    inventory.quantities |= attributes.by_name(
        inventory.free, KINDS.keys() - inventory.kinds, drawn
    )
    if "position" not in inventory.kinds:
        position = attributes.position_by_flow(module, inventory.free)
        inventory.quantities |= {position: "position"} if position else {}
    own = {key: variable for key, variable in unused.items() if is_own(shader, key)}
    kinds = wanted & {"position", "normal", "tangent"} - inventory.kinds
    if any("sampler" in value.type.name for value in drawn.values()):
        kinds.discard("position")  # it may come from the texture, as a particle's does
    inventory.quantities |= attributes.by_name(own, kinds)
    _add_matrices(inventory, shader)
    paths = module.paths.to(module.output("gl_Position"))
    inventory.chain = list(dict.fromkeys(key for path in paths for key in path.matrices))
    return inventory


def stages_in(source: Input) -> list[int]:
    """The stages of the camera's chain that an input holds, in whole or in part."""
    return [MATRICES.index(name) for name in stages_of(source) if name in MATRICES]


def is_own(shader: Shader, key: str) -> bool:
    """Whether the shader's own file declares it. An include declares for many shaders."""
    declaration = shader.module.declaration(key)
    return bool(
        declaration and declaration.span[:1] == (shader.spec.shader,) and declaration.span.line
    )


def _is_used(shader: Shader, key: str) -> bool:
    module = shader.module
    return not module.is_idle(key) if module.problem else key in module.used_inputs


def _declared(shader: Shader) -> Iterator[Variable]:
    for key, declaration in shader.module.members.items():
        kind, storage = declaration.type, shader.module.storage(key)
        if kind.base and storage in ("in", "uniform", "buffer"):
            length = kind.dimensions[0] or 0 if kind.dimensions else 1
            yield Variable(key, Type(kind.base, kind.rows, kind.columns), length, storage == "in")


def is_column_name(key: str) -> bool:
    name = set(words(_spelled_out(key)))
    return bool(name & _COLUMN_WORDS) and not name & _NOT_COLUMNS


def _spelled_out(key: str) -> str:
    """Before a column's number, "col" is no colour."""
    return re.sub(r"(?i)(col)(?=_?\d?$)", r"\1umn", key)


def _add_columns(inventory: Inventory) -> None:
    """Per-instance matrices that arrive as three or four numbered vectors."""
    known = {**inventory.used, **inventory.unused}
    groups: dict[str, list[str]] = {}
    for key, variable in known.items():
        if variable.attribute and variable.type in (Type("float", 3), Type("float", 4)):
            if variable.length > 1:
                groups[key] = [f"{key}[{index}]" for index in range(variable.length)]
            elif found := _NUMBERED.fullmatch(key):
                groups.setdefault(found[1], []).append(key)
    for stem, keys in groups.items():
        variables = [key.partition("[")[0] for key in keys]
        stem = _spelled_out(stem)
        is_matrix = len(keys) in (3, 4) and is_column_name(stem)
        kind = known[variables[0]].type
        stretch = read_matrix_name(Variable(stem, kind, attribute=True))
        if is_matrix and stretch and inventory.used.keys() & variables:
            as_rows = len(keys) < kind.rows and not stretch.for_normals
            for column, key in enumerate(sorted(keys, key=lambda k: (k[-1] in "wW", k))):
                inventory.matrices[key] = stretch._replace(transposed=stretch.transposed != as_rows)
                inventory.columns[key] = column


def _add_matrices(inventory: Inventory, shader: Shader) -> None:
    for key, variable in inventory.free.items():
        _, rows, columns = variable.type
        if variable.type.base != "float" or min(rows, columns) < 3 or is_bind_matrix(key):
            continue
        stretch = inventory.engine.matrices.get(key) or read_matrix_name(variable)
        is_array = variable.length != 1 or "[" in variable.name
        if is_array and (stretch is None or stretch.first == BONES) and "light" not in words(key):
            skin = attributes.skinning_by_flow(
                shader.module.flow.outputs.values(), key, inventory.free
            )
            inventory.quantities |= {k: v for k, v in skin.items() if v not in inventory.kinds}
            if "joints" in inventory.kinds and "previous" not in words(key):
                stretch = stretch or Stretch(BONES, BONES)
        if stretch is None:
            inventory.unnamed[key] = variable
        else:
            # Three columns of four hold an affine matrix only as its rows.
            as_rows = rows > columns and not stretch.for_normals
            inventory.matrices[key] = stretch._replace(transposed=stretch.transposed or as_rows)


def settle_skinning(inventory: Inventory) -> None:
    """Bones, joints and weights mean something only together."""
    constants = (key for key, source in inventory.stated.items() if isinstance(source, Constant))
    pinned = "weights" not in inventory.kinds and any("weight" in words(k) for k in constants)
    if inventory.covers(BONES) and "joints" in inventory.kinds and not pinned:
        return
    skin = ("joints", "weights")
    inventory.quantities = {k: kind for k, kind in inventory.quantities.items() if kind not in skin}
    for key in [key for key, stretch in inventory.matrices.items() if stretch.first == BONES]:
        del inventory.matrices[key]
        inventory.unnamed[key] = Variable(key, Type("float", 4, 4))
