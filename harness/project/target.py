"""One thing that a run checks."""

from dataclasses import dataclass
from pathlib import Path

from ..base.settings import Settings


@dataclass(frozen=True)
class Target:
    """A shader to check, with how it was found and the name that its results go under."""

    path: Path  # a sidecar, or a shader
    name: str = ""
    searched: bool = False  # found in a folder with no spec, so having no 3D transform is a skip
    optional: bool = False  # found by its content alone

    def command(self, settings: Settings, driver: str) -> str:
        """The command line that repeats this check."""
        return settings.command(self.path, driver)
