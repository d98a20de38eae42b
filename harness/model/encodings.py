"""Stages that reach the shader as a translation, a quaternion and a scale, or a dual quaternion.

A scene holds matrices, and these parts are worked out from them. So each encoding says which
matrices it can hold.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, components_first
from . import quaternions
from .families import FAMILIES
from .input_kinds import InputKind

# Ends the name of a quaternion that is stored with its scalar part first.
W_FIRST = "_wxyz"
# The parts that may each come as a mat4 of their own.
_AS_MATRICES = {
    "translation_matrix": "translation",
    "rotation_matrix": "quaternion",
    "scale_matrix": "scale",
}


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
        whole = compose(quaternions.to_rotation(rotation) * scale, translation)
        return whole.transpose(2, 3, 0, 1).reshape(matrices.shape)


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


def compose(linear: Array, translation: Array) -> Array:
    whole = np.zeros((4, 4, *translation.shape[1:]))
    whole[:3, :3], whole[:3, 3], whole[3, 3] = linear, translation, 1
    return whole


def _part(*rows: int, columns: int = 1) -> InputKind:
    return InputKind(rows, "stage", columns=columns, encodes=True)


def _quaternion_kinds(suffix: str) -> dict[str, InputKind]:
    return {
        f"quaternion{suffix}": _part(4),
        f"real{suffix}": _part(4),
        f"dual{suffix}": _part(4),
        f"dual_quaternion{suffix}": _part(4, columns=2),
    }


KINDS = {
    "translation": _part(2, 3, 4),
    "scale": _part(1, 2, 3, 4),
    "translation_scale": _part(4),
    **{name: _part(4, columns=4) for name in _AS_MATRICES},
    **_quaternion_kinds(""),
    **_quaternion_kinds(W_FIRST),
}
