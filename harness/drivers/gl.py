"""The GL calls that moderngl does not offer.

It lists neither outputs nor block layouts, and has no transpose flag and no matrix stacks.
"""

import ctypes
import sys
from collections.abc import Callable
from ctypes import c_char_p, c_int, c_ssize_t, c_ubyte, c_uint, c_void_p
from typing import Any, Protocol

from ..base.errors import DriverError

VENDOR, RENDERER, VERSION, SHADING_LANGUAGE_VERSION = 0x1F00, 0x1F01, 0x1F02, 0x8B8C
INT, UNSIGNED_INT, FLOAT = 0x1404, 0x1405, 0x1406
POINTS = 0
MODELVIEW, PROJECTION, TEXTURE, TEXTURE0 = 0x1700, 0x1701, 0x1702, 0x84C0
VERTEX_ARRAY, NORMAL_ARRAY = 0x8074, 0x8075
ARRAY_BUFFER, UNIFORM_BUFFER, SHADER_STORAGE_BUFFER = 0x8892, 0x8A11, 0x90D2
TRANSFORM_FEEDBACK_BUFFER, INTERLEAVED_ATTRIBS, RASTERIZER_DISCARD = 0x8C8E, 0x8C8C, 0x8C89
FRAGMENT_SHADER, VERTEX_SHADER = 0x8B30, 0x8B31
COMPILE_STATUS, LINK_STATUS, INFO_LOG_LENGTH, PROGRAM_SEPARABLE = 0x8B81, 0x8B82, 0x8B84, 0x8258
ACTIVE_UNIFORMS, ACTIVE_ATTRIBUTES, ACTIVE_UNIFORM_BLOCKS = 0x8B86, 0x8B89, 0x8A36
TRANSFORM_FEEDBACK_VARYINGS, UNIFORM_BLOCK_DATA_SIZE = 0x8C83, 0x8A40
# Block index, offset, array stride, matrix stride, is row major.
UNIFORM_LAYOUT = (0x8A3A, 0x8A3B, 0x8A3C, 0x8A3D, 0x8A3E)
PROGRAM_OUTPUT, BUFFER_VARIABLE, SHADER_STORAGE_BLOCK = 0x92E4, 0x92E5, 0x92E6
ACTIVE_RESOURCES, TYPE, ARRAY_SIZE = 0x92F5, 0x92FA, 0x92FB
BUFFER_BINDING, BUFFER_DATA_SIZE = 0x9302, 0x9303
# The same five, then the top-level array's size and stride.
BUFFER_LAYOUT = (0x92FD, 0x92FC, 0x92FE, 0x92FF, 0x9300, 0x930C, 0x930D)

_ARGUMENTS = {"i": c_int, "b": c_ubyte, "p": c_void_p, "z": c_ssize_t}
_RESULTS = {"": None, "i": c_int, "u": c_uint, "s": c_char_p}
_SIGNATURES = {
    "ActiveTexture": "i>",
    "AttachShader": "ii>",
    "BeginTransformFeedback": "i>",
    "BindBuffer": "ii>",
    "BindBufferRange": "iiizz>",
    "BindVertexArray": "i>",
    "CompileShader": "i>",
    "CreateProgram": ">u",
    "CreateShader": "i>u",
    "DeleteProgram": "i>",
    "DeleteShader": "i>",
    "DeleteVertexArrays": "ip>",
    "DrawArrays": "iii>",
    "Enable": "i>",
    "EnableClientState": "i>",
    "EnableVertexAttribArray": "i>",
    "EndTransformFeedback": ">",
    "GenVertexArrays": "ip>",
    "GetActiveAttrib": "iiipppp>",
    "GetActiveUniform": "iiipppp>",
    "GetActiveUniformBlockName": "iiipp>",
    "GetActiveUniformBlockiv": "iiip>",
    "GetActiveUniformsiv": "iipip>",
    "GetAttribLocation": "ip>i",
    "GetError": ">u",
    "GetProgramInfoLog": "iipp>",
    "GetProgramInterfaceiv": "iiip>",
    "GetProgramResourceName": "iiiipp>",
    "GetProgramResourceiv": "iiiipipp>",
    "GetProgramiv": "iip>",
    "GetShaderInfoLog": "iipp>",
    "GetShaderiv": "iip>",
    "GetString": "i>s",
    "GetTransformFeedbackVarying": "iiipppp>",
    "GetUniformLocation": "ip>i",
    "LinkProgram": "i>",
    "LoadMatrixf": "p>",
    "LoadTransposeMatrixf": "p>",
    "MatrixMode": "i>",
    "NormalPointer": "iip>",
    "ProgramParameteri": "iii>",
    "ShaderSource": "iipp>",
    "ShaderStorageBlockBinding": "iii>",
    "TransformFeedbackVaryings": "iipi>",
    "UniformBlockBinding": "iii>",
    "UseProgram": "i>",
    "VertexAttribIPointer": "iiiip>",
    "VertexAttribPointer": "iiibip>",
    "VertexPointer": "iiip>",
}
_ERRORS = {0x500: "INVALID_ENUM", 0x501: "INVALID_VALUE", 0x502: "INVALID_OPERATION"}

if sys.platform == "win32":
    _FUNCTION_TYPE = ctypes.WINFUNCTYPE
else:
    _FUNCTION_TYPE = ctypes.CFUNCTYPE


class Loader(Protocol):
    """A context, in the shape that glcontext gives and moderngl takes."""

    def load_opengl_function(self, name: str) -> int: ...

    def __enter__(self) -> object:
        """Make the context current."""


class Functions:
    """`functions.DrawArrays(...)` calls glDrawArrays."""

    def __init__(self, loader: Loader) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Callable[..., Any]:
        signature = _SIGNATURES.get(name) or ("iibp>" if "UniformMatrix" in name else "iip>")
        arguments, result = signature.split(">")
        address = self._loader.load_opengl_function("gl" + name)
        if not address:
            raise DriverError(f"the driver has no gl{name}")
        prototype = _FUNCTION_TYPE(_RESULTS[result], *(_ARGUMENTS[a] for a in arguments))
        function = self.__dict__[name] = prototype(address)
        return function

    def integer(self, name: str, *arguments: object) -> int:
        """Call a function whose last argument receives one integer."""
        value = c_int()
        getattr(self, name)(*arguments, ctypes.byref(value))
        return value.value

    def text(self, name: str, *arguments: object, size: int = 1024) -> str:
        """Call a function whose last arguments are (buffer size, length, buffer)."""
        buffer = ctypes.create_string_buffer(size + 1)
        getattr(self, name)(*arguments, size + 1, None, buffer)
        return buffer.value.decode(errors="replace")

    def check(self, doing: str) -> None:
        if code := self.GetError():
            self.clear_errors()
            raise DriverError(f"GL error {_ERRORS.get(code, hex(code))} while {doing}")

    def clear_errors(self) -> None:
        for _ in range(16):  # a lost context reports errors for ever
            if not self.GetError():
                return


def strings(texts: list[str]) -> "ctypes.Array[c_char_p]":
    return (c_char_p * len(texts))(*(text.encode(errors="replace") for text in texts))
