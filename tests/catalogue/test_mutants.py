"""scripts/mutants.py, and the exact arithmetic that tells an equivalent mutant from a miss."""

import subprocess
import sys

import mutants
import pytest
from equivalence import Original
from exact_glsl import parse

from harness.project.discover import catalogue


def run(*arguments):
    command = [sys.executable, mutants.__file__, "--driver=llvmpipe", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert "Traceback" not in done.stderr
    return done


def totals(done):
    return dict(zip(mutants.COLUMNS, map(int, done.stdout.split()[-5:]), strict=True))


def test_every_mutant_is_caught_or_equivalent():
    done = run(catalogue() / "normals/orthogonal-exact.vert", "--list")
    assert done.returncode == 0
    assert totals(done)["caught"] >= 10
    assert totals(done)["survived"] == totals(done)["false alarm"] == 0
    assert "not compiled: normals/orthogonal-exact.vert: world_normal = matrix / n" in done.stdout


def test_a_hole_in_the_scenes_fails_the_run():
    # A single matrix has a single camera, and so few points cannot try every side of the frustum.
    done = run(catalogue() / "pipeline/inside.vert", "--matrices=1", "--vertices=1")
    assert done.returncode == 1
    assert done.stdout.count("survived: pipeline/inside.vert") == totals(done)["survived"] > 0


def test_a_shader_that_fails_unchanged_is_refused(write):
    text = (catalogue() / "points/matrix.vert").read_text(encoding="utf-8")
    done = run(write("wrong.vert", text.replace("matrix * point", "point * matrix")))
    assert done.returncode == 2
    assert "does not pass unchanged" in done.stderr


@pytest.mark.parametrize("code", ["true ? matrix * point : point", "floor(matrix * point)"])
def test_glsl_beyond_the_exact_evaluator_is_refused(write, code):
    text = (catalogue() / "points/matrix.vert").read_text(encoding="utf-8")
    done = run(write("beyond.vert", text.replace("matrix * point", code)))
    assert done.returncode == 2
    assert "beyond.vert: exact arithmetic cannot follow it" in done.stderr


@pytest.mark.parametrize(
    ("name", "body", "equivalent"),
    [
        ("normals/orthogonal-exact", "world_normal = normal * inverse(matrix);", True),
        ("normals/orthogonal-exact", "world_normal = 2.0 * matrix * normal;", False),
        ("normals/orthogonal", "world_normal = 2.0 * mat3(matrix) * normal;", True),
        ("normals/orthogonal", "world_normal = -mat3(matrix) * normal;", False),
        ("normals/in-shader", "world_normal = normal * inverse(mat3(matrix));", True),
        ("normals/in-shader", "world_normal = mat3(matrix) * normal;", False),
        ("normals/cofactor", "world_normal = normal * inverse(matrix);", False),
        ("points/matrix", "world_point = vec4(vec3(matrix * point), 1.0);", False),
        ("points/matrix", "world_point = matrix * point * 1.000000000001;", False),
        ("backface/view", "facing = 3.0 * dot(plane, inverse_model_view[3]);", True),
        ("backface/view", "facing = (plane * inverse_model_view).z;", False),
    ],
)
def test_equivalence_follows_the_claim_and_its_domain(name, body, equivalent):
    assert Original(catalogue() / f"{name}.vert").is_equivalent(parse(body)) == equivalent
