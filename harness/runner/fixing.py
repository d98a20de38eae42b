"""Applying the fixes of a run in memory, and checking every shader that they touch again."""

import os
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from pathlib import Path
from typing import NamedTuple

from ..base.errors import HarnessError
from ..base.files import identity, shown, unsaved
from ..base.rewriting import Snapshot, Splice, offset_of
from ..base.settings import Settings
from ..glsl.hosts.writing import confirm_edit
from ..project.configuration import Configurations
from ..project.opening import written_lines
from ..project.target import Target
from ..record.results import Check, Edit, Finding, Record
from ..report.wording import one_line, some_of
from . import batch
from .cache.results import Cache
from .pool import Pool, Selection

# Each edited file, by its identity: as it is saved, and with the fixes so far.
Files = dict[Hashable, tuple[Snapshot, Snapshot]]
Checks = dict[Target, list[Check]]
# One shader's fix can change what the next needs, but not without end.
_MAX_ROUNDS = 8
_INSTALLED = {"node_modules", "site-packages"}


class _Refusal(NamedTuple):
    """Why a shader's fix is not kept: an error, or the shaders that would not pass with it."""

    error: str = ""
    failing: Sequence[Target] = ()


class Fixing:
    """Takes the fixes of the failing shaders, and keeps those that leave all others passing.

    Fixes that concern different shaders are tried together, so that a file of many shaders is
    not checked again for each. Nothing is written: `files` holds the outcome, and `checks` the
    verdicts on it.
    """

    def __init__(
        self,
        pool: Pool,
        drivers: Selection,
        settings: Settings,
        targets: Sequence[Target],
        record: Record,
        jobs: int | None = None,
        cache: Cache | None = None,
    ) -> None:
        self._pool, self._drivers, self._settings, self._jobs = pool, drivers, settings, jobs
        self._cache = cache
        self.checks = _by_target(targets, record)
        self.files: Files = {}
        self.mended: list[Finding] = []
        self.refusals: list[str] = []
        self._configurations = Configurations()
        self._read: dict[Target, set[Hashable]] = {}
        self._checked: dict[tuple[Target, frozenset[tuple[Hashable, bytes]]], list[Check]] = {}

    def run(self) -> None:
        waiting = list(self.checks)
        while waiting := [target for target in waiting if _fixes(self.checks[target])]:
            chosen = self._apart(waiting, self.checks, self.files)
            refusals = self._attempt(chosen)
            settled = self._refuse(refusals, waiting) if refusals else chosen.keys()
            waiting = [target for target in waiting if target not in settled]

    def _check_editable(self, name: str) -> None:
        paths = Path(os.path.abspath(name)), Path(os.path.realpath(name))
        if _INSTALLED & {*Path(name).parts, *Path(shown(paths[1])).parts}:
            raise HarnessError(f"{name} belongs to an installed package")
        # A folder that is excluded may have a configuration of its own, which excludes nothing.
        excludes = self._configurations.excludes
        for path in paths:
            if excludes(str(path)) or any(excludes(str(f), is_folder=True) for f in path.parents):
                raise HarnessError(f"the configuration excludes {name}")

    def _attempt(self, chosen: dict[Target, set[Target]]) -> dict[Target, _Refusal]:
        """Keep all of these shaders' fixes, or else none, and say which are at fault.

        A shader that shares an edited line may need its own fix too before it passes.
        """
        files, checks = self.files, dict(self.checks)
        mended: list[Finding] = []
        mended_outputs: set[tuple[Target, str]] = set()
        # For each shader that holds an edited line, the one whose fix led to that edit.
        origins = {target: target for target in chosen}
        editing, due = chosen, []
        for _ in range(_MAX_ROUNDS):
            for target, users in editing.items():
                origins |= {user: origins[target] for user in users if user not in origins}
                mended += _fixes(checks[target])
                mended_outputs |= _outputs(target, checks)
            edits = {target: _edits(checks[target]) for target in editing}
            edited, errors = self._edited_for(edits, files)
            if errors:
                return {origins[target]: _Refusal(error) for target, error in errors.items()}
            files = files | edited
            checks |= self._check([t for t in checks if self._files_of(t) & edited.keys()], files)
            unsound = [t for t in checks if not _is_sound(checks[t], self.checks[t])]
            broken = [t for t in unsound if _is_sound(self.checks[t], self.checks[t])]
            due = broken or [t for t in unsound if t in origins]
            if not due:
                self.files, self.checks = files, checks
                self.mended += mended
                return {}
            # If a mended output fails anew, the shader is being read in another way.
            mendable = [t for t in due if _fixes(checks[t])]
            mendable = [t for t in mendable if mended_outputs.isdisjoint(_outputs(t, checks))]
            if broken or not mendable:  # a shader that was right is not edited to suit another
                break
            editing = self._apart(mendable, checks, files)
        victims: dict[Target, list[Target]] = {}
        for target in due:
            if target in origins:
                victims.setdefault(origins[target], []).append(target)
        if victims:
            return {target: _Refusal(failing=own) for target, own in victims.items()}
        # A shader can break without holding an edited line, and then any edit of its files may
        # be the cause.
        read = {file for target in due for file in self._files_of(target)}
        suspects = [target for target in chosen if self._files_of(target) & read]
        return dict.fromkeys(suspects or chosen, _Refusal(failing=due))

    def _edited_for(
        self, edits: dict[Target, list[Edit]], files: Files
    ) -> tuple[Files, dict[Target, str]]:
        """The files that these edits change, or else the error of each shader at fault."""
        every = [edit for own in edits.values() for edit in own]
        try:
            for name in dict.fromkeys(edit.file for edit in every):
                self._check_editable(name)
            return _edited(files, every), {}
        except HarnessError as error:
            if len(edits) == 1:
                return {}, dict.fromkeys(edits, str(error))
            errors: dict[Target, str] = {}
            for target, own in edits.items():
                errors |= self._edited_for({target: own}, files)[1]
            return {}, errors or {next(iter(edits)): str(error)}

    def _refuse(self, refusals: dict[Target, _Refusal], waiting: list[Target]) -> set[Target]:
        """Say why. A shader whose fix shares an edit with one that failed would fare the same."""
        failed = {
            astuple(edit): refusal
            for target, refusal in refusals.items()
            for edit in _edits(self.checks[target])
        }
        refused = set()
        for target in waiting:
            edits = _edits(self.checks[target])
            shared = (failed[astuple(edit)] for edit in edits if astuple(edit) in failed)
            if refusal := refusals.get(target) or next(shared, None):
                reason = refusal.error or _would_not_pass(target, edits, refusal.failing)
                self.refusals.append(f"not fixed: {one_line(target.name)}: {reason}")
                refused.add(target)
        return refused

    def _check(self, targets: list[Target], files: Files) -> Checks:
        """A shader is not checked twice on the same files."""
        keys = {
            t: (t, frozenset((f, files[f][1].data) for f in self._files_of(t) if f in files))
            for t in targets
        }
        new = [target for target in targets if keys[target] not in self._checked]
        settings = replace(self._settings, texts=_texts(files))
        record = batch.run(
            self._pool, self._drivers, new, settings, jobs=self._jobs, cache=self._cache
        )
        if not record.complete:
            raise KeyboardInterrupt
        self._checked |= {keys[t]: checks for t, checks in _by_target(new, record).items()}
        return {target: self._checked[keys[target]] for target in targets}

    def _apart(
        self, targets: list[Target], checks: Checks, files: Files
    ) -> dict[Target, set[Target]]:
        """Shaders whose fixes concern no shader in common, each with those that its fix concerns.

        A fix concerns the shaders that hold an edited line. Others may merely share a host file.
        """
        places = {t: {(identity(e.file), e.line) for e in _edits(checks[t])} for t in targets}
        edited = {file for own in places.values() for file, _ in own}
        holders: dict[tuple[Hashable, int], set[Target]] = defaultdict(set)
        near = [target for target in checks if self._files_of(target) & edited]
        with unsaved(_texts(files)):
            for target in near:
                for place in self._lines(target):
                    holders[place].add(target)
        chosen: dict[Target, set[Target]] = {}
        taken: set[Target] = set()
        for target in targets:
            if target not in taken:
                users = {target}.union(*(holders[place] for place in places[target]))
                if taken.isdisjoint(users):
                    chosen[target] = users
                    taken |= users
        return chosen

    def _files_of(self, target: Target) -> set[Hashable]:
        if target not in self._read:
            self._read[target] = {file for file, _ in self._lines(target)}
        return self._read[target]

    def _lines(self, target: Target) -> set[tuple[Hashable, int]]:
        with suppress(HarnessError):
            lines = written_lines(target, self._settings)
            files = {file: identity(file) for file in {line.file for line in lines}}
            return {(files[line.file], line.number) for line in lines}
        return set()


