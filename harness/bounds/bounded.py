"""A midpoint and a radius: a value, and how far a float32 evaluation may land from it."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, Union

import numpy as np

from ..base.arrays import Array
from .operators import NumpyOperators
from .paths import common_value, powers_by_logarithm
from .precision import DIVIDE, HIGHP, Precision
from .products import contract as contract
from .products import contract_sizes, regrouped

Operand = Union["Bounded", float, Sequence[Any], Array]
_Multiply = Callable[[Array, Array], Array]
_BATCH = (slice(None), slice(None))
_SWIZZLES = ("xyzw", "rgba", "stpq")
# What a value is known to be, in the shader as in exact arithmetic.
REAL, WHOLE, BOOLEAN = "real", "whole", "boolean"
_KINDS = {"b": BOOLEAN, "i": WHOLE, "u": WHOLE}


class Bounded(NumpyOperators):
    """A scalar, vector or matrix for every vertex. Write formulas as if for a single vertex.

    The arrays have two more axes than the value, for the draw and the vertex. `mag` is the sum
    of the magnitudes of all terms once the formula is multiplied out. Rounding is charged on it,
    not on `mid`, so the radius holds for every association and order of summation.
    """

    __slots__ = ("_chain", "_mag", "_terms", "exact", "kind", "mid", "precision", "rad")

    def __init__(
        self,
        mid: Array,
        rad: Array | None = None,
        precision: Precision = HIGHP,
        mag: Array | Callable[[], Array] | None = None,
        terms: int = 1,
        kind: str = REAL,
    ) -> None:
        self.mid, self.precision, self._mag, self._terms = mid, precision, mag, terms
        self._chain: tuple[Array, ...] = ()  # the reach of each factor of a narrow matrix product
        self.exact, self.kind = rad is None, kind
        self.rad: Array = _zeros(mid.shape) if rad is None else rad
        if self.rad.shape != mid.shape:
            self.mid, self.rad = np.broadcast_arrays(mid, self.rad)
        if precision.narrow and not self.exact:
            self.rad = np.where(self.reach > precision.largest, np.inf, self.rad)

    @classmethod
    def given(cls, values: Array, precision: Precision = HIGHP) -> "Bounded":
        """Float32 values as a shader reads them."""
        kind = _KINDS.get(values.dtype.kind, REAL)
        exact = cls(values.astype(np.float64, copy=False), None, precision, kind=kind)
        size = exact.mag
        if precision.narrow:
            rad = precision.error(1) * size + precision.tiny * (size > 0)
            if values.ndim == 4:
                # One entry out of range spoils a matrix: in M * vec4(d, 0), infinity × 0 is NaN.
                rad = np.where(size.max(axis=(0, 1)) > precision.largest, np.inf, rad)
            return exact.with_rad(rad)
        # A denormal may be read as zero, and a large factor then magnifies the loss.
        denormal = (size < precision.tiny) & (size > 0)
        return exact.with_rad(size * denormal) if denormal.any() else exact

    @property
    def mag(self) -> Array:
        if self._mag is None:
            self._mag = np.abs(self.mid)
        elif callable(self._mag):
            self._mag = self._mag()
        return self._mag

    @property
    def terms(self) -> int:
        """How many terms the longest sum in it has."""
        return self._terms

    @property
    def reach(self) -> Array:
        """No partial result of the formula is larger than this."""
        return self.mag if self.exact else self.mag + self.rad

    @property
    def doubt(self) -> Array:
        """The radius, less what cannot happen: two whole numbers differ by a whole number."""
        return self.rad if self.kind == REAL else np.floor(self.rad)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.mid.shape[:-2])

    @property
    def T(self) -> "Bounded":
        return self.moved(lambda a: a.swapaxes(0, 1)) if len(self.shape) == 2 else self

    def rounded(self, times: float) -> "Bounded":
        """The same value after so many more roundings."""
        rad = self.rad + self.precision.error(times) * self.reach + self.precision.tiny
        return self.with_rad(rad)

    def with_rad(self, rad: Array) -> "Bounded":
        result = Bounded(self.mid, rad, self.precision, lambda: self.mag, self._terms, self.kind)
        result._chain = self._chain
        return result

    def settled(self) -> "Bounded":
        """A value that the shader holds whole, so later steps are not multiplied out over it."""
        return Bounded(self.mid, None if self.exact else self.rad, self.precision, kind=self.kind)

    def signed(self, signs: Array | float) -> "Bounded":
        """Times ±1, which is exact."""
        rad = None if self.exact else self.rad
        kind = _arithmetic_kind(self, self)
        return Bounded(self.mid * signs, rad, self.precision, lambda: self.mag, self._terms, kind)

    def moved(self, move: Callable[[Array], Array]) -> "Bounded":
        """With its components picked or rearranged."""
        rad = None if self.exact else move(self.rad)
        mag = None if self._mag is None else lambda: move(self.mag)
        return Bounded(move(self.mid), rad, self.precision, mag, self._terms, self.kind)

    def lift(self, other: Operand) -> "Bounded":
        """Another operand as a Bounded. A constant is allowed its rounding to this precision."""
        if isinstance(other, Bounded):
            return other
        if _holds_bounded(other):
            if isinstance(other, np.ndarray):
                return self.lift(other.tolist())
            return stack([self.lift(part) for part in other])  # type: ignore[union-attr]
        values = np.asarray(other)
        if values.dtype.kind not in "biuf" and not all(isinstance(x, Real) for x in values.flat):
            raise TypeError(f"expected a Bounded, a number or an array of numbers, not {other!r}")
        is_whole = all(float(x).is_integer() for x in values.flat)
        kind = _KINDS.get(values.dtype.kind, WHOLE if is_whole else REAL)
        values = values.astype(np.float64)[..., None, None]
        constant = Bounded(values, None, self.precision, kind=kind)
        return constant if self.precision.holds(values) else constant.rounded(1)

    def paired(self, other: Operand) -> tuple["Bounded", "Bounded"]:
        """This and another operand, at the narrower of their two precisions."""
        b = self.lift(other)
        if b.precision is self.precision:
            return self, b
        return self._narrowed(b.precision), b._narrowed(self.precision)

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("a scalar has no components")
        return self.shape[0]

    def __iter__(self) -> Iterator["Bounded"]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: Any) -> "Bounded":
        key = index if isinstance(index, tuple) else (index,)
        if sum(part is not Ellipsis and part is not None for part in key) > len(self.shape):
            raise IndexError(f"too many indices for one vertex's value, of shape {self.shape}")
        if any(isinstance(part, Bounded) or _holds_bounded(part) for part in key):
            from .branches import gather

            return gather(self, key)
        return self.moved(lambda array: array[key + _BATCH])

    def __getattr__(self, name: str) -> "Bounded":
        for letters in _SWIZZLES:
            if 0 < len(name) <= 4 and set(name) <= set(letters):
                picks = [letters.index(letter) for letter in name]
                if len(self.shape) != 1 or max(picks) >= len(self):
                    raise AttributeError(f"a value of shape {self.shape} has no .{name}")
                return self[picks if picks[1:] else picks[0]]
        return self._numpy_method(name)  # type: ignore[no-any-return]

    def __neg__(self) -> "Bounded":
        return self.signed(-1)

    def __abs__(self) -> "Bounded":
        return self.settled().signed(np.where(self.mid < 0, -1, 1))

    def __add__(self, other: Operand) -> "Bounded":
        a, b = self.alike(other)
        # In a sum of n terms, each may go through n - 1 additions.
        error = a.precision.error
        rad = a.rad + b.rad + error(b._terms) * a.reach + error(a._terms) * b.reach
        rad += a.precision.tiny
        terms, kind = a._terms + b._terms, _arithmetic_kind(a, b)
        return Bounded(a.mid + b.mid, rad, a.precision, lambda: a.mag + b.mag, terms, kind)

    def __mul__(self, other: Operand) -> "Bounded":
        a, b = self.alike(other)
        return a._product(b, np.multiply, np.multiply, 1)

    def __matmul__(self, other: Operand) -> "Bounded":
        a, b = self.paired(other)
        left, right = a.shape, b.shape
        if not (0 < len(left) < 3 and 0 < len(right) < 3 and left[-1] == right[0]):
            raise ValueError(f"cannot multiply shapes {left} and {right} as matrices")
        result = a._product(b, contract, contract_sizes, right[0])
        if a.precision.narrow:
            # A chain goes on only through a matrix: (M @ v) @ N cannot be regrouped.
            before = a._chain if a._chain and a._chain[-1].ndim == 4 else (a.reach,)
            after = b._chain if b._chain and b._chain[0].ndim == 4 else (b.reach,)
            result._chain = before + after
            result.rad = result.rad + regrouped(result._chain, len(before), a.precision)
        return result

    def __truediv__(self, other: Operand) -> "Bounded":
        a, b = self.alike(other)
        size = np.abs(b.mid)
        least = np.maximum(size - b.rad, 0)
        rad = a.rad + np.abs(a.mid) * (b.rad / size) + a.precision.error(DIVIDE) * a.reach
        # The reciprocal of a divisor near the top of the range is a denormal, and may be flushed.
        usable = (least > 0) & (size + b.rad <= 1 / a.precision.tiny)
        rad = np.where(usable, rad / least + a.precision.tiny, np.inf)
        return Bounded(a.mid / b.mid, rad, a.precision, lambda: a.mag / size, a._terms)

    def __pow__(self, exponent: Operand) -> "Bounded":
        if not isinstance(exponent, Integral) or int(exponent) < 1 or powers_by_logarithm():
            return self._apply(np.power, self, exponent)
        result = self
        for _ in range(int(exponent) - 1):
            result = self * result
        return result

    def __sub__(self, other: Operand) -> "Bounded":
        return self + -self.lift(other)

    def __rsub__(self, other: Operand) -> "Bounded":
        return -self + other

    def __rmatmul__(self, other: Operand) -> "Bounded":
        return self.lift(other) @ self

    def __rtruediv__(self, other: Operand) -> "Bounded":
        return self.lift(other) / self

    __radd__, __rmul__ = __add__, __mul__

    def __bool__(self) -> bool:
        if self.shape:
            raise TypeError("a vector is neither true nor false; use np.where, np.any or np.all")
        truth = self if self.kind == BOOLEAN else self != 0
        return bool(common_value(truth.mid, truth.doubt != 0))

    def __index__(self) -> int:
        if self.shape or self.kind == REAL:
            raise TypeError(
                "a Python number would lose the bounds; use numpy's functions in place of math's, "
                "and a list or np.stack to build a vector, or else give verify an atol or rtol"
            )
        return int(common_value(self.mid, self.doubt != 0))

    def __int__(self) -> int:
        return self.astype(int).__index__()

    def __repr__(self) -> str:
        return f"Bounded(shape={self.shape}, precision={self.precision.name})"

    def _narrowed(self, precision: Precision) -> "Bounded":
        if precision.ulp <= self.precision.ulp:
            return self
        narrow = Bounded(self.mid, self.rad, precision, lambda: self.mag, self._terms, self.kind)
        return narrow.rounded(1)

    def alike(self, other: Operand) -> tuple["Bounded", "Bounded"]:
        """Operands for a componentwise operation. numpy's own error would show the hidden axes."""
        a, b = self.paired(other)
        for m, n in zip(a.mid.shape[-3::-1], b.mid.shape[-3::-1], strict=False):
            if m != n and 1 not in (m, n):
                raise ValueError(f"cannot combine shapes {a.shape} and {b.shape} by component")
        return a, b

    def _product(self, b: "Bounded", of_mids: _Multiply, of_sizes: _Multiply, n: int) -> "Bounded":
        a, precision = self, self.precision
        rad = of_sizes(a.rad + precision.error(n) * a.reach, b.reach)
        if not b.exact:
            rad += of_sizes(a.mag, b.rad)
        rad += 2 * n * precision.tiny  # each product and each sum may be flushed
        terms = max(a._terms, b._terms) if n == 1 else n
        mid, kind = of_mids(a.mid, b.mid), _arithmetic_kind(a, b)
        return Bounded(mid, rad, precision, lambda: of_sizes(a.mag, b.mag), terms, kind)


