"""The least that can run the benchmark's shader: a context, a program and one draw."""

import sys

import moderngl
import numpy as np

settings = {"backend": "egl"}
context = moderngl.create_context(standalone=True, **settings)  # type: ignore[arg-type]
context.simple_framebuffer((1, 1)).use()
with open(sys.argv[1], encoding="utf-8") as file:
    program = context.program(vertex_shader=file.read(), varyings=("world_normal",))
program["matrix"] = np.eye(4).ravel()
normals, captured = context.buffer(np.ones((256, 3), "f4")), context.buffer(reserve=256 * 12)
context.vertex_array(program, normals, "normal").transform(captured, moderngl.POINTS)
sys.exit(not np.frombuffer(captured.read(), "f4").all())
