"""The files that hold a vertex shader's later stages: by their names, and by the host's calls."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from ..base.watching import project_search, remembered
from ..glsl.hosts import LANGUAGES
from ..glsl.pipeline import PIPELINE, VERTEX, split_name, stage_named
from .host_calls import Call, Mention, calls_in
from .listing import Listing, closeness, host_files

_QUOTED_FILE = re.compile(r"""["'`]([\w ./\\:${}-]{1,200}\.\w{1,14})(?:\?\w+)?["'`]""")


def same_stem(path: Path) -> dict[str, list[Path]]:
    """By stage, the files whose names differ from this one's only in the word for the stage."""
    own, found = split_name(path.name), dict[str, list[Path]]()
    for other in later_stages_beside(path):
        if other != path and own.shares_stem(name := split_name(other.name)):
            found.setdefault(name.stage, []).append(other)
    folder = Path(os.path.abspath(path.parent))
    if found or split_name(folder.name).stage != VERTEX:
        return found
    # Each stage has a folder of its own.
    for sibling in later_stages_beside(folder):
        if split_name(folder.name).shares_stem(name := split_name(sibling.name)):
            for file in _names_in(sibling):
                if own.shares_stem(split_name(file)):
                    found.setdefault(name.stage, []).append(sibling / file)
    return found


def later_stages_beside(path: Path) -> list[Path]:
    names = _names_in(path.parent)
    return [path.with_name(name) for name in names if split_name(name).stage in PIPELINE[1:]]


def _names_in(folder: Path) -> list[str]:
    with suppress(OSError):
        return sorted(os.listdir(folder))
    return []


def calls_of(path: Path, listing: Listing) -> list[Call]:
    """The programs that the project's host code makes of a vertex shader. Each stage is a Path."""
    wanted = Path(os.path.abspath(path))
    if not later_stages_beside(path) and split_name(wanted.parent.name).stage != VERTEX:
        return []  # which spares a folder of vertex shaders the reading of its whole project
    calls: dict[object, Call] = {}
    for host, call in listing.ask(_calls_named, path.name.lower()):
        files = [_file(str(name), host, listing) for name in (call.vertex, *call.others)]
        if files[0] == wanted and all(files):
            known = calls.get(key := frozenset(files))
            is_one_call = call.is_one_call or bool(known and known.is_one_call)
            calls[key] = Call(wanted, tuple(files[1:]), is_one_call)
    return list(calls.values())


@project_search
def _calls_named(search: int, name: str, *roots: str) -> list[tuple[Path, Call]]:
    return _calls(search, Path(roots[0])).get(name, [])


@remembered(maxsize=8)
def _calls(search: int, root: Path) -> dict[str, list[tuple[Path, Call]]]:
    """By the name of the vertex shader's file. Each stage is the path as the host spells it."""
    found: dict[str, list[tuple[Path, Call]]] = {}
    for host, text in host_files(root, search):
        for call in calls_in(text, list(_mentions(text))):
            name = PurePosixPath(str(call.vertex)).name
            found.setdefault(name.lower(), []).append((host, call))
    return found


def _mentions(text: str) -> Iterator[Mention]:
    for quoted in _QUOTED_FILE.finditer(text):
        path = quoted[1].replace("\\", "/").removesuffix(".spv")
        folder, _, name = path.rpartition("/")
        stage = split_name(name).stage or stage_named(folder.rpartition("/")[2])
        line = text[text.rfind("\n", 0, quoted.start()) + 1 : quoted.start()]
        is_code = "." + name.rpartition(".")[2] in LANGUAGES.keys() - {".txt", ".shader"}
        if stage in PIPELINE and not is_code and not line.lstrip().startswith(("//", "#", "*")):
            yield Mention(*quoted.span(), stage, path)


def _file(spelled: str, host: Path, listing: Listing) -> Path | None:
    """The one whose path ends most like what the host spells, and that then lies nearest to it."""
    parts = PurePosixPath(spelled.lower()).parts[::-1]

    def fit(path: Path) -> tuple[int, int]:
        pairs = zip(parts, (part.lower() for part in path.parts[::-1]), strict=False)
        shared = next((index for index, (a, b) in enumerate(pairs) if a != b), len(parts))
        return shared, closeness(path, host)

    files = sorted(listing.called(parts[0]), key=fit, reverse=True)
    return files[0] if files and not (files[1:] and fit(files[1]) == fit(files[0])) else None
