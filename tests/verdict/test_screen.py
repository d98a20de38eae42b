"""The fast ways to a verdict give what the plain way gives."""

import numpy as np
import pytest

from harness.bounds.algebra import cofactors, determinant
from harness.bounds.bounded import Bounded
from harness.bounds.minors import cofactors_and_determinant
from harness.bounds.precision import HIGHP
from harness.bounds.shortcuts import divided_by_w
from harness.model.families import FAMILIES
from harness.model.quantities import Quantity
from harness.reference.chain import Edge, Supply
from harness.reference.formulas import expect, expect_per_draw
from harness.reference.world import World
from harness.scenes.cells import Cell, Part, make_scene
from harness.scenes.setup import Setup
from harness.verdict.folding import folded
from harness.verdict.judge import judge
from harness.verdict.screen import screen

GIVEN = {kind: Quantity(kind, "object") for kind in ("position", "normal")}
SUPPLY = Supply(frozenset(Edge(node, node + 1) for node in range(3)))
CLAIMS = [
    (Quantity("position", "clip"), 4),
    (Quantity("position", "view"), 3),
    (Quantity("normal", "world"), 3),
    (Quantity("normal", "view", "unit"), 3),
]


@pytest.fixture(autouse=True)
def _quiet_floats():
    with np.errstate(all="ignore"):
        yield


def world_of(family, setup=None, subject="model"):
    cell = Cell(subject, family, ({subject: family},))
    return World(make_scene(setup or Setup(), 0, cell, Part(0, 0, 140, 256)), GIVEN, HIGHP, SUPPLY)


def rounded_answer(world, claim, size):
    mid = next(expect(world, claim, size)).value.mid
    return (mid / np.linalg.norm(mid, axis=0) if claim.length else mid).astype(np.float32)


@pytest.mark.parametrize(("claim", "size"), CLAIMS)
@pytest.mark.parametrize("family", ["pose", "far", "tiny", "huge", "ill-conditioned"])
def test_the_screen_adds_up_to_the_judges_verdict(family, claim, size):
    world = world_of(family)
    actual = rounded_answer(world, claim, size)
    verdict = judge(actual.astype(np.float64), expect(world, claim, size))
    passed = screen(actual, expect_per_draw(world, claim, size))
    assert passed.ratio == pytest.approx(verdict.ratio.max(), rel=1e-4)
    assert passed.inconclusive == np.count_nonzero(~verdict.conclusive)


def test_the_screen_counts_a_point_next_to_the_origin_as_inconclusive():
    world, claim = world_of("translation"), Quantity("position", "world")
    world.scene.stream("position")[:, 70, 9] = -world.scene.matrices["model"][70, :3, 3]
    passed = screen(rounded_answer(world, claim, 3), expect_per_draw(world, claim, 3))
    assert passed.inconclusive == 1


@pytest.mark.parametrize(("claim", "size"), CLAIMS)
@pytest.mark.parametrize("factor", [1.001, 0.999, np.nan, np.inf])
def test_one_wrong_component_gets_past_no_screen(claim, size, factor):
    world = world_of("pose")
    actual = rounded_answer(world, claim, size)
    actual[1, -1, 100] *= factor
    assert screen(actual, expect_per_draw(world, claim, size)) is None


@pytest.mark.parametrize("factor", [1.0001, 0.9999, 0, -1])
def test_a_unit_normal_of_another_length_gets_past_no_screen(factor):
    world, claim = world_of("pose"), Quantity("normal", "world", "unit")
    actual = rounded_answer(world, claim, 3)
    actual[:, -1, 100] *= factor
    assert screen(actual, expect_per_draw(world, claim, 3)) is None


@pytest.mark.parametrize("size", [3, 4])
@pytest.mark.parametrize("roundings", [0, 3])
@pytest.mark.parametrize("family", ["shear", "perspective", "tiny", "singular"])
def test_shared_minors_have_the_bounds_of_separate_ones(family, size, roundings):
    matrices = FAMILIES[family].generate(np.random.default_rng(0), 600)
    m = Bounded(matrices.transpose(1, 2, 0)[:size, :size, :, None])
    m = m.rounded(roundings) if roundings else m
    pairs = zip(cofactors_and_determinant(m), (cofactors(m), determinant(m)), strict=True)
    for shared, separate in pairs:
        assert (np.abs(shared.mid - separate.mid) <= 1e-14 * separate.mag).all()
        np.testing.assert_allclose(shared.rad, separate.rad, rtol=1e-6, atol=1e-30)


def test_dividing_by_a_w_of_one_has_the_bound_of_any_division():
    world = world_of("shear")
    point = world.matrix("object", "view", 4) @ world.input("position")
    np.testing.assert_allclose(divided_by_w(point).rad, (point.xyz / point.w).rad, rtol=1e-5)


def test_skinning_a_point_first_has_the_bound_of_the_whole_product():
    setup = Setup(("bones", "view", "projection"), bone_count=5, influences=4)
    world = world_of("shear", setup, "bones")
    point = world.input("position")
    assert world.vectors.splits_after_skin("clip")
    first, whole = world.point(point, "object", "clip"), world.matrix("object", "clip", 4) @ point
    np.testing.assert_allclose(first.rad, whole.rad, rtol=1e-5)


@pytest.mark.parametrize("vertices", [5, 1000, 2048, 3001])
@pytest.mark.parametrize("size", [1, 2, 3, 4, 9])
def test_an_interleaved_output_folds_to_the_sums_that_records_hold(vertices, size):
    output = np.random.default_rng(0).random((8, vertices, 10), np.float32)[:, :, 1 : 1 + size]
    data = output.tobytes()
    whole = len(data) // 2**15 * 2**15
    sums = np.frombuffer(data[:whole], np.uint64).reshape(-1, 2**12).sum(axis=0)
    assert folded(output) == (sums.tobytes() if whole else b"") + data[whole:]
