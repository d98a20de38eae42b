"""Whether a mutant differs only in what engines do each in their own way."""

import numpy as np
from equivalence import Original, differs

from harness.base.arrays import Array
from harness.binding.compiler import Shader

_SMALL_BIAS = 0.005  # as a share of the vertex's largest coordinate


def is_left_open(original: Original, mutant: Shader, name: str) -> bool:
    """Whether a spec of formulas allows the change to an output."""
    if name == "gl_Position":
        return any(_keeps_convention(original, mutant, each) for each in mutant.spec.clip)
    return original.roles[name] == "ray" and _is_reversed(original, mutant, name)


def _is_reversed(original: Original, mutant: Shader, name: str) -> bool:
    return not any(
        differs("ray", original.run(original.shader, t)[name], -original.run(mutant, t)[name])
        for t in original.trials
    )


def _keeps_convention(original: Original, mutant: Shader, convention: str) -> bool:
    if convention not in _RULES:
        return False
    # A sky at infinity has w = 0, which only a perspective camera can show.
    is_sky = convention == "no view translation"
    trials = [t for t in original.trials if not (is_sky and t.camera == "orthographic")]
    right, other = (
        np.concatenate([original.run(shader, trial)["gl_Position"] for trial in trials])
        for shader in (original.shader, mutant)
    )
    moved = differs("value", right[:, [0, 1, 3]], other[:, [0, 1, 3]])
    return not moved and _RULES[convention](right, other)


def _is_biased(right: Array, other: Array) -> bool:
    size = np.maximum(np.abs(right).max(axis=1), 1)
    return bool((np.abs(other[:, 2] - right[:, 2]) <= _SMALL_BIAS * size).all())


def _has_other_scale(right: Array, other: Array) -> bool:
    """z + w is the logarithm, times w and a positive constant."""
    before, after = (clip[:, 2:3] + clip[:, 3:] for clip in (right, other))
    factor = np.median(after / before)
    return bool(factor > 0) and not differs("value", before, after / factor)


def _has_same_depth(right: Array, other: Array) -> bool:
    return not differs("value", right, other)


_RULES = {
    "depth bias": _is_biased,
    "logarithmic depth": _has_other_scale,
    "no view translation": _has_same_depth,
}
