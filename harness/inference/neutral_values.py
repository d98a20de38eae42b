"""Values for inputs with no meaning that may leave the geometry alone where the defaults do not."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..binding.inputs import Feed
from ..drivers.interface import Type
from ..geometry.matrix_names import BONES
from ..geometry.types import Setting
from ..spec.model import Constant, Input
from .doubts import Doubt
from .outcome import Outcome
from .readings import Reading
from .trial import Trial

_MAX_TRIED = 8
_ZERO, _ONE = Constant((0,)), Constant((1,))


def other_values(best: Outcome) -> Iterator[Reading]:
    """Readings to try where the first does not fit."""
    yield from _for_the_skin(best)
    trial = best.trial
    defaults = {trial.module.key(feed.variable.name): feed for feed in trial.rig.defaults}
    read = {key for output in best.outputs for key in trial.inputs(output)}
    # A factor leaves the geometry alone at 1 and not at 0, and a term the other way round.
    flips = {
        key: _ONE if feed.source == _ZERO else _ZERO
        for key, feed in defaults.items()
        if key in read and feed.variable.type.columns == 1
    }
    flips = dict(list(flips.items())[:_MAX_TRIED])
    for key, value in flips.items():
        yield best.reading.binding({key: value})
    if len(flips) > 1:
        yield best.reading.binding(flips)


def _for_the_skin(best: Outcome) -> Iterator[Reading]:
    reading, trial = best.reading, best.trial
    if not (best.wrong_positions and reading.covers(BONES)):
        return
    for key in sorted(trial.unbound_inputs(best.wrong_positions[0]) & reading.free.keys()):
        variable = reading.free[key]
        if variable.type in (Type("int"), Type("uint")) and not variable.attribute:
            # A whole number that guards the joints may be how many bones are in use.
            yield reading.binding({key: Constant((trial.rig.setup.bone_count,))})
    if "weights" in trial.rig.given:
        what = "The skin stops at the first weight of 0"
        host = "zero weights come last, as most exporters write them"
        doubt = Doubt("unsorted-weights", what, host, Setting("", "sorted-weights", "true"))
        yield replace(reading, sorted_weights=True).doubting(doubt)


def is_undefined(trial: Trial) -> bool:
    """Whether gl_Position is NaN or infinite for most vertices."""
    return "gl_Position" in trial.captured and not _is_finite(trial.probe.captured)


def nonzero_divisors(trial: Trial) -> dict[str, Input]:
    """One default of 0, or else all, that make gl_Position finite if they are 1."""
    rig, module = trial.rig, trial.module
    drawn = module.inputs_to("gl_Position")
    zeros = [v for v, source, *_ in rig.defaults if source == _ZERO and module.key(v.name) in drawn]
    for chosen in (*([variable] for variable in zeros[:_MAX_TRIED]), zeros):
        if _is_finite(rig.run(trial.probe.scene, [Feed(variable, _ONE) for variable in chosen])):
            return {module.key(variable.name): _ONE for variable in chosen}
    return {}


def _is_finite(captured: dict[str, Array]) -> bool:
    return bool(np.isfinite(captured["gl_Position"]).all(axis=-1).mean() > 0.5)
