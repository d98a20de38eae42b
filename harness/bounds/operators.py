"""The operators and methods of a Bounded that are numpy's functions under another name."""

from collections.abc import Callable
from functools import partial
from numbers import Number
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.arrays import Array

if TYPE_CHECKING:
    from .bounded import Bounded


def _operator(function: Any, reflected: bool = False) -> Callable[..., "Bounded"]:
    def method(self: "NumpyOperators", *others: Any) -> "Bounded":
        return self._apply(function, *((*others, self) if reflected else (self, *others)))

    return method


class NumpyOperators:
    """The base of Bounded that hands operators, methods and numpy's calls to numpy_protocol."""

    __slots__ = ()

    __lt__, __le__ = _operator(np.less), _operator(np.less_equal)
    __gt__, __ge__ = _operator(np.greater), _operator(np.greater_equal)
    __and__ = __rand__ = _operator(np.bitwise_and)
    __or__ = __ror__ = _operator(np.bitwise_or)
    __xor__ = __rxor__ = _operator(np.bitwise_xor)
    __lshift__, __rlshift__ = _operator(np.left_shift), _operator(np.left_shift, True)
    __rshift__, __rrshift__ = _operator(np.right_shift), _operator(np.right_shift, True)
    __mod__, __rmod__ = _operator(np.mod), _operator(np.mod, True)
    __floordiv__, __rfloordiv__ = _operator(np.floor_divide), _operator(np.floor_divide, True)
    __rpow__ = _operator(np.power, True)
    __invert__, __pos__ = _operator(np.invert), _operator(np.positive)
    __floor__, __ceil__ = _operator(np.floor), _operator(np.ceil)
    __trunc__, __round__ = _operator(np.trunc), _operator(np.rint)
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> Any:
        return self._apply(np.equal, self, other) if _is_numeric(other) else NotImplemented

    def __ne__(self, other: object) -> Any:
        return self._apply(np.not_equal, self, other) if _is_numeric(other) else NotImplemented

    def __setitem__(self, index: object, value: object) -> None:
        raise TypeError("this value cannot be changed; assign into a copy made by np.array(value)")

    def astype(self, dtype: Any) -> "Bounded":
        """As GLSL converts: to an integer towards zero, and to a bool by comparing with zero."""
        kind = np.dtype(dtype).kind
        if kind == "b":
            return self._apply(np.not_equal, self, 0)
        return self._apply(np.trunc if kind in "iu" else np.positive, self)

    def __array__(self: Any, dtype: Any = None, copy: object = None) -> Array:
        """An array of Bounded scalars, so that `np.array([x, y])` keeps the bounds."""
        if dtype is not None and np.dtype(dtype) != object:
            raise TypeError("an array of numbers would lose the bounds; leave out the dtype")
        scalars = np.empty(self.shape, object)
        for index in np.ndindex(self.shape):
            scalars[index] = self[index]
        return scalars

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
        return self._apply(ufunc, *operands, **options) if method == "__call__" else NotImplemented

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        return self._apply(function, *operands, **options)

    def _numpy_method(self, name: str) -> Any:
        """`v.sum()` is `np.sum(v)`. numpy also calls `x.sin()` on each scalar of an array."""
        from .numpy_protocol import is_known

        if name.startswith("_") or not is_known(name):
            raise AttributeError(f"'Bounded' has no attribute {name!r}")
        return partial(self._apply, getattr(np, name), self)

    def _apply(self: Any, function: Any, *operands: Any, **options: Any) -> "Bounded":
        from .numpy_protocol import dispatch

        return dispatch(self, function, operands, options)


def _is_numeric(value: object) -> bool:
    return isinstance(value, Number | NumpyOperators | np.ndarray | np.generic | list | tuple)
