"""Where the drivers of one run disagree, and which of them is the odd one out."""

from collections import Counter
from itertools import combinations
from typing import NamedTuple

from .results import Check, Record
from .samples import Sample

# The distance of bits that differ where no kept value shows by how much. It is below any other.
UNSIZED = 0.5
# Drivers that round differently lie a few ULP apart. An odd one lies this many times further off.
_FAR = 16

Distances = dict[tuple[str, str], float]


class Disagreement(NamedTuple):
    """One shader that did not come out the same on all the drivers that ran it."""

    shader: str
    checks: dict[str, Check]  # by driver
    in_verdict: bool  # or else only in the bits of its outputs
    odd: list[str]  # the drivers that stand against the rest; none if there is no majority
    distances: dict[str, float]  # in ULP, from the driver that is nearest to all the others

    @property
    def outside(self) -> list[str]:
        """The drivers that gave a value which GLSL does not allow."""
        return [driver for driver, check in self.checks.items() if is_outside(check)]

    @property
    def is_allowed(self) -> bool:
        """Whether only bits differ, and each output that differs is inside on every driver."""
        if self.in_verdict or self.outside or not all(c.samples for c in self.checks.values()):
            return False
        by_output: dict[str, list[Sample]] = {}
        for check in self.checks.values():
            for sample in check.samples:
                by_output.setdefault(sample.output, []).append(sample)
        differing = [own for own in by_output.values() if len({s.digest for s in own}) > 1]
        # If no sample differs, then the bits did on other inputs, and any output may be the one.
        return all(s.standing == "inside" for own in differing or by_output.values() for s in own)


def is_outside(check: Check) -> bool:
    return any(sample.standing == "outside" for sample in check.samples)


def disagreements(record: Record) -> list[Disagreement]:
    """Those over a verdict come first, then a driver outside, an odd one out, and the largest."""
    by_shader: dict[str, dict[str, Check]] = {}
    for check in record.checks:
        if check.verdict != "skip":
            by_shader.setdefault(check.shader, {})[check.driver] = check
    found = [_disagreement(name, checks) for name, checks in by_shader.items() if len(checks) > 1]
    found = [each for each in found if each.in_verdict or any(each.distances.values())]
    return sorted(
        found,
        key=lambda d: (not d.in_verdict, not d.outside, not d.odd, -max(d.distances.values())),
    )


def odd_counts(found: list[Disagreement]) -> dict[str, tuple[int, int]]:
    """How often each driver was the odd one out by its verdict, and by its bits. Most first."""
    counts = Counter((driver, each.in_verdict) for each in found for driver in each.odd)
    totals = {driver: (counts[driver, True], counts[driver, False]) for driver, _ in counts}
    return dict(sorted(totals.items(), key=lambda item: item[1], reverse=True))


def _disagreement(shader: str, checks: dict[str, Check]) -> Disagreement:
    apart: Distances = {(driver, driver): 0 for driver in checks}
    for a, b in combinations(checks, 2):
        apart[a, b] = apart[b, a] = _distance(checks[a], checks[b])
    outcomes = {driver: _outcome(check) for driver, check in checks.items()}
    (usual, size), *others = Counter(outcomes.values()).most_common()
    typical = [driver for driver in checks if outcomes[driver] == usual]
    if others:
        odd = [driver for driver in checks if driver not in typical] if size > others[0][1] else []
    else:
        odd = [driver for driver in checks if _is_far(driver, typical, apart)]
    centre = min(
        typical, key=lambda a: (a in odd, sum(apart[a, b] for b in typical if b not in odd))
    )
    return Disagreement(shader, checks, bool(others), odd, {d: apart[centre, d] for d in checks})


def _outcome(check: Check) -> tuple[str, frozenset[str | None]]:
    return check.verdict, frozenset(r.output for r in check.results if r.contradicts_claim)


def _is_far(driver: str, drivers: list[str], apart: Distances) -> bool:
    rest = [other for other in drivers if other != driver]
    spreads = [apart[pair] for pair in combinations(rest, 2)]
    return bool(spreads) and min(apart[driver, other] for other in rest) > _FAR * max(spreads)


def _distance(first: Check, second: Check) -> float:
    samples = {sample.output: sample for sample in first.samples}
    sizes = [
        other.distance(sample) or UNSIZED
        for sample in second.samples
        if (other := samples.get(sample.output)) and other.comparable(sample)
        if other.digest != sample.digest
    ]
    bits = {(r.cell, r.digests.get("inputs")): r.digests.get("outputs") for r in first.results}
    for result in second.results:
        own = result.digests.get("outputs")
        if bits.get((result.cell, result.digests.get("inputs")), own) != own:
            sizes.append(UNSIZED)
    return max(sizes, default=0)
