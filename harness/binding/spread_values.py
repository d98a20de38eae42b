"""Values for inputs with no meaning that reach every branch, and show every change.

They go by the input's name and the seed, so two shaders get the same.
"""

import zlib
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array
from ..drivers.interface import Variable
from ..glsl.module import Module
from ..glsl.values import literal
from ..model.matrices import random_pose, scale
from .random_values import TEXELS

_LARGEST_COUNT = 64  # a whole number may be how often a loop goes round
_WHOLE_NUMBERS = (0, 0, 1, 1, 2, 3)


def spread_values(
    variable: Variable, modules: Sequence[Module], cases: tuple[int, int], seeds: Sequence[int]
) -> Array:
    """Of shape (draw, vertex, element, row, column); for a sampler, its texels."""
    rng = np.random.default_rng([zlib.crc32(variable.name.encode()), *seeds])
    base, rows, columns = variable.type
    if variable.type.opaque:
        texels = rng.uniform(0.05, 1, (1, *TEXELS.get(variable.type.texture or "", (1,)), 4))
        return (
            texels.astype(np.float32) if variable.type.dtype is np.float32 else np.floor(4 * texels)
        )
    shape = (cases[0], cases[1] if variable.attribute else 1, variable.length, rows, columns)
    if columns > 1:
        count = shape[0] * shape[1] * shape[2]
        matrices = random_pose(rng, count) @ scale(2 ** rng.uniform(-1, 1, (count, 3)))
        return matrices[:, :rows, :columns].reshape(shape)
    if base == "bool":
        return np.asarray(rng.random(shape) < 0.6, float)
    constants = _constants(modules)
    if base in ("int", "uint"):
        return _whole_numbers(rng, shape, constants, is_signed=base == "int")
    # Each draw has numbers of one sort, since a colour or a range is of use only if all are.
    sorts = [
        rng.uniform(0.05, 1, shape),
        rng.uniform(-1, 1, shape),
        np.exp(rng.uniform(0, np.log(100), shape)),
    ]
    near = rng.choice(constants, shape) * rng.choice([1, 1, 0.9, 1.1, -1, -1.1], shape)
    # In half of the draws all inputs are positive, which lighting needs in order to show anything.
    any_sort = rng.integers(0, 4, cases[0])
    positive_sort = np.where(rng.random(cases[0]) < 0.25, 2, 0)
    sort = np.where(np.arange(cases[0]) // 5 % 2, any_sort, positive_sort)
    return np.choose(sort.reshape(-1, 1, 1, 1, 1), [*(np.round(each, 2) for each in sorts), near])


def _whole_numbers(
    rng: Generator, shape: tuple[int, ...], constants: Array, is_signed: bool
) -> Array:
    whole = constants[constants % 1 == 0]
    near = rng.choice(whole, shape) + rng.choice([0, 0, 0, -1, 1], shape)
    may_be_large, is_negative, is_near = (
        rng.random((shape[0], 1, 1, 1, 1)) < share for share in (0.05, 0.2, 0.4)
    )
    near = np.where((near <= _LARGEST_COUNT) | (may_be_large & (near < 2**31)), near, 0)
    near = np.where(is_negative, -near, near) if is_signed else np.abs(near)
    return np.where(is_near, near, rng.choice(_WHOLE_NUMBERS, shape))


def spread_sizes(modules: Sequence[Module], count: int, seeds: Sequence[int]) -> Array:
    """By how much to scale the mesh in each draw, so that it lies on both sides of a threshold."""
    constants = _constants(modules)
    return np.random.default_rng(seeds).choice(constants[constants > 0], (count, 1))


def _constants(modules: Sequence[Module]) -> Array:
    """The numbers that the shaders spell, at which their branches are likely to turn."""
    texts = {
        t.text for module in modules for t in module.tokens if t.text.lstrip(".")[:1].isdigit()
    }
    numbers = {literal(text).number or 0 for text in texts} | {0, 1}
    return np.array(sorted(number for number in numbers if number < 1e30), float)
