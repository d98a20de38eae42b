"""Binding a light's matrices and last frame's, where the data flow uses them as their names say."""

from collections.abc import Iterator
from itertools import pairwise

from ..drivers.interface import Variable
from ..glsl.module import Module
from ..glsl.paths import Path
from ..model.expressions import MATRICES, parse_expression
from ..model.names import words
from ..spec.model import Input
from .matrix_names import MODEL, VIEW, Stretch, branch_of, read_branch_name
from .questions import Question, quoted
from .readings import Reading
from .spaces import space_after

_LIGHT = "light_projection * light_view"


def branch_inputs(reading: Reading, module: Module) -> tuple[dict[str, Input], list[Question]]:
    inventory = reading.inventory
    candidates = {
        key: variable
        for key, variable in inventory.unnamed.items()
        if branch_of(key) and key not in inventory.chain and key not in reading.guesses
        if variable.type.size == 16 and variable.length == 1 and "[" not in variable.name
    }
    texts: dict[str, str] = {}
    questions: dict[str, Question] = {}
    for path in _position_paths(reading, module):
        questions |= {question.key: question for question in _backwards(path, candidates)}
        lights = [key for key in path.matrices if key in candidates and branch_of(key) == "light"]
        if lights and (doubt := _out_of_order(reading, path, lights, candidates)):
            questions[lights[0]] = Question("inputs", lights[0], doubt, ("1", *quoted(_LIGHT)))
        elif lights and path.matrices[-len(lights) :] == lights:
            before = path._replace(steps=path.steps[: -len(lights)])
            texts = _light(reading, lights, before, candidates, questions) | texts
    for key, variable in candidates.items():
        stretch = read_branch_name(variable)
        if (
            branch_of(key) == "previous"
            and stretch
            and stretch.first >= MODEL
            and not stretch.inverted
        ):
            names = MATRICES[stretch.first : stretch.last + 1]
            texts[key] = " * ".join(f"previous_{name}" for name in reversed(names))
    return {key: parse_expression(text) for key, text in texts.items()}, list(questions.values())


def _position_paths(reading: Reading, module: Module) -> Iterator[Path]:
    for value in module.flow.outputs.values():
        yield from (p for p in module.paths.to(value) if reading.kind_of(p.source) == "position")


def _backwards(path: Path, variables: dict[str, Variable]) -> Iterator[Question]:
    """Last frame's matrices, where a later stage acts first."""
    steps = (step for step in path.steps if not (step.inverted or step.transposed))
    keys = [s.key for s in steps if s.key in variables and branch_of(s.key) == "previous"]
    for key, later in pairwise(keys):
        one, other = (read_branch_name(variables[each]) for each in (key, later))
        if one and other and other.last < one.first and not (one.inverted or other.inverted):
            yield Question("inputs", key, f"{key} acts before {later}, against their names", ("1",))


def _out_of_order(
    reading: Reading, path: Path, lights: list[str], variables: dict[str, Variable]
) -> str | None:
    """A phrase, if a light's matrix acts twice, before the model, or before the light's view."""
    start = path.matrices.index(lights[0])
    for key in path.matrices[start + 1 :]:
        stretch = read_branch_name(variables[key]) if key in lights else reading.stretch_of(key)
        is_earlier = stretch and stretch.first <= (VIEW if key in lights else MODEL)
        if key == lights[0] or (is_earlier and "bias" not in words(key)):
            return f"{lights[0]} is named as a light's, but acts before {key}"
    return None


def _light(
    reading: Reading,
    keys: list[str],
    before: Path,
    variables: dict[str, Variable],
    questions: dict[str, Question],
) -> dict[str, str]:
    named = read_branch_name(variables[keys[0]])
    if len(keys) == 1:
        texts = ["light_view" if named and named.last == VIEW else _LIGHT]
    else:
        texts = ["light_view", "light_projection"]
    space = space_after(before, reading)
    if len(keys) > 2 or space not in ("object", "world"):
        return {}
    if space == "object" and reading.covers(MODEL):
        # A host that passes no model matrix of its own must have folded it into the light's.
        has_model = Stretch(MODEL, MODEL) in reading.stretches.values()
        if has_model and not (named and named.covers(MODEL) and named.last > MODEL):
            doubt = f"{keys[0]} takes an object-space position, so it must hold the model too"
            answers = quoted(texts[0], f"{texts[0]} * model")
            questions[keys[0]] = Question("inputs", keys[0], doubt, answers)
        texts[0] += " * model"
    return dict(zip(keys, texts, strict=True))
