"""Whether two runs are the same: the one comparison, which the evaluator bounds."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import UnreadableError
from ..binding.compiler import Shader
from ..binding.inputs import Feed
from ..binding.instancing import Instancing
from ..binding.outputs import Output
from ..binding.received import received
from ..binding.rig import Rig
from ..bounds.algebra import normalize
from ..bounds.bounded import Bounded
from ..drivers.interface import Variable
from ..reference.evaluator.evaluation import Evaluation
from ..reference.evaluator.inputs import Inputs
from ..reference.evaluator.statements import MAX_STEPS, evaluate
from ..scenes.scene import Scene


class Run(NamedTuple):
    """An output's values, and how far rounding may have moved each: (component, draw, vertex).

    The radius is infinite where nothing is known, and the value is NaN where it is undefined.
    """

    values: Array
    radius: Array

    @property
    def is_known(self) -> Array:
        return np.asarray(np.isfinite(self.values + self.radius))


def apart(first: Run, second: Run) -> Array:
    """Where two runs differ by more than rounding explains."""
    return np.asarray(np.abs(first.values - second.values) > first.radius + second.radius)


def turned(first: Run, second: Run) -> Array:
    """Where the directions of two runs of vectors differ, or only one of them has a direction."""
    a, b = map(as_directions, (first, second))
    return np.asarray(apart(a, b) | (np.isnan(a.values) != np.isnan(b.values)))


def as_directions(run: Run) -> Run:
    unit = normalize(Bounded(run.values, run.radius))
    return Run(unit.mid, unit.rad)


def evaluated(shader: Shader, inputs: Inputs, max_steps: int = MAX_STEPS) -> Evaluation:
    return evaluate(shader.module, inputs, shader.stages.version.es, max_steps)


def run_of(evaluation: Evaluation, name: str, size: int | None = None) -> Run:
    """An output, by the shader's name for it, with its components in the order that GL has."""
    return Run(*evaluation.listed(name, size))


class Rounding:
    """How far rounding may move a rig's outputs on a scene. It is worked out when first needed."""

    def __init__(self, rig: Rig, scene: Scene, extra: Sequence[Feed] = ()) -> None:
        self._rig, self._scene, self._extra = rig, scene, extra

    def of(self, output: Output) -> Array:
        return np.asarray(self.of_variable(output.variable)[list(output.components)])

    def of_variable(self, variable: Variable) -> Array:
        """Of shape (component, draw, vertex); infinite if the shader cannot be evaluated."""
        size, (evaluation, instancing) = variable.type.size * variable.length, self._evaluated
        if evaluation is None:
            return np.full((size, self._scene.count, self._scene.vertex_count), np.inf)
        run = run_of(evaluation, self._rig.shader.module.shader_name(variable.name), size)
        radius = np.where(run.is_known, run.radius, np.inf)
        return instancing.own(radius.swapaxes(0, 1)).swapaxes(0, 1)

    @cached_property
    def _evaluated(self) -> tuple[Evaluation | None, Instancing]:
        rig = self._rig
        draws, instancing = rig.draws(self._scene, self._extra)
        # A baked mesh and a product of matrices have been rounded on their way to the shader.
        inputs = replace(received(rig.shader.module, rig.program, draws), are_rounded=True)
        try:
            return evaluated(rig.shader, inputs), instancing
        except UnreadableError:
            return None, instancing
