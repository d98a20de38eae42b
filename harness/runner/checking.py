"""One whole check of one shader. It runs in the driver's process; only the outcome leaves it."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from ..base.errors import QuestionError, UnreadableError
from ..base.files import read_text, shown
from ..base.settings import Settings
from ..binding.compiler import Shader
from ..binding.defaults import supply_defaults
from ..binding.plan import Plan, stated_plans
from ..binding.rig import Rig
from ..diagnosis.findings import Side, investigate
from ..record.results import (
    Check,
    Finding,
    OutputSummary,
    Result,
    unsettled_outputs,
    verdict_of,
)
from ..rules.table import ERROR
from ..scenes.cells import cells
from ..spec.model import EVERY, Spec
from ..verdict.claims import Break, Claims
from ..verdict.holds import holds
from ..verdict.survey import Survey
from ..verdict.undefined import find_undefined
from .coverage import coverage, terms
from .policy import apply_policy
from .tasks import Progress

if TYPE_CHECKING:
    from ..programs.checking import Programs

_MAX_SOURCE_KEPT = 20_000
# After these, no driver has a value to give. After the others, most do what was meant.
_SPOIL_ALWAYS = ("read-before-written", "missing-return", "partly-written")


def fill(
    check: Check,
    shader: Shader,
    settings: Settings,
    progress: Progress,
    reopen: Callable[[], Shader] | None = None,
    programs: "Programs | None" = None,
) -> None:
    """Check an opened shader, on each side of its switches, and put the outcome in `check`.

    Failures are diagnosed and mended only with `reopen`, which opens the shader afresh.
    """
    if settings.recording or settings.repeat > 1:
        from ..verdict.drift import sample_outputs  # most runs save nothing

        check.samples, check.warnings = sample_outputs(shader, settings.seed)
    check.notes += shader.notes
    if shader.module.problem:
        check.notes.append(f"{shader.module.problem}, so only names and trial runs were used")
    plans = plans_for(shader, lambda: progress(0))
    check.notes += [note for plan in plans for note in plan.notes]
    runnable = runnable_among(plans)
    digest = _digest(shader)
    if shader.added:
        check.adapted_digest = _digest(shader, *(line.code for line in shader.added))
    sides = [
        _run(
            check,
            plan,
            index == 0,
            digest,
            settings,
            partial(_report, progress, index, len(runnable)),
        )
        for index, plan in enumerate(runnable)
    ]
    if reopen:
        check.findings[:0] = investigate(sides, lambda: progress(1), reopen)
    check.results = _worst_of(sides)
    check.outputs = _summaries(sides)
    check.coverage, check.terms = coverage(plans, sides), terms(runnable, sides)
    _give_up_unsettled_laws(check, runnable, shader.spec)
    check.warnings += _not_yet_said([each for plan in plans for each in plan.warnings], check)
    _add_undefined(check, shader, plans[0].spec)
    own = list(check.findings)
    if programs:
        programs.add_to(check, plans[0])
    apply_policy(check, shader.spec, settings)
    check.results += [_failed(check, each) for each in check.findings if each not in own]
    for warning in check.warnings:
        for key in warning.outputs:
            check.coverage.give_up(key, f"it is in doubt [{warning.rule}]")
    check.verdict = verdict_of(check.results)
    cause = "every bound is too wide to tell right from wrong, in all the families claimed"
    check.message = "\n".join(
        str(plans[0].spec.error(f"{key} has no conclusive result: {cause}", "outputs", key))
        for key in unsettled_outputs(check.results)
    )
    if check.findings or check.warnings:
        check.source = read_text(shader.spec.shader)[:_MAX_SOURCE_KEPT]


def fill_from_programs(check: Check, programs: "Programs", settings: Settings) -> None:
    """For a vertex shader with no transform to check, whose program may still be wrong."""
    programs.add_to(check, None)
    apply_policy(check, programs.vertex.spec, settings)
    if check.findings:
        check.results = [_failed(check, each) for each in check.findings]
        check.verdict, check.message, check.is_question = "fail", "", False


def _failed(check: Check, finding: Finding) -> Result:
    """The result for a mistake that lies in no one output of the vertex shader."""
    reason = finding.text.partition("\n")[0]
    result = Result(check.shader, check.driver, None, None, "fail", "pass", reason=reason)
    return replace(result, diagnosis=finding.rule)


def _add_undefined(check: Check, shader: Shader, spec: Spec) -> None:
    """Where undefined behaviour is why an output fails, it takes that finding's place."""
    try:
        found = find_undefined(shader, spec)
    except UnreadableError as error:
        if not shader.module.problem:
            check.notes.append(f"undefined behaviour was not looked for: {error}")
        return
    for warning, spoils in found:
        errors = [
            finding
            for finding in check.findings
            if warning.rule in _SPOIL_ALWAYS and not finding.fix
            if finding.outputs and {key.partition("[")[0] for key in finding.outputs} <= set(spoils)
        ]
        if not errors:
            check.warnings.append(warning)
            continue
        outputs = [key for finding in errors for key in finding.outputs]
        text = warning.text.replace(": warning: ", ": ", 1)
        text = text.replace("\n", f"\n  So {', '.join(outputs)} cannot be right.\n", 1)
        check.findings = [finding for finding in check.findings if finding not in errors]
        check.findings.append(
            replace(warning, output=outputs[0], outputs=outputs, text=text, level=ERROR)
        )
        for result in check.results:
            if result.output in outputs and result.diagnosis:
                result.diagnosis = warning.rule


