"""A spec for a shader, with what was assumed, what is unchecked, and what is in doubt."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from ..base.errors import HarnessError, NoTransformError
from ..base.files import shown
from ..binding.compiler import Shader
from ..binding.inputs import aliases
from ..binding.outputs import match_laws, match_outputs
from ..drivers.interface import COMPONENTS_AT_ONCE, Variable
from ..geometry.anchors import as_needed
from ..geometry.types import CLIP
from ..geometry.vector_names import FRAME, Role, read_output_name
from ..geometry.words import words
from ..glsl.types import numeric
from ..glsl.values import upstream
from ..verdict.mesh_use import MeshUse
from .conflicts import open_conflicts
from .conventions import ClipReading
from .doubts import MEANT, is_settled_later, variable_of
from .inference import Inference
from .inventory import settle_skinning, stages_in, take_inventory
from .leftovers import Leftovers, account_for
from .misfits import unlike_its_name
from .omissions import add_forgotten_bones
from .outcome import Outcome
from .own_mesh import split_offsets
from .search import Search

_FRAGMENT_SUFFIXES = {".frag", ".fs", ".fsh", ".fp", ".fragment", ".fragmentshader", ".glslf"}


def infer(
    shader: Shader,
    progress: Callable[[], None] = lambda: None,
    elsewhere: Collection[str] = (),
    is_variation: bool = False,
) -> Inference:
    """What the shader's own spec states is kept, and never doubted.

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
    add_forgotten_bones(inventory, shader, elsewhere)
    settle_skinning(inventory)
    by_key = {shader.module.shader_name(name): role for name, role in roles.items()}
    best = Search(shader, by_key, captured, progress).best(inventory, elsewhere, is_variation)
    is_left_to_others = shader.spec.later.projects and bool(shader.spec.outputs)
    if _only_unprojects(best) and not is_left_to_others:
        cause = "gl_Position goes through no matrix, and nothing else is projected"
        raise NoTransformError(_nothing_to_check(shader, cause))
    has_a_matrix = any(map(stages_in, best.trial.rig.sources.values()))
    if not (has_a_matrix or best.reading.doubts or is_left_to_others):
        raise NoTransformError(_nothing_to_check(shader, "it has no 3D transform"))
    inference = _settled(shader, best, stated)
    inference.remarks = list(_remarks(best))
    if not inference.checks_a_transform and not inference.doubts:
        cause = "no output that is checked is a position, a normal or a tangent under a matrix"
        is_flat = not _drawn_stages(best) and not shader.spec.lines
        raise (NoTransformError if is_flat else HarnessError)(_nothing_to_check(shader, cause))
    return inference


def role_of(variable: Variable) -> Role | None:
    """What an output's name says that it is."""
    kind = numeric(*variable.type)
    dimensions = (variable.length,) if variable.length > 1 else ()
    return read_output_name(variable.name, kind._replace(dimensions=dimensions))


