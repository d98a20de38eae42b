"""Recognising the clip conventions under which a gl_Position is right."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from ..binding.compiler import Shader
from ..binding.outputs import Output
from ..model.conventions import CONVENTIONS, WITHOUT_W, conflict, remapped
from ..geometry.words import words
from ..model.quantities import Quantity
from ..reference.formulas import expect
from ..verdict.judge import judge
from .trial import Trial

_PLACING = [name for name, c in CONVENTIONS.items() if {"placement", "y"} & set(c.settles)]
_OF_DEPTH = [name for name in CONVENTIONS if name not in _PLACING]
_SKY_WORDS = ("sky", "background", "backdrop", "cubemap", "envmap", "environment", "stars")
_LOOKUP_WORDS = {"texture", "uvw", "direction", "cube", "coord"}


class ClipReading(NamedTuple):
    """The conventions that a shader follows, as the spec's `clip` key names them."""

    conventions: tuple[str, ...]
    forgets_w: bool = False  # it means to follow them, and is certain to fail that claim

    def __str__(self) -> str:
        return ", and ".join(CONVENTIONS[name].meaning for name in self.conventions)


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
    if placing is None:
        return None
    for mistake in ((), (WITHOUT_W,)):
        for of_depth in _choices(_OF_DEPTH):
            names = tuple(name for name in CONVENTIONS if name in placing + of_depth)
            if names and _is_credible(trial, names) and fits(names + mistake):
                return ClipReading(names, bool(mistake))
    return None


def _choices(names: list[str]) -> Iterator[tuple[str, ...]]:
    """Fewest first."""
    for count in range(len(names) + 1):
        yield from (chosen for chosen in combinations(names, count) if not conflict(chosen))


def _looks_up_a_cube_map(trial: Trial) -> bool:
    """Whether the position is passed on as it comes, under a name for a texture coordinate."""
    module, sources = trial.rig.shader.module, trial.rig.sources
    return any(
        getattr(sources.get(path.source), "kind", "") == "position" and not path.steps
        for name, value in module.flow.outputs.items()
        if value.type.rows == 3 and (_LOOKUP_WORDS & set(words(name)))
        for path in module.paths.to(value)
    )


def _has_axes_from_the_host(trial: Trial) -> bool:
    """At their default of zero, the camera's axes would shrink any billboard to a point."""
    unbound = trial.unbound_inputs(trial.output("gl_Position"))
    return any({"up", "right"} & set(words(key)) for key in unbound)


def _is_credible(trial: Trial, names: tuple[str, ...]) -> bool:
    """Losing the translation is a common mistake too, so it needs some other sign of a sky."""
    if "billboard" in names and _has_axes_from_the_host(trial):
        return False
    if "no view translation" not in names or "far plane" in names:
        return True
    return _looks_up_a_cube_map(trial) or is_named_as_a_sky(trial.rig.shader)


def is_named_as_a_sky(shader: Shader) -> bool:
    texts = [shader.spec.shader.name, *shader.module.declarations, *shader.module.used_inputs]
    return any(word in text.lower().replace("_", "") for text in texts for word in _SKY_WORDS)
