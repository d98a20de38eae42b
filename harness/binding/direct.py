"""Running a shader on the user's own arrays, with no scenes and no claims."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError, suggest
from ..base.files import shown
from ..base.settings import Settings
from ..drivers.interface import COMPONENTS_AT_ONCE, Driver, Program, Variable
from ..glsl.qualifiers import narrowed_names
from ..glsl.text import identifiers
from ..spec.builtins import builtin_inputs
from ..spec.model import Upload
from .compiler import Shader, open_shader
from .defaults import has_initialiser
from .inputs import aliases, builtin_variable, is_declared, is_idle_member
from .rig import capture_all
from .upload import pack

MAX_VERTICES = 2**22
_WHOLE_RANGES = {"int": (-(2**31), 2**31 - 1), "uint": (0, 2**32 - 1), "bool": (0, 1)}


class Capture(NamedTuple):
    shader: str
    # As the shader received them: (vertex or 1, *the value's own shape).
    inputs: dict[str, Array]
    outputs: dict[str, Array]
    mediump: frozenset[str]  # the outputs that may be computed below highp
    aliases: dict[str, str]  # every name that an output goes by, such as `block_instance.member`


def as_arrays(values: Mapping[str, Any]) -> dict[str, Array]:
    arrays = {}
    for name, value in values.items():
        try:
            # Not the default cast, which makes NaN of None and drops imaginary parts.
            arrays[name] = np.asarray(value).astype(np.float64, casting="same_kind")
        except (TypeError, ValueError):
            raise HarnessError(f"'{name}' is not an array of real numbers") from None
    return arrays


def capture(
    driver: Driver,
    path: Path,
    settings: Settings,
    attributes: dict[str, Array],
    uniforms: dict[str, Array],
) -> Capture:
    with np.errstate(all="ignore"), open_shader(driver, path, settings) as shader:
        count = _vertex_count(shader, attributes)
        for name in attributes.keys() & uniforms.keys():
            raise _error(shader, f"'{name}' is given both as an attribute and as a uniform")
        narrowed = narrowed_names(shader.code) if shader.stages.version.es else set()
        mediump = frozenset(name for name in shader.outputs if identifiers(name) & narrowed)
        inputs = {name: np.atleast_1d(array) for name, array in attributes.items()}
        inputs |= {name: array[None] for name, array in uniforms.items()}
        received = {name: array.astype(np.float32) for name, array in inputs.items()}
        known = {a: name for name, v in shader.outputs.items() for a in aliases(v, shader.code)}
        result = Capture(shown(path), received, {}, mediump, known)
        for names in _batches(shader):
            program = shader.link(names)
            values = dict(_bind(shader, program, inputs, set(attributes), result.inputs))
            draws = pack(1, count, values, program.blocks, Upload())
            wanted = [shader.outputs[name] for name in names]
            captured = capture_all(program, draws, wanted)
            for variable in wanted:
                output, (_, rows, columns) = captured[variable.name], variable.type
                shaped = output.reshape(count, -1, columns, rows).swapaxes(2, 3)
                result.outputs[variable.name] = shaped.reshape(count, *_shape(variable)).copy()
        return result


def _vertex_count(shader: Shader, attributes: Mapping[str, Array]) -> int:
    counts = {name: len(np.atleast_1d(array)) for name, array in attributes.items()}
    if len(set(counts.values())) > 1:
        listed = ", ".join(f"'{name}' has {count:,}" for name, count in counts.items())
        raise _error(shader, f"each attribute needs one row for each vertex, but {listed}")
    count = max(counts.values(), default=1)
    if not 0 < count <= MAX_VERTICES:
        raise _error(shader, f"there must be from 1 to {MAX_VERTICES:,} vertices, not {count:,}")
    return count


def _batches(shader: Shader) -> Iterator[list[str]]:
    batch: list[str] = []
    used = 0
    for name, variable in shader.outputs.items():
        size = variable.type.size * variable.length
        if variable.type.base == "double":
            raise _error(
                shader, f"'{name}' is a {variable.type}: double precision is not supported"
            )
        if batch and used + size > COMPONENTS_AT_ONCE:
            yield batch
            batch, used = [], 0
        batch, used = [*batch, name], used + size
    if not batch:
        raise _error(shader, "the shader has no outputs")
    yield batch


def _bind(
    shader: Shader,
    program: Program,
    given: Mapping[str, Array],
    attributes: set[str],
    received: dict[str, Array],
) -> Iterator[tuple[Variable, Array]]:
    """Each active input's value, as `pack` takes it. `received` gets what the shader will see."""
    builtins = map(builtin_variable, builtin_inputs(shader.spec, shader.code))
    variables = {v: aliases(v, shader.code) for v in (*builtins, *program.inputs.values())}
    known = [alias for names in variables.values() for alias in names]
    for name in given:
        if name not in known and not is_declared(name, shader.source.code, known):
            raise _error(shader, f"the shader has no input '{name}'{suggest(name, known)}")
    for variable, names in variables.items():
        key = next((alias for alias in names if alias in given), None)
        kind = "attribute" if variable.attribute else "uniform"
        if key is None:
            if _is_needed(variable, shader.code):
                raise _error(shader, f"no value is given for the {kind} '{variable.name}'")
            continue
        if variable.attribute != (key in attributes):
            raise _error(shader, f"'{key}' belongs in {kind}s")
        whole = _representable(shader, variable, given[key])
        value = _fitted(shader, variable, _own_part(shader, variable, key, whole))
        received[key] = (value if variable.attribute else whole).astype(variable.type.dtype)
        rows, columns = (4, 1) if variable.type.opaque else variable.type[1:]
        yield variable, value.reshape(1, -1, rows, columns)


