"""Changes that no cell of a validity map shows: an unclaimed output, and a question."""

import pytest

from harness.api import shared_pool
from harness.base.settings import Settings
from harness.project.discover import discover
from harness.record.compare import compare
from harness.record.storage import dumps, loads
from harness.report.changes import comparison_text
from harness.runner import batch

SHADER = """#version 330 core
uniform mat4 mvp;
in vec3 position;
in vec2 corner;
{}
void main() {{ {} gl_Position = {}; }}
"""
ASKING = """#version 330 core
uniform mat4 model, view, projection;
in vec3 position;
void main() { gl_Position = vec4(position, 1.0); }
"""
PLACED, FLAT = "mvp * vec4(position, 1.0)", "vec4(corner, 0.0, 1.0)"


@pytest.fixture
def record(write, need):
    def record(text):
        need("llvmpipe")
        pool, settings = shared_pool(), Settings(0, 4, 8, recording=True)
        targets = discover([write("shaders/a.vert", text).parent])
        return loads(dumps(batch.run(pool, pool.select(["llvmpipe"]), targets, settings)), "")

    return record


@pytest.mark.parametrize(
    ("declaration", "statement", "position", "name"),
    [
        ("out vec2 uv;", "uv = corner;", PLACED, "uv"),
        ("out vec2 uv;", "uv = corner;", FLAT, "uv"),
        ("out V { vec2 uv; } v;", "v.uv = corner;", PLACED, "v.uv"),
        ("", "gl_PointSize = 2.0;", PLACED, "gl_PointSize"),
    ],
    ids=["plain", "with no validity map", "in a block", "built in"],
)
def test_an_output_that_has_gone_is_missing(declaration, statement, position, name, record):
    old = record(SHADER.format(declaration, statement, position))
    comparison = compare(old, record(SHADER.format("", "", position)))
    assert f"the output {name} has gone" in comparison_text(comparison)
    assert comparison.exit_status() == 1


def test_a_shader_that_stops_at_a_question_has_not_been_fixed(record):
    asking = record(ASKING)
    [check] = asking.checks
    assert (check.verdict, check.is_question) == ("error", True)
    broken = record(ASKING.replace("void", "viod"))
    assert not compare(broken, asking).changes
    skipped = record(SHADER.format("", "", FLAT).replace("uniform mat4 mvp;", ""))
    assert "skip -> error" in comparison_text(compare(skipped, asking))
    assert compare(asking, broken).exit_status() == 2
