"""How time and memory grow with vertices, shaders and drivers."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.common import (
    COMMAND,
    SHADER,
    VERTICES,
    Cost,
    Figure,
    best_in_turn,
    cost_of,
    matrices_for,
)

_FEW_SHADERS = 20
_DRIVERS = ("llvmpipe", "osmesa")


def measure() -> Iterator[Figure]:
    yield from _vertices()
    yield from _shaders()
    yield from _drivers()


def _soak(vertices: float, *drivers: str) -> Cost:
    sizes = (f"--matrices={matrices_for(vertices)}", f"--vertices={VERTICES}")
    return cost_of(*COMMAND, SHADER, *sizes, *(f"--driver={name}" for name in drivers))


def _vertices() -> Iterator[Figure]:
    runs = [(_soak(1e7), _soak(1e8)) for _ in range(2)]
    small, large = map(min, zip(*runs, strict=True))
    measured = f"{large.seconds:.1f} s against {small.seconds:.2f} s"
    yield Figure("time, 100 M over 10 M vertices", measured, large.seconds / small.seconds, 11)
    measured = f"{large.megabytes:.0f} MB against {small.megabytes:.0f} MB"
    yield Figure("peak memory, the same", measured, large.megabytes / small.megabytes, 1.2)
    yield Figure("peak memory, over 500 MB", "in the largest process", large.megabytes / 500, 1)


def _shaders() -> Iterator[Figure]:
    def time_each(folder: Path, count: int) -> float:
        return cost_of(*COMMAND, *sorted(folder.iterdir())[:count]).seconds / count

    with tempfile.TemporaryDirectory() as name:
        folder, text = Path(name), SHADER.read_text(encoding="utf-8")
        for index in range(10 * _FEW_SHADERS):
            # Each a little different, so that no cache can know it.
            variant = text.replace("world_normal", f"world_normal{index}")
            (folder / f"{index}.vert").write_text(variant, encoding="utf-8")
        timers = (partial(time_each, folder, n * _FEW_SHADERS) for n in (1, 10))
        few, many = best_in_turn(2, *timers)
    measured = f"{many * 1000:.0f} ms against {few * 1000:.0f} ms"
    yield Figure(f"time a shader, {10 * _FEW_SHADERS} over {_FEW_SHADERS}", measured, many / few, 1)


def _drivers() -> Iterator[Figure]:
    together, in_turn = best_in_turn(
        2,
        lambda: _soak(2e7, *_DRIVERS).seconds,
        lambda: sum(_soak(2e7, name).seconds for name in _DRIVERS),
    )
    measured = f"{together:.1f} s against {in_turn:.1f} s"
    limit = 0.75 if len(os.sched_getaffinity(0)) > 1 else float("inf")
    yield Figure("two drivers at once, over in turn", measured, together / in_turn, limit)
