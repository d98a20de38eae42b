"""A spec's TOML, validated into a Spec."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..base.errors import HarnessError, suggest
from ..model.expressions import parse_expression
from ..model.quantities import KINDS, SPACES, Quantity, parse_quantity
from ..model.stage_inputs import STAGE_INPUT_EXAMPLES, parse_stage_input
from ..model.stages import STAGES
from . import readers
from .document import is_sidecar, lines_below, read_document
from .model import BAKING_LAW, UNCHECKED, WORLD_MOTION, Constant, Input, Side, Spec
from .words import folded

MAX_SIDES = 16
_FLOAT32_MAX = 3.4028234e38


def load_spec(path: Path, text: str | None = None, first_line: int = 1) -> Spec:
    """The spec at `path`. A shader that has none gets one that asks for inference.

    `text` is a shader that is embedded in the file, from `first_line` on.
    """
    document = read_document(path, text, first_line)
    if document is None:
        return Spec(path, path, infer=True)
    keys = set(map(folded, document.table))
    spec = Spec(path, path, infer=not {"inputs", "outputs"} & keys, lines=document.lines)
    if not keys:
        raise spec.error("the spec is empty, so there is nothing to check")
    spec = read_keys(spec, document.table)
    if is_sidecar(path) and "shader" not in keys:
        raise spec.error('the spec does not name its shader: add shader = "relative/path"')
    for side in [spec.on_side(side) for side in spec.sides] or [spec]:
        if not (side.claims_something or side.infer):
            message = "the spec claims no [outputs], so there is nothing to check"
            raise side.error(message, "outputs")
    return spec


def read_keys(spec: Spec, table: Mapping[str, object], allowed: Collection[str] = ()) -> Spec:
    """`spec` with the keys of a table set. Errors and relative paths go by its origin and lines.

    With `allowed`, any other of the KEYS is unknown.
    """
    known = allowed or KEYS
    lines = {(folded(key[0]), *key[1:]): line for key, line in spec.lines.items() if key}
    spec = replace(spec, lines={**spec.lines, **lines})
    fields: dict[str, Any] = {}
    for written, value in table.items():
        key = folded(written)
        if key not in known:
            raise spec.error(f"unknown key '{written}'{suggest(key, known)}", written)
        field, read = KEYS[key]
        if field in fields:
            raise spec.error(f"'{key}' is given twice, in different letter case", written)
        try:
            fields[field] = read(spec, key, value)
        except readers.EntryError as error:
            hint = ""
            if folded(error.name) in KEYS:
                hint = (
                    f" (to set '{error.name}' for the whole spec, put it above the first [table])"
                )
            raise HarnessError(f"{error}{hint}") from None
    if "outputs" in fields:
        claims = fields["outputs"]
        fields["unchecked"] = tuple(key for key, claim in claims.items() if claim == UNCHECKED)
        fields["laws"] = tuple(key for key, claim in claims.items() if claim == BAKING_LAW)
        fields["motions"] = tuple(key for key, claim in claims.items() if claim == WORLD_MOTION)
        fields["outputs"] = {key: q for key, q in claims.items() if isinstance(q, Quantity)}
    return replace(spec, **fields)


def parse_input(value: object) -> Input:
    """A value of [inputs]. Expressions and quantities are read by the model that defines them."""
    if not isinstance(value, str):
        return Constant(tuple(_numbers(value)))
    text = folded(value)
    if text.count("(") != text.count(")"):
        raise HarnessError(f"the parentheses in '{value}' do not match")
    if text.replace(" ", "_") in STAGES.keys() - {text}:
        raise HarnessError(f"unknown matrix '{value}'{suggest(text, STAGES)}")
    if stage_input := parse_stage_input(text):
        return stage_input
    words = re.findall(r"\w+", text)
    starts_with_stage = words and words[0] in STAGES and text.partition(" in ")[0] not in KINDS
    if starts_with_stage or re.search(r"[*(\[]", text):
        return parse_expression(text)
    if len(words) == 1 and words[0] not in KINDS:
        kinds = (name for name, kind in KINDS.items() if kind.can_be_input)
        hint = suggest(text, [*STAGES, *kinds, *STAGE_INPUT_EXAMPLES])
        raise HarnessError(f"unknown quantity or matrix '{value}'{hint}")
    return parse_quantity(text, claim=False, others=tuple(STAGE_INPUT_EXAMPLES))


def _numbers(value: object) -> Iterator[float]:
    if isinstance(value, list) and value:
        for item in value:
            yield from _numbers(item)
    elif isinstance(value, int | float) and abs(value) <= _FLOAT32_MAX:
        yield float(value)
    else:
        raise HarnessError("a constant is a finite float32 number, a boolean, or a list of them")


def parse_claim(value: object) -> Quantity | str:
    """A value of [outputs]: a quantity, UNCHECKED or the name of a law."""
    if not isinstance(value, str):
        raise HarnessError('a claim is text, such as "normal in world"')
    text = folded(value)
    if text in (UNCHECKED, BAKING_LAW, WORLD_MOTION):
        return text
    if text.startswith(f"{BAKING_LAW} "):
        raise HarnessError(f'the law holds in every space, so write only "{BAKING_LAW}"')
    space, _, rest = text.replace("-", " ").replace(" space ", " ").partition(" ")
    if space in SPACES and rest in KINDS and text not in KINDS:
        raise HarnessError(f"unknown quantity '{value}'; did you mean '{rest} in {space}'?")
    return parse_quantity(text, claim=True, others=(UNCHECKED, BAKING_LAW, WORLD_MOTION))


def _sides(spec: Spec, key: str, value: object) -> tuple[Side, ...]:
    if not isinstance(value, list) or not all(isinstance(table, dict) for table in value):
        raise spec.error("'sides' must be a list of tables: [[sides]]", key)
    if len(value) > MAX_SIDES:
        raise spec.error(f"a spec may have at most {MAX_SIDES} sides", key)
    sides = []
    for index, table in enumerate(value):
        blank = Spec(spec.shader, spec.origin, lines=lines_below(spec.lines, key, str(index)))
        side = read_keys(blank, table, ("inputs", "outputs"))
        if not side.inputs:
            raise side.error("a side needs the inputs that select it, as in inputs = { on = true }")
        claims = (side.outputs, side.unchecked, side.laws)
        sides.append(Side(side.inputs, *claims, side.lines, side.motions))
    return tuple(sides)


# Each key: the Spec field that it fills, and its reader.
KEYS: dict[str, tuple[str, readers.Reader[object]]] = {
    "shader": ("shader", readers.shader),
    "valid-for": ("valid_for", readers.families),
    "breaks-on": ("breaks_on", readers.families),
    "inputs": ("inputs", readers.table(lambda _, value: parse_input(value))),
    "outputs": ("outputs", readers.table(lambda _, value: parse_claim(value))),
    "versions": ("versions", readers.versions),
    "defines": ("defines", readers.defines),
    "include-dirs": ("include_dirs", readers.folders),
    "prelude": ("prelude", readers.prelude),
    "link-with": ("link_with", readers.paths),
    "upload": ("upload", readers.upload),
    "camera": ("cameras", readers.cameras),
    "precision": ("precision", readers.one_of("highp", "mediump")),
    "infer": ("infer", readers.flag),
    "geometry": ("geometry", readers.one_of("own", "own in world", "own in view")),
    "sorted-weights": ("sorted_weights", readers.flag),
    "handedness": ("handedness", readers.one_of("kept", "flipped")),
    "clip": ("clip", readers.clip),
    "max-error": ("max_error", readers.max_error),
    "ignore": ("ignore", readers.rules),
    "fail-on": ("fail_on", readers.rules),
    "sides": ("sides", _sides),
}
