"""Look for false alarms: check the catalogue and its rewrites with seed after seed."""

import argparse
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from rewrites import rewrites

import harness
from harness.project.discover import catalogue
from harness.record.results import UNFINISHED, Result

# Float32 itself can run out in these, so they are counted apart.
HARD = ("far", "ill-conditioned")


@dataclass
class Totals:
    """One set of shaders on one driver, in the families where they claim to hold."""

    shaders: set[str] = field(default_factory=set)
    worst: tuple[float, str] = (0, "")
    cases: dict[bool, int] = field(default_factory=lambda: {False: 0, True: 0})  # by hardness
    inconclusive: dict[bool, int] = field(default_factory=lambda: {False: 0, True: 0})

    def add(self, result: Result, seed: int) -> None:
        self.shaders.add(result.shader)
        place = f"{result.shader}, {result.family}, seed {seed}"
        self.worst = max(self.worst, (result.ratio or 0, place))
        self.cases[result.family in HARD] += result.cases
        self.inconclusive[result.family in HARD] += result.inconclusive

    def __str__(self) -> str:
        usual, hard = (self.inconclusive[h] / max(self.cases[h], 1) for h in (False, True))
        return (
            f"{len(self.shaders)} shaders, {sum(self.cases.values()):,} cases; "
            f"worst ratio {self.worst[0]:.2f} ({self.worst[1]}); "
            f"inconclusive {usual:.3%}, and {hard:.1%} in {' and '.join(HARD)}"
        )


def soak(folders: dict[str, Path], drivers: list[str], seeds: int) -> int:
    totals: dict[tuple[str, str], Totals] = {}
    status = 0
    for seed in range(seeds):
        for label, folder in folders.items():
            results = harness.check(folder, driver=drivers, seed=seed)
            status = max(status, results.exit_status)
            print(f"seed {seed}, {label}: {'ok' if results else 'FAILED'}", flush=True)
            for r in results:
                if r.expected == "pass":
                    totals.setdefault((label, r.driver), Totals()).add(r, seed)
                if r.contradicts_claim or r.status in UNFINISHED:
                    cause = r.reason or f"{r.family}, ratio {r.ratio}"
                    print(f"  {r.shader} on {r.driver}: {r.status}: {cause}", flush=True)
    for (label, driver), total in totals.items():
        print(f"{label} on {driver}: {total}")
    return status


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20, help="how many, from 0 (default: 20)")
    parser.add_argument("--driver", action="append", default=[], help="repeatable, or 'all'")
    parser.add_argument("--only", choices=("catalogue", "rewrites"))
    options = parser.parse_args()
    if options.seeds < 1:
        parser.error("--seeds must be at least 1, or nothing would be checked")
    with tempfile.TemporaryDirectory() as temporary:
        for rewrite in rewrites():
            rewrite.write(Path(temporary))
        folders = {"catalogue": catalogue(), "rewrites": Path(temporary)}
        chosen = {label: path for label, path in folders.items() if options.only in (None, label)}
        try:
            return soak(chosen, options.driver, options.seeds)
        except harness.HarnessError as error:
            print(error, file=sys.stderr)
            return 2


if __name__ == "__main__":
    sys.exit(main())
