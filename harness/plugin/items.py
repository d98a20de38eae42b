"""Shaders as pytest items: one for each shader and driver."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from ..api import shared_pool
from ..project.discover import Target, discover, has_spec
from ..record.results import VERDICTS, Check, Record
from ..report.terminal import one_line, printable, shader_text
from ..runner import batch
from ..runner.pool import Selection
from .drivers import driver_names, selection, why_missing
from .options import settings


def shader_file(parent: pytest.Collector, path: Path) -> "ShaderFile":
    file = ShaderFile.from_parent(parent, path=path)
    if file.nodeid == _plain(file.nodeid):
        return file
    # pytest prints ids as they are, control characters and all.
    return ShaderFile.from_parent(parent, path=path, nodeid=_plain(file.nodeid))


def _plain(name: str) -> str:
    return printable(one_line(name))


class ShaderFile(pytest.File):
    def collect(self) -> Iterator["ShaderItem"]:
        for target in [Target(self.path, "")] if has_spec(self.path) else discover([self.path]):
            label = "check" if target.path == self.path else _plain(target.path.name)
            for driver in driver_names(self.config):
                name = f"{label}[{driver}]"
                # Left to itself, pytest 9.2 makes an id that --lf does not find again.
                place = {"name": name, "nodeid": f"{self.nodeid}::{name}"}
                yield ShaderItem.from_parent(self, target=target, driver=driver, **place)


class ShaderItem(pytest.Item):
    def __init__(self, *, target: Target, driver: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.target, self.driver = target, driver
        self.record: Record | None = None

    def runtest(self) -> None:
        pool, chosen = shared_pool(), settings(self.config)
        if why := why_missing(self.config, self.driver):
            check = Check.stopped(self.target.name, self.driver, "error", why)
        else:
            check = batch.check_one(pool.worker(self.driver), self.target, chosen)
        drivers = Selection([self.driver], selection(self.config).absent)
        self.record = batch.empty_record(pool, drivers, chosen)
        self.record.checks.append(check)
        if check.verdict == "skip":
            pytest.skip(printable(f"{self.driver}: {check.message}"))
        if VERDICTS[check.verdict]:
            pytest.fail(shader_text([check]), pytrace=False)
        self.add_report_section("call", "validity map", shader_text([check]))

    def reportinfo(self) -> tuple[Path, int, str]:
        return Path(_plain(str(self.path))), 0, _plain(f"{self.path.name} on {self.driver}")
