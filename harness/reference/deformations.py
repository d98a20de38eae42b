"""What stages do to the inputs of the mesh before any matrix acts on them."""

from collections.abc import Callable

import numpy as np

from ..bounds.bounded import Bounded
from ..bounds.precision import NORMALIZE
from ..model.morphs import TARGETS
from ..model.stage_inputs import KINDS
from ..scenes.scene import Scene
from ..scenes.stage_inputs.morphs import target_vectors, targets_in, weights_in


def deformed(scene: Scene, moved: str, value: Bounded) -> Bounded:
    """An input of the mesh, such as the "position", after each stage that deforms it."""
    kinds = [source.kind for source in scene.setup.stage_inputs]
    deformations = [DEFORMATIONS[kind] for kind in kinds if KINDS[kind].deforms == moved]
    # A stage acts once, however many inputs drive it.
    for deform in dict.fromkeys(deformations):
        value = deform(scene, moved, value)
    return value


def _morphed(scene: Scene, moved: str, value: Bounded) -> Bounded:
    weights = weights_in(scene).astype(np.float64)
    mid, mag = value.mid[:3], value.mag[:3].astype(np.float64)
    targets = [target for target in targets_in(scene) if KINDS[target.kind].deforms == moved]
    for source in targets:
        weight, target = weights[source.index_ or 0], target_vectors(scene, source)
        mid, mag = mid + weight * target, mag + np.abs(weight * target)
        if source.kind.endswith("target"):
            mid, mag = mid - weight * value.mid[:3], mag + np.abs(weight * value.mid[:3])
    # A term is read with its weight, and multiplied. Then come up to two additions for each
    # target, whether they are made in the shader or in the base weight.
    roundings: float = 3 + 2 * len(targets)
    if moved != "position":
        roundings += NORMALIZE  # a unit input may be normalised again
    if len(value) == 4:
        mid, mag = (np.concatenate([part, value.mid[3:]]) for part in (mid, mag))
    rad = value.precision.error(roundings) * mag + roundings * value.precision.tiny
    rad[3:] = 0
    return Bounded(mid, rad, value.precision, mag)


# For each kind of stage input that deforms the mesh.
DEFORMATIONS: dict[str, Callable[[Scene, str, Bounded], Bounded]] = dict.fromkeys(TARGETS, _morphed)
