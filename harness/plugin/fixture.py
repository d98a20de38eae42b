"""What the `glsl` fixture gives a test."""

from collections.abc import Callable
from typing import Any, TypeVar

import pytest

from .. import api
from ..base.errors import UnsupportedError
from ..base.settings import Settings

T = TypeVar("T")


class DriverFixture:
    """The Python API, on one driver. What the driver cannot run skips the test."""

    def __init__(self, driver: str, settings: Settings) -> None:
        self.driver, self._settings = driver, settings

    def check(self, *paths: api.AnyPath, **options: Any) -> api.Results:
        __tracebackhide__ = True
        names = ("seed", "strict", "ignore", "fail_on")
        options = {name: getattr(self._settings, name) for name in names} | options
        results = self._call(api.check, paths, options)
        if not options["strict"] and all(result.status == "skip" for result in results):
            pytest.skip(f"{self.driver}: {results.results[0].reason}")
        return results

    def run(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        __tracebackhide__ = True
        return self._call(api.run, arguments, options)

    def evaluate(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        __tracebackhide__ = True
        return self._call(api.evaluate, arguments, options)

    def diff(self, *arguments: Any, **options: Any) -> api.Diff:
        __tracebackhide__ = True
        return self._call(api.diff, arguments, options)

    def verify(self, *arguments: Any, **options: Any) -> dict[str, float]:
        __tracebackhide__ = True
        return self._call(api.verify, arguments, options)

    def dispatch(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        __tracebackhide__ = True
        return self._call(api.dispatch, arguments, options)

    def function(self, *arguments: Any, **options: Any) -> "api.Function":
        __tracebackhide__ = True
        return self._call(api.function, arguments, options)

    def _call(self, function: Callable[..., T], arguments: Any, options: Any) -> T:
        __tracebackhide__ = True
        options = {"timeout": self._settings.timeout} | options
        try:
            return function(*arguments, driver=self.driver, **options)
        except UnsupportedError as error:
            pytest.skip(f"{self.driver}: {error}")
