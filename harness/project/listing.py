"""The files of the project round a shader, for what the shader needs and does not say where."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TypeVar

from ..base.errors import HarnessError
from ..base.files import read_text
from ..base.watching import project_search, remembered
from ..glsl.hosts import LANGUAGES
from .git import GitIgnore
from .specs import SHADER_SUFFIXES
from .walk import walk

MAX_LISTED_FOLDERS = 50_000
MAX_READ_FILES = 20_000
MAX_READ_BYTES = 2**20
INCLUDE_SUFFIXES = (".glsl", ".inc", ".glslinc", ".glsli", ".glh", ".h", ".fx")

_CODE_SUFFIXES = (*SHADER_SUFFIXES, *INCLUDE_SUFFIXES, *LANGUAGES, ".frag", ".fs")
_HOST_SUFFIXES = tuple(LANGUAGES.keys() - {".txt"})
_MAX_MENTIONS = 100

Answer = TypeVar("Answer")


class Listing:
    """The files below some roots. They are listed only when asked for, and once in a search."""

    def __init__(self, roots: Sequence[Path], search: int) -> None:
        self._roots = roots
        self._search = search or int.from_bytes(os.urandom(8), "big")

    def called(self, name: str) -> list[Path]:
        """The files of that name. Those that git ignores count if there is no other."""
        return self.ask(_called, name)

    def ask(self, search: Callable[..., Answer], word: str) -> Answer:
        """Run a `project_search` that takes the listing's number, a word and the roots."""
        return search(self._search, word, *map(str, self._roots))

    def mentioning(self, word: str, near: Path) -> Iterable[tuple[Path, str]]:
        """The path and the text of the code files that hold a word, nearest first."""
        paths = [path for root in self._roots for path in _mentions(self._search, str(root), word)]
        for path in sorted(paths, key=lambda path: -closeness(path, near))[:_MAX_MENTIONS]:
            with suppress(HarnessError):
                yield path, read_text(path, MAX_READ_BYTES)


def host_files(root: Path, search: int) -> Iterable[tuple[Path, str]]:
    """The path and the text of a project's programs. Only a `project_search` may ask."""
    named = _files(root, search).items()
    code = (each for name, found in named if name.endswith(_HOST_SUFFIXES) for each in found)
    for path, git in islice(code, MAX_READ_FILES):
        with suppress(HarnessError):
            if not git.ignores(path):
                yield Path(path), read_text(Path(path), MAX_READ_BYTES)


def closeness(path: Path, other: Path) -> int:
    """How many steps two absolute paths have in common."""
    return len({path, *path.parents} & {other, *other.parents})


@project_search
def _called(search: int, name: str, *roots: str) -> list[Path]:
    found = [file for root in roots for file in _files(Path(root), search).get(name.lower(), ())]
    kept = [path for path, git in found if not git.ignores(path)]
    return [Path(path) for path in dict.fromkeys(kept or [path for path, _ in found])]


@remembered(maxsize=8)
def _files(root: Path, search: int) -> dict[str, list[tuple[str, GitIgnore]]]:
    """A project's files by lower-case name. `search` keeps a later run from an earlier's list."""
    files: dict[str, list[tuple[str, GitIgnore]]] = defaultdict(list)
    for folder in islice(walk(root, root, Counter()), MAX_LISTED_FOLDERS):
        for name in folder.files:
            files[name.lower()].append((folder.prefix + name, folder.git))
    return files


@project_search
@remembered(maxsize=256)
def _mentions(search: int, root: str, word: str) -> list[Path]:
    named = _files(Path(root), search).items()
    code = (each for name, found in named if name.endswith(_CODE_SUFFIXES) for each in found)
    paths = []
    for path, git in islice(code, MAX_READ_FILES):
        with suppress(OSError), open(path, "rb") as file:
            if word.encode() in file.read(MAX_READ_BYTES) and not git.ignores(path):
                paths.append(Path(path))
    return paths
