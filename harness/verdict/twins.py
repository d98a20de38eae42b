"""Judging an output against the same shader's output on a baked mesh.

The evaluator says how far rounding may take the two runs apart.
"""

from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..binding.outputs import Output
from ..binding.rig import Rig, select
from ..scenes.scene import Scene
from .baking import Baking, Mesh, dot, from_columns, with_unit_frame
from .judge import Judgement
from .mesh_use import MeshUse
from .sameness import Rounding

# All by whether the output is computed at mediump, and as shares of a value's size.
# Runs that are this close agree: the scenes' rotations are themselves only rounded.
_FLOOR = {False: 2**-12, True: 2**-7}
# A wider bound means a branch, a texel's edge or noise, and such a case is inconclusive.
WIDEST = {False: 2**-4, True: 2**-2}
# Of the floor: a component that should be 0 still holds the rounding of its larger neighbours.
_SPILL = 2**-8
_UNCLEAR_SHARE = 1 / 16


class Twin:
    """The shader run on one baked mesh. It is evaluated too, but only if the runs differ."""

    def __init__(self, rig: Rig, baking: Baking, mesh: Mesh, kept: Array | None = None) -> None:
        self.rig, self.baking = rig, baking
        self.scene = baking.at_rest(mesh, kept)
        self.captured = rig.run(self.scene)

    def judge(self, actual: Array, output: Output) -> Judgement:
        """`actual` is the output on the scene itself."""
        ratio, bound, size = self.compare(actual, output)
        widest = WIDEST[output.precision.narrow]
        expected = select(self.captured, output)
        # A constant obeys any law, and so shows nothing. Nor does NaN.
        along = 2 if expected.shape[2] > 1 else 1
        varies = np.fmax.reduce(expected, along) > np.fmin.reduce(expected, along)
        finite = np.isfinite(expected)
        alive = np.expand_dims(varies, along) & finite
        share = np.where(finite, bound, 0).max(axis=0) / size.max(axis=0)
        is_tight = share < widest
        # Where many cases differ and cannot be judged, the rest may agree only by being dark.
        is_clear = (~is_tight & alive.any(axis=0)).mean(axis=1, keepdims=True) <= _UNCLEAR_SHARE
        return Judgement(ratio.max(axis=0), alive.any(axis=0) & is_tight & is_clear, share)

    def compare(self, actual: Array, output: Output) -> tuple[Array, Array, Array]:
        """For each component: error over bound, or 0 where that tells nothing; bound; and size."""
        expected = select(self.captured, output)
        error = np.abs(actual - expected)
        size = typical_size(expected, actual)
        bound = _FLOOR[output.precision.narrow] * (size + _SPILL * size.max(axis=0))
        if (differs := ~(error <= bound) & np.isfinite(expected)).any():
            radii = (rounding.of(output) for rounding in (self._rounding, self.baking.rounding))
            bound = np.where(differs, sum(radii, bound), bound)
        ratio = np.fmin(error / (bound + output.precision.tiny), np.inf)  # NaN becomes infinity
        return np.where(np.isfinite(expected) & np.isfinite(bound), ratio, 0), bound, size

    @cached_property
    def _rounding(self) -> Rounding:
        return Rounding(self.rig, self.scene)


class Twins:
    """One scene run as it is and baked, in each way that a correct shader may need."""

    def __init__(self, rig: Rig, scene: Scene, space: str = "world") -> None:
        self.rig, self.baking = rig, Baking(rig, scene, space)
        self.captured = rig.run(self.baking.scene)

    @cached_property
    def plain(self) -> Twin:
        return Twin(self.rig, self.baking, with_unit_frame(self.baking.transformed))

    @cached_property
    def unnormalised(self) -> Twin:
        """For a shader that passes the normal on at the length that the normal matrix gives it."""
        return Twin(self.rig, self.baking, self.baking.transformed)

    def judge(self, output: Output) -> Judgement:
        actual = select(self.captured, output)
        verdict = self.plain.judge(actual, output)
        if not verdict.failed.any() or "normal" not in self.baking.kinds or self.baking.is_rigid:
            return verdict
        use = MeshUse(self.rig.spec, self.rig.shader.module, output.variable, output.components)
        if use.lights_unnormalised and not use.excuses_length:
            return verdict  # a direction may have any length, but a cosine may not
        other = self.unnormalised.judge(actual, output)
        closer = (other.failed.sum(axis=1) < verdict.failed.sum(axis=1))[:, None]
        verdict = Judgement(*(np.where(closer, a, b) for a, b in zip(other, verdict, strict=True)))
        if not verdict.failed.any():
            return verdict
        worst = verdict.ratio.argmax(axis=1)
        wrong, conclusive = self._retry(actual, output, worst)
        # The other cases of an excused draw were not tried again, so they count for nothing.
        excused = verdict.failed & ~wrong[:, None]
        retried = (np.arange(excused.shape[1]) == worst[:, None]) & conclusive[:, None]
        return Judgement(
            np.where(excused, 0, verdict.ratio),
            np.where(excused, retried, verdict.conclusive),
            verdict.bound,
        )

    def _retry(self, actual: Array, output: Output, vertices: Array) -> tuple[Array, Array]:
        """Whether one case of each draw is wrong by every convention, and whether that is sure.

        These twins keep a matrix that stretches and mirrors the surface as the scene's does, and
        bake only how it leans the normal over. So they leave lengths and handedness to the shader.
        """
        cases = np.arange(len(vertices)), vertices
        widest = WIDEST[output.precision.narrow]
        along, across, up = self.baking.frame_at(vertices)

        def fails(x: Array, y: Array, z: Array) -> tuple[Array, Array]:
            kept = from_columns(x, y, z)
            twin = Twin(self.rig, self.baking, self.baking.mesh_on(kept), kept)
            verdict = twin.judge(actual, output)
            # All vertices have one frame here, so even a live output may be constant.
            return verdict.failed[cases], verdict.bound[cases] < widest

        wrong, conclusive = fails(along, _perpendicular(across, along), up)
        if not wrong.any() or "tangent" not in self.baking.kinds:
            return wrong, conclusive
        # M·b is as right a bitangent as cross(n, t), and needs the shear within the surface kept.
        sheared_wrong, sheared_conclusive = fails(along, across, up)
        if (wrong & ~sheared_wrong).any():
            # That would also excuse a tangent that went through the normal matrix and was then
            # made perpendicular to the normal. It is the one that is perpendicular to M·b.
            leaning = _perpendicular(along, across)
            is_other, _ = fails(leaning, across, up)
            reads_tangent, _ = fails(-up, across, leaning)
            sheared_wrong |= ~is_other & reads_tangent
        return wrong & sheared_wrong, np.where(wrong, sheared_conclusive, conclusive)


def typical_size(*runs: Array) -> Array:
    """Each value's magnitude, or the mean of its draw if that is more: values cross zero."""
    sizes = np.abs(runs[0])
    for run in runs[1:]:
        np.fmax(sizes, np.abs(run), out=sizes)
    sizes[~np.isfinite(sizes)] = 0
    return np.asarray(np.maximum(sizes, sizes.mean(axis=2, keepdims=True)))


def _perpendicular(vectors: Array, to: Array) -> Array:
    return np.asarray(vectors - to * (dot(vectors, to) / dot(to, to)))
