"""What some vendors' drivers let pass and Mesa does not, and a harmless edit for each.

Each function takes a source and the compiler's complaint. It gives the edited source with what
was done, or None if it has nothing to offer.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from .layouts import without_slots
from .rewriting import Rewriter
from .source import Source
from .tokens import DIRECTIVE, Line
from .versions import ES_NUMBERS

Eased = tuple[Source, str] | None

_NEWEST = "450 compatibility"


def _directive_tails(source: Source, complaint: str) -> Eased:
    lines = [
        line._replace(code=f"#{found[1]}")
        if (found := DIRECTIVE.match(line.code)) and found[1] in ("else", "endif") and found[2]
        else line
        for line in source.lines
    ]
    return replace(source, lines=lines), "the words after #else and #endif were left out"


def _extensions(source: Source, complaint: str) -> Eased:
    """One that comes late, or that the driver lacks and the vertex stage does not use."""
    first, rest = [], []
    for line in source.lines:
        found = DIRECTIVE.match(line.code)
        if found and found[1] == "extension":
            first.append(Line(re.sub(r"\brequire\b", "enable", line.code), line.file, 0))
            line = line._replace(code="")
        rest.append(line)
    eased = replace(source, lines=rest).preceded_by(first)
    return eased, "its #extension lines were put first, and made optional"


def _slots(source: Source, complaint: str) -> Eased:
    return without_slots(source), "its locations and bindings were left out"


def _version(source: Source, complaint: str) -> Eased:
    """NVIDIA and AMD allow much of a later version in an earlier one, and keep what is obsolete."""
    index, written = source.versions[0] if source.versions else (0, "")
    number = int((re.findall(r"^\d{1,4}", written) or [0])[0])
    if number in ES_NUMBERS:
        if "es" in written or number == 100:
            return None  # every ES driver is strict
        version = f"{number} es"
    else:
        version = "460 compatibility" if number == 460 else _NEWEST
    return replace(source, versions=[(index, version)]), f"it was compiled as GLSL {version}"


def _reserved_word(source: Source, complaint: str) -> Eased:
    found = re.search(r"reserved word [`'](\w+)'", complaint)
    if not found:
        return None
    rewriter = Rewriter(source.lines)
    for index in rewriter.find(found[1]):
        rewriter.replace(index, index, f"{found[1]}_")
    return replace(source, lines=rewriter.lines()), f"'{found[1]}' was renamed '{found[1]}_'"


EASINGS: tuple[Callable[[Source, str], Eased], ...] = (
    _directive_tails,
    _extensions,
    _slots,
    _version,
    _reserved_word,
)
