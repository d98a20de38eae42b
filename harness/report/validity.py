"""A check's validity map as text: a row for each family and a column for each output."""

from ..record.results import Check, Result
from .wording import holds_text, status_word, table

# By how a cell starts.
_LEGEND = {"breaks": "breaks: fails, as the spec says it must.", "(": "(in brackets): not claimed."}
_WORST_FIRST = ("FAIL", "DID NOT BREAK", "breaks", "(fail)", "inconclusive", "pass")


def validity_map(check: Check) -> str:
    cells: dict[str, dict[str | None, list[Result]]] = {}
    for result in check.results:
        if result.family:
            cells.setdefault(result.family, {}).setdefault(result.output, []).append(result)
    if not cells:
        return ""
    outputs = check.outputs
    rows = [["", *(output.name for output in outputs)], ["", *(o.claim for o in outputs)]]
    for family, row in cells.items():
        rows.append([family, *(_cell(row.get(output.name, [])) for output in outputs)])
    lines = [f"{o.name} holds for {holds_text(check, o)}" for o in outputs]
    lines += [f"{o.name} is judged by mediump bounds" for o in outputs if o.precision == "mediump"]
    words = [word for row in rows[2:] for word in row[1:]]
    legend = [text for start, text in _LEGEND.items() if any(w.startswith(start) for w in words)]
    return "\n".join([table(rows), *legend, "", *lines])


def _cell(results: list[Result]) -> str:
    """One output in one family. If its matrices fare differently, the worst are named."""
    words = [(str(result.matrix), status_word(result)) for result in results]
    worst = min((word for _, word in words), key=_rank, default="")
    named = dict.fromkeys(matrix for matrix, word in words if word == worst)
    if len(named) == len(dict(words)):
        return worst
    named.pop("all", None)
    return f"{worst}: {', '.join(named) or 'together'}"


def _rank(word: str) -> int:
    return _WORST_FIRST.index(word) if word in _WORST_FIRST else len(_WORST_FIRST)
