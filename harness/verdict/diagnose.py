"""Naming a mistake from the numbers alone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from harness.arrays import Array
from harness.binding.outputs import Output
from harness.binding.rig import Rig
from harness.reference.formulas import Expected, expect, source_kind
from harness.scenes.scene import Scene
from harness.verdict.judge import Judgement, judge
from harness.verdict.mistakes import MISTAKES
from harness.verdict.stand_ins import Answers, Suspect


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

    def right_answers(self) -> Iterator[Expected]:
        return expect(self.rig.world(self.scene, self.output), self.output.claim, self.output.size)

    def against(self, answers: Answers) -> Judgement | None:
        """The verdict if these were the right answers; None if there are none."""
        possible = list(answers(self.rig.world(self.scene, self.output)))
        return judge(self.actual, possible) if possible else None


def suspect_of(sample: Sample) -> Suspect:
    rig, output = sample.rig, sample.output
    source = rig.given[source_kind(rig.given, output.claim)].space
    return Suspect(output.claim, output.size, source, rig.setup)


def diagnose(samples: Sequence[Sample], progress: Callable[[], None] = lambda: None) -> str:
    """The first mistake that gives every sample's values. Failing samples should come first."""
    suspect = suspect_of(samples[0])
    if explains(suspect.answers(), samples):
        suspect = replace(suspect, direction_is_right=True)
    for name, mistake in MISTAKES.items():
        if suspect.claim.kind not in mistake.kinds:
            continue
        if suspect.direction_is_right and not mistake.keeps_direction:
            continue
        for answers in mistake.variants(suspect):
            progress()
            if explains(answers, samples):
                return name
    return "unknown"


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
