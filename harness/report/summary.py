"""The closing lines of a run: shaders by outcome, findings by cause, and what was covered."""

from collections import Counter
from collections.abc import Iterable

from ..record.results import Check, Record
from ..rules.table import ERROR
from .wording import distinct_findings, plural, some_of

# Worst first.
_OUTCOMES = {
    "error": "had an error",
    "question": "stopped at a question",
    "crash": "crashed",
    "timeout": "timed out",
    "fail": "failed",
    "pass": "passed",
    "optional": "found by content and not checked",
    "skip": "skipped",
}
_READING_ORDER = ("pass", "fail", "skip", "question", "error", "crash", "timeout", "optional")


def summary(record: Record) -> str:
    lines = [*_outcomes(record), *_causes(record), *_coverage(record), *_cases(record)]
    lines += _reservations(record)
    if not record.complete:
        lines.append("The run was cut short, so these results are incomplete.")
    elif record.checked_nothing:
        lines.append("Nothing was checked.")
    return "\n".join(lines)


def outcome_of(check: Check) -> str:
    if check.verdict == "pass" and check.refused_warnings:
        return "fail"
    if check.verdict != "error":
        return check.verdict
    return "optional" if check.optional else "question" if check.is_question else "error"


def _outcomes(record: Record) -> list[str]:
    by_shader: dict[str, list[str]] = {}
    for check in record.checks:
        by_shader.setdefault(check.shader, []).append(outcome_of(check))
    shaders = plural(len(by_shader), "shader")
    checks = f"{plural(len(record.checks), 'check')}, seed {record.seed}"
    checks += f": {_tally(map(outcome_of, record.checks)) or 'none made'}."
    if len(by_shader) < 2:
        return [checks]
    if len(by_shader) == len(record.checks):
        return [f"{shaders} in {checks}"]
    worst = (min(outcomes, key=list(_OUTCOMES).index) for outcomes in by_shader.values())
    return [checks, f"{shaders}, each by its worst check: {_tally(worst)}."]


def _tally(outcomes: Iterable[str]) -> str:
    counts = Counter(outcomes)
    return ", ".join(f"{counts[name]} {_OUTCOMES[name]}" for name in _READING_ORDER if counts[name])


def _causes(record: Record) -> list[str]:
    findings = [finding for finding, _ in distinct_findings(record.checks)]
    warnings = {id(each) for check in record.checks for each in check.warnings}
    lines = _by_rule(Counter(f.rule for f in findings if id(f) not in warnings), "finding")
    if fixable := sum(bool(finding.fix) for finding in findings):
        lines.append(f"`glsl-harness fix` mends {fixable:,} of them; --diff shows how.")
    lines += _by_rule(Counter(f.rule for f in findings if id(f) in warnings), "warning")
    if refused := [f.rule for f in findings if id(f) in warnings and f.level == ERROR]:
        lines.append(f"The run was told to fail on {some_of(refused)}.")
    # Each driver's check of a shader has silenced the same findings.
    silenced = {check.shader: Counter(check.silenced) for check in record.checks if check.silenced}
    return lines + _by_rule(sum(silenced.values(), Counter()), "silenced finding")


def _by_rule(counts: Counter[str], noun: str) -> list[str]:
    causes = ", ".join(f"{count} {rule}" for rule, count in counts.most_common())
    return [f"{plural(counts.total(), noun)}: {causes}."] if counts else []


def _coverage(record: Record) -> list[str]:
    covered = list({c.shader: c.coverage for c in record.checks if c.coverage}.values())
    if not covered:
        return []
    checked = sum(len(coverage.checked) for coverage in covered)
    independent = sum(len(coverage.independent) for coverage in covered)
    unchecked = sum(len(coverage.unchecked) for coverage in covered)
    line = f"{checked:,} of {plural(checked + independent + unchecked, 'output')} checked"
    if independent:
        line += f", {independent:,} independent of the geometry"
    if unchecked:
        line += f", {unchecked:,} unchecked"
    fixed = [coverage.held_fixed for coverage in covered if coverage.held_fixed]
    if not fixed:
        return [f"{line}; nothing that bears on the geometry was held fixed."]
    where = f" in {plural(len(fixed), 'shader')}" if len(covered) > 1 else ""
    return [f"{line}; held fixed{where}: {some_of(name for names in fixed for name in names)}."]


def _reservations(record: Record) -> list[str]:
    lines = list(record.notes)
    if counts := [f"{count:,} ({reason})" for reason, count in record.passed_over.items() if count]:
        lines.append(f"Passed over in the search: {', '.join(counts)}.")
    if flaky := [check.shader for check in record.checks if check.flaky]:
        lines.append(f"Flaky over {plural(record.repeat, 'run')}: {some_of(flaky)}.")
    objections = {c.shader: c.strict_objection for c in record.checks if c.strict_objection}
    if record.strict and objections:
        reasons = some_of(f"{shader} ({why})" for shader, why in objections.items())
        lines.append(f"A strict run does not accept {reasons}.")
    return lines


def _cases(record: Record) -> list[str]:
    claimed = [result for result in record.results if result.expected == "pass"]
    cases = sum(result.cases for result in claimed)
    if not cases:
        return []
    unsure = sum(result.inconclusive for result in claimed)
    ratios = [r.ratio for r in claimed if r.status == "pass" and r.ratio is not None]
    worst = f"; the worst passing error is {max(ratios):.2f} of its bound" if ratios else ""
    return [f"{cases:,} claimed cases, {unsure / cases:.1%} inconclusive{worst}."]
