"""Pairing the shaders of two files, folders or revisions, and having a worker compare each pair."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..base.errors import HarnessError, NoShadersError
from ..base.files import shown
from ..base.settings import Settings
from ..project.discover import find, missing_file
from ..project.target import Target
from ..record.differences import Difference
from . import tasks
from .pool import Pool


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
    from ..project.revisions import checked_out

    with checked_out(name, paths[0]) as revision:
        pairs = []
        for path in paths:
            twin = revision.twin(path)
            if twin is path:
                raise HarnessError(f"{shown(path)}: it is outside {shown(revision.tree)}")
            before, after = _targets(twin), _targets(path)
            if not before and not after:
                find([path])  # for its error
                raise missing_file(path)
            pairs += _paired(before, twin, after, path)
        folders = tuple(filter(os.path.isdir, map(revision.twin, request.settings.include_dirs)))
        found = _compared(pool, pairs, request, replace(request.settings, include_dirs=folders))
    prefix = f"{shown(revision.copy)}{os.sep}"
    for each in found:
        each.shader, each.problem = (
            t.replace(prefix, f"{name}:") for t in (each.shader, each.problem)
        )
        each.unreached = [text.replace(prefix, f"{name}:") for text in each.unreached]
    return found


def _targets(path: Path) -> list[Target]:
    """None at all for a path that one side does not have, or has no shaders in."""
    try:
        return [target for target in find([path]).targets if os.path.exists(target.path)]
    except NoShadersError:
        return []


def _paired(
    before: list[Target], old: Path, after: list[Target], new: Path
) -> list[tuple[Target | None, Target | None]]:
    def by_name(targets: list[Target], root: Path) -> dict[tuple[str, str], Target]:
        is_a_folder = os.path.isdir(root)
        return {
            (os.path.relpath(t.path, root) if is_a_folder else t.path.suffix, t.part): t
            for t in targets
        }

    olds, news = by_name(before, old), by_name(after, new)
    return [(olds.get(name), news.get(name)) for name in sorted(olds | news)]


def _compared(
    pool: Pool,
    pairs: Sequence[tuple[Target | None, Target | None]],
    request: Request,
    old_settings: Settings,
) -> list[Difference]:
    worker, found = pool.worker(pool.select(request.drivers).present[0]), []
    for old, new in pairs:
        target = new or old
        assert target
        name = shown(target.path) + target.part
        if not (old and new):
            found.append(Difference(name, only_in="old" if old else "new"))
            continue
        sides = ((old, old_settings), (new, request.settings))
        try:
            arguments = (sides, request.outputs, request.exact)
            difference = worker.call(
                tasks.diff_shaders, *arguments, timeout=request.settings.timeout
            )
        except HarnessError as error:
            difference = Difference(name, problem=str(error))
        found.append(replace(difference, shader=name))
    return found
