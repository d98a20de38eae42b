"""The later sets of joints and weights."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Array
from ...model.input_kinds import StageInput
from ...model.stage_inputs import first_influence

if TYPE_CHECKING:
    from ..scene import Scene


def _influences(scene: "Scene", source: StageInput, size: int) -> Array:
    start = first_influence(source, scene.setup.stage_inputs)
    own = scene.stream(source.kind)[start : start + size]
    return np.pad(own, ((0, size - len(own)), (0, 0), (0, 0))).transpose(1, 2, 0)[..., None]


VALUES = {"joints": _influences, "weights": _influences}
