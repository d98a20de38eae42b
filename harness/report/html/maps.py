"""Validity maps: a row for each family, and a column for each output and varied matrix."""

from ...record.results import Check, Result
from ..wording import holds_text, status_word
from .markup import Html, scrolling, tag

# Each word's class in report.css, and its meaning. The words are those of the terminal.
_WORDS = {
    "pass": ("p", "claimed, and within the bound"),
    "FAIL": ("f", "claimed, and outside it"),
    "breaks": ("b", "fails, as the spec says it must"),
    "DID NOT BREAK": ("f", "the spec says it must fail"),
    "inconclusive": ("i", "the bound is too wide to tell"),
    "(pass)": ("up", "not claimed"),
    "(fail)": ("uf", "not claimed"),
}
_NARROW_COLUMNS = 3

Column = tuple[str | None, str | None]  # an output and a matrix


def is_wide(check: Check) -> bool:
    return len(_columns(check)) > _NARROW_COLUMNS


def legend() -> Html:
    entries = [
        tag("li", tag("span", text, class_=kind), " ", meaning)
        for text, (kind, meaning) in _WORDS.items()
    ]
    ratio = tag("li", "A cell's number is its worst error divided by the bound: above 1 fails.")
    return tag("ul", *entries, ratio, class_="legend")


def validity_map(alike: list[Check]) -> Html | None:
    """The one map of these checks, with the worst ratio that any of them has in each cell."""
    check, columns = alike[0], _columns(alike[0])
    rows: dict[str, dict[Column, list[Result]]] = {}
    for result in (result for each in alike for result in each.results):
        if result.family:
            row = rows.setdefault(result.family, {})
            row.setdefault((result.output, result.matrix), []).append(result)
    if not rows:
        return None
    body = [
        tag("tr", tag("th", family, scope="row"), *(_cell(row.get(c, [])) for c in columns))
        for family, row in rows.items()
    ]
    table = tag("table", _head(check, columns), tag("tbody", *body), class_="map")
    holds = [
        tag(
            "li",
            tag("code", output.name),
            " holds for ",
            tag("b", holds_text(check, output)),
            ", by mediump bounds" if output.precision == "mediump" else None,
        )
        for output in check.outputs
    ]
    return tag("div", scrolling("validity map", table), tag("ul", *holds, class_="holds"))


def _columns(check: Check) -> list[Column]:
    columns = dict.fromkeys((r.output, r.matrix) for r in check.results if r.family)
    outputs = list(dict.fromkeys(output for output, _ in columns))
    return sorted(columns, key=lambda column: outputs.index(column[0]))


def _head(check: Check, columns: list[Column]) -> Html:
    claims: dict[str | None, str] = {output.name: output.claim for output in check.outputs}
    names = [output for output, _ in columns]
    outputs = [
        tag("th", tag("code", name), tag("small", claims.get(name)), colspan=names.count(name))
        for name in dict.fromkeys(names)
    ]
    rows = [tag("tr", tag("th", "family", class_="corner"), *outputs)]
    if {matrix for _, matrix in columns} - {"model", None}:
        matrices = [tag("th", matrix, scope="col") for _, matrix in columns]
        rows.append(tag("tr", tag("th", "matrix varied", class_="corner"), *matrices))
    return tag("thead", *rows)


def _cell(results: list[Result]) -> Html:
    if not results:
        return tag("td")
    text = status_word(results[0])
    ratios = [result.ratio for result in results if result.ratio is not None]
    number = tag("i", " ", _short(max(ratios))) if ratios else None
    flaky = tag("small", "flaky") if any(result.flaky for result in results) else None
    return tag("td", text, number, flaky, class_=_WORDS[text][0] if text in _WORDS else "ui")


def _short(ratio: float) -> str:
    if abs(ratio) < 10:
        return f"{ratio:.2f}"
    return (
        f"{ratio:.0f}" if abs(ratio) < 1000 else f"{ratio:.0e}".replace("+0", "").replace("+", "")
    )
