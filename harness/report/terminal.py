"""A run as text. The command, pytest and the Python API all print these same lines."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from textwrap import indent

from ..record.results import VERDICTS, Check, Finding, Record, Result

# Runs of more shaders than this show the whole map only for those that did not pass.
_FEW_SHADERS = 3
_LEGEND = "breaks: fails, as the spec says it must.  (in brackets): not claimed."
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot steer a terminal."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def run_text(record: Record, verbose: bool = False) -> str:
    by_shader: dict[str, list[Check]] = {}
    for check in record.checks:
        by_shader.setdefault(check.shader, []).append(check)
    detailed = verbose or len(by_shader) <= _FEW_SHADERS
    width = max(map(len, by_shader), default=0)
    brief, sections = [], []
    for checks in by_shader.values():
        if detailed or any(VERDICTS[check.verdict] for check in checks):
            sections.append(shader_text(checks))
        else:
            brief += _brief(checks, min(width, 60))
    parts = ["\n".join(driver_lines(record)), "\n".join(brief), *sections, summary(record)]
    return printable("\n\n".join(filter(None, parts)))


def driver_lines(record: Record) -> list[str]:
    lines = [f"{name}: {describe_driver(info)}" for name, info in record.drivers.items() if info]
    return lines + [f"{name}: left out: {why}" for name, why in record.absent.items()]


def describe_driver(info: dict[str, str]) -> str:
    return ", ".join(info[key] for key in ("renderer", "version") if key in info)


def shader_text(checks: Sequence[Check]) -> str:
    """One shader on one or more drivers. What they have in common is said once."""
    blocks = []
    said: set[str] = set()
    for alike in _grouped(checks, [f"{c.verdict}{c.message}{_map(c)}" for c in checks]):
        check = alike[0]
        drivers = ", ".join(c.driver for c in alike)
        lines = [f"{_label(check)} {one_line(check.shader)} on {drivers}"]
        notes = [note for note in check.notes if note not in said]
        said.update(notes)
        lines += [indent(text, "  ") for text in (*notes, _map(check), check.message) if text]
        if check.verdict in ("crash", "timeout") and check.command:
            lines.append(f"  repeat    {check.command}")
        blocks.append("\n".join(lines))
    findings: dict[tuple[str | None, str | None], list[tuple[Check, Finding]]] = {}
    for check in checks:
        for finding in check.findings:
            findings.setdefault((finding.output, finding.diagnosis), []).append((check, finding))
    for (check, finding), *_ in findings.values():
        repeat = f"\n  repeat    {check.command}" if check.command else ""
        blocks.append(indent(finding.text + repeat, "  "))
    return printable("\n\n".join(blocks))


def summary(record: Record) -> str:
    counts = Counter(check.verdict for check in record.checks)
    words = {"pass": "passed", "fail": "failed", "skip": "skipped", "error": "could not be made"}
    words |= {"crash": "crashed", "timeout": "timed out"}
    tally = ", ".join(
        f"{counts[verdict]} {word}" for verdict, word in words.items() if counts[verdict]
    )
    lines = [f"{plural(len(record.checks), 'check')}, seed {record.seed}: {tally or 'none made'}."]
    claimed = [r for r in record.results if r.expected == "pass"]
    if cases := sum(r.cases for r in claimed):
        unsure = sum(r.inconclusive for r in claimed)
        ratios = [r.ratio for r in claimed if r.status == "pass" and r.ratio is not None]
        worst = f"; the worst passing error is {max(ratios):.2f} of its bound" if ratios else ""
        lines.append(f"{cases:,} claimed cases, {unsure / cases:.1%} inconclusive{worst}.")
    if not record.complete:
        lines.append("The run was cut short, so these results are incomplete.")
    elif record.checked_nothing:
        lines.append("Nothing was checked.")
    return "\n".join(lines)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun[-1] == 'x' else 's'}"


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def holds_for(holds: dict[str, list[str]]) -> str:
    texts = {matrix: ", ".join(names) or "nothing" for matrix, names in holds.items()}
    if len(set(texts.values())) == 1:
        return next(iter(texts.values()))
    return "; ".join(f"{matrix}: {text}" for matrix, text in texts.items())


def _label(check: Check) -> str:
    return check.verdict.upper() if VERDICTS[check.verdict] else check.verdict


def one_line(name: str) -> str:
    return name.replace("\n", "\\n")


def _grouped(checks: Iterable[Check], keys: Iterable[str]) -> list[list[Check]]:
    groups: dict[str, list[Check]] = {}
    for check, key in zip(checks, keys, strict=True):
        groups.setdefault(key, []).append(check)
    return list(groups.values())


def _brief(checks: list[Check], width: int) -> list[str]:
    def outcome(check: Check) -> str:
        holds = {output.name: holds_for(output.holds) for output in check.outputs}
        if len(set(holds.values())) > 1:
            return " | ".join(f"{name} holds for {text}" for name, text in holds.items())
        return f"holds for {next(iter(holds.values()))}" if holds else check.message

    groups = _grouped(checks, map(outcome, checks))
    lines = []
    for alike in groups:
        on = f" (on {', '.join(c.driver for c in alike)})" if len(groups) > 1 else ""
        name = one_line(alike[0].shader)
        lines.append(f"{_label(alike[0])} {name:{width}}  {outcome(alike[0])}{on}")
    return lines + [
        indent(note, "     ") for note in dict.fromkeys(n for c in checks for n in c.notes)
    ]


def _map(check: Check) -> str:
    """The validity map: a row for each family and a column for each output."""
    cells: dict[str, dict[str | None, list[Result]]] = {}
    for result in check.results:
        if result.family:
            cells.setdefault(result.family, {}).setdefault(result.output, []).append(result)
    if not cells:
        return ""
    outputs = check.outputs
    rows = [["", *(output.name for output in outputs)], ["", *(o.claim for o in outputs)]]
    rows += [[family, *(_cell(row[o.name]) for o in outputs)] for family, row in cells.items()]
    lines = [f"{o.name} holds for {holds_for(o.holds)}" for o in outputs]
    lines += [f"{o.name} is judged by mediump bounds" for o in outputs if o.precision == "mediump"]
    return "\n".join(["", table(rows), _LEGEND, "", *lines])


def _cell(results: list[Result]) -> str:
    """One output in one family. If its matrices fare differently, the worst are named."""
    words = {str(result.matrix): status_word(result) for result in results}
    order = ["FAIL", "DID NOT BREAK", "breaks", "(fail)", "inconclusive", "pass"]
    worst = min(words.values(), key=lambda word: order.index(word) if word in order else len(order))
    named = [matrix for matrix, word in words.items() if word == worst]
    named = [matrix for matrix in named if matrix != "all"] or ["together"]
    return worst if len(set(words.values())) == 1 else f"{worst}: {', '.join(named)}"


def status_word(result: Result) -> str:
    if result.expected == "fail":
        return "breaks" if result.status == "fail" else "DID NOT BREAK"
    if result.expected is None:
        return f"({result.status})"
    return "FAIL" if result.status == "fail" else result.status
