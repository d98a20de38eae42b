"""Gathering a pytest run's checks into one record, whichever process made them."""

from collections.abc import Generator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from ..api import shared_pool
from ..base.errors import HarnessError
from ..base.files import write_text
from ..project.discover import name_targets
from ..record.compare import compare
from ..record.merge import merge
from ..record.names import paired_names
from ..record.results import Record
from ..record.storage import dumps, load_record, loads
from ..report.changes import comparison_text
from ..report.destinations import Destinations
from ..report.terminal import brief_findings, driver_lines, printable, summary
from .fixture import DriverFixture
from .items import ShaderItem
from .options import check_options, file_option


class Recorder:
    """The plugin that saves, compares and sums up the checks of one pytest run."""

    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.records: list[Record] = []
        self.skipped: list[bool] = []  # for each shader item and each test that used the fixture
        self.deselected: set[tuple[str, str]] = set()  # shader and driver
        self.lost_worker = False
        self.lines: list[str] = []
        self.failure = ""
        self.is_worker = hasattr(config, "workerinput")
        self.json, self.html, baseline = (
            None if self.is_worker else file_option(config, name)
            for name in ("gl_json", "gl_html", "gl_baseline")
        )
        try:
            check_options(config)
            Destinations(self.json, self.html).check([baseline] if baseline else [])
            self.baseline = load_record(baseline) if baseline else None
        except HarnessError as error:
            raise pytest.UsageError(printable(str(error))) from None

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        """Name the shaders as the command would, and before -k can thin them out."""
        shaders = [item for item in items if isinstance(item, ShaderItem)]
        start = self.config.invocation_params.dir
        given = {(start / argument.partition("::")[0]).resolve() for argument in self.config.args}

        def folder(path: Path) -> Path:
            return next((p for p in path.parents if p.resolve() in given), path.parent)

        targets = [replace(item.target, folder=folder(item.target.path)) for item in shaders]
        for item, target in zip(shaders, name_targets(targets), strict=True):
            item.target = target

    def pytest_deselected(self, items: list[pytest.Item]) -> None:
        self.deselected |= {(i.target.name, i.driver) for i in items if isinstance(i, ShaderItem)}

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, Any, Any]:
        # xdist carries a report's attributes to the controller, if they are plain data.
        report = yield
        fixture = getattr(item, "funcargs", {}).get("glsl")
        if isinstance(item, ShaderItem) and item.record:
            report.glsl_skipped = item.record.checked_nothing
            if isinstance(report.longrepr, tuple):  # -rs should name the shader, not items.py
                report.longrepr = (str(item.reportinfo()[0]), 1, report.longrepr[2])
            report.glsl_record, item.record = dumps(item.record), None
        elif report.when == "call" and isinstance(fixture, DriverFixture):
            report.glsl_skipped = report.skipped and not hasattr(report, "wasxfail")
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if hasattr(report, "glsl_skipped"):
            self.skipped.append(report.glsl_skipped)
        if hasattr(report, "glsl_record") and not self.is_worker:
            self.records.append(loads(report.glsl_record, report.nodeid))

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any, error: object) -> None:
        self.lost_worker |= bool(error)
        self.deselected |= set(getattr(node, "workeroutput", {}).get("glsl_deselected", ()))

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self.is_worker:
            vars(self.config)["workeroutput"]["glsl_deselected"] = sorted(self.deselected)
            shared_pool().close()  # a socket worker's process outlives the run
            shared_pool.cache_clear()
            return
        if self.config.option.collectonly:
            return
        try:
            status = self._finish(session)
        except HarnessError as error:
            status, self.failure = 2, str(error)
        if session.exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
            session.exitstatus = status or session.exitstatus

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self.lines or self.failure:
            terminalreporter.section("glsl-harness")
        if self.lines:
            terminalreporter.write_line(printable("\n".join(self.lines)))
        if self.failure:  # in red, since pytest's own last line may count only passes
            terminalreporter.write_line(printable(f"FAILED: {self.failure}"), red=True, bold=True)

    def _finish(self, session: pytest.Session) -> int:
        status = 0
        if self.records:
            record = merge(self.records)
            stopped = session.shouldfail or session.shouldstop or self.lost_worker
            record.complete = session.exitstatus != pytest.ExitCode.INTERRUPTED and not stopped
            # A test that fails shows its own findings. One that passes would show no warning.
            passed = [check for check in record.checks if not check.exit_status(record.strict)]
            self.lines += [f"{block}\n" for block in brief_findings(passed)]
            self.lines += [*driver_lines(record), summary(record)]
            if record.checked_nothing and (self.json or self.html):
                status, self.failure = 2, "the record holds only skips"
            if self.baseline:
                status = max(status, self._compare(self.baseline, record))
            else:
                Destinations(self.json, self.html).save(record)
        elif self.json or self.html or self.baseline:
            raise HarnessError("no shader file was checked, so nothing was saved or compared")
        if self.skipped and all(self.skipped):
            raise HarnessError("every shader was skipped, so nothing was checked")
        return status

    def _compare(self, baseline: Record, record: Record) -> int:
        comparison = compare(self._selected(baseline, record), record)
        self.lines += ["", "Against the baseline:", comparison_text(comparison)]
        Destinations(self.json).save(record)
        if self.html:
            from ..report.html import render

            write_text(self.html, render(record, comparison))
        status = comparison.exit_status(self.config.option.gl_fail_on_drift)
        if status:
            self.failure = f"the run {'falls short of' if status == 1 else 'could not be held to'}"
            self.failure += " the baseline"
        return status

    def _selected(self, baseline: Record, record: Record) -> Record:
        """What was left out on purpose is not missing. A shader that has gone still is."""
        ran = {(check.shader, check.driver) for check in record.checks}
        # With one driver each, the two are compared whatever their names.
        renamed = len(baseline.drivers) == len(record.drivers) == 1
        own = next(iter(record.drivers))
        # --lf does not even collect the other files, so they cannot be told from deleted ones.
        last_failed = self.config.getoption("lf", False)

        names = {shader for shader, _ in ran | self.deselected}
        current = paired_names((check.shader for check in baseline.checks), names)

        def wanted(shader: str, driver: str) -> bool:
            key = (current.get(shader, shader), own if renamed else driver)
            return key in ran or not (last_failed or key in self.deselected)

        return replace(baseline, checks=[c for c in baseline.checks if wanted(c.shader, c.driver)])
