"""What a user's own reference is checked against: inputs and outputs, with a row for each case."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError
from ..bounds.bounded import Bounded
from ..bounds.precision import Precision

# From the inputs by name, to a value for each output.
Formula = Callable[[dict[str, Any]], list[Any]]


class Verdicts(NamedTuple):
    """Arrays with an entry for each case."""

    ratio: Array  # the error over what is allowed; above 1 fails
    conclusive: Array
    undefined: Array  # the reference has no value


@dataclass
class Cases:
    """The runs of a shader or of a function. One reference gives all of `outputs` together."""

    label: str  # the file, and the output or function
    nouns: tuple[str, str]  # for one case, and for several
    shape: tuple[int, ...]  # how the user sees the rows: (instances, vertices), for example
    inputs: Mapping[str, Array]
    varying: Collection[str]  # the other inputs have one row, for all cases
    outputs: Mapping[str, Array]
    precision: Precision

    @property
    def count(self) -> int:
        return prod(self.shape)

    def label_of(self, output: str) -> str:
        return self.label if len(self.outputs) == 1 else f"{self.label}: '{output}'"

    def evaluate(self, formula: Formula, rows: Array) -> list[Bounded]:
        """The formula's values and bounds for some of the cases."""
        __tracebackhide__ = True
        given = {
            name: Bounded.given(rows_last(a[rows] if name in self.varying else a), self.precision)
            for name, a in self.inputs.items()
        }
        values = []
        for name, result in zip(self.outputs, formula(given), strict=True):
            is_plain = isinstance(result, np.ndarray) and result.dtype != object
            if is_plain and result.shape == self.outputs[name].shape:
                raise HarnessError(
                    f"{self.label} has a reference that returns a plain array, which carries no "
                    f"error bound; compute one {self.nouns[0]}'s value from the function's "
                    "arguments, or give an atol or rtol"
                )
            try:
                values.append(Bounded(np.zeros((1, 1)), None, self.precision).lift(result))
            except (TypeError, ValueError):
                raise self.not_numbers(result) from None
            self.require_shape(name, values[-1].shape)
        return values

    def require_shape(self, output: str, shape: tuple[int, ...]) -> None:
        if shape != self.outputs[output].shape[1:]:
            raise HarnessError(
                f"{self.label_of(output)} has shape {self.outputs[output].shape[1:]} "
                f"for each {self.nouns[0]}, but its reference gives {shape}"
            )

    def not_numbers(self, value: object) -> HarnessError:
        kind = type(value).__name__
        return HarnessError(f"{self.label} has a reference that returns a {kind}, not numbers")


def rows_last(array: Array) -> Array:
    """As a Bounded holds it."""
    return np.moveaxis(array, 0, -1)[..., None, :]


def rows_first(array: Array) -> Array:
    return np.moveaxis(array[..., 0, :], -1, 0)
