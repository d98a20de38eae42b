"""How a verdict is ranked and shown. report.css gives each its glyph."""

from collections.abc import Iterable

from .markup import Html, tag

# A wrong shader comes before one that could not be checked: it is what the reader came for.
ORDER = ("fail", "crash", "timeout", "error", "pass", "skip")


def worst(verdicts: Iterable[str]) -> str:
    return min(verdicts, key=ORDER.index)


def badge(verdict: str, text: str = "") -> Html:
    return tag("span", text or verdict, class_=f"badge {verdict}")
