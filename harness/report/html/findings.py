"""A failure: its diagnosis, its picture, the command that repeats it, and the source."""

import re
from pathlib import PurePath

from ...record.results import Check, Edit, Finding
from ...rules.table import ERROR
from .filters import Filters
from .markup import Html, join, scrolling, tag, verbatim
from .ring import ring

# A longer listing starts closed.
_SHORT_SOURCE = 60


def finding_article(finding: Finding, checks: list[Check], filters: Filters) -> Html:
    """`finding` is the first check's; the rest reached the same diagnosis."""
    first, *others = dict.fromkeys(check.driver for check in checks)
    seen = f"as captured on {first}"
    if others:
        seen += f"; also on {', '.join(others)}"
    if finding.file:
        seen = f"at {_place(finding.file, finding.line)}, {seen}"
    outputs = ", ".join(finding.outputs) or finding.output
    seen = seen if finding.level == ERROR else f"a warning, {seen}"
    title = join(tag("code", outputs), ": " if outputs else None)
    # report.css shows only the first command that the filters leave.
    commands = [tag("code", c.command, data_keys=filters.keys([c])) for c in checks if c.command]
    return tag(
        "article",
        tag("h4", title, finding.diagnosis or "a break did not happen", " ", tag("small", seen)),
        verbatim(finding.text, "diagnosis"),
        ring(finding.picture) if finding.picture else None,
        _fix(finding.fix) if finding.fix else None,
        tag("p", tag("small", "Repeat it"), *commands, class_="repeat") if commands else None,
        class_="finding",
        data_keys=filters.keys(checks),
    )


def source_listing(checks: list[Check], filters: Filters) -> Html | None:
    """The source that these checks share, with the lines that their findings name marked."""
    if not checks[0].source:
        return None
    lines = checks[0].source.removesuffix("\n").split("\n")
    marked = {
        _line_of(finding, check, lines)
        for check in checks
        for finding in (*check.findings, *check.warnings)
    }
    numbers, code = [], []
    for number, line in enumerate(lines, 1):
        numbers += [tag("b", f"▶ {number}") if number in marked else str(number), "\n"]
        code += [tag("mark", line) if number in marked else line, "\n"]
    gutter = tag("pre", *numbers, class_="numbers", aria_hidden="true")
    return tag(
        "details",
        tag("summary", "Source"),
        scrolling("source", gutter, tag("pre", tag("code", *code)), kind="listing"),
        class_="source",
        open=len(lines) <= _SHORT_SOURCE,
        data_keys=filters.keys(checks),
    )


def _fix(edits: list[Edit]) -> Html:
    rows = [
        tag(
            "li",
            tag("small", _place(edit.file, edit.line)),
            tag("del", edit.old) if edit.old else None,
            tag("ins", edit.new) if edit.new else None,
        )
        for edit in edits
    ]
    heading = tag("small", "Verified fix, which ", tag("code", "glsl-harness fix"), " applies")
    return tag("div", heading, tag("ul", *rows), class_="edits")


def _place(file: str, line: int | None) -> str:
    return f"{file}:{line}" if line else file


def _line_of(finding: Finding, check: Check, lines: list[str]) -> int | None:
    if finding.file and PurePath(finding.file).name == PurePath(check.shader).name:
        return finding.line
    # A record of release 0.1 gives the place only in the text.
    place = re.search(r":(\d{1,6}): ", finding.text.partition("\n")[0])
    if not place or not 0 < int(place[1]) <= len(lines):
        return None
    # The place may be in an included file or a separate spec, so the line must bear it out.
    name = (finding.output or "breaks-on").rpartition(".")[2].partition("[")[0]
    return int(place[1]) if name in lines[int(place[1]) - 1] else None
