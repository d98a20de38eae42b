"""A run as text, findings first. The command, pytest and the Python API print these same lines."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from textwrap import indent

from ..record.agreement import disagreements
from ..record.results import VERDICTS, Check, Record
from ..rules.table import ERROR
from .agreement import agreement_summary
from .colour import painted, wants_colour
from .summary import outcome_of, summary
from .validity import validity_map
from .wording import (
    coverage_text,
    describe_driver,
    distinct_findings,
    gaps,
    holds_for,
    one_line,
    plural,
    printable,
    some_of,
    status_word,
    table,
)

__all__ = [
    "describe_driver",
    "driver_lines",
    "holds_for",
    "one_line",
    "plural",
    "printable",
    "run_text",
    "shader_text",
    "status_word",
    "summary",
    "table",
    "wants_colour",
]

_PLACE = re.compile(r".*?:\d+: ")
_PAIRED = "paired with "
# A run of several shaders leaves these notes to -v. They are long, or said in a shader's line.
_LONG_NOTES = (
    "assumed ",
    "declared ",
    "defaults: ",
    "also checked with ",
    "taken as given: ",
    "gl_Position follows ",
    _PAIRED,
)
_NAME_WIDTH = 60
_TEXT_WIDTH = 100


def run_text(
    record: Record, verbose: bool = False, *, colour: bool = False, brief: bool = False
) -> str:
    """The whole validity map for one shader or if `verbose`, and otherwise a few lines for each."""
    shaders = _grouped(record.checks, lambda check: check.shader)
    if verbose or (len(shaders) == 1 and not brief):
        shaders.sort(key=lambda checks: not any(check.findings for check in checks))
        blocks = [shader_text(checks) for checks in shaders]
    else:
        blocks = [*brief_findings(record.checks), *problems(record.checks), _listing(shaders)]
    agreement = agreement_summary(record, disagreements(record))
    blocks.append("\n".join([*driver_lines(record), *agreement, summary(record)]))
    text = printable("\n\n".join(filter(None, blocks)))
    return painted(text) if colour else text


def driver_lines(record: Record) -> list[str]:
    lines = [f"{name}: {describe_driver(info)}" for name, info in record.drivers.items() if info]
    return lines + [f"{name}: left out: {why}" for name, why in record.absent.items()]


def shader_text(checks: Sequence[Check]) -> str:
    """One shader on one or more drivers, in full. What they have in common is said once."""
    blocks = [
        finding.text
        + (f"\n  repeat    {check.command}" if check.command and finding in check.findings else "")
        for finding, (check, *_) in distinct_findings(checks)
    ]
    said: set[str] = set()
    for alike in _grouped(checks, lambda c: f"{c.verdict}{c.message}{validity_map(c)}"):
        check = alike[0]
        notes = [note for note in (*_coverage_lines(check), *check.notes) if note not in said]
        said.update(notes)
        lines = [check.message, *_repeat(check), *notes]
        blocks.append("\n".join([_heading(alike), *(indent(t, "  ") for t in lines if t)]))
        blocks.append(indent(validity_map(check), "  "))
    return printable("\n\n".join(filter(None, blocks)))


def brief_findings(checks: Sequence[Check]) -> list[str]:
    """The first paragraph of each finding. Advice that several share comes once, at the end."""
    blocks, findings = [], distinct_findings(checks)
    findings.sort(key=lambda pair: pair[0].level != ERROR)
    sharing = Counter((finding.rule, finding.advice) for finding, _ in findings if finding.advice)
    for finding, where in findings:
        lines = [finding.text.partition("\n\n")[0]]
        if sharing[finding.rule, finding.advice] > 1:
            lines = [lines[0].removesuffix(f"\n{finding.advice}")]
        shaders = list(dict.fromkeys(one_line(check.shader) for check in where))
        if len(shaders) > 1 or shaders[0].rpartition("/")[2] not in lines[0].partition("\n")[0]:
            lines.append(f"  In {some_of(shaders)}.")
        drivers = dict.fromkeys(check.driver for check in where)
        if any(c.shader == where[0].shader and c.driver not in drivers for c in checks):
            lines.append(f"  On {', '.join(drivers)} only.")
        blocks.append("\n".join(lines))
    return blocks + [
        f"For {count:,} of the [{rule}] findings:\n{advice}"
        for (rule, advice), count in sharing.items()
        if count > 1
    ]


def problems(checks: Sequence[Check]) -> list[str]:
    """Errors and questions. One that stops many shaders, as a missing include does, shows once."""
    blocks = []
    stopped = [check for check in checks if check.message and VERDICTS[check.verdict]]
    for alike in _grouped(stopped, _cause):
        shaders = _grouped(alike, lambda check: check.shader)
        first = shaders[0][0]
        if all(outcome_of(check) == "optional" for check in alike):
            names = some_of(one_line(checks[0].shader) for checks in shaders)
            blocks.append(f"not checked: {names}\n{indent(_gist(first.message), '  ')}")
            continue
        lines = [_heading(shaders[0]), *(indent(t, "  ") for t in (first.message, *_repeat(first)))]
        if others := [one_line(checks[0].shader) for checks in shaders[1:]]:
            text = f"The same stops {plural(len(others), 'more shader')}: {', '.join(others)}"
            lines.append(_wrapped(text, "  "))
        blocks.append("\n".join(lines))
    return blocks


def _gist(message: str) -> str:
    """Of a compiler's log, the first error. Any other message, such as a question, stays whole."""
    lines = message.split("\n")
    return lines[0] if all(map(_PLACE.match, lines)) and ": error: " in lines[0] else message


