"""What the soak counts, and the task that counts it for one shader in a driver's process."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from response import Side, prepare

from harness.base.errors import UnsupportedError
from harness.base.settings import Settings
from harness.drivers.interface import Driver
from harness.project.opening import open_shader
from harness.project.target import Target
from harness.runner.tasks import Progress

# Float32 itself can run out in these, so they are counted apart.
HARD = ("far", "ill-conditioned")


@dataclass
class Totals:
    """Shaders on one driver, in the families where they claim to hold."""

    shaders: int = 0
    skipped: int = 0
    worst: tuple[float, str] = (0, "")  # a ratio, and where it was
    cases: Counter[bool] = field(default_factory=Counter)  # by whether the family is hard
    inconclusive: Counter[bool] = field(default_factory=Counter)
    alarms: list[str] = field(default_factory=list)

    def add(self, other: "Totals") -> None:
        self.shaders += other.shaders
        self.skipped += other.skipped
        self.worst = max(self.worst, other.worst)
        self.cases += other.cases
        self.inconclusive += other.inconclusive
        self.alarms += other.alarms

    def __str__(self) -> str:
        usual, hard = (self.inconclusive[h] / max(self.cases[h], 1) for h in (False, True))
        return (
            f"{self.shaders} shaders, {self.skipped} skipped, {self.cases.total():,} cases; "
            f"{len(self.alarms)} false alarms; worst ratio {self.worst[0]:.2f} ({self.worst[1]}); "
            f"inconclusive {usual:.3%}, and {hard:.1%} in {' and '.join(HARD)}"
        )


def soak_shader(
    driver: Driver, progress: Progress, path: Path, settings: Settings, name: str, seeds: int
) -> Totals:
    """It is compiled and inferred once, and checked with each seed from that of the settings."""
    try:
        with np.errstate(all="ignore"), open_shader(driver, Target(path), settings) as shader:
            sides, warnings = prepare(shader, progress)
            totals = Totals(shaders=1, alarms=[warning.text for warning in warnings])
            for seed in range(settings.seed, settings.seed + seeds):
                _count(totals, sides, replace(settings, seed=seed), f"{name}, seed {seed}")
    except UnsupportedError:
        return Totals(skipped=1)
    return totals


def _count(totals: Totals, sides: list[Side], settings: Settings, label: str) -> None:
    settled: dict[str, bool] = {}  # by output
    for side in sides:
        for row in side.claimed_rows(settings):
            family = row.cell.family
            for key, tally in row.tallies.items():
                place = f"{label}, {key}, {family} {row.cell.subject}"
                totals.worst = max(totals.worst, (tally.ratio, place))
                totals.cases[family in HARD] += tally.cases
                totals.inconclusive[family in HARD] += tally.inconclusive
                settled[key] = settled.get(key, False) or tally.status != "inconclusive"
                if tally.status == "fail":
                    totals.alarms.append(f"{place}: fails, with ratio {tally.ratio:.3g}")
        totals.alarms += [f"{label}: no break on {f}" for f in side.missing_breaks(settings)]
    totals.alarms += [f"{label}, {key}: inconclusive" for key in settled if not settled[key]]
