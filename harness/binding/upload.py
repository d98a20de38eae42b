"""Laying values out in memory as the program and the spec's [upload] ask."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..base.arrays import Array
from ..drivers.interface import Block, Draws, Variable
from ..model.expressions import MatrixExpression
from ..scenes.scene import Scene, with_w
from ..spec.model import Constant, Upload
from .inputs import Feed

# Elements given to an array that is sized at run time.
RUNTIME_LENGTH = 16


def scene_draws(scene: Scene, feeds: Iterable[Feed], blocks: Sequence[Block], how: Upload) -> Draws:
    values: dict[Variable, Array] = {}
    for feed in sorted(feeds, key=lambda feed: feed.element is not None):
        variable, value = feed.variable, _value(scene, feed)
        if not variable.attribute and not variable.type.opaque:
            value = value[:, (np.arange(length_of(variable)) + _first(variable)) % value.shape[1]]
        if variable.attribute and variable.length > 1:
            values[variable] = _as_columns(values.get(variable), value, feed)
        elif feed.element is None:
            values[variable] = value
        elif feed.element < value.shape[1]:
            shape = (scene.count, *value.shape[1:])
            values[variable] = np.broadcast_to(values.get(variable, 0.0), shape).copy()
            values[variable][:, feed.element] = value[:, feed.element]
    return pack(scene.count, scene.vertex_count, values, blocks, how)


def pack(
    count: int, vertices: int, values: dict[Variable, Array], blocks: Sequence[Block], how: Upload
) -> Draws:
    """Values of shape (count or 1, vertex or element, rows, columns), ready for a driver."""
    draws = Draws(count, vertices)
    for variable, value in values.items():
        name, layout = variable.name, variable.layout
        declared = "row-major" if layout and layout.row_major else "column-major"
        if (how.order or declared) == "column-major":
            value = value.swapaxes(2, 3)
        flat = value.reshape(*value.shape[:2], -1)
        if variable.attribute:
            data = draws.attributes[name] = np.empty(
                (count, vertices, flat.shape[2]), variable.type.dtype
            )
            for component in range(flat.shape[2]):  # several times faster than one strided copy
                data[:, :, component] = flat[:, :, component]
            continue
        flat = np.ascontiguousarray(
            flat != 0 if variable.type.base == "bool" else flat, variable.type.dtype
        )
        if layout:
            _write_member(draws, variable, flat)
            continue
        (draws.stacks if name.startswith("gl_") else draws.uniforms)[name] = flat
        if how.transpose and variable.type.columns > 1:
            draws.transposed.add(name)
    for block in blocks:
        _grow(draws, block, 1, block.size)
    return draws


def length_of(variable: Variable) -> int:
    """How many elements the variable is fed, counting those of an array of structs round it."""
    repeats = variable.layout.repeats if variable.layout else 1
    return (variable.length or RUNTIME_LENGTH) * (repeats or RUNTIME_LENGTH)


def _as_columns(earlier: Array | None, value: Array, feed: Feed) -> Array:
    """An array of attributes takes one location after another, as a matrix's columns do."""
    every = np.tile(value, feed.variable.length)
    if feed.element is None:
        return every
    element = np.arange(every.shape[-1]) // value.shape[-1]
    return np.where(element == feed.element, every, 0.0 if earlier is None else earlier)


def _first(variable: Variable) -> int:
    """In `bones[3].matrix`, the bone that the variable stands for."""
    return int(([0, *re.findall(r"\[(\d+)\]", variable.name)])[-1])


def _value(scene: Scene, feed: Feed) -> Array:
    variable, source, _ = feed
    _, rows, columns = variable.type
    if isinstance(source, Constant):
        values = np.array(source.values)
        if variable.type.opaque:
            return np.resize(values, (1, 1, 4, 1))
        if len(values) == 1:
            pattern = np.eye(rows, columns) if columns > 1 else np.ones((rows, 1))
            return np.asarray(values * pattern[None, None])
        return values.reshape(1, -1, columns, rows).swapaxes(2, 3)
    if isinstance(source, MatrixExpression):
        first = source.column or 0
        return scene.matrix(source)[..., :rows, first : first + columns]
    value = scene.value(source)
    if len(value) == 3 and rows == 4 and source.space:
        value = with_w(value, scene.stream("handedness")[0] if source.kind == "tangent" else 0)
    if len(value) < rows:
        value = np.pad(value, ((0, rows - len(value)), (0, 0), (0, 0)))
    return value[:rows].transpose(1, 2, 0)[..., None]


def _write_member(draws: Draws, variable: Variable, flat: Array) -> None:
    layout, (_, rows, columns) = variable.layout, variable.type
    assert layout
    run = columns if layout.row_major and columns > 1 else rows
    repeat, element = np.divmod(np.arange(flat.shape[1]), variable.length or flat.shape[1])
    vector, component = np.divmod(np.arange(flat.shape[2]), run)
    starts = layout.offset + repeat * layout.repeat_stride + element * layout.array_stride
    words = np.add.outer(starts, vector * layout.matrix_stride + 4 * component) // 4
    size = max(layout.block.size, 16 * (int(words.max()) // 4 + 1))
    _grow(draws, layout.block, len(flat), size).view(np.uint32)[:, words] = flat.view(np.uint32)


def _grow(draws: Draws, block: Block, count: int, size: int) -> Array:
    """The block's bytes, with at least this many copies and this size."""
    old = draws.blocks.get(block, np.zeros((1, 0), np.uint8))
    if len(old) < count or old.shape[1] < size:
        draws.blocks[block] = np.zeros((max(len(old), count), max(old.shape[1], size)), np.uint8)
        draws.blocks[block][:, : old.shape[1]] = old
    return draws.blocks[block]
