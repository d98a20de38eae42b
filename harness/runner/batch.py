"""Checking shaders on drivers. The command, the pytest plugin and the Python API all come here."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..base.errors import DriverCrashError, DriverTimeoutError, HarnessError
from ..base.files import shown
from ..base.settings import Settings
from ..drivers.table import DRIVERS
from ..project.discover import Discovery
from ..project.target import Target
from ..record.repeats import combine
from ..record.results import Check, Record
from . import tasks
from .all_defines import every_combination, with_combination
from .cache.results import Cache, Found
from .pool import Pool, Selection
from .process import Worker
from .schedule import Pace, Schedule, cores
from .tasks import Progress

MAX_JOBS = 256

_STATUSES: dict[type, str] = {DriverCrashError: "crash", DriverTimeoutError: "timeout"}


def check_one(
    worker: Worker,
    target: Target,
    settings: Settings,
    progress: Progress | None = None,
    cache: Cache | None = None,
) -> Check:
    """One target on one driver, as many times as the settings ask."""
    runs: list[Check] = []

    def report(share: float) -> None:
        if progress:
            progress((len(runs) + share) / settings.repeat)

    # After a hang, each further run would cost a whole timeout.
    while len(runs) < settings.repeat and not (runs and runs[-1].verdict == "timeout"):
        runs.append(_check_once(worker, target, settings, report, cache))
    return with_combination(combine(runs), target)


def _check_once(
    worker: Worker, target: Target, settings: Settings, progress: Progress, cache: Cache | None
) -> Check:
    arguments = (worker.name, target, settings)
    try:
        if not cache:
            return worker.call(
                tasks.check_shader, *arguments, timeout=settings.timeout, progress=progress
            )
        check, facts = worker.call(
            tasks.check_watched, *arguments, timeout=settings.timeout, progress=progress
        )
        if facts is not None:
            cache.keep(target, settings, check, facts)
    except HarnessError as error:
        status = _STATUSES.get(type(error), "error")
        check = Check.stopped(target.name, worker.name, status, f"{shown(target.path)}: {error}")
        check.command, check.optional = target.command(settings, worker.name), target.optional
    return check


def empty_record(pool: Pool, drivers: Selection, settings: Settings) -> Record:
    infos = {name: pool.worker(name).info for name in drivers.present}
    return _record(infos, drivers.absent, settings)


def _record(infos: dict[str, dict[str, str]], absent: dict[str, str], settings: Settings) -> Record:
    sizes = (settings.seed, settings.matrices, settings.vertices)
    record = Record(*sizes, drivers=infos, absent=absent)
    record.strict, record.repeat = settings.strict, settings.repeat
    return record


def run_found(
    pool: Pool,
    requested: Sequence[str],
    found: Discovery,
    settings: Settings,
    progress: Callable[[float, int], None] = lambda done, total: None,
    jobs: int | None = None,
    cache: Cache | None = None,
) -> Record:
    """`run`, on the drivers that are requested, or else on those of the configuration.

    With `all_defines`, the targets in `found` give way to their combinations.
    """
    _check_jobs(jobs)
    requested = requested or found.drivers
    if settings.all_defines:
        workers = [pool.worker(name) for name in pool.select(requested).present]
        found.targets = every_combination(workers, found.targets, settings, progress)
        cache = None  # a check's notes on its combination are added after it is made
    record = _recalled(cache, requested, found.targets, settings) if cache else None
    if not record:
        drivers = pool.select(requested)
        settings = _for_drivers(settings, drivers.present)
        record = run(pool, drivers, found.targets, settings, progress, jobs, cache)
    record.passed_over, record.ignored = dict(found.passed_over), found.ignored
    record.notes = found.notes
    return record


def _recalled(
    cache: Cache, requested: Sequence[str], targets: Sequence[Target], settings: Settings
) -> Record | None:
    """A whole run from the cache, with no wait for a driver to start."""
    names = list(dict.fromkeys(requested)) or list(DRIVERS)[:1]
    recalled = cache.find_all(names, targets, _for_drivers(settings, names))
    if not recalled:
        return None
    infos, checks = recalled
    return replace(_record(infos, {}, settings), checks=list(checks.values()))


def _for_drivers(settings: Settings, drivers: Sequence[str]) -> Settings:
    """Where drivers may disagree, the evaluator says which of them is right."""
    return replace(settings, recording=settings.recording or len(drivers) > 1)


def _check_jobs(jobs: int | None) -> None:
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise HarnessError(f"jobs must be a whole number from 1 to {MAX_JOBS}")


def run(
    pool: Pool,
    drivers: Selection,
    targets: Sequence[Target],
    settings: Settings,
    progress: Callable[[float, int], None] = lambda done, total: None,
    jobs: int | None = None,
    cache: Cache | None = None,
) -> Record:
    """Check every target on every driver, at most `jobs` checks at a time.

    On Ctrl-C the pool is closed, and the record holds what was finished.
    """
    _check_jobs(jobs)
    batch = _Batch(pool, drivers.present, targets, settings, cache)
    wanted = [(index, name) for index in range(len(targets)) for name in drivers.present]
    to_make = len(wanted) - len(batch.finished)
    try:
        for _ in range(min(jobs or max(cores(), len(drivers.present)), to_make)):
            threading.Thread(target=batch.work, daemon=True).start()
        while to_make and not batch.ended.wait(0.2):
            progress(sum(list(batch.shares.values())), len(wanted))
    except KeyboardInterrupt:
        batch.stop()
        pool.close()
    if cache:
        cache.store.trim()
    if batch.fault:
        raise batch.fault
    record = empty_record(pool, drivers, settings)
    record.checks = [batch.finished[key] for key in wanted if key in batch.finished]
    record.complete = len(record.checks) == len(wanted)
    return record


class _Batch:
    """A run in progress. Each of its threads feeds one worker at a time."""

    def __init__(
        self,
        pool: Pool,
        drivers: list[str],
        targets: Sequence[Target],
        settings: Settings,
        cache: Cache | None,
    ) -> None:
        self.pool, self.targets, self.settings = pool, targets, settings
        self.cache = cache
        self.total = len(drivers) * len(targets)
        # Both are keyed by the target's index and the driver's name.
        self.finished: Found = {}
        if cache:
            self.finished = cache.find([pool.worker(name) for name in drivers], targets, settings)
        self.shares: dict[tuple[int, str], float] = dict.fromkeys(self.finished, 1)
        self.schedule = Schedule(drivers, len(targets), self.finished)
        self.ended = threading.Event()
        self.fault: Exception | None = None

    def stop(self) -> None:
        self.ended.set()
        self.schedule.cancel()

    def work(self) -> None:
        try:
            while chosen := self.schedule.next_worker():
                name, number = chosen
                worker = self.pool.worker(name, number)
                if number == 0 or _starts(worker):
                    self._feed(worker)
                else:
                    return
        except Exception as fault:  # or the run would pass for an interrupted one
            if not self.ended.is_set():
                self.fault = fault
            self.stop()

    def _feed(self, worker: Worker) -> None:
        warm = False  # a worker's first check pays for the imports, so it is not timed
        while (index := self.schedule.take(worker.name)) is not None:
            began = time.monotonic()
            key = (index, worker.name)
            target, report = self.targets[index], self._reporter(key)
            check = check_one(worker, target, self.settings, report, self.cache)
            if self.ended.is_set():
                return
            if warm:
                self.schedule.timed(worker.name, time.monotonic() - began)
            warm = True
            self.finished[key], self.shares[key] = check, 1
            if len(self.finished) == self.total:
                self.ended.set()

    def _reporter(self, key: tuple[int, str]) -> Progress:
        pace = Pace()

        def report(share: float) -> None:
            self.shares[key] = min(share, 0.99)  # the verdict is still to come
            if seconds := pace.seconds(share):
                self.schedule.forecast(key[1], seconds)

        return report


def _starts(worker: Worker) -> bool:
    """A further worker takes no check until it is ready. If it fails, the first does the work."""
    try:
        worker.start()
    except HarnessError:
        return False
    return True
