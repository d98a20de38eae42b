"""What came of evaluating a shader."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.errors import UnreadableError
from ...glsl.syntax import Declaration, Expression, Statement
from ...glsl.tokens import Span
from .data import Datum


class Interval(NamedTuple):
    """All that GLSL allows a value to be. Where that is anything at all, it is -inf to inf."""

    low: Array
    high: Array


class Lapse(NamedTuple):
    """Undefined behaviour at one place."""

    rule: str
    node: Expression | Declaration
    what: str  # a sentence, in which {it} stands for the code
    cases: Array  # those that meet it for certain
    first: Array  # those of them that met it when it first came up, with these operands
    operands: tuple[Datum, ...]


class Way(NamedTuple):
    """One side of a branch."""

    node: Expression | Statement  # its condition, or a case of a switch
    is_true: bool


@dataclass
class Evaluation:
    """Every output in every case, and what was met on the way."""

    cases: tuple[int, int]
    outputs: dict[str, Datum] = field(default_factory=dict)  # by key
    lapses: dict[tuple[str, object], Lapse] = field(default_factory=dict)
    # For each place that could lapse, the cases that come by it.
    visits: dict[object, Array] = field(default_factory=dict)
    # For each array that an index picks from, by its code: the cases that read its last element.
    ends: dict[str, Array] = field(default_factory=dict)
    ways: dict[Way, bool] = field(default_factory=dict)  # whether some case went that way
    gaps: dict[str, Expression | Statement] = field(default_factory=dict)  # what it cannot evaluate

    def listed(self, name: str, size: int | None = None) -> tuple[Array, Array]:
        """An output's values and their radii, as (component, draw, vertex), in GL's order.

        The radius is infinite where nothing is known, and the value NaN where it is undefined.
        """
        key = re.sub(r"\[\d+\]", "", name)
        if key not in self.outputs:
            shape = (size or 1, *self.cases)
            return np.full(shape, np.nan), np.full(shape, np.inf)
        datum, indices = self.outputs[key], tuple(map(int, re.findall(r"\[(\d+)\]", name)))

        def flat(array: Array) -> Array:
            array = np.broadcast_to(array, (*datum.numbers.shape, *self.cases))[indices]
            array = array.swapaxes(-3, -4) if datum.type.columns > 1 else array
            return np.asarray(array.reshape(-1, *self.cases)[:size])

        return flat(datum.numbers.mid), flat(np.fmin(datum.numbers.doubt, np.inf))

    def interval(self, name: str, size: int | None = None) -> Interval:
        """As `listed`, but by the two ends."""
        values, radius = self.listed(name, size)
        is_known = np.isfinite(values + radius)
        low = np.where(is_known, values - radius, -np.inf)
        return Interval(low, np.where(is_known, values + radius, np.inf))

    def is_undefined(self, key: str) -> Array:
        """The cases in which a component that was written has no value or no bound."""
        datum = self.outputs[key]
        is_open = ~np.isfinite(datum.numbers.mid + datum.numbers.rad)
        return in_any_component(is_open if datum.unwritten is None else is_open & ~datum.unwritten)


def cannot_do(where: Span, what: str) -> UnreadableError:
    """For a gap that leaves nothing to go on with."""
    return UnreadableError(f"{where.place}: the evaluator cannot do {what}")


def in_any_component(marks: Array) -> Array:
    return np.asarray(marks.any(axis=tuple(range(marks.ndim - 2))))
