"""A whole check, against the same draws with no checking, and against piglit."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import piglit
from benchmarks.common import SHADER, VERTICES, Figure, best_in_turn, matrices_for, seconds
from harness.base.settings import Settings
from harness.binding.compiler import open_shader
from harness.binding.rig import Rig
from harness.binding.upload import scene_draws
from harness.drivers.interface import Driver
from harness.model.families import FAMILIES
from harness.project.discover import discover
from harness.runner import batch
from harness.runner.pool import Pool
from harness.scenes.cells import cells, make_scene, parts

SETTINGS = Settings(matrices=matrices_for(2**20 * len(FAMILIES)), vertices=VERTICES)
_TOTAL = len(FAMILIES) * SETTINGS.matrices * VERTICES
_ROUNDS = 7


def measure() -> Iterator[Figure]:
    with Pool() as pool:
        drivers = pool.select(["llvmpipe"])

        def check() -> None:
            record = batch.run(pool, drivers, discover([SHADER]), SETTINGS)
            assert record.exit_status == 0
            assert sum(result.cases for result in record.results) == _TOTAL

        def floor() -> float:
            return float(pool.worker("llvmpipe").call(time_floor, SHADER, timeout=600))

        checked, unchecked = (
            _TOTAL / t for t in best_in_turn(_ROUNDS, lambda: seconds(check), floor)
        )
    measured = f"{checked / 1e6:.1f} M vertices/s against {unchecked / 1e6:.1f} M"
    yield Figure("time, over the floor", measured, unchecked / checked, at_most=3)
    if (rate := piglit.vertices_per_second()) is None:
        yield Figure("throughput, over piglit", "not measured: piglit is not installed")
    else:
        measured = f"{checked / 1e6:.1f} M vertices/s against {rate / 1e6:.2f} M"
        yield Figure("throughput, over piglit", measured, checked / rate, at_least=50)


def time_floor(driver: Driver, progress: Callable[[float], None], path: Path) -> float:
    """Runs in the worker: the check's own draws, timing only upload, drawing and readback."""
    with open_shader(driver, path, SETTINGS) as shader:
        rig, total = Rig(shader.spec, shader), 0.0
        for cell in cells({"model": ()}):
            scenes = [make_scene(rig.setup, 0, cell, p) for p, _ in parts(rig.setup, SETTINGS)]
            blocks = [scene_draws(s, rig.feeds, [], shader.spec.upload) for s in scenes]
            rig.program.capture(blocks[0])  # the first draw compiles machine code
            total += sum(seconds(partial(rig.program.capture, block)) for block in blocks)
        return total
