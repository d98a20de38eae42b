"""Several runs of one check on one driver, as one check that says what varied."""

from collections.abc import Sequence
from dataclasses import replace

from .results import VERDICTS, Check, Result
from .samples import distance_text


def combine(runs: Sequence[Check]) -> Check:
    """The worst run, with each result and sample marked as flaky if another run's differs."""
    worst = max(runs, key=lambda run: (run.verdict == "fail", VERDICTS[run.verdict]))
    outcomes = [{result.cell: _outcome(result) for result in run.results} for run in runs]
    results = [
        replace(result, flaky=any(seen.get(result.cell) != _outcome(result) for seen in outcomes))
        for result in worst.results
    ]
    samples = []
    sizes: list[float] = []
    for sample in worst.samples:
        others = [s for run in runs for s in run.samples if s.output == sample.output]
        differing = [s for s in others if s.comparable(sample) and s.digest != sample.digest]
        samples.append(replace(sample, flaky=bool(differing)))
        sizes += map(sample.distance, differing)
    check = replace(worst, results=results, samples=samples)
    if check.flaky:
        check.notes = [*check.notes, f"flaky: {_variation(check, runs, max(sizes, default=0))}"]
    return check


def _outcome(result: Result) -> tuple[str, str | None]:
    return result.status, result.digests.get("outputs")


def _variation(check: Check, runs: Sequence[Check], ulps: float) -> str:
    verdicts = [run.verdict for run in runs]
    if len(set(verdicts)) > 1:
        return f"{len(runs)} runs on {check.driver} gave {', '.join(verdicts)}"
    names = [result.output for result in check.results if result.flaky and result.output]
    names += [sample.output for sample in check.samples if sample.flaky]
    text = f"{', '.join(dict.fromkeys(names))} changed between {len(runs)} runs on {check.driver}"
    return f"{text}, {distance_text(ulps)}" if ulps else text
