"""What a shader makes of the mesh under identity matrices: is it one mesh, and is it meant?"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array
from ..binding.inputs import Feed
from ..binding.outputs import Output
from ..binding.own_geometry import is_culled
from ..binding.rig import select
from ..drivers.interface import Type
from ..model.quantities import Quantity
from ..model.stage_inputs import RANDOM
from ..scenes.scene import Scene
from ..spec.model import UNCHECKED, Constant
from .matrix_names import MODEL
from .outcome import Outcome
from .output_names import read_output_name
from .questions import Question, quoted

# As a share of the values' size: far above rounding, even at mediump.
_NOTICEABLE = 0.02
# As a share of the mesh's extent: what a map that is linear leaves over in highp.
_EXACT = 1e-3
# A smaller change of scale than this hides no depth fighting, so it can have no purpose.
_SLIGHTEST = 2e-4
# Of the vertices. One with a negative w is clipped away, which a shader may do to a few.
_FEW = 0.25
_PLACES = (Quantity("position", "world"), Quantity("position", "view"))
_FLOAT, _ONE = Type("float"), Constant((1,))
_VEC3, _ZERO, _ANY_OFFSET = Type("float", 3), Constant((0,)), Constant((0.5, 0.75, 1.25))


def is_credible(outcome: Outcome, plain: Outcome) -> bool:
    """Whether gl_Position's mesh looks like one that is meant, and not like a slip of the pen."""
    rig, drawn = outcome.trial.rig, outcome.proposals.claimed.get("gl_Position")
    if drawn is None or drawn.size < 4 or rig.spec.clip:
        return True
    scene = outcome.trial.probe.scene.with_matrices({})
    mesh = select(rig.run(scene), drawn)
    if np.ptp(mesh[3]) == 0 and not np.isclose(mesh[3], 1).all():
        return bool(mesh[3].flat[0] == 0)  # a lost translation fails by its name
    if (mesh[3] < 0).mean() > _FEW or _is_a_direction(outcome):
        return False
    was_right = "gl_Position" in plain.proposals.claimed and not plain.wrong_positions
    if was_right or "position" not in plain.trial.rig.given or plain.trial.unbound_inputs(drawn):
        return True
    given = scene.stream("position")
    linear = _linear_part(given, mesh[:3])
    if linear is None or not given[2].any():
        return True
    if np.abs(linear - np.eye(3)).max() < _SLIGHTEST:
        return not np.allclose(mesh[:3, 0], given[:3, 0], rtol=_SLIGHTEST, atol=0)
    # A change of axes or units belongs before the matrices, and looks like swapped columns.
    is_seen = rig.spec.geometry == "own in view"
    if is_seen or not _comes_first(outcome) or outcome.reading.inventory.columns:
        return False
    entries = np.abs(linear) > _SLIGHTEST * np.abs(linear).max()
    flattens = entries.sum(axis=0).max() <= 1 and entries.sum(axis=1).max() <= 1
    return bool(flattens or np.linalg.cond(linear) < 1 / _SLIGHTEST)


def _is_a_direction(outcome: Outcome) -> bool:
    """Whether the camera is given a unit vector that is made after the model, and no point."""
    reading, module = outcome.reading, outcome.trial.rig.shader.module
    for value in module.values_to("gl_Position"):
        parts = value.operands
        if value.op == "construct" and value.type.rows == 4 and parts[0].name == "normalize":
            keys = (key for path in module.paths.to(value) for key in path.matrices)
            is_placed = any(s.covers(MODEL) for s in map(reading.stretch_of, keys) if s)
            if is_placed and parts[-1].number == 1:
                return True
    return False


def disagreements(outcome: Outcome) -> Iterator[Question]:
    """The outputs whose own mesh is not the one that gl_Position has."""
    rig, claimed = outcome.trial.rig, outcome.proposals.claimed
    if "gl_Position" not in claimed:
        return
    scene = outcome.trial.probe.scene.with_matrices({})
    captured = _run_if_turned(outcome, scene) or rig.run(scene)

    def mesh(output: Output) -> Array:
        return select(captured, output)[:3]

    drawn = mesh(claimed["gl_Position"])
    culled = is_culled(rig.shader.module, select(captured, claimed["gl_Position"]))
    linear = None if culled.any() else _linear_part(scene.stream("position"), drawn)
    for output in claimed.values():
        kind, space = output.claim.kind, output.claim.space
        role = read_output_name(output.variable)
        if (
            role
            and role.kind
            and (role.space == "object" or (kind == "position" and not role.plain))
        ):
            continue  # as restPosition is, it may be named for being another
        if "no view translation" in rig.spec.clip and not outcome.flow(output).is_transformed:
            continue  # it is the direction in which to look the sky up, whatever the box's size
        if (
            kind == "position"
            and space in ("world", "view")
            and _is_after(space, rig.spec.geometry)
        ):
            own_mesh = np.where(culled, drawn, mesh(output))
            agrees = _are_close(own_mesh, drawn) or not outcome.trial.reads("position", output)
        elif kind in ("normal", "tangent") and linear is not None and _comes_first(outcome):
            own = _linear_part(scene.stream(kind), mesh(output), through_origin=True)
            agrees = own is None or _is_sway(linear) or _follows(own, linear, kind)
        else:
            continue
        if not agrees and space != "object":
            doubt = f"{output.key} and gl_Position do not reshape the mesh in the same way"
            yield Question("outputs", output.key, doubt, quoted(output.claim, UNCHECKED))


