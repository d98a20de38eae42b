"""Literals, conversions between types, and the constructors of vectors and matrices."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ...base.arrays import Array
from ...bounds.bounded import WHOLE, Bounded
from ...bounds.branches import to_whole, truth
from ...bounds.precision import HIGHP
from ...glsl import values
from ...glsl.types import Type, numeric
from .data import Datum, held, joined, of, picked, rearranged, shape_of, typed, undefined_where
from .integers import RANGES, wrapped

_LARGEST_WHOLE_FLOAT = 2**24


@lru_cache(maxsize=4096)
def literal(text: str) -> Datum:
    found = values.literal(text)
    mid = np.full((1, 1), np.nan if found.number is None else float(found.number))
    if found.type.base in RANGES:
        return of(found.type, wrapped(mid, found.type.base))
    # A compiler may round a decimal to either neighbour.
    return of(found.type, mid, None if HIGHP.holds(mid) else HIGHP.error(1) * mid + HIGHP.tiny)


def whole_number(number: int) -> Datum:
    return literal(str(number))


def converted(datum: Datum, base: str) -> Datum:
    """With components of another base type. A double is bounded as a float is."""
    own = datum.type.base
    if own == base or not (own and base):
        return datum
    kind = Type(numeric(base, datum.type.rows, datum.type.columns).name, datum.type.dimensions)
    numbers = datum.numbers
    if datum.is_float and base in ("float", "double"):
        return replace(datum, type=kind, numbers=numbers.rounded(1) if own == "double" else numbers)
    if base == "bool":
        return replace(typed(base, truth(numbers)), type=kind)
    if base in RANGES and datum.is_float:
        low, high = RANGES[base]
        whole = to_whole(np.trunc, numbers)
        whole = undefined_where(whole, (whole.mid < low) | (whole.mid > high))
        return Datum(kind, Bounded(whole.mid, whole.rad, kind=WHOLE), datum.precision)
    rad = None if numbers.exact else numbers.doubt
    if base in RANGES:
        return of(kind, wrapped(numbers.mid, base), rad, datum.precision)
    is_rounded = np.abs(numbers.mid) > _LARGEST_WHOLE_FLOAT
    if is_rounded.any():
        rad = numbers.doubt + is_rounded * HIGHP.error(1) * np.abs(numbers.mid)
    return held(of(kind, numbers.mid, rad), datum.precision)


def constructed(kind: Type, arguments: Sequence[Datum]) -> Datum:
    """A scalar, a vector or a matrix."""
    parts = [converted(each, kind.base) for each in arguments]
    first, shape = parts[0], shape_of(kind)
    if kind.is_matrix and len(parts) == 1 and not first.type.is_vector:
        return _resized(kind, first)
    if len(parts) == 1 and first.type.is_scalar:
        return rearranged(kind, lambda a: np.broadcast_to(a, (*shape, *a.shape)), first)

    def filled(*arrays: Array) -> Array:
        """GLSL lists a matrix column by column."""
        listed = (a.swapaxes(0, 1) if a.ndim == 4 else a for a in arrays)
        flat = joined(*(a.reshape(-1, *a.shape[-2:]) for a in listed))[: kind.rows * kind.columns]
        shaped = flat.reshape(*shape[::-1], *flat.shape[-2:])
        return shaped.swapaxes(0, 1) if kind.is_matrix else shaped

    return rearranged(kind, filled, *parts)


def _resized(kind: Type, source: Datum) -> Datum:
    """A scalar on the diagonal, or as much of a matrix as fits, with the identity round it."""
    eye = np.eye(kind.rows, kind.columns)[..., None, None]
    if source.type.is_scalar:
        return rearranged(kind, partial(picked, eye), source, of(kind, eye * 0))
    rows, columns = min(kind.rows, source.type.rows), min(kind.columns, source.type.columns)
    if (rows, columns) == (kind.rows, kind.columns):
        return rearranged(kind, lambda array: array[:rows, :columns], source)

    def padded(array: Array, rest: Array) -> Array:
        result = np.broadcast_to(rest, (kind.rows, kind.columns, *array.shape[-2:])).copy()
        result[:rows, :columns] = array[:rows, :columns]
        return result

    return rearranged(kind, padded, source, of(kind, eye))
