"""Accounting for the outputs that no formula covers: by a law, or else by saying so."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from ..binding.compiler import Shader
from ..binding.plan import label_of
from ..geometry.solver import solve
from ..glsl.module import Module
from ..glsl.switches import switches
from ..glsl.values import Value, upstream
from ..model.quantities import Quantity
from ..spec.model import Constant, Input, Spec
from ..verdict.baking import baked_space, baked_stages
from ..verdict.behaviour import Behaviour, classify
from ..verdict.mesh_use import MeshUse
from ..verdict.motion import obeys_world_motion

_MAX_SWITCH_TRIALS = 4
_REMEDY = "harness.verify() can hold it to a formula of yours"


@dataclass
class Leftovers:
    """What became of each output that has no formula, or part of one, by key."""

    independent: list[str] = field(default_factory=list)
    laws: list[str] = field(default_factory=list)
    motions: list[str] = field(default_factory=list)
    copies: dict[str, Quantity] = field(default_factory=dict)
    unchecked: dict[str, str] = field(default_factory=dict)  # each with the reason
    mistaken: list[str] = field(default_factory=list)  # held to a law that they will break
    dimmed: list[str] = field(default_factory=list)  # lit with a normal that is not normalised
    switches: dict[str, Input] = field(default_factory=dict)  # set so that the law applies

    def added_to(self, spec: Spec) -> Spec:
        return replace(
            spec,
            inputs={**spec.inputs, **self.switches},
            outputs={**spec.outputs, **self.copies},
            laws=(*spec.laws, *self.laws),
            motions=(*spec.motions, *self.motions),
        )


def account_for(
    names: Sequence[str], spec: Spec, shader: Shader, doubted: Collection[str]
) -> Leftovers:
    """`names` are GL's. No law convicts those in `doubted`, which a host may make right."""
    behaviours = classify(spec, shader, names)
    found = _sorted(behaviours, spec, shader, doubted)
    left_out = [each for each in behaviours if each.key not in found.laws]
    for numbers in islice(_settings(left_out, spec, shader.module), _MAX_SWITCH_TRIALS):
        setting: dict[str, Input] = {key: Constant((float(n),)) for key, n in numbers.items()}
        own = replace(spec, inputs={**spec.inputs, **setting})
        side = shader.on_side(own, own.inputs)
        other = _sorted(classify(own, side, names), own, side, doubted)
        if set(other.laws) > set(found.laws):
            partly = f"it is held to the baking law only with {label_of(setting)}"
            gained = {name: partly for name in other.laws if name not in found.laws}
            return replace(other, switches=setting, unchecked=other.unchecked | gained)
    return found


def _settings(left_out: list[Behaviour], spec: Spec, module: Module) -> Iterator[dict[str, float]]:
    """Values of switches under which more of these outputs may come under the law."""
    taken = {*spec.inputs, *module.inputs_to("gl_Position")}

    def values(kind: str) -> list[Value]:
        found = (module.output(each.variable.name) for each in left_out if each.kind == kind)
        return list(filter(None, found))

    # No random value turns on `mode == 5`.
    awaited = {key: n for key, n in _awaited(values("dead"), module) if key not in taken}
    if awaited:
        yield awaited
    # On one side of a switch, a sky box may stay in object space.
    for key, numbers in switches(module, values("differs")).items():
        if key not in taken:
            yield from ({key: number} for number in numbers)


def _awaited(values: list[Value], module: Module) -> Iterator[tuple[str, float]]:
    """Each uniform that is tested for one number or bit other than 0, with that number."""
    for test in upstream(*values):
        if test.op in ("==", "&"):
            subject, other = sorted(test.operands, key=lambda part: part.number is not None)
            if subject.op == "input" and other.number and module.storage(subject.name) != "in":
                yield subject.name, other.number


def _sorted(
    behaviours: list[Behaviour], spec: Spec, shader: Shader, doubted: Collection[str]
) -> Leftovers:
    found, givens = Leftovers(), solve(shader.module, spec).givens
    can_bake = any(
        givens.stages_of(key) & baked_stages(baked_space(spec)) for key in givens.sources
    )
    for behaviour in behaviours:
        key, kind = behaviour.key, behaviour.kind
        use = MeshUse(spec, shader.module, behaviour.variable, behaviour.components)
        may_convict = behaviour.variable.name not in doubted
        if kind == "independent":
            found.independent.append(key)
        elif may_convict and can_bake and kind in ("differs", "object") and use.is_mistaken:
            found.laws.append(key)
            found.mistaken.append(key)
        elif may_convict and use.mixes_view_and_world and not obeys_world_motion(spec, shader, key):
            found.motions.append(key)
            found.mistaken.append(key)
        elif kind == "lawful":
            found.laws.append(key)
            found.dimmed += [key] if behaviour.follows_length and use.excuses_length else []
        elif may_convict and (claim := _copied(behaviour, spec)):
            found.copies[key] = claim
        else:
            found.unchecked[key] = f"{behaviour.reason}; {_REMEDY}"
    return found


def _copied(behaviour: Behaviour, spec: Spec) -> Quantity | None:
    source = spec.inputs.get(behaviour.copy_of)
    is_vector = len(behaviour.components) == 3 and not spec.geometry
    return source if is_vector and isinstance(source, Quantity) and source.space else None
