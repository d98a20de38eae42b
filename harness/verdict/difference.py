"""Whether two shaders compute the same: a verdict for each output that both have."""

from collections.abc import Sequence

import numpy as np

from ..base.errors import HarnessError
from ..base.files import shown
from ..glsl.pipeline import VERTEX
from ..model.families import in_words
from ..record.differences import Difference, OutputDifference
from .counterparts import Pair, Side, paired_outputs
from .difference_shown import both_values, changed_place, simple_example
from .sameness import turned
from .side_by_side import SideBySide, Trial, Turn

# Bounds that are wider than this share of an output's size do not show that it is the same.
_WIDEST_BOUND = 0.1
# To agree on fewer families than these is chance, and not a shortcut that someone could mean.
_PLAINEST_FAMILIES = {"pose", "rotation", "translation"}


def compare_shaders(
    old: Side, new: Side, seed: int, wanted: Sequence[str], exact: bool
) -> Difference:
    """Raises HarnessError if they have no output in common, or cannot be evaluated."""
    pairs, found = paired_outputs(old, new), Difference(shown(new.shader.spec.shader))
    for name in wanted:
        if not any(name in pair for pair in pairs):
            raise HarnessError(f"the two do not both have an output '{name}'")
    if not pairs:
        raise HarnessError("the two have no output in common")
    if wanted:
        pairs = [pair for pair in pairs if set(pair) & set(wanted)]
    else:
        renamed = dict(pairs)
        found.outputs_gone = [key for key in old.outputs if key not in renamed]
        found.outputs_new = [key for key in new.outputs if key not in renamed.values()]
    before, after = old.shader.module.used_inputs, new.shader.module.used_inputs
    found.inputs_gone = [key for key in before if key not in after]
    found.inputs_new = [key for key in after if key not in before]
    both = SideBySide(old, new, seed)
    trials = both.trials()
    found.outputs = [_judged(both, pair, trials, exact) for pair in pairs]
    found.unreached = both.unreached(trials)
    return found


def _judged(both: SideBySide, pair: Pair, trials: list[Trial], exact: bool) -> OutputDifference:
    name = pair[1] if pair[0] == pair[1] else f"{pair[1]} (was {pair[0]})"

    def outcome(verdict: str, *lines: str) -> OutputDifference:
        return OutputDifference(name, verdict, changed_place(*both.shaders, pair[1]), list(lines))

    evaluations = trials[0].evaluations
    old, new = (each.outputs[key] for each, key in zip(evaluations, pair, strict=True))
    if old.type != new.type or old.numbers.shape != new.numbers.shape:
        return outcome("different", f"It was a {old.type}, and is a {new.type}.")
    if failing := _failing_turns(both, pair, trials):
        found = outcome("different", *simple_example(both, pair, failing[0], trials))
        if old.type.name == "vec3" and not any(turned(*t.runs(pair)).any() for t in trials):
            found.lines.insert(0, "It keeps its direction, and only its length differs.")
        agreeing = {family for _, family in both.turns} - {family for _, family in failing}
        found.only_for = in_words(agreeing) if agreeing >= _PLAINEST_FAMILIES else []
        return found
    if all(each.unwritten is not None and each.unwritten.all() for each in (old, new)):
        return OutputDifference(name, "same")
    if reason := _why_unknown(pair, trials):
        return outcome("not compared", reason)
    needs_bits = exact or not _is_bounded_tightly(pair, trials)
    if needs_bits and both.shaders[1].stages.stage != VERTEX:
        return outcome(
            "not compared", "Only its bits could tell, and a fragment's are not compared."
        )
    if needs_bits and (bits := _other_bits(both, pair)):
        if exact:
            return outcome("different", f"It is the same within rounding, but {bits[0]}", *bits[1:])
        return outcome("not compared", f"Rounding can move it far, and it {bits[0]}", *bits[1:])
    return OutputDifference(name, "same")


def _failing_turns(both: SideBySide, pair: Pair, trials: list[Trial]) -> list[Turn]:
    by_draw = np.any([trial.differing(pair) for trial in trials], axis=(0, 2))
    by_turn = by_draw.reshape(-1, len(both.turns)).any(axis=0)
    return [turn for turn, differs in zip(both.turns, by_turn, strict=True) if differs]


def _why_unknown(pair: Pair, trials: list[Trial]) -> str:
    """Nothing, if each component has a bound in some case, or has no value in either shader."""
    runs = [trial.runs(pair) for trial in trials]
    is_known = np.any([old.is_known & new.is_known for old, new in runs], axis=(0, 2, 3))
    if is_known.all():
        return ""
    gaps = (gap for trial in trials for each in trial.evaluations for gap in each.gaps)
    if listed := ", ".join(dict.fromkeys(gaps)):
        return f"The evaluator cannot do {listed}."
    is_blank = np.all([np.isnan(run.values) for each in runs for run in each], axis=(0, 2, 3))
    if is_known.any() and (is_known | is_blank).all():
        return ""
    return "GLSL allows it any value on the inputs that were tried."


def _is_bounded_tightly(pair: Pair, trials: list[Trial]) -> bool:
    """Not so for a hash like fract(sin(x) * 43758.5), or for the sign of a zero."""
    old, new = trials[0].runs(pair)
    sizes, radii = np.abs(old.values) + np.abs(new.values), old.radius + new.radius
    # A component that is zero on paper is measured against the rest of its vector.
    is_tight = radii <= _WIDEST_BOUND * np.fmax(np.fmax.reduce(sizes), 1e-3)
    return bool((is_tight | np.isnan(sizes)).mean(axis=(1, 2)).min() > 0.5)


def _other_bits(both: SideBySide, pair: Pair) -> list[str]:
    """The end of a sentence and an example, if the driver's results differ in any bit."""
    old, new = both.on_driver(pair)
    differs = (old.view(np.uint32) != new.view(np.uint32)).any(axis=0)
    if not differs.any():
        return []
    case = np.unravel_index(differs.argmax(), differs.shape)
    share = f"{differs.sum():,} of {differs.size:,} cases"
    return [f"has other bits on the driver in {share}.", *both_values(old, new, case)]
