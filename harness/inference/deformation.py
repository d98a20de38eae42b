"""Taking the shader's own geometry as given, where it shapes the mesh before the matrices.

That oracle is blind to whatever is wrong under the identity too. So it is used only where the data
flow has the shape of a right shader, and where the outputs agree on what the mesh is.
"""

from dataclasses import replace

from ..base.errors import DriverError, HarnessError
from ..binding.outputs import Output
from ..model.input_kinds import StageInput
from .conventions import read_conventions
from .drawn_flow import (
    acting_later,
    builds_a_matrix,
    culls_by_place,
    inputs_after_projection,
    turns_a_normal,
)
from .matrix_names import BONES, MODEL, PROJECTION, VIEW
from .outcome import Attempt, Outcome
from .own_mesh import disagreements, is_credible
from .plain_chain import has_plain_chain
from .spaces import MESH_KINDS
from .staged_uses import INSTANCE_ID

# For each oracle, the first stage whose matrix it still checks by formula.
_GEOMETRIES = {"own": MODEL, "own in world": VIEW, "own in view": PROJECTION}


def try_own_geometry(best: Outcome, attempt: Attempt, is_variation: bool) -> Outcome:
    """The outcome on the shader's own geometry if that explains what `best` does not."""
    if not _needs_own_geometry(best):
        is_lost = any(output.key == "gl_Position" for output in best.wrong_positions)
        is_open = not (best.trial.rig.outputs or best.trial.rig.spec.geometry or best.unexplained)
        remedy = _with_conventions if is_lost else _at_work
        return (remedy(best, attempt) if is_open else None) or best
    if best.wrong_positions or not best.trial.can_compute("position"):
        # Where gl_Position is right as it is, a later mesh would only excuse another output.
        drawn = best.proposals.claimed.get("gl_Position")
        if drawn and drawn not in best.wrong_positions:
            return on_own_geometry(best, attempt, "own") or best
        outcomes = (on_own_geometry(best, attempt, geometry) for geometry in _GEOMETRIES)
        found = next(filter(None, outcomes), None)
        if found and not found.wrong_positions:
            return found
        return _with_conventions(best, attempt) or found or _by_the_law(best, attempt) or best
    other = on_own_geometry(best, attempt, "own")
    if other is None or (other.trouble > best.trouble and not _shows_a_mistake(other, best)):
        return best
    if other.doubts == best.doubts:
        return other
    # The position is as it came, and a normal is not. Only a switch can be there to do that.
    return replace(other, doubts=best.doubts) if is_variation else best


def on_own_geometry(best: Outcome, attempt: Attempt, geometry: str) -> Outcome | None:
    """None if that does not explain the positions. Outputs that disagree are asked about."""
    stage = _GEOMETRIES[geometry]
    # A mesh that is taken after the skin would have the skin's mistakes in it.
    is_too_late = stage > MODEL and (best.reading.covers(BONES) or not best.reading.covers(stage))
    # With no position to say so, only the spec's geometry can put the mesh in the world.
    is_placeless = "position" not in best.reading.inventory.kinds
    is_too_early = stage == MODEL and is_placeless and best.reading.first_space == "world"
    if is_too_late or is_too_early or not has_plain_chain(best):
        return None
    reading = replace(best.reading, geometry=geometry).binding(acting_later(best, stage))
    try:
        other = attempt(reading, best.doubts)
    except DriverError:
        raise
    except HarnessError:  # some output's formula needs more of the mesh than the shader shows
        return None
    if not _explains_positions(other) or not is_credible(other, best):
        return None
    other.doubts += tuple(disagreements(other))
    return _turned_in_the_world(other, best, attempt) or other


def _turned_in_the_world(found: Outcome, best: Outcome, attempt: Attempt) -> Outcome | None:
    """With no model matrix, an angle that turns the vertex may turn its normal too."""
    trial, misfits = found.trial, found.proposals.misfits
    if found.reading.first_space != "world" or found.reading.geometry != "own" or not misfits:
        return None
    drawn = trial.rig.shader.module.inputs_to("gl_Position").keys()
    if not all(drawn & trial.unbound_inputs(output) for output in misfits):
        return None
    other = on_own_geometry(best, attempt, "own in world")
    return other if other and not other.proposals.misfits else None


def _shows_a_mistake(other: Outcome, best: Outcome) -> bool:
    """Whether what no longer fits is a vector of the shader's making, with a known mistake.

    One that is made from the position may rightly be a point, as a planet's normal is. Any other
    may start in any space, so only a leak of the translation is sure.
    """
    made = {output.key for output in best.proposals.lacking} & other.proposals.known
    old = {output.key for output in best.proposals.misfits}
    new = [output for output in other.proposals.misfits if output.key not in old]
    probe, first = other.trial.probe, other.trial.rig.subjects[0]
    return bool(new) and all(
        output.key in made
        and not other.flow(output).ignores_the_model
        and ("position" in other.flow(output).kinds) != probe.follows_translation(first, output)
        for output in new
    )


