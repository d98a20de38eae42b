"""Recognising a model matrix that arrives as separate translation, rotation and scale matrices."""

from ..model.names import words
from ..spec.model import Input
from ..spec.parse import parse_input
from .matrix_names import INSTANCE, MODEL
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


def _places(reading: Reading, key: str) -> bool:
    stretch = reading.stretch_of(key)
    return stretch is not None and stretch.first <= MODEL and stretch.last >= INSTANCE
