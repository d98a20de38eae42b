"""numpy's own functions on Bounded values, so that a user's reference can be plain numpy."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from harness.reference import algebra
from harness.reference.bounded import Bounded, stack


def _norm(v: Bounded) -> Bounded:
    return algebra.sqrt(v.settled() @ v.settled())


def _concatenate(first: Bounded, parts: Any) -> Bounded:
    lifted = [first.lift(part) for part in parts]
    return stack([item for part in lifted for item in (part if part.shape else [part])])


_FUNCTIONS: dict[Any, Callable[..., Bounded]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.true_divide: operator.truediv,
    np.negative: operator.neg,
    np.absolute: operator.abs,
    np.square: lambda x: x * x,
    np.matmul: operator.matmul,
    np.dot: algebra.dot,
    np.cross: algebra.cross,
    np.sqrt: algebra.sqrt,
    np.sum: lambda v: reduce(operator.add, v),
    np.transpose: lambda m: m.T,
    np.linalg.det: algebra.determinant,
    np.linalg.inv: algebra.inverse,
    np.linalg.norm: _norm,
}


def dispatch(first: Bounded, function: Any, operands: Any, options: dict[str, Any]) -> Bounded:
    options = dict(options)
    on_components = options.pop("axis", -1) == -1
    options.pop("keepdims", None)  # a scalar broadcasts against a vector as it is
    if options or not on_components:
        raise TypeError(f"{function.__name__} takes no options here: it acts on one vertex's value")
    if function is np.stack:
        return stack([first.lift(part) for part in operands[0]])
    if function in (np.concatenate, np.hstack, np.append):
        return _concatenate(first, operands if function is np.append else operands[0])
    if function not in _FUNCTIONS:
        known = ", ".join(sorted(f.__name__ for f in _FUNCTIONS))
        raise TypeError(f"numpy's {function.__name__} has no error bound here; these do: {known}")
    return _FUNCTIONS[function](*map(first.lift, operands))
