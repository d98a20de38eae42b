"""Matrices that a shader declares, or even computes with, and leaves out of gl_Position.

No reading may do without them quietly, since that would pass the shader that forgot one.
"""

from collections.abc import Collection

from ..binding.compiler import Shader
from ..geometry.matrix_names import (
    BONES,
    INSTANCE,
    MODEL,
    PROJECTION,
    VIEW,
    StageRange,
    branch_of,
    has_a_purpose,
)
from ..geometry.types import Setting
from ..geometry.words import words
from ..glsl.values import inputs_of
from ..model.stages import MATRICES
from . import attributes
from .doubts import Doubt, about_input
from .inventory import Inventory, is_own
from .readings import Reading


def add_forgotten_bones(inventory: Inventory, shader: Shader, elsewhere: Collection[str]) -> None:
    """Bones that the shader blends and then never applies."""
    values = [value for values in shader.module.flow.values.values() for value in values]
    has_bones = any(stages.first == BONES for stages in inventory.named.values())
    for key, stages in inventory.idle_matrices.items():
        if stages.first == BONES and not has_bones and key in inputs_of(values).keys() - elsewhere:
            inventory.quantities |= attributes.skinning_by_flow(values, key, inventory.unused)
            inventory.named[key] = stages


class Omissions:
    """The idle matrices that hold a stage which gl_Position lacks."""

    def __init__(self, reading: Reading, shader: Shader, elsewhere: Collection[str]) -> None:
        """The inputs in `elsewhere` are used on another side of a switch."""
        self._reading, self._shader, module = reading, shader, shader.module
        self._drawn = module.inputs_to("gl_Position")
        values = (value for values in module.flow.values.values() for value in values)
        self._computed = inputs_of(value for value in values if value.op != "input")
        idle = reading.inventory.idle_matrices.items()
        self._idle = {
            key: stages
            for key, stages in sorted(idle, key=lambda item: item[1].last - item[1].first)
            if key not in elsewhere and stages.is_plain and stages.first > BONES
            if reading.inventory.unused[key].type.columns == 4
        }

    def of_the_camera(self) -> Reading:
        """The reading with a forgotten view or projection bound, so that it fails."""
        reading = self._reading
        if doubt := self._another_camera():
            return reading.doubting(doubt)
        for key, stages in self._idle.items():
            missing = self._missing(key, stages, reading)
            if not missing or missing[-1] < VIEW:
                continue
            if "gl_Position" not in self._shader.outputs and missing[-1] == PROJECTION:
                if key in self._computed or is_own(self._shader, key):
                    what = f"{key} is declared, but gl_Position is never written"
                    return reading.doubting(_unused(key, what, "a later stage draws the vertex"))
            elif missing == [PROJECTION] and key not in self._computed and reading.ranges:
                what = f"gl_Position does not go through {key}"
                return reading.doubting(_unused(key, what, "a later stage projects the vertex"))
            elif key in self._computed or self._is_surely_forgotten(key, stages, missing):
                reading = reading.placing({key: stages})
            elif reading.ranges:
                what = f"{key} is declared, but gl_Position does not go through it"
                return reading.doubting(_unused(key, what, "another matrix holds it"))
        is_drawn = self._drawn and reading.ranges
        if is_drawn and reading.inventory.engine.has_camera and not reading.covers(PROJECTION):
            what, host = "gl_Position is never projected", "a later stage projects the vertex"
            setting = Setting("outputs", "gl_Position", f'"position in {reading.last_space}"')
            is_stated = "gl_Position" in self._shader.spec.outputs
            return (
                reading
                if is_stated
                else reading.doubting(Doubt("wrong-space", what, host, setting))
            )
        return reading

    def of_the_object(self, reading: Reading, is_plain: bool) -> Reading:
        """The same for the model. `is_plain` says that nothing else could place the mesh."""
        for key, stages in self._idle.items():
            missing = self._missing(key, stages, reading)
            if not missing or missing[-1] > MODEL:
                continue
            is_sure = key in self._computed or self._is_surely_forgotten(key, stages, missing)
            if is_sure and is_plain:
                return reading.placing({key: stages})
            what = f"{key} is declared, but gl_Position does not go through it"
            return reading.doubting(_unused(key, what, "the mesh needs no such matrix"))
        return reading

    def _missing(self, key: str, stages: StageRange, reading: Reading) -> list[int]:
        inventory = reading.inventory
        if any(other.partition("[")[0] in self._drawn for other in inventory.unnamed):
            return []  # a matrix with no telling name may hold any stage
        if self._is_in_a_block(key) and not any(v.type.is_matrix for v in self._drawn.values()):
            return []  # a pass over the whole screen shares its blocks with the other shaders
        # Bones or an instance may take the mesh all the way to the world.
        is_placed = reading.covers(INSTANCE) or reading.covers(BONES)
        missing = [
            stage
            for stage in range(stages.first, stages.last + 1)
            if not reading.covers(stage) and not (stage == MODEL and is_placed)
        ]
        # A shared header gives every shader a model matrix, needed or not.
        is_shared = missing and (missing[-1] < VIEW or inventory.engine.has_camera)
        if is_shared and not is_own(self._shader, key):
            return []
        return [] if key not in self._computed and self._has_a_stand_in(key, stages) else missing

    def _has_a_stand_in(self, key: str, stages: StageRange) -> bool:
        """Whether a uniform model does its work, or a matrix such as skyProjection."""
        if stages.last == INSTANCE and "instance" not in words(key):
            return self._reading.covers(MODEL)
        return any(
            own.last == stages.last and own.first > stages.first and has_a_purpose(other)
            for other, own in self._reading.matrices.items()
            if other in self._drawn
        )

    def _is_surely_forgotten(self, key: str, stages: StageRange, missing: list[int]) -> bool:
        if stages.last == INSTANCE and self._reading.covers(MODEL):
            return False  # one vertex layout often serves both kinds of draw
        overlaps = len(missing) <= stages.last - stages.first and PROJECTION not in missing
        # A block serves many shaders, and some of those draw meshes that are in the world already.
        drawn = self._shader.module.output("gl_Position")
        is_a_gap = missing == [VIEW] and all(map(self._reading.covers, (MODEL, PROJECTION)))
        is_shared = self._is_in_a_block(key) and not (is_a_gap and drawn and drawn.op == "*")
        return is_own(self._shader, key) and not overlaps and not is_shared

    def _is_in_a_block(self, key: str) -> bool:
        return bool(self._shader.module.members[key].block) or "." in key

    def _another_camera(self) -> Doubt | None:
        """In a shadow pass the light is the camera. Beside the camera's own it is a mix-up."""
        reading = self._reading
        others = [key for key in reading.matrices if branch_of(key) and key in self._drawn]
        cameras = [k for k, own in reading.inventory.named.items() if own.last >= VIEW]
        rivals = [key for key in cameras if key.partition("[")[0] not in self._drawn]
        if len(rivals) < len(cameras) or "previous" in map(branch_of, others):
            rivals += self._idle
        if not (others and rivals):
            return None
        key, stages = others[0], reading.matrices[others[0]]
        whose = "a light's" if branch_of(key) == "light" else "last frame's"
        what = f"gl_Position goes through {key}, which is named as {whose}, and not {rivals[0]}"
        meaning = " * ".join(MATRICES[stages.first : stages.last + 1][::-1])
        return about_input("misnamed-matrix", what, "this pass draws with it", key, meaning)


def _unused(key: str, what: str, host: str) -> Doubt:
    return about_input("unused-matrix", what, host, key, 1)
