"""Calls that the tests make in a driver's process."""

import numpy as np

from harness.base.settings import Settings
from harness.binding.defaults import held_fixed, supply_defaults
from harness.binding.rig import Rig
from harness.project.opening import open_shader
from harness.project.target import Target
from harness.verdict.behaviour import classify
from harness.verdict.drift import sample_outputs


def _opened(driver, path):
    return open_shader(driver, Target(path), Settings())


def behaviours(driver, progress, path):
    with np.errstate(all="ignore"), _opened(driver, path) as shader:
        names = [name for name in shader.outputs if name != "gl_Position"]
        return {each.key: each for each in classify(shader.spec, shader, names)}


def fixed(driver, progress, path):
    with _opened(driver, path) as shader:
        rig = Rig(shader.spec, shader)
        supply_defaults(rig)
        return held_fixed(rig)


def samples(driver, progress, path, seed):
    with _opened(driver, path) as shader:
        return {sample.output: sample for sample in sample_outputs(shader, seed)}
