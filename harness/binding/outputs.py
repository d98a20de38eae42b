"""Matching a spec's [outputs] to the shader's."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ..base.arrays import Array
from ..base.errors import suggest
from ..bounds.precision import HIGHP, MEDIUMP, PRECISIONS, Precision
from ..drivers.interface import Type, Variable
from ..model.conventions import OR_PLAIN
from ..model.quantities import KINDS, Quantity, sizes
from ..model.quantities.kind import FRAME, METRIC_SPACES, TANGENT
from ..model.spaces import BRANCH_SPACES
from ..model.stages import STAGES
from ..spec.model import BAKING_LAW, EVERY, WORLD_MOTION, Spec
from .compiler import Shader
from .inputs import aliases, needed_types, stages_of

# These stand for the claim of an output that has no formula.
LAW, MOTION = LAWS = Quantity(BAKING_LAW), Quantity(WORLD_MOTION)

_ROW = re.compile(r"transpose\((.+)\)\[([0-3])\](\.xyz)?")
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

    def view(self, captured: Mapping[str, Array]) -> Array:
        """Its values as captured, of shape (component, matrix, vertex). Seldom a copy."""
        values, first = captured[self.variable.name].transpose(2, 0, 1), self.components[0]
        in_a_row = self.components == tuple(range(first, first + self.size))
        return values[first : first + self.size] if in_a_row else values[list(self.components)]


def match_outputs(spec: Spec, shader: Shader) -> list[Output]:
    by_alias = {a: v for v in shader.outputs.values() for a in aliases(v, shader.module)}
    for key in spec.max_error.keys() - {EVERY}:
        _select(spec, key, by_alias, "max-error")
    for key in spec.unchecked:
        _select(spec, key, by_alias)  # for its error, if the name is mistyped
    outputs = []
    for key, claim in spec.outputs.items():
        variable, kind, components = _select(spec, key, by_alias)
        if claim not in LAWS:
            _check_type(spec, key, kind, len(components))
        is_narrow = shader.stages.version.es and shader.module.is_narrow(variable.name)
        precision = MEDIUMP if is_narrow else HIGHP
        precision = PRECISIONS.get(spec.precision or "", precision)
        outputs.append(Output(key, _on_terms(spec, key), variable, components, precision))
    return outputs


def match_laws(spec: Spec, shader: Shader) -> list[Output]:
    """The outputs that claim a law, which may be of any type."""
    claims = dict.fromkeys(spec.laws, LAW) | dict.fromkeys(spec.motions, MOTION)
    return match_outputs(replace(spec, outputs=claims), shader)


def _on_terms(spec: Spec, key: str) -> Quantity:
    """An output's claim, with those of the spec's keys that bear on it."""
    claim = spec.outputs[key]
    if claim in LAWS:
        return claim
    if spec.clip and claim[:2] == ("position", "clip"):
        claim = claim._replace(clip=spec.clip if key == "gl_Position" else (*spec.clip, OR_PLAIN))
    limits = (spec.max_error.get(name) for name in (key, _variable_key(key), EVERY))
    return claim._replace(handedness=spec.handedness, max_error=next(filter(None, limits), None))


def _variable_key(key: str) -> str:
    """The key of the whole variable that a column or a swizzle is taken from."""
    found = _ROW.fullmatch(key) or _KEY.fullmatch(key)
    return found[1] if found else key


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
    claimed = {EVERY, *spec.outputs, *map(_variable_key, spec.outputs)}
    for key in () if spec.infer else spec.max_error.keys() - claimed:
        raise spec.error(f"max-error names '{key}', which claims no quantity", "max-error", key)
    branches = {STAGES[name].branch for s in spec.inputs.values() for name in stages_of(s)}
    for key, claim in spec.outputs.items():
        if claim in LAWS:
            continue
        kinds = KINDS[claim.kind].sources(given)
        spaces = {given[kind].space for kind in kinds if not KINDS[kind].of_scene}
        frame = {given[kind].space if kind in given else "" for kind in FRAME}
        branch, problem = claim.space.partition(" ")[0], None
        if not kinds:
            options = (" and ".join(kinds) for kinds in KINDS[claim.kind].needs)
            problem = "an input that is " + ", or ".join(options)
        elif claim.space in BRANCH_SPACES and branch not in branches:
            problem = f'an input with a matrix such as "{branch}_view"'
        elif claim.space == TANGENT and (len(frame) > 1 or not frame <= set(METRIC_SPACES)):
            problem = "a normal and a tangent, in one space: object, world or view"
        elif len(spaces) > 1 or (len(kinds) > 1 and "clip" in spaces):
            problem = f"its {' and '.join(kinds)} in one space: object, world or view"
        elif "window" in (claim.space, *spaces) and "viewport" not in given:
            problem = 'an input that is "viewport"'
        elif spaces & {"ndc", "window"} and claim.space in ("clip", ""):
            problem = "a position from before the division by w"
        if problem:
            raise spec.error(f"{key}: {claim} needs {problem}", "outputs", key)


def _select(
    spec: Spec, key: str, by_alias: Mapping[str, Variable], table: str = "outputs"
) -> tuple[Variable, Type, tuple[int, ...]]:
    """Follow a key such as `tbn[2]`, `transpose(tbn)[2]` or `v_normal.xyz` to its components."""
    if (row := _ROW.fullmatch(key)) and row[1] in by_alias:
        variable = by_alias[row[1]]
        base, rows, columns = variable.type
        if columns > 1 and int(row[2]) < rows:
            size = min(columns, 3) if row[3] else columns
            return variable, Type(base, size), tuple(range(int(row[2]), rows * size, rows))
    parts = _KEY.fullmatch(key)
    name, indices, swizzle = parts.groups() if parts and key not in by_alias else (key, "", None)
    if name not in by_alias:
        if name == "gl_Position":
            raise spec.error("the shader never writes gl_Position", table, key)
        raise spec.error(f"the shader has no output '{name}'{suggest(name, by_alias)}", table, key)
    variable = by_alias[name]
    kind = variable.type
    components = range(kind.size * variable.length)
    for index in map(int, re.findall(r"\d+", indices)):
        if len(components) == kind.size:
            kind = Type(kind.base, kind.rows if kind.columns > 1 else 1)
        components = components[index * kind.size : (index + 1) * kind.size]
    picks = ["xyzw".index(letter) for letter in swizzle or ""]
    if not components or (picks and (kind.columns > 1 or max(picks) >= kind.rows)):
        raise spec.error(f"'{name}' is a {variable.type}, which has no '{key}'", table, key)
    if picks:
        return variable, Type(kind.base, len(picks)), tuple(components[pick] for pick in picks)
    return variable, kind, tuple(components)
