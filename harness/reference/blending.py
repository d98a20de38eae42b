"""Linear blend skinning of bounded values."""

from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..bounds.bounded import Bounded

# Up to this size, multiplying by a matrix of weights that are mostly zero beats picking bones.
_DENSE_BONES = 256


class Influences:
    """The joints and weights of a scene, each of shape (influence, draw, vertex or 1)."""

    def __init__(self, joints: Array, weights: Array, bones: int) -> None:
        self.joints, self.weights = np.broadcast_arrays(joints.astype(np.intp), weights)
        self._bones = bones
        self._draws = np.arange(self.joints.shape[1])[:, None]

    def blend(self, per_bone: Bounded) -> Bounded:
        """Values with one entry for each bone, blended into one for each vertex."""
        mid, mag = self._sum(per_bone.mid), self._sum(per_bone.mag)
        rad = None if per_bone.exact else self._sum(per_bone.rad)
        # One more for a supplied product or inverse of the bones, which is rounded itself.
        return Bounded(mid, rad, per_bone.precision, mag).rounded(len(self.weights) + 1)

    def _sum(self, values: Array) -> Array:
        if (values == values[..., :1]).all():
            return values[..., :1]  # the weights add up to exactly 1
        # Infinity times a weight of zero would spoil the vertices that do not use that bone.
        if self._bones > _DENSE_BONES or not np.isfinite(values).all():
            return np.asarray((values[..., self._draws, self.joints] * self.weights).sum(axis=-3))
        rows = values.reshape(-1, *values.shape[-2:])
        result = np.empty((len(rows), *self.joints.shape[1:]))
        np.matmul(rows.swapaxes(0, 1), self._dense, out=result.swapaxes(0, 1))
        return result.reshape(*values.shape[:-2], *result.shape[1:])

    @cached_property
    def _dense(self) -> Array:
        """Of shape (draw, bone, vertex)."""
        _, draws, vertices = self.joints.shape
        dense = np.zeros((draws, self._bones, vertices))
        for joints, weights in zip(self.joints, self.weights, strict=True):
            dense[self._draws, joints, np.arange(vertices)] += weights
        return dense
