"""Colour for text that is already safe to print."""

import os
import re
from typing import TextIO

_BOLD, _DIM, _RED, _GREEN, _YELLOW, _CYAN = "1", "2", "31", "32", "33", "36"
# The first group of each pattern is painted. Where two overlap, the earlier one wins.
_STYLES = (
    (r"^(\S.*?:\d+:)(?= )", _BOLD),
    (r"(?<=: )(warning:)", _YELLOW),
    (r"(?<= )(\[[a-z-]+\])$", _CYAN),
    (r"^( {4,}- .*|-(?!--).*)$", _RED),
    (r"^( {4,}\+ .*|\+(?!\+\+).*)$", _GREEN),
    (r"(?:^|(?<=  ))(FAIL|ERROR|QUESTION|CRASH|TIMEOUT|DID NOT BREAK)\b", f"{_BOLD};{_RED}"),
    (r"(?:^|(?<=  ))(pass|fixed)\b", _GREEN),
    (r"(?:^|(?<=  ))(skip|inconclusive)\b", _YELLOW),
    (r"(?<=  )(\((?:pass|fail|inconclusive)\))", _DIM),
)


def wants_colour(stream: TextIO) -> bool:
    """On a terminal or under FORCE_COLOR, unless NO_COLOR is set."""
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("FORCE_COLOR", "") not in ("", "0"):
        return True
    # The old Windows console prints escape sequences as they are; Windows Terminal obeys them.
    obeys = os.name != "nt" or bool({"WT_SESSION", "TERM", "TERM_PROGRAM"} & os.environ.keys())
    return stream.isatty() and obeys and os.environ.get("TERM") != "dumb"


def painted(text: str) -> str:
    def paint(found: re.Match[str]) -> str:
        assert found.lastindex
        return f"\x1b[{_STYLES[found.lastindex - 1][1]}m{found[0]}\x1b[0m"

    return re.sub("|".join(pattern for pattern, _ in _STYLES), paint, text, flags=re.MULTILINE)
