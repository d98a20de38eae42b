"""Stages that reach the shader as a translation, a quaternion and a scale, or a dual quaternion.

A scene holds matrices, and these parts are worked out from them. So each encoding says which
matrices it can hold, and how far a shader that uses the parts may land from the matrix.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..base.arrays import Array, components_first
from ..bounds.bounded import Bounded
from ..bounds.precision import NORMALIZE
from . import quaternions
from .families import FAMILIES
from .input_kinds import InputKind, StageInput

if TYPE_CHECKING:
    from ..scenes.scene import Scene

# Ends the name of a quaternion that is stored with its scalar part first.
W_FIRST = "_wxyz"
# The parts that may each come as a mat4 of their own.
_AS_MATRICES = {
    "translation_matrix": "translation",
    "rotation_matrix": "quaternion",
    "scale_matrix": "scale",
}
# Every term of a rotation's entry is a product of two components. Each is rounded in the matrix
# and in the quaternion, and may be normalised. Then q v q* is two products of four terms, and
# the scale is rounded and applied.
_QUATERNION_ROUNDINGS = 2 * (2 + NORMALIZE) + 8 + 3
# The magnitudes of those terms add up to 2(y² + z²) ≤ 2 on the diagonal, and to
# 2|xy| + 2|wz| ≤ 1 off it, however small the entry itself is.
_QUATERNION_TERMS = (1 + np.eye(3))[..., None, None]


class Encoding(NamedTuple):
    """The parts of a stage that a shader is given: how many axes of each."""

    translation: int = 0
    rotation: bool = False
    scale: int = 0  # 1 is one factor for all three axes
    dual: bool = False

    @property
    def families(self) -> tuple[str, ...]:
        """The families that it can hold. No one factor is negative, and none gives a shear."""
        held = set()
        if self.translation:
            held |= {"translation", "far"}
        if self.rotation:
            held |= {"rotation", "pose"} if self.translation else {"rotation"}
        if self.scale in (1, 3):
            held |= {"uniform-scale", "tiny", "huge"}
        if self.scale > 1:
            held |= {"mirror", "nonuniform-scale", "singular"}
        return tuple(name for name in FAMILIES if name in held)

    def nearest(self, matrices: Array) -> Array:
        """The matrices, of shape (count, [bone,] 4, 4), without the parts that it lacks."""
        translation, rotation, scale = decompose(components_first(matrices))
        translation[self.translation :] = 0
        if self.scale == 1:
            scale[:] = np.abs(scale).max(axis=0)
        else:
            scale[self.scale :] = 1
        if not self.rotation:
            rotation[:3], rotation[3] = 0, 1
        whole = _compose(quaternions.to_rotation(rotation) * scale, translation)
        return whole.transpose(2, 3, 0, 1).reshape(matrices.shape)

    def bounded(self, matrix: Bounded) -> Bounded:
        """The matrix as a shader has it that works from the parts. Only a quaternion adds error."""
        if not self.rotation:
            return matrix
        error, rad = matrix.precision.error, matrix.rad.copy()
        lengths = np.linalg.norm(matrix.mid[:3], axis=0)
        rad[:3, :3] += error(_QUATERNION_ROUNDINGS) * _QUATERNION_TERMS * lengths[:3]
        if self.dual:
            # The terms of 2 d q* add up to at most |t|, and d is made from q and t.
            rad[:3, 3] += error(_QUATERNION_ROUNDINGS + 2) * lengths[3]
        return matrix.with_rad(rad)


def encoding_of(sizes: Mapping[str, int], has_matrix: bool) -> Encoding | None:
    """What a stage's inputs can hold, given each kind's components; None if it is any matrix."""
    sizes = {_AS_MATRICES.get(kind, kind): size for kind, size in sizes.items()}
    kinds = {kind.removesuffix(W_FIRST) for kind in sizes}
    dual = bool(kinds & {"real", "dual", "dual_quaternion"})
    rotation = dual or "quaternion" in kinds
    translation, scale = min(sizes.get("translation", 3 * dual), 3), min(sizes.get("scale", 0), 3)
    if "translation_scale" in sizes:
        translation, scale = 3, 1
    if has_matrix and (rotation or scale):
        # The matrix holds whatever the parts leave out, but they must still describe it.
        return Encoding(translation or 3, True, 0 if dual else scale or 3, dual)
    if has_matrix or not (translation or rotation or scale):
        return None
    return Encoding(translation, rotation, scale, dual)


def decompose(m: Array) -> tuple[Array, Array, Array]:
    """(4, 4, ...) matrices as translation, quaternion and scale. The scale acts first."""
    scale = np.linalg.norm(m[:3, :3], axis=0)
    axes = m[:3, :3] / np.where(scale > 0, scale, 1)
    crossed = np.cross(axes[:, (1, 2, 0)], axes[:, (2, 0, 1)], axis=0)
    axes = np.where(scale > 0, axes, crossed)
    # A mirror goes to the axis that is turned furthest, so that scale(-1, 1, 1) has no rotation.
    mirrored = (axes[:, 0] * crossed[:, 0]).sum(axis=0) < 0
    furthest = np.einsum("ii...->i...", axes).argmin(axis=0)
    signs = np.array([np.where(mirrored & (furthest == axis), -1, 1) for axis in range(3)])
    return m[:3, 3].copy(), quaternions.from_rotation(axes * signs), scale * signs


def blend_dual(palette: Bounded, joints: Array, weights: Array) -> Bounded:
    """Dual-quaternion skinning: each vertex's rigid matrix, from bones on one hemisphere.

    A skeleton's bones are within 90° of each other, so any of them would serve as the pivot.
    """
    draws = np.arange(palette.mid.shape[2])[:, None]
    translation, real, _ = decompose(palette.mid)
    each = np.concatenate([real, quaternions.dual_part(real, translation)])[:, draws, joints]
    sides = np.where((each[:4] * each[:4, :1]).sum(axis=0) < 0, -1, 1)
    blend = (each * (sides * weights)).sum(axis=1)
    length = np.linalg.norm(blend[:4], axis=0)
    real, dual = blend[:4] / length, blend[4:] / length
    mid = _compose(quaternions.to_rotation(real), quaternions.translation_of(real, dual))
    # The sum may cancel, so a component's error is a share of the whole quaternion's length. An
    # entry moves by at most 2 Σ|q| ≤ 4 times that share, and t by 4 |t| times it.
    share = palette.precision.error(4 * (len(weights) + 2 + NORMALIZE) + 2 * 8) / length**2
    reach = (np.linalg.norm(translation, axis=0)[draws, joints] * weights).sum(axis=0)
    rad = np.zeros_like(mid)
    rad[:3, :3], rad[:3, 3] = share, share * reach
    return Bounded(mid, rad, palette.precision)


def _compose(linear: Array, translation: Array) -> Array:
    whole = np.zeros((4, 4, *translation.shape[1:]))
    whole[:3, :3], whole[:3, 3], whole[3, 3] = linear, translation, 1
    return whole


def _part(
    pick: Callable[[Array, Array, Array], list[Array]],
    *sizes: int,
    columns: int = 1,
    w_first: bool = False,
) -> InputKind:
    """An input whose columns `pick` makes from the translation, the quaternion and the scale."""

    def value(scene: "Scene", source: StageInput, _: int) -> Array:
        matrices = components_first(scene.matrices[source.stage])
        translation, rotation, scale = decompose(matrices)
        # q and -q are one rotation, and a host may send either. A stage at rest is left alone,
        # so that a mistake in this is charged to the stage that has it.
        signs = scene.random(f"{source.stage} signs").choice([-1, 1], rotation.shape[1:])
        # The first of each draw has w of either sign in turn, so that even a short run sees both.
        signs[:, 0] = np.where(rotation[3, :, 0] < 0, -1, 1) * (-1) ** np.arange(scene.count)
        rotation *= np.where((matrices == np.eye(4)[..., None, None]).all(axis=(0, 1)), 1, signs)
        picked = np.array(pick(translation, rotation, scale))
        return np.roll(picked, int(w_first), axis=1).transpose(2, 3, 1, 0)

    return InputKind(value, sizes, "stage", columns=columns, encodes=True)


def _with(vector: Array, last: Array | float) -> Array:
    return np.array([*vector, np.broadcast_to(last, vector.shape[1:])])


def _as_matrix(make: Callable[[Array, Array, Array], tuple[Array, Array]]) -> InputKind:
    """An input that is a mat4, whose linear part and translation `make` gives."""
    return _part(lambda *parts: list(_compose(*make(*parts)).swapaxes(0, 1)), 4, columns=4)


def _diagonal(entries: Array) -> Array:
    return np.asarray(np.eye(3)[..., None, None] * entries)


def _quaternion_kinds(suffix: str) -> dict[str, InputKind]:
    part, dual = partial(_part, w_first=bool(suffix)), quaternions.dual_part
    return {
        f"quaternion{suffix}": part(lambda t, q, s: [q], 4),
        f"real{suffix}": part(lambda t, q, s: [q], 4),
        f"dual{suffix}": part(lambda t, q, s: [dual(q, t)], 4),
        f"dual_quaternion{suffix}": part(lambda t, q, s: [q, dual(q, t)], 4, columns=2),
    }


KINDS = {
    "translation": _part(lambda t, q, s: [_with(t, 0)], 2, 3, 4),
    "scale": _part(lambda t, q, s: [_with(s, 1)], 1, 2, 3, 4),
    "translation_scale": _part(lambda t, q, s: [_with(t, s[0])], 4),
    "translation_matrix": _as_matrix(lambda t, q, s: (_diagonal(np.ones_like(s)), t)),
    "rotation_matrix": _as_matrix(lambda t, q, s: (quaternions.to_rotation(q), 0 * t)),
    "scale_matrix": _as_matrix(lambda t, q, s: (_diagonal(s), 0 * t)),
    **_quaternion_kinds(""),
    **_quaternion_kinds(W_FIRST),
}
