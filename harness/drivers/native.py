"""The platform's own context, as glcontext makes it: CGL, WGL or GLX."""

import sys

import glcontext

from ..glsl.versions import Version
from .gl import Loader
from .opengl import DESKTOP_VERSIONS, OpenGLDriver, newest


class _MacDriver(OpenGLDriver):
    """Apple's OpenGL, whose skips say that the system is the cause."""

    def lacks(self, version: Version, compatibility: bool) -> str | None:
        if not super().lacks(version, compatibility):
            return None
        needed = f"GLSL {version}"
        if compatibility and not version.needs_compatibility:
            needed = "the compatibility profile"
        return (
            f"macOS has core GLSL 140 to 410, and not {needed}; "
            "check it on Linux, as in a container"
        )


def start(name: str) -> OpenGLDriver:
    core = newest(_create, DESKTOP_VERSIONS)
    if sys.platform == "darwin":
        return _MacDriver(core, None)
    # glcontext always asks for the core profile, but below 3.2 WGL and GLX ignore the profile, and
    # for 1.0 they give the newest context that has the matrix stacks. WGL refuses version 0.0.
    return OpenGLDriver(core, lambda: _create(1, 0))


def _create(major: int, minor: int) -> Loader:
    version = 100 * major + 10 * minor
    context: Loader = glcontext.default_backend()(mode="standalone", glversion=version)
    return context
