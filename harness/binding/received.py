"""What a shader receives, as the evaluator takes it: read back from the draws for a driver."""

import re
from collections.abc import Iterable, Iterator
from math import prod

import numpy as np

from ..base.arrays import Array
from ..drivers.interface import BUILTIN_ATTRIBUTES, Draws, Program, Type, Variable
from ..glsl.module import Module
from ..reference.evaluator.inputs import Inputs
from ..reference.evaluator.sampling import Image
from .block_bytes import places_of
from .struct_arrays import gathered_variables

Piece = tuple[tuple[int, ...], Array]  # where some elements start in their array, and those


def received(module: Module, program: Program, draws: Draws) -> Inputs:
    """Each instance of each draw is a draw of its own here."""
    pieces: dict[str, list[Piece]] = {}
    for variable, flat in _given(program, draws):
        _, rows, columns = variable.type
        is_by_rows = variable.name in draws.transposed or (
            variable.layout and variable.layout.row_major
        )
        shaped = flat.reshape(
            *flat.shape[:2], -1, *((rows, columns) if is_by_rows else (columns, rows))
        )
        shaped = shaped if is_by_rows else shaped.swapaxes(3, 4)
        if 1 < len(shaped) < draws.rows:
            shaped = np.repeat(shaped, draws.instances, axis=0)
        pieces.setdefault(module.key(variable.name), []).append(piece_of(module, variable, shaped))
    inputs = Inputs((draws.rows, draws.vertices), {key: whole(own) for key, own in pieces.items()})
    inputs.values["gl_InstanceID"] = np.tile(np.arange(draws.instances), draws.count)[:, None]
    # All draws share their buffers, so each starts at the vertex where the last one ended.
    numbers = np.arange(draws.count * draws.vertices).reshape(draws.count, -1)
    inputs.values["gl_VertexID"] = np.repeat(numbers, draws.instances, axis=0)
    for name, (texels, linear, repeat) in draws.sampled(program.inputs).items():
        texels = np.repeat(texels, draws.instances, axis=0) if len(texels) > 1 else texels
        inputs.images[module.key(name)] = Image(texels, linear, repeat)
    return inputs


def piece_of(module: Module, variable: Variable, values: Array) -> Piece:
    """From values of shape (draw, vertex, element, row, column)."""
    start = [int(index) for index in re.findall(r"\[(\d+)\]", variable.name)]
    declaration, count = module.declaration(variable.name), values.shape[2]
    sizes = [1] * len(start)
    if declaration and declaration.type.dimensions:
        start, sizes = [*start, 0], [*sizes, min(variable.length or count, count)]
    if sizes:  # the rest of the elements are those of the structs round it
        sizes[0] *= count // prod(sizes)
    own = [size for size in values.shape[3:] if size > 1]
    values = values[:, :, : prod(sizes)].reshape(*values.shape[:2], *sizes, *own)
    lacking = (0,) * (len(dimensions_of(module, module.key(variable.name))) - len(sizes))
    return (*lacking, *start), np.moveaxis(values, (0, 1), (-2, -1))[(None,) * len(lacking)]


def whole(pieces: list[Piece]) -> Array:
    if len(pieces) == 1 and not any(pieces[0][0]):
        return pieces[0][1]
    ends = [np.add((*start, *[0] * (a.ndim - len(start))), a.shape) for start, a in pieces]
    result = np.zeros(np.max(ends, axis=0))
    for start, values in pieces:
        result[
            tuple(slice(at, at + size) for at, size in zip(start, values.shape, strict=False))
        ] = values
    return result


def dimensions_of(module: Module, key: str) -> tuple[int | None, ...]:
    """Those of an input, after those of each array of structs that it lies in."""
    root, *path = key.split(".")
    declaration, dimensions = module.declarations.get(root), tuple[int | None, ...]()
    for name in (*path, ""):
        if declaration is None:
            break
        dimensions += declaration.type.dimensions
        members = module.structs.get(declaration.type.name, ())
        declaration = next((member for member in members if member.name == name), None)
    return dimensions


def _given(program: Program, draws: Draws) -> Iterator[tuple[Variable, Array]]:
    """Each input's numbers in memory order, of shape (draw, vertex, number)."""
    builtins: Iterable[Variable] = (
        Variable(name, kind) for name, kind in BUILTIN_ATTRIBUTES.items()
    )
    stacks = (Variable(name, Type("float", 4, 4)) for name in draws.stacks)
    for variable in (*gathered_variables(program.inputs.values()), *builtins, *stacks):
        name = variable.name
        if name in draws.attributes:
            yield variable, draws.attributes[name]
        elif name in draws.per_instance:
            yield variable, draws.per_instance[name].reshape(draws.rows, 1, -1)
        elif variable.layout and variable.layout.block in draws.blocks:
            yield variable, _member(draws.blocks[variable.layout.block], variable)
        elif not variable.type.opaque and (name in draws.uniforms or name in draws.stacks):
            values = (draws.uniforms | draws.stacks)[name]
            yield variable, values.reshape(len(values), 1, -1)


def _member(data: Array, variable: Variable) -> Array:
    """A block's member, read from the block's bytes."""
    dtype = np.float64 if variable.type.base == "double" else variable.type.dtype
    return np.ascontiguousarray(data[:, places_of(variable, data.shape[1])]).view(dtype)[:, None]
