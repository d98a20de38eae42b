"""The fix command: apply the fixes that have been run and have passed, or show them."""

import difflib
import os
import sys
import time
from argparse import Namespace
from dataclasses import replace
from itertools import chain

from ..base.errors import HarnessError
from ..base.files import encoding_of, shown
from ..base.rewriting import Snapshot
from ..project.discover import find
from ..record.results import Finding
from ..report.colour import painted, wants_colour
from ..report.progress import ProgressLine
from ..report.terminal import brief_findings, problems
from ..report.wording import one_line, plural, printable
from ..runner import batch
from ..runner.fixing import Fixing
from ..runner.pool import Pool, Selection
from .caching import cache_for, cache_lines
from .options import settings_of


def fix(options: Namespace, pool: Pool) -> int:
    """The exit status is that of a check of the files as the command leaves them."""
    settings, found, started = settings_of(options), find(options.paths), time.time()
    cache = cache_for(options, settings)
    with ProgressLine() as progress:
        record = batch.run_found(
            pool, options.driver, found, settings, progress, options.jobs, cache
        )
    if not record.complete:
        raise KeyboardInterrupt
    drivers = Selection(list(record.drivers), record.absent)
    fixing = Fixing(pool, drivers, settings, found.targets, record, options.jobs, cache)
    fixing.run()
    for saved, _ in fixing.files.values():
        if started < saved.modified <= time.time():
            raise HarnessError(f"{shown(saved.path)}: it changed meanwhile, so nothing was written")
    if options.diff:
        _show_patch([_diff(*pair) for pair in fixing.files.values()])
    else:
        _write(list(fixing.files.values()))
    after = replace(record, checks=list(chain.from_iterable(fixing.checks.values())))
    blocks = [*brief_findings(after.checks), *problems(after.checks), "\n".join(fixing.refusals)]
    verb = "would fix" if options.diff else "fixed"
    lines = [f"{verb} {finding.text.splitlines()[0]}" for finding in fixing.mended]
    left = [finding for check in after.checks for finding in check.findings]
    lines.append(_summary(verb, fixing, left, checked_nothing=record.checked_nothing))
    lines += cache_lines(cache)
    text = "\n\n".join(filter(None, [*blocks, "\n".join(lines)]))
    if options.diff:
        # Only the diff goes to standard output, so that it can be piped into `patch -p1`.
        print(printable(text), file=sys.stderr)
        return record.exit_status
    _show(text + "\n")
    return after.exit_status


def _write(files: list[tuple[Snapshot, Snapshot]]) -> None:
    """A fix may span a shader and its include, so every file is vetted before any is written."""
    for saved, _ in files:
        saved.check_replaceable()
    for saved, edited in files:
        saved.replace(edited.data)


def _diff(saved: Snapshot, edited: Snapshot) -> tuple[str, str]:
    """A file's patch, and the encoding in which it applies."""

    def lines(data: bytes) -> list[str]:
        text = data.decode(encoding, errors="replace")
        *whole, last = (text if "\n" in text else text.replace("\r", "\n")).split("\n")
        ending = [f"{last}\n\\ No newline at end of file\n"] if last else []
        return [f"{line}\n" for line in whole] + ending

    encoding = encoding_of(saved.data)
    name = one_line(shown(saved.path)).lstrip("/")
    # After a name with a space, patch needs a tab to know where it ends.
    name += "\t" if " " in name else ""
    old, new = lines(saved.data), lines(edited.data)
    patch = "".join(difflib.unified_diff(old, new, f"a/{name}", f"b/{name}"))
    return patch, "utf-8" if encoding.startswith("utf") else encoding


def _show_patch(diffs: list[tuple[str, str]]) -> None:
    """A terminal gets safe text. A pipe gets the file's own bytes, or the patch would not apply."""
    for patch, encoding in diffs:
        if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
            _show(patch.replace("\r\n", "\n").expandtabs(4))
        else:
            *names, hunks = patch.split("\n", 2)
            header = "".join(f"{name}\n" for name in names)
            sys.stdout.buffer.write(os.fsencode(header) + hunks.encode(encoding, errors="replace"))


def _show(text: str) -> None:
    text = printable(text)
    print(painted(text) if wants_colour(sys.stdout) else text, end="", flush=True)


def _summary(verb: str, fixing: Fixing, left: list[Finding], *, checked_nothing: bool) -> str:
    remaining = len({(each.file, each.line, each.output, each.diagnosis) for each in left})
    if fixing.mended:
        done = f"{verb.capitalize()} {plural(len(fixing.mended), 'finding')}"
        done += f" in {plural(len(fixing.files), 'file')}."
    else:
        done = "Nothing was checked." if checked_nothing else "Nothing was changed."
    return f"{done} Left to mend by hand: {remaining:,}." if remaining else done
