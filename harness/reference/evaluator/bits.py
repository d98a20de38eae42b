"""The built-in functions that work on bits, and those that give a second result."""

import re
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ...bounds.bounded import Bounded
from ...bounds.precision import DIVIDE, HIGHP
from . import functions
from .data import Datum, typed, undefined_where
from .integers import as_integers, exactly
from .operators import binary

_PACKING = re.compile(r"(un)?pack(Unorm|Snorm|Half)(?:2x(16)|4x(8))")
_BITS = np.arange(32)
# Their last arguments are `out` parameters.
RESULT_COUNTS = {"modf": 1, "frexp": 1, "uaddCarry": 1, "usubBorrow": 1}
RESULT_COUNTS |= {"umulExtended": 2, "imulExtended": 2}


def call(name: str, arguments: Sequence[Datum]) -> Datum | None:
    """None if it is none of these functions."""
    x, base = arguments[0].numbers, arguments[0].type.base
    if found := _PACKING.fullmatch(name):
        width = int(found[3] or found[4])
        return _unpacked(x, found[2], width) if found[1] else _packed(x, found[2], width)
    if name in ("floatBitsToInt", "floatBitsToUint"):
        to = name.removeprefix("floatBitsTo").lower()
        words = x.mid.astype(np.float32).view(np.uint32).astype(np.int64)
        return typed(to, exactly(words, to, x, undefined=_has_open_bits(x)))
    if name in ("intBitsToFloat", "uintBitsToFloat"):
        floats = as_integers(x).astype(np.uint32).view(np.float32)
        return typed(
            "float", undefined_where(Bounded.given(floats), (x.rad != 0) | ~np.isfinite(floats))
        )
    if name in ("bitfieldExtract", "bitfieldInsert"):
        return _bitfield(arguments)
    if name not in ("bitCount", "bitfieldReverse", "findLSB", "findMSB"):
        return None
    word = as_integers(x)
    # The highest bit of a negative number that counts is its highest 0.
    word = np.where(word < 0, ~word, word) if name == "findMSB" else word
    bits = word[..., None] >> _BITS & 1
    if name == "bitfieldReverse":
        return typed(base, exactly((bits << _BITS[::-1]).sum(axis=-1), base, x))
    place = bits.argmax(axis=-1) if name == "findLSB" else 31 - bits[..., ::-1].argmax(axis=-1)
    found_bit = np.where(bits.any(axis=-1), place, -1)
    return typed("int", exactly(bits.sum(axis=-1) if name == "bitCount" else found_bit, "int", x))


def with_results(name: str, arguments: Sequence[Datum]) -> list[Datum]:
    """What a function of RESULT_COUNTS returns, and then what it writes to its last arguments."""
    first, base = arguments[0], arguments[0].type.base
    if name == "modf":
        whole = functions.call("trunc", [first])
        assert whole
        return [binary("-", first, whole), whole]
    if name == "frexp":
        x = first.numbers
        fraction, exponent = np.frexp(x.mid)
        is_open = np.frexp(x.mid - x.rad)[1] != np.frexp(x.mid + x.rad)[1]
        part = undefined_where(Bounded(fraction, x.rad / 2.0**exponent), is_open)
        power = exactly(exponent.astype(np.int64), "int", undefined=is_open)
        return [typed(base, part), typed("int", power)]
    operands = [each.numbers for each in arguments[:2]]
    a, b = map(as_integers, operands)
    if name in ("uaddCarry", "usubBorrow"):
        words = [a + b, (a + b) >> 32] if name == "uaddCarry" else [a - b, (a < b).astype(int)]
    else:
        product = a * b  # it may wrap at 64 bits, which leaves both halves right
        words = [product, product >> 32, product]
    return [typed(base, exactly(word, base, *operands)) for word in words]


def _has_open_bits(x: Bounded) -> Array:
    """GLSL need not tell the two zeros apart, and NaN has many patterns."""
    return np.asarray((x.mid == 0) | np.isnan(x.mid))


def _bitfield(arguments: Sequence[Datum]) -> Datum:
    base, operands = arguments[0].type.base, [each.numbers for each in arguments]
    word, *inserted, offset, count = map(as_integers, operands)
    undefined = (offset < 0) | (count < 0) | (offset + count > 32)
    offset, count = np.clip(offset, 0, 32), np.clip(count, 0, 32)
    mask = (1 << count) - 1
    if inserted:
        value = word & ~(mask << offset) | (inserted[0] & mask) << offset
    else:
        value = word >> offset & mask
        if base == "int":
            value = np.where(value > mask // 2, value - mask - 1, value)
    return typed(base, exactly(value, base, *operands, undefined=undefined))


def _unpacked(x: Bounded, encoding: str, width: int) -> Datum:
    fields = np.stack([as_integers(x) >> shift & (1 << width) - 1 for shift in _BITS[::width]])
    if encoding == "Half":
        mid = fields.astype(np.uint16).view(np.float16).astype(float)
        numbers = Bounded(mid, np.where(np.abs(mid) < 2**-14, np.abs(mid), 0))  # may be flushed
    else:
        top = (1 << width - (encoding == "Snorm")) - 1
        mid = np.maximum(np.where(fields > top, fields - (1 << width), fields) / top, -1)
        numbers = Bounded(mid, HIGHP.error(DIVIDE) * np.abs(mid))
    return typed("float", undefined_where(numbers, (x.rad != 0) | ~np.isfinite(mid)), "highp")


def _packed(x: Bounded, encoding: str, width: int) -> Datum:
    def field(values: Array) -> Array:
        if encoding == "Half":
            return values.astype(np.float16).view(np.uint16).astype(np.int64)
        is_signed = encoding == "Snorm"
        scaled = np.clip(np.nan_to_num(values), -is_signed, 1) * ((1 << width - is_signed) - 1)
        return np.asarray(np.rint(scaled).astype(np.int64) & (1 << width) - 1)

    slack = x.rad + HIGHP.error(2) * np.abs(x.mid)
    is_open = (field(x.mid - slack) != field(x.mid + slack)) | ~np.isfinite(slack)
    if encoding == "Half":  # GLSL does not say which way it rounds
        is_open |= (x.mid.astype(np.float16) != x.mid) | _has_open_bits(x)
    word = (field(x.mid) << _BITS[::width, None, None]).sum(axis=0)
    return typed("uint", exactly(word, "uint", undefined=is_open.any(axis=0)), "highp")
