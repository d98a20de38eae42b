"""Judging an output against the same shader's output on a baked mesh.

No formula bounds the difference, so each case's sensitivity is measured, by nudging the mesh.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..binding.outputs import Output
from ..binding.rig import Rig, select
from ..scenes.scene import Scene
from .baking import Baking, Mesh, dot, from_columns, length, with_unit_frame
from .judge import Judgement
from .mesh_use import MeshUse


class Tolerance(NamedTuple):
    """How closely two runs must agree at one precision. All are shares of a value's size."""

    floor: float  # runs that are this close agree, with no need to measure sensitivity
    step: float  # of a nudge
    widest: float  # a wider bound means a branch, a texel's edge or noise: inconclusive


# A step is 64 roundings at highp and 2 at mediump. Mistakes are degrees off, so 2⁻⁶ at the least.
_TOLERANCES = {False: Tolerance(2**-12, 2**-17, 2**-4), True: Tolerance(2**-7, 2**-9, 2**-2)}
# Four nudges may all fall short of the steepest direction.
_MARGIN = 8
# Of the floor: a component that should be 0 still holds the rounding of its larger neighbours.
_SPILL = 2**-8
# Where so many of a draw's cases jump, as in a hash, the others stayed put only by chance.
_NOISY_SHARE = 0.25
_UNCLEAR_SHARE = 1 / 16
# Beyond this scale or its reciprocal, the squared length of a cofactor normal leaves mediump.
_MEDIUMP_SCALE = 8
# A matrix entry beyond this may be infinite at mediump, and spoil even what it is 0 times.
_MEDIUMP_RANGE = 2**14


class Twin:
    """The shader run on one baked mesh. The nudged runs are made only if they are needed."""

    def __init__(self, rig: Rig, baking: Baking, mesh: Mesh, kept: Array | None = None) -> None:
        self.rig, self.baking, self.mesh, self.kept = rig, baking, mesh, kept
        self.captured = rig.run(baking.at_rest(mesh, kept))
        self._nudged: dict[float, list[dict[str, Array]]] = {}

    def judge(self, actual: Array, output: Output) -> Judgement:
        """`actual` is the output on the scene itself."""
        ratio, bound, size = self.compare(actual, output)
        widest = _TOLERANCES[output.precision.narrow].widest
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
        floor, step, widest = _TOLERANCES[output.precision.narrow]
        expected = select(self.captured, output)
        error = np.abs(actual - expected)
        size = typical_size(expected, actual)
        bound = floor * (size + _SPILL * size.max(axis=0))
        apart = ~(error <= bound) & np.isfinite(expected)
        if apart.any():
            moved = [np.abs(select(run, output) - expected) for run in self._runs(step)]
            wider = bound + _MARGIN * np.nan_to_num(np.max(moved, axis=0), nan=np.inf)
            jumps = wider > widest * size + bound
            noisy = jumps.mean(axis=2, keepdims=True) > _NOISY_SHARE
            unsure = jumps | noisy | self._out_of_range(actual, output)
            bound = np.where(apart, np.where(unsure & ~(error <= wider), np.inf, wider), bound)
        ratio = np.fmin(error / (bound + output.precision.tiny), np.inf)  # NaN becomes infinity
        return np.where(np.isfinite(expected) & np.isfinite(bound), ratio, 0), bound, size

    def _runs(self, step: float) -> list[dict[str, Array]]:
        if step not in self._nudged:
            meshes = self.baking.nudged(self.mesh, step)
            self._nudged[step] = [self.rig.run(self.baking.at_rest(m, self.kept)) for m in meshes]
        return self._nudged[step]

    def _out_of_range(self, actual: Array, output: Output) -> Array:
        """Where the transform itself may be lost to rounding or to overflow."""
        _, step, widest = _TOLERANCES[output.precision.narrow]
        lost = ~(step * self.baking.loss < widest)
        if output.precision.narrow:
            extreme = np.abs(np.log(self.baking.size)) > np.log(_MEDIUMP_SCALE)
            extreme |= length(self.baking.translation) > _MEDIUMP_RANGE
            return np.asarray(lost | extreme | ~np.isfinite(actual))
        return np.asarray(lost)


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
        widest = _TOLERANCES[output.precision.narrow].widest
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
