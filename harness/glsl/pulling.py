"""Vertices that a shader pulls from a buffer or a table by their index, turned into attributes."""

import re
from collections.abc import Collection
from itertools import groupby

from .edits import Edit, edit_lines
from .module import Module
from .syntax import Declaration, Expression
from .tokens import Line, Span
from .types import Type
from .values import Value, inputs_of, upstream

# For a vector that is stored as loose floats, such as nx, ny and nz.
_STEMS = {"": "position", "p": "position", "v": "position", "n": "normal", "t": "tangent"}


def with_attributes(
    module: Module, lines: list[Line], stated: Collection[str]
) -> tuple[list[Line], list[str]]:
    """The lines with attributes for each buffer of vertices, and the keys of those buffers."""
    reads: dict[str, list[Expression]] = {}
    kinds: dict[str, Type] = {}
    # With attributes or a spec, a table holds something else, such as the corners of a sprite.
    takes_tables = not stated and _has_matrix_and_no_attribute(module)
    for node in module.flow.values:
        if node.kind == "index" and (found := _source_of(module, node, takes_tables)):
            key, kind = found
            kinds[key] = kind
            reads.setdefault(key, []).append(node)
    edits: list[Edit] = []
    pulled: list[str] = []
    for key, nodes in reads.items():
        spans = [span for node in nodes if (span := module.span(node))]
        name = key.rpartition(".")[2]
        is_stated = any(name in re.split(r"\W", each) for each in stated)
        is_table = module.storage(key) != "buffer"
        if is_stated or len(spans) < len(nodes) or not _reads_own_vertex(module, nodes, is_table):
            continue
        declarations: list[str] = []
        prefix = "in_" if not pulled else f"in{len(pulled) + 1}_"
        if not (value := _from_attributes(module, kinds[key], name, prefix, declarations)):
            continue
        first = min(nodes, key=lambda node: node.first)
        function = next((f for f in module.functions if f.first <= first.first <= f.last), None)
        if function:
            start = module.origin(function)
            before = Span(*start[:3], start.line, start.column)
            edits += [Edit(before, " ".join(declarations) + " ")]
            edits += [Edit(span, value) for span in spans]
            pulled.append(key)
    return edit_lines(lines, edits), pulled


def _has_matrix_and_no_attribute(module: Module) -> bool:
    used = [key for key in module.used_inputs if key in module.members]
    has_matrix = any(module.members[key].type.name == "mat4" for key in used)
    return has_matrix and not any(module.storage(key) == "in" for key in used)


def _source_of(module: Module, read: Expression, takes_tables: bool) -> tuple[str, Type] | None:
    """The key and the element's type of the buffer or the table of points that is indexed."""
    whole = read.operands[0]
    if (key := _array_key(module, whole)) and (array := _array(module, key)):
        return key, array.type.element
    values = module.flow.values.get(whole, [])
    if takes_tables and whole.kind == "name" and values and not inputs_of(values):
        kind = values[0].type
        if len(kind.dimensions) == 1 and kind.name in ("vec3", "vec4"):
            return whole.text, kind.element
    return None


def _array_key(module: Module, node: Expression) -> str:
    """The key of the array in a storage buffer that an expression names, if it does."""
    names = []
    while node.kind in ("member", "index"):
        if node.kind == "member":
            names.append(node.text)
        elif not names:
            return ""
        node = node.operands[0]
    key = ".".join([node.text, *reversed(names)])
    array = _array(module, key) if node.kind == "name" and module.storage(key) == "buffer" else None
    return key if array and len(array.type.dimensions) == 1 else ""


def _array(module: Module, key: str) -> Declaration | None:
    root, _, member = key.partition(".")
    declaration = module.declarations.get(root)
    if not declaration or not member:
        return declaration
    return next(
        (m for m in module.structs.get(declaration.type.name, ()) if m.name == member), None
    )


def _reads_own_vertex(module: Module, nodes: list[Expression], is_table: bool) -> bool:
    """Whether every read is of one and the same element, and each vertex has its own."""
    indices = [value for node in nodes for value in module.flow.values.get(node.operands[1], ())]
    if len(set(map(_spelled, indices))) != 1:
        return False
    if is_table:  # in which the vertices of a face may share a normal
        return any(each.name == "gl_VertexID" for each in upstream(indices[0]))
    return _is_vertex_index(indices[0])


def _spelled(value: Value) -> tuple[tuple[str, str, float | None], ...]:
    return tuple((each.op, each.name, each.number) for each in upstream(value))


def _is_vertex_index(value: Value) -> bool:
    """gl_VertexID, perhaps with an offset or looked up in a buffer of indices."""
    if value.op == "input" and value.name == "gl_VertexID":
        return True
    is_integer = value.type.base in ("int", "uint")
    passes_on = value.op in ("+", "-", "construct", "input", "index", "member", "narrow")
    return is_integer and passes_on and any(map(_is_vertex_index, value.operands))


def _from_attributes(
    module: Module, kind: Type, name: str, prefix: str, declarations: list[str]
) -> str | None:
    """An expression of this type that is made of attributes, whose declarations are added."""

    def attribute(kind: object, name: str) -> str:
        declarations.append(f"in {kind} {prefix}{name};")
        return prefix + name

    if kind.dimensions:
        size = kind.dimensions[0]
        if kind.name != "float" or len(kind.dimensions) > 1 or size not in (2, 3, 4):
            return None
        vector = attribute(f"vec{size}", _STEMS.get(name, name))
        return f"float[]({', '.join(f'{vector}.{axis}' for axis in 'xyzw'[:size])})"
    if kind.name not in module.structs:
        # A buffer of bare numbers holds indices, or says nothing of what a vertex is.
        return None if kind.is_scalar or kind.base == "bool" else attribute(kind, name)
    parts: list[str | None] = []
    for stem, group in groupby(module.structs[kind.name], _stem):
        members = list(group)
        axes = "".join(member.name[-1].lower() for member in members)
        if stem is not None and axes in ("xyz", "xyzw"):
            vector = attribute(f"vec{len(axes)}", _STEMS.get(stem, stem))
            parts += [f"{vector}.{axis}" for axis in axes]
        else:
            parts += [
                attribute(m.type, m.name)
                if m.type.is_scalar and m.type.base != "bool"
                else _from_attributes(module, m.type, m.name, prefix, declarations)
                for m in members
            ]
    return None if None in parts else f"{kind.name}({', '.join(map(str, parts))})"


def _stem(member: Declaration) -> str | None:
    is_part = member.type == Type("float") and member.name[-1] in "xyzwXYZW"
    return member.name[:-1].rstrip("_") if is_part else None
