"""Showing a difference between two shaders: the line, a simple input and both values."""

from collections.abc import Mapping
from contextlib import suppress
from difflib import SequenceMatcher

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError
from ..binding.compiler import Shader
from ..model.families import FAMILIES
from ..model.matrices import spoken
from .cases_shown import Case, inputs_shown, numbers_shown
from .counterparts import Pair
from .side_by_side import SideBySide, Trial, Turn


def changed_place(old: Shader, new: Shader, key: str) -> str:
    """The first line of the new shader that has changed, and that an output is made from."""
    before, after = ([" ".join(line.code.split()) for line in each.lines] for each in (old, new))
    changes = SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
    changed = {
        (line.file, line.number)
        for tag, _, _, start, end in changes
        if tag != "equal"
        for line in new.lines[start:end]
    }
    reaching = set(new.module.values_to(key))
    spans = (
        new.module.origin(node)
        for node, values in new.module.flow.values.items()
        if node.kind != "name" and not reaching.isdisjoint(values)
    )
    span = next((each for each in spans if (each.file, each.line) in changed), None)
    return span.place if span else new.place_of_write(key)


def simple_example(both: SideBySide, pair: Pair, turn: Turn, trials: list[Trial]) -> list[str]:
    """A case under the simplest matrices that show the difference."""
    subject, family = turn
    scene = both.scene()
    scene = scene.altered(streams={"position": np.round(scene.stream("position"))})
    choices: list[Mapping[str, str]] = [{}]
    choices += [{subject: text} for text in FAMILIES[family].examples]
    choices += [{name: FAMILIES["pose"].examples[-1]} for name in both.setup.stages]
    for choice in choices:
        with suppress(HarnessError):
            matrices = {name: spoken(text) for name, text in choice.items()}
            trial = both.trial(scene.with_matrices(matrices))
            if trial.differing(pair).any():
                given = [f"{name} = {text}" for name, text in choice.items()]
                others = "every other matrix" if choice else "every matrix"
                return _example(both, pair, trial, [*given, f"the identity for {others}"])
    trial = next(each for each in trials if each.differing(pair).any())
    return _example(both, pair, trial, ["random matrices"])


def both_values(old: Array, new: Array, case: Case) -> list[str]:
    """With as few digits as tell them apart."""
    for digits in (4, 7, 9):
        before, after = (numbers_shown(each, case, digits) for each in (old, new))
        if before != after:
            break
    return [f"old   {before}", f"new   {after}"]


def _example(both: SideBySide, pair: Pair, trial: Trial, matrices: list[str]) -> list[str]:
    old, new = trial.runs(pair)
    differing = trial.differing(pair)
    has_both_values = np.isfinite(old.values + new.values).all(axis=0)
    case = np.unravel_index(np.argmax(differing * (1 + has_both_values)), differing.shape)
    given: list[str] = []
    has_matrices = False
    for shader, inputs, key in zip(both.shaders, trial.inputs, pair, strict=True):
        reads = shader.module.inputs_to(key)
        given += inputs_shown(inputs, reads, case)
        has_matrices |= any(value.type.columns > 1 for value in reads.values())
    given = list(dict.fromkeys(given + matrices if has_matrices else given))
    lines = [f"with  {', '.join(given)}"] if given else []
    return lines + both_values(old.values, new.values, case)
