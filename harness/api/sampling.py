"""Seeded inputs for a GLSL type, among them the values at which code tends to go wrong."""

import re
from itertools import permutations, product
from math import prod
from numbers import Integral, Real

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError
from ..binding.given import MAX_ROWS
from ..glsl.signatures import Leaf
from ..glsl.types import Type
from .arguments import DTYPES

# Far from 1, yet their fourth powers are still within float32's range.
_TINY, _HUGE = 2.0**-30, 2.0**30
# Of the random rows, this share has edge values among its components.
_MIXED = 0.1
_MAX_NUMBERS = 2**26


def samples(
    kind: str,
    count: int = 1000,
    *,
    seed: int = 0,
    low: float | None = None,
    high: float | None = None,
    unit: bool = False,
) -> Array:
    """`count` values of a GLSL type such as "vec3": edge cases, and random ones.

    Every component lies from `low` to `high`. With `unit`, vectors have length 1 and matrices are
    rotations.
    """
    found = re.fullmatch(r"(\w+)((?:\[[1-9]\d{0,3}\])*)", kind if isinstance(kind, str) else "")
    if not found or Type(found[1]).base not in DTYPES:
        raise HarnessError(f'samples takes a GLSL type such as "vec3" or "int[4]", not {kind!r}')
    sizes = tuple(map(int, re.findall(r"\d+", found[2])))
    return leaf_samples(Leaf("", Type(found[1], sizes), ()), count, seed, 0, low, high, unit)


