"""The files that a run is saved to."""

import os
from collections.abc import Iterable
from pathlib import Path

from harness.errors import HarnessError
from harness.files import check_writable, shown, write_text
from harness.report.record import Record


def check_destinations(paths: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    """Refuse, before a long run, a file that cannot be written or that the run needs."""
    wanted = [path for path in paths if path]
    taken = {os.path.realpath(path) for path in inputs} if wanted else set()
    for path in wanted:
        check_writable(path)
        if os.path.realpath(path) in taken:
            raise HarnessError(f"{shown(path)}: this command already reads or writes that file")
        taken.add(os.path.realpath(path))


def save(record: Record, json: Path | None, html: Path | None) -> None:
    # Imported here, because most runs save nothing and should start quickly.
    if json:
        from harness.report.storage import save_record

        save_record(record, json)
    if html:
        from harness.report.html import render

        write_text(html, render(record))
