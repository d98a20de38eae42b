"""The GL calls that moderngl does not offer, with their types as the GL registry gives them.

moderngl holds the buffers, textures and framebuffer. Its programs cannot be separable, list
neither outputs nor block layouts, and have no transpose flag; its draws restart transform
feedback each time; and it knows nothing of the compatibility profile.
"""

import ctypes
import sys
from collections.abc import Callable
from typing import Any, Protocol

from ..base.errors import DriverError

VENDOR, RENDERER, VERSION, SHADING_LANGUAGE_VERSION = 0x1F00, 0x1F01, 0x1F02, 0x8B8C
INT, UNSIGNED_INT, FLOAT = 0x1404, 0x1405, 0x1406
POINTS, TRIANGLES = 0, 4
MODELVIEW, PROJECTION, TEXTURE, TEXTURE0 = 0x1700, 0x1701, 0x1702, 0x84C0
VERTEX_ARRAY, NORMAL_ARRAY, COLOR_ARRAY, TEXTURE_COORD_ARRAY = 0x8074, 0x8075, 0x8076, 0x8078
FOG_COORD_ARRAY, SECONDARY_COLOR_ARRAY = 0x8457, 0x845E
ARRAY_BUFFER, UNIFORM_BUFFER, SHADER_STORAGE_BUFFER = 0x8892, 0x8A11, 0x90D2
TEXTURE_BUFFER, RGBA32F, RGBA32UI, RGBA32I = 0x8C2A, 0x8814, 0x8D70, 0x8D82
TRANSFORM_FEEDBACK_BUFFER, INTERLEAVED_ATTRIBS = 0x8C8E, 0x8C8C
TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, QUERY_RESULT = 0x8C88, 0x8866
COMPILE_STATUS, LINK_STATUS, INFO_LOG_LENGTH, PROGRAM_SEPARABLE = 0x8B81, 0x8B82, 0x8B84, 0x8258
ACTIVE_UNIFORMS, ACTIVE_ATTRIBUTES, ACTIVE_UNIFORM_BLOCKS = 0x8B86, 0x8B89, 0x8A36
TRANSFORM_FEEDBACK_VARYINGS, UNIFORM_BLOCK_DATA_SIZE = 0x8C83, 0x8A40
UNIFORM_BLOCK_INDEX, UNIFORM_OFFSET, UNIFORM_ARRAY_STRIDE = 0x8A3A, 0x8A3B, 0x8A3C
UNIFORM_MATRIX_STRIDE, UNIFORM_IS_ROW_MAJOR = 0x8A3D, 0x8A3E
PROGRAM_OUTPUT, BUFFER_VARIABLE, SHADER_STORAGE_BLOCK = 0x92E4, 0x92E5, 0x92E6
ACTIVE_RESOURCES, TYPE, ARRAY_SIZE = 0x92F5, 0x92FA, 0x92FB
OFFSET, BLOCK_INDEX, ARRAY_STRIDE, MATRIX_STRIDE = 0x92FC, 0x92FD, 0x92FE, 0x92FF
IS_ROW_MAJOR, BUFFER_BINDING, BUFFER_DATA_SIZE = 0x9300, 0x9302, 0x9303
TOP_LEVEL_ARRAY_SIZE, TOP_LEVEL_ARRAY_STRIDE = 0x930C, 0x930D
FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, RGBA, RGBA_INTEGER = (
    0x8D40,
    0x8CE0,
    0xDE1,
    0x1908,
    0x8D99,
)
RASTERIZER_DISCARD, CLAMP_VERTEX_COLOR = 0x8C89, 0x891A
TEXTURE_3D, TEXTURE_2D_ARRAY, READ_WRITE, UNPACK_ALIGNMENT = 0x806F, 0x8C1A, 0x88BA, 0xCF5
COMPUTE_WORK_GROUP_SIZE, ALL_BARRIER_BITS = 0x8267, 0xFFFFFFFF

Enum = UInt = ctypes.c_uint
Int = Size = ctypes.c_int
Boolean = ctypes.c_ubyte
IntPtr = SizePtr = ctypes.c_ssize_t
Pointer = ctypes.c_void_p
String = ctypes.c_char_p

