"""Shaders as pytest items: one for each shader and driver."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from ..api import shared_pool
from ..project.target import Target
from ..record.results import Check, Record
from ..report.terminal import one_line, printable, shader_text
from ..runner import batch
from ..runner.pool import Selection
from .collection import search_notes
from .drivers import driver_names, selection, why_missing
from .options import settings


def shader_file(parent: pytest.Collector, path: Path, targets: list[Target]) -> "ShaderFile":
    file = ShaderFile.from_parent(parent, path=path, targets=targets)
    if file.nodeid == _plain(file.nodeid):
        return file
    # pytest prints ids as they are, control characters and all.
    return ShaderFile.from_parent(parent, path=path, targets=targets, nodeid=_plain(file.nodeid))


def _plain(name: str) -> str:
    return printable(one_line(name))


class ShaderFile(pytest.File):
    """A file that is a shader or a spec, or that has shaders embedded in it."""

    def __init__(self, *, targets: list[Target], **arguments: Any) -> None:
        super().__init__(**arguments)
        self.targets = targets

    def collect(self) -> Iterator["ShaderItem"]:
        for target in self.targets:
            label = "check" if target.path == self.path else target.path.name
            # pytest takes whatever follows a bracket for the parameters.
            label = _plain(label + target.part.replace("[", "(").replace("]", ")"))
            for driver in driver_names(self.config, self.path):
                name = f"{label}[{driver}]"
                # Left to itself, pytest 9.2 makes an id that --lf does not find again.
                place = {"name": name, "nodeid": f"{self.nodeid}::{name}"}
                yield ShaderItem.from_parent(self, target=target, driver=driver, **place)


class ShaderItem(pytest.Item):
    """One target on one driver."""

    def __init__(self, *, target: Target, driver: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.target, self.driver = target, driver
        self.record: Record | None = None

    def listchain(self) -> list[Any]:
        """What pytest sets up for this item. To set a package up is to run its __init__.py.

        A package that Python tests have set up stays in, or it would be torn down among them.
        """
        chain = super().listchain()
        if self.config.option.collectonly:
            return chain
        active = self.session._setupstate.stack
        return [node for node in chain if not isinstance(node, pytest.Package) or node in active]

    def runtest(self) -> None:
        pool, chosen = shared_pool(), settings(self.config)
        if len(driver_names(self.config, self.path)) > 1:
            chosen = replace(chosen, recording=True)  # each driver is then held to the evaluator
        if why := why_missing(self.config, self.driver):
            check = Check.stopped(self.target.name, self.driver, "error", why)
        else:
            check = batch.check_one(pool.worker(self.driver), self.target, chosen)
        drivers = Selection([self.driver], selection(self.config, self.path).absent)
        self.record = batch.empty_record(pool, drivers, chosen)
        self.record.checks.append(check)
        self.record.notes = search_notes(self.config)
        if check.exit_status(chosen.strict):
            objection = check.strict_objection if chosen.strict else ""
            reason = printable(f"\n\n--gl-strict: {objection}") if objection else ""
            pytest.fail(shader_text([check]) + reason, pytrace=False)
        if check.passed_by:
            pytest.skip(printable(f"{self.driver}: {check.message}"))
        self.add_report_section("call", "validity map", shader_text([check]))

    def reportinfo(self) -> tuple[Path, int, str]:
        return Path(_plain(str(self.path))), 0, _plain(f"{self.path.name} on {self.driver}")
