"""Look for false alarms: check correct shaders with seed after seed."""

import argparse
import random
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from crew import SETS, Crew, chosen_sets, common_options, positive
from rewrites import rewrites
from totals import Totals, soak_shader

from harness.base.errors import HarnessError
from harness.base.settings import Settings
from harness.project.discover import discover
from harness.project.target import Target
from harness.runner.pool import Pool


def soak(crew: Crew, targets: list[Target], seeds: int) -> Totals:
    def one(target: Target) -> Totals:
        try:
            return crew.call(soak_shader, target, target.name, seeds)
        except HarnessError as error:
            return Totals(shaders=1, alarms=[f"{target.name}: {error}"])

    totals = Totals()
    for each in crew.map(one, targets):
        totals.add(each)
        for alarm in each.alarms:
            print(f"  {alarm}", flush=True)
    return totals


def _targets(paths: list[Path], sample: int | None, seed: int) -> list[Target]:
    targets = discover(paths)
    return random.Random(seed).sample(targets, min(sample, len(targets))) if sample else targets


def _run(options: argparse.Namespace, sets: dict[str, list[Path]]) -> int:
    settings = Settings(options.seed, options.matrices, options.vertices)
    everything = Totals()
    with Pool() as pool:
        for driver in pool.select(options.driver).present:
            crew = Crew(pool, driver, options.jobs, settings)
            for title, paths in sets.items():
                totals = soak(crew, _targets(paths, options.sample, options.seed), options.seeds)
                print(f"{title} on {driver}: {totals}", flush=True)
                everything.add(totals)
    return 1 if everything.alarms else 0 if everything.cases else 2


def main(arguments: Sequence[str] | None = None) -> int:
    parser = common_options(__doc__, [*SETS, "rewrites"])
    parser.add_argument("--seeds", type=positive, default=20, help="how many (default: 20)")
    parser.add_argument("--driver", action="append", default=[], help="repeatable, or 'all'")
    options = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as temporary:
        sets = chosen_sets(options, SETS | {"rewrites": Path(temporary)})
        for rewrite in rewrites() if "rewrites" in sets else ():
            rewrite.write(Path(temporary))
        try:
            return _run(options, sets)
        except HarnessError as error:
            print(error, file=sys.stderr)
            return 2


if __name__ == "__main__":
    sys.exit(main())
