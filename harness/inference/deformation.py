"""Taking the shader's own geometry as given, where it shapes the mesh before the matrices.

That oracle is blind to whatever is wrong under the identity too. So it is used only where the types
on the way to gl_Position agree, and the outputs are compared on what the mesh is.
"""

from dataclasses import replace

from ..base.errors import DriverError, HarnessError
from ..binding.outputs import Output
from ..binding.own_geometry import culling_places
from ..geometry.matrix_names import BONES, MODEL, PROJECTION, VIEW
from ..geometry.types import MESH, NORMAL
from ..glsl.values import inputs_of
from ..model.stage_inputs import StageInput
from ..model.stages import MATRICES
from ..spec.model import Input
from ..verdict.motion import obeys_world_motion
from .conventions import read_conventions, with_a_sky_doubt
from .misfits import unlike_its_name
from .outcome import Attempt, Outcome
from .own_mesh import disagreements, is_degenerate, oddities
from .staged_uses import INSTANCE_ID

# For each oracle, the first stage whose matrix it still checks by formula.
_GEOMETRIES = {"own": MODEL, "own in world": VIEW, "own in view": PROJECTION}


def try_own_geometry(best: Outcome, attempt: Attempt, is_variation: bool) -> Outcome:
    """The outcome on the shader's own geometry, or under a law, if that explains more."""
    spec = best.trial.rig.spec
    # A stated claim keeps its meaning, so the mesh stays as it comes.
    is_open = not (best.trial.rig.outputs or spec.geometry)
    if not (is_open and _needs_own_geometry(best)):
        if not best.is_drawn_wrongly:
            return (_with_idle_inputs_varied(best, attempt) if is_open else None) or best
        other = _with_conventions(best, attempt) if is_open else None
        return other or _by_a_law(best, attempt) or best
    if best.drawn and not best.is_drawn_wrongly:
        return _for_other_outputs(best, attempt, is_variation)
    outcomes = (on_own_geometry(best, attempt, geometry) for geometry in _GEOMETRIES)
    found = next(filter(None, outcomes), None)
    if found and not found.wrong_positions:
        return found
    if other := _with_conventions(best, attempt) or found or _by_a_law(best, attempt):
        return other
    drawn, doubts = best.drawn, best.proposals.doubts
    # What is done to the vertex after the projection may be an engine's own convention.
    is_a_product = drawn and getattr(best.trial.value(drawn), "op", "") == "*"
    if drawn and is_a_product and best.trial.is_plain(drawn) and unlike_its_name(drawn) in doubts:
        best.proposals.insist_on(drawn.key)  # nothing explains it, and every input has a meaning
    return best


def on_own_geometry(best: Outcome, attempt: Attempt, geometry: str) -> Outcome | None:
    """None if that does not explain the positions. Outputs that disagree are in doubt."""
    stage = _GEOMETRIES[geometry]
    # A mesh that is taken after the skin would have the skin's mistakes in it.
    is_too_late = stage > MODEL and (best.reading.covers(BONES) or not best.reading.covers(stage))
    # With no position to say so, only the spec's geometry can put the mesh in the world.
    is_placeless = "position" not in best.reading.inventory.kinds
    is_too_early = stage == MODEL and is_placeless and best.reading.first_space == "world"
    if is_too_late or is_too_early or not _is_well_typed(best):
        return None
    reading = replace(best.reading, geometry=geometry).binding(_acting_later(best, stage))
    try:
        other = attempt(reading)
    except DriverError:
        raise
    except HarnessError:  # some output's formula needs more of the mesh than the shader shows
        return None
    if not _explains_positions(other) or is_degenerate(other, best):
        return None
    other.reading = reading.doubting(*oddities(other, best), *disagreements(other))
    return _turned_in_the_world(other, best, attempt) or other


