"""The patterns by which a configuration names files."""

import os
from collections.abc import Iterable
from pathlib import Path


class Patterns:
    """Patterns in the syntax of .gitignore, for the paths below one folder."""

    def __init__(self, folder: str | Path, lines: Iterable[str]) -> None:
        """Raises ValueError for a pattern that is not valid."""
        from pathspec import GitIgnoreSpec  # slow to import, and most runs need no patterns

        self.lines = tuple(lines)
        self._prefix = os.path.join(folder, "")
        self._spec = GitIgnoreSpec.from_lines(self.lines)

    def decide(self, path: str | Path, is_folder: bool = False) -> bool | None:
        """True if the path matches, False if a `!` pattern takes it back, None if none speaks."""
        if not str(path).startswith(self._prefix):
            return None
        relative = str(path)[len(self._prefix) :]
        return self._spec.check_file(f"{relative}/" if is_folder else relative).include
