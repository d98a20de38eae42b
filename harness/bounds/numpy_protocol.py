"""numpy's own functions on Bounded values, so that a user's reference can be plain numpy."""

import inspect
import operator
from collections.abc import Callable
from functools import partial, reduce
from math import log, pi
from typing import Any

import numpy as np

from . import algebra, branches, elementary, integers
from .bounded import REAL, Bounded, common_kind, stack


def _norm(v: Bounded) -> Bounded:
    return algebra.sqrt(v.settled() @ v.settled()) if v.shape else abs(v)


def _concatenate(parts: list[Bounded]) -> Bounded:
    return stack([item for part in parts for item in (part if part.shape else [part])])


def _folded(combine: Callable[[Bounded, Bounded], Bounded]) -> Callable[[Bounded], Bounded]:
    return lambda v: reduce(combine, v) if v.shape else v


def _argmax(v: Bounded) -> Bounded:
    index, best = v.lift(0), v[0]
    for place in range(1, len(v)):
        index, best = (
            branches.where(v[place] > best, place, index),
            branches.maximum(best, v[place]),
        )
    return index


def _diag(x: Bounded) -> Bounded:
    size = range(min(x.shape))
    if len(x.shape) == 1:
        return x.lift([[x[row] if row == column else 0 for column in size] for row in size])
    return stack([x[index, index] for index in size])


def _named(module: object, names: str) -> dict[Any, Callable[..., Bounded]]:
    return {getattr(np, name): getattr(module, name) for name in names.split()}


_COMPARISONS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)
_BITS = (np.bitwise_and, np.bitwise_or, np.bitwise_xor, np.invert, np.left_shift, np.right_shift)
# Between integers these are exact, so a constant is not rounded to a float first.
_ON_INTEGERS: dict[Any, Callable[..., Bounded]] = {
    **{relation: partial(branches.compare, relation) for relation in _COMPARISONS},
    **{operation: partial(integers.bitwise, operation) for operation in _BITS},
    **{operation: partial(integers.remainder, operation) for operation in (np.mod, np.fmod)},
    np.floor_divide: integers.floor_divide,
}
# On a matrix, each of these means something else for each axis.
_ON_VECTORS: dict[Any, Callable[..., Bounded]] = {
    np.sum: _folded(operator.add),
    np.prod: _folded(operator.mul),
    np.mean: lambda v: _folded(operator.add)(v) / (v.shape or (1,))[0],
    **dict.fromkeys((np.max, np.amax), _folded(branches.maximum)),
    **dict.fromkeys((np.min, np.amin), _folded(branches.minimum)),
    np.all: lambda v: _folded(integers.logical_and)(branches.truth(v)),
    np.any: lambda v: _folded(integers.logical_or)(branches.truth(v)),
    np.argmax: _argmax,
    np.argmin: lambda v: _argmax(-v),
    np.linalg.norm: _norm,
    np.outer: lambda a, b: a[:, None] * b,
    np.append: lambda a, b: _concatenate([a, b]),
    np.concatenate: _concatenate,
    np.hstack: _concatenate,
    np.column_stack: lambda columns: stack(columns).T,
}
FUNCTIONS: dict[Any, Callable[..., Bounded]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.true_divide: operator.truediv,
    np.matmul: operator.matmul,
    np.negative: operator.neg,
    **dict.fromkeys((np.positive, np.copy), lambda x: x.signed(1)),
    **dict.fromkeys((np.absolute, np.fabs), operator.abs),
    np.square: lambda x: x * x,
    np.reciprocal: lambda x: 1 / x,
    np.hypot: lambda a, b: algebra.sqrt(a * a + b * b),
    np.transpose: lambda m: m.T,
    np.diag: _diag,
    np.trace: lambda m: reduce(operator.add, _diag(m)),
    np.linalg.det: algebra.determinant,
    np.linalg.inv: algebra.inverse,
    np.linalg.solve: lambda m, v: algebra.inverse(m) @ v,
    **dict.fromkeys((np.stack, np.vstack), stack),
    np.zeros_like: lambda x: x.lift(np.zeros(x.shape)),
    np.ones_like: lambda x: x.lift(np.ones(x.shape)),
    **_named(algebra, "sqrt dot cross"),
    **_named(branches, "where minimum maximum sign"),
    **{step: partial(branches.to_whole, step) for step in (np.floor, np.ceil, np.trunc, np.rint)},
    **dict.fromkeys((np.round, np.around), partial(branches.to_whole, np.rint)),
    **_named(integers, "logical_and logical_or logical_xor logical_not"),
    **_named(elementary, "exp exp2 log log2 power sin cos tan arcsin arccos arctan arctan2"),
    **_named(elementary, "sinh cosh tanh arcsinh arccosh arctanh"),
    np.log10: lambda x: elementary.log(x) / log(10),
    np.cbrt: lambda x: branches.sign(x) * elementary.power(abs(x), 1 / 3),
    **dict.fromkeys((np.radians, np.deg2rad), lambda x: x * (pi / 180)),
    **dict.fromkeys((np.degrees, np.rad2deg), lambda x: x * (180 / pi)),
    **_ON_INTEGERS,
    **_ON_VECTORS,
}
_JOINING = (np.stack, np.vstack, np.concatenate, np.hstack, np.column_stack)


