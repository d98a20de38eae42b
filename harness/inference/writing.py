"""An inferred spec as the text of a .harness.toml file."""

import json
import os
from collections.abc import Callable, Mapping, MutableMapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table

from ..binding.compiler import Shader
from ..binding.defaults import relevant_defaults, supply_defaults
from ..binding.rig import Rig
from ..model.quantities import Quantity
from ..spec.model import BAKING_LAW, EVERY, UNCHECKED, Constant, Input, Spec
from ..spec.parse import parse_claim, parse_input
from .infer import infer
from .inference import Inference, brief
from .questions import Question
from .sides import infer_sides

_HEADING = "Inferred from the shader's names and data flow, and from trial runs. Review each line."


def spec_text(shader: Shader, progress: Callable[[], None]) -> str:
    """Each open question gets its first answer, and a comment that asks for a decision."""
    if shader.spec.lines:
        raise shader.spec.error("the shader has a spec already, in this comment")
    first, *others = map(_with_first_answers, infer_sides(shader, progress))
    spec, document = first.spec, tomlkit.document()
    for comment in (_HEADING, *(f"Note: {remark}." for remark in first.remarks)):
        document.add(tomlkit.comment(_printable(comment)))
    _fill(document, "", _keys(spec), first.questions)
    tables: dict[str, dict[str, Any]] = {
        "defines": dict(spec.defines),
        "upload": {"order": spec.upload.order},
        **_tables(first),
    }
    for name, entries in tables.items():
        document[name] = _table(name, entries, first)
        if not document[name] and name != "outputs":
            del document[name]
    if runnable := [
        side for side in others if side.spec.outputs and _keys(side.spec) == _keys(spec)
    ]:
        document["sides"] = sides = tomlkit.aot()
        for side in runnable:
            sides.append(
                {name: _table(name, own, side) for name, own in _changes(first, side).items()}
            )
    return tomlkit.dumps(document)


def _with_first_answers(inference: Inference) -> Inference:
    """Inputs are settled first, since their answers can raise new questions about outputs."""
    asked = [question for question in inference.questions if question.table == "inputs"]
    answers = {question.key: parse_input(json.loads(question.answers[0])) for question in asked}
    if any(inference.spec.inputs.get(key) != source for key, source in answers.items()):
        stated = inference.shader.spec
        spec = replace(stated, inputs={**stated.inputs, **answers})
        again = infer(inference.shader.on_side(spec, ()))
        questions = asked + [q for q in again.questions if q.table != "inputs"]
        inference = replace(
            inference, spec=again.spec, unchecked=again.unchecked, questions=questions
        )
    outputs, unchecked = dict(inference.spec.outputs), dict(inference.unchecked)
    for question in inference.questions:
        if question.table == "outputs":
            claim = parse_claim(json.loads(question.answers[0]))
            if isinstance(claim, Quantity):
                outputs[question.key] = claim
            else:
                unchecked[question.key] = ""
    spec = replace(inference.spec, outputs=outputs)
    if outputs:
        rig = Rig(spec, inference.shader)
        supply_defaults(rig)
        module = inference.shader.module
        constants = {module.key(f.variable.name): f.source for f in relevant_defaults(rig)}
        spec = replace(spec, inputs={**spec.inputs, **constants})
    return replace(inference, spec=spec, unchecked=unchecked)


def _keys(spec: Spec) -> dict[str, Any]:
    """The keys that stand above the tables. Those with no value are not written."""
    folders = (os.path.relpath(folder, spec.shader.parent) for folder in spec.include_dirs)
    valid_for: Any = "rigid" if spec.valid_for else "affine"
    if spec.valid_for and EVERY not in spec.valid_for:
        valid_for = tomlkit.inline_table()
        valid_for.update(dict.fromkeys(spec.valid_for, "rigid"))
    return {
        "shader": spec.shader.name,
        "valid-for": valid_for,
        "include-dirs": [Path(folder).as_posix() for folder in folders] or None,
        "geometry": spec.geometry or None,
        "clip": list(spec.clip) or None,
        "sorted-weights": spec.sorted_weights or None,
    }


def _tables(inference: Inference) -> dict[str, dict[str, Any]]:
    spec = inference.spec
    outputs = dict.fromkeys(inference.unchecked, UNCHECKED) | dict.fromkeys(spec.laws, BAKING_LAW)
    return {
        "inputs": {key: _value(source) for key, source in spec.inputs.items()},
        "outputs": {key: str(claim) for key, claim in spec.outputs.items()}
        | {key: claim for key, claim in outputs.items() if key not in spec.outputs},
    }


def _changes(first: Inference, side: Inference) -> dict[str, dict[str, Any]]:
    """What a side overrides. A matrix that it does not use must not stay in the chain."""
    usual, own = _tables(first), _tables(side)
    dropped = {"inputs": 1, "outputs": UNCHECKED}
    return {
        name: {
            key: value
            for key, value in (dict.fromkeys(usual[name], dropped[name]) | own[name]).items()
            if usual[name].get(key) != value
        }
        for name in usual
    }


def _table(name: str, entries: Mapping[str, Any], inference: Inference) -> Table:
    table = tomlkit.table()
    _fill(table, name, entries, inference.questions)
    for key, why in inference.unchecked.items() if name == "outputs" else ():
        if why and entries.get(key) == UNCHECKED:
            table[key].comment(_printable(why))
    return table


def _fill(
    container: MutableMapping[str, Any],
    name: str,
    entries: Mapping[str, Any],
    questions: list[Question],
) -> None:
    asked = {question.key: question for question in questions if question.table == name}
    for key, value in entries.items():
        if question := asked.get(key):
            comment = _printable(f"DECIDE: {question.doubt}: {question.choices}")
            container.add(tomlkit.comment(comment))  # type: ignore[attr-defined]
        if value is not None:
            container[key] = value


def _value(source: Input) -> object:
    return json.loads(str(source)) if isinstance(source, Constant) else brief(source)


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
