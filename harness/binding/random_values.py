"""Values for inputs that have no known meaning, chosen so that real shader code stays alive.

A count of 0, a black light or a range shorter than the scene would make an output constant, and
a constant output passes any law.
"""

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array
from ..drivers.interface import Variable
from ..geometry.words import words
from ..model.matrices import log_uniform, random_pose

_COUNT_WORDS = {"num", "nr", "n", "nb", "number", "count", "max", "total", "active"}
_MAX_COUNT = 4
# Scalars are fractions (cosines, strengths) or lengths (ranges, exponents); a name seldom says.
_FRACTIONS, _LENGTHS = (0.05, 1), (4, 100)
_LENGTH_SHARE = 0.4
TEXELS = {"2D": (4, 4), "3D": (4, 4, 4), "Cube": (6, 4, 4), "2DArray": (4, 4, 4), "Buffer": (64,)}


def random_values(
    variable: Variable, rng: Generator, shape: tuple[int, int], shortest_array: int
) -> Array:
    """Of shape (draw, vertex or element, rows, columns), where `shape` gives the first two.

    Whole numbers stay within `shortest_array`, since any of them may count or index it.
    """
    base, rows, columns = variable.type
    size = (*shape, rows, columns)
    if base == "bool":
        return np.asarray(rng.random(size) < 0.6, float)
    if base not in ("float", "double"):
        top = min(_MAX_COUNT, shortest_array)
        if _is_count(variable):
            return rng.integers(1, top + 1, size).astype(float)
        return rng.integers(0, top, size).astype(float)
    if columns > 1:
        poses = random_pose(rng, 1 if variable.attribute else shape[0] * shape[1])
        return np.resize(poses[:, :rows, :columns], size)
    values = rng.uniform(*_FRACTIONS, size)
    if variable.attribute:
        return values
    if rows >= 3:
        # Positive and of unit length, it will do as a colour, a direction or a place.
        values[:, :, :3] /= np.linalg.norm(values[:, :, :3], axis=2, keepdims=True)
    if rows != 3:
        scalars = values[:, :, 3:] if rows == 4 else values
        lengths = log_uniform(rng, *_LENGTHS, scalars.shape)
        np.copyto(scalars, lengths, where=rng.random(scalars.shape) < _LENGTH_SHARE)
    if rows == 4:
        # A light's w says whether it is a direction or a place.
        values[0::4, :, 3], values[1::4, :, 3] = 1, 0
    return values


def random_texels(variable: Variable, rng: Generator) -> Array | None:
    """One texture for all draws, of shape (1, *extent, 4); None if the sampler cannot be fed."""
    extent = TEXELS.get(variable.type.texture or "")
    if extent is None:
        return None
    if variable.type.base.startswith("sampler"):
        return rng.uniform(*_FRACTIONS, (1, *extent, 4))
    return rng.integers(0, _MAX_COUNT, (1, *extent, 4))


def shortest_array(variables: Iterable[Variable]) -> int:
    """The fewest elements in any array among a program's inputs, arrays of structs included."""
    lengths: dict[str, int] = {}
    for variable in variables:
        name, bracket, rest = variable.name.partition("[")
        if bracket:
            lengths[name] = max(lengths.get(name, 0), int(rest.partition("]")[0]) + 1)
        if variable.length > 1:
            lengths[variable.name] = variable.length
    return min(lengths.values(), default=_MAX_COUNT)


def _is_count(variable: Variable) -> bool:
    return bool(_COUNT_WORDS & set(words(variable.name.rpartition(".")[2])))
