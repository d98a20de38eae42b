"""Finding an include that lies in none of the folders that a shader was given."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from ..base.errors import HarnessError
from ..base.files import read_text, shown
from ..glsl import three
from ..glsl.hosts import LANGUAGES, named_string
from ..glsl.source import Text, missing_include
from .listing import INCLUDE_SUFFIXES, Listing, closeness
from .modules import MODULE_SUFFIXES, exported_text, exports, is_code

# What engines and bundlers put for their root: `res://`, `:`, `mod:`, `@/`, `~/`, `$lib/`, `/`.
_ROOT_PREFIX = re.compile(r"^(?:\w*:/*|[@~$#][\w{}]*/|[~@]|/+)")
_LEFT_OUT_SUFFIXES = ("", *INCLUDE_SUFFIXES, *MODULE_SUFFIXES)
# A module is called common.glsl.ts, or only common.ts.
_CHUNK_SUFFIXES = tuple(f".glsl{suffix}" for suffix in MODULE_SUFFIXES)
_THREE_CHUNKS = "node_modules/three/src/renderers/shaders/ShaderChunk"
_THREE_BUILDS = ("three.module.js", "three.js", "three.cjs")


class IncludeSearch:
    """Looks further afield for one shader's includes, and notes what it took from where."""

    def __init__(self, shader: Path, listing: Listing, stand_ins: bool, is_three: bool) -> None:
        """With `stand_ins`, a chunk of three.js that is not installed is no error."""
        self.shader, self.listing, self.stand_ins = shader, listing, stand_ins
        self.is_three = is_three
        self.notes: list[str] = []

    def __call__(self, name: str, folders: Sequence[Path]) -> Text:
        """The text of an include that `folders` lack under that name. Raises HarnessError."""
        plain = _ROOT_PREFIX.sub("", name.strip("'"))
        nearby = list(_files(folders, plain))
        if text := next(filter(None, map(_text_in, nearby)), None):
            return text
        # moderngl's includes are strings that the program registers under a name.
        if self.shader.suffix.lower() in LANGUAGES and (
            string := named_string(read_text(self.shader), self.shader.suffix, plain)
        ):
            return Text(self.shader, string.text, string.numbers)
        upwards = [folders[0].absolute(), *folders[0].absolute().parents]
        if chunk := self._three_chunk(plain, upwards):
            return chunk
        packages = [folder / "node_modules" for folder in upwards]
        path = next(_files(packages, plain), None) or self._only_file(plain, name)
        if not path and (registered := self._registered(plain)):
            self._note(f"found the include '{plain}' in {shown(registered.file)}")
            return registered
        path = path or self._only_module(plain, name)
        if not path and (exported := self._exported(plain)):
            self._note(f"found the include '{plain}' in {shown(exported.file)}")
            return exported
        path = path or next(iter(nearby), None)  # a script that exports no GLSL, for its error
        if not path:
            needed = (f for f in upwards if os.path.exists(f / "package.json"))
            is_bare = any(needed) and not any(map(os.path.isdir, packages))
            hint = ", or install the project's npm packages" if is_bare else ""
            is_installed = any(os.path.isdir(folder / "three") for folder in packages)
            if self.is_three and plain.isidentifier() and not is_installed:
                hint += three.INSTALL_HINT
            raise HarnessError(missing_include(name) + hint)
        self._note(f"found the include '{plain}' at {shown(path)}")
        return self._text(path, name)

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _text(self, path: Path, name: str) -> Text:
        if text := _text_in(path):
            return text
        raise HarnessError(f"the include '{name}' is a script that exports no plain string")

    def _three_chunk(self, name: str, upwards: list[Path]) -> Text | None:
        if not re.fullmatch(r"\w+", name):
            return None
        for path in _files([folder / _THREE_CHUNKS for folder in upwards], f"{name}.glsl"):
            self._note(f"took three.js's chunks from {shown(path.parent)}")
            return self._text(path, name)
        installed = [f / "node_modules/three/build" / b for f in upwards for b in _THREE_BUILDS]
        copies = [path for build in _THREE_BUILDS for path in self.listing.called(build)]
        nearest = sorted(copies, key=lambda path: -closeness(path, upwards[0]))
        for path in islice(filter(os.path.isfile, installed + nearest), 1):
            if string := named_string(read_text(path), path.suffix, name):
                self._note(f"took three.js's chunks from {shown(path)}")
                return Text(path, string.text, string.numbers)
        code = three.stand_in(name) if self.stand_ins else None
        if code is None or any(self.listing.called(name + s) for s in (".glsl", *_CHUNK_SUFFIXES)):
            return None
        self._note(three.STAND_IN_NOTE)
        return Text(self.shader, code, [0] * (code.count("\n") + 1))

    def _registered(self, name: str) -> Text | None:
        """The one string that another of the program's files keeps under that name."""
        assignment = re.compile(rf"""[."']{re.escape(name)}(?:["']\s*\])?\s*=(?!=)""")
        return self._only_string(name, lambda text: bool(assignment.search(text)))

    def _exported(self, name: str) -> Text | None:
        """The one string that a module of any name exports under that name."""
        return self._only_string(name, lambda text: exports(text, name))

    def _only_string(self, name: str, offers: Callable[[str], bool]) -> Text | None:
        found = [
            Text(path, string.text, string.numbers)
            for path, text in self.listing.mentioning(name, self.shader.absolute())
            if path.suffix.lower() in LANGUAGES and offers(text)
            if (string := named_string(text, path.suffix, name)) and is_code(string.text)
        ]
        return found[0] if len({text.code for text in found}) == 1 else None

    def _only_file(self, plain: str, name: str) -> Path | None:
        names = (_steps(plain)[-1] + suffix for suffix in ("", *INCLUDE_SUFFIXES))
        return self._only_match(
            next(filter(None, map(self.listing.called, names)), []), plain, name
        )

    def _only_module(self, plain: str, name: str) -> Path | None:
        # TypeScript imports common.ts by the name common.js.
        stem, suffix = os.path.splitext(_steps(plain)[-1])
        stem += "" if suffix in MODULE_SUFFIXES else suffix
        for suffixes in (_CHUNK_SUFFIXES, MODULE_SUFFIXES):
            called = (path for each in suffixes for path in self.listing.called(stem + each))
            if modules := [path for path in islice(called, 100) if _text_in(path)]:
                return self._only_match(modules, plain, name)
        return None

    def _only_match(self, called: list[Path], plain: str, name: str) -> Path | None:
        """The file whose path ends in the most of the include's."""
        parents = _steps(plain)[:-1]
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


def _steps(plain: str) -> list[str]:
    return [part for part in plain.lower().split("/") if part.strip(".")] or [""]


def _text_in(path: Path) -> Text | None:
    """None for a script that exports no GLSL."""
    is_script = LANGUAGES.get(path.suffix) == "javascript"
    return exported_text(path) if is_script else Text.of_file(path)


def _files(folders: Sequence[Path], name: str) -> Iterator[Path]:
    paths = (folder / (name + suffix) for suffix in _LEFT_OUT_SUFFIXES for folder in folders)
    packages = (folder / name / "index.glsl" for folder in folders)
    chunks = (folder / (name + suffix) for suffix in _CHUNK_SUFFIXES for folder in folders)
    return filter(os.path.isfile, chain(paths, packages, chunks))