def _cause(check: Check) -> str:
    """A message without its place. A crash, or a doubt about one output, is its shader's alone."""
    if check.verdict == "error" and not check.outputs and _PLACE.match(check.message):
        return _PLACE.sub("", _gist(check.message), count=1)
    return f"{check.shader}: {check.message}"


def _listing(shaders: list[list[Check]]) -> str:
    """A line for each shader that was checked. What many have in common is said once, below."""
    checked = [[c for c in cs if c.outputs or c.verdict in ("pass", "fail")] for cs in shaders]
    width = min(max((len(cs[0].shader) for cs in checked if cs), default=0), _NAME_WIDTH)
    counts = Counter(note for checks in checked for note in _short_notes(checks))
    lines = []
    for checks, listed in zip(shaders, checked, strict=True):
        for alike in _grouped(listed, lambda check: f"{check.verdict}{_outcome(check)}"):
            name, on = one_line(alike[0].shader), _on(alike, checks)
            lines.append(f"{_label(alike[0])} {name:{width}}  {_outcome(alike[0])}{on}".rstrip())
        lines += [indent(note, "     ") for note in _short_notes(listed) if counts[note] == 1]
    lines += [f"In {count:,} shaders: {note}" for note, count in counts.items() if count > 1]
    return "\n".join([*lines, *_skips(shaders)])


def _short_notes(checks: list[Check]) -> list[str]:
    notes = dict.fromkeys(note for check in checks for note in check.notes)
    return [note for note in notes if not note.startswith(_LONG_NOTES)]


def _skips(shaders: list[list[Check]]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for checks in shaders:
        for alike in _grouped((c for c in checks if c.verdict == "skip"), _reason):
            name = one_line(alike[0].shader) + _on(alike, checks)
            by_reason.setdefault(_reason(alike[0]), []).append(name)
    return [
        f"skip {names[0]}  {reason}"
        if len(names) == 1
        else f"skip {len(names):,} shaders  {reason}\n{_wrapped(', '.join(names), '     ')}"
        for reason, names in by_reason.items()
    ]


def _reason(check: Check) -> str:
    """Why a shader was skipped, without the place that would repeat its name."""
    place, _, rest = check.message.partition(": ")
    file = re.sub(r":\d+$", "", place).rpartition("/")[2]
    return rest if file and rest and file in check.shader else check.message


def _on(alike: Sequence[Check], checks: Sequence[Check]) -> str:
    return f" (on {', '.join(c.driver for c in alike)})" if len(alike) < len(checks) else ""


def _wrapped(text: str, margin: str) -> str:
    """A list, broken only at its commas, since a file's name may hold spaces."""
    lines = [margin]
    for item in re.split(r"(?<=,) ", text):
        if lines[-1] != margin and len(lines[-1]) + len(item) >= _TEXT_WIDTH:
            lines.append(margin)
        lines[-1] += item if lines[-1] == margin else f" {item}"
    return "\n".join(lines)


def _outcome(check: Check) -> str:
    """What fails, and what was left unchecked or taken as given."""
    failing = some_of(r.output for r in check.results if r.output and r.contradicts_claim)
    parts = [f"fails in {failing}"] if failing else []
    paired = (note.rpartition(", ")[0] for note in check.notes if note.startswith(_PAIRED))
    parts += [note.removeprefix("paired ") for note in paired]
    parts += [plural(len(check.warnings), "warning")] if check.warnings else []
    parts += gaps(check.coverage) if check.coverage else []
    if check.terms and check.terms.assumptions:
        parts.append(f"assumes {', '.join(check.terms.assumptions)}")
    return "; ".join(parts)


def _coverage_lines(check: Check) -> list[str]:
    if check.coverage is None:
        return []
    reasons = [f"{name} is unchecked: {why}" for name, why in check.coverage.unchecked.items()]
    reasons += [f"{name} is held fixed: {how}" for name, how in check.coverage.held_fixed.items()]
    return [coverage_text(check), *reasons]


def _repeat(check: Check) -> list[str]:
    lost = check.verdict in ("crash", "timeout") and check.command
    return [f"repeat    {check.command}"] if lost else []


def _heading(alike: Sequence[Check]) -> str:
    drivers = ", ".join(check.driver for check in alike)
    return f"{_label(alike[0])} {one_line(alike[0].shader)} on {drivers}"


def _label(check: Check) -> str:
    verdict = outcome_of(check) if outcome_of(check) in ("fail", "question") else check.verdict
    return verdict if verdict in ("pass", "skip") else verdict.upper()


def _grouped(checks: Iterable[Check], key: Callable[[Check], str]) -> list[list[Check]]:
    groups: dict[str, list[Check]] = {}
    for check in checks:
        groups.setdefault(key(check), []).append(check)
    return list(groups.values())
