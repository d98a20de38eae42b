"""Random morph targets, and their weights."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Array
from ...model.input_kinds import StageInput
from ...model.matrices import signed
from ...model.morphs import TARGETS

if TYPE_CHECKING:
    from ..scene import Scene

# How far all the targets together may move each component. A unit vector must not reach zero.
_REACH = {"position": 8, "normal": 0.55, "tangent": 0.55}


def targets_in(scene: "Scene") -> list[StageInput]:
    return [s for s in scene.setup.stage_inputs if s.kind in TARGETS]


def _count(scene: "Scene") -> int:
    return 1 + max((target.index_ or 0 for target in targets_in(scene)), default=0)


def weights_in(scene: "Scene") -> Array:
    """One set for each draw, from 0 to 1. In every fourth draw, one of several weights is 0."""

    def sample() -> Array:
        count = _count(scene)
        weights = scene.random("morph weights").uniform(0.1, 1, (count, scene.count, 1))
        if count > 1:
            draws = np.arange(3, scene.count, 4)
            weights[draws // 4 % count, draws] = 0
        return weights

    return scene.stream("morph weights", sample)


def _at_rest(scene: "Scene") -> dict[str, Array]:
    return {"morph weights": np.zeros_like(weights_in(scene))}


def target_vectors(scene: "Scene", source: StageInput) -> Array:
    """Of shape (3, draw, vertex)."""
    moved, form = source.kind.split()
    reach = _REACH[moved] / _count(scene)

    def sample() -> Array:
        shape = (3, scene.count, scene.vertex_count)
        delta = signed(scene.random(str(source)), reach / 8, reach, shape)
        if moved == "position" and scene.setup.flat:
            delta[2] = 0
        if form == "morph":
            return delta
        target = scene.stream(moved) + delta
        return np.asarray(
            target if moved == "position" else target / np.linalg.norm(target, axis=0)
        )

    return scene.stream(str(source), sample)


def _target_value(scene: "Scene", source: StageInput, _: int) -> Array:
    target = target_vectors(scene, source)
    w = np.full(target.shape[1:], float(source.kind == "position target"))
    if source.kind == "tangent target":
        w += scene.stream("handedness")[0]
    return np.array([*target, w]).transpose(1, 2, 0)[..., None]


def _weights_value(scene: "Scene", source: StageInput, size: int) -> Array:
    """The weights from this one on, and zeros for the targets that the spec does not name."""
    own = weights_in(scene)[source.index_ or 0 :, :, 0].T[:, :size]
    padded = np.pad(own, ((0, 0), (0, size - own.shape[1])))
    return padded[:, None, :, None]


def _base_weight(scene: "Scene", source: StageInput, _: int) -> Array:
    absolute = sorted({t.index_ or 0 for t in targets_in(scene) if t.kind.endswith("target")})
    return np.asarray(1 - weights_in(scene)[absolute].sum(axis=0, dtype=np.float64))[
        ..., None, None
    ]


VALUES: dict[str, Callable[["Scene", StageInput, int], Array]] = {
    **dict.fromkeys(TARGETS, _target_value),
    "morph weights": _weights_value,
    "morph weight": _weights_value,
    "morph base weight": _base_weight,
}
AT_REST = dict.fromkeys(TARGETS, _at_rest)
