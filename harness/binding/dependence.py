"""What data flow says of inputs and outputs, with no run of the shader."""

from collections.abc import Sequence

from ..drivers.interface import Variable
from ..geometry.words import words
from ..glsl.module import Module
from ..glsl.values import Value, constant, element, inputs_of, swizzle
from ..model.expressions import MatrixExpression
from ..model.quantities import Quantity
from ..model.stage_inputs import RANDOM
from ..spec.model import Constant, Input, Spec

GEOMETRY_WORDS = {"position", "normal", "tangent", "bitangent", "bone", "weight", "direction"}
_BUILTIN_MESH = {"gl_Vertex": "position", "gl_Normal": "normal"}
_MESH_KINDS = ("position", "normal", "face normal", "tangent", "bitangent", "direction", "plane")


def value_of(module: Module, variable: Variable, components: Sequence[int] = ()) -> Value | None:
    """An output's final value, narrowed to some components as far as data flow can tell."""
    value = module.output(variable.name)
    if value is None or not components:
        return value
    while value.op == "narrow" and value.type.is_matrix:
        value = value.operands[0]
    kind = variable.type
    rows = {component % kind.rows for component in components}
    if len(components) > 1 and len(rows) == 1 and value.type.is_matrix:  # one row of it
        turned = Value("call", value.type, (value,), "transpose")
        turned = value.operands[0] if value.name == "transpose" else turned
        return element(turned, constant(rows.pop()))
    elements = {component // kind.size for component in components}
    if value.type.dimensions and len(elements) == 1:
        value = element(value, constant(elements.pop()))
    columns = {component % kind.size // kind.rows for component in components}
    if value.type.is_matrix and len(columns) == 1:
        value = element(value, constant(columns.pop()))
    if value.type.is_vector:
        return swizzle(value, "".join("xyzw"[component % kind.rows] for component in components))
    return value


def inputs_read(module: Module, variable: Variable, components: Sequence[int] = ()) -> set[str]:
    """The keys of the inputs that may reach an output. If the parser failed, that is all."""
    if module.problem:
        return {*module.members, *(name for name in module.identifiers if name.startswith("gl_"))}
    value = value_of(module, variable, components)
    return set(inputs_of([value])) if value else set()


def is_written(module: Module, variable: Variable, component: int) -> set[bool]:
    """Whether a component of an output is written, on each path through the shader."""
    value = module.output(variable.name)
    if value is None:
        return {bool(module.problem)}
    _, rows, columns = variable.type
    steps = [component // variable.type.size] if value.type.dimensions else []
    steps += [component // rows % columns, component % rows] if columns > 1 else [component % rows]
    answers, seen, stack = set(), set(), [(value, tuple(steps))]
    while stack:
        value, path = item = stack.pop()
        if item in seen:
            continue
        seen.add(item)
        if value.op in ("choice", "narrow"):
            stack += [(operand, path) for operand in value.operands[-2:]]
        elif path and value.op == "construct" and value.type.dimensions:
            stack += [(operand, path[1:]) for operand in value.operands[path[0] : path[0] + 1]]
        elif path and value.op == "update":
            whole, part, *index = value.operands
            is_part = path[0] == index[0].number if index else "xyzw"[path[0]] in value.name
            may_be_part = is_part or (index and index[0].number is None)
            stack += [(part, path[1:])] if may_be_part else []
            stack += [] if is_part else [(whole, path)]
        else:
            answers.add(value.op != "undefined")
    return answers


def is_among(key: str, keys: set[str]) -> bool:
    """Data flow may know only a whole struct, or only a member, where GL lists the other."""
    return any(f"{key}.".startswith(f"{k}.") or k.startswith(f"{key}.") for k in keys)


def stated_sources(spec: Spec, module: Module) -> dict[str, Input]:
    """What the spec and the built-in attributes say each input is, by data flow's keys."""
    sources: dict[str, Input] = {k: Quantity(kind, "object") for k, kind in _BUILTIN_MESH.items()}
    for name, source in spec.inputs.items():
        key = module.key(name)
        # A member of a block with no instance name may be given after its block.
        sources[key if key in module.members else key.partition(".")[2] or key] = source
    return sources


def mesh_inputs(spec: Spec, module: Module) -> dict[str, str]:
    """The inputs that hold the mesh, each with its kind."""
    return {
        key: source.kind
        for key, source in stated_sources(spec, module).items()
        if isinstance(source, Quantity) and source.kind in _MESH_KINDS
    }


def is_independent(
    spec: Spec, module: Module, variable: Variable, components: Sequence[int] = ()
) -> bool:
    """Whether nothing reaches an output that might be the mesh, or a matrix that moves it."""
    sources = stated_sources(spec, module)
    return not module.problem and not any(
        _may_be_geometry(key, sources.get(key), module)
        for key in inputs_read(module, variable, components)
    )


def _may_be_geometry(key: str, source: Input | None, module: Module) -> bool:
    if isinstance(source, Quantity):
        return source.kind in _MESH_KINDS
    if isinstance(source, MatrixExpression):
        return any(term.matrix not in ("view", "projection") for term in source.terms)
    if source is not None:
        return source != RANDOM and not isinstance(source, Constant)
    if key.startswith("gl_"):
        return key.startswith(("gl_ModelView", "gl_Normal"))
    name, declaration = set(words(key)), module.members.get(key)
    if declaration is None:
        return True
    if declaration.type.columns >= 3:
        return "texture" not in name
    return module.storage(key) == "in" and bool(name & {*GEOMETRY_WORDS, "vertex"} - {"weight"})
