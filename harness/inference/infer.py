"""A spec for a shader, with what was assumed, what is unchecked, and what must be asked."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from ..base.errors import HarnessError, NoTransformError
from ..base.files import shown
from ..binding.compiler import Shader
from ..binding.inputs import aliases
from ..binding.outputs import match_laws, match_outputs
from ..drivers.interface import COMPONENTS_AT_ONCE, Variable
from ..glsl.values import upstream
from ..model.names import words
from ..verdict.mesh_use import MeshUse
from .ambiguous_names import settle_ambiguous_names
from .conventions import ClipReading
from .doubts import doubts_about
from .inference import Inference
from .inventory import Inventory, settle_skinning, stages_in, take_inventory
from .leftovers import account_for
from .matrix_names import PROJECTION
from .omissions import add_omissions
from .outcome import Outcome
from .output_names import FRAME, Role, read_output_name
from .questions import Question
from .search import Search
from .spaces import MESH_KINDS

_FRAGMENT_SUFFIXES = {".frag", ".fs", ".fsh", ".fp", ".fragment", ".fragmentshader", ".glslf"}


def infer(
    shader: Shader,
    progress: Callable[[], None] = lambda: None,
    elsewhere: Collection[str] = (),
    is_variation: bool = False,
) -> Inference:
    """What the shader's own spec states is kept, and never questioned.

    On one side of a switch, `elsewhere` holds the inputs and outputs that only the other sides use.
    """
    _refuse_fragment_shader(shader)
    own = [*match_outputs(shader.spec, shader), *match_laws(shader.spec, shader)]
    stated = [output.variable.name for output in own]
    roles = {name: role for name, role in _roles(shader, stated) if name not in elsewhere}
    captured = [name for name in shader.outputs if name in roles or name in stated]
    kinds = {role.kind for role in roles.values()} | {output.claim.kind for output in own}
    if FRAME in kinds:
        kinds |= {"normal", "tangent"}
    inventory = take_inventory(shader, _active_inputs(shader, captured), kinds)
    settle_ambiguous_names(inventory, shader)
    add_omissions(inventory, shader, elsewhere)
    settle_skinning(inventory)
    if _only_unprojects(inventory, shader):
        cause = "gl_Position goes through no matrix, and nothing else is projected"
        raise NoTransformError(_nothing_to_check(shader, cause))
    by_key = {shader.module.shader_name(name): role for name, role in roles.items()}
    best = Search(shader, by_key, captured, progress).best(inventory, is_variation)
    doubts = (*inventory.questions, *best.doubts)
    is_transformed = any(map(stages_in, best.trial.rig.sources.values()))
    if not (is_transformed or best.unexplained or doubts):
        raise NoTransformError(_nothing_to_check(shader, "it has no 3D transform"))
    inference = _settled(shader, best, stated, elsewhere)
    inference.doubts = (*doubts, *(q for q in inference.questions if _is_inexcusable(q, best)))
    inference.questions[:0] = doubts
    inference.remarks = [*inventory.notes, *_remarks(best)]
    if not inference.checks_a_transform and not inference.questions:
        cause = "no output that is checked is a position, a normal or a tangent under a matrix"
        is_flat = not inventory.chain and not shader.spec.lines
        raise (NoTransformError if is_flat else HarnessError)(_nothing_to_check(shader, cause))
    return inference


def _settled(
    shader: Shader, best: Outcome, stated: list[str], elsewhere: Collection[str]
) -> Inference:
    """The best outcome's claims, and the rest of the outputs accounted for."""
    spec, proposals = best.trial.rig.spec, best.proposals
    # Whatever an unexplained input moves could fail, or pass, for that reason alone.
    moved = {output.key for outputs in best.unexplained.values() for output in outputs}
    questions = [
        *doubts_about(best, elsewhere),
        *(q for q in proposals.questions if q.key not in moved),
    ]
    declared = list(shader.outputs)
    outputs = sorted(
        [*best.trial.rig.outputs, *proposals.claimed.values()],
        key=lambda output: (declared.index(output.variable.name), output.components),
    )
    spec = replace(spec, outputs={o.key: o.claim for o in outputs if o.key not in moved})
    covered = {*stated, *best.reading.laws, *(output.variable.name for output in best.outputs)}
    rest = [v.name for v in _not_left_out(shader) if v.name not in covered]
    if best.unexplained or not (spec.outputs or best.reading.laws):
        unchecked = {
            shader.module.shader_name(name): "the geometry is in doubt"
            for name in rest
            if not MeshUse(spec, shader.module, shader.outputs[name]).is_independent
        }
        return Inference(shader, spec, best.reading, questions, unchecked)
    leftovers = account_for(rest, spec, shader, best.reading)
    spec = leftovers.added_to(spec)
    unchecked = leftovers.unchecked | {
        key: why
        for key, why in proposals.excuses.items()
        if best.trial.output(key).variable.name in covered  # the rest of it has a formula
    }
    asked = {question.key.removesuffix(".xyz") for question in questions}
    questions += [question for question in leftovers.questions if question.key not in asked]
    return Inference(shader, spec, best.reading, questions, unchecked, leftovers.independent)


