"""What the outputs must be: gl_Position a point in clip space, and the rest as they are named."""

from collections.abc import Iterator
from typing import NamedTuple

from ..glsl.values import Value, constant, element
from ..model.stages import STAGES
from ..spec.model import UNCHECKED, Spec
from .solver import Solution
from .types import (
    ALONG_THE_SURFACE,
    CLIP,
    DIRECTION,
    OBJECT,
    POINT,
    SURFACE,
    TANGENT,
    VIEW,
    WORLD,
    Conflict,
    Setting,
    Vector,
)
from .vector_names import FRAME, LIGHT, Role, is_the_eye, read_output_name
from .words import words

_LIT = (OBJECT, WORLD, VIEW)
_MADE_OF = {"normal": {"normal"}, "tangent": {"normal", "tangent"}, "bitangent": SURFACE}


class Named(NamedTuple):
    """An output that may be geometry."""

    key: str
    value: Value
    role: Role
    vector: Vector


def refined(role: Role, vector: Vector) -> Role:
    """A letter or a loose name counts as plain if the output is made of that quantity alone."""
    if role.kind == "position" and not role.space and vector.space not in (*_LIT, CLIP, ""):
        return Role("", plain=False, is_other=True)
    is_made_of_it = bool(vector.parts) and vector.parts <= _MADE_OF.get(role.kind, set())
    return role._replace(plain=True) if is_made_of_it else role


def as_needed(role: Role | None, key: str, spec: Spec) -> Role | None:
    """The space in which a later stage needs an output counts as if its name had stated it."""
    space = dict(spec.later.spaces).get(key)
    return role._replace(space=space) if role and space else role


def named_outputs(types: Solution) -> list[Named]:
    """A tangent frame stands for its normal."""
    found = []
    for key, value in types.givens.module.flow.outputs.items():
        role = as_needed(read_output_name(key, value.type), key, types.givens.spec)
        if role and role.kind == FRAME:
            axes = types.matrix(value).axes
            vector = axes[2] if axes else types.vector(element(value, constant(2)))
            found.append(Named(key, value, role._replace(kind="normal"), vector))
        elif role:
            found.append(Named(key, value, refined(role, types.vector(value)), types.vector(value)))
    return found


def anchor_conflicts(types: Solution) -> Iterator[tuple[str, Conflict]]:
    """The outputs that are not what their names say, each with its key."""
    drawn = types.vector(types.givens.module.flow.outputs.get("gl_Position"))
    for output in named_outputs(types):
        if output.role.space in (TANGENT, LIGHT):
            if output.vector.space in (WORLD, VIEW) and not output.vector.parts & SURFACE:
                what = f"{output.key} is named for {output.role.space} space, and never gets there"
                host = "a later stage takes it on"
                yield output.key, Conflict("wrong-space", output.value, what, host)
        elif output.role.plain and output.role.kind:
            conflict = _misnamed(output, types) or _misplaced(output, drawn, types)
            if conflict:
                yield output.key, conflict


def conflicts_of(types: Solution, name: str, value: Value | None) -> list[Conflict]:
    """Those on the way to an output or a part of one, and those between it and its name."""
    key = types.givens.module.shader_name(name)
    whole = types.givens.module.output(name)
    is_a_vector = whole is not None and not whole.type.is_matrix
    own = (conflict for each, conflict in anchor_conflicts(types) if each == key and is_a_vector)
    return [*types.conflicts(value), *own]


def _misnamed(output: Named, types: Solution) -> Conflict | None:
    key, value, role, vector = output
    has_its_own = role.kind in map(types.givens.kind_of, types.givens.sources)
    is_another = role.kind in SURFACE and vector.kind in SURFACE and vector.kind != role.kind
    if is_another and has_its_own and vector.parts == {vector.kind} and role.kind != "bitangent":
        return Conflict("wrong-attribute", value, f"{key} is made from the {vector.kind}")
    if role.kind in ALONG_THE_SURFACE and vector.parts == {"position"} and POINT in vector.kind:
        what = f"{key} is the position, and no {role.kind}"
        return Conflict("wrong-attribute", value, what, "it is only misnamed")
    for_normals = [step for step in vector.steps if step.inverted and step.transposed]
    if key == "gl_Position" and for_normals and vector.parts == {"position"}:
        return Conflict("wrong-inverse", value, f"{key} goes through a matrix for normals")
    if is_the_eye(key) and vector.stages == ["view"] and vector.space == VIEW and not vector.parts:
        what = f"{key} is the view matrix's translation, and the eye is that of its inverse"
        return Conflict("wrong-inverse", value, what, "it is the world's origin, in view space")
    if role.kind in SURFACE and vector.space == CLIP and not role.space:
        what = f"{key} takes the {role.kind} through the projection"
        return Conflict("through-projection", value, what)
    return None