def _at_work(best: Outcome, attempt: Attempt) -> Outcome | None:
    """With the inputs varied that are harmless at 0 and could go wrong at any other value.

    Such are the width of an outline, and an angle from which the shader builds a matrix.
    """
    if any(best.trouble):
        return None
    geometries = ["own in world", "own in view"] if turns_a_normal(best) else []
    geometries += ["own"] if builds_a_matrix(best) or culls_by_place(best) else []
    outcomes = (on_own_geometry(best, attempt, geometry) for geometry in geometries)
    return next((other for other in outcomes if other and not any(other.trouble)), None)


def _with_conventions(best: Outcome, attempt: Attempt) -> Outcome | None:
    """A mesh of the shader's own under a clip convention, as a sky box that is scaled up has."""
    if best.reading.clip or best.reading.last_space != "clip" or not has_plain_chain(best):
        return None
    # Under any convention the mesh is read off x alone, which none of them changes.
    probe = attempt(replace(best.reading, geometry="own", clip=("far plane",)), ())
    drawn = next((output for output in probe.outputs if output.key == "gl_Position"), None)
    found = drawn and read_conventions(probe.trial, drawn)
    # A bias may be zero, and a billboard any size, so those would fit nearly any mesh.
    if not found or found.forgets_w or {"billboard", "depth bias"} & set(found.conventions):
        return None
    return on_own_geometry(
        replace(best, reading=replace(best.reading, clip=found[0])), attempt, "own"
    )


def _by_the_law(best: Outcome, attempt: Attempt) -> Outcome | None:
    """A vertex that is moved on the screen, by a normal or by inputs of its own, has no formula."""
    trial, reading = best.trial, best.reading
    if [output.key for output in best.wrong_positions] != ["gl_Position"] or reading.covers(BONES):
        return None
    drawn = best.wrong_positions[0]
    later = inputs_after_projection(best)
    is_moved = later & trial.unbound_inputs(drawn) or "normal" in map(reading.kind_of, later)
    if not (is_moved and reading.covers(MODEL) and has_plain_chain(best)):
        return None
    if not trial.probe.follows_translation("view", drawn) or not trial.is_lawful(drawn):
        return None
    at_rest = trial.rig.capture(trial.probe.scene.with_matrices({}), drawn)
    if (at_rest[3] <= 0).any():  # the law would not notice a negated matrix
        return None
    return attempt(replace(reading, laws=("gl_Position",)), best.doubts)


def _needs_own_geometry(best: Outcome) -> bool:
    proposals, spec = best.proposals, best.trial.rig.spec
    is_certain = any(output.key in proposals.known for output in best.wrong_positions)
    is_stated = bool(best.trial.rig.outputs)  # a stated claim keeps its meaning
    is_unknown = "subroutine" in best.trial.rig.shader.module.identifiers
    if spec.geometry or is_stated or is_certain or is_unknown or best.unexplained:
        return False
    # Beside a right normal and tangent, a bitangent has nothing left to decode.
    misfits = [
        output
        for output in proposals.misfits
        if output.claim.kind != "bitangent" and output.key not in proposals.known
        if not best.flow(output).is_unwritten
        if not _takes_another_input(best, output)
    ]
    # What a recognised stage makes of its own inputs alone is judged by that stage's formula.
    is_staged = any(isinstance(source, StageInput) for source in best.reading.bound.values())
    if is_staged and not any(map(best.trial.unbound_inputs, misfits)):
        misfits = []
    return bool(proposals.lacking or misfits)


def _takes_another_input(best: Outcome, output: Output) -> bool:
    """Whether a direction is another part of the mesh as it comes, while its own input is idle."""
    flow = best.flow(output)
    is_idle = output.claim.kind in best.reading.inventory.kinds - flow.kinds - {"position"}
    is_plain = not flow.is_built and best.trial.unbound_inputs(output) <= {INSTANCE_ID}
    return is_idle and is_plain and bool(flow.kinds & MESH_KINDS)


def _explains_positions(outcome: Outcome) -> bool:
    """A known mistake counts as explained, so that it fails by its name."""
    trial, proposals = outcome.trial, outcome.proposals
    positions = [output for output in outcome.outputs if output.claim.kind == "position"]
    positions = [output for output in positions if output.claim.space != "object"]
    wrong = {output.key for output in outcome.wrong_positions}
    return (
        wrong <= proposals.known
        and not trial.is_collapsed
        and not outcome.unexplained
        and all(trial.is_stable(output) for output in positions if output.key not in wrong)
    )
