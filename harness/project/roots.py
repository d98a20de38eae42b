"""Where a project begins, and the names that its shaders have in a record."""

import os
from collections import Counter
from pathlib import Path

CONFIGURATION_NAME = "glsl-harness.toml"

_MARKS = (".git", "pyproject.toml", CONFIGURATION_NAME)
# These lie beside .git, and stay when a CI job or an archive leaves .git out.
_CHECKOUT_MARKS = (".github", ".gitlab-ci.yml", ".gitmodules")


def catalogue() -> Path:
    package = Path(__file__).parent.parent
    installed = package / "catalogue"
    return installed if installed.is_dir() else package.parent / "shaders"


def project_root(folder: Path) -> Path | None:
    """The top of the project that an absolute folder lies in, if anything shows it."""
    upwards = [folder, *folder.parents]
    for marks in (_MARKS, _CHECKOUT_MARKS):
        for parent in upwards:
            if any(os.path.exists(os.path.join(parent, mark)) for mark in marks):
                return parent
    working = Path.cwd()
    is_too_wide = working == working.parent or str(working) == os.path.expanduser("~")
    return working if working in upwards and not is_too_wide else None


def shader_names(found: dict[Path, Path]) -> dict[Path, str]:
    """Name each file, given the folder it was found through, alike on every machine."""
    places = {(file.parent, folder) for file, folder in found.items()}
    bases = {place: _base(*place) for place in places}
    roots = {file: bases[file.parent, folder] for file, folder in found.items()}
    while True:
        names = {file: file.relative_to(root).as_posix() for file, root in roots.items()}
        counts = Counter(names.values())
        clashing = [f for f in roots if counts[names[f]] > 1 and roots[f].parent != roots[f]]
        if not clashing:
            return names
        roots |= {file: roots[file].parent for file in clashing}


def _base(parent: Path, given: Path) -> Path:
    """The folder that the names of the files in `parent` are relative to."""
    upwards = [parent, *parent.parents]
    if catalogue() in upwards:
        return catalogue()
    if root := project_root(parent):
        return root / "shaders" if root / "shaders" in upwards else root
    return next((folder for folder in upwards if folder.name == "shaders"), given)
