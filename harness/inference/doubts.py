"""Questions about inputs that the best reading leaves without a meaning."""

from collections.abc import Iterator

from ..glsl.values import upstream
from ..model.names import WORDS, words
from .attributes import can_hold, named_kind
from .inventory import is_own
from .matrix_names import BONES, MODEL, branch_of
from .outcome import Outcome
from .questions import Question, quoted

_IN_LIGHT = {"light", "space"}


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
    reading, shader = best.reading, best.trial.rig.shader
    bound = {str(source).partition("(")[0] for source in best.trial.rig.sources.values()}
    outputs = [set(words(name)) for name in shader.outputs]
    for key, variable in reading.inventory.unused.items():
        name, is_matrix = set(words(key.rpartition(".")[2])), variable.type.size == 16
        if key in best.trial.rig.sources or not is_own(shader, key):
            continue
        if is_matrix and {"inverse", "bind"} <= name and reading.covers(BONES):
            meaning = "inverse_bind"
        elif is_matrix and branch_of(key) == "light" and any(o >= _IN_LIGHT for o in outputs):
            meaning = "light_projection * light_view"
            if any("light_" in text for text in bound):
                continue
        elif "offset" in name and "quaternion" in bound and "translation" not in bound:
            meaning = "translation(instance)"
            if not name & {"model", "instance", "object"} or variable.type.size not in (3, 4):
                continue
        else:
            continue
        doubt = f"{key} is declared, but reaches no output (a constant says that this is meant)"
        yield Question("inputs", key, doubt, ("1" if is_matrix else "0", *quoted(meaning)))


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
