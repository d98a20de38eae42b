"""The random mesh of a scene, each stream of shape (components, count, vertices or 1).

Any other data belongs to one kind of quantity or stage, which draws it itself.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array, as_received
from ..model.matrices import log_uniform

if TYPE_CHECKING:
    from .scene import Scene

# Random joints all but always use every bone of a palette as small as this.
SMALL_PALETTE = 16
# One vertex in this many lies on an axis.
_AXIS_PERIOD = 8
_HALF_SIDE = 2**15
_AXES = np.concatenate([np.eye(3), -np.eye(3)], axis=1).astype(np.float32)


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.sqrt(np.einsum("i...,i...->...", vectors, vectors)))


def _in_cube(scene: "Scene", name: str, axis_shift: int = 0) -> Array:
    """Whole components up to _HALF_SIDE. Their users scale them, which fills the mantissa."""
    size = 3 * scene.count * scene.vertex_count
    # Several times faster than Generator.random.
    bits = scene.random(name).bit_generator.random_raw(size // 4 + 1).view(np.int16)[:size]
    bits |= 1  # never zero
    vectors = bits.astype(np.float32).reshape(3, scene.count, scene.vertex_count)
    if scene.on_axes:
        slots = vectors[:, :, _AXIS_PERIOD - 1 :: _AXIS_PERIOD]
        slots[:] = _axes_in_turn(*slots.shape[1:], axis_shift)
    return vectors


@lru_cache(maxsize=4)
def _axes_in_turn(count: int, slots: int, shift: int) -> Array:
    turns = np.add.outer(np.arange(count), np.arange(slots) + shift)
    return np.ascontiguousarray(_AXES[:, turns % 6] * _HALF_SIDE)


def _spread(scene: "Scene", name: str, reach: float) -> Array:
    """Vectors with components up to `reach`, many of them far shorter."""
    share = scene.random(f"{name} length").random((scene.count, scene.vertex_count), np.float32)
    return np.asarray(
        _in_cube(scene, name) * ((share * share * share + 0.01) * (reach / _HALF_SIDE))
    )


def _position(scene: "Scene") -> Array:
    points = _spread(scene, "position", 25)
    space = scene.setup.aim_from
    if space in ("clip", "ndc", "window"):
        return _near_frustum(scene)[:3]
    if space:
        aimed = scene.transform(_near_frustum(scene), "view", space)
        aimed = (aimed[:3] / aimed[3])[..., ::2]
        points[..., ::2] = np.where(np.isfinite(aimed), aimed, points[..., ::2])
    if scene.setup.flat:
        points[2] = 0
    return points


def _near_frustum(scene: "Scene") -> Array:
    """View-space points on both sides of each of the frustum's six planes."""
    rng, shape = scene.random("frustum"), (scene.count, scene.vertex_count)
    rows = scene.matrices["projection"].transpose(1, 2, 0)[..., None]
    ahead = np.where(rows[3, 2] > 0, 1, -1)  # a left-handed camera looks along +z
    z = ahead * log_uniform(rng, 0.3, 300, shape)
    clip = rng.uniform(-1.3, 1.3, (2, *shape)) * (rows[3, 2] * z + rows[3, 3])
    x, y = ((clip[i] - rows[i, 2] * z - rows[i, 3]) / rows[i, i] for i in (0, 1))
    return np.array([x, y, z, np.ones(shape)])


def _tangent(scene: "Scene") -> Array:
    other = _in_cube(scene, "tangent", axis_shift=1)
    return unit(np.cross(as_received(scene.stream("normal")), other, axis=0))


def _handedness(scene: "Scene") -> Array:
    if not scene.setup.handed:
        return np.ones((1, 1, 1))
    return scene.random("handedness").choice([-1.0, 1.0], (1, scene.count, scene.vertex_count))


def _joints(scene: "Scene") -> Array:
    shape = (scene.setup.influences, scene.count, scene.vertex_count)
    rng, bones = scene.random("joints"), scene.setup.bone_count
    joints = rng.integers(0, bones, shape)
    if "joints" in scene.setup.shared:
        joints = joints[..., :1]
    weighted = np.broadcast_to(scene.stream("weights") > 0, shape)[..., : joints.shape[-1]]
    if bones <= SMALL_PALETTE and (scene.first_case or len(set(joints[weighted])) == bones):
        return joints
    # Chance would miss some bones, so the influences that count take them in turn, from the
    # last one round to the first. Each vertex has at least one, so no block leaves a gap.
    turns = rng.permutation(np.count_nonzero(weighted))
    start = scene.first_case * joints.shape[-1] // scene.vertex_count
    joints[weighted] = (start + turns - 1) % bones
    return joints


def _weights(scene: "Scene") -> Array:
    """Multiples of 1/256 that add up to exactly 1 at any precision. Some are zero."""
    shape = (scene.setup.influences - 1, scene.count, scene.vertex_count)
    cuts = np.sort(scene.random("weights").integers(-32, 320, shape).clip(0, 256), axis=0)
    weights = np.diff(cuts, axis=0, prepend=0, append=256) / 256
    return np.sort(weights, axis=0)[::-1] if scene.setup.sorted_weights else weights


STREAMS: dict[str, Callable[["Scene"], Array]] = {
    "position": _position,
    "direction": lambda scene: _spread(scene, "direction", 8),
    "normal": lambda scene: unit(_in_cube(scene, "normal")),
    "tangent": _tangent,
    "handedness": _handedness,
    "joints": _joints,
    "weights": _weights,
}