def _misplaced(output: Named, drawn: Vector, types: Solution) -> Conflict | None:
    key, value, role, vector = output
    givens, wanted = types.givens, types.givens.space(role.space)
    if key == "gl_Position":
        cameras = (("projection", CLIP), ("view", VIEW))
        wanted = next((end for stage, end in cameras if stage in givens.stages), WORLD)
    if not vector.parts & {role.kind} or (role.kind == "position" and vector.kind == DIRECTION):
        return None
    if wanted in (*_LIT, CLIP) and vector.space not in (wanted, ""):
        what = f"{key} is in {vector.space} space, and not in {wanted} space"
        return Conflict("wrong-space", value, what)
    skipped = [s for s in drawn.stages if not STAGES[s].camera and s not in vector.stages]
    if skipped and vector.space in (WORLD, VIEW) and all(step.stage for step in vector.steps):
        what = f"{key} never meets the {skipped[0].replace('bones', 'bone')} matrix"
        return Conflict("missing-matrix", value, what)
    return None


def pairing_conflicts(types: Solution) -> Iterator[tuple[str, Conflict]]:
    """The fragment shader puts normals, positions and rays together, so they share a space."""
    outputs = [each for each in named_outputs(types) if _is_for_lighting(each)]
    surface = [o for o in outputs if o.role.kind in SURFACE and o.role.plain]
    normals = [o for o in surface if o.role.kind == "normal" and o.role.space != OBJECT]
    rays = [o for o in outputs if _is_a_ray(o)]
    places = [o for o in outputs if _is_a_place(o)]
    for output in surface:
        if output.vector.space == OBJECT and not output.role.space:
            what = f"{output.key} is left in object space"
            host = "a later stage transforms it, or the lights are in object space"
            setting = Setting("outputs", output.key, f'"{output.role.kind} in object"')
            yield output.key, Conflict("left-in-object-space", output.value, what, host, setting)
    placed = [normal for normal in normals if normal.vector.space != OBJECT]
    spaces = {normal.vector.space for normal in placed}
    for output in (*surface, *rays):
        is_open = not (output.role.space if output in surface else _states_its_space(output.key))
        if placed and is_open and output.vector.space not in (*spaces, OBJECT):
            yield _apart(output, placed[0])
    if placed and places and spaces.isdisjoint(each.vector.space for each in (*places, *rays)):
        normal, place = placed[0], places[0]
        if not normal.role.space:
            yield _apart(normal, place)
        elif not place.role.space:
            yield _apart(place, normal)


def _is_for_lighting(output: Named) -> bool:
    """A clip position is of use only with its w, so one without it is meant as something else."""
    if output.vector.space == CLIP:
        is_stated = output.role.space in (CLIP, "ndc") or {"screen", "projection"} & set(
            words(output.key)
        )
        return output.value.type.rows == 3 and not is_stated and output.role.kind not in SURFACE
    return output.vector.space in _LIT and output.key != "gl_Position"


def _is_a_ray(output: Named) -> bool:
    """From the vertex to a light or to the eye, or a light's direction after a matrix."""
    vector, name = output.vector, set(words(output.key))
    is_named = name & {"light", "view", "eye", "camera", "reflection"}
    is_a_direction = vector.kind == DIRECTION or (vector.kind == POINT and vector.is_negated)
    return bool(is_named) and is_a_direction and bool(vector.steps) and not vector.column


def _is_a_place(output: Named) -> bool:
    vector, role = output.vector, output.role
    if not (role.kind == "position" or (role.is_other and vector.space == VIEW)):
        return False
    is_vertex = vector.parts == {"position"} and vector.kind in (POINT, "")
    return is_vertex and not (vector.space == OBJECT and role.space == OBJECT)


def _states_its_space(key: str) -> bool:
    return bool({"world", "space"} & set(words(key)))


def _apart(output: Named, other: Named) -> tuple[str, Conflict]:
    space, kind = output.vector.space, output.role.kind
    what = f"{output.key} is in {space} space, but {other.key} is in {other.vector.space} space"
    setting = Setting("outputs", output.key, f'"{kind} in {space}"')
    if not kind or space == CLIP:
        setting = Setting("outputs", output.key, f'"{UNCHECKED}"')
    host = "the next stage never puts the two together"
    return output.key, Conflict("mixed-spaces", output.value, what, host, setting)
