"""Naming a mistake from the numbers alone."""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import replace
from functools import cached_property, reduce
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..binding.outputs import Output
from ..binding.rig import Rig
from ..reference.formulas import Expected, expect
from ..reference.world import World
from ..scenes.scene import Scene
from ..verdict.judge import Judgement, judge
from .mistakes import MISTAKES, Named
from .parts import forms
from .stand_ins import Answers, Suspect


class Sample:
    """One output on one scene. The shader is run only if the sample is looked at."""

    def __init__(self, rig: Rig, output: Output, make_scene: Callable[[], Scene]) -> None:
        self.rig, self.output = rig, output
        self._make_scene = make_scene

    @cached_property
    def scene(self) -> Scene:
        return self._make_scene()

    @cached_property
    def actual(self) -> Array:
        return self.rig.capture(self.scene, self.output)

    @cached_property
    def verdict(self) -> Judgement:
        return judge(self.actual, self.right_answers())

    @cached_property
    def world(self) -> World:
        return self.rig.world(self.scene, self.output)

    def right_answers(self) -> Iterator[Expected]:
        return expect(self.world, self.output.claim, self.output.size)

    def against(self, answers: Answers) -> Judgement | None:
        """The verdict if these were the right answers; None if there are none."""
        remaining = answers(self.world)
        first = next(remaining, None)
        if first is None:
            return None
        if np.isfinite(self.actual).all():
            return judge(self.actual, chain([first], remaining))
        possible = [first, *remaining]
        # A wrong formula may divide by zero, and then NaN or infinity is just what it gives.
        undefined = reduce(np.logical_or, (~np.isfinite(e.value.mid).all(axis=0) for e in possible))
        excused = undefined & ~np.isfinite(self.actual).all(axis=0)
        verdict = judge(np.where(excused, 1, self.actual), possible)
        return verdict._replace(conclusive=verdict.conclusive & ~excused)


# As a share of the value. Every known mistake is far larger on some family.
_ROUNDING = 1e-4


class Diagnosis(NamedTuple):
    """A mistake that gives an output's very values."""

    name: str
    suspect: Suspect  # the output, or the part of it that is at fault
    detail: str = ""  # which space or matrix, for the mistakes that say
    is_part: bool = False


def suspect_of(sample: Sample, still: frozenset[str] = frozenset()) -> Suspect:
    rig, output = sample.rig, sample.output
    return Suspect(output.claim, output.size, rig.given, rig.setup, still)


def diagnose(
    samples: Sequence[Sample],
    suspect: Suspect,
    progress: Callable[[], None],
    passed: Set[str] = frozenset(),
    *,
    parts: bool = True,
) -> Diagnosis:
    """The first mistake that gives every sample's values. Failing samples should come first.

    `passed` names the families in which the output is right, which rule many mistakes out.
    Without `parts`, a mistake in one of the vectors that it is made from is not looked for.
    """
    if suspect.claim.max_error and all(map(_is_within_rounding, samples)):
        return Diagnosis("jitter", suspect)
    if all(map(is_only_inaccurate, samples)):
        # A mistake that cancels out would match too, since its bound is wider.
        return Diagnosis("unknown", suspect)
    if explains(suspect.answers(), samples):
        suspect = replace(suspect, direction_is_right=True)
    for diagnosis, answers in _candidates(suspect, _possible(passed), parts):
        progress()
        if explains(answers, samples):
            return diagnosis
    return Diagnosis("unknown", suspect)


def _is_within_rounding(sample: Sample) -> bool:
    claim, size = sample.output.claim._replace(max_error=None), sample.output.size
    verdict = sample.against(lambda world: expect(world, claim, size))
    return verdict is not None and not verdict.failed.any()


def is_only_inaccurate(sample: Sample) -> bool:
    ratio, _, bound = sample.verdict
    return bool(((ratio <= 1) | (ratio * bound < _ROUNDING)).all())


def _possible(passed: Set[str]) -> list[str]:
    is_rigid = passed >= {"translation", "rotation", "pose"}
    return [
        name
        for name, mistake in MISTAKES.items()
        if mistake.shown_by not in passed and (mistake.is_shortcut or not is_rigid)
    ]


def _candidates(
    suspect: Suspect, names: list[str], parts: bool
) -> Iterator[tuple[Diagnosis, Answers]]:
    """Simplest first: one mistake in the whole, one in a part, and one on top of A n."""
    for name in names:
        yield from _variants(name, suspect)
    if suspect.direction_is_right:
        return
    for name in names if parts else ():
        for form in forms(suspect):
            variants = [list(_variants(name, part)) for part in form.parts]
            for index, own in enumerate(variants):
                for diagnosis, answers in own:
                    yield diagnosis._replace(is_part=True), form.given({index: answers})
            # A frame's two vectors are often transformed by the same wrong line.
            pairs = zip(variants[0], variants[1], strict=False) if len(variants) > 1 else ()
            for (diagnosis, first), (_, second) in pairs:
                yield diagnosis._replace(is_part=True), form.given({0: first, 1: second})
    if suspect.claim.kind == suspect.kind == "normal":
        for name in names:
            yield from _variants(name, replace(suspect, shortcut=True))


def _variants(name: str, suspect: Suspect) -> Iterator[tuple[Diagnosis, Answers]]:
    mistake = MISTAKES[name]
    possible = mistake.keeps_direction or not suspect.direction_is_right
    if possible and suspect.claim.kind in mistake.kinds:
        for variant in mistake.variants(suspect):
            answers, detail = variant if isinstance(variant, Named) else (variant, "")
            yield Diagnosis(name, suspect, detail), answers


def explains(answers: Answers, samples: Sequence[Sample]) -> bool:
    """Whether the values are these, within bounds that are narrow where the shader fails."""
    accounted = False
    for sample in samples:
        verdict = sample.against(answers)
        if verdict is None or verdict.failed.any():
            return False
        if not accounted:
            failed = sample.verdict.failed
            accounted = 2 * (failed & verdict.conclusive).sum() > failed.sum()
    return accounted
