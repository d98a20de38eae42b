"""One whole check of one shader. It runs in the driver's process; only the outcome leaves it."""

import hashlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..base.errors import DriverError, HarnessError, UnsupportedError
from ..base.files import read_text
from ..base.settings import Settings
from ..binding.compiler import Shader, compile_shader
from ..binding.defaults import supply_defaults
from ..binding.rig import Rig
from ..diagnosis.findings import Investigation
from ..drivers.interface import Driver
from ..model.families import in_words
from ..project.opening import open_target
from ..project.target import Target
from ..record.results import (
    Check,
    Finding,
    OutputSummary,
    Result,
    unsettled_outputs,
    verdict_of,
)
from ..scenes.cells import cells
from ..spec.model import EVERY, Spec
from ..verdict.claims import Break, Claims
from ..verdict.survey import Survey

_MAX_SOURCE_KEPT = 20_000


def check_shader(
    driver: Driver, progress: Callable[[float], None], name: str, target: Target, settings: Settings
) -> Check:
    check = Check(target.name, name, "error", command=target.command(settings, name))
    try:
        opened = open_target(target, settings)
        check.notes += opened.notes
        # Singular matrices and broken shaders give NaN on purpose; the judge deals with it.
        with (
            np.errstate(all="ignore"),
            compile_shader(driver, opened.spec, opened.source) as shader,
        ):
            _fill(check, shader, settings, progress)
    except DriverError:
        raise  # for the parent, which names the file and may replace this process
    except HarnessError as error:
        status = "skip" if isinstance(error, UnsupportedError) else "error"
        return replace(Check.stopped(target.name, name, status, str(error)), notes=check.notes)
    return check


def _fill(
    check: Check, shader: Shader, settings: Settings, progress: Callable[[float], None]
) -> None:
    spec, questions = shader.spec, []
    check.notes += shader.notes
    if shader.module.problem:
        check.notes.append(f"{shader.module.problem}, so only names and trial runs were used")
    if spec.infer:
        from ..inference.infer import infer

        inference = infer(shader, lambda: progress(0))
        spec, questions = inference.spec, inference.asked
        check.notes += inference.notes
        if not spec.outputs:
            raise HarnessError("\n".join(questions))
    rig = Rig(spec, shader)
    claims = Claims(spec, rig.subjects)
    check.notes += supply_defaults(rig)
    claimed = {output.variable.name for output in rig.outputs}
    if not spec.infer and (others := [name for name in shader.outputs if name not in claimed]):
        check.notes.append(f"unchecked: {', '.join(others)}")
    survey = Survey(rig, settings)
    survey.run(cells(claims.valid), progress)
    _record_results(check, survey, claims, lambda: progress(1))
    check.findings += [_unbroken(spec, declared) for declared in claims.mark_breaks(check.results)]
    check.verdict = verdict_of(check.results)
    for key in unsettled_outputs(check.results):
        cause = "every bound is too wide to tell right from wrong, in all the families claimed"
        questions.append(
            str(spec.error(f"{key} has no conclusive result: {cause}", "outputs", key))
        )
    check.message = "\n".join(questions)
    if questions and check.verdict == "pass":
        check.verdict = "error"
    if check.findings:
        check.source = read_text(spec.shader)[:_MAX_SOURCE_KEPT]


def _record_results(
    check: Check, survey: Survey, claims: Claims, progress: Callable[[], None]
) -> None:
    rig = survey.rig
    shader_digest = _digest(rig.shader)
    for output in rig.outputs:
        investigation = Investigation(survey, output, claims, progress)
        results = []
        for row in survey.rows:
            tally = row.tallies[output.key]
            digests = {"inputs": row.inputs, "outputs": tally.digest}
            measured = tally.status != "inconclusive" and np.isfinite(tally.ratio)
            results.append(
                Result(
                    check.shader,
                    check.driver,
                    output.key,
                    row.cell.family,
                    tally.status,
                    expected="pass" if claims.holds(row.cell) else None,
                    ratio=_rounded(tally.ratio) if measured else None,
                    diagnosis=investigation.diagnosis(row),
                    matrix=row.cell.subject,
                    cases=tally.cases,
                    inconclusive=tally.inconclusive,
                    digests={"shader": shader_digest}
                    | {name: digest.hexdigest()[:16] for name, digest in digests.items()},
                )
            )
        holds = {subject: _holds(results, subject) for subject in rig.subjects}
        conditioning = sorted(survey.conditioning[output.key].values())
        claim, precision = str(output.claim), output.precision.name
        check.outputs.append(OutputSummary(output.key, claim, precision, holds, conditioning))
        check.results += results
        check.findings += investigation.findings()


def _holds(results: list[Result], subject: str) -> list[str]:
    def families(status: str) -> list[str]:
        return [str(r.family) for r in results if r.matrix == subject and r.status == status]

    return in_words(families("pass"), families("inconclusive"))


def _rounded(ratio: float) -> float:
    """To four digits, but never across the line between pass and fail."""
    short = float(f"{ratio:.4g}")
    return ratio if short == 1 else short


def _digest(shader: Shader) -> str:
    """Of the code and what the spec says about it; not of comments, layout or paths."""
    versions = [text for _, text in shader.source.versions]
    text = "\n".join([" ".join(shader.source.code.split()), *versions, *shader.spec.statements()])
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _unbroken(spec: Spec, declared: Break) -> Finding:
    whose = "" if declared.subject == EVERY else f" for its {declared.subject}"
    message = (
        f"breaks-on says that the shader fails on {declared.family}{whose}, but no output did; "
        "if it is right there, take the family out of breaks-on"
    )
    return Finding(None, None, str(spec.error(message, "breaks-on")))
