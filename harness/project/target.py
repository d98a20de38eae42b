"""One thing that a run checks."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..base.settings import Settings
from ..glsl.pipeline import VERTEX
from ..record.results import Check
from .roots import project_root


@dataclass(frozen=True)
class Target:
    """A shader under one set of defines, with how it was found and the name of its results."""

    path: Path  # a sidecar, a shader, or a host file
    name: str = ""
    searched: bool = False  # found with no spec, so that having no 3D transform is a skip
    optional: bool = False  # found by its content alone
    label: str = ""  # which of a host file's shaders it is
    defines: tuple[tuple[str, str], ...] = ()  # a set of the configuration's, and `combination`
    folder: Path | None = None  # that it was found through
    # Targets that were found together share a number, and so a listing of the project's files.
    search: int = field(default=0, compare=False)
    stage: str = VERTEX
    combination: tuple[tuple[str, str], ...] = ()  # those of `defines` that --all-defines chose
    remarks: Check | None = field(default=None, compare=False)  # on how it chose them

    @property
    def part(self) -> str:
        """What follows the file's name, to tell this target from the file's others."""
        label = f":{self.label}" if self.label else ""
        macros = ",".join(
            name if value == "1" else f"{name}={value}" for name, value in self.defines
        )
        return f"{label}[{macros}]" if macros else label

    def under(self, combination: Mapping[str, str]) -> "Target":
        """The same shader with these defines too."""
        added = tuple(combination.items())
        other = replace(self, defines=self.defines + added, combination=added)
        return replace(other, name=self.name.removesuffix(self.part) + other.part)

    def command(self, settings: Settings, driver: str, has_includes: bool = False) -> str:
        """The command line that repeats this check."""
        is_deep = self.folder and self.folder != self.path.parent
        if has_includes and self.folder and is_deep and not project_root(self.path.parent):
            # Named alone, the file would not show how far its includes were searched for.
            settings = replace(settings, include_dirs=(*settings.include_dirs, self.folder))
        settings = replace(settings, defines=settings.defines + self.combination)
        configured = replace(
            self, defines=tuple(d for d in self.defines if d not in self.combination)
        )
        return settings.command(self.path.with_name(self.path.name + configured.part), driver)
