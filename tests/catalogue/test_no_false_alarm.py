"""Correct shaders pass, and pass conclusively."""

import numpy as np
import pytest
from rewrites import Rewrite, rewrites
from totals import HARD

import harness
from harness.project.discover import catalogue

MEDIUMP = catalogue() / "normals/mediump.vert"


def share(results):
    return sum(r.inconclusive for r in results) / sum(r.cases for r in results)


def test_the_catalogue_passes(results):
    assert results.ok, results
    files = {path.relative_to(catalogue()).as_posix() for path in catalogue().rglob("*.vert")}
    assert {r.shader for r in results if r.status == "pass"} == files


def test_at_most_one_case_in_a_hundred_is_inconclusive(results):
    claimed = [r for r in results if r.expected == "pass" and r.family not in HARD]
    assert share(claimed) <= 0.01
    # That holds shader by shader and family by family too, but for one: see docs/evidence.md.
    assert {r.shader for r in claimed if share([r]) > 0.01} <= {"builtins/mvp-inverse.vert"}
    assert share([r for r in claimed if r.shader == "builtins/mvp-inverse.vert"]) < 0.05


@pytest.mark.slow
def test_other_correct_ways_to_write_the_transforms_pass(tmp_path):
    names = [rewrite.write(tmp_path).name for rewrite in rewrites()]
    results = harness.check(tmp_path, driver="llvmpipe", matrices=12, vertices=32)
    assert results.ok, results
    assert len({r.shader for r in results if r.status == "pass"}) == len(names) > 200


def test_inverting_a_recovered_model_matrix_passes_when_it_is_ill_conditioned(tmp_path):
    [rewrite] = [r for r in rewrites() if r.name.endswith("model-recovered")]
    # This seed has a matrix that exceeds the bound of every other route.
    results = harness.check(rewrite.write(tmp_path), driver="llvmpipe", seed=15)
    assert results.ok, results


@pytest.mark.parametrize(
    ("keys", "sign"), [("", "1.0"), ('handedness = "kept"', "sign(determinant(m))")]
)
def test_gram_schmidt_on_a_bitangent_passes_when_it_is_ill_conditioned(tmp_path, keys, sign):
    # Little is left of such a bitangent, so it is less accurate than a cross product.
    code = f"""mat3 m = mat3(M);
        vec3 x = normalize(m * t), y = m * b, z = normalize(n * inverse(m));
        l * mat3(x, normalize(y - dot(y, x) * x - dot(y, z) * z) * {sign}, z)"""
    claim = "exact light vector in tangent"
    path = Rewrite("squared", claim, "vec3", "ill-conditioned", code, keys=keys).write(tmp_path)
    results = harness.check(path, driver="llvmpipe", matrices=8, vertices=32, seed=2)
    assert results.ok, results


def test_half_precision_is_conclusive_where_it_is_claimed(need):
    need("gles")
    results = harness.check(MEDIUMP, driver="gles")
    assert results.ok, results
    assert share([r for r in results if r.expected == "pass" and r.family not in HARD]) <= 0.01


@pytest.mark.parametrize(("scale", "kept"), [(1e-4, False), (0.1, True), (10, True), (1e4, False)])
def test_half_precision_really_loses_the_scales_that_it_does_not_claim(need, scale, kept):
    need("gles")
    normal, uniforms = [[0.6, 0.8, 0]], {"normal_matrix": np.eye(3) / scale}
    output = harness.run(MEDIUMP, {"normal": normal}, uniforms, driver="gles")["world_normal"]
    assert np.allclose(output, normal, atol=0.01) == kept
