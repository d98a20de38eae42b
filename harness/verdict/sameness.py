"""Whether two runs are the same: the one comparison, which the evaluator bounds."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..binding.compiler import Shader
from ..reference.evaluator.evaluation import Evaluation
from ..reference.evaluator.inputs import Inputs
from ..reference.evaluator.statements import MAX_STEPS, evaluate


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


def evaluated(shader: Shader, inputs: Inputs, max_steps: int = MAX_STEPS) -> Evaluation:
    return evaluate(shader.module, inputs, shader.stages.version.es, max_steps)


def run_of(evaluation: Evaluation, name: str, size: int | None = None) -> Run:
    """An output, by the shader's name for it, with its components in the order that GL has."""
    return Run(*evaluation.listed(name, size))
