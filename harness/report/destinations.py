"""The files that a run is saved to."""

import os
from collections.abc import Iterable
from pathlib import Path

from ..base.errors import HarnessError
from ..base.files import check_writable, shown, write_text
from ..project.discover import is_shader_name
from ..record.results import Record
from ..spec.document import is_sidecar


def check_destinations(json: Path | None, html: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse, before a long run, a file that cannot be written or that the run needs."""
    wanted = [path for path in (json, html) if path]
    taken = {os.path.realpath(path) for path in inputs} if wanted else set()
    for path in wanted:
        check_writable(path)
        if os.path.realpath(path) in taken:
            raise HarnessError(f"{shown(path)}: this command already reads or writes that file")
        # With the option's own file name forgotten, `--json *.vert` names a shader.
        record = path is html and path.suffix == ".json"
        if (record or is_shader_name(path) or is_sidecar(path)) and os.path.exists(path):
            kind = "record" if record else "shader or spec"
            raise HarnessError(f"{shown(path)}: this looks like a {kind}, so it is not overwritten")
        taken.add(os.path.realpath(path))


def save(record: Record, json: Path | None, html: Path | None) -> None:
    # Imported here, because most runs save nothing and should start quickly.
    if json:
        from ..record.storage import save_record

        save_record(record, json)
    if html:
        from .html import render

        write_text(html, render(record))
