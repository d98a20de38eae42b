"""Defaults of 0 that the shader divides by, such as a count of waves or a far plane."""

import numpy as np

from ..base.arrays import Array
from ..binding.inputs import Feed
from ..spec.model import Constant, Input
from .trial import Trial

_MAX_TRIED = 8
_ZERO, _ONE = Constant((0,)), Constant((1,))


def is_undefined(trial: Trial) -> bool:
    """Whether gl_Position is NaN or infinite for most vertices."""
    return "gl_Position" in trial.captured and not _is_finite(trial.probe.captured)


def nonzero_divisors(trial: Trial) -> dict[str, Input]:
    """One default, or else all, that make gl_Position finite if they are 1."""
    rig, module = trial.rig, trial.rig.shader.module
    drawn = module.inputs_to("gl_Position")
    zeros = [v for v, source, *_ in rig.defaults if source == _ZERO and module.key(v.name) in drawn]
    for chosen in (*([variable] for variable in zeros[:_MAX_TRIED]), zeros):
        if _is_finite(rig.run(trial.probe.scene, [Feed(variable, _ONE) for variable in chosen])):
            return {module.key(variable.name): _ONE for variable in chosen}
    return {}


def _is_finite(captured: dict[str, Array]) -> bool:
    return bool(np.isfinite(captured["gl_Position"]).all(axis=-1).mean() > 0.5)
