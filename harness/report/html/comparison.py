"""What changed between two runs, kind by kind."""

from ...record.changes import KINDS
from ...record.compare import Comparison
from ..changes import change_line, driver_lines, grouped
from ..wording import plural
from .filters import Filters
from .markup import Html, tag, verbatim
from .verdicts import badge

_MEANINGS = {
    "regression": "worse than in the old run, or a weaker claim",
    "missing": "in the old run, and absent or inconclusive in the new",
    "fix": "wrong in the old run, and right in the new",
    "new": "not in the old run",
    "drift": "no claim is affected, but the numbers moved",
}
# A longer list starts closed, unless it is what fails the comparison.
_SHORT_LIST = 20


def changes_section(comparison: Comparison, filters: Filters) -> Html:
    drivers = verbatim("\n".join(driver_lines(comparison)), "pairs")
    kinds = [_kind(comparison, kind, filters) for kind in KINDS]
    return tag("section", tag("h2", "Changes"), drivers, *kinds, id="changes")


def _kind(comparison: Comparison, kind: str, filters: Filters) -> Html | None:
    groups = grouped(comparison, kind)
    if not groups:
        return None
    items = []
    for group in groups:
        result, line = group[0].result, change_line(group)
        keys = filters.keys([result], without=set(KINDS) - {kind})
        name, rest = tag("b", result.shader), line.removeprefix(result.shader)
        items.append(tag("li", name, rest, class_="change", data_keys=keys))
    count = tag("b", plural(sum(map(len, groups)), "result"))
    return tag(
        "details",
        tag("summary", badge(kind), count, tag("span", _MEANINGS[kind], class_="gist")),
        tag("ul", *items),
        class_=f"card kind {kind}",
        open=kind in ("regression", "missing") or len(groups) <= _SHORT_LIST,
    )
