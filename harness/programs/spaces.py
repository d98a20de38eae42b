"""The geometric types of a whole program: where they conflict, and what they ask of a varying."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property

from ..base.errors import LimitError
from ..base.files import shown
from ..binding.compiler import Shader
from ..binding.declared import declared_inputs
from ..geometry.anchors import named_outputs
from ..geometry.solver import Solution
from ..geometry.types import CLIP, OBJECT, SURFACE, VIEW, WORLD, Conflict
from ..geometry.words import words
from ..glsl.joining import Joined
from ..glsl.pipeline import FRAGMENT
from ..glsl.values import Value, inputs_of, upstream
from ..inference.choosing import ranked_readings
from ..inference.inventory import settle_skinning, take_inventory
from ..spec.model import Later

# Typing a longer stage would take several seconds.
MAX_VALUES = 20_000


class Spaces:
    """The stages' one data flow, typed under the reading of their names that conflicts least."""

    def __init__(self, stages: list[Shader]) -> None:
        self.vertex, self._modules = stages[0], [each.module for each in stages]
        for stage in stages[1:]:
            if sum(map(len, stage.module.flow.values.values())) > MAX_VALUES:
                place = shown(stage.spec.shader)
                raise LimitError(f"{place} computes over the limit of {MAX_VALUES:,} values")
        self.module = Joined(self._modules)
        received = self.module.received.items()
        self._varyings = {value: frozenset([key]) for key, own in received for value in own}
        whole = copy(self.vertex)
        whole.module = self.module
        whole.spec = replace(
            whole.spec, outputs={}, laws=(), motions=(), unchecked=(), max_error={}, infer=True
        )
        inventory = take_inventory(whole, list(declared_inputs(self.module)), set())
        settle_skinning(inventory)
        self.spec = ranked_readings(whole, inventory)[0].apply_to(whole.spec)
        self.types = Solution(self.module, self.spec)
        drawn = self.types.vector(self.module.output("gl_Position"))
        if drawn.parts == {"position"} and not drawn.steps:
            # A mesh that is drawn as it comes is in clip space, as a quad over the screen is.
            kept = {
                k: s for k, s in self.spec.inputs.items() if getattr(s, "kind", "") != "position"
            }
            self.spec = replace(self.spec, inputs=kept)
            self.types = Solution(self.module, self.spec)

    @cached_property
    def conflicts(self) -> list[Conflict]:
        """Those in the later stages. The vertex shader's own check reports the others."""
        return _later_conflicts(self.module, self.types)

    def varyings_in(self, value: Value) -> list[str]:
        """The outputs of the vertex shader that a value is made from."""
        for each in upstream(value, known=self._varyings):
            self._varyings[each] = frozenset().union(
                *(self._varyings[part] for part in each.operands)
            )
        return sorted(self._varyings[value])

    def later(self) -> Later:
        reworked, turns_normals = set(), False
        for value in upstream(*self.module.drawn()):
            if self.module.stage_of(value.node) is self._modules[0] or not value.type.is_vector:
                continue
            vector = self.types.vector(value)
            for key in self.varyings_in(value) if value.op in ("*", "member") else ():
                own = self.types.vector(self.module.received[key][0])
                if own.parts and own.parts == vector.parts:
                    reworked |= {key} if len(vector.stages) > len(own.stages) else set()
                    turns_normals |= own.parts == {"normal"} and _changes_axes(value)
        spaces = tuple(self._needed_spaces(reworked))
        return Later(spaces, frozenset(reworked), turns_normals, self.projects)

    @property
    def projects(self) -> bool:
        """Whether a later stage takes the vertex to clip space, and the vertex shader does not."""
        own, drawn = (
            each.flow.outputs.get("gl_Position") for each in (self._modules[0], self.module)
        )
        if self._modules[1].stage == FRAGMENT or self.types.vector(own).space == CLIP:
            return False
        return self.types.vector(drawn).space == CLIP

    def _needed_spaces(self, reworked: set[str]) -> Iterator[tuple[str, str]]:
        """For each normal or tangent that stays in object space: the space that it is needed in."""
        mixed = [
            each for each in self.conflicts if each.rule == "mixed-spaces" and is_certain(each)
        ]
        in_conflict = {key for conflict in mixed for key in self.varyings_in(conflict.value)}
        for key, _, role, vector in named_outputs(Solution(self._modules[0], self.spec)):
            if role.kind not in SURFACE or role.space or vector.space != OBJECT:
                continue
            if key in in_conflict:
                module = Joined(self._modules, left_open=[key])
                types = Solution(module, self.spec)
                spaces = {types.vector(each).space for each in module.received[key]}
                is_settled = not any(map(is_certain, _later_conflicts(module, types)))
                if is_settled and spaces in ({WORLD}, {VIEW}):
                    yield key, min(spaces)
            elif key in reworked:
                yield key, OBJECT


def is_certain(conflict: Conflict) -> bool:
    """A uniform is up to the host, unless its own name says that it is in the world."""
    setting = conflict.setting
    if conflict.rule == "mixed-spaces" and setting and setting.value.endswith(f'{VIEW}"'):
        return WORLD in words(setting.key)
    if conflict.rule == "transposed-matrix":  # the stage before has shown a varying's space
        vectors = (each for each in conflict.value.operands if each.type.is_vector)
        return not conflict.host or any(each.op == "received" for each in upstream(*vectors))
    return not conflict.host and conflict.rule != "not-renormalized"


def _later_conflicts(module: Joined, types: Solution) -> list[Conflict]:
    first = module.stages[0]
    found = types.conflicts(*module.drawn())
    later = (each for each in found if module.stage_of(each.value.node) is not first)
    return [each for each in later if not _is_switched(each.value, types)]


def _is_switched(value: Value, types: Solution) -> bool:
    """Whether a branch decides the space of an operand, as where normal mapping can be off."""
    for choice in (each for each in upstream(value) if each.op == "choice"):
        sides = choice.operands[1:]
        spaces = {types.vector(side).space for side in sides if side.type.is_vector} - {""}
        is_a_frame = {bool(types.matrix(side).axes) for side in sides}
        if len(spaces) > 1 or len(is_a_frame) > 1:
            return True
    return False


def _changes_axes(value: Value) -> bool:
    """Whether it is a vector with its components swapped, or each scaled by a constant."""
    if value.op == "member":
        return value.type.rows == 3 and value.name != "xyz"
    return any(each.type.is_vector and not inputs_of([each]) for each in value.operands)