def _for_other_outputs(best: Outcome, attempt: Attempt, is_variation: bool) -> Outcome:
    """gl_Position is right as it is, so a later mesh would only excuse another output."""
    other = on_own_geometry(best, attempt, "own")
    if other is None or best.wrong_positions:
        return other or best
    if other.mismatch_counts > best.mismatch_counts and not _shows_a_mistake(other, best):
        return best
    if other.reading.doubts == best.reading.doubts:
        return other
    # The position is as it came, and a normal is not. Only a switch can be there to do that.
    other.reading = replace(other.reading, doubts=best.reading.doubts)
    return other if is_variation else best


def _is_well_typed(best: Outcome) -> bool:
    """Whether gl_Position is made from the position, with no certain conflict on the way."""
    trial = best.trial
    if "gl_Position" not in trial.captured or trial.module.problem:
        return bool(trial.module.problem) or not best.wrong_positions
    drawn = trial.output("gl_Position")
    lacks_the_mesh = "position" in best.reading.inventory.kinds - trial.kinds(drawn)
    return bool(trial.stages(drawn)) and not lacks_the_mesh and not trial.certain_conflicts(drawn)


def _acting_later(best: Outcome, stage: int) -> dict[str, Input]:
    """The defaults that act on gl_Position after a stage's matrix, and so not on the mesh."""
    trial, later = best.trial, set(MATRICES[stage:])
    keys: set[str] = set()
    for value in trial.module.values_to("gl_Position"):
        parts = value.operands[1:] if value.op == "choice" else value.operands
        moved = [part for part in parts if later.intersection(trial.types.vector(part).stages)]
        # What a matrix is applied to is the mesh. Whatever else meets the result comes later.
        if moved and not any(part.type.is_matrix for part in parts):
            others = inputs_of(part for part in parts if part not in moved)
            keys |= others.keys() - inputs_of(moved).keys()
    defaults = {trial.module.key(feed.variable.name): feed.source for feed in trial.rig.defaults}
    return {key: source for key, source in defaults.items() if key in keys}


def _turned_in_the_world(found: Outcome, best: Outcome, attempt: Attempt) -> Outcome | None:
    """With no model matrix, an angle that turns the vertex may turn its normal too."""
    trial, misfits = found.trial, found.proposals.misfits
    if found.reading.first_space != "world" or found.reading.geometry != "own" or not misfits:
        return None
    drawn = trial.module.inputs_to("gl_Position").keys()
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
    trial, first = other.trial, other.trial.rig.subjects[0]
    return bool(new) and all(
        output.key in made
        and not trial.stages(output).isdisjoint(trial.rig.subjects)
        and ("position" in trial.kinds(output)) != trial.probe.follows_translation(first, output)
        for output in new
    )


def _with_idle_inputs_varied(best: Outcome, attempt: Attempt) -> Outcome | None:
    """Retry with the inputs varied that are harmless at 0, and could go wrong at any other value.

    Such are the width of an outline, and an angle from which the shader builds a matrix.
    """
    trial, drawn = best.trial, best.drawn
    if any(best.mismatch_counts) or drawn is None:
        return None
    values = trial.module.values_to("gl_Position")
    vectors = map(trial.types.vector, values)
    turns_a_normal = any(each.kind == NORMAL and each.stages for each in vectors)
    steps = trial.vector(drawn).steps
    is_built = steps and not (steps[0].key or steps[0].stage) and trial.unbound_inputs(drawn)
    tests = inputs_of(value.operands[0] for value in values if value.op == "choice")
    culls = culling_places(trial.module) and any(map(trial.types.givens.stages_of, tests))
    geometries = ["own in world", "own in view"] if turns_a_normal else []
    geometries += ["own"] if culls or (is_built and len(best.outputs) > 1) else []
    outcomes = (on_own_geometry(best, attempt, geometry) for geometry in geometries)
    return next((other for other in outcomes if other and not any(other.mismatch_counts)), None)


