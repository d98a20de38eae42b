"""What the `glsl` fixture gives a test."""

from collections.abc import Callable
from typing import Any, TypeVar

import pytest

from harness import api
from harness.errors import DriverMissingError, UnsupportedError

T = TypeVar("T")


class DriverFixture:
    """The Python API, on one driver. What the driver cannot run skips the test."""

    def __init__(self, driver: str, seed: int) -> None:
        self.driver, self._seed = driver, seed
        try:
            api.shared_pool().select([driver])
        except DriverMissingError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None

    def check(self, *paths: api.AnyPath, **options: Any) -> api.Results:
        results = api.check(*paths, driver=self.driver, **{"seed": self._seed} | options)
        if all(result.status == "skip" for result in results):
            pytest.skip(f"{self.driver}: {results.results[0].reason}")
        return results

    def run(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        __tracebackhide__ = True
        return self._call(api.run, arguments, options)

    def verify(self, *arguments: Any, **options: Any) -> dict[str, float]:
        __tracebackhide__ = True
        return self._call(api.verify, arguments, options)

    def _call(self, function: Callable[..., T], arguments: Any, options: Any) -> T:
        __tracebackhide__ = True
        try:
            return function(*arguments, driver=self.driver, **options)
        except UnsupportedError as error:
            pytest.skip(f"{self.driver}: {error}")
