"""Pairing the shaders of two files, folders or revisions, and having a worker compare each pair."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..base.errors import HarnessError, NoShadersError
from ..base.files import shown
from ..base.settings import Settings
from ..project.discover import find, missing_file
from ..project.revisions import Revision, checked_out
from ..project.specs import shader_file
from ..project.target import Target
from ..record.differences import Difference
from . import tasks
from .pool import Pool

Pair = tuple[Target | None, Target | None]  # None where a shader has come or gone


class Request(NamedTuple):
    """What the user has asked of a comparison."""

    settings: Settings
    drivers: Sequence[str] = ()
    outputs: Sequence[str] = ()  # the only ones to compare
    exact: bool = False


def diff_paths(pool: Pool, old: Path, new: Path, request: Request) -> list[Difference]:
    before, after = find([old]), find([new])
    for target in (*before.targets, *after.targets):
        if not os.path.exists(target.path):
            raise missing_file(target.path)
    if os.path.isdir(old) != os.path.isdir(new):
        raise HarnessError(f"{shown(old)} and {shown(new)} must be two files or two folders")
    if len(before.targets) == len(after.targets) == 1 and not os.path.isdir(old):
        pairs = [(before.targets[0], after.targets[0])]
        return _compared(pool, pairs, request, request.settings)
    return _compared(
        pool, _paired(before.targets, old, after.targets, new), request, request.settings
    )


def diff_revision(
    pool: Pool, name: str, paths: Sequence[Path], request: Request
) -> list[Difference]:
    with checked_out(name, paths[0]) as revision:
        try:
            pairs = [pair for path in paths for pair in _paired_with_revision(path, revision)]
            folders = filter(os.path.isdir, map(revision.twin, request.settings.include_dirs))
            old_settings = replace(request.settings, include_dirs=tuple(folders))
            found = _compared(pool, pairs, request, old_settings)
        except HarnessError as error:
            raise HarnessError(revision.named(str(error))) from None
    for each in found:
        each.shader, each.problem = revision.named(each.shader), revision.named(each.problem)
        each.unreached = list(map(revision.named, each.unreached))
    return found


def _paired_with_revision(path: Path, revision: Revision) -> list[Pair]:
    twin = revision.twin(path)
    if twin is path:
        raise HarnessError(f"{shown(path)}: it is outside {shown(revision.tree)}")
    before, after = _targets(twin), _targets(path)
    if not before and not after:
        find([path])  # for its error
        raise missing_file(path)
    return _paired(before, twin, after, path)


def _targets(path: Path) -> list[Target]:
    """None at all for a path that one side does not have, or has no shaders in."""
    try:
        return [target for target in find([path]).targets if os.path.exists(target.path)]
    except NoShadersError:
        return []


def _paired(before: list[Target], old: Path, after: list[Target], new: Path) -> list[Pair]:
    olds, news = _by_name(before, old), _by_name(after, new)
    return [(olds.get(name), news.get(name)) for name in sorted(olds | news)]


def _by_name(targets: list[Target], root: Path) -> dict[tuple[str, str], Target]:
    """A shader keeps its name when it gains or loses a spec file, unless it has several."""
    if not os.path.isdir(root):
        return {("", target.part): target for target in targets}
    shaders = [(shader_file(target), target.part) for target in targets]
    counts = Counter(shaders)
    return {
        (os.path.relpath(file if counts[file, part] == 1 else target.path, root), part): target
        for target, (file, part) in zip(targets, shaders, strict=True)
    }


def _compared(
    pool: Pool,
    pairs: Sequence[Pair],
    request: Request,
    old_settings: Settings,
) -> list[Difference]:
    worker = pool.worker(pool.select(request.drivers).present[0])
    found: dict[str, Difference] = {}
    for old, new in pairs:
        target = new or old
        assert target
        name = shown(target.path) + target.part
        if name in found:  # two of the paths that were given lead to it
            continue
        if not (old and new):
            found[name] = Difference(name, only_in="old" if old else "new")
            continue
        sides = ((old, old_settings), (new, request.settings))
        try:
            arguments = (sides, request.outputs, request.exact)
            difference, *later = worker.call(
                tasks.diff_shaders, *arguments, timeout=request.settings.timeout
            )
        except HarnessError as error:
            difference, later = Difference(name, problem=str(error)), []
        found[name] = replace(difference, shader=name)
        found |= {each.shader: each for each in later if each.shader not in found}
    return list(found.values())
