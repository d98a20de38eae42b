"""Which files a run checks, and the names that its record gives them."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..base.errors import HarnessError, suggest
from ..base.files import read_text, shown
from ..spec.document import is_sidecar, read_document, spec_comments
from .target import Target

__all__ = ["Target"]

# In a folder, these are checked even with no spec; the others only with a spec comment.
_VERTEX_SUFFIXES = (".vert", ".vs", ".vsh", ".vertex", ".vertexshader", ".glslv", ".vert.glsl")
_OTHER_SUFFIXES = (".glsl", ".essl", ".vp", ".shader")
_SKIPPED_FOLDERS = ("node_modules", "site-packages", "__pycache__")


def catalogue() -> Path:
    package = Path(__file__).parent.parent
    installed = package / "catalogue"
    return installed if installed.is_dir() else package.parent / "shaders"


def has_spec(path: Path) -> bool:
    """Whether the file is a sidecar, or a shader with a spec comment."""
    if is_sidecar(path):
        return True
    return is_shader_name(path) and has_spec_comment(path)


def is_shader_name(path: Path) -> bool:
    return path.name.lower().endswith(_VERTEX_SUFFIXES + _OTHER_SUFFIXES)


def has_spec_comment(path: Path) -> bool:
    try:
        return bool(spec_comments(read_text(path)))
    except HarnessError:
        # An unreadable file that seems to hold a spec must be reported, not passed over.
        with suppress(OSError), path.open("rb") as file:
            return b"/* harness" in file.read(2**20)
        return False


def sidecars_of(shader: Path) -> list[Path]:
    """The sidecars beside a shader that name it, or that are called after it and unreadable."""
    called = (f"{shader.stem}.harness.toml", f"{shader.name}.harness.toml")
    return [
        sidecar
        for sidecar in sorted(shader.parent.glob("*.harness.toml"))
        if (named := _shader_of(sidecar)) == shader.resolve()
        or (not named and sidecar.name in called)
    ]


def discover(paths: Iterable[Path]) -> list[Target]:
    found: dict[Path, Path] = {}
    searched: set[Path] = set()
    for given in paths:
        path = Path(os.path.abspath(given))
        if os.path.isdir(path):
            files = _in_folder(path)
            if not files:
                raise HarnessError(f"{shown(path)}: no vertex shaders here, so nothing to check")
            searched.update(files)
            found |= {file: path for file in files if file not in found}
        elif not os.path.exists(path) or is_sidecar(path):
            found.setdefault(path, path.parent)  # a missing file is that one check's error
        else:
            sidecars = sidecars_of(path)
            own = [path] if not sidecars or has_spec_comment(path) else []
            found |= {file: path.parent for file in own + sidecars if file not in found}
    return [
        replace(target, searched=target.path in searched and not has_spec(target.path))
        for target in name_targets(found)
    ]


def missing_file(path: Path) -> HarnessError:
    names = os.listdir(path.parent) if os.path.isdir(path.parent) else []
    hint = suggest(path.name, names)
    return HarnessError(f"{shown(path)}: no such file or folder{hint if '?' in hint else ''}")


def name_targets(found: dict[Path, Path]) -> list[Target]:
    """Name each file, given the folder it was found through, alike on every machine."""
    roots = {file: _root(file, folder) for file, folder in found.items()}
    while True:
        names = {file: file.relative_to(root).as_posix() for file, root in roots.items()}
        counts = Counter(names.values())
        clashing = [f for f in roots if counts[names[f]] > 1 and roots[f].parent != roots[f]]
        if not clashing:
            return [Target(file, name) for file, name in names.items()]
        roots |= {file: roots[file].parent for file in clashing}


def _root(file: Path, folder: Path) -> Path:
    if catalogue() in file.parents:
        return catalogue()
    for parent in file.parents:
        if os.path.exists(parent / ".git") or os.path.exists(parent / "pyproject.toml"):
            return parent / "shaders" if parent / "shaders" in file.parents else parent
    return next((parent for parent in file.parents if parent.name == "shaders"), folder)


def _in_folder(folder: Path) -> list[Path]:
    files = list(_walk(folder))
    named = {_shader_of(file) for file in files if is_sidecar(file)}
    return [
        file
        for file in files
        if has_spec(file)
        or (file.name.lower().endswith(_VERTEX_SUFFIXES) and file.resolve() not in named)
    ]


def _walk(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise HarnessError(f"{shown(Path(error.filename))}: cannot read it: {error.strerror}")

    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = sorted(f for f in folders if f[0] != "." and f not in _SKIPPED_FOLDERS)
        yield from (Path(parent, file) for file in sorted(files) if file[0] != ".")


def _shader_of(sidecar: Path) -> Path | None:
    with suppress(HarnessError, OSError, ValueError):
        document = read_document(sidecar)
        if document and isinstance(name := document.table.get("shader"), str):
            return (sidecar.parent / name.replace("\\", "/")).resolve(strict=True)
    return None
