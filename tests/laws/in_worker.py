"""Calls that the tests make in a driver's process."""

import numpy as np

from harness.base.settings import Settings
from harness.binding.defaults import held_fixed, supply_defaults
from harness.binding.outputs import LAW
from harness.binding.rig import Rig
from harness.diagnosis.trace import trace_rows
from harness.inference.sides import infer_sides
from harness.project.opening import open_shader
from harness.project.target import Target
from harness.scenes.cells import TOGETHER, cells
from harness.verdict.behaviour import classify
from harness.verdict.claims import Claims
from harness.verdict.drift import sample_outputs
from harness.verdict.survey import Survey

_TELLING = ("pose", "uniform-scale", "mirrored-shear")


def _opened(driver, path):
    return open_shader(driver, Target(path), Settings())


def behaviours(driver, progress, path):
    with np.errstate(all="ignore"), _opened(driver, path) as shader:
        names = [name for name in shader.outputs if name != "gl_Position"]
        return {each.key: each for each in classify(shader.spec, shader, names)}


def outcome(driver, progress, path, settings):
    """Of a shader with no spec, in a few families: its warnings, and the lines that are wrong."""
    with np.errstate(all="ignore"), _opened(driver, path) as shader:
        plan = infer_sides(shader, lambda: None)[0].plan()
        rig = Rig(plan.spec, plan.shader)
        supply_defaults(rig)
        claims = Claims(plan.spec, rig.subjects, rig.setup)
        rows = cells(claims.valid, rig.setup)
        survey = Survey(rig, settings)
        survey.run([c for c in rows if c.family in _TELLING and c.subject != TOGETHER], progress)
        lines = set()
        for output in survey.outputs:
            failing = [row for row in survey.rows if row.tallies[output.key].status == "fail"]
            if failing and output.claim != LAW:
                lines.add("formula")
            elif failing:
                lines.add(trace_rows(survey, output, failing).span.line)
        return [warning.rule for warning in plan.warnings], lines


def links(driver, progress, path):
    """How many programs it takes to classify the outputs."""
    with _opened(driver, path) as shader:
        names = [name for name in shader.outputs if name != "gl_Position"]
        before = len(shader._programs)
        kinds = {each.kind for each in classify(shader.spec, shader, names)}
        return kinds, len(shader._programs) - before


def fixed(driver, progress, path):
    with _opened(driver, path) as shader:
        rig = Rig(shader.spec, shader)
        supply_defaults(rig)
        return held_fixed(rig)


def samples(driver, progress, path, seed):
    with _opened(driver, path) as shader:
        return {sample.output: sample for sample in sample_outputs(shader, seed)[0]}
