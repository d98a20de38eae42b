"""Applying the fixes of a run in memory, and checking every shader that they touch again."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..base.errors import HarnessError
from ..base.files import shown, unsaved
from ..base.rewriting import Snapshot, Splice, offset_of
from ..base.settings import Settings
from ..project.opening import written_lines
from ..project.target import Target
from ..record.results import Check, Edit, Finding, Record
from ..report.wording import one_line, some_of
from . import batch
from .pool import Pool, Selection

# Each edited file, by its real path: as it is saved, and with the fixes so far.
Files = dict[Path, tuple[Snapshot, Snapshot]]
# One shader's fix can change what the next needs, but not without end.
_MAX_ROUNDS = 8
_INSTALLED = {"node_modules", "site-packages"}


class Fixing:
    """Takes the fixes of one shader after another, and keeps those that leave all others passing.

    Nothing is written: `files` holds the outcome, and `checks` the verdicts on it.
    """

    def __init__(
        self,
        pool: Pool,
        drivers: Selection,
        settings: Settings,
        targets: Sequence[Target],
        record: Record,
        jobs: int | None = None,
    ) -> None:
        self._pool, self._drivers, self._settings, self._jobs = pool, drivers, settings, jobs
        self.checks = _by_target(targets, record)
        self.files: Files = {}
        self.mended: list[Finding] = []
        self.refusals: list[str] = []
        self._read: dict[Target, set[Path]] = {}

    def run(self) -> None:
        for target in list(self.checks):
            if _fixes(self.checks[target]):
                try:
                    self._fix(target)
                except HarnessError as refusal:
                    self.refusals.append(f"not fixed: {one_line(target.name)}: {refusal}")

    def _fix(self, target: Target) -> None:
        """A shader that shares an edited file may need its own fix too before it passes."""
        files, checks = dict(self.files), dict(self.checks)
        mended: list[Finding] = []
        mended_outputs: set[tuple[Target, str]] = set()
        bound, due = {target}, [target]
        for _ in range(_MAX_ROUNDS):
            touched: set[Path] = set()
            for each in due:
                findings = _fixes(checks[each])
                # If a mended output fails anew, the shader is being read in another way.
                outputs = {(each, key) for finding in findings for key in finding.outputs}
                if outputs & mended_outputs:
                    continue
                edits = [edit for finding in findings for edit in finding.fix]
                # Its edits are placed in the text that it was checked on.
                if edits and touched.isdisjoint(self._files_of(each)):
                    bound |= self._users(edits, files)
                    files |= _edited(files, edits)
                    touched |= {_real(edit.file) for edit in edits}
                    mended += findings
                    mended_outputs |= outputs
            if not touched:
                break
            checks |= self._check([t for t in checks if touched & self._files_of(t)], files)
            unsound = [t for t in checks if not _is_sound(checks[t], self.checks[t])]
            broken = [t for t in unsound if _is_sound(self.checks[t], self.checks[t])]
            due = broken or [t for t in unsound if t in bound]
            if broken:  # a shader that was right as it stood is not edited to suit another
                break
            if not due:
                self.files, self.checks = files, checks
                self.mended += mended
                return
        if due == [target]:
            raise HarnessError("with the edit, a whole new check of it does not pass")
        edited = some_of(
            shown(pair[0].path) for p, pair in files.items() if pair != self.files.get(p)
        )
        others = some_of(one_line(each.name) for each in due if each != target)
        raise HarnessError(f"with the edit to {edited}, {others} would not pass")

    def _check(self, targets: list[Target], files: Files) -> dict[Target, list[Check]]:
        settings = replace(self._settings, texts=_texts(files))
        record = batch.run(self._pool, self._drivers, targets, settings, jobs=self._jobs)
        if not record.complete:
            raise KeyboardInterrupt
        return _by_target(targets, record)

    def _users(self, edits: list[Edit], files: Files) -> set[Target]:
        """The shaders that hold an edited line. Others may merely stand in the same host file."""
        places = {(_real(edit.file), edit.line) for edit in edits}
        paths = {path for path, _ in places}
        near = (target for target in self.checks if paths & self._files_of(target))
        return {target for target in near if places & self._lines(target, files)}

    def _files_of(self, target: Target) -> set[Path]:
        if target not in self._read:
            self._read[target] = {path for path, _ in self._lines(target, {})}
        return self._read[target]

    def _lines(self, target: Target, files: Files) -> set[tuple[Path, int]]:
        with suppress(HarnessError), unsaved(_texts(files)):
            lines = written_lines(target, self._settings)
            real = {file: _real(file) for file in {line.file for line in lines}}
            return {(real[line.file], line.number) for line in lines}
        return set()


def _by_target(targets: Iterable[Target], record: Record) -> dict[Target, list[Check]]:
    by_name: dict[str, list[Check]] = {}
    for check in record.checks:
        by_name.setdefault(check.shader, []).append(check)
    return {target: by_name[target.name] for target in targets}


def _fixes(checks: list[Check]) -> list[Finding]:
    """Those of the first driver that has any. All drivers then check them."""
    mendable = ([finding for finding in check.findings if finding.fix] for check in checks)
    return next(filter(None, mendable), [])


def _is_sound(checks: list[Check], before: list[Check]) -> bool:
    """Every claim holds. A skip or an open question may remain, if it was there before."""

    def holds(new: Check, old: Check) -> bool:
        if new.verdict == "error" and new.outputs and old.outputs:
            is_failing = any(result.contradicts_claim for result in new.results)
            return not is_failing and 0 < len(new.message.splitlines()) <= len(
                old.message.splitlines()
            )
        return new.verdict == "pass" or new.verdict == old.verdict == "skip"

    return all(holds(new, old) for new, old in zip(checks, before, strict=True))


def _edited(files: Files, edits: list[Edit]) -> Files:
    edited: Files = {}
    for name in dict.fromkeys(edit.file for edit in edits):
        path = _real(name)
        if _INSTALLED & {*Path(name).parts, *Path(shown(path)).parts}:
            raise HarnessError(f"{name} belongs to an installed package")
        saved, current = files.get(path) or (Snapshot.of(Path(name)),) * 2
        # Two findings can share an edit, such as a function that both of them need.
        splices = {_splice(edit, current.text) for edit in edits if edit.file == name}
        edited[path] = saved, replace(current, data=current.edited(splices))
    return edited


def _splice(edit: Edit, text: str) -> Splice:
    start = offset_of(text, edit.line, edit.column)
    end = offset_of(text, edit.end_line, edit.end_column)
    if end > len(text) or text[start:end] != edit.old:
        raise HarnessError(f"{edit.file} changed meanwhile")
    return Splice(start, end, edit.new)


def _texts(files: Files) -> tuple[tuple[Path, str], ...]:
    return tuple((path, edited.text) for path, (_, edited) in files.items())


def _real(file: str | Path) -> Path:
    return Path(os.path.realpath(file))
