"""Accounting for a check: what it covered, and on which terms."""

from collections.abc import Sequence

from ..binding.plan import Plan
from ..diagnosis.findings import Side
from ..record.results import Coverage, Terms


def coverage(plans: Sequence[Plan], sides: Sequence[Side]) -> Coverage:
    rig = sides[0].survey.rig
    claimed = {output.variable.name for output in rig.outputs}
    others = [name for name in rig.shader.outputs if name not in claimed]
    return Coverage(sorted(claimed), [], dict.fromkeys(others, ""))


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
    return Terms(cameras, promises, assumptions, dict(spec.max_error))
