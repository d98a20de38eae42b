"""The same shader and shape of work under piglit's shader_runner."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from glob import glob
from pathlib import Path

import numpy as np

from benchmarks.common import SHADER, VERTICES, best_in_turn
from harness.base.arrays import Array
from harness.glsl.tokens import strip_comments
from harness.model.families import FAMILIES

_MATRICES = 1024


def vertices_per_second() -> float | None:
    """None if piglit is not installed."""
    found = [shutil.which("shader_runner"), *glob("/usr/lib*/**/piglit/bin/shader_runner")]
    program = next(filter(None, found), None)
    if program is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        test = Path(folder) / "normals.shader_test"
        test.write_text("\n".join(_lines()), encoding="utf-8")
        [least] = best_in_turn(2, lambda: _run(program, test))
    return _MATRICES * VERTICES / least


def _run(program: str, test: Path) -> float:
    """The processor time that it took."""
    before = os.times()
    environment = os.environ | {"PIGLIT_PLATFORM": "surfaceless_egl"}
    command = [program, str(test), "-auto", "-fbo"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if '"result": "pass"' not in done.stdout:
        sys.exit(f"piglit did not pass:\n{done.stdout[-1000:]}{done.stderr[-1000:]}")
    after = os.times()
    user = after.children_user - before.children_user
    return user + after.children_system - before.children_system


def _lines() -> Iterator[str]:
    """Every matrix gets the same normals, which spares piglit from parsing more."""
    rng = np.random.default_rng(0)
    models = FAMILIES["shear"].generate(rng, _MATRICES)
    normals = rng.standard_normal((VERTICES, 3))
    # shader_runner cannot name the captured outputs, so the shader has to.
    code = strip_comments(SHADER.read_text(encoding="utf-8"))
    code = code.replace("330 core", "440 core").replace(
        "out vec3", "layout(xfb_offset = 0) out vec3"
    )
    yield from ("[require]", "GL >= 4.4", "GLSL >= 4.40", "[vertex shader]", code)
    yield from ("[vertex data]", "normal/float/vec3", *(_numbers(normal) for normal in normals))
    yield from ("[test]", f"xfb buffer object 0 {VERTICES * 12}")
    for model in models:
        expected = normals @ np.linalg.inv(model[:3, :3])
        expected /= np.linalg.norm(expected, axis=1, keepdims=True)
        yield f"uniform mat4 matrix {_numbers(model.T)}"
        yield f"xfb draw arrays GL_POINTS 0 {VERTICES}"
        yield from (f"probe xfb buffer float 0 {i} {x:.7f}" for i, x in enumerate(expected.flat))
    yield ""


def _numbers(values: Array) -> str:
    return " ".join(f"{x:.9g}" for x in values.flat)
