"""Running a shader on the user's own arrays, with no scenes and no claims."""

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.files import shown
from ..drivers.interface import (
    COMPONENTS_AT_ONCE,
)
from .compiler import Shader
from .feeder import Feeder, shader_error, value_shape
from .given import MAX_ROWS, Given, row_count
from .inputs import aliases
from .rig import capture_all


class Capture(NamedTuple):
    """What went into a shader and what came out, with a row for each vertex of each instance."""

    shader: str
    shape: tuple[int, ...]  # (vertices,) or (instances, vertices)
    inputs: dict[str, Array]  # as the shader received them; a uniform has one row
    outputs: dict[str, Array]
    mediump: frozenset[str]  # the outputs that may be computed below highp
    aliases: dict[str, str]  # every name that an output goes by, such as `block_instance.member`
    packed: set[str]  # the members of blocks that were given as bytes
    discarded: Array | None = None  # for each row, if the rows are fragments


def shape_of_run(shader: Shader, given: Given) -> tuple[int, ...]:
    """(vertices,) or (instances, vertices)."""
    count = row_count(given.attributes, "vertex")
    shape = (count,) if given.instances is None else (given.instances, count)
    if min(shape) < 1 or prod(shape) > MAX_ROWS:
        found = " × ".join(f"{size:,}" for size in shape)
        raise shader_error(shader, f"there must be from 1 to {MAX_ROWS:,} vertices, not {found}")
    return shape


def capture(shader: Shader, given: Given) -> Capture:
    shape = shape_of_run(shader, given)
    count = shape[-1]
    mediump = frozenset(name for name in shader.outputs if is_mediump(shader, name))
    known = {a: name for name, v in shader.outputs.items() for a in aliases(v, shader.module)}
    result = Capture(shown(shader.spec.shader), shape, {}, {}, mediump, known, set())
    inputs = {name: array.astype(np.float32) for name, array in given.by_row().items()}
    for names in batches_of(shader):
        feeder = Feeder(shader, shader.link(names))
        draws, received = feeder.draws(given, count)
        inputs |= received
        result.packed.update(feeder.packed_members(given))
        wanted = [shader.outputs[name] for name in names]
        captured = capture_all(feeder.program, draws, wanted)
        for variable in wanted:
            output, (_, rows, columns) = captured[variable.name], variable.type
            shaped = output.reshape(-1, columns, rows).swapaxes(1, 2)
            result.outputs[variable.name] = shaped.reshape(-1, *value_shape(variable)).copy()
    for name, array in inputs.items():
        if name in given.per_instance:
            array = np.repeat(array, count, axis=0)
        elif name in given.attributes and given.instances:
            array = np.concatenate([array] * given.instances)
        result.inputs[name] = array
    return result


def is_mediump(shader: Shader, output: str) -> bool:
    """On GLSL ES a sampler is lowp unless it says otherwise, and so are the texels read from it."""
    if not shader.stages.version.es:
        return False
    module = shader.module
    return module.is_narrow(output) or module.reads_narrow_texture(output)


def batches_of(shader: Shader) -> Iterator[list[str]]:
    batch: list[str] = []
    used = 0
    for name, variable in shader.outputs.items():
        size = variable.type.size * variable.length
        if variable.type.base == "double":
            raise shader_error(
                shader, f"'{name}' is a {variable.type}: double precision is not supported"
            )
        if batch and used + size > COMPONENTS_AT_ONCE:
            yield batch
            batch, used = [], 0
        batch, used = [*batch, name], used + size
    if not batch:
        raise shader_error(shader, "the shader has no outputs")
    yield batch
