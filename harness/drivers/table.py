"""Every driver: how its process is set up, how it starts, and what it needs installed.

This module imports no GL, so that any process can read it.
"""

import os
import re
from collections.abc import Callable
from glob import glob
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from ..base.errors import DriverMissingError, HarnessError, suggest

if TYPE_CHECKING:
    from .interface import Driver

_EGL_PACKAGES = "the Debian packages libegl1 libgl1 libegl-mesa0 libgl1-mesa-dri"


class Entry(NamedTuple):
    """How one driver is started, and how it is recognised."""

    start: str  # "module:function" in this package, called with the driver's name
    renderer: str  # a pattern for GL_RENDERER, because a request can fall back silently
    needs: str
    environment: Callable[[], dict[str, str]] = dict
    has_children: bool = False  # processes of its own, which must be ended with it

    @property
    def is_only_libraries(self) -> bool:
        """Whether it runs in software and in this process, so that its files say all about it."""
        return "LIBGL_ALWAYS_SOFTWARE" in self.environment()


def _mesa(gallium: str) -> Callable[[], dict[str, str]]:
    return lambda: {"GALLIUM_DRIVER": gallium, "LIBGL_ALWAYS_SOFTWARE": "1"}


def _zink() -> dict[str, str]:
    """On the system's lavapipe, unless the environment names another build of it."""
    import platform  # every command loads this module before its driver can start

    variables = ("VK_DRIVER_FILES", "VK_ICD_FILENAMES")
    named = [file for name in variables for file in os.environ.get(name, "").split(os.pathsep)]
    files = [file for file in named if "lvp_icd" in file][:1]
    files = files or sorted(glob("/usr/share/vulkan/icd.d/lvp_icd*.json"))
    lavapipe = os.pathsep.join([f for f in files if platform.machine() in f] or files)
    chosen = dict.fromkeys(variables, lavapipe) if files else {}
    return _mesa("zink")() | chosen


# In order of preference.
DRIVERS = {
    "llvmpipe": Entry("egl:start_software", "^llvmpipe", _EGL_PACKAGES, _mesa("llvmpipe")),
    "osmesa": Entry(
        "osmesa:start", "^llvmpipe", "the Debian package libosmesa6", _mesa("llvmpipe")
    ),
    "native": Entry("native:start", "", "a desktop OpenGL 3.3 driver and a display"),
    "softpipe": Entry("egl:start_software", "^softpipe", _EGL_PACKAGES, _mesa("softpipe")),
    "zink": Entry(
        "egl:start_software", "^zink", f"{_EGL_PACKAGES} mesa-vulkan-drivers libvulkan1", _zink
    ),
    "gles": Entry("egl:start_es", "^llvmpipe", _EGL_PACKAGES, _mesa("llvmpipe")),
    "webgl": Entry(
        "webgl:start",
        "SwiftShader",
        "the Debian package chromium, and the Python package playwright (the webgl extra)",
        has_children=True,
    ),
}
_DEVICE = Entry("egl:start_device", "", f"the GPU's EGL driver, or {_EGL_PACKAGES}")


def entry(name: str) -> Entry:
    if re.fullmatch(r"egl:[0-9]{1,3}", name):
        return _DEVICE
    if name not in DRIVERS:
        raise HarnessError(f"unknown driver '{name}'{suggest(name, [*DRIVERS, 'egl:0', 'all'])}")
    return DRIVERS[name]


def start(name: str) -> "Driver":
    """Start a driver in this process, whose environment must be the entry's."""
    chosen = entry(name)
    module, function = chosen.start.split(":")
    try:
        driver: Driver = getattr(import_module(f".{module}", __package__), function)(name)
    except Exception as error:  # glcontext raises plain Exception
        cause = str(error).strip().partition("\n")[0]
        raise DriverMissingError(f"{cause}; it needs {chosen.needs}") from None
    if not re.search(chosen.renderer, driver.info["renderer"]):
        raise DriverMissingError(
            f"the system gave '{driver.info['renderer']}' instead; it needs {chosen.needs}"
        )
    return driver