_MATRIX_SHAPES = ("2", "3", "4", "2x3", "2x4", "3x2", "3x4", "4x2", "4x3")
# Each function's argument types. One that is not here cannot be called.
ARGUMENTS: dict[str, tuple[Any, ...]] = {
    "ActiveTexture": (Enum,),
    "AttachShader": (UInt, UInt),
    "BeginQuery": (Enum, UInt),
    "BeginTransformFeedback": (Enum,),
    "BindBuffer": (Enum, UInt),
    "BindBufferRange": (Enum, UInt, UInt, IntPtr, SizePtr),
    "BindFramebuffer": (Enum, UInt),
    "BindImageTexture": (UInt, UInt, Int, Boolean, Int, Enum, Enum),
    "BindTexture": (Enum, UInt),
    "BindVertexArray": (UInt,),
    "ClampColor": (Enum, Enum),
    "ClientActiveTexture": (Enum,),
    "ColorPointer": (Int, Enum, Size, Pointer),
    "CompileShader": (UInt,),
    "CreateProgram": (),
    "CreateShader": (Enum,),
    "DeleteFramebuffers": (Size, Pointer),
    "DeleteProgram": (UInt,),
    "DeleteShader": (UInt,),
    "DeleteTextures": (Size, Pointer),
    "DeleteVertexArrays": (Size, Pointer),
    "Disable": (Enum,),
    "DispatchCompute": (UInt, UInt, UInt),
    "DrawArrays": (Enum, Int, Size),
    "DrawArraysInstanced": (Enum, Int, Size, Size),
    "DrawBuffers": (Size, Pointer),
    "Enable": (Enum,),
    "EnableClientState": (Enum,),
    "EnableVertexAttribArray": (UInt,),
    "EndQuery": (Enum,),
    "EndTransformFeedback": (),
    "FogCoordPointer": (Enum, Size, Pointer),
    "FramebufferTexture2D": (Enum, Enum, Enum, UInt, Int),
    "FramebufferTextureLayer": (Enum, Enum, UInt, Int, Int),
    "GenFramebuffers": (Size, Pointer),
    "GenQueries": (Size, Pointer),
    "GenTextures": (Size, Pointer),
    "GenVertexArrays": (Size, Pointer),
    "GetActiveAttrib": (UInt, UInt, Size, Pointer, Pointer, Pointer, Pointer),
    "GetActiveUniform": (UInt, UInt, Size, Pointer, Pointer, Pointer, Pointer),
    "GetActiveUniformBlockName": (UInt, UInt, Size, Pointer, Pointer),
    "GetActiveUniformBlockiv": (UInt, UInt, Enum, Pointer),
    "GetActiveUniformsiv": (UInt, Size, Pointer, Enum, Pointer),
    "GetAttribLocation": (UInt, String),
    "GetError": (),
    "GetFragDataLocation": (UInt, String),
    "GetProgramInfoLog": (UInt, Size, Pointer, Pointer),
    "GetProgramInterfaceiv": (UInt, Enum, Enum, Pointer),
    "GetProgramResourceName": (UInt, Enum, UInt, Size, Pointer, Pointer),
    "GetProgramResourceiv": (UInt, Enum, UInt, Size, Pointer, Size, Pointer, Pointer),
    "GetProgramiv": (UInt, Enum, Pointer),
    "GetQueryObjectuiv": (UInt, Enum, Pointer),
    "GetShaderInfoLog": (UInt, Size, Pointer, Pointer),
    "GetShaderiv": (UInt, Enum, Pointer),
    "GetString": (Enum,),
    "GetTransformFeedbackVarying": (UInt, UInt, Size, Pointer, Pointer, Pointer, Pointer),
    "GetUniformLocation": (UInt, String),
    "GetUniformiv": (UInt, Int, Pointer),
    "LinkProgram": (UInt,),
    "LoadMatrixf": (Pointer,),
    "LoadTransposeMatrixf": (Pointer,),
    "MatrixMode": (Enum,),
    "MemoryBarrier": (UInt,),
    "NormalPointer": (Enum, Size, Pointer),
    "PixelStorei": (Enum, Int),
    "ProgramParameteri": (UInt, Enum, Int),
    "ReadBuffer": (Enum,),
    "ReadPixels": (Int, Int, Size, Size, Enum, Enum, Pointer),
    "SecondaryColorPointer": (Int, Enum, Size, Pointer),
    "ShaderSource": (UInt, Size, Pointer, Pointer),
    "ShaderStorageBlockBinding": (UInt, UInt, UInt),
    "TexBuffer": (Enum, Enum, UInt),
    "TexCoordPointer": (Int, Enum, Size, Pointer),
    "TexStorage2D": (Enum, Size, Enum, Size, Size),
    "TexStorage3D": (Enum, Size, Enum, Size, Size, Size),
    "TexSubImage2D": (Enum, Int, Int, Int, Size, Size, Enum, Enum, Pointer),
    "TexSubImage3D": (Enum, Int, Int, Int, Int, Size, Size, Size, Enum, Enum, Pointer),
    "TransformFeedbackVaryings": (UInt, Size, Pointer, Enum),
    "UniformBlockBinding": (UInt, UInt, UInt),
    "UseProgram": (UInt,),
    "VertexAttribDivisor": (UInt, UInt),
    "VertexAttribIPointer": (UInt, Int, Enum, Size, Pointer),
    "VertexAttribPointer": (UInt, Int, Enum, Boolean, Size, Pointer),
    "VertexPointer": (Int, Enum, Size, Pointer),
    "Viewport": (Int, Int, Size, Size),
    **{f"Uniform{n}{base}v": (Int, Size, Pointer) for n in "1234" for base in (*"fdi", "ui")},
    **{f"UniformMatrix{shape}fv": (Int, Size, Boolean, Pointer) for shape in _MATRIX_SHAPES},
}
# The other functions return nothing.
RESULTS: dict[str, Any] = {
    "CreateProgram": UInt,
    "CreateShader": UInt,
    "GetAttribLocation": Int,
    "GetError": Enum,
    "GetFragDataLocation": Int,
    "GetString": String,
    "GetUniformLocation": Int,
}
_ERRORS = {
    0x500: "INVALID_ENUM",
    0x501: "INVALID_VALUE",
    0x502: "INVALID_OPERATION",
    0x505: "OUT_OF_MEMORY",
}

