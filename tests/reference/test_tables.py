"""The vocabulary in model/ agrees with the tables in scenes/ and reference/."""

from harness.model import stage_inputs
from harness.model.conventions import CONVENTIONS
from harness.model.quantities import KINDS
from harness.reference.conventions import CHANGES, PLACEMENTS
from harness.reference.deformations import DEFORMATIONS
from harness.reference.quantities import FORMULAS
from harness.scenes.quantities import DRAWINGS
from harness.scenes.stage_inputs import AT_REST, VALUES


def test_each_kind_is_an_input_or_a_claim():
    assert set(KINDS) == {*DRAWINGS, *FORMULAS}


def test_the_kinds_that_can_be_claimed_are_those_with_a_formula():
    assert {name for name, kind in KINDS.items() if kind.can_be_claimed} == set(FORMULAS)


def test_the_kinds_that_can_be_inputs_are_those_that_scenes_draw():
    assert {name for name, kind in KINDS.items() if kind.can_be_input} == set(DRAWINGS)


def test_claims_are_computed_from_kinds_that_scenes_draw():
    needed = {name for kind in KINDS.values() for inputs in kind.needs for name in inputs}
    assert needed <= set(DRAWINGS)


def test_each_convention_has_exactly_one_formula():
    assert sorted([*PLACEMENTS, *CHANGES]) == sorted(CONVENTIONS)


def test_the_conventions_that_place_the_vertex_exclude_each_other():
    placing = {name for name, each in CONVENTIONS.items() if "placement" in each.settles}
    assert placing == set(PLACEMENTS)


def test_each_stage_input_has_a_value():
    assert set(stage_inputs.KINDS) == set(VALUES)


def test_each_stage_input_that_deforms_has_a_formula_and_can_be_switched_off():
    deforming = {name for name, kind in stage_inputs.KINDS.items() if kind.deforms}
    assert deforming == set(DEFORMATIONS) == set(AT_REST)
