"""A GLSL function's arguments and results: as the user has them, as arrays, and as words."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError, suggest
from ..binding.given import MAX_ROWS, as_numbers, shape_text, unrepresentable
from ..drivers.interface import Type
from ..glsl.signatures import Leaf, Part, Signature
from ..glsl.wrapper import HALF, numeric_leaves, vec4_count, word_count

DTYPES = {"float": np.float32, "int": np.int32, "uint": np.uint32, "bool": np.bool_}


class Struct(dict[str, Any]):
    """A struct as a reference gets it: `light.colour` is `light["colour"]`."""

    def __getattribute__(self, name: str) -> Any:
        # A member comes first, since it may be called `values` or `items`.
        return self[name] if name in self else super().__getattribute__(name)


class Arguments(NamedTuple):
    """The arguments of one call, fitted to one overload."""

    arrays: dict[str, Array]  # by leaf, in GLSL's types, each with its rows or with just one
    varying: set[str]  # the leaves that were given with rows
    rows: int
    conversions: float  # how far the arrays' own types are from those of the parameters

    def words(self, leaves: Sequence[Leaf]) -> Array:
        """Of shape (case, vec4, 4)."""
        words = np.zeros((self.rows, 4 * vec4_count(word_count(leaves))), np.float32)
        start = 0
        for leaf in leaves:
            array = self.arrays[leaf.key]
            if "int" in leaf.type.base:
                array = np.stack(np.divmod(array, HALF), axis=-1)
            end = start + word_count([leaf])
            words[:, start:end] = array.reshape(len(array), -1)
            start = end
        return words.reshape(self.rows, words.shape[1] // 4, 4)


def fit(signature: Signature, values: Sequence[Any]) -> Arguments:
    """Raises HarnessError, with the parameter that does not fit and what it needs."""
    parts = signature.inputs
    if len(values) != len(parts):
        listed = f" ({', '.join(part.name for part in parts)})" if parts else ""
        plural = "" if len(parts) == 1 else "s"
        raise HarnessError(f"it takes {len(parts)} argument{plural}{listed}, not {len(values)}")
    arrays, varying, conversions = {}, set(), 0.0
    for part, value in zip(parts, values, strict=True):
        if part.is_sampler:
            continue
        for leaf, own in zip(part.leaves(), flatten(part, value), strict=True):
            array, dtype = as_numbers(leaf.key, own), np.dtype(DTYPES.get(leaf.type.base, float))
            if array.shape != leaf.shape:
                _require_rows(leaf, array)
                varying.add(leaf.key)
            kind = Type(leaf.type.base, leaf.type.rows, leaf.type.columns)
            if problem := unrepresentable(kind, array):
                raise HarnessError(f"'{leaf.key}' {problem}")
            if array.dtype.kind != dtype.kind:
                conversions += 0.5 if {array.dtype.kind, dtype.kind} == {"i", "u"} else 1
            with np.errstate(over="ignore"):
                arrays[leaf.key] = array.astype(dtype, copy=False).reshape(-1, *leaf.shape)
    counts = {key: len(array) for key, array in arrays.items() if len(array) > 1}
    if len(set(counts.values())) > 1:
        listed = ", ".join(f"'{key}' has {count:,}" for key, count in counts.items())
        raise HarnessError(f"each argument needs one value, or a row for each case, but {listed}")
    return Arguments(arrays, varying, max(counts.values(), default=1), conversions)


def _require_rows(leaf: Leaf, array: Array) -> None:
    if not array.ndim or array.shape[1:] != leaf.shape:
        raise HarnessError(
            f"'{leaf.key}' has type {leaf.type}, so it takes shape {leaf.shape} or "
            f"{shape_text(['cases', *leaf.shape])}, not {array.shape}"
        )
    if not 0 < len(array) <= MAX_ROWS:
        raise HarnessError(
            f"'{leaf.key}' must have from 1 to {MAX_ROWS:,} rows, not {len(array):,}"
        )


def flatten(part: Part, value: Any) -> list[Any]:
    """A value for each leaf. A struct is a dict or a structured array, or a list of those."""
    if not part.members:
        return [value]
    if isinstance(value, list | tuple) and value:
        single = part._replace(type=part.type._replace(dimensions=()))
        columns = zip(*(flatten(part, each) for each in value), strict=True)
        return [_joined(*pair) for pair in zip(single.leaves(), columns, strict=True)]
    names = [member.name for member in part.members]
    is_record = isinstance(value, np.ndarray | np.void)
    keys = value.dtype.names if is_record else isinstance(value, Mapping) and list(value)
    if not keys:
        raise HarnessError(
            f"'{part.name}' is a {part.type}, so it takes a dict with {', '.join(names)}"
        )
    for key in sorted(set(keys) - set(names), key=str):
        raise HarnessError(f"'{part.name}' has no member '{key}'{suggest(str(key), names)}")
    for name in names:
        if name not in keys:
            raise HarnessError(f"no value is given for '{part.name}.{name}'")
    return [leaf for member in part.members for leaf in flatten(member, value[member.name])]


def _joined(leaf: Leaf, items: Sequence[Any]) -> Any:
    """One leaf of a list of structs. If they have rows, the list's axis goes after those."""
    try:
        arrays = np.broadcast_arrays(*(as_numbers(leaf.key, item) for item in items))
    except (HarnessError, ValueError):
        return list(items)  # a reference's own values, or a mistake that is named later
    return np.stack(arrays, axis=max(arrays[0].ndim - len(leaf.shape), 0))


def assemble(part: Part, leaves: Mapping[str, Any], key: str = "") -> Any:
    """The opposite of `flatten`: a struct is a dict, even where it is an array's element."""
    key = key or part.name
    if not part.members:
        return leaves[key]
    return {m.name: assemble(m, leaves, f"{key}.{m.name}") for m in part.members}


def for_reference(part: Part, leaves: Mapping[str, Any]) -> Any:
    """An argument as GLSL sees it: an array of structs is a list."""
    if not part.members:
        return leaves[part.name]
    if part.type.dimensions:

        def pick(leaf: Leaf, index: int) -> Any:
            return leaves[leaf.key][(..., index, *[slice(None)] * (len(leaf.shape) - 1))]

        return [
            for_reference(part.element, {leaf.key: pick(leaf, index) for leaf in part.leaves()})
            for index in range(part.type.dimensions[0] or 0)
        ]
    named = (member._replace(name=f"{part.name}.{member.name}") for member in part.members)
    return Struct({m.name.rpartition(".")[2]: for_reference(m, leaves) for m in named})


def from_words(parts: Sequence[Part], words: Array) -> dict[str, Array]:
    """Each leaf of the results, from words of shape (case, word)."""
    arrays: dict[str, Array] = {}
    start = 0
    for leaf in numeric_leaves(parts):
        own = words[:, start : start + word_count([leaf])]
        start += own.shape[1]
        if own.shape[1] > prod(leaf.shape):
            halves = own.astype(np.int64)
            own = halves[:, ::2] * HALF + halves[:, 1::2]
        arrays[leaf.key] = own.astype(DTYPES[leaf.type.base]).reshape(-1, *leaf.shape)
    return arrays
