"""A failure: its diagnosis, its picture, the command that repeats it, and the source."""

import re

from ...record.results import Check, Finding
from .filters import Filters
from .markup import Html, join, scrolling, tag, verbatim
from .ring import ring

# A longer listing starts closed.
_SHORT_SOURCE = 60


def finding_article(finding: Finding, checks: list[Check], filters: Filters) -> Html:
    """`finding` is the first check's; the rest reached the same diagnosis."""
    first, *others = dict.fromkeys(check.driver for check in checks)
    seen = f"as captured on {first}" + f"; also on {', '.join(others)}" * bool(others)
    title = join(tag("code", finding.output), ": " if finding.output else None)
    # report.css shows only the first command that the filters leave.
    commands = [tag("code", c.command, data_keys=filters.keys([c])) for c in checks if c.command]
    return tag(
        "article",
        tag("h4", title, finding.diagnosis or "a break did not happen", " ", tag("small", seen)),
        verbatim(finding.text, "diagnosis"),
        ring(finding.picture) if finding.picture else None,
        tag("p", tag("small", "Repeat it"), *commands, class_="repeat") if commands else None,
        class_="finding",
        data_keys=filters.keys(checks),
    )


def source_listing(checks: list[Check], filters: Filters) -> Html | None:
    """The source that these checks share, with the lines that their findings name marked."""
    if not checks[0].source:
        return None
    lines = checks[0].source.removesuffix("\n").split("\n")
    marked = {_line_of(finding, lines) for check in checks for finding in check.findings}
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


def _line_of(finding: Finding, lines: list[str]) -> int | None:
    place = re.search(r":(\d{1,6}): ", finding.text.partition("\n")[0])
    if not place or not 0 < int(place[1]) <= len(lines):
        return None
    # The place may be in an included file or a separate spec, so the line must bear it out.
    name = (finding.output or "breaks-on").rpartition(".")[2].partition("[")[0]
    return int(place[1]) if name in lines[int(place[1]) - 1] else None
