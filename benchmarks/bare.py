"""The least that can run shaders: one context, and for each a program and a draw.

Usage: bare.py SHADER OUTPUT[,OUTPUT...] [SHADER OUTPUTS ...]
"""

import sys

import moderngl
import numpy as np

VERTICES = 256

settings = {"backend": "egl"}
context = moderngl.create_context(standalone=True, **settings)  # type: ignore[arg-type]
context.simple_framebuffer((1, 1)).use()
zeros = context.buffer(np.zeros((VERTICES, 16), "f4"))
for path, outputs in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
    with open(path, encoding="utf-8") as file:
        program = context.program(vertex_shader=file.read(), varyings=tuple(outputs.split(",")))
    names = [name for name in program if isinstance(program[name], moderngl.Attribute)]
    untouched = np.full((VERTICES, 16), 7, "f4")
    captured = context.buffer(untouched)
    context.vertex_array(program, zeros, *names).transform(captured, moderngl.POINTS, VERTICES)
    if captured.read(4) == untouched[0, 0].tobytes():
        sys.exit(f"{path}: nothing was captured")
