"""Gathering a pytest run's checks into one record, whichever process made them."""

from collections.abc import Generator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from harness.drivers.table import entry
from harness.errors import HarnessError
from harness.files import write_text
from harness.pytest_support.items import ShaderItem
from harness.report.changes import comparison_text
from harness.report.compare import compare
from harness.report.destinations import check_destinations, save
from harness.report.merge import merge
from harness.report.record import Record
from harness.report.storage import dumps, load_record, loads
from harness.report.terminal import driver_lines, printable, summary
from harness.settings import Settings
from harness.spec.discover import name_targets


class Recorder:
    def __init__(self, config: pytest.Config) -> None:
        self.config, options = config, config.option
        self.records: list[Record] = []
        self.lines: list[str] = []
        self.is_worker = hasattr(config, "workerinput")
        # Tests may change directory before the files are written.
        self.json, self.html, baseline = (
            None if self.is_worker or not path else config.invocation_params.dir / path
            for path in (options.gl_json, options.gl_html, options.gl_baseline)
        )
        try:
            Settings(seed=options.gl_seed)
            for name in set(options.gl_driver) - {"all"}:
                entry(name)
            check_destinations([self.json, self.html], [baseline] if baseline else [])
            self.baseline = load_record(baseline) if baseline else None
        except HarnessError as error:
            raise pytest.UsageError(printable(str(error))) from None

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        """Name the shaders as the command would, and before -k can thin them out."""
        shaders = [item for item in items if isinstance(item, ShaderItem)]
        start = self.config.invocation_params.dir
        given = [(start / argument.partition("::")[0]).resolve() for argument in self.config.args]

        def folder(path: Path) -> Path:
            return next((p for p in path.parents if p.resolve() in given), path.parent)

        found = {item.target.path: folder(item.target.path) for item in shaders}
        targets = {target.path: target for target in name_targets(found)}
        for item in shaders:
            item.target = targets[item.target.path]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, Any, Any]:
        report = yield
        if isinstance(item, ShaderItem) and item.record:
            # xdist carries a report's attributes to the controller, if they are plain data.
            report.glsl_record, item.record = dumps(item.record), None
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if hasattr(report, "glsl_record") and not self.is_worker:
            self.records.append(loads(report.glsl_record, report.nodeid))

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        wanted = self.records or self.json or self.html or self.baseline
        if self.is_worker or not wanted or self.config.option.collectonly:
            return
        try:
            status = self._finish(session)
        except HarnessError as error:
            self.lines.append(str(error))
            status = 2
        if session.exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
            session.exitstatus = status or session.exitstatus

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self.lines:
            terminalreporter.section("glsl-harness")
            terminalreporter.write_line(printable("\n".join(self.lines)))

    def _finish(self, session: pytest.Session) -> int:
        if not self.records:
            raise HarnessError("No shader was checked, so nothing was saved or compared.")
        record = merge(self.records)
        stopped = session.shouldfail or session.shouldstop
        record.complete = session.exitstatus != pytest.ExitCode.INTERRUPTED and not stopped
        self.lines += [*driver_lines(record), summary(record)]
        status = 2 if record.checked_nothing else 0
        if not self.baseline:
            save(record, self.json, self.html)
            return status
        comparison = compare(self._selected(self.baseline, record), record)
        self.lines += ["", "Against the baseline:", comparison_text(comparison)]
        save(record, self.json, None)
        if self.html:
            from harness.report.html import render

            write_text(self.html, render(record, comparison))
        return status or comparison.exit_status(self.config.option.gl_fail_on_drift)

    def _selected(self, baseline: Record, record: Record) -> Record:
        """What was left out on purpose is not missing."""
        if not any(
            self.config.getoption(n, None) for n in ("keyword", "markexpr", "lf", "deselect")
        ):
            return baseline
        ran = {(check.shader, check.driver) for check in record.checks}
        shaders, single = {shader for shader, _ in ran}, len(baseline.drivers) == 1
        kept = [
            c
            for c in baseline.checks
            if (c.shader, c.driver) in ran or (single and c.shader in shaders)
        ]
        return replace(baseline, checks=kept)
