"""Evaluate real shaders, and hold each driver's outputs to the intervals.

The inputs are those of a saved record: 16 draws of 8 vertices. Only outputs that the shader writes
are counted. The exit status is 1 if one is outside, and 2 if nothing was evaluated.
"""

import random
import sys
from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness.api import shared_pool
from harness.base.errors import DriverError, HarnessError
from harness.base.files import shown
from harness.base.settings import Settings
from harness.drivers.interface import Driver
from harness.project.discover import catalogue, discover
from harness.project.opening import open_shader
from harness.project.target import Target
from harness.runner.tasks import Progress
from harness.verdict.conformance import Held
from harness.verdict.drift import seeded_run
from harness.verdict.law import batches

_DRIVERS = ("llvmpipe", "osmesa", "softpipe", "zink", "gles", "webgl")


class Measure(NamedTuple):
    """One written output on one driver."""

    name: str
    standing: str  # as in a record
    bounded: float = 0  # the share of its cases in which each written component has a bound
    bound: float = np.nan  # the median case's widest radius, over its largest component


def measure(driver: Driver, progress: Progress, target: Target, seed: int) -> list[Measure]:
    """It runs in the driver's process."""
    found = []
    with np.errstate(all="ignore"), open_shader(driver, target, Settings()) as shader:
        module = shader.module
        for batch in batches(shader):
            _, held = seeded_run(shader, batch, seed, module)
            for name in (each for each in batch if module.problem or module.writes_to(each)):
                found.append(_measure(name, held[name]) if name in held else Measure(name, ""))
    return found


def _measure(name: str, held: Held) -> Measure:
    (values, radius), is_known = held.allowed, held.allowed.is_known
    if not held.standing:
        return Measure(name, "")
    bounded = is_known[is_known.any(axis=(1, 2))].all(axis=0).mean()
    widest, largest = (np.where(is_known, each, 0).max(axis=0) for each in (radius, abs(values)))
    shares = (widest / largest)[largest > 0]
    return Measure(
        name, held.standing, bounded, float(np.median(shares)) if shares.size else np.nan
    )


def _report(title: str, targets: list[Target], driver: str, seed: int) -> Counter[str]:
    from benchmarks.real_intervals import measure  # a worker cannot import it from __main__

    shaders, outputs = 0, list[Measure]()
    for target in targets:
        name = shown(target.path) + target.part
        try:
            found = shared_pool().worker(driver).call(measure, target, seed, timeout=30)
        except DriverError as error:
            print(f"{driver}: {name}: {error}")
            continue
        except HarnessError:
            continue  # it does not compile on this driver
        shaders += 1
        outputs += found
        for each in (each for each in found if each.standing != "inside"):
            print(f"{driver}: {name}: {each.name} is {each.standing or 'not evaluated'}")
    counts = Counter(each.standing for each in outputs)
    line = f"{title} on {driver}: {shaders:,} compile, with {len(outputs):,} outputs"
    if evaluated := len(outputs) - counts[""]:
        always = sum(each.bounded == 1 for each in outputs)
        bounds = [each.bound for each in outputs if each.bound > 0]
        line += (
            f"; {evaluated / len(outputs):.1%} evaluated, {always / len(outputs):.1%} in every case"
            f"; median bound {np.median(bounds or [0]):.2g} of the value, for the {len(bounds):,}"
            f" that are not exact; {counts['outside']:,} outside"
        )
    print(line)
    return counts


def main() -> int:
    parser = ArgumentParser("python -m benchmarks.real_intervals", description=__doc__)
    parser.add_argument("folders", metavar="FOLDER", type=Path, nargs="+")
    parser.add_argument("--driver", action="append", help="by default, the six software drivers")
    parser.add_argument("--sample", type=int, default=200, help="of the shaders in the folders")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    real = list(discover(options.folders))
    real = random.Random(options.seed).sample(real, min(options.sample, len(real)))
    groups = {"real shaders": real, "the catalogue": list(discover([catalogue()]))}
    counts = Counter[str]()
    for driver in shared_pool().select(options.driver or _DRIVERS).present:
        for title, targets in groups.items():
            counts += _report(title, targets, driver, options.seed)
    return int(counts["outside"] > 0) if counts["inside"] else 2


if __name__ == "__main__":
    sys.exit(main())
