"""Checks as whole processes, each against a bare script that compiles and draws the same."""

import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.common import (
    COMMAND,
    HERE,
    LIT,
    SHADER,
    SKINNED,
    Figure,
    best_in_turn,
    cost_of,
    project_of,
)
from harness.record.storage import load_record

_BARE = (sys.executable, HERE / "bare.py")
_THREE_OUTPUTS = "gl_Position,FragPos,Normal"
_WRONG = HERE / "skinned-wrong.vert"
_PROJECT = {LIT: 24, SKINNED: 6}


def passing() -> Iterator[Figure]:
    yield _figure("latency, one output and a spec", [SHADER], [SHADER, "world_normal"], 3)
    yield _figure("latency, lit, no spec", [LIT], [LIT, _THREE_OUTPUTS], 2)


def failing() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        record = Path(folder) / "run.json"
        cost_of(*COMMAND, _WRONG, "--json", record, status=1)
        fixed = any(finding.fix for finding in load_record(record).checks[0].findings)
    name = "latency, skinned, failing, with its fix"
    yield _figure(name, [_WRONG], [_WRONG, _THREE_OUTPUTS], 3, status=1)
    if not fixed:
        yield Figure("  verified fixes", "the run gave none", 0, at_least=1)


def project() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shaders = project_of(_PROJECT, folder)
        bare = [word for path in shaders for word in (path, _THREE_OUTPUTS)]
        title = f"a project of {len(shaders)} shaders, one job"
        yield _figure(title, [folder, "--jobs=1"], bare, float("inf"), rounds=2)


def _figure(
    name: str,
    check: Sequence[object],
    bare: Sequence[object],
    at_most: float,
    status: int = 0,
    rounds: int = 7,
) -> Figure:
    checked, floor = best_in_turn(
        rounds, lambda: cost_of(*COMMAND, *check, status=status), lambda: cost_of(*_BARE, *bare)
    )
    measured = f"{checked.seconds * 1000:,.0f} ms against {floor.seconds * 1000:,.0f} ms"
    measured += f"; {checked.processor / floor.processor:.2f}× in processor time"
    return Figure(name, measured, checked.seconds / floor.seconds, at_most)