def _with_conventions(best: Outcome, attempt: Attempt) -> Outcome | None:
    """Retry with the shader's own geometry and a clip convention, as for a scaled sky box."""
    if best.reading.clip or best.reading.last_space != "clip" or not _is_well_typed(best):
        return None
    # Under any convention the mesh is read off x alone, which none of them changes.
    probe = attempt(replace(best.reading, geometry="own", clip=("far plane",)))
    found = probe.drawn and read_conventions(probe.trial, probe.drawn)
    # A bias may be zero, and a billboard any size, so those would fit nearly any mesh.
    if not found or found.forgets_w or {"billboard", "depth bias"} & set(found.conventions):
        return None
    reading = with_a_sky_doubt(replace(best.reading, clip=found.conventions), best.trial)
    return on_own_geometry(replace(best, reading=reading), attempt, "own") if reading else None


def _by_a_law(best: Outcome, attempt: Attempt) -> Outcome | None:
    """A vertex that is moved on the screen has no formula, but it must obey the laws."""
    trial, reading, drawn = best.trial, best.reading, best.drawn
    is_stated = drawn in trial.rig.outputs
    if not drawn or is_stated or drawn.key in best.proposals.known or not _is_well_typed(best):
        return None
    # A law would not notice a matrix that is negated, or one that the vertex never meets.
    at_rest = trial.rig.capture(trial.probe.scene.with_matrices({}), drawn)
    if (at_rest[3] <= 0).any() or not trial.probe.follows_translation("view", drawn):
        return None
    doubts = [doubt for doubt in best.proposals.doubts if drawn.key in doubt.outputs]
    is_skinned = reading.covers(BONES)
    is_plain = trial.is_plain(drawn) and trial.kinds(drawn) == {"position"}
    if doubts == [unlike_its_name(drawn)] and not is_skinned and not is_plain:
        doubts = []  # it has inputs or functions of its own, so no formula was to be expected
    elif is_skinned and trial.is_plain(drawn) and doubts == [unlike_its_name(drawn)]:
        return None  # the laws are tried with one bone for each vertex, and miss a wrong blend
    doubts = [doubt._replace(setting=None) for doubt in doubts]
    if reading.first_space == "object" and trial.is_lawful(drawn):
        return attempt(replace(reading, laws=(drawn.key,)).doubting(*doubts))
    if obeys_world_motion(trial.rig.spec, trial.rig.shader, drawn.key):
        return attempt(replace(reading, motions=(drawn.key,)).doubting(*doubts))
    return None


def _needs_own_geometry(best: Outcome) -> bool:
    proposals, trial = best.proposals, best.trial
    is_certain = any(output.key in proposals.known for output in best.wrong_positions)
    if is_certain or "subroutine" in trial.module.identifiers:
        return False
    # Beside a right normal and tangent, a bitangent has nothing left to decode.
    misfits = [
        output
        for output in proposals.misfits
        if output.claim.kind != "bitangent" and output.key not in proposals.known
        if trial.inputs(output) and not _takes_another_input(best, output)
    ]
    # What a recognised stage makes of its own inputs alone is judged by that stage's formula.
    is_staged = any(isinstance(source, StageInput) for source in best.reading.bound.values())
    if is_staged and not any(map(trial.unbound_inputs, misfits)):
        misfits = []
    return bool(proposals.lacking or misfits)


def _takes_another_input(best: Outcome, output: Output) -> bool:
    """Whether a direction is another part of the mesh as it comes, while its own input is idle."""
    trial, kind = best.trial, output.claim.kind
    is_idle = kind != "position" and kind in best.reading.inventory.kinds - trial.kinds(output)
    values = trial.module.values_to(output.variable.name)
    sums = (v for v in values if not v.type.is_matrix and (v.op in ("+", "-") or v.name == "cross"))
    is_as_it_comes = not any(sums) and trial.unbound_inputs(output) <= {INSTANCE_ID}
    return is_idle and is_as_it_comes and bool(trial.kinds(output) & MESH)


def _explains_positions(outcome: Outcome) -> bool:
    """A known mistake counts as explained, so that it fails by its name."""
    trial, wrong = outcome.trial, {output.key for output in outcome.wrong_positions}
    positions = [output for output in outcome.outputs if output.claim.kind == "position"]
    placed = [o for o in positions if o.claim.space != "object" and o.key not in wrong]
    is_explained = wrong <= outcome.proposals.known and not trial.is_collapsed
    return is_explained and all(map(trial.is_stable, placed))
