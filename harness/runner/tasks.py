"""The tasks that a worker carries out. Each takes the worker's driver and a progress callback.

The parent imports this module to name a task, so each task imports its heavy modules itself.
"""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..base.facts import Facts
    from ..base.settings import Settings
    from ..drivers.interface import Driver
    from ..project.target import Target
    from ..record.differences import Difference
    from ..record.results import Check

Progress = Callable[[float], None]


def check_shader(
    driver: "Driver", progress: Progress, name: str, target: "Target", settings: "Settings"
) -> "Check":
    from . import outcome

    return outcome.check_shader(driver, progress, name, target, settings)


def check_watched(
    driver: "Driver", progress: Progress, name: str, target: "Target", settings: "Settings"
) -> "tuple[Check, Facts | None]":
    """The check, and what it learnt from files, if all of that is known."""
    from ..base.watching import watching

    with watching() as watch:
        check = check_shader(driver, progress, name, target, settings)
    return check, watch.facts if watch.is_complete else None


def plan_combinations(
    driver: "Driver", progress: Progress, target: "Target", settings: "Settings"
) -> "list[Target]":
    from . import touring

    return touring.plan_combinations(driver, progress, target, settings)


def write_spec(driver: "Driver", progress: Progress, path: Path, settings: "Settings") -> str:
    from . import outcome

    return outcome.write_spec(driver, progress, path, settings)


def diff_shaders(
    driver: "Driver",
    progress: Progress,
    sides: "Sequence[tuple[Target, Settings]]",
    outputs: Sequence[str],
    exact: bool,
) -> "list[Difference]":
    from . import pairs

    return pairs.diff_shaders(driver, progress, sides, outputs, exact)


def list_libraries(driver: "Driver", progress: Progress) -> list[str]:
    """The files of machine code that this process has loaded. Only Linux tells."""
    try:
        with open("/proc/self/maps", "rb") as maps:
            rows = [os.fsdecode(line).rstrip("\n").split(maxsplit=5) for line in maps]
    except OSError:
        return []
    return sorted({row[5] for row in rows if row[1] == "r-xp" and ".so" in row[-1]})


def list_devices(driver: "Driver", progress: Progress) -> list[bool]:
    """For each EGL device, whether it is software. As a task, it keeps GL out of the parent."""
    from ..drivers import egl

    return egl.software_flags()
