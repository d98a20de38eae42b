"""Mutate correct shaders, and count how many mutants the harness catches.

The harness and a run side by side each judge every mutant. The run fails on a false alarm, on a
crash, and on a wrong mutant that a spec of formulas does not catch. The rest is only reported.
"""

import random
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import verdicts
from crew import SETS, Crew, chosen_sets, common_options
from mutation import Mutant
from verdicts import (
    ALLOWED,
    CAUGHT,
    CRASHED,
    DOUBTED,
    EQUIVALENT,
    FALSE_ALARM,
    MISSED,
    NOT_RUN,
    PASSED,
    STOPPED,
    WARNED,
)

from harness.base.errors import DriverError, HarnessError
from harness.base.settings import Settings
from harness.project.discover import discover
from harness.project.target import Target
from harness.runner.pool import Pool

WRONG = (CAUGHT, WARNED, STOPPED, PASSED, MISSED)
COLUMNS = (*WRONG, EQUIVALENT, ALLOWED, DOUBTED, FALSE_ALARM, NOT_RUN, CRASHED)
FAULTS = (MISSED, FALSE_ALARM, CRASHED)
# Equal on paper, yet rightly failed.
LESS_ACCURATE = {
    # With w = 1 on the light, the camera's translation enters the product and cancels again.
    "lighting/clip.vert": "dot(clip_normal, camera * vec4(light, 1.0));",
    # The dot product is zero, so this is 0 / 0 for a normal on an axis.
    "tangent-space/gram-schmidt.vert": "normalize(leaning - (dot(leaning, n) / n));",
}


class Judged(NamedTuple):
    """One mutant, and what became of it."""

    name: str  # of the shader
    mutant: Mutant
    outcome: str
    remark: str

    def __str__(self) -> str:
        outcome = f"{self.outcome} ({self.remark})" if self.remark else self.outcome
        return f"{outcome}: {self.name}:{self.mutant.line}: {self.mutant.kind}: {self.mutant.code}"


def chosen_mutants(
    crew: Crew, paths: list[Path], options: Namespace
) -> tuple[list[Target], list[tuple[Target, Mutant]]]:
    """The shaders at these paths and their mutants, or a sample of them."""
    targets, rng, sample = discover(paths), random.Random(options.seed), options.sample
    if sample is not None:
        # Finding a shader's mutants costs as much as judging a few, so a sample has few shaders.
        targets = rng.sample(targets, min(len(targets), -(-sample // 4)))
    listed = crew.map(
        lambda target: crew.call(verdicts.list_mutants, target, options.every), targets
    )
    chosen = [(target, each) for target, own in zip(targets, listed, strict=True) for each in own]
    if sample is not None and sample < len(chosen):
        chosen = [chosen[index] for index in sorted(rng.sample(range(len(chosen)), sample))]
    return targets, chosen


def judge_all(crew: Crew, paths: list[Path], options: Namespace) -> Iterator[Judged]:
    targets, chosen = chosen_mutants(crew, paths, options)
    list(crew.map(lambda target: crew.call(verdicts.require_pass, target), targets))
    return crew.map(lambda pair: _judge(crew, *pair), chosen)


def _judge(crew: Crew, target: Target, mutant: Mutant) -> Judged:
    try:
        outcome, remark = crew.call(verdicts.judge, target, mutant)
    except DriverError as error:  # an index out of range, or an endless loop
        outcome, remark = NOT_RUN, str(error)
    except HarnessError as error:  # one fault should not cost the rest of a long run
        outcome, remark = CRASHED, str(error)
    if outcome != CAUGHT and mutant.code.endswith(LESS_ACCURATE.get(target.name, "\n")):
        outcome, remark = CAUGHT if outcome == FALSE_ALARM else outcome, "equal, but less accurate"
    return Judged(target.name, mutant, outcome, remark)


def table(title: str, judged: Sequence[Judged]) -> str:
    counts = Counter((each.mutant.kind, each.outcome) for each in judged)
    kinds = sorted({kind for kind, _ in counts})
    rows: dict[str, Sequence[object]] = {title: COLUMNS}
    rows |= {kind: [counts[kind, column] for column in COLUMNS] for kind in kinds}
    rows["all"] = [sum(counts[kind, column] for kind in kinds) for column in COLUMNS]
    widths = [len(column) + 2 for column in COLUMNS]
    lines = [
        f"{name:30}" + "".join(f"{cell:>{width}}" for cell, width in zip(row, widths, strict=True))
        for name, row in rows.items()
    ]
    return "\n".join([*lines, *_shares(judged)])


def _shares(judged: Sequence[Judged]) -> Iterator[str]:
    wrong = Counter(each.outcome for each in judged if each.outcome in WRONG)
    if total := wrong.total():
        shares = (f"{wrong[o]} {o} ({wrong[o] / total:.0%})" for o in WRONG if wrong[o])
        yield f"of {total} wrong mutants: {', '.join(shares)}"
    for outcome, title in ((WARNED, "warned of"), (STOPPED, "stopped by")):
        remarks = (each.remark.split(", ") for each in judged if each.outcome == outcome)
        if causes := Counter(cause for own in remarks for cause in own):
            yield f"{title}: " + ", ".join(f"{n} {cause}" for cause, n in causes.most_common())


def main(arguments: Sequence[str] | None = None) -> int:
    parser = common_options(__doc__, SETS)
    parser.add_argument("--driver", help="default: the best one that starts")
    parser.add_argument("--every", action="store_true", help="with no spec, not just one a kind")
    parser.add_argument("--list", action="store_true", help="show every mutant's outcome")
    options = parser.parse_args(arguments)
    seen = set()
    try:
        settings = Settings(options.seed, options.matrices, options.vertices)
        with Pool() as pool:
            driver = pool.select(filter(None, [options.driver])).present[0]
            crew = Crew(pool, driver, options.jobs, settings)
            for title, paths in chosen_sets(options, SETS).items():
                judged = []
                for each in judge_all(crew, paths, options):
                    judged.append(each)
                    is_exception = each.outcome == CAUGHT and each.remark
                    if options.list or each.outcome in (*FAULTS, DOUBTED) or is_exception:
                        print(each, flush=True)
                print(table(title, judged), flush=True)
                seen |= {each.outcome for each in judged}
    except HarnessError as error:
        print(error, file=sys.stderr)
        return 2
    return 1 if seen & set(FAULTS) else 0 if CAUGHT in seen else 2


if __name__ == "__main__":
    sys.exit(main())
