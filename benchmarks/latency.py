"""One check as a whole process, against a bare script."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import COMMAND, SHADER, Figure, best_in_turn, cost_of

HERE = Path(__file__).parent
_ROUNDS = 9


def measure() -> Iterator[Figure]:
    bare, with_spec, inferred = best_in_turn(
        _ROUNDS,
        lambda: cost_of(sys.executable, HERE / "bare.py", SHADER).seconds,
        lambda: cost_of(*COMMAND, SHADER).seconds,
        lambda: cost_of(*COMMAND, HERE / "lit.vert").seconds,
    )
    measured = f"{with_spec * 1000:.0f} ms against {bare * 1000:.0f} ms"
    yield Figure("latency, over a bare script", measured, with_spec / bare, at_most=3)
    measured = f"{inferred * 1000:.0f} ms against {bare * 1000:.0f} ms"
    yield Figure("  with no spec and three outputs", measured, inferred / bare)
