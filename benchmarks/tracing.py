"""How the check of a trace grows with its draws. Run as a script, it is the program that draws."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import moderngl
import numpy as np

from benchmarks.common import COMMAND, HERE, Figure, cost_of, options

SHADER = """#version 330 core
uniform mat4 model, view, projection;
uniform mat3 normalMatrix;
in vec3 position, normal;
out vec3 vNormal;
void main() {
    gl_Position = projection * view * model * vec4(position, 1.0);
    vNormal = normalMatrix * normal;
}
"""
_PEAK = """import resource, sys
from glsl_harness.cli.main import main
assert main(["trace", sys.argv[1]]) == 0
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def measure() -> Iterator[Figure]:
    if not shutil.which("apitrace"):
        yield Figure("A trace", "not measured: apitrace is not installed")
        return
    many = 20_000 if options.quick else 100_000
    few = many // 10
    with tempfile.TemporaryDirectory() as folder:
        files = [_recorded(count, Path(folder)) for count in (few, many)]
        short, long = (cost_of(COMMAND[0], "trace", file) for file in files)
        least, most = map(_megabytes, files)
        dump = cost_of("apitrace", "dump", files[1])
    name = f"A trace of {many:,} draws, against"
    seconds = f"{long.seconds:.2f} s against"
    ratio = long.seconds / short.seconds
    yield Figure(f"{name} {few:,}: time", f"{seconds} {short.seconds:.2f} s", ratio, 11)
    memory = f"{most:.0f} MB against {least:.0f} MB"
    yield Figure(f"{name} {few:,}: memory", memory, most / least, 1.1)
    ratio = long.seconds / dump.seconds
    yield Figure(f"{name} `apitrace dump`", f"{seconds} {dump.seconds:.2f} s", ratio, 20)


def _megabytes(file: Path) -> float:
    """The peak of the process that reads the trace. A driver's is larger, and would hide it."""
    done = subprocess.run([sys.executable, "-c", _PEAK, file], capture_output=True, check=True)
    return int(done.stdout.split()[-1]) / 1024


def _recorded(count: int, folder: Path) -> Path:
    file = folder / f"{count}.trace"
    program = [sys.executable, "-m", "benchmarks.tracing", str(count)]
    command = ["apitrace", "trace", "--api=egl", "-o", str(file), *program]
    subprocess.run(command, cwd=HERE.parent, capture_output=True, check=True)
    return file


def _draw(count: int) -> None:
    """No two draws have the same state, so every one must be judged."""
    context = moderngl.create_standalone_context(backend="egl")  # type: ignore[arg-type]
    context.simple_framebuffer((1, 1)).use()
    program = context.program(vertex_shader=SHADER, varyings=("gl_Position", "vNormal"))
    mesh = context.vertex_array(program, [(context.buffer(bytes(12)), "3f", "position")])

    def send(name: str, matrix: np.ndarray) -> None:
        program[name].write(matrix.astype("f4").T.tobytes())  # type: ignore[union-attr]

    send("view", np.eye(4))
    send("projection", np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, -1.2, -2.2], [0, 0, -1, 0]]))
    for index in range(count):
        c, s = np.cos(index), np.sin(index)
        model = np.array(
            [[2 * c, -s, 0, index / count], [2 * s, c, 0, 0], [0, 0, 1, -5], [0, 0, 0, 1]]
        )
        send("model", model)
        send("normalMatrix", np.linalg.inv(model[:3, :3]).T)
        mesh.render(moderngl.POINTS)


if __name__ == "__main__":
    _draw(int(sys.argv[1]))
