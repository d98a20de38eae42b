"""Questions about inputs that the best reading leaves without a meaning."""

from collections.abc import Iterator

from ..drivers.interface import Variable
from ..glsl.values import upstream
from ..model.input_kinds import StageInput
from ..model.names import WORDS, words
from .attributes import can_hold, named_kind
from .inventory import is_own
from .matrix_names import BONES, MODEL, branch_of
from .outcome import Outcome
from .questions import Question, quoted


def doubts_about(best: Outcome) -> Iterator[Question]:
    yield from _unexplained(best)
    yield from _untested_placing(best)
    yield from _unnamed_normal(best)
    yield from _idle_partners(best)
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


def _idle_partners(best: Outcome) -> Iterator[Question]:
    """An input that nothing reads, though what it is named to go with is there."""
    shader = best.trial.rig.shader
    for key, variable in best.reading.inventory.unused.items():
        is_open = key not in best.trial.rig.sources and is_own(shader, key)
        if is_open and (meaning := _missed_meaning(best, key, variable)):
            doubt = f"{key} is declared, but reaches no output (a constant says that this is meant)"
            constant = "1" if variable.type.columns > 1 else "0"
            yield Question("inputs", key, doubt, (constant, *quoted(meaning)))
            return


def _missed_meaning(best: Outcome, key: str, variable: Variable) -> str:
    """What an idle input would be, if the rest of the shader seems to miss it."""
    rig, name = best.trial.rig, set(words(key.rpartition(".")[2]))
    used = {word for other in best.reading.inventory.used for word in words(other)}
    parts = {source.kind for source in rig.sources.values() if isinstance(source, StageInput)}

    def is_put_out(*marks: str) -> bool:
        """Whether an output is named with these words, and no input that is used is."""
        return marks[0] not in used and any(set(marks) <= set(words(o)) for o in rig.shader.outputs)

    if variable.type.size == 16:
        if {"inverse", "bind"} <= name and best.reading.covers(BONES):
            return "inverse_bind"
        if branch_of(key) == "light" and is_put_out("light", "space"):
            return "light_projection * light_view"
        if branch_of(key) == "previous" and is_put_out("previous", "position"):
            return "previous_projection * previous_view"
    elif variable.type.size in (3, 4):
        if {"light", "position"} <= name and is_put_out("light", "direction"):
            return "light position in world"
        is_placing = "offset" in name and name & {"model", "instance", "object"}
        if is_placing and "quaternion" in parts and "translation" not in parts:
            return "translation(instance)"
    return ""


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
