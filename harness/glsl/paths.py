"""Following vectors through a shader: where each comes from, and which matrices it goes through."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple, TypeVar

from .values import Value, upstream

# Branches multiply the paths. The longest are kept, since they tell the most.
_MAX_PATHS = 48
_COMPARISONS = ("dot", "distance", "reflect", "refract", "cross")
T = TypeVar("T")


class Step(NamedTuple):
    """One matrix, as it acts on a vector: `v * M` counts as transposed."""

    key: str  # of the input; empty for a matrix that the shader builds from other things
    inverted: bool = False
    transposed: bool = False


Product = tuple[Step, ...]  # in the order in which the matrices act


class Path(NamedTuple):
    """An input that is no matrix, and the matrices that it has been through."""

    source: str
    steps: Product = ()

    @property
    def matrices(self) -> list[str]:
        return [step.key for step in self.steps if step.key]


class Meeting(NamedTuple):
    """Two vectors in one operation that makes sense only if they are in one space."""

    value: Value
    left: tuple[Path, ...]
    right: tuple[Path, ...]


class _Known(NamedTuple):
    paths: tuple[Path, ...] = ()
    products: tuple[Product, ...] = ()  # what a matrix, or a column of one, may be


class Paths:
    """The paths to some values, and to everything that those are computed from."""

    def __init__(self, values: Iterable[Value]) -> None:
        self._known: dict[Value, _Known] = {}
        for value in upstream(*values):
            paths, products = self._follow(value)
            self._known[value] = _Known(
                tuple(sorted(set(paths), key=lambda p: (-len(p.steps), p))[:_MAX_PATHS]),
                tuple(sorted(set(products), key=lambda p: (-len(p), p))[:_MAX_PATHS]),
            )

    def to(self, value: Value | None) -> tuple[Path, ...]:
        """The longest first."""
        return self._known[value].paths if value in self._known else ()

    def meetings(self, value: Value) -> list[Meeting]:
        """The differences, dot products and the like on the way to a value."""
        return [
            Meeting(each, self.to(each.operands[0]), self.to(each.operands[1]))
            for each in upstream(value)
            if each.op == "-" or (each.op == "call" and each.name in _COMPARISONS)
            if each.operands[1:] and all(part.type.rows > 2 for part in each.operands[:2])
        ]

    def _follow(self, value: Value) -> _Known:
        if value.op == "input":
            if value.type.columns > 1:
                return _Known(products=((Step(value.name),),))
            return _Known(paths=(Path(value.name),))
        operands = {"choice": value.operands[1:], "index": value.operands[:1]}.get(
            value.op, value.operands[:2] if value.op == "update" else value.operands
        )
        parts = [self._known[operand] for operand in operands]
        if value.op == "call" and value.name in ("inverse", "transpose"):
            flipped = (_flipped(each, value.name) for each in parts[0].products)
            return _Known(parts[0].paths, tuple(flipped))
        if value.op == "call" and value.name.startswith("tex"):
            return _Known(paths=parts[0].paths)
        is_product = value.op in ("*", "/") or (value.op == "call" and value.name == "dot")
        if is_product and len(parts) == 2:
            return _multiplied(value, *parts)
        paths = _joined(part.paths for part in parts)
        products = _joined(part.products for part in parts)
        if value.type.is_matrix and not products:
            return _Known(paths, ((Step(""),),))
        return _Known(paths, () if paths and not value.type.is_matrix else products)


def _multiplied(value: Value, left: _Known, right: _Known) -> _Known:
    a, b = (operand.type for operand in value.operands)
    if a.is_matrix and b.is_matrix:
        return _Known((), tuple(r + s for r, s in product(right.products, left.products)))
    if a.is_matrix and b.is_vector:
        return _applied(left.products, right)
    if a.is_vector and b.is_matrix:
        return _applied([_flipped(each, "transpose") for each in right.products], left)
    if a.is_matrix or b.is_matrix:
        return left if a.is_matrix else right
    # A product may be written out by columns, as M[0] * p.x + ..., or by rows, with dot().
    for column, vector, is_scalar in ((left, right, b.is_scalar), (right, left, a.is_scalar)):
        if column.products and vector.paths and (is_scalar or value.op == "call"):
            flipped = [_flipped(each, "transpose") for each in column.products]
            return _applied(flipped if value.op == "call" else column.products, vector)
    if a.is_scalar != b.is_scalar and (vector := right if a.is_scalar else left).paths:
        return vector  # a weight does not change where a vector is from
    return _Known(left.paths + right.paths, left.products + right.products)


def _applied(products: Iterable[Product], vector: _Known) -> _Known:
    # A vector of constants, such as the origin, has a path from nowhere.
    pairs = product(vector.paths or [Path("")], products)
    return _Known(tuple(Path(path.source, path.steps + steps) for path, steps in pairs))


def _flipped(steps: Product, function: str) -> Product:
    inverts = function == "inverse"
    return tuple(
        Step(key, inverted != inverts, transposed == inverts)
        for key, inverted, transposed in reversed(steps)
    )


def _joined(groups: Iterable[tuple[T, ...]]) -> tuple[T, ...]:
    return tuple(item for group in groups for item in group)
