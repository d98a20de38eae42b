"""The typing rules for values that are matrices."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..glsl import values
from ..glsl.values import Value
from .types import NORMAL, SURFACE, Column, Factor, Matrix, Vector

TypeOf = Callable[[Value], Matrix | Vector]

OWN = Matrix((Factor(""),))  # one that the shader builds from numbers that have no meaning
_UNKNOWN = OWN.unsure


def longest(types: Sequence[Matrix | Vector]) -> Matrix:
    """Of a blend of bones, or of the sides of a branch."""
    matrices = [each for each in types if isinstance(each, Matrix)]

    def length(matrix: Matrix) -> tuple[bool, int, int]:
        known = sum(bool(factor.stage or factor.key) for factor in matrix.factors)
        return bool(matrix.axes), known, -len(matrix.factors)

    return max(matrices, key=length, default=OWN)


def built(value: Value, type_of: TypeOf) -> Matrix:
    """A matrix from a constructor, or one that is written column by column."""
    parts = value.operands
    if value.op == "construct" and len(parts) == 1:
        whole = type_of(parts[0])
        if not isinstance(whole, Matrix):
            return Matrix()  # a multiple of the identity
        return whole.cut if value.type.rows == value.type.columns == 3 else whole
    columns = _columns(value, type_of)
    if found := _from_columns(columns, value):
        return found
    entries = parts if value.op == "construct" and len(parts) == 9 else ()
    rows = [values.gathered(entries[start::3]) for start in range(3)]
    if None not in rows:
        found = _from_columns([_vector(row, type_of) for row in rows if row], value)
        if found:
            return found.turned(False, True)
    return of_entries([type_of(part) for part in parts])


def of_entries(types: Sequence[Matrix | Vector]) -> Matrix:
    """One that is made from other matrices' entries in a way that the solver cannot follow."""
    sources = [each if isinstance(each, Matrix) else Matrix(each.steps) for each in types]
    source = longest(sources)
    vectors = [each for each in types if isinstance(each, Vector)]
    if any(each.parts or each.uniform for each in vectors):
        return _UNKNOWN if any(each.steps or each.uniform for each in vectors) else OWN
    return source.unsure if any(f.stage or f.key for f in source.factors) else OWN


def column_of_entries(entries: Sequence[Value], type_of: TypeOf) -> Column | None:
    """The row that `m[0][i], m[1][i], m[2][i]` spell."""
    if len(entries) < 3 or any(each.op != "member" or len(each.name) != 1 for each in entries[:3]):
        return None
    columns = [_vector(each.operands[0], type_of).column for each in entries[:3]]
    letters = {each.name for each in entries[:3]}
    matrix = _whole(columns)
    if matrix is None or len(letters) > 1:
        return None
    return Column(matrix.turned(False, True), "xyzw".index(letters.pop()))


def _columns(value: Value, type_of: TypeOf) -> list[Vector]:
    kind, parts = value.type, value.operands
    if value.op == "construct" and len(parts) == kind.rows * kind.columns:
        groups = [parts[start : start + kind.rows] for start in range(0, len(parts), kind.rows)]
        return [_vector(values.construct(kind.element, group), type_of) for group in groups]
    if value.op == "construct":
        return [_vector(part, type_of) for part in parts if part.type.is_vector]
    return [_vector(values.element(value, values.constant(i)), type_of, value) for i in range(3)]


def _from_columns(columns: list[Vector], value: Value) -> Matrix | None:
    if len(columns) < 3:
        return None
    if whole := _whole([column.column for column in columns[:3]]):
        has_origin = any(each.column == Column(whole, 3) for each in columns[3:])
        is_cut = value.type.rows == value.type.columns == 3 or not (
            has_origin or whole.factors[0].transposed
        )
        return whole.cut if is_cut else whole
    are_crosses = [part.op == "call" and part.name == "cross" for part in value.operands]
    if all(are_crosses) and not any(column.parts for column in columns) and columns[0].steps:
        return Matrix(columns[0].steps).turned(True, True).cut  # its cofactors
    axes = tuple(columns[:3])
    is_frame = all(axis.parts <= SURFACE for axis in axes) and NORMAL in (a.kind for a in axes)
    return Matrix(axes=axes) if is_frame else None


def _whole(columns: Sequence[Column | None]) -> Matrix | None:
    """The matrix whose first three columns these are, in their order."""
    first = columns[0]
    if first is None or list(columns) != [Column(first.matrix, number) for number in range(3)]:
        return None
    return first.matrix


def _vector(value: Value, type_of: TypeOf, unfinished: Value | None = None) -> Vector:
    """`unfinished` is the matrix that is being typed, whose untouched columns lead back to it."""
    if unfinished in value.operands:
        return Vector()
    found = type_of(value)
    return found if isinstance(found, Vector) else replace(Vector(), steps=found.factors)
