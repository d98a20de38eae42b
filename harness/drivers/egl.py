"""Contexts on EGL devices, with no display."""

import ctypes
from ctypes import c_char_p, c_int, c_void_p
from functools import cache, partial
from typing import Any

from ..base.errors import DriverMissingError
from .opengl import DESKTOP_VERSIONS, ES_VERSIONS, OpenGLDriver, newest

_LIBEGL = "libEGL.so.1"
_NONE, _EXTENSIONS, _PLATFORM_DEVICE = 0x3038, 0x3055, 0x313F
_SURFACE_TYPE, _PBUFFER_BIT, _RENDERABLE_TYPE = 0x3033, 1, 0x3040
_MAJOR_VERSION, _MINOR_VERSION, _PROFILE_MASK = 0x3098, 0x30FB, 0x30FD
_PROFILE_BITS = {"core": 1, "compatibility": 2}
_ES_API, _ES3_BIT, _DESKTOP_API, _DESKTOP_BIT = 0x30A0, 0x40, 0x30A2, 8
_MAX_DEVICES = 64


def start_software(name: str) -> OpenGLDriver:
    return _desktop(_software_device())


def start_es(name: str) -> OpenGLDriver:
    return _es(_software_device())


def start_device(name: str) -> OpenGLDriver:
    index, count = int(name.removeprefix("egl:")), len(_devices())
    if index >= count:
        raise DriverMissingError(f"there is no EGL device {index}: this machine has {count}")
    try:
        return _desktop(index)
    except DriverMissingError as desktop:  # a Raspberry Pi has ES 3.1, and no desktop GL 3.3
        try:
            return _es(index)
        except DriverMissingError as es:
            message = f"the device has neither OpenGL 3.3 ({desktop}) nor OpenGL ES 3.0 ({es})"
            raise DriverMissingError(message) from None


def software_flags() -> list[bool]:
    """For each EGL device, whether it is Mesa's software rasteriser."""
    query = _extension("eglQueryDeviceStringEXT", c_char_p, c_void_p, c_int)
    return [b"EGL_MESA_device_software" in (query(d, _EXTENSIONS) or b"") for d in _devices()]


def _desktop(device: int) -> OpenGLDriver:
    core = newest(partial(_Context, device, "core"), DESKTOP_VERSIONS)
    # Some drivers stop at an older version with the matrix stacks than without them.
    versions = (*DESKTOP_VERSIONS, (3, 2), (3, 1), (3, 0))
    return OpenGLDriver(core, lambda: newest(partial(_Context, device, "compatibility"), versions))


def _es(device: int) -> OpenGLDriver:
    return OpenGLDriver(newest(partial(_Context, device, "es"), ES_VERSIONS), None)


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
    """A context whose profile is "core", "compatibility" or "es". glcontext has only the first."""

    def __init__(self, device: int, profile: str, major: int, minor: int) -> None:
        egl, es = _library(), profile == "es"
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
        mask = () if es else (_PROFILE_MASK, _PROFILE_BITS[profile])
        version = _attributes(_MAJOR_VERSION, major, _MINOR_VERSION, minor, *mask)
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
