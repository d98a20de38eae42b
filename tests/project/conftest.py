"""Fixtures for tests that lay out a small project and check it."""

from pathlib import Path

import pytest

from harness.api import shared_pool
from harness.base.settings import Settings
from harness.project.discover import find
from harness.report.terminal import run_text
from harness.runner import batch

LIT = """\
uniform mat4 model;
uniform mat4 mvp;
in vec3 position;
in vec3 normal;
out vec3 worldNormal;
void main() {{
    worldNormal = {} * normal;
    gl_Position = mvp * vec4(position, 1.0);
}}
"""


class Glsl:
    """Shaders that need no spec. With the #version line, the normal is written on line 8."""

    right = "#version 330 core\n" + LIT.format("transpose(inverse(mat3(model)))")
    wrong = "#version 330 core\n" + LIT.format("mat3(model)")
    plain = (
        "#version 330 core\nuniform mat4 mvp;\nin vec3 position;\n"
        "void main() { gl_Position = mvp * vec4(position, 1.0); }\n"
    )
    quad = "#version 330 core\nin vec2 corner;\nvoid main() { gl_Position = vec4(corner, 0, 1); }\n"
    broken = plain.replace("mvp *", "mistyped *")


class Run:
    """What a check of some paths came to."""

    def __init__(self, record):
        self.record, self.status, self.text = record, record.exit_status, run_text(record)
        self.checks = {check.shader: check for check in record.checks}
        self.verdicts = {name: check.verdict for name, check in self.checks.items()}

    def __repr__(self):
        return self.text


@pytest.fixture
def glsl_texts():
    return Glsl


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Write files, given by their paths, into the working folder."""
    monkeypatch.chdir(tmp_path)

    def project(files):
        for name, content in files.items():
            path = tmp_path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())

    return project


@pytest.fixture
def names():
    """The names of the shaders that some paths stand for."""
    return lambda *paths: [target.name for target in find(map(Path, paths or ["."])).targets]


@pytest.fixture
def run(need):
    """Check some paths, or else the working folder, on a small run."""

    def run(*paths, **settings):
        need("llvmpipe")
        small = Settings(**{"matrices": 4, "vertices": 8} | settings)
        found = find(map(Path, paths or ["."]))
        return Run(batch.run_found(shared_pool(), [], found, small, jobs=1))

    return run
