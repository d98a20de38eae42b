"""A project's defaults: glsl-harness.toml, or [tool.glsl-harness] in pyproject.toml."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.errors import HarnessError
from ..base.files import read_text
from .roots import CONFIGURATION_NAME, catalogue

if TYPE_CHECKING:
    from .layers import Configuration

_OWN_TABLE = re.compile(r"""(?m)^[^\S\n]*\[*\s*tool\s*\.\s*["']?glsl[-_]harness""", re.IGNORECASE)


class Configurations:
    """The configuration of each folder: the nearest one at or above it. Each is read once."""

    def __init__(self) -> None:
        self._by_folder: dict[str, Configuration | None] = {str(catalogue()): None}

    def of_folder(self, folder: str | Path) -> "Configuration | None":
        folder, below = str(folder), []
        while folder not in self._by_folder:
            parent, own = os.path.dirname(folder), _read_in(folder)
            if own or parent == folder:
                self._by_folder[folder] = own
            else:
                below.append(folder)
                folder = parent
        self._by_folder |= dict.fromkeys(below, self._by_folder[folder])
        return self._by_folder[folder]

    def of_file(self, path: str | Path) -> "Configuration | None":
        return self.of_folder(os.path.dirname(os.path.abspath(path)))

    def seen(self) -> "list[Configuration]":
        """Those that have been read so far."""
        return list({each.path: each for each in self._by_folder.values() if each}.values())

    def excludes(self, path: str, top: Path | None = None, is_folder: bool = False) -> bool:
        """Whether a search leaves a path out. `top` was named, so it is searched in any case."""
        configuration = self.of_file(path)
        patterns = configuration and configuration.exclude
        if not patterns or (top and patterns.decide(top, is_folder=True)):
            return False
        return bool(patterns.decide(path, is_folder))


def _read_in(folder: str) -> "Configuration | None":
    own, shared = os.path.join(folder, CONFIGURATION_NAME), os.path.join(folder, "pyproject.toml")
    if os.path.lexists(own):
        path = Path(own)
    elif os.path.isfile(shared) and _has_own_table(Path(shared)):
        path = Path(shared)
    else:
        return None
    # Only now, since reading a spec's keys imports numpy.
    from .layers import read_configuration

    return read_configuration(path, read_text(path))


def _has_own_table(pyproject: Path) -> bool:
    with suppress(HarnessError):
        return bool(_OWN_TABLE.search(read_text(pyproject)))
    return False
