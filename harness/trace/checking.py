"""One whole check of a trace, or of a program that is run for one."""

import tempfile
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from ..base.errors import HarnessError
from ..base.files import shown
from ..base.settings import Settings
from ..project.target import Target
from ..record.results import Check, Record
from ..report.wording import plural, some_of
from ..runner.batch import empty_record
from ..runner.pool import Pool
from ..runner.process import Worker
from . import tasks
from .judging import Judge
from .parts import Cast
from .reading import Reader, apitrace
from .recording import record
from .sent import Draw
from .state import State
from .verdicts import verdict_on


def check_command(
    pool: Pool, drivers: Sequence[str], command: Sequence[str], api: str | None, settings: Settings
) -> Record:
    with tempfile.TemporaryDirectory(prefix="glsl-harness-") as folder:
        file = Path(folder, "run.trace")
        failure = record(command, api, file)
        return check_trace(pool, drivers, file, settings, command[0], failure)


def check_trace(
    pool: Pool,
    drivers: Sequence[str],
    file: Path,
    settings: Settings,
    name: str = "",
    failure: str = "",
) -> Record:
    apitrace()
    reader, state, selection = Reader(file), State(), pool.select(drivers)
    if len(selection.present) > 1:
        raise HarnessError("trace takes one driver")
    worker = pool.worker(selection.present[0])
    run = empty_record(pool, selection, settings)
    with tempfile.TemporaryDirectory(prefix="glsl-harness-") as folder:
        shaders = _Shaders(worker, settings, Path(folder))
        passed_over = _follow(reader, state, shaders)
        run.checks = shaders.checks()
    damage = f"The trace is cut short or damaged: {reader.damage}." if reader.damage else ""
    trouble = " ".join(filter(None, [failure, damage]))
    if not state.draw_count:
        why = "no draw was recorded" if name else "it holds no draw, or is no trace of apitrace's"
        raise HarnessError(f"{name or shown(file)}: {why}. {trouble}".strip())
    states = plural(sum(judge.state_count for _, judge in shaders.found.values()), "distinct state")
    run.notes.append(f"{plural(state.draw_count, 'draw')}, in {states}.")
    run.notes += [
        f"{plural(count, 'draw')} not judged: {why}." for why, count in passed_over.items()
    ]
    if calls := state.not_understood:
        run.notes.append(
            f"{plural(calls.total(), 'call')} not understood, so what they may touch was not "
            f"judged: {some_of(calls)}."
        )
    if trouble:
        run.notes.append(f"{trouble} Its draws were checked as far as they go.")
        # An error stands whatever came after it, but a pass does not.
        run.complete = run.exit_status == 1
    return run


def _follow(reader: Reader, state: State, shaders: "_Shaders") -> Counter[str]:
    """Give each draw to its shader's judge. Gives the number of the other draws, by reason."""
    passed_over: Counter[str] = Counter()
    with closing(reader.calls()) as calls:
        for call, program in state.draws(calls):
            if program is None or program.source == "":
                passed_over["they have no vertex shader"] += 1
            elif program.source is None:
                passed_over["the trace lacks their shader's source"] += 1
            else:
                judge = shaders.judge_of(program.number, program.source)
                values = tuple([state.value(program, part) for part in judge.cast.parts])
                judge.add(Draw(state.draw_count, call), values)
    return passed_over


class _Shaders:
    """The distinct vertex shaders that draw, each in a temporary file and with its judge."""

    def __init__(self, worker: Worker, settings: Settings, folder: Path) -> None:
        self._worker, self._settings, self._folder = worker, settings, folder
        self.found: dict[str, tuple[Target, Judge]] = {}  # by source

    def judge_of(self, number: int, source: str) -> Judge:
        if source not in self.found:
            path = self._folder / f"program-{number}.vert"
            if path.exists():  # the number was used again, or in another context
                path = path.with_stem(f"{path.stem}-{len(self.found) + 1}")
            path.write_text(source, encoding="utf-8", errors="replace")
            target = Target(path, path.name, searched=True, optional=True)
            self.found[source] = (target, Judge(self._cast(target)))
        return self.found[source][1]

    def checks(self) -> list[Check]:
        found = self.found.values()
        checks = [
            verdict_on(self._worker, target, self._settings, judge) for target, judge in found
        ]
        for check in checks:
            rename(check, shown(self._folder / check.shader), check.shader)
        return checks

    def _cast(self, target: Target) -> Cast:
        settings = self._settings
        try:
            return self._worker.call(tasks.read_cast, target, settings, timeout=settings.timeout)
        except HarnessError:
            return Cast()  # the shader's own check meets the same error, and reports it


def rename(check: Check, path: str, name: str) -> None:
    """A temporary file will be gone, so its shader goes by a name, and no edit is offered."""
    check.message = check.message.replace(path, name)
    check.notes = [note.replace(path, name) for note in check.notes]
    for result in check.results:
        result.reason = result.reason and result.reason.replace(path, name)
    for finding in (*check.findings, *check.warnings):
        finding.text, finding.fix = finding.text.replace(path, name), []
        finding.file = finding.file and finding.file.replace(path, name)
