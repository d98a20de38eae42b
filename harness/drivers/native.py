"""The platform's own context, as glcontext makes it: CGL, WGL or GLX."""

import sys

import glcontext
import moderngl

from .context import adopt
from .opengl import OpenGLDriver


def start(name: str) -> OpenGLDriver:
    core = moderngl.create_context(standalone=True)
    return OpenGLDriver(core, None if sys.platform == "darwin" else _compatibility)


def _compatibility() -> moderngl.Context:
    # Asked for no version, glcontext makes a legacy context, which has the matrix stacks.
    return adopt(glcontext.default_backend()(mode="standalone", glversion=0))
