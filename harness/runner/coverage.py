"""Accounting for a check: what it covered, and on which terms."""

from collections.abc import Sequence

from ..binding.defaults import held_fixed
from ..binding.dependence import is_independent
from ..binding.inputs import stages_of
from ..binding.plan import Plan
from ..diagnosis.findings import Side
from ..record.results import Coverage, Terms


def coverage(plans: Sequence[Plan], sides: Sequence[Side]) -> Coverage:
    """An output counts as checked only if no side leaves a part of it unchecked."""
    unchecked = {key: why for plan in plans[::-1] for key, why in plan.unchecked.items()}
    unchecked |= dict.fromkeys(sorted(plans[0].shader.uncaptured), "the driver cannot capture it")
    found = Coverage(unchecked=unchecked)
    first = plans[0]
    module = first.shader.module
    claimed = {output.variable.name for side in sides for output in side.survey.outputs}
    for name, variable in first.shader.outputs.items():
        key = module.shader_name(name)
        if key in unchecked:
            continue
        if name in claimed:
            found.checked.append(key)
        elif key in first.independent or is_independent(first.spec, module, variable):
            found.independent.append(key)
        elif not any(part.startswith((f"{key}.", f"{key}[")) for part in unchecked):
            unchecked[key] = "it has no claim"
    for side in sides[::-1]:
        found.held_fixed |= held_fixed(side.survey.rig)
    found.held_fixed = {k: v for k, v in found.held_fixed.items() if k not in first.switches}
    found.held_fixed |= first.held_fixed
    return found


def terms(plans: Sequence[Plan], sides: Sequence[Side]) -> Terms:
    spec = plans[0].spec
    promises = [f"side {plan.label}" for plan in plans if plan.label]
    if spec.handedness:
        promises.append(f"handedness = {spec.handedness}")
    assumptions = [f"clip = {name}" for name in spec.clip]
    if spec.geometry:
        assumptions.append(f"geometry = {spec.geometry}")
    if spec.sorted_weights:
        assumptions.append("sorted-weights")
    cameras = list(sides[0].survey.rig.setup.cameras)
    sources = [source for side in sides for source in side.survey.rig.sources.values()]
    matrices = sorted({stage for source in sources for stage in stages_of(source)})
    return Terms(cameras, promises, assumptions, dict(spec.max_error), matrices)
