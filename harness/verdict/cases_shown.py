"""One case of an evaluation, in numbers that a reader can type in."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..reference.evaluator.inputs import Inputs

Case = tuple[Any, ...]  # a draw and a vertex
_MAX_INPUTS, _MAX_NUMBERS = 6, 16


def at(array: Array, case: Case) -> Array:
    """An array may be the same for all draws, or for all vertices."""
    return np.asarray(array[..., case[0] % array.shape[-2], case[1] % array.shape[-1]])


def numbers_shown(array: Array, case: Case, digits: int = 4) -> str:
    numbers = at(array, case).ravel().tolist()
    texts = ["undefined" if np.isnan(x) else f"{x + 0:.{digits}g}" for x in numbers[:_MAX_NUMBERS]]
    texts += ["..."] * (len(numbers) > _MAX_NUMBERS)
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def inputs_shown(inputs: Inputs, keys: Iterable[str], case: Case) -> list[str]:
    """The scalars and vectors among them. A matrix would only drown those."""
    arrays = ((key, inputs.values[key]) for key in keys if key in inputs.values)
    small = [(key, array) for key, array in arrays if at(array, case).size <= 4]
    return [f"{key} = {numbers_shown(array, case)}" for key, array in small[:_MAX_INPUTS]]
