"""Running an edited shader: does it pass, and does it still do what it did where it was right?"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...binding.compiler import Shader
from ...binding.defaults import random_feeds, supply_defaults
from ...binding.inputs import Feed
from ...binding.rig import Rig
from ...drivers.interface import Variable
from ...model.families import families_in
from ...model.stage_inputs import RANDOM
from ...scenes.cells import TOGETHER, Cell, Part, make_scene
from ...scenes.scene import Scene
from ...scenes.setup import Setup
from ...spec.model import Constant
from ...verdict.claims import Claims
from ...verdict.judge import Judgement
from ...verdict.law import batches
from ...verdict.sameness import Rounding, Run, apart, as_directions
from ...verdict.survey import Survey, law_of
from ..goals import Place
from .supplied import for_edited

_DRAWS, _VERTICES = 3, 24  # for each claimed family of each subject
_MAX_BLOCKS = 3
# Here a vector's length has one meaning. Far from the origin, rounding would hide a change.
_KEEP_LENGTHS = set(families_in(["orthogonal"])) - {"far"}

Failure = tuple[str, Place]  # an output's key, and where it fails
_Captured = dict[Variable, tuple[Array, Rounding]]


class _Block(NamedTuple):
    """Some draws, and the row of the validity map that each stands for."""

    cell: Cell
    part: Part
    places: Sequence[Place | None]


class Trial:
    """The claims of one side of a check, sampled in as few draws as will cover them all."""

    def __init__(self, survey: Survey, claims: Claims, held: set[str]) -> None:
        """`held` names the constants that choose this side."""
        self.survey, self._held = survey, held
        rows = [row for row in survey.rows if claims.holds(row.cell)]
        self.failed = {
            (key, row.cell[:2])
            for row in rows
            for key, tally in row.tallies.items()
            if tally.status == "fail"
        }
        cells = [row.cell for row in rows if row.cell.family != "singular"]
        turns: list[Mapping[str, str]] = [{}, *(turn for cell in cells for turn in cell.turns)]
        places = [None, *(cell[:2] for cell in cells for _ in cell.turns)]
        mixed, part = (
            Cell(TOGETHER, "pose", tuple(turns)),
            Part(0, 0, _DRAWS * len(turns), _VERTICES),
        )
        self._blocks = [_Block(mixed, part, places * _DRAWS)]
        self._blocks += [
            _Block(row.cell, part._replace(matrices=6), [row.cell[:2]] * 6)
            for row in rows
            if row.cell.family == "singular"
        ]
        self._verdicts = survey.judge(mixed, part)
        # A rare fault may miss so small a sample, so the block that showed it is run again.
        self.before = set(self._failures(self._blocks[0], self._verdicts))
        unseen = [
            _Block(row.cell, tally.worst, [row.cell[:2]] * tally.worst.matrices)
            for row in rows
            for key, tally in row.tallies.items()
            if tally.worst and (key, row.cell[:2]) not in self.before
        ]
        self._blocks += list({block.cell[:2]: block for block in unseen}.values())[:_MAX_BLOCKS]
        covered = {place for block in self._blocks[1:] for place in block.places}
        self.before |= {failure for failure in self.failed if failure[1] in covered}

    def failures(self, shader: Shader) -> set[Failure]:
        """Where an edited shader fails."""
        survey = self._on(shader)
        return {
            failure
            for block in self._blocks
            for failure in self._failures(block, survey.judge(block.cell, block.part))
        }

    def _on(self, shader: Shader) -> Survey:
        """A fresh survey of the same claims, for an edited copy of the shader."""
        old, rig = self.survey, self._rig(shader)
        supply_defaults(rig)
        law = old.law and law_of(for_edited(old.law.spec, shader), shader)
        return Survey(rig, old.settings, law)

    def _rig(self, shader: Shader) -> Rig:
        """On a program that the law and the test for harm draw too: a first draw is slow."""
        old = self.survey.rig
        claimed = {output.variable.name for output in old.outputs}
        batch = next((each for each in batches(shader) if claimed.issubset(each)), ())
        return Rig(for_edited(old.spec, shader), shader, batch)

    @staticmethod
    def _failures(block: _Block, verdicts: Mapping[str, Judgement]) -> Iterator[Failure]:
        for key, verdict in verdicts.items():
            for draw in np.flatnonzero(verdict.failed.any(axis=1)).tolist():
                if place := block.places[draw]:
                    yield key, place

    def is_unharmed(self, shader: Shader, *, at_rest_too: bool) -> bool:
        """Whether every output is what it was wherever it was right, with other inputs random."""
        original = self.survey.rig.shader
        if shader.outputs != original.outputs:
            return False
        # The edit may bring inputs to life, so the scenes are made for the edited shader.
        scenes = self._scenes(self._rig(shader).setup)[: 1 + at_rest_too]
        before, after = (self._capture(each, scenes) for each in (original, shader))
        if any(self._is_harmed(*each) for each in _changed(before[0], after[0])):
            return False
        at_rest = _changed(before[1], after[1]) if at_rest_too else ()
        return not any(_differs(old, new, np.ones((1, 1), bool)) for _, old, new in at_rest)

    def _is_harmed(self, variable: Variable, old: Run, new: Run) -> bool:
        name, rows = variable.name, variable.type.rows
        if _differs(old, new, self._right(name, len(old.values)) & self._in(set())):
            return True
        # Under a uniform scale, a normal's length is a matter of convention; nothing else is.
        kinds = {o.claim.kind for o in self.survey.rig.outputs if o.variable.name == name}
        if name != "gl_Position" and not kinds and rows >= 3:
            old, new = _directions(old, rows), _directions(new, rows)
        scaled = self._all_right[:, None] & self._in({"uniform-scale"})
        return kinds <= {"position"} and _differs(old, new, scaled)

    def _in(self, families: set[str]) -> Array:
        """The draws whose matrices are all orthogonal or of these families; of shape (draw, 1)."""
        turns = self._blocks[0].cell.turns * _DRAWS
        return np.array([[set(turn.values()) <= families | _KEEP_LENGTHS] for turn in turns])

    @cached_property
    def _all_right(self) -> Array:
        failed = [verdict.failed.any(axis=1) for verdict in self._verdicts.values()]
        return np.asarray(~np.any(failed, axis=0))

    def _right(self, name: str, size: int) -> Array:
        """For each draw and component: whether it was right. An unclaimed one goes by the rest."""
        right = np.repeat(self._all_right[:, None], size, axis=1)
        for output in self.survey.outputs:
            if output.variable.name == name:
                verdict = self._verdicts[output.key]
                passed = ~verdict.failed.any(axis=1) & verdict.conclusive.any(axis=1)
                right[:, list(output.components)] |= np.asarray(passed)[:, None]
        return right

    def _scenes(self, setup: Setup) -> list[Scene]:
        """The mixed sample, and a few draws in which every matrix is the identity."""
        (cell, part, _), seed = self._blocks[0], self.survey.settings.seed
        at_rest = make_scene(setup, seed, cell._replace(turns=({},)), part._replace(matrices=4))
        return [make_scene(setup, seed, cell, part), at_rest.with_matrices({})]

    def _capture(self, shader: Shader, scenes: list[Scene]) -> list[_Captured]:
        spec = for_edited((self.survey.law or self.survey.rig).spec, shader)
        spec = replace(spec, outputs={}, geometry="")
        captured: list[_Captured] = [{} for _ in scenes]
        for batch in batches(shader):
            rig = Rig(spec, shader, batch)
            free = [f._replace(source=RANDOM) for f in rig.feeds if self._is_free(f, shader)]
            feeds = [*random_feeds(rig), *free]
            for own, scene in zip(captured, scenes, strict=True):
                rounding = Rounding(rig, scene, feeds)
                for name, values in rig.run(scene, feeds).items():
                    own[shader.outputs[name]] = values.transpose(2, 0, 1).astype(float), rounding
        return captured

    def _is_free(self, feed: Feed, shader: Shader) -> bool:
        """A constant in the spec is one more input that a fix must not lose."""
        is_number = isinstance(feed.source, Constant) and feed.variable.type.base == "float"
        return is_number and shader.module.key(feed.variable.name) not in self._held


def _changed(before: _Captured, after: _Captured) -> Iterator[tuple[Variable, Run, Run]]:
    """The outputs whose values are not the very same. Only they need the evaluator's bounds."""
    for variable in after:
        sides = before[variable], after[variable]
        if not np.array_equal(sides[0][0], sides[1][0], equal_nan=True):
            old, new = (Run(values, rounding.of_variable(variable)) for values, rounding in sides)
            yield variable, old, new


def _directions(run: Run, rows: int) -> Run:
    """Each vector's first three components at unit length."""
    values, radius = run.values.copy(), run.radius.copy()
    for start in range(0, len(values), rows):
        own = slice(start, start + 3)
        values[own], radius[own] = as_directions(Run(values[own], radius[own]))
    return Run(values, radius)


def _differs(old: Run, new: Run, where: Array) -> bool:
    """`where` is of shape (draw, component). A change that nothing bounds counts as one."""
    compared = np.isfinite(old.values) & where.T[..., None]
    is_lost = ~np.isfinite(new.values) & old.is_known
    has_no_bound = ~(old.is_known & new.is_known).any(axis=(1, 2), keepdims=True)
    has_moved = has_no_bound & ~np.isclose(new.values, old.values)
    return bool((compared & (apart(old, new) | is_lost | has_moved)).any())
