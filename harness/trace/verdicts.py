"""One shader's verdict: its own check, and what was wrong with the values that it was sent."""

from dataclasses import replace

from ..base.errors import DriverCrashError, DriverTimeoutError, HarnessError
from ..base.files import read_text
from ..base.settings import Settings
from ..project.opening import Opening
from ..project.target import Target
from ..record.results import Check, Finding, Result
from ..report.wording import plural
from ..rules.table import ERROR
from ..runner.policy import apply_policy
from ..runner.process import Worker
from . import shortcuts, tasks
from .judging import Judge
from .telling import tell

_MAX_SOURCE_KEPT = 20_000
_STATUSES: dict[type, str] = {DriverCrashError: "crash", DriverTimeoutError: "timeout"}


def verdict_on(worker: Worker, target: Target, settings: Settings, judge: Judge) -> Check:
    findings = [tell(each, judge.state_count) for each in judge.complaints()]
    arguments = (worker.name, target, settings, shortcuts.claims_of(judge.sent))
    try:
        check = worker.call(tasks.check_for, *arguments, timeout=settings.timeout)
    except HarnessError as error:
        status = _STATUSES.get(type(error), "error")
        check = Check.stopped(target.name, worker.name, status, f"{target.name}: {error}")
    check.command = ""  # `check` would claim other matrices
    shortcuts.explain(check, judge.cast, judge.sent)
    if findings:
        _add(check, findings, target, settings)
    if check.coverage:
        check.coverage.held_fixed |= _gaps(judge)
    if check.verdict == "pass" and not judge.judged and not check.refused_warnings:
        why = f"{target.name}: none of the values that it was sent could be judged"
        skipped = Check.stopped(target.name, worker.name, "skip", why)
        return replace(
            skipped,
            notes=check.notes,
            source=check.source,
            warnings=check.warnings,
            silenced=check.silenced,
        )
    return check


def _add(check: Check, findings: list[Finding], target: Target, settings: Settings) -> None:
    """The shader's own findings have been through the policy already."""
    own = Check(check.shader, check.driver, "pass")
    own.findings = [each for each in findings if each.level == ERROR]
    own.warnings = [each for each in findings if each.level != ERROR]
    spec = Opening(target, settings).spec
    apply_policy(own, spec, settings)
    check.source = check.source or read_text(spec.shader)[:_MAX_SOURCE_KEPT]
    check.findings[:0] = own.findings
    check.warnings[:0] = own.warnings
    check.silenced |= own.silenced
    if own.findings or (own.refused_warnings and check.passed_by):
        check.verdict = "fail"
    for each in own.findings:
        result = Result(check.shader, check.driver, each.output, "sent", "fail", "pass")
        check.results.append(replace(result, diagnosis=each.rule))


def _gaps(judge: Judge) -> dict[str, str]:
    """The matrices whose values were not judged, each with the reason."""
    gaps = dict.fromkeys(judge.cast.unseen, "its values are not followed, or its part is not known")
    derived = {part for part in judge.cast.parts if part.is_for_normals or part.span is None}
    for name in sorted(part.name for part in derived - judge.compared):
        gaps[name] = "the matrices that it is made from are not sent with it"
    for part, count in (+judge.unknown).items():
        gaps[part.name] = f"its value is not known in {plural(count, 'state')}"
    for part in sorted(judge.sent.uneven_views, key=lambda part: part.name):
        gaps[part.name] = "it scales unevenly, and the shader was checked for rigid views only"
    return gaps
