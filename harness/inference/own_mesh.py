"""What a shader makes of the mesh under identity matrices: is it one mesh, and is it meant?"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array
from ..binding.inputs import Feed
from ..binding.outputs import Output
from ..binding.own_geometry import is_culled
from ..binding.rig import select
from ..drivers.interface import Type
from ..geometry.anchors import named_outputs
from ..geometry.types import Setting
from ..model.quantities import Quantity
from ..model.stage_inputs import RANDOM
from ..scenes.scene import Scene
from ..spec.model import UNCHECKED, Constant
from .doubts import MEANT, Doubt, about_output
from .outcome import Outcome

# As a share of the values' size: far above rounding, even at mediump.
_NOTICEABLE = 0.02
# As a share of the mesh's extent: what a map that is linear leaves over in highp.
_EXACT = 1e-3
# Of its largest entry: a matrix's entry that is this small is taken for 0.
_NEGLIGIBLE = 2e-4
# Of the vertices. One with a negative w is clipped away, which a shader may do to a few.
_FEW = 0.25
_PLACES = (Quantity("position", "world"), Quantity("position", "view"))
_VEC3, _ZERO, _ANY_OFFSET = Type("float", 3), Constant((0,)), Constant((0.5, 0.75, 1.25))


def is_degenerate(outcome: Outcome, plain: Outcome) -> bool:
    """Whether gl_Position's mesh is one that nobody means: clipped away, or an axis used twice."""
    mesh = _drawn_mesh(outcome)
    if mesh is None:
        return False
    if (mesh[3] < 0).mean() > _FEW:
        return True
    linear = _fixed_map(outcome, plain, mesh)
    if linear is None:
        return False
    entries = np.abs(linear) > _NEGLIGIBLE * np.abs(linear).max()
    flattens = entries.sum(axis=0).max() <= 1 and entries.sum(axis=1).max() <= 1
    return not flattens and bool(np.linalg.cond(linear) > 1 / _NEGLIGIBLE)


def oddities(outcome: Outcome, plain: Outcome) -> Iterator[Doubt]:
    """Ways to shape the mesh that are as often a slip of the pen."""
    mesh, geometry = _drawn_mesh(outcome), outcome.reading.geometry
    if mesh is None:
        return
    linear, what = _fixed_map(outcome, plain, mesh), ""
    # A change of axes or units belongs before the matrices, and looks like swapped columns.
    is_late = geometry == "own in view" or not _comes_first(outcome)
    is_changed = linear is not None and not np.allclose(linear, np.eye(3), atol=_NEGLIGIBLE)
    if np.ptp(mesh[3]) == 0 and not np.isclose(mesh[3].flat[0], (0, 1)).any():
        what = f"gl_Position is made from a point with w = {mesh[3].flat[0]:g}"
    elif is_changed and (is_late or outcome.reading.inventory.columns):
        what = "gl_Position has its axes swapped or scaled between its matrices"
    if what:
        yield Doubt("unexpected-value", what, MEANT, Setting("", "geometry", f'"{geometry}"'))


def _drawn_mesh(outcome: Outcome) -> Array | None:
    """What gl_Position is under identity matrices."""
    rig, drawn = outcome.trial.rig, outcome.proposals.claimed.get("gl_Position")
    if drawn is None or drawn.size < 4 or rig.spec.clip:
        return None
    return select(rig.run(outcome.trial.probe.scene.with_matrices({})), drawn)


def _fixed_map(outcome: Outcome, plain: Outcome, mesh: Array) -> Array | None:
    """The matrix that the shader's own code applies to the position, if that is all it does."""
    drawn = plain.drawn
    if not (drawn and plain.is_drawn_wrongly):
        return None
    if not plain.trial.unbound_inputs(drawn).isdisjoint(plain.trial.module.members):
        return None
    given = outcome.trial.probe.scene.stream("position")
    return _linear_part(given, mesh[:3]) if given[2].any() else None


def disagreements(outcome: Outcome) -> Iterator[Doubt]:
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
    roles = {each.key: each.role for each in named_outputs(outcome.trial.types)}
    for output in claimed.values():
        kind, space = output.claim.kind, output.claim.space
        role = roles.get(rig.shader.module.shader_name(output.variable.name))
        is_loosely_named = role and kind == "position" and not role.plain
        if role and role.kind and (role.space == "object" or is_loosely_named):
            continue  # as restPosition is, it may be named for being another
        if "no view translation" in rig.spec.clip and not outcome.trial.stages(output):
            continue  # it is the direction in which to look the sky up, whatever the box's size
        if (
            kind == "position"
            and space in ("world", "view")
            and _is_after(space, rig.spec.geometry)
        ):
            own_mesh = np.where(culled, drawn, mesh(output))
            agrees = _are_close(own_mesh, drawn) or not _is_made_like_the_drawn(outcome, output)
        elif kind in ("normal", "tangent") and linear is not None and _comes_first(outcome):
            own = _linear_part(scene.stream(kind), mesh(output), through_origin=True)
            agrees = own is None or _is_sway(linear) or _follows(own, linear, kind)
        else:
            continue
        if not agrees and space != "object":
            yield _apart(output, f"{output.key} and gl_Position do not reshape the mesh alike")


def _is_made_like_the_drawn(outcome: Outcome, output: Output) -> bool:
    """Whether it reads the position, or with none all that gl_Position's mesh is made from."""
    trial = outcome.trial
    drawn = trial.unbound_inputs(trial.output("gl_Position"))
    return "position" in trial.kinds(output) or bool(
        drawn and drawn == trial.unbound_inputs(output)
    )


def _apart(output: Output, what: str) -> Doubt:
    host = "that is meant, as for an outline"
    return about_output("outputs-disagree", what, host, output.key, UNCHECKED, output.claim)


def split_offsets(outcome: Outcome) -> Iterator[Doubt]:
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
                yield _apart(output, f"{key} does not move {output.key} and gl_Position alike")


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
    # Its sense is the shader's own choice: the inside of a room has its normals turned round.
    return bool(both[0, 0] != 0) and _are_close(both, both[0, 0] * np.eye(3))


def _are_close(a: Array, b: Array) -> bool:
    return bool(np.abs(a - b).max() <= _NOTICEABLE * np.abs(b).max())
