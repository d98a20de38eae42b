"""Catalogue shaders, spoiled a little, fail. scripts/mutants.py tries far more ways."""

import pytest
from bodies import body_of, with_body
from response import PASSES
from rewrites import rewrites
from verdicts import response_to

import harness
from harness.api import shared_pool
from harness.base.settings import Settings
from harness.project.discover import catalogue, discover
from harness.spec.parse import load_spec
from tests.catalogue.posed import fails_under_a_pose

SPECS = {target.name: load_spec(target.path) for target in discover([catalogue()])}
# Only a sign or a yes or no is claimed of the rest, and scaling does not change that.
MEASURED = [
    name
    for name, spec in SPECS.items()
    if not {claim.kind for claim in spec.outputs.values()} & {"facing", "inside"}
]
# One of each way in which an output is judged.
KINDS = [
    "points/matrix.vert",
    "normals/orthogonal.vert",
    "normals/in-shader-unit.vert",
    "planes/times-inverse.vert",
    "lighting/world.vert",
    "backface/view.vert",
    "pipeline/inside.vert",
]
VEC4S = [
    "points/orthogonal-inverse.vert",
    "directions/vec4.vert",
    "directions/tangent.vert",
    "normals/times-inverse-vec4.vert",
    "planes/times-inverse.vert",
    "pipeline/clip.vert",
]


def in_worker(task, path, **sizes):
    worker, settings = shared_pool().worker("llvmpipe"), Settings(matrices=8, **sizes)
    return worker.call(task, path, settings, timeout=settings.timeout)


def fails(path, **sizes):
    """Whether the check fails under a pose: a plain family, which the shader claims."""
    return in_worker(fails_under_a_pose, path, **sizes)


@pytest.fixture
def spoil(write):
    """Write a variant with a new body, in which BODY is the old one and OUT the first output."""

    def spoil(name, change):
        source = (catalogue() / name).read_text(encoding="utf-8")
        change = change.replace("OUT", next(iter(SPECS[name].outputs)))
        return write(name, with_body(source, change.replace("BODY", body_of(source))))

    return spoil


@pytest.mark.parametrize("name", KINDS)
def test_an_unspoiled_copy_passes(spoil, name):
    path = spoil(name, "BODY OUT *= 1.0;")
    assert in_worker(response_to, path) == PASSES
    assert not fails(path)


def test_a_failure_under_a_pose_turns_the_whole_run_red(spoil):
    path = spoil("points/matrix.vert", "BODY OUT.x *= 1.00005;")
    results = harness.check(path, driver="llvmpipe", matrices=8, vertices=32)
    assert fails(path, vertices=32)
    assert results.exit_status == 1
    assert {(r.expected, r.status) for r in results if r.family == "pose"} == {("pass", "fail")}


@pytest.mark.parametrize("name", MEASURED)
def test_one_component_that_is_slightly_scaled_fails(spoil, name):
    size = 2 if "octahedral" in name else 3
    component = "" if name.startswith("lighting") else f"[{MEASURED.index(name) % size}]"
    assert fails(spoil(name, f"BODY OUT{component} *= 1.00005;"))


@pytest.mark.parametrize("name", [name for name in SPECS if name.startswith("tangent-space/")])
@pytest.mark.parametrize("component", "xyz")
def test_each_component_in_tangent_space_is_held_to_that_in_a_small_run(spoil, name, component):
    assert fails(spoil(name, f"BODY OUT.{component} *= 1.00005;"), vertices=32)


@pytest.mark.parametrize(
    "name",
    [
        "light-vector-in-world-homogeneous",
        "view-vector-in-tangent-unit-ray",
    ],
)
@pytest.mark.parametrize("component", "xyz")
def test_so_is_a_ray_of_any_length(write, name, component):
    [source] = [rewrite.source for rewrite in rewrites() if rewrite.name == name]
    skewed = with_body(source, f"{body_of(source)} result.{component} *= 1.00005;")
    assert fails(write("skewed.vert", skewed))


@pytest.mark.parametrize(
    "name",
    [
        "position-in-world-through-view",
        "position-in-world-from-view-by-eye",
        "exact-normal-in-world-through-view",
        "exact-normal-in-world-model-recovered",
        "unit-normal-in-world-crossed-from-normal",
    ],
)
def test_the_wider_bound_of_a_detour_still_catches_that(write, name):
    [source] = [rewrite.source for rewrite in rewrites() if rewrite.name == name]
    assert fails(write("skewed.vert", with_body(source, body_of(source) + "result.x *= 1.00005;")))


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("factor", ["0.0", "uintBitsToFloat(0x7f800000u)"], ids=["0", "infinity"])
def test_zero_and_infinity_fail(spoil, name, factor):
    assert fails(spoil(name, f"BODY OUT *= {factor};"))


@pytest.mark.parametrize("name", KINDS)
def test_nan_in_a_single_vertex_fails(spoil, name):
    assert fails(spoil(name, "BODY if (gl_VertexID == 37) OUT += uintBitsToFloat(0x7fc00000u);"))


@pytest.mark.parametrize("name", VEC4S)
@pytest.mark.parametrize("wrong", ["1.0 - OUT.w", "OUT.w + 0.001"])
def test_a_wrong_w_fails(spoil, name, wrong):
    assert fails(spoil(name, f"BODY OUT.w = {wrong};"))


@pytest.mark.parametrize("name", KINDS)
def test_an_output_whose_write_is_never_reached_fails(spoil, name):
    assert fails(spoil(name, "if (gl_VertexID < 0) OUT *= 2.0;"))


@pytest.mark.parametrize("name", KINDS)
def test_an_output_with_no_write_at_all_fails(spoil, name):
    assert fails(spoil(name, ""))


def test_a_component_that_is_never_written_fails(spoil):
    path = spoil("points/matrix.vert", "OUT.xyz = (matrix * point).xyz;")
    assert fails(path)
