"""How time and memory grow with vertices, shaders, a shader's length, cores and drivers."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.common import (
    COMMAND,
    LIT,
    SHADER,
    VERTICES,
    Cost,
    Figure,
    best_in_turn,
    cost_of,
    matrices_for,
    variants,
)
from benchmarks.throughput import timed_check
from harness.base.settings import Settings
from harness.project.discover import catalogue
from harness.runner.pool import Pool

_FEW_SHADERS, _FEW_FUNCTIONS = 10, 20
_DRIVERS = ("llvmpipe", "osmesa")
_FUNCTION = """\
vec3 shade{n}(vec3 colour, vec2 uv) {{
    float wave = sin(uv.x * {n}.5 + uv.y);
    if (wave < 0.0) wave *= -0.5;
    return mix(colour, colour.yzx, wave);
}}
"""


def vertices() -> Iterator[Figure]:
    small, large = best_in_turn(1, partial(_soak, 1e7), partial(_soak, 1e8))
    yield _ratio("time, 100 M over 10 M vertices", large.processor, small.processor, 11)
    measured = f"{large.megabytes:.0f} MB against {small.megabytes:.0f} MB"
    yield Figure("peak memory, the same", measured, large.megabytes / small.megabytes, 1.2)
    yield Figure("peak memory, over 500 MB", "in the largest process", large.megabytes / 500, 1)


def shaders() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        paths = variants(LIT, 10 * _FEW_SHADERS, Path(folder))
        runs = (partial(cost_of, *COMMAND, "--jobs=1", *some) for some in (paths[::10], paths))
        few, many = best_in_turn(1, *runs)
    yield _ratio(
        f"time, {len(paths)} shaders over {_FEW_SHADERS}", many.processor, few.processor, 11
    )


def length() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, Pool() as pool:
        call = partial(pool.worker("llvmpipe").call, timeout=600)
        call(timed_check, LIT, Settings())  # a worker's first check pays for the imports
        paths = [_long_shader(Path(folder), n * _FEW_FUNCTIONS) for n in (1, 10)]
        short, long = best_in_turn(2, *(partial(call, timed_check, p, Settings()) for p in paths))
    yield _ratio("time, a shader ten times as long", long[0], short[0], 11)


def cores() -> Iterator[Figure]:
    runs = (partial(cost_of, *COMMAND, catalogue(), f"--jobs={jobs}") for jobs in (2, 1))
    two, one = best_in_turn(2, *runs)
    yield _ratio("the catalogue, two cores over one", two.seconds, one.seconds, _if_cores(0.65))


def drivers() -> Iterator[Figure]:
    together, in_turn = best_in_turn(
        2,
        lambda: _soak(1e7, *_DRIVERS).seconds,
        lambda: sum(_soak(1e7, name).seconds for name in _DRIVERS),
    )
    yield _ratio("two drivers at once, over in turn", together, in_turn, _if_cores(0.75))


def _ratio(name: str, seconds: float, against: float, at_most: float) -> Figure:
    return Figure(name, f"{seconds:.2f} s against {against:.2f} s", seconds / against, at_most)


def _if_cores(target: float) -> float:
    return target if len(os.sched_getaffinity(0)) > 1 else float("inf")


def _soak(vertices: float, *drivers: str) -> Cost:
    sizes = (f"--matrices={matrices_for(vertices)}", f"--vertices={VERTICES}")
    return cost_of(*COMMAND, SHADER, *sizes, *(f"--driver={name}" for name in drivers))


def _long_shader(folder: Path, functions: int) -> Path:
    """The lit shader, with a colour that goes through so many functions."""
    head, body = LIT.read_text(encoding="utf-8").split("void main() {\n")
    head += "in vec2 aTexCoord;\nin vec3 aColour;\nout vec3 Colour;\n"
    head += "".join(_FUNCTION.format(n=n) for n in range(functions))
    calls = "".join(f"    Colour = shade{n}(Colour, aTexCoord);\n" for n in range(functions))
    path = folder / f"{functions}.vert"
    path.write_text(f"{head}void main() {{\n    Colour = aColour;\n{calls}{body}", encoding="utf-8")
    return path
