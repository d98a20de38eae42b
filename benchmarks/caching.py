"""A second run on an unchanged project, against the first."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import COMMAND, LIT, SKINNED, Figure, best_in_turn, cost_of, project_of

_PROJECT = {LIT: 16, SKINNED: 4}


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "project")
        folder.mkdir()
        count = len(project_of(_PROJECT, folder))
        environment = os.environ | {"GLSL_HARNESS_NO_CACHE": ""}

        def run(is_first: bool) -> tuple[float, float]:
            if is_first:
                environment["XDG_CACHE_HOME"] = tempfile.mkdtemp(dir=scratch)
            cost = cost_of(*COMMAND, folder, environment=environment)
            return cost.processor, cost.seconds

        first, second = best_in_turn(3, lambda: run(True), lambda: run(False))
    measured = f"{second[0]:.2f} s against {first[0]:.2f} s"
    measured += f"; {second[1] / first[1]:.2f}× by the clock"
    name = f"a second run on {count} shaders, over the first"
    yield Figure(name, measured, second[0] / first[0], 0.1)
