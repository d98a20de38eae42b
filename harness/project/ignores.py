"""Patterns as .gitignore writes them, and the files that git leaves out."""

import os
import struct
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..base.errors import HarnessError
from ..base.files import read_text


class Patterns:
    """Patterns in the syntax of .gitignore, for the paths below one folder."""

    def __init__(self, folder: str | Path, lines: Iterable[str]) -> None:
        """Raises ValueError for a pattern that is not valid."""
        from pathspec import GitIgnoreSpec  # slow to import, and most runs need no patterns

        self._prefix = os.path.join(folder, "")
        self._spec = GitIgnoreSpec.from_lines(lines)

    def decide(self, path: str | Path, is_folder: bool = False) -> bool | None:
        """True if the path matches, False if a `!` pattern takes it back, None if none speaks."""
        if not str(path).startswith(self._prefix):
            return None
        relative = str(path)[len(self._prefix) :]
        return self._spec.check_file(f"{relative}/" if is_folder else relative).include


class GitIgnore(NamedTuple):
    """The .gitignore files that are in force in one folder, outermost first."""

    files: tuple[Patterns, ...] = ()
    covers_all: bool = False  # the folder itself is ignored

    @classmethod
    def above(cls, folder: Path, root: Path) -> "GitIgnore":
        """From the root down to a folder. One that the user names is searched though ignored."""
        rules = cls()
        for parent in reversed(folder.parents):
            if root in (parent, *parent.parents):
                rules = rules.with_file_in(str(parent))
        return cls() if rules.ignores(str(folder), is_folder=True) else rules

    def with_file_in(self, folder: str) -> "GitIgnore":
        try:
            lines = read_text(Path(folder, ".gitignore")).split("\n")
        except HarnessError:
            return self
        try:
            patterns = Patterns(folder, lines)
        except ValueError:  # git passes over a pattern that it cannot read
            patterns = Patterns(folder, filter(_is_valid, lines))
        return self._replace(files=(*self.files, patterns))

    def entering(self, folder: str) -> "GitIgnore":
        return GitIgnore(covers_all=True) if self.ignores(folder, is_folder=True) else self

    def ignores(self, path: str, is_folder: bool = False) -> bool:
        for patterns in reversed(self.files):
            if (decision := patterns.decide(path, is_folder)) is not None:
                return decision
        return self.covers_all


@lru_cache(maxsize=1000)
def _is_valid(pattern: str) -> bool:
    with suppress(ValueError):
        return bool(Patterns("", [pattern]))
    return False


def tracked_files(root: Path) -> set[str]:
    """What git tracks, and so never ignores. Git is not run, since a repository can configure it.

    Only versions 2 and 3 of the index are read; git writes no other unless it is told to.
    """
    names = set()
    with suppress(OSError, ValueError, struct.error):
        index = (root / ".git" / "index").read_bytes()
        signature, version, count = struct.unpack_from(">4sII", index)
        start = 12
        for _ in range(count if signature == b"DIRC" and version in (2, 3) else 0):
            [flags] = struct.unpack_from(">H", index, start + 60)
            name = start + (64 if flags & 0x4000 else 62)
            end = index.index(b"\0", name)
            names.add(os.path.join(root, *os.fsdecode(index[name:end]).split("/")))
            start += (end - start + 8) // 8 * 8
    return names
