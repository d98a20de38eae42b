"""What the user has said about findings: which to silence, and which warnings to fail on."""

import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from ..base.errors import HarnessError, QuestionError
from ..base.files import read_text, shown
from ..base.settings import Settings
from ..record.results import Check, Finding
from ..rules.host import HOST_RULES
from ..rules.table import ERROR, WARNING
from ..spec.model import Spec

_COMMENT = re.compile(r"(?://|/\*)\s*harness:\s*ignore\[([^\]]*)\]")


def apply_policy(check: Check, spec: Spec, settings: Settings) -> None:
    ignored, refused = {*spec.ignore, *settings.ignore}, {*spec.fail_on, *settings.fail_on}
    silenced = [each for each in (*check.findings, *check.warnings) if _is_silenced(each, ignored)]
    check.silenced = dict(Counter(each.rule for each in silenced))
    check.findings = [each for each in check.findings if each not in silenced]
    check.warnings = [each for each in check.warnings if each not in silenced]
    for warning in check.warnings:
        if refused & {WARNING, warning.rule}:
            warning.level = ERROR
    # A finding on what the host sends has no outputs, and takes no claim with it.
    errors = [each for each in silenced if each.level == ERROR and each.rule not in HOST_RULES]
    if errors and check.coverage:
        _withdraw_claims(check, errors, spec)


def _is_silenced(finding: Finding, ignored: Collection[str]) -> bool:
    if finding.rule in ignored:
        return True
    with suppress(HarnessError, IndexError):
        if finding.file and finding.line:
            line = read_text(Path(finding.file)).split("\n")[finding.line - 1]
            named = (name.strip() for ids in _COMMENT.findall(line) for name in ids.split(","))
            return finding.rule in named
    return False


def _withdraw_claims(check: Check, silenced: list[Finding], spec: Spec) -> None:
    """An output is no longer claimed where it fails, unless another finding reaches it too."""
    assert check.coverage
    keys = {key for finding in silenced for key in finding.outputs}
    keys -= {key for finding in check.findings for key in finding.outputs}
    allows_no_break = any(finding.diagnosis is None for finding in silenced)
    for result in (each for each in check.results if each.contradicts_claim):
        if allows_no_break if result.expected == "fail" else result.output in keys:
            result.expected = None
    # One that is wrong even for a plain pose is right for nothing that matters.
    lost = keys & {r.output for r in check.results if (r.family, r.status) == ("pose", "fail")}
    for key in sorted(lost):
        check.coverage.give_up(key, "its finding is silenced")
    if lost >= {output.name for output in check.outputs}:
        raise QuestionError(
            f"{shown(spec.shader)}: with its findings silenced, no output is left to check"
        )