def dispatch(first: Bounded, function: Any, operands: Any, options: dict[str, Any]) -> Bounded:
    """`function(*operands, **options)`, for one vertex. Constants take `first`'s precision."""
    name = function.__name__
    if function in _WITH_OWN_ARGUMENTS:
        return _WITH_OWN_ARGUMENTS[function](first, *operands, **options)
    if function not in FUNCTIONS:
        known = ", ".join(sorted({f.__name__ for f in FUNCTIONS | _WITH_OWN_ARGUMENTS}))
        raise TypeError(
            f"numpy's {name} has no error bound here, so give verify an atol or rtol; "
            f"these have one: {known}"
        )
    axis = options.get("axis", 0)
    # keepdims changes nothing: a scalar broadcasts against a vector as it is.
    unknown = options.keys() - {"axis", "keepdims"}
    if unknown or axis not in (0, -1, None) or len(operands) != _operand_count(function):
        raise TypeError(f"{name} takes no options here: it acts on one vertex's value")
    given = operands[0] if function in _JOINING else operands
    values = [first.lift(x) for x in given]
    if function in _ON_INTEGERS and common_kind(*values) != REAL:
        values = [_unrounded(*pair) for pair in zip(given, values, strict=True)]
    if function in _ON_VECTORS and any(len(value.shape) > 1 for value in values):
        raise ValueError(f"{name} takes vectors here, not matrices; pick a row or a column")
    result = FUNCTIONS[function](*([values] if function in _JOINING else values))
    if function is np.stack and axis == -1:
        return result.moved(lambda array: np.moveaxis(array, 0, -3))
    return result


def is_known(name: str) -> bool:
    """Whether numpy has a function of this name that takes bounded values."""
    return any(known is vars(np).get(name) for known in FUNCTIONS | _WITH_OWN_ARGUMENTS)


def _operand_count(function: Any) -> int:
    if isinstance(function, np.ufunc):
        return function.nin
    parameters = inspect.signature(FUNCTIONS[function]).parameters.values()
    return sum(parameter.default is parameter.empty for parameter in parameters)


def _clip(first: Bounded, x: Any, a_min: Any = None, a_max: Any = None, **limits: Any) -> Bounded:
    if limits.keys() - {"min", "max"}:
        raise TypeError("clip takes no options here: it acts on one vertex's value")
    return branches.clip(first.lift(x), limits.get("min", a_min), limits.get("max", a_max))


def _select(first: Bounded, condlist: Any, choicelist: Any, default: Any = 0) -> Bounded:
    result = first.lift(default)
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        result = branches.where(first.lift(condition), first.lift(choice), result)
    return result


def _rearranged(function: Any, first: Bounded, value: Any, *more: Any, **options: Any) -> Bounded:
    """numpy itself moves the components about, which changes none of them."""
    return first.lift(function(np.asarray(value), *more, **options))


_REARRANGING = (np.roll, np.flip, np.reshape, np.ravel, np.tile, np.repeat, np.swapaxes)
# These take the value whose precision constants get, and then numpy's own arguments.
_WITH_OWN_ARGUMENTS: dict[Any, Callable[..., Bounded]] = {
    np.clip: _clip,
    np.select: _select,
    **{function: partial(_rearranged, function) for function in _REARRANGING},
}


def _unrounded(operand: object, value: Bounded) -> Bounded:
    is_constant = isinstance(operand, int | np.integer)
    return Bounded(value.mid, None, value.precision, kind=value.kind) if is_constant else value
