"""The view matrix's translation, which is often taken for the eye.

It is where the eye sees the world's origin. The eye is the translation of the inverse.
"""

from ..glsl.module import Module
from ..glsl.values import Value
from .matrix_names import VIEW, Stretch
from .readings import Reading
from .spaces import mesh_paths, space_after

_ORIGIN = [0, 0, 0, 1]


def is_view_translation(value: Value | None, reading: Reading) -> bool:
    """Whether it is view[3] or view * vec4(0, 0, 0, 1), with either sign."""
    while value and (value.op in ("member", "narrow", "construct", "-") and value.operands):
        if len({_whole(part) for part in value.operands}) > 1:
            return False
        value = _whole(value.operands[0])
    if value is None or value.op not in ("index", "*") or reading.row_major:
        return False
    matrix, other = value.operands
    matrix = matrix.operands[0] if matrix.op == "narrow" else matrix
    is_view = matrix.op == "input" and reading.stretch_of(matrix.name) == Stretch(VIEW, VIEW)
    is_origin = other.op == "construct" and [p.number for p in other.operands] == _ORIGIN
    return is_view and (other.number == 3 if value.op == "index" else is_origin)


def taken_for_the_eye(module: Module, value: Value, reading: Reading) -> str | None:
    """A phrase, if it is compared with the mesh in world space on the way to a value."""
    for meeting, *sides in module.paths.meetings(value):
        for own, paths in zip(meeting.operands[1::-1], sides, strict=True):
            spaces = {space_after(path, reading) for path in mesh_paths(paths, reading)}
            if spaces == {"world"} and is_view_translation(own, reading):
                return "takes the view matrix's translation for the eye, which is its inverse's"
    return None


def _whole(part: Value) -> Value:
    """The vector that a component is taken from, as in vec3(v.x, v.y, v.z)."""
    return part.operands[0] if part.op == "member" and part.type.is_scalar else part
