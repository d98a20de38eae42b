"""Dealing with the caller of the Python API: checking its arguments, and warning it."""

import inspect
import sys
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .errors import HarnessError


def named(what: str, values: object, contents: str) -> Mapping[str, Any]:
    """A dict by name, which None leaves empty."""
    if values is None:
        return {}
    if not isinstance(values, Mapping) or not all(isinstance(name, str) for name in values):
        raise HarnessError(f"{what} must be a dict from {contents}")
    return values


def warn(message: str) -> None:
    """At the user's own line, however deep in this package the call is."""
    package, frame, level = str(Path(__file__).parents[1]), inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def example_rejecter() -> Callable[[], None] | None:
    """Inside a Hypothesis test, the function that discards the current example."""
    hypothesis = sys.modules.get("hypothesis")
    return hypothesis.reject if hypothesis and hypothesis.currently_in_test_context() else None