def common_kind(*values: Bounded) -> str:
    kinds = {value.kind for value in values}
    return REAL if REAL in kinds else WHOLE if WHOLE in kinds else BOOLEAN


def _arithmetic_kind(a: Bounded, b: Bounded) -> str:
    return REAL if REAL in (a.kind, b.kind) else WHOLE


@lru_cache(maxsize=256)
def _zeros(shape: tuple[int, ...]) -> Array:
    """Read-only, and of no size in memory. Making the view anew costs more than a small product."""
    return np.broadcast_to(0.0, shape)


def _holds_bounded(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and _holds_bounded(list(value.flat))
    return isinstance(value, list | tuple) and any(
        isinstance(part, Bounded) or _holds_bounded(part) for part in value
    )


def stack(parts: Sequence[Bounded]) -> Bounded:
    """Scalars as a vector, or vectors as the rows of a matrix."""
    if len({part.shape for part in parts}) != 1:
        shapes = ", ".join(str(part.shape) for part in parts)
        raise ValueError(f"cannot stack shapes {shapes}; to extend a vector, use np.append")
    precision = max((part.precision for part in parts), key=lambda p: p.ulp)
    parts = [part._narrowed(precision) for part in parts]

    def joined(arrays: list[Array]) -> Array:
        return np.stack(np.broadcast_arrays(*arrays))

    mid, rad = joined([p.mid for p in parts]), joined([p.rad for p in parts])
    terms, kind = max(part._terms for part in parts), common_kind(*parts)
    return Bounded(mid, rad, precision, lambda: joined([p.mag for p in parts]), terms, kind)
