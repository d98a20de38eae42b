"""A shader's inputs, sorted by what their names and types say that they are."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ..binding.compiler import Shader
from ..binding.inputs import aliases, is_idle_member, short_name
from ..drivers.interface import Type, Variable
from ..glsl.text import declarations
from ..model.expressions import MATRICES, MatrixExpression
from ..model.names import AFFIXES, words
from ..model.quantities import KINDS, Quantity
from ..spec.builtins import builtin_inputs
from ..spec.model import Constant, Input
from .matrix_names import (
    BONES,
    INSTANCE,
    MODEL,
    PROJECTION,
    VIEW,
    Stretch,
    is_bind_matrix,
    read_matrix_name,
)

_ABBREVIATIONS = {"p": "position", "vp": "position", "n": "normal", "vn": "normal"}
_ABBREVIATIONS |= {"t": "tangent", "b": "bitangent"}
_NOT_THE_MESH = {"instance", "morph", "previous", "next", "texture", "colour", "light", "offset"}
_NOT_THE_MESH |= {"scale", "rotation", "matrix", "column", "delta"}
_COLUMN_WORDS = {"matrix", "model", "world", "instance", "transform", "column", "mvp", *"micr"}


@dataclass
class Inventory:
    """By the key that a spec would use. What the spec binds itself is only in `stated`."""

    stated: dict[str, Input]
    quantities: dict[str, str] = field(default_factory=dict)  # the kind of each
    matrices: dict[str, Stretch] = field(default_factory=dict)
    columns: dict[str, int] = field(default_factory=dict)  # which, for a matrix held in vectors
    unnamed: dict[str, Variable] = field(default_factory=dict)  # matrices that could be anything
    declared: set[str] = field(default_factory=set)  # kinds of attribute, used or not
    notes: list[str] = field(default_factory=list)

    @property
    def stated_stretches(self) -> list[Stretch]:
        expressions = [s for s in self.stated.values() if isinstance(s, MatrixExpression)]
        stages = [[MATRICES.index(term.matrix) for term in e.terms] for e in expressions]
        return [Stretch(min(stage), max(stage)) for stage in stages]

    @property
    def kinds(self) -> set[str]:
        stated = (source.kind for source in self.stated.values() if isinstance(source, Quantity))
        return {*self.quantities.values(), *stated}

    def covers(self, stage: int) -> bool:
        stretches = [*self.matrices.values(), *self.stated_stretches]
        return any(s.covers(stage) and not s.open_ended for s in stretches)


def take_inventory(shader: Shader, active: Collection[Variable], wanted: set[str]) -> Inventory:
    """`wanted` holds the kinds that outputs are named for: their inputs count even if unused."""
    spec, code = shader.spec, shader.code
    inventory = Inventory({**builtin_inputs(spec, code), **spec.inputs})
    stated = {re.sub(r"\[\d+\]$", "", key) for key in inventory.stated}

    def free(variables: Collection[Variable]) -> dict[str, Variable]:
        unbound = (v for v in variables if not stated & set(aliases(v, code)))
        return {short_name(v, code): v for v in unbound if not v.name.startswith("gl_")}

    used = free([v for v in active if not is_idle_member(v, code)])
    names = {variable.name for variable in active}
    unused = free([variable for variable in _declared(shader) if variable.name not in names])
    _add_columns(inventory, {**used, **unused}, used)
    rest = {key: variable for key, variable in used.items() if key not in inventory.matrices}
    _add_quantities(inventory, rest, KINDS)
    _add_quantities(inventory, unused, wanted & {"position", "normal", "tangent"})
    _add_matrices(inventory, rest)
    _add_forgotten_matrices(inventory, unused)
    _settle_skinning(inventory)
    inventory.declared = inventory.kinds | {_kind_of(key, v) for key, v in unused.items()}
    return inventory


def _declared(shader: Shader) -> Iterator[Variable]:
    """The vectors and matrices of the shader's own file. An include declares for many shaders."""
    own = (line.code for line in shader.lines if line.file == shader.spec.shader and line.number)
    for qualifier, name, rows, columns in declarations("\n".join(own)):
        if qualifier not in ("out", "varying"):
            yield Variable(name, Type("float", rows, columns), attribute=qualifier != "uniform")


