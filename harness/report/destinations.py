"""The files that a run is saved to."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..base.errors import HarnessError
from ..base.files import check_writable, shown, write_text
from ..project.specs import is_shader_name
from ..record.results import Record
from ..spec.document import is_sidecar


class Destinations(NamedTuple):
    """Where to put the record, the HTML report and the SARIF log. Any may be left out."""

    json: Path | None = None
    html: Path | None = None
    sarif: Path | None = None

    def check(self, inputs: Iterable[Path]) -> None:
        """Refuse, before a long run, a file that cannot be written or that the run needs."""
        wanted = [path for path in self if path]
        taken = {os.path.realpath(path) for path in inputs} if wanted else set()
        for path in wanted:
            check_writable(path)
            name = shown(path)
            if os.path.realpath(path) in taken:
                raise HarnessError(f"{name}: this command already reads or writes that file")
            # With the option's own file name forgotten, `--json *.vert` names a shader.
            is_record = path is self.html and path.suffix == ".json"
            if (is_record or is_shader_name(path) or is_sidecar(path)) and os.path.exists(path):
                kind = "record" if is_record else "shader or spec"
                raise HarnessError(f"{name}: this looks like a {kind}, so it is not overwritten")
            taken.add(os.path.realpath(path))

    def save(self, record: Record) -> None:
        # Imported here, because most runs save nothing and should start quickly.
        if self.json:
            from ..record.storage import save_record

            save_record(record, self.json)
        if self.html:
            from . import html

            write_text(self.html, html.render(record))
        if self.sarif:
            from . import sarif

            write_text(self.sarif, sarif.render(record))
