"""A second call of a GLSL function, against `run` on a shader that does the same."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import harness
from benchmarks.common import Figure, best_in_turn, seconds

LIBRARY = Path(__file__).parents[1] / "examples" / "library.glsl"
SHADER = f"""#version 330 core
#include "{LIBRARY.as_posix()}"
in vec3 normal;
out vec2 encoded;
void main() {{ encoded = encodeOctahedral(normal); }}
"""
_ROUNDS = 7


def measure() -> Iterator[Figure]:
    encode = harness.function(LIBRARY, "encodeOctahedral")
    for count in (1_000, 1_000_000):
        normals = harness.samples("vec3", count, unit=True)
        encode(normals)
        call, run = best_in_turn(
            _ROUNDS,
            partial(seconds, partial(encode, normals)),
            partial(seconds, partial(harness.run, SHADER, {"normal": normals})),
        )
        measured = f"{call * 1000:.1f} ms against {run * 1000:.1f} ms"
        yield Figure(f"call over run, {count:,} cases", measured, call / run, at_most=2)
