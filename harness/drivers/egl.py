"""Contexts on EGL devices, with no display."""

import ctypes
from ctypes import c_char_p, c_int, c_void_p
from functools import cache
from typing import Any

import moderngl

from ..base.errors import DriverMissingError
from .context import adopt
from .opengl import OpenGLDriver

_LIBEGL, _LIBGL = "libEGL.so.1", "libGL.so.1"
_NONE, _EXTENSIONS, _PLATFORM_DEVICE = 0x3038, 0x3055, 0x313F
_SURFACE_TYPE, _PBUFFER_BIT, _RENDERABLE_TYPE = 0x3033, 1, 0x3040
_MAJOR_VERSION, _MINOR_VERSION, _PROFILE_MASK, _COMPATIBILITY_BIT = 0x3098, 0x30FB, 0x30FD, 2
_ES_API, _ES3_BIT, _DESKTOP_API, _DESKTOP_BIT = 0x30A0, 0x40, 0x30A2, 8
_MAX_DEVICES = 64


def start_software(name: str) -> OpenGLDriver:
    return _desktop(_software_device())


def start_es(name: str) -> OpenGLDriver:
    return OpenGLDriver(adopt(_Context(_software_device(), es=True)), None)


def start_device(name: str) -> OpenGLDriver:
    index, count = int(name.removeprefix("egl:")), len(_devices())
    if index >= count:
        raise DriverMissingError(f"there is no EGL device {index}: this machine has {count}")
    return _desktop(index)


def software_flags() -> list[bool]:
    """For each EGL device, whether it is Mesa's software rasteriser."""
    query = _extension("eglQueryDeviceStringEXT", c_char_p, c_void_p, c_int)
    return [b"EGL_MESA_device_software" in (query(d, _EXTENSIONS) or b"") for d in _devices()]


def _desktop(device: int) -> OpenGLDriver:
    ctypes.CDLL(_LIBGL)  # for the loader's own message if it is missing
    settings: dict[str, Any] = {"backend": "egl", "libegl": _LIBEGL, "libgl": _LIBGL}
    settings["device_index"] = device
    core = moderngl.create_context(standalone=True, **settings)
    return OpenGLDriver(core, lambda: adopt(_Context(device, es=False)))


def _software_device() -> int:
    flags = software_flags()
    if True not in flags:
        raise DriverMissingError("EGL has no Mesa software device")
    return flags.index(True)


@cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL(_LIBEGL)
    library.eglGetProcAddress.restype = library.eglCreateContext.restype = c_void_p
    return library


def _extension(name: str, result: Any, *arguments: Any) -> Any:
    address = _library().eglGetProcAddress(name.encode())
    if not address:
        raise DriverMissingError(f"EGL has no {name}")
    return ctypes.CFUNCTYPE(result, *arguments)(address)


def _devices() -> list[int | None]:
    devices, count = (c_void_p * _MAX_DEVICES)(), c_int()
    query = _extension("eglQueryDevicesEXT", c_int, c_int, c_void_p, c_void_p)
    query(_MAX_DEVICES, devices, ctypes.byref(count))
    return list(devices[: count.value])


def _attributes(*values: int) -> "ctypes.Array[c_int]":
    return (c_int * (len(values) + 1))(*values, _NONE)


class _Context:
    """An ES or compatibility context. glcontext asks EGL only for the desktop core profile."""

    def __init__(self, device: int, *, es: bool) -> None:
        egl = _library()
        get_display = _extension("eglGetPlatformDisplayEXT", c_void_p, c_int, c_void_p, c_void_p)
        self._display = c_void_p(get_display(_PLATFORM_DEVICE, _devices()[device], None))
        self._require("eglInitialize", egl.eglInitialize(self._display, None, None))
        self._require("eglBindAPI", egl.eglBindAPI(_ES_API if es else _DESKTOP_API))
        wanted = _attributes(
            _SURFACE_TYPE, _PBUFFER_BIT, _RENDERABLE_TYPE, _ES3_BIT if es else _DESKTOP_BIT
        )
        config, count = c_void_p(), c_int()
        egl.eglChooseConfig(self._display, wanted, ctypes.byref(config), 1, ctypes.byref(count))
        self._require("eglChooseConfig", count.value)
        profile = (1,) if es else (2, _PROFILE_MASK, _COMPATIBILITY_BIT)
        version = _attributes(_MAJOR_VERSION, 3, _MINOR_VERSION, *profile)
        self._context = c_void_p(egl.eglCreateContext(self._display, config, None, version))
        self._require("eglCreateContext", self._context.value)
        self.__enter__()

    def __enter__(self) -> None:
        made = _library().eglMakeCurrent(self._display, None, None, self._context)
        self._require("eglMakeCurrent", made)

    def load_opengl_function(self, name: str) -> int:
        return _library().eglGetProcAddress(name.encode()) or 0

    @staticmethod
    def _require(function: str, result: object) -> None:
        if not result:
            raise DriverMissingError(f"{function} failed ({_library().eglGetError():#x})")
