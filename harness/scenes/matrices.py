"""Building blocks for batches of 4×4 matrices, of shape (count, 4, 4)."""

import re
from functools import reduce

import numpy as np
from numpy.random import Generator

from harness.arrays import Array


def identity(count: int) -> Array:
    return np.tile(np.eye(4), (count, 1, 1))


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
    x, y, z = (axes / np.sqrt((axes * axes).sum(axis=1, keepdims=True))).T
    turn = np.zeros((len(axes), 3, 3))
    turn[:, (2, 0, 1), (1, 2, 0)] = np.array([x, y, z]).T
    turn -= turn.transpose(0, 2, 1).copy()
    angle = np.radians(degrees)[:, None, None]
    matrices = identity(len(axes))
    matrices[:, :3, :3] += np.sin(angle) * turn + (1 - np.cos(angle)) * (turn @ turn)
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
