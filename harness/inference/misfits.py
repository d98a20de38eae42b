"""Why an output that is wrong even under rigid matrices may be right for some host program."""

import re

from ..base.files import read_text
from ..binding.outputs import Output
from ..geometry.matrix_names import branch_of
from ..geometry.solver import COMPARISONS
from ..geometry.types import SURFACE
from ..geometry.vector_names import read_output_name
from ..glsl.tokens import identifiers, strip_comments
from ..glsl.values import upstream
from ..model.expressions import MatrixExpression
from ..spec.model import UNCHECKED
from .doubts import MEANT, Doubt, about_output
from .readings import Reading
from .trial import Trial


def doubt_about(trial: Trial, reading: Reading, output: Output) -> Doubt | None:
    """One that stands even if the output matches a known mistake."""
    key, claim, module = output.key, output.claim, trial.module

    def doubt(rule: str, what: str, host: str) -> Doubt:
        return about_output(rule, what, host, key, UNCHECKED, otherwise=claim)

    if "subroutine" in module.identifiers:
        return unlike_its_name(output, "the host picks other subroutines than the driver does")
    if _is_a_leftover(trial, reading, output):
        return doubt(
            "never-written",
            f"{module.shader_name(output.variable.name)} is never written",
            "nothing reads it",
        )
    if claim.kind == "position" and _model_is_linear(trial):
        return unlike_its_name(output, "another input holds the translation, which a mat3 lacks")
    if key == "gl_Position" and not module.problem and not trial.vector(output).steps:
        return doubt("unused-matrix", f"{key} goes through no matrix", "a later stage places it")
    if key == "gl_Position" and (space := _space_for_a_later_stage(trial, output)):
        what, host = f"{key} is never projected", "a later stage projects the vertex"
        return about_output("wrong-space", what, host, key, f"position in {space}", claim)
    if claim.kind == "bitangent" and (tangent := _padded_tangent(trial, output)):
        return doubt("lost-handedness", f"{key} ignores {tangent}.w", "that w is only padding")
    if claim.kind == "position" and (weights := _weights_left_unread(trial, output)):
        what = f"{key} leaves out the last of the weights in {weights}"
        return doubt("unexpected-value", what, "that weight is always 0")
    if key != "gl_Position" and trial.fits_on_other_axes(output, claim):
        what = f"{key} is the {claim} with its axes flipped or swapped"
        is_turned_round = claim.kind != "position" and trial.fits(output, claim, sign=-1)
        return (
            doubt("unexpected-value", what, "the lights are too") if not is_turned_round else None
        )
    return None


def unlike_its_name(output: Output, host: str = MEANT) -> Doubt:
    what = f"{output.key} is not the {output.claim}"
    return about_output("unexpected-value", what, host, output.key, UNCHECKED, output.claim)


def is_only_stored(trial: Trial, output: Output) -> bool:
    """Whether the file's later stages read an output, and do no lighting."""
    shader = trial.rig.shader
    compiled = {
        line.number for line in shader.lines if line.file == shader.spec.shader and line.code
    }
    rows = enumerate(strip_comments(read_text(shader.spec.shader)).split("\n"), 1)
    rest = "\n".join(code for number, code in rows if number not in compiled)
    has_a_stage = re.search(r"\bvoid\s+main\b", rest) and "#include" not in rest
    names = identifiers(rest)
    return bool(has_a_stage) and output.variable.name in names and names.isdisjoint(COMPARISONS)


def _is_a_leftover(trial: Trial, reading: Reading, output: Output) -> bool:
    """Whether the next stage may do without an unwritten output, as that of a shadow pass may."""
    module = trial.module
    roles = {key: read_output_name(key, value.type) for key, value in module.flow.outputs.items()}
    named = [output.variable.name, *(key for key, role in roles.items() if role and role.kind)]
    written = {name for name in named if module.writes_to(name)}
    # A normal that comes in and never goes out is a second sign, unless a light is the camera.
    is_spare = output.claim.kind == "position" or "light" in map(branch_of, reading.matrices)
    if written == {"gl_Position"} and output.key != "gl_Position" and is_spare:
        return True
    # Beside a normal that is written, the rest of a frame serves only a normal map.
    has_a_normal = any(getattr(roles.get(name), "kind", "") == "normal" for name in written)
    return has_a_normal and output.variable.name not in written and output.claim.kind in SURFACE


def _space_for_a_later_stage(trial: Trial, drawn: Output) -> str:
    """That of a gl_Position which stops short, while the projection goes into another output."""
    givens, space = trial.types.givens, trial.vector(drawn).space
    is_used = any("projection" in givens.stages_of(key) for key in trial.module.used_inputs)
    stops_short = is_used and space in ("world", "view") and drawn.claim.space == "clip"
    return space if stops_short and trial.fits(drawn, drawn.claim._replace(space=space)) else ""


def _model_is_linear(trial: Trial) -> bool:
    """Whether the shader gets the model matrix only as a mat3, so with no translation."""
    sizes = {
        variable.type.size
        for variable, source, _ in trial.rig.feeds
        if isinstance(source, MatrixExpression) and source.names("model")
    }
    return sizes == {9}


def _padded_tangent(trial: Trial, output: Output) -> str:
    """A mesh whose normal is a vec4 too may fill both up with 0, unless the shader reads w."""
    inputs = {trial.types.givens.kind_of(k): v for k, v in trial.module.used_inputs.items()}
    tangent, normal = inputs.get("tangent"), inputs.get("normal")
    if not (tangent and normal and tangent.type.rows == normal.type.rows == 4):
        return ""
    values = upstream(*trial.module.flow.outputs.values())
    is_read = any(v.op == "member" and "w" in v.name and v.operands[0] is tangent for v in values)
    return "" if is_read or "bitangent" in inputs else tangent.name


def _weights_left_unread(trial: Trial, output: Output) -> str:
    """Weights that are read one by one and once each, all but the last."""
    values = trial.module.values_to(output.variable.name)
    for weights in (v for v in values if trial.types.givens.kind_of(v.name) == "weights"):
        uses = sorted(value.name for value in values if weights in value.operands)
        if "xyzw"[: weights.type.rows - 1].startswith("".join(uses) or "-") and uses[1:]:
            return weights.name
    return ""
