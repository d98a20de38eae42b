"""Running a shader on the user's own arrays, with no scenes and no claims."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from harness.arrays import Array
from harness.binding.compiler import Shader, open_shader
from harness.binding.defaults import has_initialiser
from harness.binding.inputs import aliases, builtin_variable, is_declared
from harness.binding.upload import pack
from harness.drivers.interface import Driver, Program, Variable, unpack
from harness.errors import HarnessError, suggest
from harness.files import shown
from harness.settings import Settings
from harness.spec.builtins import builtin_inputs
from harness.spec.model import Upload
from harness.spec.qualifiers import narrowed_names
from harness.spec.text import identifiers

MAX_VERTICES = 2**22
# The fewest components that GL lets one program capture.
_COMPONENTS_AT_ONCE = 64


class Capture(NamedTuple):
    shader: str
    # As the shader received them: (vertex or 1, *the value's own shape).
    inputs: dict[str, Array]
    outputs: dict[str, Array]
    mediump: frozenset[str]  # the outputs that may be computed below highp


def as_arrays(values: Mapping[str, Any]) -> dict[str, Array]:
    arrays = {}
    for name, value in values.items():
        try:
            arrays[name] = np.asarray(value, np.float64)
        except (TypeError, ValueError):
            raise HarnessError(f"'{name}' is not an array of numbers") from None
    return arrays


def capture(
    driver: Driver,
    progress: Callable[[float], None],
    path: Path,
    settings: Settings,
    attributes: dict[str, Array],
    uniforms: dict[str, Array],
) -> Capture:
    with np.errstate(all="ignore"), open_shader(driver, path, settings) as shader:
        counts = {len(np.atleast_1d(array)) for array in attributes.values()} or {1}
        if len(counts) > 1 or not 0 < (count := counts.pop()) <= MAX_VERTICES:
            raise _error(
                shader, f"attributes need one and the same length, from 1 to {MAX_VERTICES:,}"
            )
        narrowed = narrowed_names(shader.code) if shader.stages.version.es else set()
        mediump = frozenset(name for name in shader.outputs if identifiers(name) & narrowed)
        inputs = {name: np.atleast_1d(array) for name, array in attributes.items()}
        inputs |= {name: array[None] for name, array in uniforms.items()}
        result = Capture(
            shown(path), {n: a.astype(np.float32) for n, a in inputs.items()}, {}, mediump
        )
        for names in _batches(shader):
            program = shader.link(names)
            values = dict(_bind(shader, program, inputs, set(attributes), result.inputs))
            data = program.capture(pack(1, count, values, program.blocks, Upload()))
            for variable, output in zip(
                program.captured, unpack(program.captured, data).values(), strict=True
            ):
                _, rows, columns = variable.type
                shaped = output.reshape(count, -1, columns, rows).swapaxes(2, 3)
                result.outputs[variable.name] = shaped.reshape(count, *_shape(variable)).copy()
        return result


def _batches(shader: Shader) -> Iterator[list[str]]:
    batch: list[str] = []
    used = 0
    for name, variable in shader.outputs.items():
        size = variable.type.size * variable.length
        if variable.type.base == "double":
            raise _error(
                shader, f"'{name}' is a {variable.type}: double precision is not supported"
            )
        if batch and used + size > _COMPONENTS_AT_ONCE:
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
        name = next((alias for alias in names if alias in given), None)
        if name is None:
            if _is_needed(variable, shader.code):
                kind = "attribute" if variable.attribute else "uniform"
                raise _error(shader, f"no value is given for the {kind} '{variable.name}'")
            continue
        if variable.attribute != (name in attributes):
            raise _error(
                shader, f"'{name}' is {'an attribute' if variable.attribute else 'a uniform'}"
            )
        value = _fitted(shader, variable, given[name])
        received[name] = value.astype(variable.type.dtype)
        rows, columns = (4, 1) if variable.type.opaque else variable.type[1:]
        yield variable, value.reshape(1, -1, rows, columns)


def _is_needed(variable: Variable, code: str) -> bool:
    if variable.layout:  # every member of a block is active, even if it is only declared
        member = re.escape(variable.name.rpartition(".")[2])
        return len(re.findall(rf"\b{member}\b", code)) > 1
    return not variable.type.opaque and not has_initialiser(variable, code)


def _fitted(shader: Shader, variable: Variable, value: Array) -> Array:
    wanted, shape = (4,) if variable.type.opaque else _shape(variable), value.shape[1:]
    if variable.type.base == "double":
        raise _error(
            shader, f"'{variable.name}' is a {variable.type}: double precision is not supported"
        )
    if variable.attribute and len(shape) == len(wanted) == 1 and shape < wanted:
        # As GL does for an attribute with too few components.
        rest = np.tile([0, 0, 0, 1][shape[0] : wanted[0]], (len(value), 1))
        return np.concatenate([value, rest], axis=1)
    element = _shape(variable._replace(length=1))
    # A driver may drop the end of an array that the shader never reads.
    longer = not variable.attribute and shape[1:] == element and shape > (variable.length,)
    if shape != wanted and not longer:
        per = " for each vertex" * variable.attribute
        raise _error(
            shader,
            f"'{variable.name}' is a {variable.type}: it takes shape {wanted}{per}, not {shape}",
        )
    return value[:, : variable.length] if longer and variable.length and variable.layout else value


def _shape(variable: Variable) -> tuple[int, ...]:
    return tuple(n for n in (variable.length, *variable.type[1:]) if n != 1)


def _error(shader: Shader, message: str) -> HarnessError:
    return HarnessError(f"{shown(shader.spec.shader)}: {message}")
