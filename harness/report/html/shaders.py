"""A card for each shader, failures first. What its drivers have in common is shown once."""

import re
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from ...record.compare import Comparison
from ...record.results import Check, Record
from ..wording import checked_count, distinct_findings, holds_text, plural, status_word
from .chart import chart
from .coverage import coverage_list, gaps
from .filters import Filters
from .findings import finding_article, source_listing
from .maps import is_wide, legend, validity_map
from .markup import Html, tag, verbatim
from .verdicts import ORDER, badge, worst

T = TypeVar("T")

# A run this small starts with every card open; a larger one, with its first few failures.
_FEW_SHADERS = 3
_OPEN_FAILURES = 5


def shaders_section(record: Record, comparison: Comparison | None, filters: Filters) -> Html | None:
    changes = comparison.changes if comparison else []
    regressed = {change.result.shader for change in changes if change.kind == "regression"}
    shaders = _grouped(record.checks, lambda check: check.shader)
    shaders.sort(key=lambda checks: (checks[0].shader not in regressed, _rank(checks)))
    cards = []
    for index, checks in enumerate(shaders):
        urgent = index < _OPEN_FAILURES and any(
            check.exit_status(record.strict) for check in checks
        )
        cards.append(_card(checks, filters, urgent or len(shaders) <= _FEW_SHADERS))
    if not cards:
        return None
    heading = tag("h2", "Shaders in the new run" if comparison else "Shaders")
    return tag("section", heading, legend(), *cards, id="shaders")


def _card(checks: list[Check], filters: Filters, opened: bool) -> Html:
    runs = sorted(_grouped(checks, _appearance), key=_rank)
    name, verdict = checks[0].shader, worst(check.verdict for check in checks)
    split = [badge(v, f"{n} {v}") for v in ORDER if (n := sum(c.verdict == v for c in checks))]
    first = runs[0][0]
    summary = tag(
        "summary",
        badge(verdict),
        tag("h3", name),
        tag("span", _gist(first), class_="gist"),
        tag("small", checked_count(first.coverage), class_="count") if first.coverage else None,
        badge("gaps", plural(len(first.warnings), "warning")) if first.warnings else None,
        badge("flaky") if any(check.flaky for check in checks) else None,
        badge("gaps", left_out) if (left_out := gaps(first)) else None,
        tag("span", *split, class_="tally") if len(split) > 1 else None,
    )
    maps = tag("div", *(_run(alike, filters) for alike in runs), class_="maps")
    notes = [
        tag("li", _unwrapped(note), data_keys=filters.keys(c for c in checks if note in c.notes))
        for note in dict.fromkeys(note for check in checks for note in check.notes)
    ]
    evidence = [
        *(finding_article(found, same, filters) for found, same in distinct_findings(checks)),
        *(coverage_list(same, filters) for same in _grouped(checks, lambda c: repr(c.coverage))),
        tag("div", tag("h4", "Notes"), tag("ul", *notes), class_="notes") if notes else None,
        *(source_listing(same, filters) for same in _grouped(checks, lambda c: c.source)),
        _charts(checks, filters),
    ]
    beside = any(evidence) and not any(check.message or is_wide(check) for check in checks)
    body = tag("div", *evidence, class_="evidence") if any(evidence) else None
    return tag(
        "details",
        summary,
        tag("div", maps, body, class_="body beside" if beside else "body"),
        class_=f"card shader {verdict}",
        open=opened,
        data_keys=filters.keys(checks),
        data_text=_searchable(checks),
    )


def _run(alike: list[Check], filters: Filters) -> Html:
    """The drivers on which a shader fared the same."""
    first = alike[0]
    reasons = dict.fromkeys([first.message, *(result.reason for result in first.results)])
    return tag(
        "div",
        tag("h4", badge(first.verdict), " on ", ", ".join(check.driver for check in alike)),
        *(verbatim(reason, "reason") for reason in reasons if reason),
        validity_map(alike),
        class_="run",
        data_keys=filters.keys(alike),
    )


def _charts(checks: list[Check], filters: Filters) -> Html | None:
    outputs = [(check, output) for check in checks for output in check.outputs]
    figures = [
        chart([output for _, output in same], filters.keys(check for check, _ in same))
        for same in _grouped(outputs, lambda pair: (pair[1].name, pair[1].precision))
    ]
    if not any(figures):
        return None
    heading = tag("h4", "Error against bound ", tag("small", "worst cases over all drivers"))
    return tag("div", heading, tag("div", *figures), class_="charts")


def _gist(check: Check) -> str:
    """One line for a closed card."""
    wrong = [
        f"{r.output}: {r.diagnosis or 'fails'}" if r.status == "fail" else "a break did not happen"
        for r in check.results
        if r.contradicts_claim
    ]
    holds = {output.name: holds_text(check, output) for output in check.outputs}
    if wrong or check.message or not holds:
        return "; ".join(dict.fromkeys(wrong)) or _reason(check)
    if len(set(holds.values())) == 1:
        return f"holds for {next(iter(holds.values()))}"
    return "; ".join(f"{name} holds for {text}" for name, text in holds.items())


def _reason(check: Check) -> str:
    """The first line of a check's message, without the file, which its card names already."""
    line = check.message.partition("\n")[0]
    return re.sub(rf"^(?:[^:]*/)?{re.escape(check.shader)}(?::\d+)?: ", "", line)


def _unwrapped(note: str) -> str:
    """Long notes come wrapped for a terminal, and a browser does that better."""
    return note.replace("\n  ", " ")


def _searchable(checks: list[Check]) -> str:
    texts: list[str | None] = [checks[0].shader]
    for check in checks:
        texts += [check.message, *(output.claim for output in check.outputs)]
        texts += [r.output for r in check.results]
        texts += [r.diagnosis for r in check.results if r.contradicts_claim]
    return " ".join(filter(None, dict.fromkeys(texts)))


def _appearance(check: Check) -> Hashable:
    cells = tuple((r.output, r.matrix, r.family, status_word(r), r.reason) for r in check.results)
    return check.verdict, check.message, cells, tuple(o.precision for o in check.outputs)


def _rank(checks: list[Check]) -> int:
    return min(ORDER.index(check.verdict) for check in checks)


def _grouped(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups: dict[Hashable, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())
