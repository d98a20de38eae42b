"""--all-defines in the parent process: a target for each combination, and what its check says."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..base.errors import HarnessError
from ..base.files import shown
from ..base.settings import Settings, define_options
from ..project.target import Target
from ..record.results import Check
from . import tasks
from .process import Worker

_NO_PLAN = "--all-defines found no combination that is allowed and compiles"


def every_combination(
    workers: Sequence[Worker],
    targets: Sequence[Target],
    settings: Settings,
    progress: Callable[[float, int], None],
) -> list[Target]:
    """The first driver that can compile a shader plans for all, so that their records compare."""
    planned = []
    for target in targets:
        progress(0, len(targets))
        plans = (_planned(worker, target, settings) for worker in workers)
        alone = replace(target, remarks=Check(target.name, "", "pass", notes=[_NO_PLAN]))
        planned += next(filter(None, plans), [alone])
    return planned


def _planned(worker: Worker, target: Target, settings: Settings) -> list[Target]:
    try:
        return worker.call(tasks.plan_combinations, target, settings, timeout=settings.timeout)
    except HarnessError as error:
        message = f"{shown(target.path)}: --all-defines could not be planned: {error}"
        return [replace(target, remarks=Check(target.name, "", "error", message))]


def with_combination(check: Check, target: Target) -> Check:
    """A check that gives its -D options with each finding, and tells how the planning went."""
    if target.combination:
        line = f"With {' '.join(define_options(target.combination))}."
        for finding in (*check.findings, *check.warnings):
            first, newline, rest = finding.text.partition("\n")
            finding.text = f"{first}\n  {line}{newline}{rest}"
        if check.verdict == "error":
            check.message += f"\n{line}"
    if not (remarks := target.remarks):
        return check
    if remarks.message:
        return Check.stopped(check.shader, check.driver, "error", remarks.message)
    return replace(
        check,
        notes=check.notes + remarks.notes,
        warnings=check.warnings + remarks.warnings,
        silenced=dict(Counter(check.silenced) + Counter(remarks.silenced)),
    )
