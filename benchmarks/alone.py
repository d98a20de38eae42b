"""The command, with each vertex shader checked apart from its later stages, as 0.2.1 did.

The imports are late, so that the parent and the worker each load only what they always do.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from harness.base.settings import Settings
    from harness.drivers.interface import Driver
    from harness.project.target import Target
    from harness.record.results import Check
    from harness.runner.tasks import Progress


def main() -> int:
    from harness.cli import main as command
    from harness.runner import tasks

    tasks.check_shader = check_alone  # the worker imports a task by its name
    return command.main()


def check_alone(
    driver: "Driver", progress: "Progress", name: str, target: "Target", settings: "Settings"
) -> "Check":
    from harness.project.opening import open_shader
    from harness.runner.outcome import check_shader

    # A shader that is opened in any other way is checked alone.
    return check_shader(driver, progress, name, target, settings, lambda *each: open_shader(*each))