if sys.platform == "win32":
    FUNCTION_TYPE = ctypes.WINFUNCTYPE
else:
    FUNCTION_TYPE = ctypes.CFUNCTYPE


class Loader(Protocol):
    """A context, in the shape that glcontext gives and moderngl takes."""

    def load_opengl_function(self, name: str) -> int: ...

    def __enter__(self) -> object:
        """Make the context current."""


class Functions:
    """The GL functions of one context: `functions.DrawArrays(...)` calls glDrawArrays."""

    def __init__(self, loader: Loader) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in ARGUMENTS:  # a guessed signature could corrupt memory
            raise AttributeError(f"gl{name} is not listed in {__name__}.ARGUMENTS")
        address = self._loader.load_opengl_function("gl" + name)
        if not address:
            raise DriverError(f"the driver has no gl{name}")
        prototype = FUNCTION_TYPE(RESULTS.get(name), *ARGUMENTS[name])
        function = self.__dict__[name] = prototype(address)
        return function

    def check(self, doing: str) -> None:
        if code := self.GetError():
            self.clear_errors()
            raise DriverError(f"GL error {_ERRORS.get(code, hex(code))} while {doing}")

    def clear_errors(self) -> None:
        for _ in range(16):  # a lost context reports errors for ever
            if not self.GetError():
                return


def integer(function: Callable[..., object], *arguments: object) -> int:
    """Call a function whose last argument receives one integer."""
    value = Int()
    function(*arguments, ctypes.byref(value))
    return value.value


def text(function: Callable[..., object], *arguments: object, size: int = 1024) -> str:
    """Call a function whose last arguments are (buffer size, length, buffer)."""
    buffer = ctypes.create_string_buffer(size + 1)
    function(*arguments, size + 1, None, buffer)
    return buffer.value.decode(errors="replace")


def delete(function: Callable[..., object], name: int) -> None:
    """Call a function that deletes an array of objects, on one."""
    function(1, ctypes.byref(UInt(name)))


def strings(texts: list[str]) -> "ctypes.Array[String]":
    return (String * len(texts))(*(text.encode(errors="replace") for text in texts))
