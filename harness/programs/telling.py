"""A finding about a whole program, in words."""

from collections.abc import Sequence
from pathlib import Path

from ..base.files import shown
from ..record.results import Finding
from ..rules.table import ERROR, RULES, WARNING


def finding(
    rule: str,
    place: tuple[Path, int],
    what: str,
    lines: Sequence[str] = (),
    unless: str = "",
) -> Finding:
    """An error; or a warning, if the rule is one or there is an `unless` that makes it right."""
    file, line = shown(place[0]), place[1] if place[1] > 0 else None
    level = WARNING if unless else RULES[rule].level
    advice = f"  {RULES[rule].fix}."
    if unless:
        advice = f"  It is right if {unless}. If so, end that line with:\n"
        advice += f"    // harness: ignore[{rule}]"
    heading = f"{file}:{line}:" if line else f"{file}:"
    heading += f" {what} [{rule}]" if level == ERROR else f" warning: {what} [{rule}]"
    text = "\n".join([heading, *(f"  {each}" for each in lines), advice])
    return Finding(None, rule, text, None, file, line, level=level, advice=advice)


def as_warning(error: Finding, reason: str) -> Finding:
    """The same finding, with why it fails nothing."""
    heading = error.text.partition("\n")[0].replace(": ", ": warning: ", 1)
    advice = f"  It does no harm here, since {reason}."
    return Finding(
        error.output,
        error.diagnosis,
        f"{heading}\n{advice}",
        file=error.file,
        line=error.line,
        outputs=error.outputs,
        level=WARNING,
    )
