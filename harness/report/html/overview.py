"""The top of the page: what the run came to, and on which drivers."""

from collections import Counter
from typing import NamedTuple

from ...record.compare import Comparison
from ...record.results import Record
from ..changes import comparison_summary
from ..summary import summary
from ..wording import plural
from .markup import Html, tag
from .verdicts import ORDER, badge


class Outcome(NamedTuple):
    """What the banner says."""

    tone: str  # the verdict or kind of change whose colour and glyph it takes
    headline: str
    meaning: str
    details: list[str]


def outcome_of(record: Record, comparison: Comparison | None) -> Outcome:
    run = _of_run(record)
    return _of_comparison(comparison, run) if comparison else run


def banner(outcome: Outcome) -> Html:
    return tag(
        "header",
        tag("h1", outcome.headline),
        tag("p", outcome.meaning, class_="meaning"),
        *(tag("p", line) for line in outcome.details),
        class_=outcome.tone,
    )


def drivers_section(record: Record) -> Html | None:
    rows = []
    for name, info in record.drivers.items():
        own = [check for check in record.checks if check.driver == name]
        counts = Counter(check.verdict for check in own)
        tally = [badge(v, f"{counts[v]:,} {v}") for v in ORDER if counts[v]]
        rest = " · ".join(info[key] for key in ("version", "vendor") if key in info)
        about = info.get("renderer", "renderer not recorded"), " ", tag("small", rest)
        rows.append(_driver(name, tally or [badge("skip", "no results")], *about))
    for name, why in record.absent.items():
        rows.append(_driver(name, [badge("skip", "left out")], tag("small", why)))
    if not rows:
        return None
    return tag("section", tag("h2", "Drivers"), tag("ul", *rows, class_="card"), id="drivers")


def _driver(name: str, tally: list[Html], *about: str) -> Html:
    return tag("li", tag("b", name), tag("span", *about), tag("span", *tally, class_="tally"))


def _of_run(record: Record) -> Outcome:
    def shaders(*verdicts: str) -> int:
        minded = [check for check in record.checks if record.strict or not check.passed_by]
        return len({check.shader for check in minded if check.verdict in verdicts})

    total = len({check.shader for check in record.checks})
    refused = {
        c.shader for c in record.checks if c.verdict in ("pass", "skip") and c.strict_objection
    }
    warned = {c.shader for c in record.checks if c.verdict == "pass" and c.refused_warnings}
    troubles = {
        "failed": shaders("fail"),
        "had a warning that is not allowed": len(warned),
        "crashed or hung a driver": shaders("crash", "timeout"),
        "could not be checked": shaders("error"),
        "left something unchecked": len(refused) if record.strict else 0,
    }
    counted = [(count, what) for what, count in troubles.items() if count]
    headline = ", ".join(
        f"{count:,} {what}" if index else f"{count:,} of {plural(total, 'shader')} {what}"
        for index, (count, what) in enumerate(counted)
    )
    if not record.complete:
        headline = f"Incomplete run: {headline}" if headline else "Incomplete run"
        tone, meaning = "error", "the run was cut short, and what it did not reach is not shown"
    elif record.checked_nothing:
        headline = "Nothing was checked"
        tone, meaning = "error", "no shader ran on any driver, so this is not a pass"
    elif record.exit_status == 2:
        tone = "fail" if shaders("fail", "crash", "timeout") else "error"
        meaning = (
            "a check could not be made"
            if shaders("error", "crash", "timeout")
            else "a strict run allows no gap"
        )
    elif warned and not shaders("fail", "crash", "timeout"):
        tone, meaning = "fail", "the run was told to fail on these warnings"
    elif record.exit_status == 1:
        tone, meaning = "fail", "a claim failed, or a driver crashed or hung"
    else:
        headline = f"{plural(shaders('pass'), 'shader')} passed"
        if unchecked := total - shaders("pass"):
            only_skips = all(check.verdict in ("pass", "skip") for check in record.checks)
            headline += (
                f", {unchecked:,} {'skipped on every driver' if only_skips else 'not checked'}"
            )
        tone, meaning = "pass", "every claim that was checked held"
    details = summary(record).split("\n")
    if record.matrices and record.vertices:
        details[0] += (
            f" Matrices per family: {record.matrices:,}. Vertices per matrix: {record.vertices:,}."
        )
    if record.repeat > 1:
        flaky = plural(sum(check.flaky for check in record.checks), "check")
        details.append(f"Each check was run {record.repeat:,} times: {flaky} varied between runs.")
    return Outcome(tone, headline, f"Exit status {record.exit_status}: {meaning}.", details)


def _of_comparison(comparison: Comparison, run: Outcome) -> Outcome:
    counts, status = Counter(c.kind for c in comparison.changes), comparison.exit_status()
    if status == 1:
        nouns = {"regression": "regression", "missing": "missing result"}
        headline = ", ".join(plural(counts[k], noun) for k, noun in nouns.items() if counts[k])
        tone, meaning = "fail", "a result got worse or is missing, or a claim was weakened"
    elif status == 2:
        headline = "Nothing was compared" if comparison.compared_nothing else "No regression so far"
        tone, meaning = "error", "the comparison could not be made in full"
    else:
        headline = "No regression" if comparison.changes else "No change"
        # No worse is not the same as good: the new run may fail just as the old one did.
        calm = run.tone == "pass" and not counts["drift"] and not comparison.notes
        tone, meaning = "pass" if calm else "drift", "no result got worse or went missing"
        if counts["drift"]:
            meaning += " (with --fail-on-drift, the drift makes it 1)"
    if not (comparison.old.complete and comparison.new.complete):
        headline = f"Incomplete run. {headline}"
    details = [comparison_summary(comparison), *(f"Note: {note}." for note in comparison.notes)]
    details += [f"The new run on its own: {run.headline}. {run.details[0]}", *run.details[1:]]
    return Outcome(tone, headline, f"Exit status {status}: {meaning}.", details)
