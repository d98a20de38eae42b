"""Makes real Mesa as strict as another system, by the rule that STRICT_RULE names.

Python runs this at start-up when its folder is on PYTHONPATH. It wraps libEGL and glcontext, and
knows nothing of the harness.

exact-version   a context has just the GLSL version that was asked for, as on NVIDIA
array-0         a compatibility draw without array 0 emits nothing, as on AMD
no-draws        no draw emits anything
wgl             version 0.0 is refused, as on Windows
stdin           numpy cannot be loaded once a thread may be reading, as on Windows
no-uname        there is no os.uname(), as on Windows
macos           a worker takes the system for macOS
"""

import ctypes
import os
import sys
import threading
from ctypes import CFUNCTYPE, byref, c_int, c_uint, c_void_p

import glcontext

RULE = os.environ["STRICT_RULE"]
SHADING_LANGUAGE_VERSION, PROFILE_MASK, COMPATIBILITY_BIT = 0x8B8C, 0x9126, 2
VERTEX_ARRAY, ATTRIB_ARRAY_ENABLED = 0x8074, 0x8622
EGL_MAJOR, EGL_MINOR = 0x3098, 0x30FB
asked = []  # the version of each context made
alive = []  # what C holds pointers to


def strict_function(load, name):
    """The address of a GL function of the newest context."""
    version = asked[-1] if asked else 0

    def real(name, result, *arguments):
        return CFUNCTYPE(result, *arguments)(load(name))

    def get_string(which):
        if which != SHADING_LANGUAGE_VERSION:
            return real("glGetString", c_void_p, c_uint)(which)
        glsl = {300: 130, 310: 140, 320: 150}.get(version, version)
        alive.append(ctypes.create_string_buffer(f"{glsl / 100:.2f}".encode()))
        return ctypes.addressof(alive[-1])

    def draw_arrays(*arguments):
        mask, enabled = c_int(), c_int()
        real("glGetIntegerv", None, c_uint, c_void_p)(PROFILE_MASK, byref(mask))
        get_attribute = real("glGetVertexAttribiv", None, c_uint, c_uint, c_void_p)
        get_attribute(0, ATTRIB_ARRAY_ENABLED, byref(enabled))
        emits = enabled.value or not mask.value & COMPATIBILITY_BIT
        if RULE == "array-0" and (emits or real("glIsEnabled", c_int, c_uint)(VERTEX_ARRAY) & 1):
            real("glDrawArrays", None, c_uint, c_int, c_int)(*arguments)

    if name == "glGetString" and RULE == "exact-version":
        alive.append(CFUNCTYPE(c_void_p, c_uint)(get_string))
    elif name == "glDrawArrays" and RULE in ("array-0", "no-draws"):
        alive.append(CFUNCTYPE(None, c_uint, c_int, c_int)(draw_arrays))
    else:
        return load(name)
    return ctypes.cast(alive[-1], c_void_p).value


class Library(ctypes.CDLL):
    def __init__(self, name, *arguments, **options):
        super().__init__(name, *arguments, **options)
        if name != "libEGL.so.1":
            return
        create, load = self.eglCreateContext, self.eglGetProcAddress
        create.restype = load.restype = c_void_p

        def create_context(display, config, share, attributes):
            values = dict(zip(attributes[:-1:2], attributes[1::2], strict=True))
            asked.append(100 * values[EGL_MAJOR] + 10 * values[EGL_MINOR])
            return create(display, config, share, attributes)

        self.eglCreateContext = create_context
        self.eglGetProcAddress = lambda n: strict_function(lambda n: load(n.encode()), n.decode())


class Context:
    def __init__(self, backend, /, **settings):
        if RULE == "wgl" and not settings["glversion"]:
            raise Exception("wglCreateContextAttribsARB failed")
        asked.append(settings["glversion"])
        self.real = backend(**settings)

    def load_opengl_function(self, name):
        return strict_function(self.real.load_opengl_function, name)

    def __getattr__(self, name):
        return getattr(self.real, name)


def strict_backend(choose):
    return lambda *name: lambda **settings: Context(choose(*name), **settings)


def refuse_numpy(event, arguments):
    if event == "import" and arguments[0] == "numpy" and threading.active_count() > 1:
        raise ImportError("numpy would hang here")


ctypes.CDLL = Library
glcontext.default_backend = strict_backend(glcontext.default_backend)
glcontext.get_backend_by_name = strict_backend(glcontext.get_backend_by_name)
if RULE == "stdin" and sys.argv[:1] == ["-c"]:  # only in a worker
    sys.addaudithook(refuse_numpy)
if RULE == "no-uname" and sys.argv[:1] != ["-c"]:  # a worker's numpy needs it on Linux
    del os.uname
if RULE == "macos" and sys.argv[:1] == ["-c"]:
    import numpy  # noqa: F401 (it must load as it does on this system)

    sys.platform = "darwin"
