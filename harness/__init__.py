"""Unit tests for GLSL vertex shaders. docs/python.md describes every name here."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harness.api import Results, check, run, verify
    from harness.errors import HarnessError
    from harness.reference.algebra import cross, dot, inverse, normalize, sqrt
    from harness.reference.bounded import Bounded

__version__ = "0.1.0"

__all__ = [
    "Bounded",
    "HarnessError",
    "Results",
    "check",
    "cross",
    "dot",
    "inverse",
    "normalize",
    "run",
    "sqrt",
    "verify",
]

_HOMES = {
    "harness.api": ("Results", "check", "run", "verify"),
    "harness.errors": ("HarnessError",),
    "harness.reference.algebra": ("cross", "dot", "inverse", "normalize", "sqrt"),
    "harness.reference.bounded": ("Bounded",),
}


def __getattr__(name: str) -> Any:
    # Lazy, because every pytest run imports this package for the plugin.
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'harness' has no attribute {name!r}")
