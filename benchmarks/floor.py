"""The floor of a check's cost: its shader drawn by plain moderngl, with none of the harness."""

import time
from pathlib import Path

import moderngl
import numpy as np

from benchmarks.common import VERTICES

_DRAWS = 256  # between an upload of vertices and a readback
_BONES = 64


class Floor:
    """Uploads vertices, sets the uniforms and draws for each matrix, and reads the outputs back."""

    def __init__(self, shader: Path, outputs: tuple[str, ...]) -> None:
        settings = {"backend": "egl"}
        context = moderngl.create_context(standalone=True, **settings)  # type: ignore[arg-type]
        if not context.info["GL_RENDERER"].startswith("llvmpipe"):
            raise SystemExit(f"the floor needs llvmpipe, and got {context.info['GL_RENDERER']}")
        context.simple_framebuffer((1, 1)).use()
        program = context.program(vertex_shader=shader.read_text("utf-8"), varyings=outputs)
        self.context = context
        self._uniforms: list[tuple[moderngl.Uniform, list[bytes]]] = []
        self._attributes: list[tuple[moderngl.Buffer, bytes]] = []
        random, layout = np.random.default_rng(0), []
        for name in program:
            member = program[name]
            if isinstance(member, moderngl.Uniform):
                values = random.random((_DRAWS, member.array_length * member.dimension), "f4")
                self._uniforms.append((member, [row.tobytes() for row in values]))
            elif isinstance(member, moderngl.Attribute):
                kind = str(member.shape)  # a letter, whatever moderngl's stub says
                shape = (_DRAWS * VERTICES, member.dimension)
                if kind == "i":
                    data = random.integers(_BONES, size=shape, dtype="i4").tobytes()
                else:
                    data = random.random(shape, "f4").tobytes()
                buffer = context.buffer(data, dynamic=True)
                self._attributes.append((buffer, data))
                layout.append((buffer, f"{member.dimension}{kind}", name))
        self._array = context.vertex_array(program, layout)
        # Each of these shaders' outputs is a vec3, but for the position.
        width = sum(4 if name == "gl_Position" else 3 for name in outputs)
        self._result = np.full((_DRAWS, VERTICES, width), np.nan, "f4")
        self._captured = context.buffer(self._result, dynamic=True)
        self._block()  # the first draw makes the machine code
        if np.isnan(self._result).all(axis=2).any():
            raise SystemExit(f"{shader}: the floor did not capture every vertex")

    def seconds_per_vertex(self, vertices: int) -> float:
        """In processor time, over about so many vertices."""
        blocks = max(1, vertices // (_DRAWS * VERTICES))
        start = time.process_time()
        for _ in range(blocks):
            self._block()
        return (time.process_time() - start) / (blocks * _DRAWS * VERTICES)

    def _block(self) -> None:
        for buffer, data in self._attributes:
            buffer.write(data)
        size = self._result[0].nbytes
        for draw in range(_DRAWS):
            for uniform, values in self._uniforms:
                uniform.write(values[draw])
            self._array.transform(
                self._captured,
                moderngl.POINTS,
                VERTICES,
                first=draw * VERTICES,
                buffer_offset=draw * size,
            )
        self._captured.read_into(self._result)
