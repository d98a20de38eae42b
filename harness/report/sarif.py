"""A run as a SARIF 2.1.0 log, which code-scanning services show beside the source."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..base.errors import HarnessError
from ..base.files import read_text, shown
from ..record.results import VERDICTS, Check, Edit, Finding, Record
from ..rules.table import RULES
from .summary import outcome_of
from .wording import distinct_findings, printable

Json = dict[str, Any]

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_ROOT = "SRCROOT"
_PLACE = re.compile(r"(.+?):(\d{1,9}): ")


def render(record: Record) -> str:
    """Findings are results. A shader that could not be checked is a notification of the run."""
    findings = distinct_findings(record.checks)
    rules = list(dict.fromkeys(finding.rule for finding, _ in findings))
    notifications = [_notification(check) for check in record.checks if check.message]
    root = Path.cwd().as_uri()
    run = {
        "tool": {
            "driver": {
                "name": "glsl-harness",
                "version": record.harness,
                "rules": list(map(_rule, rules)),
            }
        },
        "invocations": [
            {
                "executionSuccessful": record.exit_status != 2,
                "exitCode": record.exit_status,
                "toolExecutionNotifications": notifications,
            }
        ],
        "originalUriBaseIds": {_ROOT: {"uri": root.removesuffix("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "results": [_result(finding, checks, rules) for finding, checks in findings],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1) + "\n"


def _rule(name: str) -> Json:
    """GitHub needs all three texts, and needs them to be the same in every run."""
    rule = RULES.get(name, RULES["unknown"])  # a saved record may be of a later release
    return {
        "id": name,
        "shortDescription": _text(rule.summary),
        "fullDescription": _text(f"{rule.summary}. {rule.why}"),
        "help": _text(f"{rule.fix}. `glsl-harness rules {name}` shows an example."),
        "defaultConfiguration": {"level": rule.level},
    }


def _result(finding: Finding, checks: list[Check], rules: list[str]) -> Json:
    rule = finding.rule
    if finding.file:
        location = _location(finding.file, finding.line)
    else:
        location = _location_in(finding.text, checks[0])
    result = {
        "ruleId": rule,
        "ruleIndex": rules.index(rule),
        "level": finding.level,
        "message": _message(finding.text),
        "locations": [location],
        "properties": {
            "outputs": finding.outputs,
            "shaders": list(dict.fromkeys(check.shader for check in checks)),
            "drivers": list(dict.fromkeys(check.driver for check in checks)),
        },
    }
    if finding.fix:
        result["fixes"] = [_fix(finding.fix)]
    return result


def _fix(edits: list[Edit]) -> Json:
    by_file: dict[str, list[Json]] = {}
    for edit in edits:
        region = {
            "startLine": edit.line,
            "startColumn": edit.column,
            "endLine": edit.end_line,
            "endColumn": edit.end_column,
        }
        replacement = {"deletedRegion": region, "insertedContent": {"text": edit.new}}
        by_file.setdefault(edit.file, []).append(replacement)
    return {
        "description": {"text": "With this edit, and the shader's other fixes, its check passed."},
        "artifactChanges": [
            {"artifactLocation": _artifact(file), "replacements": replacements}
            for file, replacements in by_file.items()
        ],
    }


def _notification(check: Check) -> Json:
    serious = VERDICTS[check.verdict] and outcome_of(check) != "optional"
    return {
        "level": "error" if serious else "note",
        "message": _message(check.message),
        "locations": [_location_in(check.message, check)],
        "properties": {"shader": check.shader, "driver": check.driver, "verdict": check.verdict},
    }


def _message(text: str) -> Json:
    """The place is given apart. Brackets are escaped where they would make a link."""
    place = _PLACE.match(text)
    return _text(
        printable(text[place.end() if place else 0 :].removeprefix("warning: ")).replace(
            "](", r"\]("
        )
    )


def _text(text: str) -> Json:
    """A single brace would begin a placeholder."""
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _location_in(text: str, check: Check) -> Json:
    place = _PLACE.match(text)
    return _location(place[1], int(place[2])) if place else _location(check.shader, None)


def _location(file: str, line: int | None) -> Json:
    """The code on a line. GitHub needs both ends of a region, with their columns."""
    line, code = max(line or 1, 1), ""
    # The run may be a saved one, whose files have changed or gone.
    with suppress(HarnessError, IndexError):
        code = read_text(Path(file)).split("\n")[line - 1].rstrip()
    region = {
        "startLine": line,
        "startColumn": len(code) - len(code.lstrip()) + 1,
        "endLine": line,
        "endColumn": len(code) + 1,
    }
    return {"physicalLocation": {"artifactLocation": _artifact(file), "region": region}}


def _artifact(file: str) -> Json:
    path = Path(file)
    # GitHub shows no result at a link, so a file of the project goes by its real name.
    real = Path(shown(Path(os.path.realpath(path))))
    if not real.is_absolute():
        path = real
    if path.is_absolute():
        return {"uri": path.as_uri()}
    return {"uri": quote(os.fsencode(path.as_posix())), "uriBaseId": _ROOT}
