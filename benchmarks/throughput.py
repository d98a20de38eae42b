"""A whole check, against the same draws with no checking, and against piglit."""

import time
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import piglit
from benchmarks.common import LIT, SHADER, SKINNED, VERTICES, Figure, best_in_turn, options
from harness.base.arrays import Array
from harness.base.settings import Settings
from harness.drivers.interface import Draws, Driver, Program, Stages
from harness.project.discover import discover
from harness.runner import outcome
from harness.runner.pool import Pool
from harness.runner.tasks import Progress

# The floor replays the draws in runs of about this many vertices.
_RUN = 2**18


class Load(NamedTuple):
    """A shader, how much of it to run, and the most that its check may cost over the floor."""

    title: str
    shader: Path
    matrices: int  # for each family
    rounds: int
    at_most: float


ONE_OUTPUT = Load("one output", SHADER, 4096, 5, 2.3)
THREE_OUTPUTS = Load("lit", LIT, 4096, 2, 3)
SKINNING = Load("skinned", SKINNED, 128, 2, 20)


def measure(load: Load) -> Iterator[Figure]:
    checked, floor = _rates(load)
    measured = f"{checked / 1e6:.2f} M vertices/s against {floor / 1e6:.1f} M"
    yield Figure(f"{load.title}, over its floor", measured, floor / checked, load.at_most)


def against_piglit() -> Iterator[Figure]:
    if (rate := piglit.vertices_per_second()) is None:
        yield Figure("throughput, over piglit", "not measured: piglit is not installed")
        return
    checked, _ = _rates(ONE_OUTPUT)
    measured = f"{checked / 1e6:.1f} M vertices/s against {rate / 1e6:.2f} M"
    yield Figure("throughput, over piglit", measured, checked / rate, at_least=100)


@cache
def _rates(load: Load) -> tuple[float, float]:
    """Vertices in a second of processor time: those checked, and those only drawn."""
    settings = Settings(matrices=load.matrices // (4 if options.quick else 1), vertices=VERTICES)
    with Pool() as pool:
        call = partial(pool.worker("llvmpipe").call, timeout=600)
        # A worker's first check pays for the imports.
        call(timed_check, load.shader, Settings(matrices=2))
        [(checked, floor)] = best_in_turn(
            load.rounds, partial(call, time_with_floor, load.shader, settings)
        )
    return 1 / checked, 1 / floor


def timed_check(
    driver: Driver, progress: Progress, path: Path, settings: Settings
) -> tuple[float, int]:
    """Runs in the worker: the processor time of a check that passes, and its vertices."""
    [target] = discover([path])
    start = time.process_time()
    check = outcome.check_shader(driver, progress, "llvmpipe", target, settings)
    seconds = time.process_time() - start
    assert check.verdict == "pass", check.message or check.findings
    return seconds, sum(r.cases for r in check.results if r.output == check.results[0].output)


def time_with_floor(
    driver: Driver, progress: Progress, path: Path, settings: Settings
) -> tuple[float, float]:
    """Runs in the worker: for each vertex, the time of a check, and of its draws alone.

    The two alternate all through, so that a busy spell hits them alike.
    """
    replay = _Replay(driver)
    seconds, vertices = timed_check(replay, progress, path, settings)
    return (seconds - replay.seconds) / vertices, replay.seconds / replay.vertices


class _Replay:
    """A driver that keeps a check's draws, and times them when it makes them again in a row."""

    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self.seconds, self.vertices = 0.0, 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._driver, name)

    def link(self, stages: Stages, captured: Sequence[str]) -> "_Recorder":
        return _Recorder(self, self._driver.link(stages, captured))


class _Recorder:
    """A program of that driver."""

    def __init__(self, replay: _Replay, program: Program) -> None:
        self._replay, self._program = replay, program
        self._kept: list[Draws] = []
        self._vertices = 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._program, name)

    def capture(self, draws: Draws) -> Array:
        if self._vertices >= _RUN:
            self._time_kept()
        if draws.vertices == VERTICES:  # the trial runs of inference are smaller
            self._kept.append(draws)
            self._vertices += draws.rows * draws.vertices
        return self._program.capture(draws)

    def release(self) -> None:
        self._time_kept()
        self._program.release()

    def _time_kept(self) -> None:
        start = time.process_time()
        for draws in self._kept:
            self._program.capture(draws)
        self._replay.seconds += time.process_time() - start
        self._replay.vertices += self._vertices
        self._kept, self._vertices = [], 0
