"""Taking the shader's own geometry as given, where it shapes the mesh before the matrices.

That oracle is blind to whatever is wrong under the identity too. So it is used only where the data
flow has the shape of a right shader, and where the outputs agree on what the mesh is.
"""

from dataclasses import replace
from itertools import pairwise

from ..glsl.values import inputs_of, upstream
from ..model.input_kinds import StageInput
from ..spec.model import Input
from .matrix_names import BONES, MODEL, PROJECTION, VIEW
from .outcome import Attempt, Outcome
from .own_mesh import disagreements, is_credible

# For each oracle, the first stage whose matrix it still checks by formula.
_GEOMETRIES = {"own": MODEL, "own in world": VIEW, "own in view": PROJECTION}


def try_own_geometry(best: Outcome, attempt: Attempt, is_variation: bool) -> Outcome:
    """The outcome on the shader's own geometry if that explains what `best` does not."""
    if not _needs_own_geometry(best):
        return best
    if best.wrong_positions or not best.trial.can_compute("position"):
        # Where gl_Position is right as it is, a later mesh would only excuse another output.
        drawn = best.proposals.claimed.get("gl_Position")
        geometries = ["own"] if drawn and drawn not in best.wrong_positions else _GEOMETRIES
        outcomes = (on_own_geometry(best, attempt, geometry) for geometry in geometries)
        return next(filter(None, outcomes), best)
    other = on_own_geometry(best, attempt, "own")
    if other is None or other.trouble > best.trouble:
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
    if is_too_late or is_too_early or not _has_plain_chain(best):
        return None
    reading = replace(best.reading, geometry=geometry).binding(_acting_later(best, stage))
    other = attempt(reading, best.doubts)
    if not _explains_positions(other) or not is_credible(other, best):
        return None
    other.doubts += tuple(disagreements(other))
    return other


def _needs_own_geometry(best: Outcome) -> bool:
    proposals, spec = best.proposals, best.trial.rig.spec
    is_certain = any(output.key in proposals.known for output in best.wrong_positions)
    is_stated = bool(best.trial.rig.outputs)  # a stated claim keeps its meaning
    if spec.geometry or is_stated or is_certain or best.unexplained:
        return False
    # Beside a right normal and tangent, a bitangent has nothing left to decode.
    misfits = [
        output
        for output in proposals.misfits
        if output.claim.kind != "bitangent" and output.key not in proposals.known
        if best.trial.rig.shader.module.problem or best.trial.is_written(output)
    ]
    # What a recognised stage makes of its own inputs alone is judged by that stage's formula.
    is_staged = any(isinstance(source, StageInput) for source in best.reading.bound.values())
    if is_staged and not any(map(best.trial.unbound_inputs, misfits)):
        misfits = []
    return bool(proposals.lacking or misfits)


def _has_plain_chain(best: Outcome) -> bool:
    """Whether gl_Position comes from the position, through each matrix once and in order."""
    reading, module = best.reading, best.trial.rig.shader.module
    value = module.output("gl_Position")
    if value is None:
        return bool(module.problem) or not best.wrong_positions
    positions = [key for key in reading.inventory.quantities if reading.kind_of(key) == "position"]
    if positions and positions[0] not in inputs_of([value]):
        return False
    for path in module.paths.to(value)[:1]:
        steps = [
            (step, stretch) for step in path.steps if (stretch := reading.stretch_of(step.key))
        ]
        backwards = (
            step.inverted != stretch.inverted
            or step.transposed ^ stretch.transposed ^ reading.row_major
            for step, stretch in steps
            if step.key not in reading.inventory.columns
        )
        in_order = all(a.last < b.first for (_, a), (_, b) in pairwise(steps))
        left_out = [
            stage
            for stage in (MODEL, VIEW, PROJECTION)
            if reading.covers(stage) and not any(stretch.covers(stage) for _, stretch in steps)
        ]
        return bool(steps) and in_order and not any(backwards) and not left_out
    return False


def _acting_later(best: Outcome, stage: int) -> dict[str, Input]:
    """The defaults that act on gl_Position after a stage's matrix, and so not on the mesh."""
    reading, module = best.reading, best.trial.rig.shader.module
    value = module.output("gl_Position")
    later: set[object] = set()
    keys: set[str] = set()
    for each in upstream(*filter(None, [value])):
        stretch = reading.stretch_of(each.name) if each.op == "input" else None
        if (stretch and stretch.last >= stage) or not later.isdisjoint(each.operands):
            later.add(each)
            # What a matrix is applied to is the mesh. Whatever else meets the result comes later.
            applies = each.op == "*" and any(part.type.is_matrix for part in each.operands)
            parts = each.operands[1:] if each.op == "choice" else each.operands
            keys.update(() if applies else inputs_of(p for p in parts if p not in later))
    defaults = {module.key(feed.variable.name): feed.source for feed in best.trial.rig.defaults}
    return {key: source for key, source in defaults.items() if key in keys}


def _explains_positions(outcome: Outcome) -> bool:
    """A known mistake counts as explained, so that it fails by its name."""
    trial, proposals = outcome.trial, outcome.proposals
    positions = [output for output in outcome.outputs if output.claim.kind == "position"]
    wrong = {output.key for output in outcome.wrong_positions}
    return (
        wrong <= proposals.known
        and not outcome.unexplained
        and all(trial.is_stable(output) for output in positions if output.key not in wrong)
    )
