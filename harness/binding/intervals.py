"""Evaluating a shader on the user's own arrays."""

import numpy as np

from ..base.arrays import Array
from ..reference.evaluator.evaluation import Interval
from ..reference.evaluator.statements import evaluate
from .compiler import Shader
from .direct import batches_of, shape_of_run
from .feeder import Feeder, value_shape
from .given import Given
from .received import received


def intervals(shader: Shader, given: Given) -> tuple[dict[str, Interval], dict[str, str]]:
    """Each output, shaped as `run` gives it; and where each thing is that cannot be evaluated."""
    shape, module = shape_of_run(shader, given), shader.module
    found: dict[str, Interval] = {}
    gaps: dict[str, str] = {}
    for names in batches_of(shader):
        program = shader.link(names)
        draws, _ = Feeder(shader, program).draws(given, shape[-1])
        evaluation = evaluate(module, received(module, program, draws), shader.stages.version.es)
        gaps |= {gap: module.origin(node).place for gap, node in evaluation.gaps.items()}
        for name in names:
            size = shader.outputs[name].type.size * shader.outputs[name].length
            ends = evaluation.interval(module.shader_name(name), size)
            found[name] = Interval(*(_shaped(each, shader, name, shape) for each in ends))
    return found, gaps


def _shaped(values: Array, shader: Shader, name: str, shape: tuple[int, ...]) -> Array:
    variable = shader.outputs[name]
    by_columns = np.moveaxis(values, 0, -1).reshape(-1, variable.type.columns, variable.type.rows)
    return by_columns.swapaxes(1, 2).reshape(*shape, *value_shape(variable))
