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
from ..spec.model import BAKING_LAW, EVERY, UNCHECKED, WORLD_MOTION, Constant, Input, Spec
from ..spec.parse import parse_claim
from .doubts import MEANT, Doubt, variable_of
from .inference import Inference, brief
from .sides import infer_sides

_HEADING = "Inferred from the shader's names and data flow, and from trial runs. Review each line."


def spec_text(shader: Shader, progress: Callable[[], None]) -> str:
    """Each doubt gets the stricter of its answers, and a comment that asks for a decision."""
    if shader.spec.lines:
        raise shader.spec.error("the shader has a spec already, in this comment")
    first, *others = map(_with_first_answers, infer_sides(shader, progress))
    spec, document = first.spec, tomlkit.document()
    for comment in (_HEADING, *(f"Note: {remark}." for remark in first.remarks)):
        document.add(tomlkit.comment(_printable(comment)))
    for doubt in first.doubts:
        if not _is_written(doubt, first):
            document.add(tomlkit.comment(_decision(doubt)))
    _fill(document, "", _keys(spec), first.doubts)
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
        side for side in others if side.spec.claims_something and _keys(side.spec) == _keys(spec)
    ]:
        document["sides"] = sides = tomlkit.aot()
        for side in runnable:
            sides.append(
                {name: _table(name, own, side) for name, own in _changes(first, side).items()}
            )
    return tomlkit.dumps(document)


def _with_first_answers(inference: Inference) -> Inference:
    """With a claim for each output that is in doubt, and the constants that the claims need."""
    outputs, unchecked = dict(inference.spec.outputs), dict(inference.unchecked)
    laws = inference.spec.laws
    for doubt in inference.doubts:
        if doubt.setting and doubt.setting.table == "outputs" and doubt.setting.key not in outputs:
            key, claim = (
                doubt.setting.key,
                parse_claim(json.loads(doubt.otherwise or doubt.setting.value)),
            )
            has_a_source = (
                isinstance(claim, Quantity) and claim.kind in inference.reading.inventory.kinds
            )
            if isinstance(claim, Quantity) and has_a_source:
                outputs[key] = claim
                laws = tuple(each for each in laws if variable_of(each) != variable_of(key))
                unchecked = {
                    k: why for k, why in unchecked.items() if variable_of(k) != variable_of(key)
                }
    spec = replace(inference.spec, outputs=outputs, laws=laws)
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
    outputs |= dict.fromkeys(spec.motions, WORLD_MOTION)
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
    _fill(table, name, entries, inference.doubts)
    for key, why in inference.unchecked.items() if name == "outputs" else ():
        if why and entries.get(key) == UNCHECKED:
            table[key].comment(_printable(why))
    return table


def _fill(
    container: MutableMapping[str, Any],
    name: str,
    entries: Mapping[str, Any],
    doubts: list[Doubt],
) -> None:
    decisions = {d.setting.key: d for d in doubts if d.setting and d.setting.table == name}
    for key, value in entries.items():
        if doubt := decisions.get(key):
            container.add(tomlkit.comment(_decision(doubt)))  # type: ignore[attr-defined]
        if value is not None:
            container[key] = value


def _is_written(doubt: Doubt, inference: Inference) -> bool:
    """Whether the spec has the line that a doubt is about, for its comment to stand above."""
    tables = {"": _keys(inference.spec), "upload": {"order": ""}, **_tables(inference)}
    return bool(doubt.setting and doubt.setting.key in tables[doubt.setting.table])


def _decision(doubt: Doubt) -> str:
    host = f" It is right if {doubt.host}." if doubt.host not in ("", MEANT) else ""
    line = (
        f" {'If so' if host else 'If it is meant'}: {doubt.setting.line}" if doubt.setting else ""
    )
    return _printable(f"DECIDE: {doubt.what}.{host}{line}")


def _value(source: Input) -> object:
    return json.loads(str(source)) if isinstance(source, Constant) else brief(source)


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
