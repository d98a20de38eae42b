"""A comparison as text."""

from collections import Counter
from textwrap import indent

from ..record.changes import KINDS, Change
from ..record.compare import Comparison
from ..record.samples import distance_text
from .agreement import agreement_text
from .wording import describe_driver, one_line, plural, printable

_HEADINGS = {
    "regression": "Regressions",
    "missing": "Missing results",
    "fix": "Fixes",
    "new": "New results",
    "drift": "Drift",
}


def comparison_text(comparison: Comparison) -> str:
    parts = ["\n".join([*driver_lines(comparison), *comparison.notes])]
    for kind, heading in _HEADINGS.items():
        if lines := [change_line(group) for group in grouped(comparison, kind)]:
            parts.append("\n".join([f"{heading}:", *(f"  {line}" for line in lines)]))
        if kind == "regression":
            parts += [indent(text, "  ") for text in _explanations(comparison)]
    if len(comparison.pairs) > 2:
        parts.append(agreement_text(comparison.new))
    # "No change" must not be mistaken for "all is well".
    drivers = {new for _, new in comparison.pairs}
    if bad := sum(bool(c.exit_status()) for c in comparison.new.checks if c.driver in drivers):
        parts.append(f"{plural(bad, 'check')} of the new run did not pass.")
    return printable("\n\n".join([*filter(None, parts), comparison_summary(comparison)]))


def driver_lines(comparison: Comparison) -> list[str]:
    lines = []
    for names in comparison.pairs:
        old, new = (
            f"{name} ({describe_driver(record.drivers[name])})"
            if name in record.drivers
            else "absent"
            for name, record in zip(names, (comparison.old, comparison.new), strict=True)
        )
        lines.append(f"both: {old}" if old == new else f"old: {old}\nnew: {new}")
    return lines


def comparison_summary(comparison: Comparison) -> str:
    counts = Counter(change.kind for change in comparison.changes)
    words = {"regression": plural(counts["regression"], "regression")}
    words["fix"] = plural(counts["fix"], "fix")
    words["drift"] = f"{counts['drift']:,} with drift"
    tally = ", ".join(words.get(k, f"{counts[k]:,} {k}") for k in KINDS if counts[k])
    if comparison.compared_nothing:
        nothing = "No result is in both runs, so nothing was compared"
        return f"{nothing}: {tally}." if tally else f"{nothing}."
    compared = plural(comparison.compared, "result")
    if comparison.sampled:
        compared = f"{plural(comparison.sampled, 'unclaimed output')} and {compared}"
    return f"{compared} compared: {tally or 'no change'}."


def grouped(comparison: Comparison, kind: str) -> list[list[Change]]:
    """The changes of one kind, gathered by shader, driver and what happened."""
    groups: dict[tuple[str, ...], list[Change]] = {}
    for change in comparison.changes:
        if change.kind == kind:
            key = (change.result.shader, change.result.driver, _what(change), change.cause)
            groups.setdefault(key, []).append(change)
    return list(groups.values())


def change_line(group: list[Change]) -> str:
    first = group[0]
    line = one_line(f"{first.result.shader} on {first.result.driver}: {_what(first)}")
    cells = [change.result for change in group if change.result.family]
    if cells and all(result.family for result in (first.old, first.new) if result):
        outputs = ", ".join(dict.fromkeys(str(result.output) for result in cells))
        families = list(dict.fromkeys(str(result.family) for result in cells))
        where = ", ".join(families) if len(families) <= 6 else f"{len(families)} families"
        line += f" for {outputs} in {where}"
    if first.kind == "drift":
        line += _drift_details(group)
    if first.cause:
        line += f" ({first.cause})"
    reason = first.new and first.new.reason
    return f"{line}\n{indent(reason, '    ')}" if reason else line


def _drift_details(group: list[Change]) -> str:
    first, text = group[0], ""
    if first.text:
        text += f" for {', '.join(str(change.result.output) for change in group)}"
    if ulps := max(change.ulps for change in group):
        text += f", {distance_text(ulps)}"
    if judgement := _judgement(group):
        text += f"; {judgement}"
    if first.old and first.old.status == first.result.status:
        old = max(change.old.ratio or 0 for change in group if change.old)
        new = max(change.result.ratio or 0 for change in group)
        text += f"; worst error {old:.3g} -> {new:.3g} of the bound"
    return text


def _judgement(group: list[Change]) -> str:
    """One output that is outside speaks for all. That GLSL allows a drift must hold for each."""
    judgements = [change.judgement for change in group]
    if outside := [each for each in judgements if "outside" in each]:
        return outside[0]
    return judgements[0] if len(set(judgements)) == 1 else ""


def _what(change: Change) -> str:
    old, new = change.old, change.new
    if change.text:
        return change.text
    if not new:
        return "no result"
    if not old:
        return "FAIL" if new.contradicts_claim else "checked" if new.family else new.status
    if old.status != new.status:
        unclaimed = " (not claimed)" if change.kind == "drift" and not new.expected else ""
        return f"{old.status} -> {new.status}{unclaimed}"
    if change.kind == "regression" and old.expected == "pass" and not new.contradicts_claim:
        return "no longer claimed"
    if change.kind != "drift":
        return f"{new.status}, and the claim went from {old.expected} to {new.expected or 'none'}"
    return "the bits changed" if old.digests != new.digests else "the error grew"


def _explanations(comparison: Comparison) -> list[str]:
    """The new run's account of each regression, once however many drivers share it."""
    regressed = {
        (c.result.shader, c.result.driver, c.result.output)
        for c in comparison.changes
        if c.kind == "regression"
    }
    texts: dict[tuple[str | None, ...], str] = {}
    for check in comparison.new.checks:
        for finding in check.findings:
            outputs = [finding.output, *finding.outputs]
            if any((check.shader, check.driver, output) in regressed for output in outputs):
                key = (check.shader, finding.output, finding.diagnosis)
                texts.setdefault(key, f"{check.shader}: {finding.text}")
    return list(texts.values())
