"""The conflicts of types that no run convicts or acquits. Each becomes a doubt."""

from collections.abc import Iterator

from ..binding.outputs import match_laws, match_outputs
from ..geometry.anchors import anchor_conflicts, pairing_conflicts
from ..geometry.types import Conflict
from ..model.stages import SUBJECTS
from ..spec.model import EVERY, Spec
from .doubts import Doubt, from_conflict, variable_of
from .leftovers import Leftovers
from .outcome import Outcome


def open_conflicts(best: Outcome, leftovers: Leftovers) -> Iterator[Doubt]:
    trial, module = best.trial, best.trial.module
    settled = _settled_by_the_user(best)
    judged = _judged_by_formula(best) | {variable_of(key) for key in leftovers.mistaken}
    # Any claim is tried under an uneven scale, where the driver shows a shortcut.
    claimed = {module.shader_name(output.variable.name) for output in best.outputs}
    claimed -= {module.shader_name(output.variable.name) for output in best.proposals.doubted}
    claimed |= {variable_of(key) for key in (*leftovers.laws, *best.reading.laws)}
    claimed -= set(map(variable_of, leftovers.unchecked))
    reached: dict[Conflict, list[str]] = {}
    for key, value in module.flow.outputs.items():
        for conflict in trial.types.conflicts(value):
            reached.setdefault(conflict, []).append(key)
    for conflict, keys in reached.items():
        if conflict.rule == "not-normalized":
            dimmed = [key for key in keys if key in map(variable_of, leftovers.dimmed)]
            if dimmed and _is_claimed_for("uniform-scale", trial.rig.spec):
                yield from_conflict(conflict, module, tuple(dimmed))._replace(outputs=())
            continue
        if conflict.is_shortcut:
            is_open = claimed.isdisjoint(keys) and _is_claimed_for("shear", trial.rig.spec)
        else:
            is_open = judged.isdisjoint(keys)
        if is_open and settled.isdisjoint(keys):
            yield from_conflict(conflict, module, tuple(keys))
    failing = {module.shader_name(output.variable.name) for output in best.proposals.misfits}
    anchors = ((k, c) for k, c in anchor_conflicts(trial.types) if c.host or k not in judged)
    for key, conflict in (*anchors, *pairing_conflicts(trial.types)):
        # The proposals have decided on each vector that is left in object space.
        if key not in settled | failing and conflict.rule != "left-in-object-space":
            is_whole = module.flow.outputs[key].type.name == "vec3"
            doubt = from_conflict(conflict, module, (key,))
            yield doubt if is_whole else doubt._replace(setting=None)


def _settled_by_the_user(best: Outcome) -> set[str]:
    shader = best.trial.rig.shader
    stated = (*match_outputs(shader.spec, shader), *match_laws(shader.spec, shader))
    names = {shader.module.shader_name(output.variable.name) for output in stated}
    return names | set(map(variable_of, shader.spec.unchecked))


def _judged_by_formula(best: Outcome) -> set[str]:
    """The outputs that will fail, and those that pass with nothing held fixed or taken as given."""
    trial, misfits = best.trial, {output.key for output in best.proposals.misfits}
    return {
        trial.module.shader_name(output.variable.name)
        for output in best.proposals.claimed.values()
        if output.key in misfits or not (best.reading.geometry or trial.unbound_inputs(output))
    }


def _is_claimed_for(family: str, spec: Spec) -> bool:
    stated = [spec.valid_for[key] for key in (EVERY, *SUBJECTS) if key in spec.valid_for]
    return not stated or any(family in families for families in stated)
