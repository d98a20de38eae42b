import numpy as np
import pytest

from harness.bounds.bounded import Bounded
from harness.bounds.precision import HIGHP, MEDIUMP
from harness.reference.formulas import Expected
from harness.verdict.judge import judge

RIGHT = [2.0, -3.0, 6.0]  # of length 7
RAD = 1e-6


@pytest.fixture(autouse=True)
def _quiet_floats():
    with np.errstate(all="ignore"):
        yield


def by_matrix(*vectors):
    """One vertex for each matrix."""
    return np.array(vectors, float).T[..., None].copy()


def answer(*vectors, rad=RAD, precision=HIGHP, **options):
    mid = by_matrix(*vectors)
    return Expected(Bounded(mid, np.full(mid.shape, rad, float), precision), **options)


def outcome(actual, *answers):
    verdict = judge(by_matrix(actual), answers)
    return "fail" if verdict.failed.item() else "pass" if verdict.conclusive else "inconclusive"


def test_the_ratio_is_the_worst_components_error_over_its_radius():
    actual = by_matrix(RIGHT, np.add(RIGHT, [0.2e-6, -0.9e-6, 0]), np.add(RIGHT, [0, 0, 1.1e-6]))
    verdict = judge(actual, [answer(RIGHT, RIGHT, RIGHT)])
    assert verdict.ratio.ravel() == pytest.approx([0, 0.9, 1.1])
    assert verdict.failed.ravel().tolist() == [False, False, True]
    assert verdict.conclusive.all()


def test_a_directions_ratio_is_its_angle_over_the_allowed_angle():
    expected = answer([0, 0, 2], rad=1e-5 / 3**0.5, test="direction", angle=5e-6)
    for angle, ratio in [(0.5e-5, 0.5), (2e-5, 2)]:
        verdict = judge(by_matrix([9 * angle, 0, 9]), [expected])
        assert verdict.ratio.item() == pytest.approx(ratio, rel=1e-3)


