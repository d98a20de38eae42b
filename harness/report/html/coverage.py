"""What a check accounted for, and what it left out."""

from ...record.results import Check
from .filters import Filters
from .markup import Html, tag


def coverage_list(alike: list[Check], filters: Filters) -> Html | None:
    """The coverage that these checks share."""
    coverage = alike[0].coverage
    if coverage is None:
        return None
    rows = [
        tag("li", tag("b", f"{title}:"), " ", tag("code", ", ".join(names)))
        for title, names in (
            ("checked", coverage.checked),
            ("independent of the geometry", coverage.independent),
        )
        if names
    ]
    rows += [
        tag("li", tag("b", f"{title}:"), " ", tag("code", name), why and f" ({why})", class_="gap")
        for title, reasons in (
            ("unchecked", coverage.unchecked),
            ("held fixed", coverage.held_fixed),
        )
        for name, why in reasons.items()
    ]
    if not rows:
        return None
    heading = tag("h4", "Coverage")
    return tag("div", heading, tag("ul", *rows), class_="coverage", data_keys=filters.keys(alike))


def gaps(check: Check) -> str:
    """A few words for a closed card, if anything was left out."""
    if check.coverage is None:
        return ""
    counts = {"unchecked": check.coverage.unchecked, "held fixed": check.coverage.held_fixed}
    return ", ".join(f"{len(names):,} {title}" for title, names in counts.items() if names)
