"""Unit tests for GLSL shaders. docs/python.md describes every name here."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import Results, check, check_uniforms, diff, dispatch, evaluate, function, run, verify
    from .api.sampling import samples
    from .base.errors import HarnessError
    from .base.version import __version__ as __version__
    from .bounds.algebra import cross, dot, inverse, normalize, sqrt
    from .bounds.bounded import Bounded

__all__ = [
    "Bounded",
    "HarnessError",
    "Results",
    "check",
    "check_uniforms",
    "cross",
    "diff",
    "dispatch",
    "dot",
    "evaluate",
    "function",
    "inverse",
    "normalize",
    "run",
    "samples",
    "sqrt",
    "verify",
]

_HOMES = {
    ".api": (
        "Results",
        "check",
        "check_uniforms",
        "diff",
        "dispatch",
        "evaluate",
        "function",
        "run",
        "verify",
    ),
    ".api.sampling": ("samples",),
    ".base.errors": ("HarnessError",),
    ".base.version": ("__version__",),
    ".bounds.algebra": ("cross", "dot", "inverse", "normalize", "sqrt"),
    ".bounds.bounded": ("Bounded",),
}


def __getattr__(name: str) -> Any:
    # Lazy, because every pytest run imports this package for the plugin.
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING and __name__ == "harness":
    from glsl_harness.base.alias import resolve_alias

    sys.modules[__name__] = resolve_alias()