def _add_columns(inventory: Inventory, known: dict[str, Variable], used: Collection[str]) -> None:
    """Per-instance matrices that arrive as three or four numbered vectors."""
    groups: dict[str, list[str]] = {}
    for key, variable in known.items():
        if variable.attribute and variable.type in (Type("float", 3), Type("float", 4)):
            if variable.length > 1:
                groups[key] = [f"{key}[{index}]" for index in range(variable.length)]
            elif found := re.fullmatch(r"(.+?)(\d|(?<=[a-z_])[XYZWABCD]|(?<=_)[xyzwabcd])", key):
                groups.setdefault(found[1], []).append(key)
    for stem, keys in groups.items():
        variables = [key.partition("[")[0] for key in keys]
        stem = re.sub(r"(?i)(col)(?=_?$)", r"\1umn", stem)  # here it is no colour
        name = set(words(stem))
        other = name & {"bone", "weight", "colour", "texture", "morph", "previous", "custom"}
        if (
            len(keys) not in (3, 4)
            or other
            or not name & _COLUMN_WORDS
            or not {*variables} & {*used}
        ):
            continue
        kind = known[variables[0]].type
        stretch = read_matrix_name(Variable(stem, kind, attribute=True))
        if stretch:
            as_rows = len(keys) < kind.rows and not stretch.for_normals
            for column, key in enumerate(sorted(keys, key=lambda k: (k[-1] in "wW", k))):
                inventory.matrices[key] = stretch._replace(transposed=stretch.transposed != as_rows)
                inventory.columns[key] = column


def _add_quantities(
    inventory: Inventory, found: dict[str, Variable], kinds: Collection[str]
) -> None:
    vectors = {key: v for key, v in found.items() if v.type.columns == 1 and v.length == 1}
    # The plainest name wins: a_position before a_position2 or a_endPosition.
    for key in sorted(vectors, key=lambda key: (len(_meaningful(key)), key)):
        variable, kind = vectors[key], _kind_of(key, vectors[key])
        if kind in kinds and kind not in inventory.kinds:
            numeric = variable.type.base == "float" or kind == "joints"
            if numeric and variable.type.rows in KINDS[kind].input_sizes:
                inventory.quantities[key] = kind
    if "position" in kinds and "position" not in inventory.kinds:
        spare = [
            key
            for key, v in vectors.items()
            if v.attribute and v.type.base == "float" and v.type.rows > 1
            if key not in inventory.quantities and not _NOT_THE_MESH & set(words(key))
        ]
        if len(spare) == 1:
            inventory.quantities[spare[0]] = "position"


def _meaningful(key: str) -> list[str]:
    name = [word for word in words(key) if word not in AFFIXES and word != "0"]
    return [word for word in name if len(word) > 1 or word.isdigit()] or name[-1:]


def _kind_of(key: str, variable: Variable) -> str:
    name = set(_meaningful(key))
    if not variable.attribute:
        is_eye = "position" in name and name & {"eye", "camera", "view"}
        plain = name <= {"position", "eye", "camera", "view", "world", "space", "ubo"}
        return "eye" if is_eye and plain else ""
    if name & _NOT_THE_MESH - {"matrix"}:
        return ""
    if "weight" in name:
        return "weights"
    if "bone" in name or ("index" in name and name & {"skin", "blend", "matrix", "transform"}):
        return "joints"
    if "matrix" in name:
        return ""
    for kind in ("bitangent", "tangent", "normal", "position"):
        if kind in name:
            return kind
    if name <= {"vertex", "coord", "2", "3", "object", "model", "space"} and name & {
        "vertex",
        "coord",
    }:
        return "position"
    return _ABBREVIATIONS.get("".join(name), "")


def _add_matrices(inventory: Inventory, found: dict[str, Variable]) -> None:
    for key, variable in found.items():
        _, rows, columns = variable.type
        if variable.type.base != "float" or min(rows, columns) < 3 or is_bind_matrix(key):
            continue
        stretch = read_matrix_name(variable)
        is_array = variable.length != 1 or "[" in variable.name
        if (
            stretch is None
            and is_array
            and "joints" in inventory.kinds
            and "light" not in words(key)
        ):
            stretch = Stretch(BONES, BONES)
        if stretch is None:
            inventory.unnamed[key] = variable
        else:
            # Three columns of four hold an affine matrix only as its rows.
            as_rows = rows > columns and not stretch.for_normals
            inventory.matrices[key] = stretch._replace(transposed=stretch.transposed or as_rows)


def _add_forgotten_matrices(inventory: Inventory, unused: dict[str, Variable]) -> None:
    """A stage that is declared and never applied is a bug to show, not a stage to do without."""
    for key, variable in unused.items():
        stretch = read_matrix_name(variable) if variable.type.columns == 4 else None
        for stage in (INSTANCE, MODEL, VIEW, PROJECTION):
            replaced = stage == MODEL and (inventory.covers(INSTANCE) or inventory.unnamed)
            if stretch == Stretch(stage, stage) and not inventory.covers(stage) and not replaced:
                inventory.matrices[key] = stretch
                inventory.notes.append(f"{key} is declared, but reaches no checked output")


def _settle_skinning(inventory: Inventory) -> None:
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
