"""Other readings to try where the first does not fit. Those that could hide a mistake ask."""

from collections.abc import Iterator
from dataclasses import replace

from ..drivers.interface import Type
from ..glsl.values import upstream
from ..model.input_kinds import StageInput
from ..spec.model import Constant
from .conventions import read_conventions
from .matrix_names import BONES, INSTANCE, MODEL, PROJECTION, VIEW, Stretch
from .outcome import Outcome
from .questions import Question, quoted
from .readings import Reading

Alternatives = Iterator[tuple[Reading, Question | None]]

_MAX_NEUTRAL = 8


def _memory_order(best: Outcome) -> Alternatives:
    reading, upload = best.reading, best.trial.rig.shader.spec.upload
    if best.wrong_positions and upload.order is None and not upload.transpose:
        # A whole chain in reverse is a convention. One v * M may as well be a slip.
        module = best.trial.rig.shader.module
        turned = {
            step.key
            for value in module.flow.outputs.values()
            for path in module.paths.to(value)
            for step in path.steps
            if step.transposed and step.key
        }
        forward = [key for key, stretch in reading.stretches.items() if not stretch.inverted]
        forward = forward if module.problem else [key for key in forward if key in turned]
        doubt = "the shader is right only if its matrices arrive row by row"
        question = Question("upload", "order", doubt, quoted("row-major", "column-major"))
        yield replace(reading, row_major=True), None if len(forward) > 1 else question


def _transposed_input(best: Outcome) -> Alternatives:
    """A matrix that is always transposed before use may arrive row by row, unlike the others."""
    reading, module = best.reading, best.trial.rig.shader.module
    values = list(upstream(*module.flow.outputs.values())) if best.wrong_positions else []
    drawn = module.inputs_to("gl_Position")
    for key, stretch in reading.stretches.items() if values else ():
        uses = (v for v in values if any(p.op == "input" and p.name == key for p in v.operands))
        is_turned = all(use.op == "index" or use.name == "transpose" for use in uses)
        if key in drawn and is_turned and key not in reading.inventory.columns:
            turned = {key: stretch._replace(transposed=not stretch.transposed)}
            other = replace(reading, guesses={**reading.guesses, **turned})
            spec = best.trial.rig.spec
            answers = quoted(
                other.apply_to(best.trial.rig.shader.spec).inputs[key], spec.inputs[key]
            )
            doubt = f"the shader transposes {key}, which is right only if it arrives row by row"
            yield other, Question("inputs", key, doubt, answers)


def _bone_count(best: Outcome) -> Alternatives:
    """A whole number that guards the joints may be how many bones are in use."""
    rig = best.trial.rig
    for output in best.wrong_positions[:1] if best.reading.covers(BONES) else ():
        keys = sorted(best.trial.unbound_inputs(output) & best.reading.inventory.free.keys())
        for key in keys:
            variable = best.reading.inventory.free[key]
            if variable.type in (Type("int"), Type("uint")) and not variable.attribute:
                yield best.reading.binding({key: Constant((rig.setup.bone_count,))}), None


def _instancing(best: Outcome) -> Alternatives:
    reading, stretches = best.reading, best.reading.stretches
    per_instance = [key for key, stretch in stretches.items() if stretch.first == INSTANCE]
    if not per_instance or reading.inventory.stated_stretches:
        return
    key = per_instance[0]
    if key in reading.inventory.columns:
        doubt = f"the shader is right only if {key} and the rest are rows, not columns"
        question = Question("inputs", key, doubt, quoted("transpose(instance)[0]", "instance[0]"))
        yield replace(reading, vectors_are_rows=True), None if "row" in key.lower() else question
    with_model = [stretch for stretch in stretches.values() if stretch.covers(MODEL)]
    only_mvp = all(s.last == PROJECTION or s.open_ended for s in with_model)
    if only_mvp and (best.wrong_positions or not any(s.open_ended for s in with_model)):
        yield replace(reading, without_model=True), None
    is_free = not reading.inventory.engine.marks  # engines put the instance before the model
    if with_model and is_free and all(s.last == MODEL for s in with_model):
        doubt = f"{key} acts after the model matrix, where an instance matrix acts before it"
        question = Question("inputs", key, doubt, quoted("model", "instance"))
        yield replace(reading, instance_last=True), question


def _placed_by_parts(best: Outcome) -> Alternatives:
    """Where an offset or a quaternion takes the mesh to the world, "mvp" is only the camera's."""
    reading = best.reading
    sources = (source for source in reading.bound.values() if isinstance(source, StageInput))
    kinds = [source.kind for source in sources if source.stage == "instance"]
    is_turned = any(kind.startswith("quaternion") for kind in kinds)
    with_model = {key: s for key, s in reading.stretches.items() if s.covers(MODEL)}
    is_mvp = set(with_model.values()) == {Stretch(MODEL, PROJECTION)}
    is_open = is_mvp and not reading.inventory.stated_stretches
    if kinds and is_open and (best.wrong_positions or is_turned):
        camera = dict.fromkeys(with_model, Stretch(VIEW, PROJECTION))
        yield replace(reading, guesses={**reading.guesses, **camera}, without_model=True), None


