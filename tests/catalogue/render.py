"""Draw points through GL's own rasteriser, and print which pixels each one wrote, and how deep.

Usage: render.py SHADER JSON. It is a program because a GL context must not enter pytest's process.
"""

import json
import sys
from pathlib import Path

import moderngl
import numpy as np

FRAGMENT = "#version 330 core\nout vec4 colour;\nvoid main() { colour = vec4(1.0); }"


def main(shader, size, mvp, points):
    context = moderngl.create_context(standalone=True, backend="egl")
    depth = context.depth_texture(size)
    target = context.framebuffer(context.renderbuffer(size), depth)
    target.use()
    context.enable(moderngl.DEPTH_TEST)
    context.depth_func = "1"  # always, so that only clipping can reject a point
    program = context.program(vertex_shader=shader, fragment_shader=FRAGMENT)
    program["mvp"].write(np.array(mvp, "f4").T.tobytes())
    for point in points:
        target.clear()
        vertices = context.buffer(np.array(point, "f4"))
        context.vertex_array(program, vertices, "point").render(moderngl.POINTS)
        lit = np.frombuffer(target.read(components=1), "u1").reshape(size[::-1])
        depths = np.frombuffer(depth.read(), "f4").reshape(size[::-1])
        yield [[x, y, float(depths[y, x])] for y, x in np.argwhere(lit).tolist()]


if __name__ == "__main__":
    source = Path(sys.argv[1]).read_text(encoding="utf-8")
    print(json.dumps(list(main(source, **json.loads(sys.argv[2])))))