@pytest.mark.parametrize("junk", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize(
    ("right", "options"),
    [
        (RIGHT, {}),
        (RIGHT, {"test": "direction"}),
        ([*RIGHT, 1], {"test": "direction"}),
        ([0, 0, 1], {"test": "direction", "length": RAD}),
        ([1], {"test": "sign"}),
    ],
)
def test_nan_or_infinity_in_any_component_fails(right, options, junk):
    assert outcome(right, answer(right, **options)) == "pass"
    for component in range(len(right)):
        actual = list(right)
        actual[component] = junk
        assert judge(by_matrix(actual), [answer(right, **options)]).ratio == np.inf


def test_one_nan_leaves_the_other_cases_alone():
    verdict = judge(by_matrix(RIGHT, [np.nan] * 3), [answer(RIGHT, RIGHT, test="direction")])
    assert verdict.failed.ravel().tolist() == [False, True]


@pytest.mark.parametrize("right", [RIGHT, [*RIGHT, 5]], ids=["vector", "homogeneous"])
@pytest.mark.parametrize(
    ("factor", "expected"), [(1e-30, "pass"), (1e30, "pass"), (0, "fail"), (-1, "fail")]
)
def test_a_direction_may_have_any_positive_length(right, factor, expected):
    assert outcome(np.multiply(right, factor), answer(right, test="direction")) == expected


@pytest.mark.parametrize(("length", "expected"), [(1 + 5e-7, "pass"), (1 + 5e-6, "fail")])
def test_a_unit_claim_also_checks_the_length(length, expected):
    unit = answer(RIGHT, test="direction", length=RAD)
    assert outcome(np.multiply(RIGHT, length / 7), unit) == expected


def test_a_unit_planes_length_is_that_of_its_normal():
    plane = np.array([*RIGHT, 70])
    unit = answer(plane, test="direction", length=RAD)
    assert outcome(plane / 7, unit) == "pass"
    assert outcome(plane / np.linalg.norm(plane), unit) == "fail"


def test_a_large_component_does_not_hide_an_error_in_a_planes_normal():
    plane = by_matrix([*RIGHT, 1e6])
    far = Expected(Bounded(plane, np.abs(plane) * RAD), "direction")
    assert outcome([2, -3, 6, 1e6 + 0.5], far) == "pass"
    assert outcome([2.001, -3, 6, 1e6], far) == "fail"


@pytest.mark.parametrize(
    ("right", "actual", "expected"),
    [
        (0, 0, "pass"),
        (0, 1e-7, "pass"),
        (0, 1e-4, "fail"),
        (0, 1, "fail"),
        (0, np.nan, "fail"),
        (-1, -1, "pass"),
        (-1, 1, "fail"),
        (1, 0, "fail"),
    ],
)
def test_the_w_beside_a_direction_is_checked(right, actual, expected):
    assert outcome([*RIGHT, actual], answer(RIGHT, test="direction", w=right)) == expected


def test_the_w_of_a_point_is_checked():
    assert outcome([*RIGHT, 1], answer([*RIGHT, 1])) == "pass"
    assert outcome([*RIGHT, 0], answer([*RIGHT, 1])) == "fail"


@pytest.mark.parametrize(
    ("actual", "rad", "expected"),
    [
        (-1e9, 0.9, "pass"),
        (1e-9, 0.9, "fail"),
        (0, 0.9, "fail"),
        (-1, 1.1, "inconclusive"),
        (1, 1.1, "inconclusive"),
    ],
)
def test_a_sign_counts_only_where_the_bound_excludes_zero(actual, rad, expected):
    assert outcome([actual], answer([-1], rad=rad, test="sign")) == expected


@pytest.mark.parametrize("test", ["value", "direction"])
@pytest.mark.parametrize("rad", [0.1, 100, np.inf, np.nan])
def test_a_wide_bound_is_never_a_pass(test, rad):
    assert outcome(RIGHT, answer(RIGHT, rad=rad, test=test)) == "inconclusive"


@pytest.mark.parametrize("test", ["value", "direction"])
def test_a_wide_bound_still_fails_what_lies_outside_it(test):
    assert outcome([3, 2, 0], answer(RIGHT, rad=0.1, test=test)) == "fail"


def test_how_wide_is_too_wide_depends_on_the_precision():
    assert outcome(RIGHT, answer(RIGHT, rad=0.1, precision=MEDIUMP)) == "pass"
    assert outcome(RIGHT, answer(RIGHT, rad=2, precision=MEDIUMP)) == "inconclusive"


def test_a_value_near_zero_is_conclusive_only_against_a_scale():
    assert outcome([0], answer([0])) == "inconclusive"
    assert outcome([0], answer([0], scale=1)) == "pass"


def test_a_direction_that_may_vanish_may_come_out_as_nan():
    assert outcome([np.nan] * 3, answer(RIGHT, rad=7, test="direction")) == "inconclusive"


@pytest.mark.parametrize("test", ["value", "direction"])
def test_where_no_answer_exists_only_nan_and_infinity_fail(test):
    undefined = answer([np.nan] * 3, rad=np.inf, test=test)
    assert outcome(RIGHT, undefined) == "inconclusive"
    assert outcome([np.nan] * 3, undefined) == "fail"


def test_each_matrix_may_meet_a_different_convention():
    other, wrong = [1, 1, 1], [5, 5, 5]
    conventions = [answer(RIGHT, RIGHT, RIGHT), answer(other, other, other)]
    verdict = judge(by_matrix(RIGHT, other, wrong), conventions)
    assert verdict.failed.ravel().tolist() == [False, False, True]


def test_the_vertices_of_one_matrix_must_meet_the_same_convention():
    ones = np.ones((1, 1, 2))
    conventions = [Expected(Bounded(ones * value, ones * RAD)) for value in (1, 2)]
    assert not judge(ones * 2, conventions).failed.any()
    assert judge(ones * [1, 2], conventions).failed.any()


def test_another_convention_cannot_turn_a_failure_into_a_pass_by_being_vague():
    wrong = [1, 1, 1]
    assert outcome(wrong, answer(RIGHT), answer(RIGHT, rad=np.inf)) == "inconclusive"
    assert outcome(wrong, answer(RIGHT), answer([np.nan] * 3, rad=np.inf)) == "fail"
