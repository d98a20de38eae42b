"""What unnamed matrices can be, given their place in the order in which matrices act."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise, product

from ..glsl.paths import Path
from ..glsl.values import inputs_of
from .matrix_names import INSTANCE, MODEL, PROJECTION, VIEW, Stretch
from .outcome import Outcome
from .questions import Question, quoted
from .staged_uses import INSTANCE_ID

# Those with the model first: taking it for the rigid view would hide every shortcut.
PLACING = (Stretch(MODEL, MODEL), Stretch(MODEL, VIEW), Stretch(VIEW, VIEW))
PROJECTING = tuple(Stretch(first, PROJECTION) for first in (MODEL, VIEW, PROJECTION))
NESTED = (Stretch(INSTANCE, INSTANCE),)
_MAX_UNNAMED = 4
_MAX_GUESSES = 8


def meanings(first: Outcome) -> Iterator[tuple[dict[str, Stretch], bool]]:
    """Meanings for the unnamed matrices, and whether one is taken for a second model matrix."""
    reading, module = first.reading, first.trial.rig.shader.module
    unnamed, options = reading.unnamed, {}
    moved = {key: {o.key: o.claim.kind for o in own} for key, own in first.unexplained.items()}
    for key in unnamed.keys() & reading.inventory.chain:
        moved.setdefault(key, {"gl_Position": "position"})
    for key, kinds in sorted(moved.items()):
        if key in unnamed and unnamed[key].type.size == 16 and "position" in kinds.values():
            projects = kinds.keys() == {"gl_Position"} and not reading.covers(PROJECTION)
            options[key] = PROJECTING + PLACING if projects else PLACING + PROJECTING
            if set(kinds.values()) != {"position"}:
                options[key] = PLACING  # nobody means to project a normal
    paths = [path for value in module.flow.outputs.values() for path in module.paths.to(value)]
    paths = [path for path in paths if reading.kind_of(path.source) == "position"]
    named = {k: s for p in paths for k in p.matrices if (s := reading.stretch_of(k))}
    yield from ((guess, False) for guess in _guesses(options, named, paths))
    if reading.covers(INSTANCE):
        return
    nested = {key: (*own, *NESTED) for key, own in options.items()}
    found = _guesses(nested, named, paths)
    yield from ((guess, True) for guess in found if NESTED[0] in guess.values())
    # The extra matrix may come second, which makes the one named as the model the first.
    models = {key: s for key, s in reading.stretches.items() if s.covers(MODEL)}
    if all(stretch.last == MODEL and not stretch.open_ended for stretch in models.values()):
        inner = {key: s._replace(first=INSTANCE, last=INSTANCE) for key, s in models.items()}
        yield from ((inner | guess, True) for guess in _guesses(options, named | inner, paths))


def is_per_instance(guess: Mapping[str, Stretch], first: Outcome) -> bool:
    """Whether a matrix that is taken for the instance's is picked by gl_InstanceID."""
    return any(
        value.op == "input"
        and guess.get(value.name) in NESTED
        and INSTANCE_ID in inputs_of(value.operands)
        for value in first.trial.rig.shader.module.values_to("gl_Position")
    )


def model_before_the_camera(first: Outcome) -> tuple[dict[str, Stretch], Question] | None:
    """An unnamed matrix before a "model-view" may be the model, if the shader works after it."""
    reading, module = first.reading, first.trial.rig.shader.module
    chain, stretches = reading.inventory.chain, reading.stretches
    held = [key for key, s in stretches.items() if s.covers(MODEL) and not s.open_ended]
    if len(chain) < 2 or chain[0] not in reading.unnamed or held != chain[1:2]:
        return None
    stretch = stretches[held[0]]
    others = (value for key, value in module.flow.outputs.items() if key != "gl_Position")
    sides = (side for v in others for meeting in module.paths.meetings(v) for side in meeting[1:])
    stops = any(path.matrices == chain[:1] for side in sides for path in side)
    if not stops or stretch.last == MODEL or stretch.inverted or stretch.transposed:
        return None
    camera = "view" if stretch.last == VIEW else "projection * view"
    doubt = f"the shader takes {chain[0]} to lead to the world, so {held[0]} must hold no model"
    question = Question("inputs", held[0], doubt, quoted(camera, f"{camera} * model"))
    return {chain[0]: Stretch(MODEL, MODEL), held[0]: stretch._replace(first=VIEW)}, question


def _guesses(
    options: Mapping[str, Sequence[Stretch]], named: Mapping[str, Stretch], paths: Sequence[Path]
) -> Iterator[dict[str, Stretch]]:
    """Meanings for the matrices in `options`, under which each path runs forwards."""
    if not 0 < len(options) <= _MAX_UNNAMED:
        return
    every = (dict(zip(options, guess, strict=True)) for guess in product(*options.values()))
    fitting = (
        guess for guess in every if all(_runs_forwards(p, {**named, **guess}) for p in paths)
    )
    yield from islice(fitting, _MAX_GUESSES)


def _runs_forwards(path: Path, stretches: Mapping[str, Stretch]) -> bool:
    """Whether each matrix starts where the last one ended. The view may be folded into either."""
    if any(step.inverted for step in path.steps):
        return True
    known = [stretches[key] for key in path.matrices if key in stretches]
    if any(stretch.inverted for stretch in known):
        return True
    return all(a.last < b.first for a, b in pairwise(known))
