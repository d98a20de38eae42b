"""numpy's own functions on Bounded values, so that a user's reference can be plain numpy."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from . import algebra
from .bounded import Bounded, stack


def _norm(v: Bounded) -> Bounded:
    return algebra.sqrt(v.settled() @ v.settled())


def _concatenate(parts: list[Bounded]) -> Bounded:
    return stack([item for part in parts for item in (part if part.shape else [part])])


_UNARY: dict[Any, Callable[[Bounded], Bounded]] = {
    np.negative: operator.neg,
    np.absolute: operator.abs,
    np.square: lambda x: x * x,
    np.sqrt: algebra.sqrt,
    np.sum: lambda v: reduce(operator.add, v),
    np.transpose: lambda m: m.T,
    np.linalg.det: algebra.determinant,
    np.linalg.inv: algebra.inverse,
    np.linalg.norm: _norm,
}
_BINARY: dict[Any, Callable[[Bounded, Bounded], Bounded]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.true_divide: operator.truediv,
    np.matmul: operator.matmul,
    np.dot: algebra.dot,
    np.cross: algebra.cross,
    np.append: lambda a, b: _concatenate([a, b]),
}
_JOINING: dict[Any, Callable[[list[Bounded]], Bounded]] = {
    np.stack: stack,
    np.concatenate: _concatenate,
    np.hstack: _concatenate,
}
# On a matrix, each of these means something else for each axis.
_VECTORS_ONLY = (np.sum, np.linalg.norm, np.append, np.concatenate, np.hstack)


def dispatch(first: Bounded, function: Any, operands: Any, options: dict[str, Any]) -> Bounded:
    name, table = function.__name__, _UNARY | _BINARY | _JOINING
    if function not in table:
        known = ", ".join(sorted(f.__name__ for f in table))
        raise TypeError(f"numpy's {name} has no error bound here; these do: {known}")
    axis = options.get("axis", 0)
    # keepdims changes nothing: a scalar broadcasts against a vector as it is.
    unknown = options.keys() - {"axis", "keepdims"}
    if unknown or axis not in (0, -1) or len(operands) != 1 + (function in _BINARY):
        raise TypeError(f"{name} takes no options here: it acts on one vertex's value")
    values = [first.lift(x) for x in (operands[0] if function in _JOINING else operands)]
    if function in _VECTORS_ONLY and any(len(value.shape) > 1 for value in values):
        raise ValueError(f"{name} takes vectors here, not matrices; pick a row or a column")
    result: Bounded = table[function](*([values] if function in _JOINING else values))
    if function is np.stack and axis == -1:
        return result.moved(lambda array: np.moveaxis(array, 0, -3))
    return result
