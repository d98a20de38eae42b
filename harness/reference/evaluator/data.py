"""A GLSL value in every case at once: how it is held, taken apart and put together.

The numbers' axes are an array's dimensions, then the rows and the columns, and last the two of the
cases: the draw and the vertex. An undefined number is NaN, and has an infinite radius.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ...base.arrays import Array, is_whole
from ...bounds.bounded import BOOLEAN, REAL, WHOLE, Bounded
from ...bounds.precision import HIGHP, MEDIUMP
from ...glsl.types import Type, numeric

# In rising order. A constant has none, and takes that of whatever it meets.
PRECISIONS = ("", "lowp", "mediump", "highp")
_LOWP_STEP, _LOWP_RANGE = 2**-8, 2
_INTEGER_BITS = {"lowp": 9, "mediump": 16}
_KINDS = {"float": REAL, "double": REAL, "bool": BOOLEAN}
_NO_NUMBERS = Bounded(np.zeros((1, 1)))


@dataclass(frozen=True, slots=True)
class Datum:
    """A struct has only members, and an array of structs is a struct of arrays.

    A sampler's number is its place in the list of textures.
    """

    type: Type
    numbers: Bounded = field(default_factory=lambda: _NO_NUMBERS)
    precision: str = ""
    unwritten: Array | None = None  # None if every component has been given a value
    members: Mapping[str, "Datum"] = field(default_factory=dict)

    @property
    def is_float(self) -> bool:
        return self.type.base in ("float", "double")

    def leaves(self, name: str) -> list[tuple[str, "Datum"]]:
        """Itself, or each member that is no struct, under its whole name."""
        if not self.members:
            return [(name, self)]
        return [leaf for key, each in self.members.items() for leaf in each.leaves(f"{name}.{key}")]


def shape_of(kind: Type) -> tuple[int, ...]:
    sizes = tuple(size for size in (kind.rows, kind.columns) if size > 1)
    return (*(size or 1 for size in kind.dimensions), *sizes)


def of(kind: Type, mid: Array, rad: Array | None = None, precision: str = "") -> Datum:
    """From plain arrays. With no radius, the numbers are exact."""
    numbers = Bounded(np.asarray(mid, float), rad, HIGHP, kind=_KINDS.get(kind.base, WHOLE))
    return held(Datum(kind, numbers), precision)


def typed(base: str, numbers: Bounded, precision: str = "") -> Datum:
    """A scalar, a vector or a matrix, as the numbers' shape says."""
    numbers.kind = _KINDS.get(base, WHOLE)
    return Datum(numeric(base, *numbers.shape), numbers, precision)


def unknown(kind: Type) -> Datum:
    shape = (*shape_of(kind), 1, 1)
    return of(kind, np.full(shape, np.nan), np.full(shape, np.inf))


def unwritten(kind: Type, precision: str = "") -> Datum:
    return replace(held(unknown(kind), precision), unwritten=np.ones((*shape_of(kind), 1, 1), bool))


def undefined_where(numbers: Bounded, where: Array) -> Bounded:
    if not where.any():
        return numbers
    mid, rad = np.where(where, np.nan, numbers.mid), np.where(where, np.inf, numbers.rad)
    return Bounded(mid, rad, numbers.precision, kind=numbers.kind)


def highest(data: Sequence[Datum]) -> str:
    """The precision at which an operation on these is carried out."""
    return max((each.precision for each in data), key=PRECISIONS.index, default="")


def held(datum: Datum, precision: str) -> Datum:
    """As a variable or an operand of this precision holds it."""
    if precision in ("", datum.precision) or datum.members:
        return datum
    numbers = datum.numbers
    if not datum.is_float:
        return coarsened(replace(datum, precision=precision))
    wanted = HIGHP if precision == "highp" else MEDIUMP
    if wanted is not numbers.precision:
        rad = None if numbers.exact and wanted is HIGHP else numbers.rad
        if wanted is MEDIUMP:
            # Half precision holds small multiples of a sixteenth as they are.
            fits = is_whole(numbers.mid * 16) & (np.abs(numbers.mid) <= 64) & (numbers.rad == 0)
            rad = rad + np.where(fits, 0, wanted.error(1) * numbers.reach + wanted.tiny)
        numbers = Bounded(numbers.mid, rad, wanted, numbers.mag, numbers.terms)
    return coarsened(replace(datum, numbers=numbers, precision=precision))


