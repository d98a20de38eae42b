"""Running two shaders on the same inputs, in the evaluator or on the driver."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..binding.declared import Declared
from ..binding.defaults import random_feeds
from ..binding.rig import Rig
from ..binding.spread_values import spread_sizes, spread_values
from ..glsl.module import Module
from ..glsl.syntax import Expression
from ..model.families import families_in
from ..reference.evaluator.evaluation import Evaluation, Way
from ..reference.evaluator.inputs import Inputs
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..scenes.scene import Scene
from ..spec.model import EVERY
from .counterparts import Pair, Side, agreed_spec
from .law import batches
from .sameness import Run, apart, evaluated, run_of

_DRAWS, _VERTICES = 8, 16  # for each turn
_MIN_TRIALS, _MAX_TRIALS = 2, 6  # more are made while some branch has not been reached

Turn = tuple[str, str]  # a matrix, and the family that it is drawn from while the rest are poses


class Trial(NamedTuple):
    """The old and the new shader, evaluated on one scene."""

    inputs: list[Inputs]
    evaluations: list[Evaluation]

    def runs(self, pair: Pair) -> tuple[Run, Run]:
        old, new = (run_of(*each) for each in zip(self.evaluations, pair, strict=True))
        return old, new

    def differing(self, pair: Pair) -> Array:
        """The cases that differ. To have a value where the other has none is a difference."""
        old, new = self.runs(pair)
        is_lost = (old.is_known & np.isnan(new.values)) | (new.is_known & np.isnan(old.values))
        has_gaps = any(each.gaps for each in self.evaluations)
        return np.asarray((apart(old, new) | (is_lost & (not has_gaps))).any(axis=0))


class SideBySide:
    """The inputs that two shaders share, and the scenes on which they are tried."""

    def __init__(self, old: Side, new: Side, seed: int) -> None:
        self.shaders, self._seed = (old.shader, new.shader), seed
        self._modules = (old.shader.module, new.shader.module)
        before = Declared(old.shader.module, old.spec, old.shader.spec.inputs)
        after = Declared(new.shader.module, agreed_spec(old, new), new.shader.spec.inputs)
        self._declared, self.setup = (before, after), after.setup(before)
        stated = new.shader.spec.valid_for
        self.turns: list[Turn] = [
            (subject, family)
            for subject in self.setup.subjects
            for family in stated.get(subject, stated.get(EVERY, families_in(["affine"])))
            if family in self.setup.families(subject)
        ]

    def scene(self, number: int = 0) -> Scene:
        """Its draws go through the turns, over and over."""
        resting = dict(self.turns[::-1])  # a matrix that may not be a pose has its first family
        resting |= {subject: family for subject, family in self.turns if family == "pose"}
        turns = tuple(resting | {subject: family} for subject, family in self.turns)
        part = Part(0, 0, _DRAWS * len(turns), _VERTICES)
        return make_scene(self.setup, self._seed + number, Cell(TOGETHER, "pose", turns), part)

    def trials(self) -> list[Trial]:
        trials = [self.trial(self.scene(number), number) for number in range(_MIN_TRIALS)]
        while len(trials) < _MAX_TRIALS and self.unreached(trials):
            scene, seeds = self.scene(len(trials)), (self._seed, len(trials))
            if len(trials) % 2:
                sizes = spread_sizes(self._modules, scene.count, seeds)
                scene = scene.altered(streams={"position": scene.stream("position") * sizes})
            trials.append(self.trial(scene, len(trials)))
        return trials

    def trial(self, scene: Scene, number: int = 0) -> Trial:
        cases, seeds = (scene.count, scene.vertex_count), (self._seed, number)
        indexed = set.intersection(*map(_arrays_of_instances, self._declared))
        inputs = []
        for declared in self._declared:
            # A host may leave a uniform at its initialiser, or set it.
            varied = [*declared.free, *declared.initialised] if number else declared.free
            free = {each.name: spread_values(each, self._modules, cases, seeds) for each in varied}
            own = declared.inputs(scene, free)
            for key in indexed:
                # Each element gets another draw's matrix, so that a wrong index shows.
                elements = enumerate(own.values[key])
                own.values[key] = np.stack([np.roll(each, i, axis=-2) for i, each in elements])
            inputs.append(own)
        return Trial(inputs, list(map(evaluated, self.shaders, inputs)))

    def unreached(self, trials: list[Trial]) -> list[str]:
        """The branches of either shader that no trial took, in words."""
        old, new = (
            list(_never_taken([trial.evaluations[side].ways for trial in trials], module))
            for side, module in enumerate(self._modules)
        )
        # A branch that both have is listed once.
        old = [(place, what) for place, what in old if what not in (each for _, each in new)]
        return [f"{place}: {what}" for place, what in dict.fromkeys(old + new)]

    def on_driver(self, pair: Pair) -> Iterator[Array]:
        """The old and the new output, of shape (component, draw, vertex)."""
        scene = self.scene()
        for shader, declared, key in zip(self.shaders, self._declared, pair, strict=True):
            [name] = (name for name in shader.outputs if shader.module.key(name) == key)
            rig = Rig(declared.spec, shader, next(each for each in batches(shader) if name in each))
            yield rig.run(scene, random_feeds(rig))[name].transpose(2, 0, 1)


def _never_taken(ways: list[dict[Way, bool]], module: Module) -> Iterator[tuple[str, str]]:
    """The place of each, and what never happened there."""
    taken = {way for each in ways for way, was_taken in each.items() if was_taken}
    for node, is_true in (way for each in ways for way in each if way not in taken):
        what = "this case was never chosen"
        if isinstance(node, Expression):
            test = module.text(node)
            is_bracketed = test.startswith("(") and test.find(")") == len(test) - 1
            what = f"{(test[1:-1] if is_bracketed else test)[:80]} was never {str(is_true).lower()}"
        yield module.origin(node).place, what


def _arrays_of_instances(declared: Declared) -> set[str]:
    """The uniform arrays that a scene fills with copies of one draw's value."""
    return {
        declared.module.key(feed.variable.name)
        for feed in declared.feeds
        if feed.stages and not feed.per_bone and feed.vectors == 1 and feed.element is None
        if feed.variable.length > 1 and not feed.variable.attribute
    }
