"""Reading and writing a part of a value: a member, a swizzle, or what an index picks."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...glsl.types import numeric
from .data import Datum, either, rearranged, undefined_where

Selector = str | Datum  # a member or a swizzle, or an index
_LETTERS = {letter: i for letters in ("xyzw", "rgba", "stpq") for i, letter in enumerate(letters)}


def length_of(whole: Datum) -> int:
    """How many parts an index chooses among."""
    kind = whole.type
    if kind.dimensions:
        return kind.dimensions[0] or 1
    return kind.columns if kind.is_matrix else kind.rows


def is_outside(whole: Datum, index: Datum) -> Array:
    """The cases in which an index is out of range for certain."""
    mid, doubt = index.numbers.mid, index.numbers.doubt
    return np.asarray((mid + doubt < 0) | (mid - doubt >= length_of(whole)))


def part_of(whole: Datum, selector: Selector) -> Datum:
    if isinstance(selector, Datum):
        return _element(whole, selector)
    if whole.members:
        return whole.members[selector]
    picks = [_LETTERS[letter] for letter in selector]
    kind, is_scalar = numeric(whole.type.base, len(picks)), whole.type.is_scalar
    chosen = picks if picks[1:] else picks[0]
    return rearranged(kind, lambda array: (array[None] if is_scalar else array)[chosen], whole)


def with_part(whole: Datum, selector: Selector, part: Datum) -> Datum:
    if isinstance(selector, Datum):
        return _with_element(whole, selector, part)
    if whole.members:
        return replace(whole, members={**whole.members, selector: part})
    if whole.type.is_scalar:
        return part
    picks = [_LETTERS[letter] for letter in selector]
    return rearranged(whole.type, lambda old, new: _put(old, (picks,), new), whole, part)


def _element(whole: Datum, index: Datum) -> Datum:
    mid, doubt = index.numbers.mid, index.numbers.doubt
    picked = _at(whole, mid)
    # An index that rounding leaves in doubt may be either neighbour too.
    for step in (-1, 1) if doubt.any() else ():
        other = np.clip(mid + step, 0, length_of(whole) - 1)
        picked = either(picked, _at(whole, other), np.ones((1, 1), bool), doubt >= 1)
    return _spoiled(picked, ~((mid >= 0) & (mid < length_of(whole)) & (doubt <= 1)))


def _at(whole: Datum, indices: Array) -> Datum:
    axis = int(whole.type.is_matrix)
    at = np.clip(np.nan_to_num(indices), 0, length_of(whole) - 1).astype(int)

    def pick(array: Array) -> Array:
        if at.size == 1:
            return np.asarray(array[(slice(None),) * axis + (at.item(),)])
        return np.take_along_axis(array, at[(None,) * (array.ndim - 2)], axis).squeeze(axis)

    return rearranged(whole.type.element, pick, whole)


def _with_element(whole: Datum, index: Datum, part: Datum) -> Datum:
    mid, axis, length = index.numbers.mid, int(whole.type.is_matrix), length_of(whole)
    is_lost = ~((mid >= 0) & (mid < length) & (index.numbers.doubt == 0))

    def put(old: Array, new: Array) -> Array:
        if mid.size == 1 and not is_lost.any():
            return _put(old, (slice(None),) * axis + (int(mid.item()),), new)
        places = np.arange(length).reshape(-1, *[1] * (old.ndim - axis - 1))
        return np.where(places == mid, np.expand_dims(new, axis), old)

    return _spoiled(rearranged(whole.type, put, whole, part), is_lost)


def _put(old: Array, where: tuple[object, ...], new: Array) -> Array:
    cases = np.broadcast_shapes(old.shape[-2:], new.shape[-2:])
    result = np.broadcast_to(old, (*old.shape[:-2], *cases)).copy()
    result[where] = new  # type: ignore[index]
    return result


def _spoiled(datum: Datum, cases: Array) -> Datum:
    if not cases.any():
        return datum
    if datum.members:
        return replace(datum, members={k: _spoiled(m, cases) for k, m in datum.members.items()})
    return replace(datum, numbers=undefined_where(datum.numbers, cases))
