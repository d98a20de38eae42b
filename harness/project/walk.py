"""Listing the files below a folder. It works with text, since a Path costs more than a read."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from .git import GitIgnore

_DEPENDENCIES = {"node_modules", "bower_components", "site-packages", "__pycache__"}
_ENVIRONMENT_MARKS = {"pyvenv.cfg", "conda-meta"}


class Folder(NamedTuple):
    """One folder's regular files, by name and in order."""

    prefix: str  # its path, with a separator at the end
    files: list[str]
    git: GitIgnore


def walk(
    top: Path,
    root: Path,
    passed_over: Counter[str],
    is_excluded: Callable[[str], bool] = lambda folder: False,
) -> Iterator[Folder]:
    """Every folder from `top` down, but for hidden ones, dependencies and virtual environments.

    Outside a repository, `root` is where the .gitignore files begin. Links to folders are not
    followed.
    """
    stack = [(str(top), GitIgnore.above(top, root))]
    while stack:
        path, git = stack.pop()
        try:
            with os.scandir(path) as listing:
                entries = {entry.name: entry for entry in listing}
        except OSError:
            passed_over["unreadable folder"] += 1
            continue
        if path != str(top) and not _ENVIRONMENT_MARKS.isdisjoint(entries):
            continue
        git = git.within(path, ".git" in entries, ".gitignore" in entries)
        files, folders = [], []
        for name in sorted(entries):
            entry = entries[name]
            if name[0] == "." or name in _DEPENDENCIES:
                continue
            if entry.is_file(follow_symlinks=False):
                files.append(name)
            elif entry.is_dir(follow_symlinks=False):
                folders.append(entry.path)
            elif os.path.isfile(entry.path):
                files.append(name)
            else:
                passed_over["link" if entry.is_symlink() else "special file"] += 1
        yield Folder(os.path.join(path, ""), files, git)
        stack += [(f, git.entering(f)) for f in reversed(folders) if not is_excluded(f)]
