"""Inputs that are named for a part which they do not play, where the rest of the shader misses it.

An idle input alone is only a leftover. Each rule here has a second sign that it is more than that.
"""

from collections.abc import Collection, Iterator
from functools import cached_property

from ..drivers.interface import Variable
from ..glsl.values import Value, inputs_of, upstream
from ..model.expressions import MATRICES
from ..model.input_kinds import StageInput
from ..model.names import words
from ..spec.model import Constant
from .attributes import can_hold, named_kind
from .inventory import is_column_name, is_own
from .matrix_names import BONES, INSTANCE, MODEL, VIEW, branch_of, read_branch_name
from .omissions import is_alone
from .outcome import Outcome
from .output_flow import is_reflection
from .questions import Question, quoted
from .staged_morphs import is_normal_of

_MAX_ASKED = 8
_OWNERS = {"model", "instance", "object"}
# An output with one of these in its name is in no light's or last frame's clip space.
_ELSEWHERE = {"world", "view", "eye", "camera", "tangent", "direction"}


def missed_inputs(best: Outcome, elsewhere: Collection[str]) -> Iterator[Question]:
    """The inputs in `elsewhere` are used on another side of a switch."""
    inventory, rig, rules = best.reading.inventory, best.trial.rig, _Rules(best)
    held = {key for key, source in best.reading.bound.items() if isinstance(source, Constant)}
    taken = {*elsewhere, *(rig.sources.keys() - held)}
    found = [
        (key, variable, meaning)
        for key, variable in (inventory.unused | inventory.free).items()
        if key not in taken and is_own(rig.shader, key)
        if (meaning := rules.meaning(key, variable))
    ]
    for key, variable, meaning in found[:_MAX_ASKED]:
        doubt = "is declared, but reaches no output"
        if key in inventory.used:
            doubt = f'is named as "{meaning}", but does not act as that'
        constant = "1" if variable.type.columns > 1 else "0"
        if meaning.startswith("quaternion"):
            constant = "[0, 0, 0, 1]"
        doubt = f"{key} {doubt} (a constant says that this is meant)"
        yield Question("inputs", key, doubt, (constant, *quoted(meaning)))