def _is_inexcusable(question: Question, best: Outcome) -> bool:
    """Whether gl_Position is projected, and wrong with no input at hand that could explain it."""
    is_drawn = question.key == "gl_Position" and best.reading.last_space == "clip"
    wrong = [output for output in best.wrong_positions if output.key == question.key]
    has_chain = bool(best.reading.inventory.chain)
    return is_drawn and has_chain and any(not best.trial.unbound_inputs(each) for each in wrong)


def _only_unprojects(inventory: Inventory, shader: Shader) -> bool:
    """Whether gl_Position has no matrix, and the projection that is used projects nothing."""
    module = shader.module
    backwards = {
        step.inverted != stretch.inverted
        for value in upstream(*module.flow.outputs.values())
        for path in module.paths.to(value)
        for step in path.steps
        if (stretch := inventory.matrices.get(step.key)) and stretch.last == PROJECTION
    }
    is_flat = "gl_Position" in shader.outputs and not inventory.chain and not shader.spec.lines
    is_used = any(
        s.last == PROJECTION and k in inventory.used for k, s in inventory.matrices.items()
    )
    return is_flat and is_used and not module.problem and False not in backwards


def _nothing_to_check(shader: Shader, cause: str) -> str:
    if "gl_Position" not in shader.outputs:
        cause += "; with no gl_Position, it may be a fragment shader"
    return f"{shown(shader.spec.shader)}: nothing to check: {cause}"


def _refuse_fragment_shader(shader: Shader) -> None:
    """A modern one is often a legal vertex shader too."""
    path, outputs = shader.spec.shader, shader.outputs
    colours = any("colour" in words(name) for name in outputs)
    named = _FRAGMENT_SUFFIXES & {suffix.lower() for suffix in path.suffixes}
    has_matrix = any(each.type.columns > 3 for each in shader.module.members.values())
    is_likely = named or (colours and not (has_matrix and len(outputs) > 1))
    if "gl_Position" not in outputs and not shader.spec.lines and is_likely:
        raise HarnessError(
            f"{shown(path)}: it never writes gl_Position, and looks like a fragment shader; "
            "only vertex shaders can be checked. If it is one, give it a spec"
        )


def _not_left_out(shader: Shader) -> list[Variable]:
    left_out = set(shader.spec.unchecked)
    return [v for v in shader.outputs.values() if not left_out & set(aliases(v, shader.module))]


def _roles(shader: Shader, stated: list[str]) -> Iterator[tuple[str, Role]]:
    """The outputs that a formula may cover, as many as a driver can capture at once."""
    room = COMPONENTS_AT_ONCE - sum(shader.outputs[name].type.size for name in set(stated))
    found = [(v, role) for v in _not_left_out(shader) if (role := read_output_name(v))]
    for variable, role in sorted(found, key=lambda pair: (not pair[1].kind, pair[1].is_other)):
        room -= variable.type.size * variable.length * (variable.name not in stated)
        if room >= 0:
            yield variable.name, role


def _active_inputs(shader: Shader, captured: list[str]) -> list[Variable]:
    """Those that any output needs. The linker drops an input whose outputs are not captured."""
    active = dict(shader.link(captured).inputs)
    module = shader.module
    for name, variable in shader.outputs.items():
        read = module.inputs_to(name)
        known = {module.key(own) for own in active}
        needs = {path.source for path in module.paths.to(module.output(name))}
        needs |= {k for k, own in read.items() if own.type.is_matrix or MESH_KINDS & set(words(k))}
        is_small = variable.type.size * variable.length <= COMPONENTS_AT_ONCE
        if name not in captured and is_small and any(map(module.storage, needs - known)):
            active |= shader.link([name]).inputs
    return list(active.values())


def _remarks(best: Outcome) -> Iterator[str]:
    reading = best.reading
    if reading.first_space == "world":
        yield "there is no model matrix, so only the camera's matrices are tested"
    if best.trial.rig.spec.valid_for != best.trial.rig.shader.spec.valid_for:
        yield "a matrix is named as a rotation, so only rigid matrices are claimed for it"
    if reading.row_major:
        yield "assumed that matrices arrive row by row, since the shader multiplies v * M"
    if reading.geometry not in ("", "own") and (drawn := best.proposals.claimed.get("gl_Position")):
        rig = best.trial.rig
        if MeshUse(rig.spec, rig.shader.module, drawn.variable).works_beside_the_model:
            yield "the shader places the vertex in its own way, so only data flow shows the model"
    if reading.clip:
        yield f"gl_Position follows a clip convention: {ClipReading(reading.clip)}"
