"""Recognising a model matrix that arrives as separate translation, rotation and scale matrices."""

from dataclasses import replace

from ..model.names import words
from ..spec.model import Constant, Input
from ..spec.parse import parse_input
from .matrix_names import INSTANCE, MODEL, VIEW, Stretch, branch_of
from .outcome import Attempt, Outcome
from .readings import Reading

# In the order in which they act.
_FACTORS = {
    "scale": {"scale"},
    "rotation": {"rotation", "rotate", "spin"},
    "translation": {"offset", "position", "trans", "move"},
}


def factor_inputs(reading: Reading) -> dict[str, Input]:
    """Bindings for the matrices that are named as such factors, if they act in the usual order."""
    inventory = reading.inventory
    named = {
        key: kinds[0]
        for key in inventory.chain
        if key in inventory.unnamed and inventory.unnamed[key].type.size == 16
        if len(kinds := [kind for kind, own in _FACTORS.items() if own & set(words(key))]) == 1
    }
    kinds = list(named.values())
    if not kinds or kinds != [kind for kind in _FACTORS if kind in kinds]:
        return {}
    models = [key for key in inventory.chain if _places(reading, key)]
    # A lone one before a model matrix may only unpack the mesh, and without one it is the model.
    if len(kinds) == 1 and (not models or kinds != ["rotation"]):
        return {}
    first = inventory.chain.index(next(iter(named)))
    is_outer = bool(models) and inventory.chain.index(models[0]) < first
    stage = "parent" if is_outer else "instance" if models else "model"
    if stage == "instance" and reading.covers(INSTANCE):
        return {}
    return {key: parse_input(f"{kind}_matrix({stage})") for key, kind in named.items()}


def with_idle_factors(first: Outcome, attempt: Attempt) -> Outcome | None:
    """Where several matrices place the mesh and only positions come out, any order will do.

    One stands for the model, and the rest are held fixed.
    """
    reading, module = first.reading, first.trial.rig.shader.module
    extra = [key for key in reading.inventory.chain if key in reading.unnamed]
    if not extra or any(output.claim.kind != "position" for output in first.outputs):
        return None
    drawn = module.paths.to(module.output("gl_Position"))[0].steps
    stretches = [reading.stretch_of(step.key) for step in drawn]
    camera = next((i for i, s in enumerate(stretches) if s and s.last >= VIEW), 0)
    placing = drawn[:camera]
    paths = (module.paths.to(module.output(o.variable.name))[:1] for o in first.outputs)
    if any(path.steps and path.steps[:camera] != placing for own in paths for path in own):
        return None
    if sorted(step.key for step in placing if step.key in extra) != sorted(extra):
        return None
    if any(step.inverted or step.transposed for step in placing) or any(map(branch_of, extra)):
        return None
    guess = {} if reading.covers(MODEL) else {extra.pop(): Stretch(MODEL, MODEL)}
    idle: dict[str, Input] = dict.fromkeys(extra, Constant((1,)))
    other = attempt(replace(reading, guesses=guess).binding(idle), ())
    return None if any(other.trouble) else other


def _places(reading: Reading, key: str) -> bool:
    stretch = reading.stretch_of(key)
    return stretch is not None and stretch.first <= MODEL and stretch.last >= INSTANCE
