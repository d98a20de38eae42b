"""The view matrix's columns, which are often taken for the camera's axes and its place.

They are the world's axes and origin as the camera sees them. The camera's own are the inverse's.
"""

from ..glsl.module import Module
from ..glsl.values import Value, inputs_of
from ..model.names import words
from .matrix_names import VIEW, Stretch
from .readings import Reading
from .spaces import mesh_paths, space_after

_ORIGIN = [0, 0, 0, 1]


def is_view_translation(module: Module, value: Value | None, reading: Reading) -> bool:
    """Whether it is view[3] or view * vec4(0, 0, 0, 1), with either sign."""
    while value and (value.op in ("member", "narrow", "construct", "-") and value.operands):
        if len({_whole(part) for part in value.operands}) > 1:
            return False
        value = _whole(value.operands[0])
    if value is None or value.op not in ("index", "*"):
        return False
    matrix, other = value.operands
    is_origin = other.op == "construct" and [p.number for p in other.operands] == _ORIGIN
    return _is_view(module, matrix, reading) and (
        other.number == 3 if value.op == "index" else is_origin
    )


def taken_for_the_eye(module: Module, value: Value, reading: Reading) -> str | None:
    """A phrase, if it is compared with the mesh in world space on the way to a value."""
    for meeting, *sides in module.paths.meetings(value):
        for own, paths in zip(meeting.operands[1::-1], sides, strict=True):
            spaces = {space_after(path, reading) for path in mesh_paths(paths, reading)}
            if spaces == {"world"} and is_view_translation(module, own, reading):
                return "takes the view matrix's translation for the eye, which is its inverse's"
    return None


def taken_for_an_axis(module: Module, reading: Reading) -> bool:
    """Whether the vertex is moved along a column of the view, and then goes through the view."""
    columns: set[Value] = set()
    moved: set[Value] = set()
    for value in module.values_to("gl_Position"):
        first = value.operands[0] if value.operands else value
        if value.op == "index" and value.operands[1].number in (0, 1):
            is_column = _is_view(module, first, reading)
        else:
            is_unary = value.type.is_vector and not value.operands[1:]
            is_kept = is_unary or value.name in ("xyz", "normalize")
            is_column = is_kept and first in columns and value.type.rows > 2
        if is_column:
            columns.add(value)
        if value.op == "*" and first.type.is_matrix and value.operands[1] in moved:
            stretches = map(reading.stretch_of, inputs_of([first]))
            if any(s and s.covers(VIEW) and not s.inverted for s in stretches):
                return True
        is_step = value.op == "*" and any(part.type.is_scalar for part in value.operands)
        is_moved = any(part in moved or (is_step and part in columns) for part in value.operands)
        if is_moved and value.type.is_vector:
            moved.add(value)
    return False


def _is_view(module: Module, matrix: Value, reading: Reading) -> bool:
    """A "camera" matrix, or viewI, may be the inverse, unless gl_Position shows otherwise."""
    matrix = matrix.operands[0] if matrix.op == "narrow" else matrix
    if matrix.op != "input" or reading.stretch_of(matrix.name) != Stretch(VIEW, VIEW):
        return False
    is_plain = [word for word in words(matrix.name) if word != "matrix"][-1:] == ["view"]
    products = (value for value in module.values_to("gl_Position") if value.op == "*")
    is_applied = any(part.name == matrix.name for value in products for part in value.operands)
    return (is_plain or is_applied) and not reading.row_major


def _whole(part: Value) -> Value:
    """The vector that a component is taken from, as in vec3(v.x, v.y, v.z)."""
    return part.operands[0] if part.op == "member" and part.type.is_scalar else part
