"""Choosing among the meanings that quaternions, offsets, morphs and packed bones may have."""

from collections.abc import Callable, Mapping

from ..geometry.matrix_names import BONES, MODEL, PROJECTION, VIEW, StageRange
from ..geometry.types import Setting
from ..geometry.words import words
from ..model.input_kinds import StageInput
from ..spec.model import Constant, Input
from .deformation import on_own_geometry, try_own_geometry
from .doubts import MEANT, Doubt
from .inventory import stages_in
from .outcome import Attempt, Outcome
from .readings import Reading
from .staged_inputs import recognise

_SKIN_PARTS = ("joints", "weights", "inverse_bind")
_PLAIN_PARTS = {"translation", "scale", "translation_scale"}


def with_stages(best: Outcome, attempt: Attempt, improved: Callable[[Outcome], Outcome]) -> Outcome:
    """The first candidate under which gl_Position comes out. Skinning that fits none fails."""
    reading, shader = best.reading, best.trial.rig.shader
    if not best.drawn or not best.trial.stages(best.drawn) or shader.spec.outputs:
        return best
    # Any stage would fit a billboard of any size, or a mesh that is taken after that stage.
    if "billboard" in reading.clip or reading.geometry not in ("", "own"):
        return best
    candidates = recognise(shader, reading.free)
    candidates = [each for each in candidates if _is_complete(each, reading)]
    if not candidates:
        return best
    kinds = {source.kind for source in candidates[0].values() if isinstance(source, StageInput)}
    is_plain = bool(kinds) and kinds <= _PLAIN_PARTS
    only_positions = all(output.claim.kind == "position" for output in best.outputs)
    if is_plain and reading.first_space == "world" and (only_positions or kinds == {"translation"}):
        # No normal can be wrong, so it is enough that the outputs agree, whatever the order.
        return best if any(best.mismatch_counts) else _varied(best, candidates[0], attempt)
    first = None
    for candidate in candidates:
        other = _with_only_the_camera_after(attempt(reading.binding(candidate)), attempt)
        if first is None:
            first = other = improved(other)
        if _places_the_vertex(other) and "billboard" not in other.reading.clip:
            return other if other is first else improved(other)
    assert first
    return _without_a_fit(best, first, candidates[0], attempt) if not is_plain else best


def _with_only_the_camera_after(best: Outcome, attempt: Attempt) -> Outcome:
    """Where an offset or a quaternion takes the mesh to the world, "mvp" is only the camera's."""
    reading = best.reading
    sources = (source for source in reading.bound.values() if isinstance(source, StageInput))
    kinds = [source.kind for source in sources if source.stage == "instance"]
    is_turned = any(kind.startswith("quaternion") for kind in kinds)
    with_model = {key: own for key, own in reading.matrices.items() if own.covers(MODEL)}
    is_mvp = set(with_model.values()) == {StageRange(MODEL, PROJECTION)}
    is_open = kinds and is_mvp and not reading.inventory.stated_ranges
    if not (is_open and any(best.mismatch_counts) and (best.wrong_positions or is_turned)):
        return best
    other = attempt(reading.placing(dict.fromkeys(with_model, StageRange(VIEW, PROJECTION))))
    is_better = other.mismatch_counts < best.mismatch_counts and not other.wrong_positions
    return other if is_better else best


def _reads_an_unknown_matrix(outcome: Outcome) -> bool:
    drawn = outcome.trial.module.inputs_to("gl_Position")
    return any(key in drawn and each.type.columns > 2 for key, each in outcome.reading.free.items())


def _varied(best: Outcome, inputs: Mapping[str, Input], attempt: Attempt) -> Outcome:
    """The shader's own geometry varies every input, but has no formula for a world position."""
    own = on_own_geometry(best, attempt, "own")
    if own and len(own.outputs) >= len(best.outputs):
        return own
    placed = attempt(best.reading.binding(inputs))
    return placed if _places_the_vertex(placed) and not any(placed.mismatch_counts) else own or best


def _is_complete(inputs: Mapping[str, Input], reading: Reading) -> bool:
    """Bones and joints mean something only together."""
    has_bones = reading.covers(BONES) or any(BONES in stages_in(s) for s in inputs.values())
    kinds = {*reading.inventory.kinds, *map(str, inputs.values())}
    return "joints" in kinds if has_bones else not kinds & {"joints", "weights"}


def _places_the_vertex(outcome: Outcome) -> bool:
    """A scale in the wrong place shows only once it is uneven."""
    trial, output = outcome.trial, outcome.proposals.claimed.get("gl_Position")
    if output is None or output in outcome.proposals.misfits:
        return False
    return trial.fits_under("nonuniform-scale", trial.rig.subjects, output, output.claim)


def _is_named_for(key: str, source: Input) -> bool:
    """Whether it is called a quaternion, a bind matrix or a morph, and so should act as one."""
    name = set(words(key))
    is_turn = "quaternion" in str(source) and bool(name & {"rotation", "q"})
    return is_turn or "bind" in name or ("morph" in str(source) and "morph" in name)


def _without_a_fit(
    best: Outcome, first: Outcome, inputs: Mapping[str, Input], attempt: Attempt
) -> Outcome:
    deformed = try_own_geometry(first, attempt, is_variation=False)
    if deformed.reading.geometry == "own" and _places_the_vertex(deformed):
        return deformed
    shader, variables = best.trial.rig.shader, best.reading.inventory.used
    is_skin = any(
        BONES in stages_in(source) or str(source).removeprefix("inverse(").startswith(_SKIN_PARTS)
        for source in inputs.values()
    )
    is_texture = any(variables[key].type.opaque for key in inputs.keys() & variables.keys())
    sizes = {str(source): variables[k].type.rows for k, source in inputs.items() if k in variables}
    is_packed = sizes.get("joints") == 1 and sizes.get("weights", 1) > 1  # several in one integer
    if (
        is_skin
        and not is_texture
        and not is_packed
        and first.drawn
        and not _reads_an_unknown_matrix(first)
    ):
        first.proposals.insist_on("gl_Position")
        return first
    named = [key for key, source in inputs.items() if _is_named_for(key, source)]
    if is_skin or not named:
        return best  # which is in doubt by itself, or holds the inputs fixed and says so
    defaults = {shader.module.key(f.variable.name): f.source for f in best.trial.rig.defaults}
    key, is_morph = named[0], "morph" in str(inputs[named[0]])
    way = "as morph targets do" if is_morph else "by scaling, then rotating, then translating"
    way = "on the side of the bones that their names call for" if "bind" in words(key) else way
    what = f"{', '.join(inputs)} move the vertex, but not {way}"
    setting = Setting("inputs", key, str(defaults.get(key, Constant((0,)))))
    best.reading = best.reading.doubting(Doubt("unexpected-value", what, MEANT, setting))
    return best
