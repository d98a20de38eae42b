"""Mutate correct shaders, and count how many mutants `diff` tells from their originals.

A run side by side on a driver says which mutants compute something else. The run fails on a false
alarm, on a crash, or if `diff` tells too few of them.
"""

import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from functools import partial

import verdicts
from crew import SETS, Crew, chosen_sets, common_options
from mutants import Judged, chosen_mutants
from mutation import Mutant
from verdicts import CAUGHT, CRASHED, DOUBTED, EQUIVALENT, FALSE_ALARM, MISSED, NOT_RUN, STOPPED

from harness.base.errors import DriverError, HarnessError
from harness.base.settings import Settings
from harness.project.target import Target
from harness.runner.pool import Pool

WRONG, SAME = (CAUGHT, STOPPED, MISSED), (EQUIVALENT, DOUBTED, FALSE_ALARM)
LEAST_SHARE = 0.98


def judged(crew: Crew, pair: tuple[Target, Mutant]) -> Judged:
    target, mutant = pair
    try:
        outcome, remark = crew.call(verdicts.judge_diff, target, mutant)
    except DriverError as error:  # an index out of range, or an endless loop
        outcome, remark = NOT_RUN, str(error)
    except HarnessError as error:
        outcome, remark = CRASHED, str(error)
    return Judged(target.name, mutant, outcome, remark)


def summary(counts: Counter[str]) -> str:
    lines = []
    for title, outcomes in (("compute something else", WRONG), ("compute the same", SAME)):
        total = sum(counts[each] for each in outcomes)
        shares = (f"{counts[o]} {o} ({counts[o] / total:.1%})" for o in outcomes if counts[o])
        lines.append(f"  {total} {title}: {', '.join(shares)}")
    return "\n".join([*lines, f"  {counts[NOT_RUN]} {NOT_RUN}, {counts[CRASHED]} {CRASHED}"])


def main(arguments: Sequence[str] | None = None) -> int:
    parser = common_options(__doc__, SETS)
    parser.add_argument("--driver", help="default: the best one that starts")
    options = parser.parse_args(arguments, Namespace(every=True))
    counts: Counter[str] = Counter()
    try:
        with Pool() as pool:
            driver = pool.select(filter(None, [options.driver])).present[0]
            crew = Crew(pool, driver, options.jobs, Settings(options.seed))
            for title, paths in chosen_sets(options, SETS).items():
                own: Counter[str] = Counter()
                _, chosen = chosen_mutants(crew, paths, options)
                for each in crew.map(partial(judged, crew), chosen):
                    own[each.outcome] += 1
                    if each.outcome not in (CAUGHT, EQUIVALENT, NOT_RUN):
                        print(each, flush=True)
                print(f"{title}:\n{summary(own)}", flush=True)
                counts += own
    except HarnessError as error:
        print(error, file=sys.stderr)
        return 2
    has_told_enough = counts[CAUGHT] >= LEAST_SHARE * sum(counts[each] for each in WRONG)
    return 0 if has_told_enough and not counts[FALSE_ALARM] + counts[CRASHED] else 1


if __name__ == "__main__":
    sys.exit(main())
