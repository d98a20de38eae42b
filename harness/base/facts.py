"""Facts about files: a question that can be asked again later, and the answer that it got."""

import hashlib
import os
import stat
from collections.abc import Callable
from contextlib import suppress

# A key of OF_A_PATH or of SEARCHES, and then the arguments.
Question = tuple[str, ...]
Facts = dict[Question, str]

_MAX_DIGESTED_BYTES = 8 * 2**20


def digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:32]


def stamp(path: str) -> object:
    """What changes whenever a file is written or replaced, even with its old text and date."""
    status = os.stat(path)
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _text(path: str) -> object:
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode) or status.st_size > _MAX_DIGESTED_BYTES:
        return stamp(path)
    with open(path, "rb") as file:
        return hashlib.sha256(file.read()).hexdigest()


def _names(folder: str) -> object:
    with os.scandir(folder) as entries:
        return sorted((e.name, e.is_file(), e.is_dir(), e.is_symlink()) for e in entries)


def _kind(path: str) -> object:
    """All that a probe can learn of a path, but for its dates."""
    link = os.readlink(path) if stat.S_ISLNK(os.lstat(path).st_mode) else None
    with suppress(OSError):
        status = os.stat(path)
        of_file = (status.st_size, status.st_nlink) if stat.S_ISREG(status.st_mode) else None
        return link, status.st_mode, os.access(path, os.R_OK), of_file
    return link


OF_A_PATH: dict[str, Callable[[str], object]] = {
    "stamp": stamp,
    "text": _text,
    "names": _names,
    "kind": _kind,
}
# Filled by `watching.project_search`, as the modules of `project` are imported.
SEARCHES: dict[str, Callable[..., object]] = {}


def answer(question: Question, search: int = 0) -> str:
    """The answer as things stand now. `search` is the number of the project's listing."""
    name, *arguments = question
    try:
        if name in OF_A_PATH:
            return digest(OF_A_PATH[name](*arguments))
        return digest(SEARCHES[name](search, *arguments))
    except (OSError, ValueError) as error:
        return type(error).__name__
