"""Building blocks for batches of 4×4 matrices, of shape (count, 4, 4)."""

import re
from functools import reduce

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array


def identity(count: int) -> Array:
    return np.eye(4)[None].repeat(count, axis=0)


def translate(offsets: Array) -> Array:
    matrices = identity(len(offsets))
    matrices[:, :3, 3] = offsets
    return matrices


def scale(factors: Array) -> Array:
    """One factor for each matrix, of shape (count, 1), or three."""
    matrices = identity(len(factors))
    matrices[:, (0, 1, 2), (0, 1, 2)] = factors
    return matrices


def rotate(axes: Array, degrees: Array) -> Array:
    """Rodrigues' formula, with the matrices along the last axis, where numpy is fastest."""
    unit = np.ascontiguousarray(axes.T)
    unit = unit / np.sqrt((unit * unit).sum(axis=0))
    angle = np.radians(degrees)
    cosine, turn = np.cos(angle), np.sin(angle) * unit
    linear = (1 - cosine) * unit[:, None] * unit
    for axis, (row, column) in enumerate(((2, 1), (0, 2), (1, 0))):
        linear[axis, axis] += cosine
        linear[row, column] += turn[axis]
        linear[column, row] -= turn[axis]
    matrices = identity(len(axes))
    matrices[:, :3, :3] = linear.transpose(2, 0, 1)
    return matrices


def signed(rng: Generator, low: float, high: float, shape: tuple[int, ...]) -> Array:
    """Values of either sign that stay away from zero, so that no term vanishes by accident."""
    values = rng.uniform(low - high, high - low, shape)
    return values + np.copysign(low, values)


def log_uniform(rng: Generator, low: float, high: float, shape: tuple[int, ...]) -> Array:
    return np.exp(rng.uniform(np.log(low), np.log(high), shape))


def random_rotation(rng: Generator, count: int, degrees: tuple[float, float] = (20, 160)) -> Array:
    # Near 0° and 180° a rotation is symmetric, which would hide a transpose.
    return rotate(rng.standard_normal((count, 3)), rng.uniform(*degrees, count))


def random_translation(rng: Generator, count: int) -> Array:
    return translate(signed(rng, 0.5, 10, (count, 3)))


def random_pose(rng: Generator, count: int) -> Array:
    return random_translation(rng, count) @ random_rotation(rng, count)


def spoken(text: str) -> Array:
    """The one matrix that text like `translate(1, 0, 0) * rotate(90°, z)` describes."""
    return reduce(np.matmul, map(_spoken_factor, text.split(" * ")))


def _spoken_factor(text: str) -> Array:
    numbers = np.array([re.findall(r"-?[\d.]+", text)], float)
    matrix = np.eye(4)
    match text.partition("(")[0]:
        case "translate":
            matrix = translate(numbers)[0]
        case "scale":
            matrix = scale(numbers)[0]
        case "rotate":
            axis = np.eye(3)[["xyz".index(text[-2])]]
            matrix = rotate(axis, numbers[0])[0].round(15)
        case "shear":
            matrix["xyz".index(text[6]), "xyz".index(text[-2])] = 1
        case "perspective":
            matrix[3, "xyz".index(text[-2])] = numbers[0, 0]
    return matrix
