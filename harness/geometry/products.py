"""The typing rules for a matrix times a vector."""

from dataclasses import replace

from ..model.stages import STAGES
from ..spec.model import Constant
from .givens import Givens
from .meetings import EVEN, NEVER_UNEVEN, Report, host_of_uniform, meet
from .types import (
    ALONG_THE_SURFACE,
    DIRECTION,
    LOOSE_POINT,
    NORMAL,
    OBJECT,
    POINT,
    TANGENT,
    VIEW,
    WORLD,
    Factor,
    Frame,
    Matrix,
    Vector,
)

_ORDER = (OBJECT, WORLD, VIEW, "light view", "clip", "light clip")


def applied(matrix: Matrix, vector: Vector, givens: Givens, report: Report) -> Vector:
    """The vector after each factor in turn."""
    if matrix.axes:
        return _through_a_frame(matrix, vector, report)
    for factor in matrix.factors:
        if factor.stage and factor.is_sure:
            _check_kind(factor, vector, report)
        vector = _after(factor, vector, _frame_after(factor, vector, givens, report))
    return vector


def _after(factor: Factor, vector: Vector, frame: Frame | None) -> Vector:
    is_cut = factor.is_cut or vector.w == 0
    projects = bool(factor.stage) and STAGES[factor.stage].sample == "projection"
    scales = bool(factor.stage) and not STAGES[factor.stage].camera
    return Vector(
        frame,
        LOOSE_POINT if vector.kind == POINT and is_cut and factor.stage else vector.kind,
        vector.parts,
        (*vector.steps, factor),
        None if projects or factor.transposed or not factor.stage else vector.w,
        vector.is_negated,
        is_stretched=vector.is_stretched or scales,
        uniform=vector.uniform,
    )


def _frame_after(factor: Factor, vector: Vector, givens: Givens, report: Report) -> Frame | None:
    if not factor.stage:
        # A matrix that the shader builds from numbers of its own only deforms the mesh.
        is_given = factor.key and not isinstance(givens.source(factor.key), Constant)
        return vector.frame if factor.is_sure and not is_given else None
    start, end = givens.ends(factor.stage)
    if not factor.is_sure:
        other_end = {end: start, start: end}.get(vector.space)
        return Frame([other_end]) if other_end else None
    source, target = (start, end) if factor.leads_forwards else (end, start)
    if vector.frame is None or vector.frame.unify(Frame([source])):
        if start == end:
            _check_effect(factor, vector, report)
        return Frame([target])
    if vector.uniform and not vector.steps and not vector.space:
        return Frame([target])  # a light that rides on the object
    _report_frame(factor, vector, source, target, report)
    # The likeliest meaning is that the matrix should lead forwards, which limits further conflicts.
    return Frame([end if vector.space == start else target])


def _check_effect(factor: Factor, vector: Vector, report: Report) -> None:
    """Bones and instances stay within object space, so only the vector's history tells."""
    if not vector.parts:
        return
    earlier = [step for step in vector.steps if step.stage == factor.stage and step.is_sure]
    if not factor.leads_forwards and not earlier:
        _report_reversed(factor, report)
    elif factor in earlier[-1:] and not STAGES[factor.stage].per_bone:
        report("applied-twice", f"In {{it}}, the {_name(factor)} matrix acts a second time")


def _report_frame(factor: Factor, vector: Vector, source: str, target: str, report: Report) -> None:
    name, space = _name(factor), vector.space or min(vector.frame.spaces if vector.frame else "")
    what = f"In {{it}}, the {name} matrix takes a vector in {source} space, and gets one in {space}"
    if vector.uniform and not vector.steps:
        report("mixed-spaces", f"{what} space", *host_of_uniform(vector, source))
    elif space == target and not factor.leads_forwards:
        _report_reversed(factor, report)
    elif any(step == factor for step in vector.steps):
        report("applied-twice", f"In {{it}}, the {name} matrix acts a second time")
    elif space in _ORDER and _ORDER.index(space) > _ORDER.index(source):
        report("wrong-order", f"{what} space")
    elif STAGES[factor.stage].branch == "light":
        report("missing-matrix", f"{what} space", f"the host multiplies that into {factor.key}")
    elif STAGES[factor.stage].sample == "projection" and space == OBJECT and not vector.steps:
        report("missing-matrix", f"{what} space", "the mesh is meant to be projected as it comes")
    else:
        report("missing-matrix", f"{what} space")


def _report_reversed(factor: Factor, report: Report) -> None:
    if factor.transposed:
        report("transposed-matrix", f"In {{it}}, the {_name(factor)} matrix acts transposed")
    else:
        report("wrong-inverse", f"In {{it}}, the {_name(factor)} matrix acts as its inverse")


def _check_kind(factor: Factor, vector: Vector, report: Report) -> None:
    stage = STAGES[factor.stage]
    is_whole = not (factor.is_cut or factor.transposed)
    if vector.w == 1 and is_whole and stage.sample != "projection":
        if vector.kind == DIRECTION and vector.uniform:
            what = f"{{it}} gives {vector.uniform} w = 1, so a translation leaks into it"
            report("translation-leak", what, f"{vector.uniform} is a place, and no direction")
        elif vector.kind in (DIRECTION, NORMAL, *ALONG_THE_SURFACE):
            report("translation-leak", f"{{it}} has w = 1, so translations move the {vector.kind}")
    if stage.branch == "light" and vector.kind == POINT and vector.w == 0:
        what = "{it} has w = 0, which loses the light's translation"
        report("missing-translation", what, "the mesh moves with the light, as a sky does")
    if stage.camera or stage.per_bone:  # a camera only turns, and bones seldom scale
        return
    if vector.kind == NORMAL and not (factor.transposed or factor.inverted):
        what = "{it} transforms a normal as if it were a direction"
        report("missing-inverse-transpose", what, NEVER_UNEVEN, EVEN, is_shortcut=True)
    elif vector.kind in ALONG_THE_SURFACE and factor.transposed and factor.inverted:
        what = f"{{it}} takes a {vector.kind} through a normal matrix"
        report("normal-matrix-on-tangent", what, NEVER_UNEVEN, EVEN, is_shortcut=True)


def _through_a_frame(matrix: Matrix, vector: Vector, report: Report) -> Vector:
    """mat3(t, b, n) leads out of tangent space, and its transpose leads in."""
    axis = next((each for each in matrix.axes[::-1] if each.frame), Vector())
    parts, steps = vector.parts | matrix.parts, vector.steps
    if matrix.leads_in:
        meet(axis, vector, report)
        return Vector(Frame([TANGENT]), vector.kind, parts, steps)
    # A mesh may well be laid out along the frame, as a blade of grass is on the ground.
    is_mesh = not vector.steps and not vector.uniform and vector.kind != DIRECTION
    if vector.frame and TANGENT not in vector.frame.spaces and not is_mesh:
        what = "{it} leads out of tangent space, and only the frame's transpose leads into it"
        report("transposed-matrix", what, "the vector is in tangent space already")
        return Vector(Frame([TANGENT]), vector.kind, parts, steps)
    return replace(axis, kind="", parts=parts, is_bare=False, is_stretched=False)


def _name(factor: Factor) -> str:
    return factor.stage.replace("bones", "bone").replace("light_", "light's ").replace("_", " ")
