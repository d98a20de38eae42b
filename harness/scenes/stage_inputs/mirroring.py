"""The sign with which a host tells a shader that the mesh is mirrored."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Array
from ...model.input_kinds import StageInput

if TYPE_CHECKING:
    from ..scene import Scene


def _mirror_sign(scene: "Scene", source: StageInput, size: int) -> Array:
    """-1 where the way to world space mirrors. The bones of a skeleton all agree on that."""
    signs = np.ones(scene.count)
    for name in scene.setup.between("object", "world"):
        first = scene.matrices[name].reshape(scene.count, -1, 4, 4)[:, 0]
        signs[np.linalg.det(first) < 0] *= -1
    return np.broadcast_to(signs[:, None, None, None], (scene.count, 1, size, 1))


VALUES = {"mirror sign": _mirror_sign}
