"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from harness.model.families import FAMILIES
from harness.project.discover import catalogue

SHADER = catalogue() / "normals" / "in-shader-unit.vert"
VERTICES = 256  # for each matrix
COMMAND = (str(Path(sys.executable).with_name("glsl-harness")), "check")


class Figure(NamedTuple):
    name: str
    measured: str
    value: float | None = None  # None: only shown
    at_most: float = float("inf")
    at_least: float = 0

    @property
    def missed(self) -> bool:
        return self.value is not None and not self.at_least <= self.value <= self.at_most


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process


def matrices_for(vertices: float) -> int:
    """For each family, so that a check has about so many vertices in all."""
    return round(vertices / VERTICES / len(FAMILIES))


def cost_of(*command: object) -> Cost:
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(list(map(str, command)), stdout=quiet, stderr=quiet) as process:
        # wait4 also counts the workers, which the command has waited for.
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"exit status {process.returncode} from: {' '.join(map(str, command))}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6)


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def best_in_turn(rounds: int, *timers: Callable[[], float]) -> Sequence[float]:
    """Each timer's least time. They take turns, so that a busy spell hits them alike."""
    times = [[timer() for timer in timers] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]
