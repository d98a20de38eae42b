"""Finding an include that lies in none of the folders that a shader was given."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path

from ..base.errors import HarnessError
from ..base.files import read_text, shown
from ..glsl.hosts import LANGUAGES, named_string
from ..glsl.source import Text, missing_include
from .ignores import GitIgnore
from .walk import walk

MAX_LISTED_FOLDERS = 50_000

# What engines and bundlers put for their root: `res://`, `:`, `mod:`, `@/`, `~/`, `$lib/`, `/`.
_ROOT_PREFIX = re.compile(r"^(?:\w*:/*|[@~$#][\w{}]*/|[~@]|/+)")
_LEFT_OUT_SUFFIXES = ("", ".glsl", ".inc", ".glslinc", ".glsli", ".glh", ".h", ".fx", ".js", ".ts")
_THREE_CHUNKS = "node_modules/three/src/renderers/shaders/ShaderChunk"
_THREE_BUILDS = ("three.module.js", "three.js", "three.cjs")


class IncludeSearch:
    """Looks further afield for one shader's includes, and notes what it took from where."""

    def __init__(self, shader: Path, roots: Sequence[Path], search: int) -> None:
        self.shader, self.roots = shader, roots
        self.search = search or int.from_bytes(os.urandom(8), "big")
        self.notes: list[str] = []

    def __call__(self, name: str, folders: Sequence[Path]) -> Text:
        """The text of an include that `folders` lack under that name. Raises HarnessError."""
        plain = _ROOT_PREFIX.sub("", name.strip("'"))
        for path in _files(folders, plain):
            return self._text(path, name)
        # moderngl's includes are strings that the program registers under a name.
        if self.shader.suffix.lower() in LANGUAGES and (
            string := named_string(read_text(self.shader), self.shader.suffix, plain)
        ):
            return Text(self.shader, string.text, string.numbers)
        upwards = [folders[0].absolute(), *folders[0].absolute().parents]
        if chunk := self._three_chunk(plain, upwards):
            return chunk
        packages = [folder / "node_modules" for folder in upwards]
        path = next(_files(packages, plain), None) or self._only_match(plain, name)
        if not path:
            needed = (f for f in upwards if os.path.exists(f / "package.json"))
            is_bare = any(needed) and not any(map(os.path.isdir, packages))
            hint = ", or install the project's npm packages" if is_bare else ""
            raise HarnessError(missing_include(name) + hint)
        self._note(f"found the include '{plain}' at {shown(path)}")
        return self._text(path, name)

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _text(self, path: Path, name: str) -> Text:
        if LANGUAGES.get(path.suffix) != "javascript":
            return Text.of_file(path)
        if string := named_string(read_text(path), path.suffix):
            return Text(path, string.text, string.numbers)
        raise HarnessError(f"the include '{name}' is a script that exports no plain string")

    def _three_chunk(self, name: str, upwards: list[Path]) -> Text | None:
        if not re.fullmatch(r"\w+", name):
            return None
        for path in _files([folder / _THREE_CHUNKS for folder in upwards], f"{name}.glsl"):
            self._note(f"took three.js's chunks from {shown(path.parent)}")
            return self._text(path, name)
        installed = [f / "node_modules/three/build" / b for f in upwards for b in _THREE_BUILDS]
        copies = [path for build in _THREE_BUILDS for path in self._called(build)]
        nearest = sorted(copies, key=lambda path: -_shared_depth(path, upwards[0]))
        for path in islice(filter(os.path.isfile, installed + nearest), 1):
            if string := named_string(read_text(path), path.suffix, name):
                self._note(f"took three.js's chunks from {shown(path)}")
                return Text(path, string.text, string.numbers)
        return None

    def _called(self, name: str) -> list[Path]:
        """The project's files of that name. Those that git ignores count if there is no other."""
        found = [each for root in self.roots for each in _listing(root, self.search)[name.lower()]]
        kept = [path for path, git in found if not git.ignores(path)]
        return [Path(path) for path in dict.fromkeys(kept or [path for path, _ in found])]

    def _only_match(self, plain: str, name: str) -> Path | None:
        """The file whose path ends in the most of the include's."""
        *parents, last = [part for part in plain.lower().split("/") if part.strip(".")] or [""]
        called = next(filter(None, (self._called(last + s) for s in _LEFT_OUT_SUFFIXES[:-2])), [])
        for start in range(len(parents) + 1):
            tail = "/".join(["", *parents[start:], ""])
            fitting = [p for p in called if f"{p.parent.as_posix().lower()}/".endswith(tail)]
            if len({read_text(path) for path in fitting[:100]}) > 1:
                listed = ", ".join(map(shown, fitting[:5])) + (", ..." if fitting[5:] else "")
                raise HarnessError(
                    f"the include '{name}' could be any of {listed}; "
                    "name its folder with -I or include-dirs"
                )
            if fitting:
                return fitting[0]
        return None


def _files(folders: Sequence[Path], name: str) -> Iterator[Path]:
    paths = (folder / (name + suffix) for suffix in _LEFT_OUT_SUFFIXES for folder in folders)
    packages = (folder / name / "index.glsl" for folder in folders)
    return filter(os.path.isfile, chain(paths, packages))


def _shared_depth(path: Path, folder: Path) -> int:
    return len(set(path.parents) & {folder, *folder.parents})


@lru_cache(maxsize=8)
def _listing(root: Path, search: int) -> dict[str, list[tuple[str, GitIgnore]]]:
    """A project's files by lower-case name. `search` keeps a later run from an earlier's list."""
    files: dict[str, list[tuple[str, GitIgnore]]] = defaultdict(list)
    for folder in islice(walk(root, root, Counter()), MAX_LISTED_FOLDERS):
        for name in folder.files:
            files[name.lower()].append((folder.prefix + name, folder.git))
    return files
