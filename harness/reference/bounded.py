"""A midpoint and a radius: a value, and how far a float32 evaluation may land from it."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Union

import numpy as np

from harness.arrays import Array
from harness.reference.precision import DIVIDE, HIGHP, Precision

Operand = Union["Bounded", float, Sequence[Any], Array]
_BATCH = (slice(None), slice(None))
_SWIZZLES = ("xyzw", "rgba", "stpq")


class Bounded:
    """A scalar, vector or matrix for every vertex. Write formulas as if for a single vertex.

    The arrays have two more axes than the value, for the draw and the vertex. `mag` is the sum
    of the magnitudes of all terms once the formula is multiplied out. Rounding is charged on it,
    not on `mid`, so the radius holds for every association and order of summation.
    """

    __slots__ = ("_mag", "_terms", "exact", "mid", "precision", "rad")

    def __init__(
        self,
        mid: Array,
        rad: Array | None = None,
        precision: Precision = HIGHP,
        mag: Array | Callable[[], Array] | None = None,
        terms: int = 1,
    ) -> None:
        self.mid, self.precision, self._mag, self._terms = mid, precision, mag, terms
        self.exact = rad is None
        self.rad: Array = np.zeros((1,) * mid.ndim) if rad is None else rad
        if self.rad.shape != mid.shape:
            self.mid, self.rad = np.broadcast_arrays(mid, self.rad)
        if precision.narrow and not self.exact:
            self.rad = np.where(self.reach > precision.largest, np.inf, self.rad)

    @classmethod
    def given(cls, values: Array, precision: Precision = HIGHP) -> "Bounded":
        """Float32 values as a shader reads them."""
        exact = cls(values.astype(np.float64, copy=False), None, precision)
        return exact.rounded(1) if precision.narrow else exact

    @property
    def mag(self) -> Array:
        if self._mag is None:
            self._mag = np.abs(self.mid)
        elif callable(self._mag):
            self._mag = self._mag()
        return self._mag

    @property
    def reach(self) -> Array:
        """No partial result of the formula is larger than this."""
        return self.mag if self.exact else self.mag + self.rad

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
        return Bounded(self.mid, rad, self.precision, lambda: self.mag, self._terms)

    def settled(self) -> "Bounded":
        """A value that the shader holds whole, so later steps are not multiplied out over it."""
        return Bounded(self.mid, None if self.exact else self.rad, self.precision)

    def signed(self, signs: Array | float) -> "Bounded":
        """Times ±1, which is exact."""
        rad = None if self.exact else self.rad
        return Bounded(self.mid * signs, rad, self.precision, lambda: self.mag, self._terms)

    def moved(self, move: Callable[[Array], Array]) -> "Bounded":
        """With its components picked or rearranged."""
        rad = None if self.exact else move(self.rad)
        mag = None if self._mag is None else lambda: move(self.mag)
        return Bounded(move(self.mid), rad, self.precision, mag, self._terms)

    def lift(self, other: Operand) -> "Bounded":
        """Another operand as a Bounded. A constant is allowed its rounding to this precision."""
        if isinstance(other, Bounded):
            return other
        if isinstance(other, list | tuple) and any(isinstance(part, Bounded) for part in other):
            return stack([self.lift(part) for part in other])
        values = np.asarray(other, np.float64)[..., None, None]
        held = values.astype(np.float16 if self.precision.narrow else np.float32)
        constant = Bounded(values, None, self.precision)
        return constant if (held == values).all() else constant.rounded(1)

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
        return self.moved(lambda array: array[key + _BATCH])

    def __getattr__(self, name: str) -> "Bounded":
        for letters in _SWIZZLES:
            if len(name) <= 4 and set(name) <= set(letters):
                picks = [letters.index(letter) for letter in name]
                return self[picks if picks[1:] else picks[0]]
        raise AttributeError(f"'Bounded' has no attribute {name!r}")

    def __neg__(self) -> "Bounded":
        return self.signed(-1)

    def __abs__(self) -> "Bounded":
        return self.settled().signed(np.where(self.mid < 0, -1, 1))

    def __add__(self, other: Operand) -> "Bounded":
        a, b = self, self.lift(other)
        # In a sum of n terms, each may go through n - 1 additions.
        error = a.precision.error
        rad = a.rad + b.rad + error(b._terms) * a.reach + error(a._terms) * b.reach
        rad += a.precision.tiny
        return Bounded(a.mid + b.mid, rad, a.precision, lambda: a.mag + b.mag, a._terms + b._terms)

    def __mul__(self, other: Operand) -> "Bounded":
        return self._product(self.lift(other), np.multiply, 1)

    def __matmul__(self, other: Operand) -> "Bounded":
        b = self.lift(other)
        if not self.shape or not b.shape or self.shape[-1] != b.shape[0]:
            raise ValueError(f"cannot multiply shapes {self.shape} and {b.shape} as matrices")
        return self._product(b, contract, len(b))

    def __truediv__(self, other: Operand) -> "Bounded":
        a, b = self, self.lift(other)
        size = np.abs(b.mid)
        least = np.maximum(size - b.rad, 0)
        rad = a.rad + np.abs(a.mid) * (b.rad / size) + a.precision.error(DIVIDE) * a.reach
        rad = np.where(least > 0, rad / least + a.precision.tiny, np.inf)
        return Bounded(a.mid / b.mid, rad, a.precision, lambda: a.mag / size, a._terms)

    def __pow__(self, exponent: int) -> "Bounded":
        if not isinstance(exponent, int) or exponent < 1:
            raise TypeError("only whole, positive powers have a bound; there is also sqrt()")
        return self if exponent == 1 else self * self ** (exponent - 1)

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
        raise TypeError("a Bounded holds every vertex at once, so it cannot be branched on")

    def __array__(self, *arguments: object, **options: object) -> Array:
        raise TypeError("a plain array would lose the bounds; use np.stack to build a vector")

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
        from harness.reference.numpy_protocol import dispatch

        return dispatch(self, ufunc, operands, options) if method == "__call__" else NotImplemented

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        from harness.reference.numpy_protocol import dispatch

        return dispatch(self, function, operands, options)

    def __repr__(self) -> str:
        return f"Bounded(shape={self.shape}, precision={self.precision.name})"

    def _product(
        self, b: "Bounded", multiply: Callable[[Array, Array], Array], n: int
    ) -> "Bounded":
        a, precision = self, self.precision
        rad = multiply(a.rad + precision.error(n) * a.reach, b.reach)
        if not b.exact:
            rad += multiply(a.mag, b.rad)
        rad += 2 * n * precision.tiny  # each product and each sum may be flushed
        terms = max(a._terms, b._terms) if n == 1 else n
        return Bounded(
            multiply(a.mid, b.mid), rad, precision, lambda: multiply(a.mag, b.mag), terms
        )


def contract(a: Array, b: Array) -> Array:
    """The matrix product over the leading axes of two arrays that end in (draw, vertex)."""
    if a.ndim == 4 and b.ndim == 3 and a.shape[-1] == 1 < b.shape[-1]:
        # One matrix on many vertices is nearly all of the work, and BLAS does it best.
        result = np.empty((len(a), max(a.shape[2], b.shape[1]), b.shape[2]))
        matrices = np.ascontiguousarray(a[..., 0].transpose(2, 0, 1))
        np.matmul(matrices, b.transpose(1, 0, 2), out=result.transpose(1, 0, 2))
        return result
    left, right = "i" * (a.ndim - 3), "j" * (b.ndim - 3)
    return np.asarray(np.einsum(f"{left}k...,k{right}...->{left}{right}...", a, b))


def stack(parts: Sequence[Bounded]) -> Bounded:
    """Scalars as a vector, or vectors as the rows of a matrix."""

    def joined(arrays: list[Array]) -> Array:
        return np.stack(np.broadcast_arrays(*arrays))

    mid, rad = joined([p.mid for p in parts]), joined([p.rad for p in parts])
    terms = max(part._terms for part in parts)
    return Bounded(mid, rad, parts[0].precision, lambda: joined([p.mag for p in parts]), terms)
