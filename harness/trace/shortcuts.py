"""A shader's own check, held to the families that it was sent and to no others."""

import json

from ..model.families import DOMAINS, UNMIRRORED, families_in, in_words
from ..model.stages import SUBJECTS
from ..record.results import Check, Finding
from ..rules.table import WARNING
from .parts import Cast
from .sent import Sent, Witness

_POSES = ("translation", "rotation", "pose")
# For these, the error is the angle between a matrix's image and its inverse transpose's.
_TURNED = ("missing-inverse-transpose", "normal-matrix-on-tangent")


def claims_of(sent: Sent) -> dict[str, tuple[str, ...]]:
    """As a spec's valid-for has them."""
    return {s: families_in([*_POSES, *sent.families.get(s, ())]) for s in SUBJECTS}


def explain(check: Check, cast: Cast, sent: Sent) -> None:
    """Tell each shortcut that fails where it does, and say what the trace supports otherwise."""
    for finding in list(check.findings):
        failing = _failing(check, finding.outputs)
        if any(family in _POSES for _, family in failing):
            continue
        met = [sent.families[s][f] for s, f in failing if f in sent.families.get(s, ())]
        if not met:
            continue
        _add_witness(finding, max(met, key=lambda witness: witness.stretch))
        if {key.partition("[")[0] for key in finding.outputs} <= {*cast.switched}:
            _doubt(check, finding)
    unclaimed = {(s, f) for s, f in _failing(check, None) if f in families_in(["affine"])}
    subjects = sorted({subject for subject, _ in unclaimed})
    if check.verdict != "pass" or check.silenced or not check.coverage:
        return
    for subject in subjects:
        if subject not in sent.families:
            how = "its matrices were not seen, and the shader is not right for every affine one"
            check.coverage.held_fixed[subject] = how
    lines = {s: _valid_for(s, sent, unclaimed) for s in subjects if s in sent.families}
    if lines and all(lines.values()):
        pairs = ", ".join(f"{subject} = {text}" for subject, text in lines.items())
        is_alone = {result.matrix for result in check.results} == {*lines} and len(lines) == 1
        value = lines[subjects[0]] if is_alone else f"{{ {pairs} }}"
        check.notes.append(f"right for all that it was sent, which supports: valid-for = {value}")


def _failing(check: Check, outputs: list[str] | None) -> set[tuple[str, str]]:
    """The subjects and families in which these outputs fail, or any."""
    return {
        (str(result.matrix), str(result.family))
        for result in check.results
        if result.status == "fail" and (outputs is None or result.output in outputs)
        if result.matrix in SUBJECTS or result.family in _POSES
    }


def _add_witness(finding: Finding, witness: Witness) -> None:
    scales = ", ".join(f"{scale:.3g}" for scale in witness.scales)
    line = f"At {witness.draw}, " if witness.draw else "Here "
    line += f"{witness.part.name} " + ("has" if witness.degrees > 0.1 else "mirrors or has")
    line += f" the scales {scales}"
    if finding.rule in _TURNED:
        line += f", which turn {finding.output} by up to {witness.degrees:.1f}°"
    # The advice to narrow the claim no longer holds.
    text = finding.text.replace(f"\n{finding.advice}", "") if finding.advice else finding.text
    heading, _, rest = text.partition("\n")
    finding.text, finding.advice = f"{heading}\n  {line}.\n{rest}", ""


def _doubt(check: Check, finding: Finding) -> None:
    """Switches are not followed, and the host may take the shortcut only where it is right."""
    heading, _, rest = finding.text.partition("\n")
    why = "  It depends on a switch, which may have kept that draw from the shortcut."
    finding.text, finding.level = (
        f"{heading.replace(': ', ': warning: ', 1)}\n{why}\n{rest}",
        WARNING,
    )
    check.findings.remove(finding)
    check.warnings.append(finding)
    for result in check.results:
        if result.output in finding.outputs and result.contradicts_claim:
            result.expected = None
    if not check.findings:
        check.verdict = "pass"


def _valid_for(subject: str, sent: Sent, failing: set[tuple[str, str]]) -> str | None:
    """The narrowest claim that holds what was sent and that the shader meets, as TOML."""
    own = {*_POSES, *sent.families[subject]}
    broken = {family for each, family in failing if each == subject}
    if own & broken:
        return None
    for domain in (*DOMAINS[:3], UNMIRRORED):
        if own <= {*families_in([domain])} and not broken & {*families_in([domain])}:
            return json.dumps(domain)
    return json.dumps(in_words(own | ({"far"} - broken)))
