"""Morph targets: v + Σ wᵢ dᵢ for deltas dᵢ, and v + Σ wᵢ (tᵢ − v) for absolute targets tᵢ."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array
from ..bounds.bounded import Bounded
from ..bounds.precision import NORMALIZE
from .input_kinds import InputKind, StageInput
from .matrices import signed

if TYPE_CHECKING:
    from ..scenes.scene import Scene

# How far all the targets together may move each component. A unit vector must not reach zero.
_REACH = {"position": 8, "normal": 0.55, "tangent": 0.55}
_WEIGHTS = ("morph weights", "morph weight")


def _targets(scene: "Scene") -> list[StageInput]:
    return [s for s in scene.setup.stage_inputs if s.kind in KINDS and KINDS[s.kind].deforms]


def _count(scene: "Scene") -> int:
    return 1 + max((target.index_ or 0 for target in _targets(scene)), default=0)


def _weights(scene: "Scene") -> Array:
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
    return {"morph weights": np.zeros_like(_weights(scene))}


def _target(scene: "Scene", source: StageInput) -> Array:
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


def _morphed(scene: "Scene", moved: str, value: Bounded) -> Bounded:
    weights = _weights(scene).astype(np.float64)
    mid, mag = value.mid[:3], value.mag[:3].astype(np.float64)
    targets = [target for target in _targets(scene) if KINDS[target.kind].deforms == moved]
    for source in targets:
        weight, target = weights[source.index_ or 0], _target(scene, source)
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


def _target_value(scene: "Scene", source: StageInput, _: int) -> Array:
    target = _target(scene, source)
    w = np.full(target.shape[1:], float(source.kind == "position target"))
    if source.kind == "tangent target":
        w += scene.stream("handedness")[0]
    return np.array([*target, w]).transpose(1, 2, 0)[..., None]


def _weights_value(scene: "Scene", source: StageInput, size: int) -> Array:
    """The weights from this one on, and zeros for the targets that the spec does not name."""
    own = _weights(scene)[source.index_ or 0 :, :, 0].T[:, :size]
    padded = np.pad(own, ((0, 0), (0, size - own.shape[1])))
    return padded[:, None, :, None]


def _base_weight(scene: "Scene", source: StageInput, _: int) -> Array:
    absolute = sorted({t.index_ or 0 for t in _targets(scene) if t.kind.endswith("target")})
    return np.asarray(1 - _weights(scene)[absolute].sum(axis=0, dtype=np.float64))[..., None, None]


def _lacks_weight(source: StageInput, sizes: dict[StageInput, int]) -> str | None:
    starts = {s: s.index_ or 0 for s in sizes if s.kind in _WEIGHTS}
    if any(start <= (source.index_ or 0) < start + sizes[s] for s, start in starts.items()):
        return None
    return f'an input that holds its weight: "morph weights" or "morph weight {source.index_}"'


KINDS: dict[str, InputKind] = {
    **{
        f"{moved} {form}": InputKind(
            _target_value, (2, 3, 4) if moved == "position" else (3, 4), "index"
        )._replace(deform=_morphed, deforms=moved, at_rest=_at_rest, lacks=_lacks_weight)
        for moved in _REACH
        for form in ("morph", "target")
    },
    "morph weights": InputKind(_weights_value, (1, 2, 3, 4)),
    "morph weight": InputKind(_weights_value, (1, 2, 3, 4), "index"),
    "morph base weight": InputKind(_base_weight, (1,)),
}
