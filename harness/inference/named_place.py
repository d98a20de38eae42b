"""What an output that is named as a position really is. Such names serve for many things."""

from functools import cached_property

from ..binding.outputs import Output
from ..model.quantities import Quantity
from .output_flow import OutputFlow
from .output_names import Role
from .readings import Reading
from .trial import Trial


class NamedPlace:
    """The xyz of one such output. `found` is the space of the last matrix that moves it."""

    def __init__(self, trial: Trial, reading: Reading, xyz: Output, role: Role) -> None:
        self._trial, self._reading, self._xyz, self._role = trial, reading, xyz, role
        self._flow = OutputFlow(reading, trial.rig.shader.module, xyz.variable.name)

    def is_vertex(self, found: str) -> bool:
        """A name like viewPos also serves for the eye's position, and for the way to it."""
        trial, xyz, role = self._trial, self._xyz, self._role
        if trial.reads("eye", xyz):
            return trial.fits(xyz, Quantity("position", "view" if found == "view" else "world"))
        is_blank = trial.is_blank(xyz) and not trial.unbound_inputs(xyz)
        unwritten = role.plain and role.space != "view" and is_blank
        return trial.reads("position", xyz) or unwritten or self.is_unpacked

    @property
    def is_unpacked(self) -> bool:
        """With no position input, whether it is made from just what gl_Position's mesh is."""
        trial, reading, role = self._trial, self._reading, self._role
        has_mesh = "position" in reading.inventory.kinds
        if has_mesh or not role.plain or "gl_Position" not in trial.captured:
            return False
        own, drawn = map(trial.unbound_inputs, (self._xyz, trial.output("gl_Position")))
        has_to_move = role.space == "world" and reading.can_reach_the_world
        return bool(own) and own == drawn and (self._flow.is_transformed or has_to_move)

    @cached_property
    def is_a_ray_in_view(self) -> bool:
        seen = Quantity("position", "view")
        return self._flow.is_normalised or self._trial.fits(self._xyz, seen, sign=-1)

    def other_use(self, found: str, space: str) -> str:
        """What it is, if it is made from the position and is not that in the meant space."""
        trial, reading, flow, xyz = self._trial, self._reading, self._flow, self._xyz
        if (found == "view" and self.is_a_ray_in_view) or (
            self._role.space == "view" and trial.surely_fits(xyz, Quantity("view vector", "world"))
        ):
            return "it is the way to or from the eye"
        may_be_local = self._role.space in ("", "object") or "no view translation" in reading.clip
        is_local = may_be_local and not trial.rig.shader.module.problem and not flow.is_transformed
        is_copy = is_local and trial.fits(xyz, Quantity("position", reading.first_space))
        if is_local and not is_copy and trial.reads("position", xyz):
            return "it is made from the position before any matrix"
        is_placed_apart = {"no view translation", "billboard"} & set(reading.clip) or (
            reading.geometry == "own in view" and found == "view" and space == "world"
        )
        is_drawn = is_placed_apart and space in ("world", "view") and flow.is_on_the_way
        if is_drawn and not trial.fits(xyz, Quantity("position", space)):
            return "it moves or turns with the camera"
        return ""
