"""Which driver is the odd one out, as text."""

import math
from collections import Counter

from ..record.agreement import UNSIZED, Disagreement, disagreements, is_outside, odd_counts
from ..record.results import Record
from .wording import one_line, plural, printable

_MAX_LISTED = 10


def agreement_text(record: Record) -> str:
    """Nothing unless some shader ran on several drivers."""
    found = disagreements(record)
    lines = agreement_summary(record, found)
    notable = [each for each in found if each.in_verdict or each.odd or each.outside]
    lines += [f"  {one_line(each.shader)}: {_judged_line(each)}" for each in notable[:_MAX_LISTED]]
    if len(notable) > _MAX_LISTED:
        lines.append(f"  and {len(notable) - _MAX_LISTED:,} more, which the HTML report lists")
    return printable("\n".join(lines))


def agreement_summary(record: Record, found: list[Disagreement]) -> list[str]:
    ran = [check.shader for check in record.checks if check.verdict != "skip"]
    if len(set(ran)) == len(ran):
        return []
    if not found:
        return ["The drivers agree on every shader, bit for bit.", *_standing(record, found)]
    verdicts = sum(each.in_verdict for each in found)
    opening = f"differ on the verdict of {plural(verdicts, 'shader')}" if verdicts else ""
    opening = opening or "agree on every verdict"
    if bits := len(found) - verdicts:
        count = f"{bits:,} more" if verdicts else plural(bits, "shader")
        opening += f", and differ in the bits of {count}"
    lines = [f"The drivers {opening}."]
    lines += _standing(record, found)
    for driver, counts in odd_counts(found).items():
        ways = zip(("its verdict", "its bits"), counts, strict=True)
        how = " and ".join(f"by {way} on {plural(n, 'shader')}" for way, n in ways if n)
        lines.append(f"{driver} is the odd one out {how}.")
    return lines


def _standing(record: Record, found: list[Disagreement]) -> list[str]:
    """What the evaluator makes of the differences."""
    outside = Counter(check.driver for check in record.checks if is_outside(check))
    lines = [
        f"{driver} is outside what GLSL allows on {plural(n, 'shader')}."
        for driver, n in outside.items()
    ]
    if allowed := sum(each.is_allowed for each in found):
        where = "" if allowed == len(found) else f" in {plural(allowed, 'shader')}"
        lines.append(f"GLSL allows the differences{where}.")
    return lines


def distance_word(ulps: float) -> str:
    if ulps in (0, UNSIZED, math.inf):
        return {0: "same", UNSIZED: "other bits", math.inf: "not finite"}[ulps]
    return f"{ulps:,.0f} ULP"


def _judged_line(each: Disagreement) -> str:
    outside = [f"{driver} is outside what GLSL allows" for driver in each.outside]
    return "; ".join(filter(None, [_line(each), *outside]))


def _line(each: Disagreement) -> str:
    if not each.in_verdict:
        return "; ".join(f"{distance_word(each.distances[d])} on {d}" for d in each.odd)
    drivers: dict[str, list[str]] = {}
    for driver in each.odd or each.checks:
        drivers.setdefault(each.checks[driver].verdict, []).append(driver)
    text = "; ".join(f"{verdict} on {', '.join(names)}" for verdict, names in drivers.items())
    usual = {check.verdict for driver, check in each.checks.items() if driver not in each.odd}
    if len({*usual, *drivers}) == 1:
        return f"other outputs {text}" if each.odd else f"different outputs {text}"
    return f"{text}; {usual.pop()} on the rest" if each.odd else text