def leaf_samples(
    leaf: Leaf,
    count: int,
    seed: int,
    stream: int,
    low: float | None,
    high: float | None,
    unit: bool,
) -> Array:
    """Each `stream` of one seed has random rows of its own, and its edge cases in another order."""
    if not isinstance(count, Integral) or not 0 < count <= MAX_ROWS:
        raise HarnessError(f"count must be a whole number from 1 to {MAX_ROWS:,}")
    if count * prod(leaf.shape) > _MAX_NUMBERS:
        raise HarnessError(f"samples can hold {_MAX_NUMBERS:,} numbers at most")
    if not isinstance(seed, Integral) or seed < 0:
        raise HarnessError("seed must be a whole number, zero or more")
    rng, kind = np.random.default_rng([seed, stream]), leaf.type
    shape, total = leaf.shape[len(kind.dimensions) :], count * prod(n or 0 for n in kind.dimensions)
    if unit:
        if kind.base != "float" or len(set(shape)) != 1 or (low, high) != (None, None):
            raise HarnessError("unit is for a vec or a square mat, and goes with no low or high")
        edges, rows = (_directions if len(shape) == 1 else _rotations)(rng, shape[0], total)
    else:
        edges, rows = _any_values(rng, kind.base, shape, total, low, high)
    # However few rows there are, half of them are random.
    kept = min(len(edges), (total + 1) // 2)
    rows[:kept] = rng.permutation(edges[:kept]) if stream else edges[:kept]
    return rows.astype(DTYPES[kind.base]).reshape(count, *leaf.shape)


def _any_values(
    rng: np.random.Generator,
    base: str,
    shape: tuple[int, ...],
    count: int,
    low: float | None,
    high: float | None,
) -> tuple[Array, Array]:
    """The edge cases, the most telling first, and random rows."""
    least, most = _range(base, low, high)
    size, each_row = (count, *shape), (count, *[1] * len(shape))
    if base != "float":
        powers = [2**bits + step for bits in (8, 16, 24, 31) for step in (-1, 0, 1)]
        special = [0, 1, least, most, -1, 2, least + 1, most - 1, *powers]
        rows = rng.integers(int(least), int(most), size, endpoint=True).astype(np.float64)
        small = np.trunc(rows / 2.0 ** rng.integers(0, 32, each_row))
        rows[::2] = np.where((least <= small) & (small <= most), small, rows)[::2]
    else:
        inside = [
            np.nextafter(np.float32(a), np.float32(b)) for a, b in permutations((least, most))
        ]
        ends = [least, most, *(x for x in inside if abs(x) > _TINY), (least + most) / 2]
        special = [0.0, -0.0, 1, -1, _TINY, -_TINY, _HUGE, -_HUGE, 0.5, -0.5]
        rows = rng.normal(size=size) * 10 ** rng.uniform(-1, 1, each_row)
        if low is not None and high is not None:
            special, rows = special + ends, rng.uniform(least, most, size)
        elif low is not None or high is not None:
            end = most if low is None else least
            special, rows = [*special, end], end + np.abs(rows) * (-1 if low is None else 1)
    values = np.array([x for x in special if least <= x <= most], np.float64)
    mixed = (rng.random(each_row) < _MIXED) & (rng.random(size) < 0.5)
    rows = np.where(mixed, rng.choice(values, size), rows)
    # One value everywhere; then one value on each axis, or on a matrix's diagonal.
    edges = [np.full(shape, value) for value in values]
    if shape:
        patterns = np.eye(shape[0]) if len(shape) == 1 else np.eye(shape[0], shape[1])[None]
        rest = np.clip(0, least, most)
        edges[2:2] = [np.where(p == 1, value, rest) for value in values if value for p in patterns]
    return np.array(edges), np.clip(rows, least, most)


def _range(base: str, low: float | None, high: float | None) -> tuple[float, float]:
    """The ends, as the nearest values of the type that do not lie outside what was asked for."""
    if not all(end is None or (isinstance(end, Real) and np.isfinite(end)) for end in (low, high)):
        raise HarnessError("low and high must be finite numbers")
    largest = float(np.finfo(np.float32).max)
    ends = {"bool": (0, 1), "int": (-(2**31), 2**31 - 1), "uint": (0, 2**32 - 1)}
    least, most = ends.get(base, (-largest, largest))
    least, most = (
        max(least, least if low is None else low),
        min(most, most if high is None else high),
    )
    if least <= most and base == "float":
        a, b = np.float32(least), np.float32(most)
        least = float(np.nextafter(a, b) if float(a) < least else a)
        most = float(np.nextafter(b, a) if float(b) > most else b)
    elif least <= most:
        least, most = int(np.ceil(least)), int(np.floor(most))
    if least > most:
        raise HarnessError(f"no {base} lies from {low} to {high}")
    return least, most


def _directions(rng: np.random.Generator, size: int, count: int) -> tuple[Array, Array]:
    """The axes, with zeros of either sign and slightly missed, then the diagonals."""
    axes = np.concatenate([np.eye(size), 0.0 - np.eye(size)])
    near = [np.where(axes == 0, rest, axes) for rest in (0.0, -0.0, _TINY, -_TINY)]
    diagonals = [v for v in product((0.0, 1.0, -1.0), repeat=size) if np.count_nonzero(v) > 1]
    edges, rows = np.concatenate([*near, diagonals]), rng.normal(size=(count, size))
    # Some lie in a coordinate plane, where mappings have their seams.
    flat = np.flatnonzero(rng.random(count) < _MIXED)
    rows[flat, rng.integers(size, size=len(flat))] = rng.choice([0.0, -0.0], len(flat))
    return _normalized(edges), _normalized(rows)


def _rotations(rng: np.random.Generator, size: int, count: int) -> tuple[Array, Array]:
    """Those of the edge cases among unit quaternions: half turns, quarter turns and tiny ones."""

    def matrices(units: Array) -> Array:
        if size == 2:
            return np.stack([units, units[:, ::-1] * [-1, 1]], axis=2)
        v, w = units[:, :3], units[:, 3, None, None]
        cross = np.cross(np.eye(3), v[:, None])
        result = np.tile(np.eye(size), (len(units), 1, 1))
        result[:, :3, :3] += 2 * w * cross + 2 * cross @ cross
        # What float64 leaves of an exact zero is no part of the rotation.
        return np.where(np.abs(result) < 2**-50, 0, result)

    edges, rows = _directions(rng, 2 if size == 2 else 4, count)
    return matrices(edges), matrices(rows)


def _normalized(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
