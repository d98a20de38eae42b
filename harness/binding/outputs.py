"""Matching a spec's [outputs] to the shader's."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ..base.errors import suggest
from ..bounds.precision import HIGHP, MEDIUMP, PRECISIONS, Precision
from ..drivers.interface import Type, Variable
from ..glsl.qualifiers import narrowed_names
from ..glsl.text import identifiers
from ..model.quantities import KINDS, Quantity, sizes
from ..spec.model import BAKING_LAW, Spec
from .compiler import Shader
from .inputs import aliases, needed_types

# Stands for the claim of an output that has no formula.
LAW = Quantity(BAKING_LAW)

_ROW = re.compile(r"transpose\((.+)\)\[([0-3])\]")
_KEY = re.compile(r"(.+?)((?:\[[0-9]{1,4}\]){0,2})(?:\.([xyzw]{1,4}))?")


class Output(NamedTuple):
    key: str  # as the spec has it
    claim: Quantity
    variable: Variable
    components: tuple[int, ...]  # of the variable
    precision: Precision

    @property
    def size(self) -> int:
        return len(self.components)


def match_outputs(spec: Spec, shader: Shader) -> list[Output]:
    by_alias = {a: v for v in shader.outputs.values() for a in aliases(v, shader.code)}
    narrowed = narrowed_names(shader.code) if shader.stages.version.es else set()
    for key in spec.unchecked:
        _select(spec, key, by_alias)  # for its error, if the name is mistyped
    outputs = []
    for key, claim in spec.outputs.items():
        variable, kind, components = _select(spec, key, by_alias)
        if claim != LAW:
            _check_type(spec, key, kind, len(components))
        precision = MEDIUMP if identifiers(variable.name) & narrowed else HIGHP
        precision = PRECISIONS.get(spec.precision or "", precision)
        outputs.append(Output(key, claim, variable, components, precision))
    return outputs


def match_laws(spec: Spec, shader: Shader) -> list[Output]:
    """The outputs that claim the baking law, which may be of any type."""
    return match_outputs(replace(spec, outputs=dict.fromkeys(spec.laws, LAW)), shader)


def _check_type(spec: Spec, key: str, kind: Type, components: int) -> None:
    claim = spec.outputs[key]
    allowed = sizes(claim, claim=True)
    if kind.columns > 1 or components > kind.size:
        message = f"'{key}' holds several vectors; claim each one, as in \"{key}[0]\""
        raise spec.error(message, "outputs", key)
    if kind.rows not in allowed or not (kind.base == "float" or claim.kind == "inside"):
        message = f"'{key}' is a {kind}, but {claim} needs {needed_types(allowed)}"
        raise spec.error(message, "outputs", key)


def check_computable(spec: Spec, given: Mapping[str, Quantity]) -> None:
    """Refuse a claim that the spec's inputs do not determine."""
    for key, claim in spec.outputs.items():
        if claim == LAW:
            continue
        options = KINDS[claim.kind].needs
        kinds = next((kinds for kinds in options if set(kinds) <= set(given)), None)
        spaces = {given[kind].space for kind in kinds or () if kind != "light"}
        problem = None
        if kinds is None:
            problem = "an input that is " + ", or ".join(" and ".join(k) for k in options)
        elif len(spaces) > 1 or (len(kinds) > 1 and "clip" in spaces):
            problem = f"its {' and '.join(kinds)} in one space: object, world or view"
        elif "window" in (claim.space, *spaces) and "viewport" not in given:
            problem = 'an input that is "viewport"'
        elif spaces & {"ndc", "window"} and claim.space in ("clip", ""):
            problem = "a position from before the division by w"
        if problem:
            raise spec.error(f"{key}: {claim} needs {problem}", "outputs", key)


def _select(
    spec: Spec, key: str, by_alias: Mapping[str, Variable]
) -> tuple[Variable, Type, tuple[int, ...]]:
    """Follow a key such as `tbn[2]`, `transpose(tbn)[2]` or `v_normal.xyz` to its components."""
    if (row := _ROW.fullmatch(key)) and row[1] in by_alias:
        variable = by_alias[row[1]]
        base, rows, columns = variable.type
        if columns > 1 and int(row[2]) < rows:
            return variable, Type(base, columns), tuple(range(int(row[2]), rows * columns, rows))
    parts = _KEY.fullmatch(key)
    name, indices, swizzle = parts.groups() if parts and key not in by_alias else (key, "", None)
    if name not in by_alias:
        if name == "gl_Position":
            raise spec.error("the shader never writes gl_Position", "outputs", key)
        raise spec.error(
            f"the shader has no output '{name}'{suggest(name, by_alias)}", "outputs", key
        )
    variable = by_alias[name]
    kind = variable.type
    components = range(kind.size * variable.length)
    for index in map(int, re.findall(r"\d+", indices)):
        if len(components) == kind.size:
            kind = Type(kind.base, kind.rows if kind.columns > 1 else 1)
        components = components[index * kind.size : (index + 1) * kind.size]
    picks = ["xyzw".index(letter) for letter in swizzle or ""]
    if not components or (picks and (kind.columns > 1 or max(picks) >= kind.rows)):
        raise spec.error(f"'{name}' is a {variable.type}, which has no '{key}'", "outputs", key)
    if picks:
        return variable, Type(kind.base, len(picks)), tuple(components[pick] for pick in picks)
    return variable, kind, tuple(components)
