"""What the traced programs share: a context, matrices, and the GL calls that moderngl lacks."""

import ctypes
import re

import moderngl
import numpy as np


def pose(degrees, shift, scales=(1, 1, 1)):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    about_y, about_x = [[c, 0, s], [0, 1, 0], [-s, 0, c]], [[1, 0, 0], [0, c, -s], [0, s, c]]
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = np.array(about_y) @ about_x @ np.diag(scales), shift
    return matrix


MODEL, VIEW = pose(30, (1, 2, -3), (1, 2, 3)), pose(-20, (0.5, -1, -8))
PROJECTION = np.array([[1.5, 0, 0, 0], [0, 2, 0, 0], [0, 0, -1.002, -0.2002], [0, 0, -1, 0]])
CAMERA = {"view": VIEW, "projection": PROJECTION}
PLACE = "gl_Position = projection * view * model * p;"


def columns(matrix):
    return np.asarray(matrix, "f4").T.tobytes()


def context(backend="egl"):
    made = moderngl.create_standalone_context(**{"backend": backend} if backend == "egl" else {})
    made.simple_framebuffer((1, 1)).use()
    return made


def gl(name, *arguments):
    find = ctypes.CDLL("libEGL.so.1").eglGetProcAddress
    find.restype = ctypes.c_void_p
    types = [ctypes.c_char_p if isinstance(a, bytes) else ctypes.c_ssize_t for a in arguments]
    return ctypes.CFUNCTYPE(ctypes.c_ssize_t, *types)(find(name.encode()))(*arguments)


class Scene:
    """A program of its own. It prints its name, which tells a test the order of the shaders."""

    def __init__(self, ctx, name, declarations="uniform mat4 model, view, projection;", body=PLACE):
        print(f"scene {name}", flush=True)
        source = (
            f"#version 430 core\n// {name}\n{declarations}\nin vec3 position, normal;\n"
            f"void main() {{\n    vec4 p = vec4(position, 1.0);\n    {body}\n}}\n"
        )
        outputs = re.findall(r"\b(gl_Position|vNormal|toCamera|\w+Pos) =", body)
        self.program = ctx.program(vertex_shader=source, varyings=sorted({*outputs}))
        self.mesh = ctx.vertex_array(self.program, [(ctx.buffer(bytes(12)), "3f", "position")])
        self.result = ctx.buffer(reserve=64)

    def draw(self, **uniforms):
        for name, value in uniforms.items():
            self.program[name].write(value if isinstance(value, bytes) else columns(value))
        self.mesh.transform(self.result, moderngl.POINTS)
