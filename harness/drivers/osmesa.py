"""Contexts on OSMesa, which needs neither EGL nor a display."""

import ctypes
from ctypes import c_int, c_void_p

from ..base.errors import DriverMissingError
from .opengl import OpenGLDriver

_FORMAT, _RGBA, _UNSIGNED_BYTE = 0x22, 0x1908, 0x1401
_PROFILE, _CORE, _COMPATIBILITY, _MAJOR_VERSION, _MINOR_VERSION = 0x33, 0x34, 0x35, 0x36, 0x37


def start(name: str) -> OpenGLDriver:
    library = ctypes.CDLL("libOSMesa.so.8")
    library.OSMesaCreateContextAttribs.restype = library.OSMesaGetProcAddress.restype = c_void_p
    core = _Context(library, _CORE)
    return OpenGLDriver(core, lambda: _Context(library, _COMPATIBILITY))


class _Context:
    """An OSMesa context, which draws to one pixel in memory."""

    def __init__(self, library: ctypes.CDLL, profile: int) -> None:
        self._library = library
        values = (_FORMAT, _RGBA, _PROFILE, profile, _MAJOR_VERSION, 3, _MINOR_VERSION, 3, 0)
        attributes = (c_int * len(values))(*values)
        self._context = c_void_p(library.OSMesaCreateContextAttribs(attributes, None))
        if not self._context:
            raise DriverMissingError("OSMesa cannot make an OpenGL 3.3 context")
        self._pixel = ctypes.create_string_buffer(4)
        self.__enter__()

    def __enter__(self) -> None:
        if not self._library.OSMesaMakeCurrent(self._context, self._pixel, _UNSIGNED_BYTE, 1, 1):
            raise DriverMissingError("OSMesaMakeCurrent failed")

    def load_opengl_function(self, name: str) -> int:
        return self._library.OSMesaGetProcAddress(name.encode()) or 0
