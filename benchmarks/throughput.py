"""A whole check, against plain moderngl draws of its shader, and against piglit."""

import time
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import piglit
from benchmarks.common import LIT, SHADER, SKINNED, VERTICES, Figure, best_in_turn, options
from benchmarks.floor import Floor
from harness.base.settings import Settings
from harness.drivers.interface import Driver
from harness.project.discover import discover
from harness.runner import outcome
from harness.runner.pool import Pool
from harness.runner.tasks import Progress

_FLOOR_VERTICES = 2**22
_THREE = ("gl_Position", "FragPos", "Normal")


class Load(NamedTuple):
    """A shader, how much of it to run, and the most that its check may cost over the floor."""

    title: str
    shader: Path
    outputs: tuple[str, ...]
    matrices: int  # for each family
    rounds: int
    at_most: float = float("inf")


ONE_OUTPUT = Load("one output", SHADER, ("world_normal",), 4096, 5)
THREE_OUTPUTS = Load("lit", LIT, _THREE, 4096, 3, 3)
SKINNING = Load("skinned", SKINNED, _THREE, 128, 3, 15)


def measure(load: Load) -> Iterator[Figure]:
    checked, floor = _rates(load)
    measured = f"{checked / 1e6:.2f} M vertices/s against {floor / 1e6:.1f} M"
    yield Figure(f"{load.title}, over plain moderngl", measured, floor / checked, load.at_most)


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
        floor = Floor(load.shader, load.outputs)

        def check() -> float:
            seconds, vertices = call(timed_check, load.shader, settings)
            return seconds / vertices

        checked, drawn = best_in_turn(
            load.rounds, check, partial(floor.seconds_per_vertex, _FLOOR_VERTICES)
        )
        floor.context.release()
    return 1 / checked, 1 / drawn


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
