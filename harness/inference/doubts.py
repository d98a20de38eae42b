"""Questions about inputs that the best reading leaves without a meaning."""

from collections.abc import Collection, Iterator

from ..glsl.values import upstream
from ..model.names import WORDS, words
from ..verdict.mesh_use import MeshUse
from .attributes import can_hold, named_kind
from .matrix_names import MODEL
from .missed_inputs import missed_inputs
from .outcome import Outcome
from .own_mesh import idle_scales, split_offsets
from .questions import Question, quoted
from .rays import rays_apart
from .view_columns import taken_for_an_axis


def doubts_about(best: Outcome, elsewhere: Collection[str]) -> Iterator[Question]:
    yield from _unexplained(best)
    yield from _untested_placing(best)
    yield from _unnamed_normal(best)
    yield from missed_inputs(best, elsewhere)
    yield from split_offsets(best)
    yield from idle_scales(best)
    yield from _moved_askew(best)
    yield from rays_apart(best)
    reading, claimed = best.reading, best.proposals.claimed
    if (
        reading.inventory.engine.has_camera
        and reading.last_space != "clip"
        and "gl_Position" in claimed
    ):
        doubt = "gl_Position leaves out the projection, which is right only before a later stage"
        answers = quoted(claimed["gl_Position"].claim, "position in clip")
        yield Question("outputs", "gl_Position", doubt, answers)


def _unexplained(best: Outcome) -> Iterator[Question]:
    inventory = best.reading.inventory
    for name, outputs in best.unexplained.items():
        moves = f"{name} moves {', '.join(dict.fromkeys(o.key for o in outputs))}"
        if name not in inventory.unnamed:
            doubt = f"{moves}, but it has no joints and bone matrices to go with"
            first_bone = str([1] + [0] * (inventory.used[name].type.rows - 1))
            yield Question("inputs", name, doubt, (first_bone, *quoted("weights")))
        elif {"bone", "skin"} & set(words(name)):
            doubt = f"{moves}, but no attribute is recognisably the joints"
            yield Question("inputs", name, doubt, ("1", *quoted("bones")))
        else:
            only_normals = all(output.claim.kind == "normal" for output in outputs)
            guess = "transpose(inverse(model))" if only_normals else "model"
            doubt = f"{moves}, but its name does not say which matrix it is (1 is the identity)"
            yield Question("inputs", name, doubt, ("1", *quoted(guess)))


def _moved_askew(best: Outcome) -> Iterator[Question]:
    """The shader's own geometry would take these as meant, since they are right at rest."""
    rig, drawn = best.trial.rig, best.proposals.claimed.get("gl_Position")
    if drawn is None:
        return
    if MeshUse(rig.spec, rig.shader.module, drawn.variable).extrudes_across:
        way = "a normal that has not been turned with the vertex"
    elif taken_for_an_axis(rig.shader.module, best.reading):
        way = "a column of the view matrix, where the camera's axes are its rows"
    else:
        return
    doubt = f"gl_Position is moved along {way}"
    yield Question("outputs", "gl_Position", doubt, quoted(drawn.claim))


def _untested_placing(best: Outcome) -> Iterator[Question]:
    """A quaternion or an uneven scale at its neutral default would hide a wrong normal."""
    if best.reading.geometry or all(output.claim.kind == "position" for output in best.outputs):
        return
    for variable, source, *_ in best.trial.rig.defaults:
        name, size = words(variable.name), variable.type.size
        scales = "scale" in name and variable.attribute and size in (3, 4)
        if scales or ("rotation" in name and size == 4):
            for key in {k for o in best.outputs for k in best.trial.defaults_read(o, [variable])}:
                doubt = (
                    f"{key} places the vertex in a way that is not modelled, so it goes untested"
                )
                yield Question("inputs", key, doubt, (str(source),))


def _unnamed_normal(best: Outcome) -> Iterator[Question]:
    """An attribute that is transformed as a direction is right as one, and wrong as a normal."""
    reading, module = best.reading, best.trial.rig.shader.module
    inventory = reading.inventory
    if "normal" in inventory.kinds or any(o.claim.kind == "normal" for o in best.outputs):
        return
    names_tell = all(
        named_kind(key, inventory.used[key]) for key in inventory.quantities.keys() & inventory.used
    )
    outputs = [value for key, value in module.flow.outputs.items() if key != "gl_Position"]
    normalised = [
        each for each in upstream(*outputs) if each.op == "call" and each.name == "normalize"
    ]
    placing = {path.source for path in module.paths.to(module.output("gl_Position"))}
    for key, variable in inventory.free.items():
        is_nameless = not set(words(key)) & set(WORDS.values()) - {"vertex"}
        if (
            variable.attribute
            and can_hold(variable, "normal")
            and is_nameless
            and key not in placing
        ):
            paths = (
                p
                for value in (normalised if names_tell else outputs)
                for p in module.paths.to(value)
            )
            steps = (step for path in paths if path.source == key for step in path.steps)
            if any(
                stretch.first <= MODEL and step.inverted == stretch.inverted
                for step in steps
                if (stretch := reading.stretch_of(step.key))
            ):
                doubt = f"{key} is transformed as a direction, and its name does not say what it is"
                yield Question("inputs", key, doubt, quoted("normal", "direction"))
