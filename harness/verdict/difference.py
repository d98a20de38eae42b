"""Whether two shaders compute the same. The evaluator runs both on the same inputs."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError
from ..base.files import shown
from ..binding.compiler import Shader
from ..binding.declared import Declared
from ..binding.defaults import random_feeds
from ..binding.rig import Rig
from ..binding.spread_values import spread_values
from ..glsl.syntax import Expression
from ..model.families import FAMILIES, families_in, in_words
from ..model.matrices import spoken
from ..record.differences import Difference, OutputDifference
from ..reference.evaluator.evaluation import Evaluation
from ..reference.evaluator.inputs import Inputs
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..scenes.scene import Scene
from ..spec.model import EVERY, Spec
from .cases_shown import Case, inputs_shown, numbers_shown
from .law import batches
from .sameness import Run, apart, evaluated, run_of, turned

_DRAWS, _VERTICES = 8, 16  # for each family of each matrix
_MAX_ROUNDS = 6  # of new values, while some branch has not been reached


class Side(NamedTuple):
    """One of the two shaders, and what its inputs and outputs mean."""

    shader: Shader
    spec: Spec


class _Trial(NamedTuple):
    """Both shaders on one scene."""

    inputs: list[Inputs]
    evaluations: list[Evaluation]

    def runs(self, pair: tuple[str, str]) -> tuple[Run, Run]:
        old, new = (run_of(*each) for each in zip(self.evaluations, pair, strict=True))
        size = min(len(old.values), len(new.values))
        return Run(old.values[:size], old.radius[:size]), Run(new.values[:size], new.radius[:size])

    def differing(self, pair: tuple[str, str]) -> Array:
        """The cases that differ. To have a value where the other has none is a difference."""
        old, new = self.runs(pair)
        is_lost = (old.is_known & np.isnan(new.values)) | (new.is_known & np.isnan(old.values))
        has_gaps = any(each.gaps for each in self.evaluations)
        return np.asarray((apart(old, new) | (is_lost & (not has_gaps))).any(axis=0))


def compare_shaders(
    old: Side, new: Side, seed: int, wanted: Sequence[str], exact: bool
) -> Difference:
    """Raises HarnessError if they have no output in common, or cannot be evaluated."""
    comparison = _Comparison(old, new, seed)
    pairs, found = _paired_outputs(old, new), Difference(shown(new.shader.spec.shader))
    for name in wanted:
        if not any(name in pair for pair in pairs):
            raise HarnessError(f"{found.shader}: the two do not both have an output '{name}'")
    if not pairs:
        raise HarnessError(
            f"{found.shader}: the two have no output in common, so nothing was compared"
        )
    if not wanted:
        for side, index, names in ((old, 0, found.outputs_gone), (new, 1, found.outputs_new)):
            names += [key for key in _outputs(side) if key not in (pair[index] for pair in pairs)]
    before, after = (side.shader.module.used_inputs for side in (old, new))
    found.inputs_gone = [key for key in before if key not in after]
    found.inputs_new = [key for key in after if key not in before]
    trials = comparison.trials()
    for pair in (pair for pair in pairs if not wanted or set(pair) & set(wanted)):
        output = comparison.judged(pair, trials)
        if exact and output.verdict == "same" and (bits := comparison.other_bits(pair)):
            output = OutputDifference(
                output.name, "different", new.shader.place_of_write(pair[1]), bits
            )
        found.outputs.append(output)
    found.unreached = list(dict.fromkeys(comparison.unreached(trials)))
    return found


class _Comparison:
    """The inputs that two shaders share, and the scenes on which they are tried."""

    def __init__(self, old: Side, new: Side, seed: int) -> None:
        self.sides, self.seed = (old, new), seed
        self.declared = [
            Declared(side.shader.module, spec, side.shader.spec.inputs)
            for side, spec in zip(self.sides, _agreed_specs(old, new), strict=True)
        ]
        self.setup = self.declared[1].setup(self.declared[0])
        stated = new.shader.spec.valid_for
        self.turns = [
            (subject, family)
            for subject in self.setup.subjects
            for family in stated.get(subject, stated.get(EVERY, families_in(["affine"])))
            if family in self.setup.families(subject)
        ]

    def trials(self) -> list[_Trial]:
        trials: list[_Trial] = []
        while len(trials) < 2 or (len(trials) < _MAX_ROUNDS and any(self.unreached(trials))):
            trials.append(self._tried(self._scene(self.seed + len(trials)), len(trials)))
        return trials

    def unreached(self, trials: list[_Trial]) -> Iterator[str]:
        for index, (shader, _) in enumerate(self.sides):
            ways = [trial.evaluations[index].ways for trial in trials]
            for way in dict.fromkeys(way for each in ways for way in each):
                if not any(each.get(way) for each in ways):
                    is_a_test = isinstance(way.node, Expression)
                    what = (
                        f"{shader.module.text(way.node)[:80]} was never {str(way.is_true).lower()}"
                    )
                    place = shader.module.origin(way.node).place
                    yield f"{place}: {what if is_a_test else 'this case was never chosen'}"

    def judged(self, pair: tuple[str, str], trials: list[_Trial]) -> OutputDifference:
        name = pair[1] if pair[0] == pair[1] else f"{pair[1]} (was {pair[0]})"
        kinds = [e.outputs[key].type for e, key in zip(trials[0].evaluations, pair, strict=True)]
        if kinds[0] != kinds[1]:
            return OutputDifference(
                name, "different", self._place(pair), [f"It was a {kinds[0]}, and is a {kinds[1]}."]
            )
        differing = np.any([trial.differing(pair) for trial in trials], axis=(0, 2))
        if not differing.any():
            return self._without_a_difference(name, pair, trials)
        by_turn = differing.reshape(-1, len(self.turns)).any(axis=0)
        failing = [turn for turn, differs in zip(self.turns, by_turn, strict=True) if differs]
        agreeing = {family for _, family in self.turns} - {family for _, family in failing}
        only_for = in_words(agreeing) if {"pose", "rotation", "translation"} <= agreeing else []
        lines = self._example(pair, failing[0], trials)
        if kinds[0].name == "vec3" and not any(turned(*trial.runs(pair)).any() for trial in trials):
            lines.insert(0, "It keeps its direction, and only its length differs.")
        return OutputDifference(name, "different", self._place(pair), lines, only_for)

    def _without_a_difference(
        self, name: str, pair: tuple[str, str], trials: list[_Trial]
    ) -> OutputDifference:
        old, new = trials[0].runs(pair)
        evaluations = trials[0].evaluations
        marks = (each.outputs[key].unwritten for each, key in zip(evaluations, pair, strict=True))
        is_never_written = all(each is not None and each.all() for each in marks)
        runs = (trial.runs(pair) for trial in trials)
        is_known = np.any([(a.is_known & b.is_known).any(axis=(1, 2)) for a, b in runs], axis=0)
        is_blank = np.isnan(old.values).all(axis=(1, 2)) & np.isnan(new.values).all(axis=(1, 2))
        gaps = ", ".join(dict.fromkeys(gap for each in evaluations for gap in each.gaps))
        if (
            is_never_written
            or is_known.all()
            or (is_known.any() and not gaps and (is_known | is_blank).all())
        ):
            return OutputDifference(name, "same")
        why = (
            f"The evaluator cannot do {gaps}."
            if gaps
            else "GLSL allows it any value on the inputs that were tried."
        )
        return OutputDifference(name, "not compared", self._place(pair), [why])

    def other_bits(self, pair: tuple[str, str]) -> list[str]:
        """An example, if the driver's results are not the same to the last bit."""
        scene, runs = self._scene(self.seed), []
        for (shader, _), declared, key in zip(self.sides, self.declared, pair, strict=True):
            [name] = (name for name in shader.outputs if shader.module.key(name) == key)
            rig = Rig(declared.spec, shader, next(each for each in batches(shader) if name in each))

            runs.append(rig.run(scene, random_feeds(rig))[name])
        differs = (runs[0].view(np.uint32) != runs[1].view(np.uint32)).any(axis=2)
        if not differs.any():
            return []
        case = np.unravel_index(differs.argmax(), differs.shape)
        old, new = (numbers_shown(run.transpose(2, 0, 1), case, 9) for run in runs)
        what = (
            f"It is the same within rounding, but has other bits in {differs.mean():.0%} of cases."
        )
        return [what, f"old   {old}", f"new   {new}"]

    def _scene(self, seed: int) -> Scene:
        posed = dict(self.turns[::-1])
        posed |= {subject: family for subject, family in self.turns if family == "pose"}
        turns = tuple(posed | {subject: family} for subject, family in self.turns)
        part = Part(0, 0, _DRAWS * len(turns), _VERTICES)
        return make_scene(self.setup, seed, Cell(TOGETHER, "pose", turns), part)

    def _tried(self, scene: Scene, number: int) -> _Trial:
        modules = [side.shader.module for side in self.sides]
        cases = (scene.count, scene.vertex_count)
        inputs = [
            each.inputs(
                scene,
                {v.name: spread_values(v, modules, cases, (self.seed, number)) for v in each.free},
            )
            for each in self.declared
        ]
        for key in self._arrays_of_instances():
            for (
                own
            ) in inputs:  # each element gets another draw's matrix, so that a wrong index shows
                values = own.values[key]
                own.values[key] = np.stack(
                    [np.roll(each, i, axis=-2) for i, each in enumerate(values)]
                )
        sides = zip(self.sides, inputs, strict=True)
        return _Trial(inputs, [evaluated(side.shader, own) for side, own in sides])

    def _arrays_of_instances(self) -> set[str]:
        old, new = (
            {
                f.variable.name
                for f in each.feeds
                if f.stages
                and not f.per_bone
                and f.vectors == 1
                and f.element is None
                and f.variable.length > 1
                and not f.variable.attribute
            }
            for each in self.declared
        )
        return old if old == new else set()

    def _example(
        self, pair: tuple[str, str], turn: tuple[str, str], trials: list[_Trial]
    ) -> list[str]:
        """Under the simplest matrices that show the difference."""
        subject, family = turn
        scene = self._scene(self.seed)
        scene = scene.altered(streams={"position": np.round(scene.stream("position"))})
        choices: list[Mapping[str, str]] = [
            {},
            *({subject: text} for text in FAMILIES[family].examples),
        ]
        choices += [{name: FAMILIES["pose"].examples[-1]} for name in self.setup.stages]
        for choice in choices:
            with suppress(HarnessError):
                simple = scene.with_matrices({name: spoken(text) for name, text in choice.items()})
                trial = self._tried(simple, 0)
                if trial.differing(pair).any():
                    others = "every other matrix" if choice else "every matrix"
                    given = [f"{name} = {text}" for name, text in choice.items()]
                    return self._case(pair, trial, [*given, f"the identity for {others}"])
        trial = next(each for each in trials if each.differing(pair).any())
        return self._case(pair, trial, ["random matrices"])

    def _case(self, pair: tuple[str, str], trial: _Trial, matrices: list[str]) -> list[str]:
        old, new = trial.runs(pair)
        is_plain = np.isfinite(old.values + new.values).all(axis=0)
        differing = trial.differing(pair)
        case: Case = np.unravel_index(np.argmax(differing * (1 + is_plain)), differing.shape)
        given: list[str] = []
        reads = [
            side.shader.module.inputs_to(key) for side, key in zip(self.sides, pair, strict=True)
        ]
        for inputs, keys in zip(trial.inputs, reads, strict=True):
            given += inputs_shown(inputs, keys, case)
        has_matrices = any(value.type.columns > 1 for keys in reads for value in keys.values())
        given = [*dict.fromkeys(given), *(matrices if has_matrices else ())]
        lines = [f"with  {', '.join(given)}"] if given else []
        digits = next(
            (
                n
                for n in (4, 7)
                if numbers_shown(old.values, case, n) != numbers_shown(new.values, case, n)
            ),
            9,
        )
        return [
            *lines,
            f"old   {numbers_shown(old.values, case, digits)}",
            f"new   {numbers_shown(new.values, case, digits)}",
        ]

    def _place(self, pair: tuple[str, str]) -> str:
        """The first line of the new shader that has changed, and that the output is made from."""
        old, new = (side.shader for side in self.sides)
        before, after = (
            [" ".join(line.code.split()) for line in each.lines] for each in (old, new)
        )
        changes = SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
        changed = {
            (line.file, line.number)
            for tag, _, _, start, end in changes
            if tag != "equal"
            for line in new.lines[start:end]
        }
        reaching = set(new.module.values_to(pair[1]))
        spans = (
            new.module.origin(node)
            for node, values in new.module.flow.values.items()
            if node.kind != "name" and not reaching.isdisjoint(values)
        )
        span = next((each for each in spans if (each.file, each.line) in changed), None)
        return span.place if span else new.place_of_write(pair[1])


