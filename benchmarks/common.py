"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from harness.model.families import FAMILIES
from harness.project.discover import catalogue

HERE = Path(__file__).parent
SHADER = catalogue() / "normals" / "in-shader-unit.vert"
LIT, SKINNED = HERE / "lit.vert", HERE / "skinned.vert"
VERTICES = 256  # for each matrix
COMMAND = (str(Path(sys.executable).with_name("glsl-harness")), "check")

options = Namespace(quick=False, shaders=None)
Measure = TypeVar("Measure", bound=float | tuple[float, ...])


class Figure(NamedTuple):
    """One line of the benchmark: a ratio, its target, and what it was made from."""

    name: str
    measured: str
    value: float | None = None  # None: only shown
    at_most: float = float("inf")
    at_least: float = 0

    @property
    def missed(self) -> bool:
        return self.value is not None and not self.at_least <= self.value <= self.at_most


class Cost(NamedTuple):
    """What a command took, with the processes that it started."""

    seconds: float
    processor: float  # seconds of processor time
    megabytes: float  # the peak of the largest process


def matrices_for(vertices: float) -> int:
    """For each family, so that a check has about so many vertices in all."""
    return round(vertices / VERTICES / len(FAMILIES))


def cost_of(
    *command: object,
    status: int | None = 0,
    folder: Path | None = None,
    environment: dict[str, str] | None = None,
) -> Cost:
    """With no `status`, any verdict will do."""
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    words = list(map(str, command))
    with subprocess.Popen(
        words, stdout=quiet, stderr=quiet, cwd=folder, env=environment
    ) as process:
        # wait4 also counts the workers, which the command has waited for.
        _, ending, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(ending)
    if process.returncode not in ((0, 1, 2) if status is None else (status,)):
        sys.exit(f"exit status {process.returncode} from: {' '.join(words)}")
    processor = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - start, processor, usage.ru_maxrss * 1024 / 1e6)


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def best_in_turn(rounds: int, *timers: Callable[[], Measure]) -> Sequence[Measure]:
    """Each timer's least time. They take turns, so that a busy spell hits them alike."""
    times = [
        [timer() for timer in timers] for _ in range((rounds + 2) // 3 if options.quick else rounds)
    ]
    return [min(column) for column in zip(*times, strict=True)]


def variants(shader: Path, count: int, folder: Path) -> list[Path]:
    """Copies of the lit or the skinned shader, all different so that no cache knows them."""
    text = shader.read_text(encoding="utf-8")
    paths = [folder / f"{shader.stem}-{index}.vert" for index in range(count)]
    for index, path in enumerate(paths):
        path.write_text(text.replace("* aNormal;", f"* aNormal * {index + 2}.0;"), encoding="utf-8")
    return paths


def project_of(counts: dict[Path, int], folder: Path) -> list[Path]:
    """So many variants of each shader, with a fragment shader beside each."""
    shaders = [path for shader, count in counts.items() for path in variants(shader, count, folder)]
    for path in shaders:
        path.with_suffix(".frag").write_text("out vec4 c;\nvoid main() { c = vec4(1); }\n")
    return shaders
