"""What the mutants and the soak share: their shaders, their options and their processes."""

import argparse
import queue
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from harness.base.settings import Settings
from harness.project.discover import catalogue
from harness.project.target import Target
from harness.runner.pool import Pool
from harness.runner.process import Worker
from harness.runner.schedule import cores

T = TypeVar("T")

SETS = {"catalogue": catalogue(), "realistic": Path(__file__).parents[1] / "tests" / "realistic"}
# Seconds without progress. No shader here loops for long, so only a busy machine comes near it.
_TIMEOUT = 120


class Crew:
    """Several processes of one driver, which take tasks side by side."""

    def __init__(self, pool: Pool, driver: str, jobs: int, settings: Settings) -> None:
        self._jobs, self._settings = jobs, settings
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for number in range(jobs):
            self._idle.put(pool.worker(driver, number))

    def call(self, task: Callable[..., T], target: Target, *arguments: Any) -> T:
        worker = self._idle.get()
        try:
            return worker.call(task, target.path, self._settings, *arguments, timeout=_TIMEOUT)
        finally:
            self._idle.put(worker)

    def map(self, function: Callable[[Any], T], items: Iterable[Any]) -> Iterator[T]:
        executor = ThreadPoolExecutor(self._jobs)
        try:
            yield from executor.map(function, items)
        finally:
            executor.shutdown(wait=False, cancel_futures=True)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1, or nothing would be checked")
    return int(text)


def common_options(description: str | None, sets: Iterable[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("paths", nargs="*", type=Path, help="shaders, in place of the sets")
    parser.add_argument("--only", choices=list(sets), help="one of the sets")
    parser.add_argument("--sample", type=positive, help="so many from each set")
    parser.add_argument("--seed", type=int, default=0, help="of the sample and of the checks")
    parser.add_argument("--jobs", type=positive, default=cores(), help="default: one for each core")
    parser.add_argument("--matrices", type=int, default=Settings.matrices)
    parser.add_argument("--vertices", type=int, default=Settings.vertices)
    return parser


def chosen_sets(options: argparse.Namespace, sets: dict[str, Path]) -> dict[str, list[Path]]:
    if options.paths:
        return {"given": options.paths}
    return {name: [path] for name, path in sets.items() if options.only in (None, name)}
