"""Capturing a vertex shader's outputs by transform feedback."""

import numpy as np

from ..base.arrays import Array
from . import gl, reflection
from .context import Context
from .feeding import FedProgram
from .interface import Draws, require_written


class GLProgram(FedProgram):
    """A vertex shader that is linked for transform feedback."""

    def __init__(self, context: Context, program: int) -> None:
        self.captured = reflection.captured(context.call, program)
        super().__init__(context, program)

    def capture(self, draws: Draws) -> Array:
        call, context = self._call, self._context
        width = sum(variable.type.size * variable.length for variable in self.captured)
        spare, vertices, instances = int(self._reads_inverse), draws.vertices, draws.instances
        result = np.full((draws.count, spare + instances * vertices, width), np.nan, np.float32)
        with self._fed(draws) as select:
            target = context.upload("captured", result)
            call.BindBufferRange(gl.TRANSFORM_FEEDBACK_BUFFER, 0, target.glo, 0, result.nbytes)
            call.BeginQuery(gl.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, context.query)
            call.BeginTransformFeedback(gl.POINTS)
            for index in range(draws.count):
                select(index)
                if instances > 1 or draws.per_instance:
                    call.DrawArraysInstanced(gl.POINTS, index * vertices, vertices, instances)
                else:
                    call.DrawArrays(gl.POINTS, index * vertices, vertices)
            call.EndTransformFeedback()
            call.EndQuery(gl.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)
            target.read_into(result, result.nbytes)
            written = gl.integer(call.GetQueryObjectuiv, context.query, gl.QUERY_RESULT)
            call.check("capturing the outputs")
        require_written(written, result.shape[0] * result.shape[1])
        return np.ascontiguousarray(result[:, spare:]).reshape(draws.rows, vertices, width)
