"""Recognising the clip conventions under which a gl_Position is right."""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from ..binding.outputs import Output
from ..geometry.anchors import Named, named_outputs
from ..geometry.types import CLIP, POINT, Setting
from ..geometry.words import words
from ..model.conventions import CONVENTIONS, WITHOUT_W, conflict
from ..model.quantities import Quantity
from ..reference.conventions import remapped
from ..reference.formulas import expect
from ..verdict.judge import judge
from .doubts import Doubt
from .outcome import Outcome
from .readings import Reading
from .trial import Trial

_PLACING = [name for name, c in CONVENTIONS.items() if {"placement", "y"} & set(c.settles)]
_OF_DEPTH = [name for name in CONVENTIONS if name not in _PLACING]


class ClipReading(NamedTuple):
    """The conventions that a shader follows, as the spec's `clip` key names them."""

    conventions: tuple[str, ...]
    forgets_w: bool = False  # it means to follow them, and is certain to fail that claim

    def __str__(self) -> str:
        return ", and ".join(CONVENTIONS[name].meaning for name in self.conventions)


def with_conventions(best: Outcome) -> Reading | None:
    """The reading with the conventions that explain a wrong gl_Position, if there are such."""
    trial, drawn = best.trial, best.drawn
    is_open = drawn and drawn.claim.space == "clip" and drawn not in trial.rig.outputs
    if not (drawn and is_open and best.is_drawn_wrongly) or trial.rig.spec.clip:
        return None
    found = read_conventions(trial, drawn)
    if found is None:
        return None
    reading = replace(best.reading, clip=found.conventions, forgets_w=found.forgets_w)
    return with_a_sky_doubt(reading, trial)


def with_a_sky_doubt(reading: Reading, trial: Trial) -> Reading | None:
    """Losing the translation is a common mistake too, so it needs some other sign of a sky."""
    if "no view translation" not in reading.clip or "far plane" in reading.clip:
        return reading
    if any(map(_is_a_lookup, named_outputs(trial.types))):
        return reading
    drawn = trial.vector(trial.output("gl_Position"))
    if not any(step.is_cut for step in drawn.steps) and len({s.key for s in drawn.steps}) == 1:
        return None  # with w = 0 all the way, it lies beyond the far plane, and is clipped
    what, host = "gl_Position ignores where the camera is", "the mesh is a sky box"
    setting = Setting("", "clip", json.dumps(list(reading.clip)))
    return reading.doubting(Doubt("missing-translation", what, host, setting))


def _is_a_lookup(output: Named) -> bool:
    """Whether it is the position as a direction, in which to look a cube map up."""
    vector, is_named_as_a_place = output.vector, output.role.kind == "position"
    is_a_direction = not vector.stages or (vector.kind != POINT and not is_named_as_a_place)
    return vector.parts == {"position"} and vector.space != CLIP and is_a_direction


def read_conventions(trial: Trial, output: Output) -> ClipReading | None:
    """The fewest conventions that explain an output which is not the plain clip position."""
    if output.size != 4 or trial.is_collapsed:
        return None
    world, actual = trial.world(output), trial.values(output)
    flattened = actual.copy()
    flattened[2] = 0

    def fits(names: tuple[str, ...], but_for_depth: bool = False) -> bool:
        answers = expect(world, Quantity("position", "clip", clip=names), 4)
        if but_for_depth:
            answers = (remapped(answer, 2, (0, 0, 0, 0)) for answer in answers)
        verdict = judge(flattened if but_for_depth else actual, answers)
        return bool(verdict.conclusive.any() and not verdict.failed.any())

    # No convention of depth touches x, y or w, so those settle the rest first.
    placing = next((names for names in _choices(_PLACING) if fits(names, True)), None)
    if placing is None or ("billboard" in placing and not _may_face_the_camera(trial)):
        return None
    for mistake in ((), (WITHOUT_W,)):
        for of_depth in _choices(_OF_DEPTH):
            names = tuple(name for name in CONVENTIONS if name in placing + of_depth)
            if names and fits(names + mistake):
                return ClipReading(names, bool(mistake))
    return None


def _choices(names: list[str]) -> Iterator[tuple[str, ...]]:
    """Fewest first."""
    for count in range(len(names) + 1):
        yield from (chosen for chosen in combinations(names, count) if not conflict(chosen))


def _may_face_the_camera(trial: Trial) -> bool:
    """Whether the shader takes a matrix apart, undoes one, or moves the vertex after the view.

    Without such a sign, any mesh that is small enough would pass for a billboard.
    """
    unbound = trial.unbound_inputs(trial.output("gl_Position"))
    if any({"up", "right"} & set(words(key)) for key in unbound):
        return False  # at their default of zero, the host's axes shrink it to a point
    for value in trial.module.values_to("gl_Position"):
        vector = trial.types.vector(value)
        is_moved = value.op in ("+", "-", "update") and "view" in vector.stages
        is_undone = any(not (step.is_sure and step.leads_forwards) for step in vector.steps)
        if is_moved or is_undone or vector.column:
            return True
    return bool(trial.module.problem)
