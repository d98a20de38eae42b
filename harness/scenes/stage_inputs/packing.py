"""The measures of a texture that holds matrices."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Array
from ...model.input_kinds import StageInput

if TYPE_CHECKING:
    from ..scene import Scene


def _measure(
    pick: Callable[[int, int], list[float]],
) -> Callable[["Scene", StageInput, int], Array]:
    def value(scene: "Scene", source: StageInput, _: int) -> Array:
        return np.reshape(pick(*scene.setup.textures[source.stage].extent), (1, 1, -1, 1))

    return value


VALUES = {
    "texture_size": _measure(lambda w, h: [w, h, 1 / w, 1 / h]),
    "texture_height": _measure(lambda w, h: [h]),
    "texel_size": _measure(lambda w, h: [1 / w, 1 / h, w, h]),
}