def _give_up_unsettled_laws(check: Check, plans: list[Plan], stated: Spec) -> None:
    """An inferred law that no case could settle leaves its output unchecked, and is no error."""
    inferred = {key for plan in plans for key in (*plan.spec.laws, *plan.spec.motions)}
    inferred -= {*stated.laws, *stated.motions}
    unsettled = inferred.intersection(unsettled_outputs(check.results)) - {"gl_Position"}
    if not check.coverage or unsettled >= {output.name for output in check.outputs}:
        return
    check.results = [result for result in check.results if result.output not in unsettled]
    check.outputs = [output for output in check.outputs if output.name not in unsettled]
    for key in sorted(unsettled):
        check.coverage.give_up(key, "no case settled whether it obeys its law")


def _not_yet_said(warnings: list[Finding], check: Check) -> list[Finding]:
    """A warning adds nothing where an error names the same mistake in the same output."""
    said = {(each.diagnosis, key) for each in check.findings for key in each.outputs}
    distinct = {
        (each.file, each.line, each.diagnosis, each.output): each for each in warnings[::-1]
    }
    return [
        each for each in [*distinct.values()][::-1] if (each.diagnosis, each.output) not in said
    ]


def plans_for(shader: Shader, progress: Callable[[], None]) -> list[Plan]:
    """A plan for each side of the shader's switches."""
    if not shader.spec.infer:
        return stated_plans(shader)
    from ..inference.sides import infer_sides  # a shader with a spec starts sooner without it

    return [inference.plan() for inference in infer_sides(shader, progress)]


def runnable_among(plans: list[Plan]) -> list[Plan]:
    """Those that claim something. If the first checks no transform, only its doubts are left."""
    if not plans[0].checks_a_transform:
        doubts = (each.text.replace(": warning: ", ": ", 1) for each in plans[0].warnings)
        ending = (
            "As it stands, none of its transforms can be checked. "
            "harness.verify() can hold it to a formula of yours."
        )
        raise QuestionError("\n".join([*doubts, ending]))
    return [plan for plan in plans if plan.spec.claims_something]


def _report(progress: Progress, index: int, count: int, share: float) -> None:
    progress((index + share) / count)


def _run(
    check: Check, plan: Plan, is_first: bool, digest: str, settings: Settings, progress: Progress
) -> Side:
    rig = Rig(plan.spec, plan.shader)
    claims = Claims(plan.spec, rig.subjects, rig.setup)
    defaults = supply_defaults(rig)
    if is_first:
        check.notes += defaults
    survey = Survey(rig, settings)
    survey.run(cells(claims.valid, rig.setup), progress)
    results = list(_results(check, survey, claims, digest))
    check.findings += [_unbroken(plan.spec, declared) for declared in claims.mark_breaks(results)]
    return Side(survey, claims, results, plan.label)


def _results(check: Check, survey: Survey, claims: Claims, digest: str) -> Iterator[Result]:
    for output, row in product(survey.outputs, survey.rows):
        tally = row.tallies[output.key]
        digests = {"inputs": row.inputs, "outputs": tally.digest}
        measured = tally.status != "inconclusive" and np.isfinite(tally.ratio)
        yield Result(
            check.shader,
            check.driver,
            output.key,
            row.cell.family,
            tally.status,
            expected="pass" if claims.holds(row.cell) else None,
            ratio=_rounded(tally.ratio) if measured else None,
            matrix=row.cell.subject,
            cases=tally.cases,
            inconclusive=tally.inconclusive,
            digests={"shader": digest}
            | {name: each.hexdigest()[:16] for name, each in digests.items()},
        )


def _worst_of(sides: list[Side]) -> list[Result]:
    """One result for each cell: that of the first side, unless another side fails there."""
    chosen: dict[object, Result] = {}
    for result in (result for side in sides for result in side.results):
        earlier = chosen.setdefault(result.cell, result)
        if result.contradicts_claim and not earlier.contradicts_claim:
            chosen[result.cell] = result
    return list(chosen.values())


def _summaries(sides: list[Side]) -> list[OutputSummary]:
    subjects = dict.fromkeys(subject for side in sides for subject in side.survey.rig.subjects)
    summaries: dict[str, OutputSummary] = {}
    for survey, *_ in sides:
        for key, claim, _, _, precision in (output[:5] for output in survey.outputs):
            results = [result for side in sides for result in side.results if result.output == key]
            own = [subject for subject in subjects if any(r.matrix == subject for r in results)]
            conditioning = sorted(survey.conditioning[key].values())
            summary = OutputSummary(
                key, str(claim), precision.name, holds(results, own), conditioning
            )
            summaries.setdefault(key, summary)
    return list(summaries.values())


def _rounded(ratio: float) -> float:
    """To four digits, but never across the line between pass and fail."""
    short = float(f"{ratio:.4g}")
    return ratio if short == 1 else short


def _digest(shader: Shader, *added: str) -> str:
    """Of the code and what the spec says about it; not of comments, layout or paths."""
    versions = [text for _, text in shader.source.versions]
    code = " ".join([*added, shader.source.digested])
    text = "\n".join([" ".join(code.split()), *versions, *shader.spec.statements()])
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _unbroken(spec: Spec, declared: Break) -> Finding:
    whose = "" if declared.subject == EVERY else f" for its {declared.subject}"
    message = (
        f"breaks-on says that the shader fails on {declared.family}{whose}, but no output did; "
        "if it is right there, take the family out of breaks-on"
    )
    text, line = (
        str(spec.error(f"{message} [did-not-break]", "breaks-on")),
        spec.lines.get(("breaks-on",)),
    )
    return Finding(None, None, text, file=shown(spec.origin), line=line)
