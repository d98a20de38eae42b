"""A shader's inputs, sorted by what their names, their types and the data flow say they are."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ..binding.compiler import Shader
from ..binding.inputs import aliases, stages_of
from ..drivers.interface import Type, Variable
from ..geometry.givens import key_of
from ..geometry.matrix_names import BONES, INSTANCE, StageRange, read_matrix_name
from ..geometry.words import words
from ..glsl.module import Module
from ..glsl.values import inputs_of, upstream
from ..model.quantities import KINDS, Quantity
from ..model.stages import MATRICES
from ..spec.builtins import builtin_inputs
from ..spec.model import Constant, Input
from . import attributes
from .engines import Engine, engine_of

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
    named: dict[str, StageRange] = field(default_factory=dict)  # matrices, as their names say
    unnamed: dict[str, Variable] = field(default_factory=dict)  # matrices that could be anything
    # For a matrix that arrives as vectors: all of those, under the key of the first.
    columns: dict[str, list[str]] = field(default_factory=dict)

    @property
    def stated_ranges(self) -> list[StageRange]:
        held = map(stages_in, self.stated.values())
        return [StageRange(min(stages), max(stages)) for stages in held if stages]

    @property
    def kinds(self) -> set[str]:
        stated = (source.kind for source in self.stated.values() if isinstance(source, Quantity))
        return {*self.quantities.values(), *stated}

    @property
    def free(self) -> dict[str, Variable]:
        """The inputs in use that their names give no meaning."""
        held = (key for keys in self.columns.values() for key in keys)
        taken = {*self.quantities, *(key.partition("[")[0] for key in (*self.named, *held))}
        return {key: variable for key, variable in self.used.items() if key not in taken}

    @property
    def idle_matrices(self) -> dict[str, StageRange]:
        """Those that are named for a stage, and reach no output."""
        matrices = {key: each for key, each in self.unused.items() if each.type.columns > 2}
        return {key: found for key, each in matrices.items() if (found := _as_named(key, each))}


def take_inventory(shader: Shader, active: Collection[Variable], wanted: set[str]) -> Inventory:
    """`wanted` holds the kinds that outputs are named for: their inputs count even if unused."""
    spec, module = shader.spec, shader.module
    stated = {**builtin_inputs(spec, module), **spec.inputs}
    taken = {re.sub(r"\[\d+\]$", "", key) for key in stated}

    def unbound(variables: Collection[Variable]) -> dict[str, Variable]:
        free = (v for v in variables if not taken & set(aliases(v, module)))
        return {module.key(v.name): v for v in free if not v.name.startswith("gl_")}

    # Of inputs with equal claims to a meaning, the first that is declared gets it.
    linked = unbound(active)
    order = dict.fromkeys([*module.members, *sorted(linked)])
    used = {key: linked[key] for key in order if key in linked and _is_used(module, key)}
    unused = {key: v for key, v in unbound(list(_declared(module))).items() if key not in used}
    inventory = Inventory(stated, engine_of(module), used, unused)
    _add_columns(inventory)
    drawn = module.inputs_to("gl_Position")
    quantities = inventory.quantities
    quantities |= attributes.by_name(inventory.free, KINDS.keys() - inventory.kinds, drawn)
    if "position" not in inventory.kinds:
        position = attributes.position_by_flow(module, inventory.free)
        quantities |= {position: "position"} if position else {}
    own = {key: variable for key, variable in unused.items() if is_own(shader, key)}
    kinds = wanted & {"position", "normal", "tangent"} - inventory.kinds
    if any("sampler" in value.type.name for value in drawn.values()):
        kinds.discard("position")  # it may come from the texture, as a particle's does
    quantities |= attributes.by_name(own, kinds)
    _add_matrices(inventory, module)
    return inventory


def stages_in(source: Input) -> list[int]:
    """The stages of the camera's chain that an input holds, in whole or in part."""
    return sorted(MATRICES.index(name) for name in stages_of(source) if name in MATRICES)


def is_own(shader: Shader, key: str) -> bool:
    """Whether the shader's own file declares it. An include declares for many shaders."""
    declaration = shader.module.declaration(key)
    return bool(
        declaration and declaration.span[:1] == (shader.spec.shader,) and declaration.span.line
    )


def settle_skinning(inventory: Inventory) -> None:
    """Bones, joints and weights mean something only together."""
    constants = (key for key, source in inventory.stated.items() if isinstance(source, Constant))
    pinned = "weights" not in inventory.kinds and any("weight" in words(k) for k in constants)
    ranges = [*inventory.named.values(), *inventory.stated_ranges]
    if any(each.covers(BONES) for each in ranges) and "joints" in inventory.kinds and not pinned:
        return
    skin = ("joints", "weights")
    inventory.quantities = {k: kind for k, kind in inventory.quantities.items() if kind not in skin}
    inventory.named = {key: own for key, own in inventory.named.items() if own.first != BONES}


