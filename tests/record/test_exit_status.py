"""What a run's checks make of its exit status, strict and not."""

from dataclasses import replace

import pytest

from harness.record.merge import merge
from harness.record.results import Check, Coverage, Record, Result
from harness.record.storage import dumps, loads
from harness.report.html import render


def made(name, status, **fields):
    result = Result(name, "d", "n", "shear", status, "pass", matrix="model")
    return Check(name, "d", status, results=[result], **fields)


CHECKS = {
    "pass": made("pass", "pass", coverage=Coverage(["n"], ["uv"])),
    "fail": made("fail", "fail", coverage=Coverage(unchecked={"c": "why"})),
    "unchecked": made("unchecked", "pass", coverage=Coverage(unchecked={"c": "why"})),
    "held": made("held", "pass", coverage=Coverage(held_fixed={"time": "0"})),
    "skip": Check.stopped("skip", "d", "skip", "why"),
    "error": Check.stopped("error", "d", "error", "why"),
    "optional-error": replace(Check.stopped("optional", "d", "error", "why"), optional=True),
    "optional-hang": replace(Check.stopped("optional", "d", "timeout", "why"), optional=True),
    "optional-fail": made("optional", "fail", optional=True),
}


@pytest.mark.parametrize(
    ("names", "lenient", "strict"),
    [
        ("pass", 0, 0),
        ("fail", 1, 1),
        ("unchecked", 0, 2),
        ("held", 0, 2),
        ("pass skip", 0, 2),
        ("pass error", 2, 2),
        ("pass optional-error", 0, 2),
        ("pass optional-hang", 0, 2),
        ("pass optional-fail", 1, 1),
        ("skip optional-error", 2, 2),
    ],
)
def test_the_status_survives_saving_and_merging(names, lenient, strict):
    for is_strict, status in ((False, lenient), (True, strict)):
        parts = [
            Record(0, drivers={"d": {}}, checks=[CHECKS[name]], strict=is_strict)
            for name in names.split()
        ]
        record = merge([loads(dumps(part), "") for part in parts])
        assert record.exit_status == status
        page = render(record)
        assert f"Exit status {status}" in page
        assert "<h1></h1>" not in page
        assert ('<header class="pass">' in page) == (status == 0)