def _view_in_model(best: Outcome) -> Alternatives:
    """A shader that has a view matrix, and never applies it after the model, may not need to."""
    reading = best.reading
    if reading.lacks_view and reading.covers(MODEL):
        yield replace(reading, view_in_model=True), None
    module, stretches = best.trial.rig.shader.module, reading.stretches
    chain = {stretches.get(key): key for key in reading.inventory.chain}
    if chain.keys() != {Stretch(MODEL, MODEL), Stretch(PROJECTION, PROJECTION)}:
        return
    key = chain[Stretch(MODEL, MODEL)]
    backwards = {
        step.inverted != stretch.inverted
        for value in module.flow.outputs.values()
        for path in module.paths.to(value)
        if key in path.matrices
        for step in path.steps
        if (stretch := stretches.get(step.key)) and stretch[:2] == (VIEW, VIEW)
    }
    views = [k for k, s in stretches.items() if s[:2] == (VIEW, VIEW) and k in module.used_inputs]
    if views and False not in backwards and not reading.inventory.engine.has_camera:
        doubt = f"gl_Position leaves out {views[0]}, unless {key} holds the view too"
        question = Question("inputs", key, doubt, quoted("view * model", "model"))
        guesses = {**reading.guesses, key: Stretch(MODEL, VIEW)}
        # Taking the model's result back through the inverse view shows that it is meant.
        yield replace(reading, guesses=guesses), None if backwards else question


def _loose_name(best: Outcome) -> Alternatives:
    reading, chain = best.reading, best.reading.inventory.chain
    has_model = any(s[:3] == (MODEL, MODEL, False) for s in reading.stretches.values())
    for key, stretch in reading.stretches.items() if best.wrong_positions else ():
        if has_model and stretch in (Stretch(MODEL, VIEW), Stretch(MODEL, PROJECTION)):
            doubt = f"the model matrix acts twice, unless {key} leaves it out"
            camera = "view" if stretch.last == VIEW else "projection * view"
            answers = quoted(camera, f"{camera} * model")
            meant = stretch._replace(first=VIEW)
        elif chain == [key] and not reading.covers(PROJECTION):
            doubt = f"gl_Position goes through {key} alone, so it must hold the whole chain"
            answers = quoted("projection * view * model", best.trial.rig.spec.inputs[key])
            meant = Stretch(MODEL, PROJECTION)
        else:
            continue
        other = replace(reading, guesses={**reading.guesses, key: meant})
        yield other, Question("inputs", key, doubt, answers)


def _sorted_weights(best: Outcome) -> Alternatives:
    if best.wrong_positions and "weights" in best.trial.rig.given:
        doubt = "the shader is right only if zero weights come last, as most exporters write them"
        question = Question("", "sorted-weights", doubt, ("true", "false"))
        yield replace(best.reading, sorted_weights=True), question


def _clip_conventions(best: Outcome) -> Alternatives:
    for output in best.wrong_positions:
        is_open = output.key == "gl_Position" and output.claim.space == "clip"
        if is_open and not best.trial.rig.spec.clip and output not in best.trial.rig.outputs:
            found = read_conventions(best.trial, output)
            if found:
                yield replace(best.reading, clip=found.conventions, forgets_w=found.forgets_w), None


def _neutral_values(best: Outcome) -> Alternatives:
    """A factor that leaves the geometry alone at 1 and not at 0, or the reverse."""
    module = best.trial.rig.shader.module
    defaults = {module.key(feed.variable.name): feed for feed in best.trial.rig.defaults}
    read = list(dict.fromkeys(key for o in best.outputs for key in best.trial.defaults_read(o)))
    flips = {
        key: Constant((float(defaults[key].source == Constant((0,))),))
        for key in read[:_MAX_NEUTRAL]
        if defaults[key].variable.type.columns == 1 and key not in best.unexplained
    }
    for key in flips:
        yield best.reading.binding({key: flips[key]}), None
    if len(flips) > 1:
        yield best.reading.binding(flips), None


def _normal_matrix(best: Outcome) -> Alternatives:
    reading = best.reading
    keys = [key for key, stretch in reading.stretches.items() if stretch.open_ended]
    if not keys or reading.inventory.engine.normal_matrix_end is not None:
        return
    stretches = [*reading.stretches.values(), *reading.inventory.stated_stretches]
    other = replace(reading, normal_matrix_end=MODEL + VIEW - reading.normal_matrix_end)
    if reading.normal_matrix_end == MODEL or Stretch(MODEL, VIEW) not in stretches:
        yield other, None
    elif Stretch(MODEL, MODEL) in stretches:
        doubt = f"{keys[0]} may belong to the model matrix or to the model-view matrix"
        answers = quoted("transpose(inverse(model))", "transpose(inverse(view * model))")
        yield other, Question("inputs", keys[0], doubt, answers)


ALTERNATIVES = (
    _memory_order,
    _transposed_input,
    _instancing,
    _placed_by_parts,
    _view_in_model,
    _loose_name,
    _bone_count,
    _sorted_weights,
    _neutral_values,
    _clip_conventions,
    _normal_matrix,
)
