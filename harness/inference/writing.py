"""An inferred spec as the text of a .harness.toml file."""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.errors import HarnessError
from ..base.files import shown
from ..base.settings import Settings
from ..binding.compiler import Shader, open_shader
from ..binding.defaults import relevant_defaults, supply_defaults
from ..binding.inputs import short_name
from ..binding.rig import Rig
from ..drivers.interface import Driver
from ..glsl.text import toml_key
from ..model.quantities import parse_quantity
from ..spec.document import is_sidecar
from ..spec.model import UNCHECKED, Constant, Input, Spec
from ..spec.parse import parse_input
from .infer import Inference, brief, infer
from .questions import Question


def write_spec(
    driver: Driver, progress: Callable[[float], None], path: Path, settings: Settings
) -> str:
    if is_sidecar(path):
        raise HarnessError(f"{shown(path)}: this is a spec; init takes a shader")
    with np.errstate(all="ignore"), open_shader(driver, path, settings) as shader:
        if shader.spec.lines:
            raise shader.spec.error("the shader has a spec already, in this comment")
        inference = infer(shader, lambda: progress(0))
        return "\n".join(_lines(inference, _with_first_answers(shader, inference))) + "\n"


def _with_first_answers(shader: Shader, inference: Inference) -> Spec:
    """Inputs are settled first, since their answers can raise new questions about outputs."""
    asked = [q for q in inference.questions if q.table == "inputs"]
    answers = {q.key: parse_input(json.loads(q.answers[0])) for q in asked}
    if answers.keys() - inference.spec.inputs.keys():
        inputs = {**inference.spec.inputs, **answers}
        settled = replace(shader, spec=replace(inference.spec, inputs=inputs, outputs={}))
        again = infer(settled)
        inference.spec, inference.unchecked = again.spec, again.unchecked
        inference.questions = [q for q in inference.questions if q.table != "outputs"]
        inference.questions += [q for q in again.questions if q.table == "outputs"]
    outputs = dict(inference.spec.outputs)
    for question in inference.questions:
        if question.table == "outputs":
            outputs[question.key] = parse_quantity(json.loads(question.answers[0]), claim=True)
    spec = replace(inference.spec, outputs=outputs)
    rig = Rig(spec, shader)
    supply_defaults(rig)
    constants = {short_name(f.variable, shader.code): f.source for f in relevant_defaults(rig)}
    return replace(spec, inputs={**spec.inputs, **constants})


def _lines(inference: Inference, spec: Spec) -> Iterator[str]:
    questions = {(question.table, question.key): question for question in inference.questions}
    yield "# Inferred from the shader's names, and from runs on rigid matrices. Review each line."
    yield from (f"# Note: {remark}." for remark in inference.remarks)
    yield f"shader = {_text(spec.shader.name)}"
    yield f'valid-for = "{"rigid" if spec.valid_for else "affine"}"'
    if spec.include_dirs:
        folders = (os.path.relpath(folder, spec.shader.parent) for folder in spec.include_dirs)
        yield f"include-dirs = [{', '.join(_text(Path(f).as_posix()) for f in folders)}]"
    outputs = {key: _text(claim) for key, claim in spec.outputs.items()}
    outputs |= dict.fromkeys(inference.unchecked, _text(UNCHECKED))
    tables = {
        "defines": {name: _text(value) for name, value in spec.defines.items()},
        "upload": {"order": _text(spec.upload.order)} if spec.upload.order else {},
        "inputs": {key: _value(source) for key, source in spec.inputs.items()},
        "outputs": outputs,
    }
    for name, entries in tables.items():
        if entries or name == "outputs":
            yield f"\n[{name}]"
            yield from _entries(name, entries, questions, inference.unchecked)


def _entries(
    table: str,
    entries: Mapping[str, str],
    questions: Mapping[tuple[str, str], Question],
    excuses: Mapping[str, str],
) -> Iterator[str]:
    for key, value in entries.items():
        if question := questions.get((table, key)):
            yield f"# DECIDE: {question.doubt}: {question.choices}"
        why = excuses.get(key) if table == "outputs" else None
        yield f"{toml_key(key)} = {value}" + (f"  # {why}" if why else "")


def _value(source: Input) -> str:
    return str(source) if isinstance(source, Constant) else _text(brief(source))


def _text(value: object) -> str:
    # JSON's escapes are TOML's too, but for DEL.
    return json.dumps(str(value), ensure_ascii=False).replace("\x7f", "\\u007f")