def _settled(shader: Shader, best: Outcome, stated: list[str]) -> Inference:
    """The best outcome's claims, and the rest of the outputs accounted for."""
    proposals, reading, declared = best.proposals, best.reading, list(shader.outputs)
    outputs = sorted(
        [*best.trial.rig.outputs, *proposals.claimed.values()],
        key=lambda output: (declared.index(output.variable.name), output.components),
    )
    spec = replace(best.trial.rig.spec, outputs={output.key: output.claim for output in outputs})
    covered = {*stated, *reading.laws, *reading.motions, *(o.variable.name for o in outputs)}
    doubted = {output.variable.name for output in proposals.doubted}
    rest = [v.name for v in _not_left_out(shader) if v.name not in covered]
    if covered:
        drawn = [name for name in rest if name == "gl_Position"]
        leftovers = account_for([n for n in rest if n not in drawn], spec, shader, doubted)
        leftovers.unchecked |= dict.fromkeys(drawn, "neither a formula nor a law fits it")
    else:
        moved = (
            n for n in rest if not MeshUse(spec, shader.module, shader.outputs[n]).is_independent
        )
        keys = map(shader.module.shader_name, moved)
        leftovers = Leftovers(unchecked=dict.fromkeys(keys, "the geometry is in doubt"))
    unchecked = leftovers.unchecked | {
        key: why
        for key, why in proposals.excuses.items()
        if best.trial.output(key).variable.name in covered  # the rest of it has a formula
    }
    # An output that is like no formula is in no doubt if it is of the shader's making, and lawful.
    lawful = set(map(variable_of, leftovers.laws))
    cleared = [
        unlike_its_name(output)
        for output in proposals.doubted
        if variable_of(output.key) in lawful and not best.trial.is_plain(output)
    ]
    found = list(open_conflicts(best, leftovers))
    # A conflict says more of an output than that it is not what its name says.
    explained = {key for doubt in found for key in doubt.outputs}
    vague = (doubt for doubt in proposals.doubts if doubt.host == MEANT)
    cleared += [doubt for doubt in vague if explained.issuperset(map(variable_of, doubt.outputs))]
    own = [doubt for doubt in proposals.doubts if doubt not in cleared]
    doubts = [*reading.doubts, *own, *split_offsets(best), *found]
    doubts = [doubt for doubt in doubts if not is_settled_later(doubt, spec.later)]
    spec = leftovers.added_to(spec)
    return Inference(shader, spec, reading, doubts, unchecked, leftovers.independent)


def _drawn_stages(best: Outcome) -> set[str]:
    trial = best.trial
    return trial.stages(trial.output("gl_Position")) if "gl_Position" in trial.captured else set()


def _only_unprojects(best: Outcome) -> bool:
    """Whether gl_Position has no matrix, and the projection that is used projects nothing."""
    trial, shader = best.trial, best.trial.rig.shader
    if "gl_Position" not in shader.outputs or shader.spec.lines or shader.module.problem:
        return False
    used = {
        stage for key in shader.module.used_inputs for stage in trial.types.givens.stages_of(key)
    }
    vectors = map(trial.types.vector, upstream(*shader.module.flow.outputs.values()))
    projects = any(
        vector.space == CLIP and vector.steps and not vector.column for vector in vectors
    )
    return "projection" in used and not projects and not _drawn_stages(best)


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
    found = [(v, role) for v in _not_left_out(shader) if (role := role_of(v))]
    for variable, role in sorted(found, key=lambda pair: (not pair[1].kind, pair[1].is_other)):
        room -= variable.type.size * variable.length * (variable.name not in stated)
        if room >= 0:
            key = shader.module.shader_name(variable.name)
            yield variable.name, as_needed(role, key, shader.spec) or role


def _active_inputs(shader: Shader, captured: list[str]) -> list[Variable]:
    """Those that any output needs. The linker drops an input whose outputs are not captured."""
    active, module = dict(shader.link(captured).inputs), shader.module
    for name, variable in shader.outputs.items():
        read = module.inputs_to(name)
        needs = {key for key, value in read.items() if value.type.rows > 2 and module.storage(key)}
        is_small = variable.type.size * variable.length <= COMPONENTS_AT_ONCE
        if name not in captured and is_small and needs - set(map(module.key, active)):
            active |= shader.link([name]).inputs
    return list(active.values())


def _remarks(best: Outcome) -> Iterator[str]:
    reading, rig = best.reading, best.trial.rig
    for key in sorted(reading.matrices.keys() & reading.inventory.unused.keys()):
        yield f"{key} is declared, but reaches no output"
    if reading.first_space == "world":
        yield "there is no model matrix, so only the camera's matrices are tested"
    if rig.spec.valid_for != rig.shader.spec.valid_for:
        yield "a matrix is named as a rotation, so only rigid matrices are claimed for it"
    if reading.row_major:
        yield "assumed that matrices arrive row by row, since the shader multiplies v * M"
    is_late = best.drawn and reading.geometry not in ("", "own")
    if (
        is_late
        and MeshUse(
            rig.spec, rig.shader.module, rig.shader.outputs["gl_Position"]
        ).works_beside_the_model
    ):
        yield "the shader places the vertex in its own way, so only data flow shows the model"
    if reading.clip:
        yield f"gl_Position follows a clip convention: {ClipReading(reading.clip)}"
