"""The tasks that a worker carries out. Each takes the worker's driver and a progress callback.

The parent imports this module to name a task, so each task imports its heavy modules itself.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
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


def write_spec(driver: "Driver", progress: Progress, path: Path, settings: "Settings") -> str:
    from . import outcome

    return outcome.write_spec(driver, progress, path, settings)


def diff_shaders(
    driver: "Driver",
    progress: Progress,
    sides: "Sequence[tuple[Target, Settings]]",
    outputs: Sequence[str],
    exact: bool,
) -> "Difference":
    from . import pairs

    return pairs.diff_shaders(driver, progress, sides, outputs, exact)


def list_devices(driver: "Driver", progress: Progress) -> list[bool]:
    """For each EGL device, whether it is software. As a task, it keeps GL out of the parent."""
    from ..drivers import egl

    return egl.software_flags()