def _is_needed(variable: Variable, code: str) -> bool:
    has_value = variable.type.opaque or has_initialiser(variable, code)
    return not has_value and not is_idle_member(variable, code)


def _representable(shader: Shader, variable: Variable, value: Array) -> Array:
    name, kind = variable.name, variable.type
    if kind.base == "double":
        raise _error(shader, f"'{name}' is a {kind}: double precision is not supported")
    if kind.base in _WHOLE_RANGES:
        low, high = _WHOLE_RANGES[kind.base]
        for wrong in value[~((value >= low) & (value <= high) & (value % 1 == 0))][:1]:
            raise _error(shader, f"'{name}' has type {kind}, which cannot hold {wrong:.12g}")
    return value


def _own_part(shader: Shader, variable: Variable, key: str, value: Array) -> Array:
    """`lights.colour` holds a row for each of `lights[0].colour`, `lights[1].colour` and so on."""
    if "[" in key or _is_repeated(variable):
        return value
    for index in map(int, re.findall(r"\[(\d+)\]", variable.name)):
        if value.ndim < 2 or index >= value.shape[1]:
            raise _error(shader, f"'{key}' has no row for '{variable.name}'")
        value = value[:, index]
    return value


def _is_repeated(variable: Variable) -> bool:
    """Whether it stands for its like in each element of a storage buffer's array of structs."""
    return bool(variable.layout and variable.layout.repeats != 1)


def _fitted(shader: Shader, variable: Variable, value: Array) -> Array:
    name, shape = variable.name, value.shape[1:]
    element = (4,) if variable.type.opaque else _shape(variable._replace(length=1))
    if variable.attribute and len(shape) == len(element) == 1 and (0,) < shape < element:
        # As GL does for an attribute with too few components.
        rest = np.tile([0, 0, 0, 1][shape[0] : element[0]], (len(value), 1))
        return np.concatenate([value, rest], axis=1)
    wanted = element if variable.type.opaque else _shape(variable)
    if shape == wanted and value.size:
        return value
    # A driver may drop the end of an array that the shader never reads, even down to one element.
    last = re.escape(name.rpartition(".")[2])
    is_array = variable.length != 1 or re.search(rf"\b(?!return\b)\w+\s+{last}\s*\[", shader.code)
    if not variable.attribute and shape[1:] == element and shape >= (variable.length or 1,):
        if _is_repeated(variable) and variable.length == 1:
            return value[:, : (variable.layout and variable.layout.repeats) or None]
        if is_array:
            return value[:, : variable.length or None]
    declared = f"{variable.type}" + f"[{variable.length or ''}]" * (variable.length != 1)
    sizes = ["vertices"] * variable.attribute + [str(n or "any") for n in wanted]
    needed, found = (
        f"({', '.join(sizes)}{',' * (len(sizes) == 1)})",
        value.shape[not variable.attribute :],
    )
    raise _error(shader, f"'{name}' has type {declared}, so it takes shape {needed}, not {found}")


def _shape(variable: Variable) -> tuple[int, ...]:
    return tuple(n for n in (variable.length, *variable.type[1:]) if n != 1)


def _error(shader: Shader, message: str) -> HarnessError:
    return HarnessError(f"{shown(shader.spec.shader)}: {message}")
