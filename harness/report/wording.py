"""The words that the terminal and the HTML report share."""

import re
from collections.abc import Iterable, Sequence

from ..record.results import Check, Coverage, Finding, OutputSummary, Result

_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_MAX_LISTED = 6


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot steer a terminal."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def one_line(name: str) -> str:
    return name.replace("\n", "\\n")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun[-1] == 'x' else 's'}"


def some_of(names: Iterable[str]) -> str:
    """The first few names, and how many more there are."""
    listed = list(dict.fromkeys(names))
    if len(listed) > _MAX_LISTED + 1:
        listed[_MAX_LISTED:] = [f"and {len(listed) - _MAX_LISTED:,} more"]
    return ", ".join(listed)


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def describe_driver(info: dict[str, str]) -> str:
    return ", ".join(info[key] for key in ("renderer", "version") if key in info)


def status_word(result: Result) -> str:
    if result.expected == "fail":
        return "breaks" if result.status == "fail" else "DID NOT BREAK"
    if result.expected is None:
        return f"({result.status})"
    return "FAIL" if result.status == "fail" else result.status


def holds_for(holds: dict[str, list[str]]) -> str:
    texts = {matrix: ", ".join(names) or "nothing" for matrix, names in holds.items()}
    if len(set(texts.values())) == 1:
        return next(iter(texts.values()))
    return "; ".join(f"{matrix}: {text}" for matrix, text in texts.items())


def holds_text(check: Check, output: OutputSummary) -> str:
    """The families in which an output passed, and the claimed ones that could not be decided."""
    undecided = dict.fromkeys(
        str(result.family)
        for result in check.results
        if (result.output, result.expected, result.status) == (output.name, "pass", "inconclusive")
        and result.matrix != "all"
    )
    text = holds_for(output.holds) or "nothing"
    return f"{text} (inconclusive: {', '.join(undecided)})" if undecided else text


def checked_count(coverage: Coverage) -> str:
    total = len(coverage.checked) + len(coverage.independent) + len(coverage.unchecked)
    text = f"{len(coverage.checked)} of {plural(total, 'output')} checked"
    if coverage.independent:
        text += f", {len(coverage.independent)} independent of the geometry"
    return text


def coverage_text(check: Check) -> str:
    """How many outputs a check covered, which it left out, and which inputs it held fixed."""
    coverage = check.coverage
    if coverage is None:
        return ""
    return "; ".join([checked_count(coverage), *gaps(coverage)])


def gaps(coverage: Coverage) -> list[str]:
    parts = []
    if coverage.unchecked:
        parts.append(f"unchecked: {some_of(coverage.unchecked)}")
    if coverage.held_fixed:
        parts.append(f"held fixed: {some_of(coverage.held_fixed)}")
    return parts


def distinct_findings(checks: Iterable[Check]) -> list[tuple[Finding, list[Check]]]:
    """Each finding once, with the checks that made it: drivers and shaders can share one."""
    found: dict[tuple[object, ...], tuple[Finding, list[Check]]] = {}
    for check in checks:
        for finding in (*check.findings, *check.warnings):
            place = (finding.file, finding.line) if finding.file else (check.shader, None)
            subject = finding.output if finding.diagnosis else finding.text
            key = (*place, subject, finding.diagnosis, finding.level)
            found.setdefault(key, (finding, []))[1].append(check)
    return list(found.values())