def split_offsets(outcome: Outcome) -> Iterator[Question]:
    """Offsets that are held at 0, and that would move an output away from what is drawn."""
    rig, claimed = outcome.trial.rig, outcome.proposals.claimed
    if "gl_Position" not in claimed or rig.spec.geometry or rig.spec.clip:
        return
    module, scene = rig.shader.module, outcome.trial.probe.scene.with_matrices({})
    places = [o for o in claimed.values() if o.claim in _PLACES]
    offsets = [f.variable for f in rig.defaults if f.variable.type == _VEC3 and f.source == _ZERO]
    for variable in offsets:
        key = module.key(variable.name)
        moved = [output for output in places if key in module.inputs_to(output.variable.name)]
        if not moved:
            continue
        before, after = rig.run(scene), rig.run(scene, [Feed(variable, _ANY_OFFSET)])
        drawn, *shifts = (
            (select(after, each) - select(before, each))[:3].reshape(3, -1)
            for each in (claimed["gl_Position"], *moved)
        )
        # A uniform that gl_Position leaves out may be the origin of a camera-relative mesh.
        is_offset = _are_close(drawn, drawn[:, :1]) and (variable.attribute or drawn.any())
        for output, own in zip(moved, shifts, strict=True):
            if is_offset and own.any() and not _are_close(drawn, own):
                doubt = f"{key} does not move {output.key} and gl_Position in the same way"
                yield Question("outputs", output.key, doubt, quoted(output.claim, UNCHECKED))


def idle_scales(outcome: Outcome) -> Iterator[Question]:
    """Scales that are held at 1, and that multiply w too, so that the division undoes them."""
    trial, drawn = outcome.trial, outcome.proposals.claimed.get("gl_Position")
    module = trial.rig.shader.module
    for variable, source, _ in trial.rig.defaults if drawn and drawn.size == 4 else ():
        key = module.key(variable.name)
        if source == _ONE and variable.type == _FLOAT and key in module.inputs_to("gl_Position"):
            scaled = trial.rig.run(trial.probe.scene, [Feed(variable, Constant((2,)))])
            if _are_close(scaled["gl_Position"], 2 * trial.probe.captured["gl_Position"]):
                doubt = f"{key} scales w too, so it does not change the mesh's size"
                yield Question("inputs", key, doubt, ("1",))


def _run_if_turned(outcome: Outcome, scene: Scene) -> dict[str, Array] | None:
    """With one value for each random attribute, if the mesh then turns as a whole.

    An instance's angle does that. A height for each vertex would only flatten it.
    """
    trial = outcome.trial
    varied = [f.variable for f in trial.rig.defaults if f.source == RANDOM and f.variable.attribute]
    if not varied:
        return None
    captured = trial.rig.run(scene, [Feed(each, trial.probe.other_value(each)) for each in varied])
    drawn = select(captured, outcome.proposals.claimed["gl_Position"])[:3]
    linear = _linear_part(scene.stream("position"), drawn)
    if linear is None or np.linalg.cond(linear) > 1 + _EXACT:
        return None
    return None if _are_close(linear, linear[0, 0] * np.eye(3)) else captured


def _comes_first(outcome: Outcome) -> bool:
    """Whether no matrix places the mesh before the shader has shaped it."""
    return outcome.trial.rig.spec.geometry == "own" or outcome.reading.first_space == "world"


def _is_after(space: str, geometry: str) -> bool:
    """A world position may rightly lack what is done to the vertex in view space."""
    return not (geometry == "own in view" and space == "world")


def _linear_part(given: Array, made: Array, *, through_origin: bool = False) -> Array | None:
    """The 3×3 matrix that takes each of the first draw's vectors to its result, if one does."""
    inputs, results = given[:, 0].T.astype(float), made[:, 0].T
    if not through_origin:
        inputs = np.column_stack([inputs, np.ones(len(inputs))])
    if not np.isfinite(results).all():
        return None
    solution = np.linalg.lstsq(inputs, results, rcond=None)[0]
    is_exact = np.abs(inputs @ solution - results).max() <= _EXACT * np.ptp(results, axis=0).max()
    return solution[:3].T if is_exact else None


def _is_sway(linear: Array) -> bool:
    """Whether it only leans the mesh, as wind does. Nobody corrects the normals for that."""
    lean = np.abs(linear - np.eye(3)) > _EXACT
    return bool(not lean.diagonal().any() and lean.any(axis=0).sum() == 1)


def _follows(own: Array, linear: Array, kind: str) -> bool:
    """Whether a normal's or a tangent's own matrix is the one that the position's calls for."""
    both = own.T @ linear if kind == "normal" else np.linalg.pinv(linear) @ own
    return bool(both[0, 0] > 0) and _are_close(both, both[0, 0] * np.eye(3))


def _are_close(a: Array, b: Array) -> bool:
    return bool(np.abs(a - b).max() <= _NOTICEABLE * np.abs(b).max())