def coarsened(datum: Datum) -> Datum:
    """Below highp, an integer may have fewer bits. A lowp float may be fixed-point."""
    numbers, base = datum.numbers, datum.type.base
    if base in ("int", "uint") and (bits := _INTEGER_BITS.get(datum.precision)):
        low = -(2 ** (bits - 1)) if base == "int" else 0
        overflows = (numbers.mid < low) | (numbers.mid >= low + 2**bits)
        return replace(datum, numbers=undefined_where(numbers, overflows))
    if datum.precision != "lowp" or not datum.is_float:
        return datum
    rad = np.where(np.abs(numbers.mid) > _LOWP_RANGE, np.inf, numbers.rad + _LOWP_STEP)
    return replace(datum, numbers=numbers.with_rad(rad))


def rearranged(kind: Type, move: Callable[..., Array], *data: Datum) -> Datum:
    """The components of some data, picked or put together by `move`, which computes nothing."""
    first = data[0]
    if first.members:
        own = len(first.type.dimensions)
        members = {
            key: rearranged(
                each.type._replace(dimensions=kind.dimensions + each.type.dimensions[own:]),
                move,
                *(datum.members[key] for datum in data),
            )
            for key, each in first.members.items()
        }
        return Datum(kind, members=members)
    if len(data) == 1:
        marks = None if first.unwritten is None else move(_marks(first))
        return Datum(kind, first.numbers.moved(move), first.precision, marks)
    precision = highest(data)
    parts = [held(each, precision).numbers for each in data]
    rad = None if all(part.exact for part in parts) else move(*(part.rad for part in parts))
    mag = move(*(np.broadcast_to(part.mag, part.mid.shape) for part in parts))
    terms = max(part.terms for part in parts)
    mid = move(*(part.mid for part in parts))
    numbers = Bounded(mid, rad, parts[0].precision, mag, terms, parts[0].kind)
    marks = None
    if any(each.unwritten is not None for each in data):
        marks = move(*map(_marks, data))
    return Datum(kind, numbers, precision, marks if marks is not None and marks.any() else None)


def _marks(datum: Datum) -> Array:
    marks = False if datum.unwritten is None else datum.unwritten
    return np.broadcast_arrays(marks, datum.numbers.mid)[0]


def joined(*arrays: Array) -> Array:
    """Along the first axis. Some may be the same for all draws or all vertices."""
    cases = np.broadcast_shapes(*(array.shape[-2:] for array in arrays))
    return np.concatenate([np.broadcast_to(a, (*a.shape[:-2], *cases)) for a in arrays])


def stacked(*arrays: Array) -> Array:
    return np.stack(np.broadcast_arrays(*arrays))


def picked(where: Array, first: Array, second: Array) -> Array:
    return np.asarray(np.where(where, first, second))


def either(first: Datum, second: Datum, in_first: Array, in_second: Array) -> Datum:
    """The first in some cases and the second in others. Where both may hold, all between them."""
    if first is second:
        return first
    if first.members:
        members = {
            key: either(each, second.members[key], in_first, in_second)
            for key, each in first.members.items()
        }
        return Datum(first.type, members=members)
    chosen = rearranged(first.type, partial(picked, in_first), first, second)
    both = in_first & in_second
    if not both.any():
        return chosen
    own, other = chosen.numbers, held(second, chosen.precision).numbers
    low = np.minimum(own.mid - own.rad, other.mid - other.rad)
    high = np.maximum(own.mid + own.rad, other.mid + other.rad)
    # A whole number keeps one of its values as its midpoint, since that may serve as an index.
    mid = np.where(both & np.isfinite(high - low), (low + high) / 2, own.mid)
    mid = mid if first.is_float else own.mid
    rad = np.where(both, np.fmin(np.maximum(high - mid, mid - low), np.inf), own.rad)
    numbers = Bounded(mid, rad, own.precision, kind=own.kind)
    marks = None if chosen.unwritten is None else chosen.unwritten & (~both | _marks(second))
    return Datum(first.type, numbers, chosen.precision, marks)


def truth_of(condition: Datum) -> tuple[Array, Array]:
    """The cases in which it may be true, and those in which it may be false."""
    numbers = condition.numbers
    is_open = ~(numbers.rad < 1)
    return (numbers.mid != 0) | is_open, (numbers.mid == 0) | is_open
