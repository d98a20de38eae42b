"""Laying values out in memory as the program and the spec's [upload] ask."""

import re
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array, with_w
from ..drivers.interface import Block, Draws, Texture, Variable
from ..model.expressions import MatrixExpression
from ..model.packing import MATRICES_IN_TEXTURE
from ..model.stage_inputs import KINDS, RANDOM, StageInput
from ..scenes.scene import Scene
from ..scenes.stage_inputs import VALUES
from ..spec.model import Constant, Upload
from .inputs import Feed, length_of
from .instancing import Instancing
from .random_values import random_texels, random_values, shortest_array


def scene_draws(
    scene: Scene,
    feeds: Sequence[Feed],
    blocks: Sequence[Block],
    how: Upload,
    instancing: Instancing | None = None,
) -> Draws:
    """One draw for each matrix of the scene."""
    values, textures = scene_values(scene, feeds, instancing)
    draws = pack(scene.count, scene.vertex_count, values, blocks, how)
    draws.textures, draws.instances = textures, instancing.count if instancing else 1
    return draws


def scene_values(
    scene: Scene, feeds: Sequence[Feed], instancing: Instancing | None = None
) -> tuple[dict[Variable, Array], dict[str, Texture]]:
    """The values as `pack` takes them. Of two feeds for one variable, the later counts."""
    values: dict[Variable, Array] = {}
    textures: dict[str, Texture] = {}
    instancing = instancing or Instancing()
    has_random = any(feed.source == RANDOM for feed in feeds)
    shortest = shortest_array(feed.variable for feed in feeds) if has_random else 0
    for feed in sorted(feeds, key=lambda feed: feed.element is not None):
        variable = feed.variable
        textures.pop(variable.name, None)
        if variable.type.opaque and not isinstance(feed.source, Constant):
            if variable.type.texture:
                textures[variable.name] = _texture(scene, feed, instancing)
            continue
        if feed.source == RANDOM:
            each = scene.vertex_count if variable.attribute else length_of(variable)
            rng = scene.random(variable.name)
            value = random_values(variable, rng, (scene.count, each), shortest)
        else:
            value = _as_elements(instancing.spread(variable, _value(scene, feed)), variable)
            if not variable.attribute and not variable.type.opaque:
                elements = np.arange(
                    length_of(variable) * (1 if variable.length else feed.vectors)
                ) + _first(feed)
                value = value[:, elements % value.shape[1]]
        if variable.attribute and variable.length > 1:
            values[variable] = _as_columns(values.get(variable), value, feed)
        elif feed.element is None:
            values[variable] = value
        elif feed.element < value.shape[1]:
            shape = (scene.count, *value.shape[1:])
            values[variable] = np.broadcast_to(values.get(variable, 0.0), shape).copy()
            values[variable][:, feed.element] = value[:, feed.element]
    return values, textures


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
        dtype = np.float64 if variable.type.base == "double" else variable.type.dtype
        flat = np.ascontiguousarray(flat != 0 if variable.type.base == "bool" else flat, dtype)
        if layout:
            _write_member(draws, variable, flat)
            continue
        (draws.stacks if name.startswith("gl_") else draws.uniforms)[name] = flat
        if how.transpose and variable.type.columns > 1:
            draws.transposed.add(name)
    for block in blocks:
        _grow(draws, block, 1, block.size)
    return draws


def _texture(scene: Scene, feed: Feed, instancing: Instancing) -> Texture:
    variable, source, _ = feed
    if not isinstance(source, MatrixExpression):
        texels = random_texels(variable, scene.random(variable.name))
        assert texels is not None
        return Texture(texels, linear=True)
    assert source.packing
    value = instancing.spread(variable, _value(scene, feed))
    texels = value[:, np.arange(MATRICES_IN_TEXTURE) % value.shape[1]].swapaxes(2, 3)
    width, height = source.packing.extent
    extent = (height, width) if variable.type.texture == "2D" else (height * width,)
    return Texture(texels.reshape(len(texels), *extent, 4), repeat=False)


def _as_elements(value: Array, variable: Variable) -> Array:
    """An array of vectors takes the columns of a value one after another."""
    if variable.attribute or variable.type.columns > 1 or value.shape[3] == 1:
        return value
    return value.swapaxes(2, 3).reshape(len(value), -1, value.shape[2], 1)


def _as_columns(earlier: Array | None, value: Array, feed: Feed) -> Array:
    """An array of attributes takes one location after another, as a matrix's columns do."""
    every = np.tile(value, feed.variable.length * feed.variable.type.columns // value.shape[-1])
    if feed.element is None:
        return every
    element = np.arange(every.shape[-1]) // value.shape[-1]
    return np.where(element == feed.element, every, 0.0 if earlier is None else earlier)


def _first(feed: Feed) -> int:
    """The element of the value at which a variable such as `bones[3].matrix` starts."""
    index = int(([0, *re.findall(r"\[(\d+)\]", feed.variable.name)])[-1])
    return index * feed.vectors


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
    if isinstance(source, StageInput):
        kind, value_in = KINDS[source.kind], VALUES[source.kind]
        if kind.argument == "stage" or variable.attribute:
            return value_in(scene, source, rows)[:, :, :rows]
        # One long vector, such as the morph weights, fills an array element by element.
        value = value_in(scene, source, rows * length_of(variable))
        return value[:, :1, : rows * length_of(variable)].reshape(len(value), -1, rows, 1)
    if isinstance(source, MatrixExpression) and source.packing:
        vectors = source.packing.as_columns(scene.matrix(source))
        return vectors if variable.type.opaque else vectors[:, :, :rows]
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
    run = (columns if layout.row_major and columns > 1 else rows) * flat.itemsize // 4
    flat = flat.view(np.uint32)  # a double takes two words
    repeat, element = np.divmod(np.arange(flat.shape[1]), variable.length or flat.shape[1])
    vector, component = np.divmod(np.arange(flat.shape[2]), run)
    starts = layout.offset + repeat * layout.repeat_stride + element * layout.array_stride
    words = np.add.outer(starts, vector * layout.matrix_stride + 4 * component) // 4
    size = max(layout.block.size, 16 * (int(words.max()) // 4 + 1))
    _grow(draws, layout.block, len(flat), size).view(np.uint32)[:, words] = flat


def _grow(draws: Draws, block: Block, count: int, size: int) -> Array:
    """The block's bytes, with at least this many copies and this size."""
    old = draws.blocks.get(block, np.zeros((1, 0), np.uint8))
    if len(old) < count or old.shape[1] < size:
        draws.blocks[block] = np.zeros((max(len(old), count), max(old.shape[1], size)), np.uint8)
        draws.blocks[block][:, : old.shape[1]] = old
    return draws.blocks[block]
