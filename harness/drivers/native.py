"""The platform's own context, as glcontext makes it: CGL, WGL or GLX."""

import sys

import glcontext

from .gl import Loader
from .opengl import DESKTOP_VERSIONS, OpenGLDriver, newest


def start(name: str) -> OpenGLDriver:
    core = newest(_create, DESKTOP_VERSIONS)
    # glcontext always asks for the core profile, but below 3.2 WGL and GLX ignore the profile, and
    # for 1.0 they give the newest context that has the matrix stacks. WGL refuses version 0.0.
    return OpenGLDriver(core, None if sys.platform == "darwin" else lambda: _create(1, 0))


def _create(major: int, minor: int) -> Loader:
    version = 100 * major + 10 * minor
    context: Loader = glcontext.default_backend()(mode="standalone", glversion=version)
    return context
