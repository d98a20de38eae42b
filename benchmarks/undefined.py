"""What the search for undefined behaviour adds to a check of the default size."""

import random
import time
from collections.abc import Iterator
from statistics import median
from unittest.mock import patch

from benchmarks.common import HERE, Figure, options
from harness.base.settings import Settings
from harness.binding.compiler import Shader
from harness.drivers.interface import Driver
from harness.project.discover import discover
from harness.project.target import Target
from harness.runner import checking
from harness.runner.outcome import check_shader
from harness.runner.pool import Pool
from harness.runner.tasks import Progress
from harness.spec.model import Spec
from harness.verdict.undefined import Undefined, find_undefined

_SHADERS, _FEW_SHADERS = 40, 10
_TIMEOUT = 120


def measure() -> Iterator[Figure]:
    targets = discover(options.shaders or [HERE.parent / "tests" / "realistic"])
    random.Random(0).shuffle(targets)
    times: list[tuple[float, float]] = []
    with Pool() as pool:
        worker = pool.worker("llvmpipe")
        worker.call(timed_check, targets[0], timeout=_TIMEOUT)  # for the imports
        for target in targets:
            search, rest = worker.call(timed_check, target, timeout=_TIMEOUT)
            if search:  # a check that stops early has none
                times.append((search, rest))
            if len(times) == (_FEW_SHADERS if options.quick else _SHADERS):
                break
    search, rest = map(sum, zip(*times, strict=True))
    shares = [own / other for own, other in times]
    measured = (
        f"{search:.2f} s on top of {rest:.2f} s for {len(times)} shaders; "
        f"median {median(shares):.1%}, at most {max(shares):.0%}"
    )
    yield Figure(
        "undefined behaviour, a check with over without", measured, 1 + search / rest, 1.15
    )


def timed_check(driver: Driver, progress: Progress, target: Target) -> tuple[float, float]:
    """The processor time of the search, and of the rest of the same check."""
    spent = 0.0

    def timed_search(shader: Shader, spec: Spec) -> list[Undefined]:
        nonlocal spent
        start = time.process_time()
        try:
            return find_undefined(shader, spec)
        finally:
            spent += time.process_time() - start

    with patch.object(checking, "find_undefined", timed_search):
        start = time.process_time()
        check_shader(driver, progress, "llvmpipe", target, Settings())
        return spent, time.process_time() - start - spent