def _would_not_pass(target: Target, edits: list[Edit], failing: Sequence[Target]) -> str:
    others = [one_line(each.name) for each in failing if each != target]
    if not others:
        return "with the edit, a whole new check of it does not pass"
    edited = some_of(dict.fromkeys(edit.file for edit in edits))
    return f"with the edit to {edited}, {some_of(others)} would not pass"


def _by_target(targets: Iterable[Target], record: Record) -> Checks:
    by_name: dict[str, list[Check]] = {}
    for check in record.checks:
        by_name.setdefault(check.shader, []).append(check)
    return {target: by_name[target.name] for target in targets}


def _fixes(checks: list[Check]) -> list[Finding]:
    """Those of the first driver that has any. All drivers then check them."""
    mendable = ([finding for finding in check.findings if finding.fix] for check in checks)
    return next(filter(None, mendable), [])


def _edits(checks: list[Check]) -> list[Edit]:
    return [edit for finding in _fixes(checks) for edit in finding.fix]


def _outputs(target: Target, checks: Checks) -> set[tuple[Target, str]]:
    """Those that the shader's fixes mend."""
    return {(target, key) for finding in _fixes(checks[target]) for key in finding.outputs}


def _is_sound(checks: list[Check], before: list[Check]) -> bool:
    """Every claim holds, but for what failed before and has no fix. A skip may remain too."""

    def holds(new: Check, old: Check) -> bool:
        unmendable = {key for each in old.findings if not each.fix for key in each.outputs}
        failing = {result.output for result in new.results if result.contradicts_claim}
        if failing:
            return failing <= unmendable
        return new.verdict == "pass" or (
            new.verdict == old.verdict and bool(new.outputs or new.passed_by)
        )

    return all(holds(new, old) for new, old in zip(checks, before, strict=True))


def _edited(files: Files, edits: list[Edit]) -> Files:
    by_file: dict[Hashable, list[Edit]] = {}
    for edit in edits:
        by_file.setdefault(identity(edit.file), []).append(edit)
    edited: Files = {}
    for file, own in by_file.items():
        saved, current = files.get(file) or (Snapshot.of(Path(own[0].file)),) * 2
        text = current.text
        # Two findings can share an edit, such as a function that both of them need.
        splices = {_splice(edit, text) for edit in own}
        confirm_edit(saved.path, text, splices)
        edited[file] = saved, replace(current, data=current.edited(splices))
    return edited


def _splice(edit: Edit, text: str) -> Splice:
    start = offset_of(text, edit.line, edit.column)
    end = offset_of(text, edit.end_line, edit.end_column)
    if end > len(text) or text[start:end] != edit.old:
        raise HarnessError(f"{edit.file} changed meanwhile")
    return Splice(start, end, edit.new)


def _texts(files: Files) -> tuple[tuple[Path, str], ...]:
    return tuple((saved.path.absolute(), edited.text) for saved, edited in files.values())