def _as_named(key: str, variable: Variable) -> StageRange | None:
    return read_matrix_name(key, is_array=is_array(variable), is_attribute=variable.attribute)


def is_array(variable: Variable) -> bool:
    return variable.length != 1 or "[" in variable.name


def _is_used(module: Module, key: str) -> bool:
    return not module.is_idle(key) if module.problem else key in module.used_inputs


def _declared(module: Module) -> Iterator[Variable]:
    for key, declaration in module.members.items():
        kind, storage = declaration.type, module.storage(key)
        if kind.base and storage in ("in", "uniform", "buffer"):
            length = kind.dimensions[0] or 0 if kind.dimensions else 1
            yield Variable(key, Type(kind.base, kind.rows, kind.columns), length, storage == "in")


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
        stem = re.sub(r"(?i)(col)(?=_?\d?$)", r"\1umn", stem)  # before a number, it is no colour
        name, stages = set(words(stem)), read_matrix_name(stem, is_attribute=True)
        is_matrix = len(keys) in (3, 4) and name & _COLUMN_WORDS and not name & _NOT_COLUMNS
        if is_matrix and stages and inventory.used.keys() & variables:
            as_rows = len(keys) < known[variables[0]].type.rows and not stages.for_normals
            keys.sort(key=lambda key: (key[-1] in "wW", key))
            inventory.named[keys[0]] = stages._replace(transposed=stages.transposed != as_rows)
            inventory.columns[keys[0]] = keys


def _add_matrices(inventory: Inventory, module: Module) -> None:
    for key, variable in inventory.free.items():
        base, rows, columns = variable.type
        if base != "float" or min(rows, columns) < 3 or "bind" in words(key):
            continue
        stages, pickers = _as_named(key, variable), _indices_of(key, module)
        may_be_bones = (stages is None or stages.first == BONES) and "light" not in words(key)
        if is_array(variable) and may_be_bones:
            skin = attributes.skinning_by_flow(module.flow.outputs.values(), key, inventory.free)
            inventory.quantities |= {k: v for k, v in skin.items() if v not in inventory.kinds}
            is_per_vertex = any(module.storage(each) == "in" for each in pickers)
            if is_per_vertex and "joints" in inventory.kinds and "previous" not in words(key):
                stages = stages or StageRange(BONES, BONES)
        if stages is None and "gl_InstanceID" in pickers and key in module.inputs_to("gl_Position"):
            inventory.unnamed[key] = variable._replace(attribute=True)  # each instance has its own
        elif elements := _elements_in_a_row(key, module, stages):
            for element in elements:
                if named := read_matrix_name(_alias(element, module)):
                    inventory.named[element] = named
                else:
                    inventory.unnamed[element] = variable._replace(length=1)
        elif stages is None:
            inventory.unnamed[key] = variable
        else:
            # Three columns of four hold an affine matrix only as its rows.
            as_rows = rows > columns and not stages.for_normals
            inventory.named[key] = stages._replace(transposed=stages.transposed or as_rows)


def _alias(element: str, module: Module) -> str:
    """The name that a local or a macro gives to an element of an array, if one does."""
    for write in module.flow.writes:
        is_own = write.value.op == "input" and key_of(write.value, module) == element
        if is_own and not write.path and not isinstance(write.variable, str):
            return write.variable.name
    reads = (v for v in upstream(*module.flow.outputs.values()) if v.op == "input")
    texts = (module.text(v.node) for v in reads if v.node and key_of(v, module) == element)
    return next(filter(str.isidentifier, texts), "")


def _indices_of(key: str, module: Module) -> set[str]:
    """The inputs that choose among an array's elements."""
    reads = (v for v in upstream(*module.flow.outputs.values()) if v.op == "input")
    return set(inputs_of(index for read in reads if read.name == key for index in read.operands))


def _elements_in_a_row(key: str, module: Module, stages: StageRange | None) -> list[str]:
    """An array's fixed elements, if it packs different matrices, such as a model and a view."""
    if stages and stages.first <= INSTANCE:
        return []

    def read_for(*names: str) -> set[str]:
        values = (value for name in names for value in module.values_to(name))
        return {key_of(v, module) for v in values if v.op == "input" and v.name == key}

    every = read_for(*module.flow.outputs)
    is_packed = len(read_for("gl_Position")) > 1 or (stages is None and read_for("gl_Position"))
    return sorted(every) if is_packed and key not in every and every else []