class _Rules:
    """What an input with no meaning would be, going by its name and by what lacks it."""

    def __init__(self, best: Outcome) -> None:
        self.best, self.reading, self.rig = best, best.reading, best.trial.rig
        self.module, self.inventory = self.rig.shader.module, best.reading.inventory

    def meaning(self, key: str, variable: Variable) -> str:
        name, is_idle = set(words(key.rpartition(".")[2])), key in self.inventory.unused
        if variable.type.size == 16:
            return self._matrix(key, variable, name) if is_idle else ""
        if variable.type.base != "float" or variable.type.size not in (3, 4):
            return ""
        if variable.attribute and "morph" in key.lower():
            return self._morph(key, name, is_idle)
        idle_meaning = is_idle and self._vector(key, variable, name)
        return idle_meaning or self._placement(key, variable, name, is_idle)

    def _matrix(self, key: str, variable: Variable, name: set[str]) -> str:
        if {"inverse", "bind"} <= name and self.reading.covers(BONES):
            return "inverse_bind"
        if name & {"bone", "skin"} and variable.length != 1 and not self.reading.covers(BONES):
            return "bones" if self._tests_a_skin_switch else ""
        return self._branch(key, variable) if branch_of(key) else ""

    def _branch(self, key: str, variable: Variable) -> str:
        """A light's matrix or last frame's, where the others of its kind leave a gap."""
        branch, own = branch_of(key), read_branch_name(variable)
        first, last = (max(own.first, MODEL), own.last) if own else (VIEW, len(MATRICES) - 1)
        first = max(first, VIEW) if branch == "light" else first
        others = [
            read_branch_name(other)
            for name, other in self.inventory.used.items()
            if branch_of(name) == branch and other.type.size == 16
        ]
        if others:
            gaps = (all(s and not s.covers(at) for s in others) for at in range(first, last + 1))
            is_missed = own and any(gaps) and self._outputs_of(branch)
        else:
            marks = ("space", "coord") if branch == "light" else ("position",)
            is_missed = any(self._outputs_of(branch, mark) for mark in marks)
        is_missed = is_missed and is_alone(self.inventory, self.rig.shader, key)
        stages = reversed(MATRICES[first : last + 1])
        return " * ".join(f"{branch}_{stage}" for stage in stages) if is_missed else ""

    def _vector(self, key: str, variable: Variable, name: set[str]) -> str:
        kind = named_kind(key, variable)
        if kind in self.inventory.kinds:
            return self._other_keyframe(key)
        if kind == "normal" and can_hold(variable, kind) and self._has_a_stand_in_normal:
            return "normal"
        if kind == "tangent" and (framed := self._outputs_named("tangent").values()):
            # The shader may make a tangent of its own, from the normal and a fixed axis.
            crossed = (part for v in upstream(*framed) if v.name == "cross" for part in v.operands)
            has_its_own = any(all(map(self.reading.stretch_of, inputs_of([p]))) for p in crossed)
            return "" if has_its_own else "tangent"
        if kind == "eye" and self._reflects_with_no_eye:
            return "eye in world"
        is_lit = any("light" in words(other) for other in self.inventory.used)
        if {"light", "position"} <= name and not is_lit:
            return "light position in world" if self._outputs_named("light", "direction") else ""
        if variable.attribute and is_column_name(key) and not self.reading.covers(INSTANCE):
            matrices = (v for v in self._computed if v.op == "construct" and v.type.is_matrix)
            for columns in ([part.name for part in each.operands] for each in matrices):
                if key in columns and not self.inventory.used.keys() & columns:
                    return f"instance[{columns.index(key)}]"
        return ""

    def _other_keyframe(self, key: str) -> str:
        """A second normal, named as a position is that the shader blends in."""
        is_claimed = any(output.claim.kind == "normal" for output in self.best.outputs)
        for other, source in self.rig.sources.items() if is_claimed else ():
            if str(source).startswith("position target") and is_normal_of(key, other):
                return str(source).replace("position", "normal")
        return ""

    def _placement(self, key: str, variable: Variable, name: set[str], is_idle: bool) -> str:
        """A translation and a quaternion that are named for one object belong together."""
        parts = {s.kind.split("_")[0] for s in self._stage_inputs}
        stage = "model" if not variable.attribute and "instance" not in name else "instance"
        if not name & _OWNERS or not (is_idle or key in self.module.inputs_to("gl_Position")):
            return ""
        if "offset" in name and "quaternion" in parts and "translation" not in parts:
            return f"translation({stage})"
        if "rotation" in name and variable.type.size == 4 and "quaternion" not in parts:
            calls = (v for v in self._computed if v.op == "call" and key in inputs_of([v]))
            functions = {call.name for call in calls}
            is_read = key in inputs_of(self._computed) if is_idle else "cross" in functions
            is_an_angle = functions & {"sin", "cos"}
            return f"quaternion({stage})" if is_read and not is_an_angle else ""
        return ""

    def _morph(self, key: str, name: set[str], is_idle: bool) -> str:
        """A target that the weights do not simply weigh. An easing or a unit is another matter."""
        moved = next((kind for kind in ("normal", "tangent") if kind in name), "position")
        inputs = self.inventory.used | self.inventory.unused
        weights = {k for k, v in inputs.items() if "morph" in k.lower() and not v.attribute}
        claims = {output.claim.kind for output in self.best.outputs}
        is_staged = self.reading.geometry in ("", "own") and "billboard" not in self.reading.clip
        if name & {"colour", "texture", "weight"} or moved not in claims or not is_staged:
            return ""
        if not weights or self.rig.shader.spec.outputs:
            return ""
        if is_idle:
            is_missed = any("morph" in other.lower() for other in inputs_of(self._computed))
        else:
            unbound = (self.best.trial.unbound_inputs(output) for output in self.best.outputs)
            is_alone = all("morph" in other.lower() for own in unbound for other in own)
            eased = (v for v in self._computed if v.type.is_scalar and not _picks(v))
            mixed = (v for v in self._computed if v.op == "call" and v.name == "mix")
            is_missed = is_alone and not (
                weights & inputs_of(eased).keys() or key in inputs_of(mixed)
            )
        number = next((word for word in words(key) if word.isdigit()), "0")
        return f"{moved} morph {number}" if is_missed else ""

    def _outputs_of(self, branch: str, *marks: str) -> bool:
        """Whether an output is named as a light's or last frame's clip position."""
        return any(
            self.rig.shader.outputs[name].type.rows > 2 and _ELSEWHERE.isdisjoint(words(name))
            for name in self._outputs_named(branch, *marks)
        )

    def _outputs_named(self, *marks: str) -> dict[str, Value]:
        """Those with these words in their names that some known input reaches."""
        return {
            name: value
            for name in self.rig.shader.outputs
            if set(marks) <= set(words(name)) and (value := self.module.output(name))
            if any(map(self.reading.kind_of, self.module.inputs_to(name)))
        }

    @cached_property
    def _reflects_with_no_eye(self) -> bool:
        """Whether an output with no claim reflects a ray that is made from the mesh alone."""
        reading, claimed = self.reading, {output.variable.name for output in self.best.outputs}
        return any(
            all(reading.kind_of(key) or reading.stretch_of(key) for key in inputs_of([value]))
            for name, value in self._outputs_named().items()
            if name not in claimed and is_reflection(value)
        )

    @cached_property
    def _stage_inputs(self) -> list[StageInput]:
        return [source for source in self.rig.sources.values() if isinstance(source, StageInput)]

    @cached_property
    def _computed(self) -> list[Value]:
        """All that the shader works out, whether or not it reaches an output."""
        return list(upstream(*(v for values in self.module.flow.values.values() for v in values)))

    @cached_property
    def _tests_a_skin_switch(self) -> bool:
        return any(
            value.op == "input" and value.type.name == "bool" and "skin" in words(value.name)
            for value in self._computed
        )

    @cached_property
    def _has_a_stand_in_normal(self) -> bool:
        """Whether a place or a uniform goes through the normal matrix, or reflects a ray."""
        reading, module = self.reading, self.module
        live = list(upstream(*module.flow.outputs.values()))
        mirrors = [v.operands[1] for v in live if v.op == "call" and v.name == "reflect"]
        for value in live:
            for path in module.paths.to(value):
                turned = (
                    (stretch.inverted != step.inverted) and (stretch.transposed != step.transposed)
                    for step in path.steps
                    if (stretch := reading.stretch_of(step.key)) and stretch.first <= MODEL
                )
                if (value in mirrors or any(turned)) and _is_only(value, path.source):
                    return True
        return False


def _picks(value: Value) -> bool:
    """Whether it takes a number as it comes, but for its sign."""
    return value.op in ("input", "index") or (value.op != "call" and len(value.operands) == 1)


def _is_only(value: Value, key: str) -> bool:
    """Whether a vector is this one input, with nothing but matrices and normalize() applied."""
    while value.op != "input":
        vectors = [part for part in value.operands if part.type.is_vector]
        is_whole = value.op in ("*", "narrow", "construct") or value.name in ("normalize", "xyz")
        if len(vectors) != 1 or not is_whole:
            return False
        value = vectors[0]
    return value.name == key
