"""Checking shaders on drivers. The command, the pytest plugin and the Python API all come here."""

import threading
from collections.abc import Callable, Sequence
from functools import partial

from ..base.errors import DriverCrashError, DriverTimeoutError, HarnessError
from ..base.files import shown
from ..base.settings import Settings
from ..project.discover import Target
from ..record.results import Check, Record
from . import tasks
from .pool import Pool, Selection
from .process import Worker
from .tasks import Progress

_STATUSES: dict[type, str] = {DriverCrashError: "crash", DriverTimeoutError: "timeout"}


def check_one(
    worker: Worker, target: Target, settings: Settings, progress: Progress | None = None
) -> Check:
    arguments = (worker.name, target, settings)
    try:
        check = worker.call(
            tasks.check_shader, *arguments, timeout=settings.timeout, progress=progress
        )
    except HarnessError as error:
        status = _STATUSES.get(type(error), "error")
        check = Check.stopped(target.name, worker.name, status, f"{shown(target.path)}: {error}")
        check.command = settings.command(target.path, worker.name)
    return check


def empty_record(pool: Pool, drivers: Selection, settings: Settings) -> Record:
    infos = {name: pool.worker(name).info for name in drivers.present}
    return Record(settings.seed, settings.matrices, settings.vertices, True, infos, drivers.absent)


def run(
    pool: Pool,
    drivers: Selection,
    targets: Sequence[Target],
    settings: Settings,
    progress: Callable[[float, int], None] = lambda done, total: None,
) -> Record:
    """Check every target on every driver, the drivers side by side.

    On Ctrl-C the pool is closed, and the record holds what was finished.
    """
    finished: dict[tuple[Target, str], Check] = {}
    done = dict.fromkeys(drivers.present, 0.0)
    interrupted, ended = threading.Event(), threading.Semaphore(0)
    faults: list[Exception] = []

    def work(name: str) -> None:
        def report(index: int, share: float) -> None:
            done[name] = index + min(share, 0.99)  # the verdict is still to come

        try:
            for index, target in enumerate(targets):
                check = check_one(pool.worker(name), target, settings, partial(report, index))
                if interrupted.is_set():
                    break
                finished[target, name] = check
                done[name] = index + 1
        except Exception as fault:  # or the run would pass for an interrupted one
            faults.append(fault)
        finally:
            ended.release()

    try:
        for name in drivers.present:
            threading.Thread(target=work, args=(name,), daemon=True).start()
        for _ in drivers.present:
            while not ended.acquire(timeout=0.2):
                progress(sum(done.values()), len(done) * len(targets))
    except KeyboardInterrupt:
        interrupted.set()
        pool.close()
    if faults and not interrupted.is_set():
        raise faults[0]
    record = empty_record(pool, drivers, settings)
    wanted = [(target, name) for target in targets for name in drivers.present]
    record.checks = [finished[key] for key in wanted if key in finished]
    record.complete = len(record.checks) == len(wanted)
    return record
