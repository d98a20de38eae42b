"""What an output that is named as a position really is. Such names serve for many things."""

from ..binding.outputs import Output
from ..geometry.types import DIRECTION, POINT
from ..geometry.vector_names import Role
from ..model.quantities import Quantity
from .readings import Reading
from .trial import Trial


def is_the_vertex(trial: Trial, reading: Reading, xyz: Output, role: Role) -> bool:
    """A name like viewPos also serves for the eye's position, and for the way to it."""
    kinds = trial.kinds(xyz)
    if "eye" in kinds and trial.vector(xyz).kind != POINT:
        return trial.fits(xyz, Quantity("position", "view" if role.space == "view" else "world"))
    is_blank = trial.is_blank(xyz) and not trial.inputs(xyz)
    is_unwritten = role.plain and role.space != "view" and is_blank
    return "position" in kinds or is_unwritten or is_unpacked(trial, reading, xyz, role)


def is_unpacked(trial: Trial, reading: Reading, xyz: Output, role: Role) -> bool:
    """With no position input, whether it is made from just what gl_Position's mesh is."""
    has_mesh = "position" in reading.inventory.kinds
    if has_mesh or not role.plain or "gl_Position" not in trial.captured:
        return False
    own, drawn = map(trial.unbound_inputs, (xyz, trial.output("gl_Position")))
    is_placed = reading.can_reach_the_world or reading.first_space == "world"
    is_moved = trial.vector(xyz).stages or (role.space == "world" and is_placed)
    return bool(own and own == drawn and is_moved)


def other_use(trial: Trial, reading: Reading, xyz: Output, role: Role, space: str) -> str:
    """What it is, if it is made from the position and is not that in the space that is meant."""
    vector, found = trial.vector(xyz), trial.space_of(xyz)
    is_turned_round = vector.is_negated or trial.fits(xyz, Quantity("position", "view"), sign=-1)
    is_normalised = getattr(trial.value(xyz), "name", "") == "normalize"
    is_a_ray = found == "view" and (is_turned_round or is_normalised or vector.kind == DIRECTION)
    if is_a_ray or (
        role.space == "view" and trial.surely_fits(xyz, Quantity("view vector", "world"))
    ):
        return "it is the way to or from the eye"
    may_be_local = role.space in ("", "object") or "no view translation" in reading.clip
    is_local = may_be_local and not trial.module.problem and not vector.stages
    is_copy = is_local and trial.fits(xyz, Quantity("position", reading.first_space))
    if is_local and not is_copy and "position" in trial.kinds(xyz) and not reading.parts:
        return "it is made from the position before any matrix"
    is_placed_apart = {"no view translation", "billboard"} & set(reading.clip) or (
        reading.geometry == "own in view" and "view" in trial.stages(xyz) and space == "world"
    )
    is_drawn = is_placed_apart and space in ("world", "view") and _is_on_the_way(trial, xyz)
    if is_drawn and not trial.fits(xyz, Quantity("position", space)):
        return "it moves or turns with the camera"
    return ""


def _is_on_the_way(trial: Trial, output: Output) -> bool:
    """Whether gl_Position is computed from it, or from what it is a part of."""
    value = trial.value(output)
    while value and value.op in ("member", "construct", "narrow") and len(value.operands) == 1:
        value = value.operands[0]
    return value in trial.module.values_to("gl_Position")