def _agreed_specs(old: Side, new: Side) -> list[Spec]:
    """An input that both have gets one value, unless a spec says otherwise.

    Inference could else read a slip in the new shader as a new convention of the host's.
    """
    before, after = (side.shader.module for side in (old, new))
    shared = {
        key
        for key in before.used_inputs.keys() & after.members.keys()
        if key in before.members and before.members[key].type == after.members[key].type
    }

    def is_shared(key: str) -> bool:
        return after.key(key) in shared or key.startswith("gl_")

    inputs = {key: source for key, source in new.spec.inputs.items() if not is_shared(key)}
    inputs |= {key: source for key, source in old.spec.inputs.items() if is_shared(key)}
    inputs |= new.shader.spec.inputs
    upload = new.shader.spec.upload if new.shader.spec.lines or not shared else old.spec.upload
    return [
        old.spec,
        replace(new.spec, inputs=inputs, upload=upload if shared else new.spec.upload),
    ]


def _outputs(side: Side) -> list[str]:
    module = side.shader.module
    return list(dict.fromkeys(map(module.key, module.output_names())))


def _paired_outputs(old: Side, new: Side) -> list[tuple[str, str]]:
    """By name, and the rest by what they are claimed to be."""
    before, after = _outputs(old), _outputs(new)
    pairs = [(key, key) for key in after if key in before]
    spare = {old.spec.outputs.get(key): key for key in before if key not in after}
    for key in (key for key in after if key not in before):
        claim = new.spec.outputs.get(key)
        if claim and claim in spare:
            pairs.append((spare.pop(claim), key))
    return pairs
