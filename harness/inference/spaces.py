"""The space that a vector is in, going by the matrices that it has been through."""

from collections.abc import Iterable

from ..glsl.module import Module
from ..glsl.paths import Path
from ..glsl.values import Value, inputs_of, upstream
from ..model.names import words
from .matrix_names import MODEL, VIEW
from .readings import Reading

MESH_KINDS = frozenset({"position", "normal", "tangent", "bitangent"})
_OBJECT_WORDS = {"object", "model", "ms", "os"}


def space_after(path: Path, reading: Reading) -> str:
    """Object, world, view or clip; empty if a matrix on the path has no known meaning."""
    space = "world" if reading.kind_of(path.source) == "eye" else reading.first_space
    if reading.parts and space == "object":
        space = ""  # a path does not show whether an offset or a quaternion has acted
    for key, inverted, transposed in path.steps:
        stretch = reading.stretch_of(key)
        if stretch is None:
            return ""
        # A matrix leads forwards as it is, and so does its inverse transpose.
        flips = (inverted, transposed, stretch.inverted, stretch.transposed, reading.row_major)
        last = stretch.last if sum(flips) % 2 == 0 else stretch.first - 1
        if last < MODEL:
            space = "object" if reading.covers(MODEL) or last < stretch.first else "world"
        else:
            space = {MODEL: "world", VIEW: "view"}.get(last, "clip")
    return space


def mesh_paths(paths: Iterable[Path], reading: Reading) -> list[Path]:
    return [path for path in paths if reading.kind_of(path.source) in MESH_KINDS]


def mesh_paths_into(module: Module, value: Value, reading: Reading) -> list[Path]:
    """The paths of the mesh to everything that a value is computed from."""
    return mesh_paths((path for each in upstream(value) for path in module.paths.to(each)), reading)


def mixed_spaces(module: Module, value: Value, reading: Reading) -> str | None:
    """A phrase, if vectors from two spaces are compared on the way to a value."""
    for meeting in module.paths.meetings(value):
        left, right = (spaces_of(paths, reading) for paths in meeting[1:])
        is_displacement = meeting.value.op == "-" and all(
            mesh_paths(paths, reading) for paths in meeting[1:]
        )
        if left and right and not left & right and not is_displacement and meeting.value.node:
            one, other = (min(spaces) for spaces in (left, right))
            text = module.text(meeting.value.node)[:80]
            return f"mixes {one} space with {other} space, in {text}"
    return None


def meets_an_outside_vector(module: Module, value: Value, reading: Reading) -> str | None:
    """A light or an eye that is compared with the mesh as it comes, and is not named for that."""
    for _, left, right in module.paths.meetings(value):
        for own, other in ((left, right), (right, left)):
            mesh = mesh_paths(own, reading)
            if mesh and not any(path.steps for path in (*mesh, *other)):
                for path in other:
                    name = set(words(path.source))
                    is_outside = name & {"light", "eye", "camera", "world", "view"}
                    is_uniform = path.source in reading.inventory.used and (
                        not reading.inventory.used[path.source].attribute
                    )
                    if is_uniform and is_outside and not name & _OBJECT_WORDS:
                        return path.source
    return None


def spaces_of(paths: Iterable[Path], reading: Reading) -> set[str]:
    """Of the mesh, or failing that of a uniform whose name or matrices give its space."""
    paths = list(paths)
    known = mesh_paths(paths, reading) or [path for path in paths if _is_placed(path, reading)]
    spaces = {space_after(path, reading) for path in known}
    if reading.lacks_view:  # then the host may have folded it into the model
        spaces = {"world" if space == "view" else space for space in spaces}
    return set() if "" in spaces else spaces


def _is_placed(path: Path, reading: Reading) -> bool:
    """An eye in view space would be the origin, so one that is passed in is in world space."""
    if reading.kind_of(path.source) != "eye":
        return bool(path.steps) and "light" in words(path.source)
    return bool(path.steps) or "camera" in words(path.source) or "world" in words(path.source)


def direction_as_a_point(module: Module, value: Value, reading: Reading) -> str | None:
    """A phrase, if a light's direction is given w = 1 and is never treated as a place."""
    differences = (m for m in module.paths.meetings(value) if m.value.op == "-")
    places = {path.source for m in differences for path in (*m.left, *m.right)}
    for matrix, vector in (each.operands for each in upstream(value) if each.op == "*"):
        is_point = vector.op == "construct" and vector.operands[-1].number == 1
        if not (is_point and vector.type.rows == 4 and matrix.type.is_matrix):
            continue
        key, *others = inputs_of([vector]) or [""]
        name = set(words(key))
        is_direction = {"light", "direction"} <= name and "position" not in name
        # Times a distance, it is the place of a far sun.
        is_place = others or key in places or any(part.op == "*" for part in upstream(vector))
        if is_direction and not is_place and _translates(matrix, reading):
            return f"gives {key} w = 1, so a translation leaks into that direction"
    return None


def _translates(matrix: Value, reading: Reading) -> bool:
    """Whether it is a product of known affine matrices that keep their last column."""
    parts = list(upstream(matrix))
    stretches = [reading.stretch_of(part.name) for part in parts if part.op == "input"]
    is_whole = all(part.op in ("input", "*", "narrow") for part in parts)
    is_affine = all(s and s.last <= VIEW and not s.transposed for s in stretches)
    return is_whole and is_affine and not reading.row_major
