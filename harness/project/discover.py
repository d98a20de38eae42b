"""Which shaders a run checks, given the paths that the user names."""

import os
import re
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..base.errors import HarnessError, NoShadersError, suggest
from ..base.files import read_text, shown
from ..glsl.hosts import Embedded, embedded_shaders
from ..spec.document import is_sidecar, spec_comments
from .configuration import Configurations
from .indirect import confirmed_strings
from .roots import catalogue, shader_names
from .specs import has_spec_comment, shader_of, sidecars_of
from .target import Target

__all__ = ["Discovery", "Target", "catalogue", "discover", "find", "missing_file"]

_PART = re.compile(r"(.+?)(?::([\w$#.-]+))?(?:\[(.+)\])?", re.DOTALL)


@dataclass
class Discovery:
    """What some paths come to."""

    targets: list[Target] = field(default_factory=list)
    drivers: list[str] = field(default_factory=list)  # that the configuration asks for
    passed_over: Counter[str] = field(default_factory=Counter)  # files and folders, by reason
    ignored: list[str] = field(default_factory=list)  # the names of shaders that git ignores
    notes: list[str] = field(default_factory=list)  # on the search as a whole


def discover(paths: Iterable[Path]) -> list[Target]:
    return find(paths).targets


def find(paths: Iterable[Path]) -> Discovery:
    discovery, configurations = Discovery(), Configurations()
    found: dict[tuple[Path, str], Target] = {}
    ignored: dict[Path, Path] = {}
    for given in paths:
        path = Path(os.path.abspath(given))
        if os.path.isdir(path):
            from .search import Search

            search = Search(path, configurations)
            if not search.targets:
                raise _nothing_in(path, search.passed_over)
            discovery.passed_over += search.passed_over
            discovery.notes += [note for note in search.notes if note not in discovery.notes]
            ignored |= {target.path: path for target in search.ignored}
            targets = [
                replace(each, folder=path)
                for target in search.targets
                for each in variants(target, configurations)
            ]
        else:
            targets = in_file(path, configurations)
        for target in targets:
            first = found.setdefault((target.path, target.part), target)
            if not target.searched:  # to name a file is to insist on it
                found[target.path, target.part] = replace(first, searched=False, optional=False)
    discovery.targets = name_targets(found.values())
    discovery.ignored = list(shader_names(ignored).values())
    used = (configurations.of_file(target.path) for target in discovery.targets)
    discovery.drivers = list(dict.fromkeys(name for c in used if c for name in c.drivers))
    return discovery


def name_targets(targets: Iterable[Target]) -> list[Target]:
    targets, search = list(targets), time.time_ns()
    names = shader_names({t.path: t.folder or t.path.parent for t in targets})
    return [replace(t, name=names[t.path] + t.part, search=search) for t in targets]


def variants(target: Target, configurations: Configurations) -> list[Target]:
    """A target under each of the sets of defines that its configuration gives it."""
    configuration = configurations.of_file(target.path)
    if not configuration:
        return [target]
    shader = shader_of(target.path) if is_sidecar(target.path) else None
    sets = configuration.define_sets(target.path, shader or target.path)
    return [replace(target, defines=tuple(defines.items())) for defines in sets]


def in_file(path: Path, configurations: Configurations) -> list[Target]:
    """What a named file stands for. `app.js:label` and `a.vert[FOG]` pick a part of that."""
    if not os.path.exists(path):
        return _part_of_file(path, configurations)
    if is_sidecar(path):
        targets = [Target(path)]
    elif (shaders := _embedded(path)) and not sidecars_of(path):
        targets = [
            Target(path, searched=len(shaders) > 1 and not spec_comments(s.text), label=s.label)
            for s in shaders
        ]
    else:
        sidecars = sidecars_of(path)
        own = [path] if not sidecars or has_spec_comment(path) else []
        targets = [Target(file) for file in own + sidecars]
    return [each for target in targets for each in variants(target, configurations)]


def _part_of_file(path: Path, configurations: Configurations) -> list[Target]:
    parts = _PART.fullmatch(path.name)
    if not parts or not os.path.isfile(file := path.parent / parts[1]):
        return [Target(path)]  # a missing file is that one check's error
    _, label, macros = parts.groups()
    if label and label.isdigit():
        label = next((s.label for s in _embedded(file) if int(label[:9]) in s.numbers), label)
    targets = in_file(file, configurations)
    chosen = [
        replace(target, searched=False)
        for target in targets
        if label in (None, target.label) and (not macros or target.part.endswith(f"[{macros}]"))
    ]
    if not chosen:
        hint = suggest(path.name, [file.name + target.part for target in targets])
        raise HarnessError(f"{shown(path)}: no such shader in that file{hint}")
    return chosen


def _embedded(path: Path) -> list[Embedded]:
    with suppress(HarnessError):  # opening the file gives that error again, as its check's own
        text = read_text(path)
        host = Target(path, search=time.time_ns())
        return [*embedded_shaders(text, path.suffix), *confirmed_strings(host, text)]
    return []


def _nothing_in(folder: Path, passed_over: Counter[str]) -> HarnessError:
    if not os.access(folder, os.R_OK):
        return HarnessError(f"{shown(folder)}: cannot read it: Permission denied")
    counts = ", ".join(f"{reason}: {count}" for reason, count in passed_over.items())
    aside = f" (passed over: {counts})" if counts else ""
    return NoShadersError(f"{shown(folder)}: no vertex shaders here, so nothing to check{aside}")


def missing_file(path: Path) -> HarnessError:
    names = os.listdir(path.parent) if os.path.isdir(path.parent) else []
    hint = suggest(path.name, names)
    return HarnessError(f"{shown(path)}: no such file or folder{hint if '?' in hint else ''}")
