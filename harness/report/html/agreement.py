"""The shaders on which drivers disagree: a row for each, with the odd one out marked."""

from ...record.agreement import Disagreement, disagreements, odd_counts
from ...record.results import Record
from ..agreement import agreement_summary, distance_word
from ..wording import plural
from .markup import Html, scrolling, tag
from .verdicts import badge

# Rows in which drivers merely round differently are folded away if there are more than this.
_FEW_ROWS = 8
_LEGEND = (
    "A cell gives the verdict where verdicts differ, and otherwise the largest distance from the "
    "most typical driver, in units in the last place (ULP). ▶ marks the odd one out. The last "
    "column says whether every driver's values lie within what GLSL allows."
)


def agreement_section(record: Record) -> Html | None:
    found = disagreements(record)
    sentences = agreement_summary(record, found)
    if not sentences:
        return None
    drivers = list(dict.fromkeys(check.driver for check in record.checks))
    counts = {driver: sum(both) for driver, both in odd_counts(found).items()}
    by_verdict = [each for each in found if each.in_verdict]
    outside = [each for each in found if each.outside and not each.in_verdict]
    rest = [each for each in found if not (each.outside or each.in_verdict)]
    groups = {
        "where the verdicts differ": by_verdict,
        "where a driver is outside what GLSL allows": outside,
        "where one driver's bits stand apart": [each for each in rest if each.odd],
        "where the bits differ, and no driver stands apart": [d for d in rest if not d.odd],
    }
    tables = [
        tag(
            "details",
            tag("summary", tag("b", plural(len(rows), "shader")), " ", title),
            _table(rows, drivers),
            open=rows is by_verdict or rows is outside or len(rows) <= _FEW_ROWS,
        )
        for title, rows in groups.items()
        if rows
    ]
    bars = [
        tag(
            "li",
            tag("b", name),
            tag("meter", value=counts.get(name, 0), max=max(counts.values())),
            f"odd in {plural(counts[name], 'shader')}" if name in counts else "never odd",
        )
        for name in (drivers if counts else ())
    ]
    body = tag(
        "div",
        *(tag("p", sentence) for sentence in sentences),
        tag("ul", *bars, class_="odds") if bars else None,
        *tables,
        tag("small", _LEGEND) if tables else None,
        class_="card",
    )
    return tag("section", tag("h2", "Across drivers"), body, id="agreement")


def _table(rows: list[Disagreement], drivers: list[str]) -> Html:
    columns = (tag("th", name, scope="col") for name in (*drivers, "GLSL"))
    head = tag("tr", tag("th", "shader"), *columns)
    body = [_row(each, drivers) for each in rows]
    table = tag("table", tag("thead", head), tag("tbody", *body), class_="across")
    return scrolling("drivers side by side", table)


def _row(each: Disagreement, drivers: list[str]) -> Html:
    cells = [_cell(each, name) for name in drivers]
    if each.outside:
        standing = tag("td", tag("b", f"outside: {', '.join(each.outside)}"), class_="odd")
    else:
        standing = tag("td", "allows it" if each.is_allowed else "not known", class_="same")
    return tag("tr", tag("th", each.shader, scope="row"), *cells, standing)


def _cell(each: Disagreement, driver: str) -> Html:
    if driver not in each.checks:
        return tag("td", "not run", class_="same")
    distance, odd = each.distances[driver], driver in each.odd
    content = badge(each.checks[driver].verdict) if each.in_verdict else distance_word(distance)
    if odd:
        return tag("td", tag("b", "▶ ", content), class_="odd", title="the odd one out")
    return tag("td", content, class_=None if distance else "same")
