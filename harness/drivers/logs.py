"""Reading the compile and link logs of each vendor's driver.

Mesa            0:12(5): error: `n' undeclared
NVIDIA          0(12) : error C1503: undefined variable "n"
AMD             ERROR: 0:12: error(#143) Undeclared identifier: n
Intel, ANGLE    ERROR: 0:12: 'n' : undeclared identifier
Apple           ERROR: 0:12: Use of undeclared identifier 'n'
"""

import re
from typing import NamedTuple

_LEVEL = r"(?:preprocessor |fatal |internal )?(?P<level>error|warning)\b:?"
# The severity and the place open a line, in either order. No later word is taken for either.
_SEVERITY = re.compile(rf"{_LEVEL}\s*", re.IGNORECASE)
_PLACE = re.compile(r"(?:\d+:(?P<line>\d+)(?:\(\d+\))?|\d*\((?P<other>\d+)\)) ?: ?")
_CODE = re.compile(r"(?:[A-Z]\d{4}:|\(#\d+\))\s*")
# Headings and tallies, which say nothing that the entries do not.
_FRAME = re.compile(
    r"(?:Vertex|Fragment|Link) info|-+|\d+ compilation errors?\..*|'' ?: compilation terminated"
    r"|\w+ shader(?:\(s\))? (?:failed|was successfully compiled|linked)\b.*"
)
_UNSUPPORTED = re.compile(r"\bextension\b.*(?:\bunsupported|\bnot supported)", re.IGNORECASE)
_NOT_AN_OUTPUT = (
    re.compile(r"Transform feedback varying (\S+) undeclared"),  # Mesa
    re.compile(r"Transform feedback varying (\S+) does not exist"),  # ANGLE
    re.compile(r"Could not find transform feedback binding for '(\S+?)\.?'"),  # Apple
    re.compile(r"Varying \(named (\S+)\) specified but not present"),  # NVIDIA
)


class Entry(NamedTuple):
    """One message of a log."""

    severity: str  # "error" or "warning"
    line: int | None  # in the text that the driver was given, from 1
    message: str

    @property
    def lacks_extension(self) -> bool:
        return bool(_UNSUPPORTED.search(self.message))


def parse(log: str) -> list[Entry]:
    """A line that gives no severity goes on with that of the one before, or else is an error."""
    entries, severity = [], "error"
    for text in log.replace("\0", "").split("\n"):
        text, line, levels = text.strip(), None, []
        if found := _SEVERITY.match(text):
            levels.append(found["level"])
            text = text[found.end() :]
        if found := _PLACE.match(text):
            line = int((found["line"] or found["other"])[:9]) or None
            text = text[found.end() :]
        # A second severity is part of the message, unless it is AMD's "error(#143)".
        if (found := _SEVERITY.match(text)) and (not levels or text.startswith("(#", found.end())):
            levels.append(found["level"])
            text = text[found.end() :]
        if found := _CODE.match(text):
            text = text[found.end() :]
        if text and not _FRAME.fullmatch(text):
            severity = levels[0].lower() if levels else "error" if line else severity
            entries.append(Entry(severity, line, text))
    return entries


def errors(log: str) -> list[Entry]:
    """Why a shader was refused: the log's errors, or all of it if it has none."""
    entries = parse(log)
    return [entry for entry in entries if entry.severity == "error"] or entries


def missing_output(log: str) -> str | None:
    """The output that a linker was asked to capture and says that it does not have."""
    return next((found[1] for pattern in _NOT_AN_OUTPUT if (found := pattern.search(log))), None)
