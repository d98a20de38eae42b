"""Shaders as pytest items: one for each shader and driver."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from harness import runner
from harness.api import shared_pool
from harness.errors import DriverMissingError
from harness.pytest_support.drivers import driver_names, selection
from harness.report.record import VERDICTS, Check, Record
from harness.report.terminal import printable, shader_text
from harness.settings import Settings
from harness.spec.discover import Target, discover, has_spec
from harness.workers.pool import Selection


class ShaderFile(pytest.File):
    def collect(self) -> Iterator["ShaderItem"]:
        for target in [Target(self.path, "")] if has_spec(self.path) else discover([self.path]):
            label = "check" if target.path == self.path else target.path.name
            for driver in driver_names(self.config):
                name = f"{label}[{driver}]"
                yield ShaderItem.from_parent(self, name=name, target=target, driver=driver)


class ShaderItem(pytest.Item):
    def __init__(self, *, target: Target, driver: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.target, self.driver = target, driver
        self.record: Record | None = None

    def runtest(self) -> None:
        pool, settings = shared_pool(), Settings(seed=self.config.option.gl_seed)
        try:
            pool.select([self.driver])
            check = runner.check_one(pool.worker(self.driver), self.target, settings)
        except DriverMissingError as error:
            check = Check.stopped(self.target.name, self.driver, "error", str(error))
        drivers = Selection([self.driver], selection(self.config).absent)
        self.record = runner.empty_record(pool, drivers, settings)
        self.record.checks.append(check)
        if check.verdict == "skip":
            pytest.skip(printable(f"{self.driver}: {check.message}"))
        if VERDICTS[check.verdict]:
            pytest.fail(shader_text([check]), pytrace=False)
        self.add_report_section("call", "validity map", shader_text([check]))

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, printable(f"{self.path.name} on {self.driver}")
