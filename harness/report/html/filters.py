"""The filter controls, and the keys by which report.js shows and hides each part."""

from collections.abc import Iterable

from ...record.changes import KINDS, Change
from ...record.compare import Comparison
from ...record.results import Check, Record, Result
from .markup import Html, tag
from .verdicts import ORDER


class Filters:
    """A key is `DRIVER:STATUS`. The driver is a number, so that no name needs quoting."""

    def __init__(self, record: Record, comparison: Comparison | None) -> None:
        changes: list[Change] = comparison.changes if comparison else []
        self._statuses = {(check.shader, check.driver): {check.verdict} for check in record.checks}
        for check in record.checks:
            if check.flaky:
                self._statuses[check.shader, check.driver].add("flaky")
        for change in changes:
            place = change.result.shader, change.result.driver
            self._statuses.setdefault(place, set()).add(change.kind)
        names = dict.fromkeys([*record.drivers, *(driver for _, driver in self._statuses)])
        self._drivers = {name: str(number) for number, name in enumerate(names)}

    def keys(self, parts: Iterable[Check | Result], without: Iterable[str] = ()) -> str:
        return " ".join(
            f"{self._drivers[part.driver]}:{status}"
            for part in parts
            for status in sorted(self._statuses[part.shader, part.driver].difference(without))
        )

    def controls(self) -> Html | None:
        if not self._statuses:
            return None
        present = set().union(*self._statuses.values())
        statuses = {status: status for status in (*KINDS, *ORDER, "flaky") if status in present}
        search = tag("input", type="search", id="text", placeholder="shader, output or diagnosis")
        return tag(
            "div",
            tag("label", "Find", search, class_="wide"),
            _choice("Driver", self._drivers),
            _choice("Status", statuses),
            tag("button", "Open all", id="open", type="button"),
            tag("button", "Close all", id="close", type="button"),
            tag("output", id="shown"),
            id="filters",
            role="search",
            hidden=True,  # until the script that works them has run
        )


def _choice(label: str, values: dict[str, str]) -> Html:
    options = [tag("option", text, value=value) for text, value in values.items()]
    select = tag("select", tag("option", "all", value=""), *options, id=label.lower())
    return tag("label", label, select)
