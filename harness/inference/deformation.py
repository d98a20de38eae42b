"""Taking the shader's own geometry as given, where it shapes the mesh before the matrices.

That oracle is blind to whatever is wrong under the identity too. So it is used only where the data
flow has the shape of a right shader, and where the outputs agree on what the mesh is.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..base.arrays import Array
from ..binding.outputs import Output
from ..binding.rig import select
from ..glsl.values import inputs_of, upstream
from ..spec.model import UNCHECKED, Input
from .matrix_names import BONES, MODEL, PROJECTION, VIEW
from .outcome import Attempt, Outcome
from .questions import Question, quoted

# For each oracle, the first stage whose matrix it still checks by formula.
_GEOMETRIES = {"own": MODEL, "own in world": VIEW, "own in view": PROJECTION}
# As a share of the values' size: far above rounding, even at mediump.
_NOTICEABLE = 0.02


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
    if not _explains_positions(other):
        return None
    if geometry == "own":
        other.doubts += tuple(_disagreements(other))
    return other


def _needs_own_geometry(best: Outcome) -> bool:
    proposals, spec = best.proposals, best.trial.rig.spec
    is_certain = any(output.key in proposals.known for output in best.wrong_positions)
    is_stated = bool(best.trial.rig.outputs)  # a stated claim keeps its meaning
    if spec.geometry or is_stated or is_certain or best.unexplained:
        return False
    # Beside a right normal and tangent, a bitangent has nothing left to decode.
    misfits = (output for output in proposals.misfits if output.claim.kind != "bitangent")
    return bool(proposals.lacking) or any(o.key not in proposals.known for o in misfits)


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


def _disagreements(outcome: Outcome) -> Iterator[Question]:
    """The outputs whose own mesh is not the one that gl_Position has."""
    rig, claimed = outcome.trial.rig, outcome.proposals.claimed
    if "gl_Position" not in claimed:
        return
    scene = outcome.trial.probe.scene.with_matrices({})
    captured = rig.run(scene)

    def mesh(output: Output) -> Array:
        return select(captured, output)[:3]

    drawn = mesh(claimed["gl_Position"])
    linear = _linear_part(scene.stream("position"), drawn)
    for output in claimed.values():
        kind, space = output.claim.kind, output.claim.space
        if kind == "position" and space in ("world", "view"):
            agrees = _are_close(mesh(output), drawn)
        elif kind in ("normal", "tangent") and linear is not None:
            own = _linear_part(scene.stream(kind), mesh(output), through_origin=True)
            agrees = own is None or _follows(own, linear, kind)
        else:
            continue
        if not agrees and space != "object":
            doubt = f"{output.key} and gl_Position do not reshape the mesh in the same way"
            yield Question("outputs", output.key, doubt, quoted(output.claim, UNCHECKED))


def _linear_part(given: Array, made: Array, *, through_origin: bool = False) -> Array | None:
    """The 3×3 matrix that takes each of the first draw's vectors to its result, if one does."""
    inputs, results = given[:, 0].T.astype(float), made[:, 0].T
    if not through_origin:
        inputs = np.column_stack([inputs, np.ones(len(inputs))])
    if not np.isfinite(results).all():
        return None
    solution = np.linalg.lstsq(inputs, results, rcond=None)[0]
    return solution[:3].T if _are_close(inputs @ solution, results) else None


def _follows(own: Array, linear: Array, kind: str) -> bool:
    """Whether a normal's or a tangent's own matrix is the one that the position's calls for."""
    product = own.T @ linear if kind == "normal" else np.linalg.pinv(linear) @ own
    return bool(product[0, 0] > 0) and _are_close(product, product[0, 0] * np.eye(3))


def _are_close(a: Array, b: Array) -> bool:
    return bool(np.abs(a - b).max() <= _NOTICEABLE * np.abs(b).max())
