"""What GLSL promises of each floating-point operation ("Range and Precision")."""

from math import frexp
from typing import NamedTuple

from ..base.arrays import Array

# In ULPs. A quotient may be a reciprocal (2.5) and then a product (1).
DIVIDE = 3.5
# sqrt(x) is 1 / inversesqrt(x): 2.5 + 2.
SQRT = 4.5
# v / length(v): half of the dot product's 4, then the root and the quotient.
NORMALIZE = 2 + SQRT + DIVIDE
# A unit vector's length is 1 to this much, whether it is normalised or only rotated three times.
UNIT_LENGTH = NORMALIZE + 6


class Precision(NamedTuple):
    name: str
    ulp: float  # relative error of one rounding, to either neighbour
    tiny: float  # anything smaller may be flushed to zero
    largest: float
    # A bound wider than this share of the value cannot tell right from wrong.
    widest: float

    @property
    def narrow(self) -> bool:
        """Whether float32 inputs are rounded again, and the scenes can leave the range."""
        return self.ulp > 2**-23

    def holds(self, values: Array) -> bool:
        """Whether a shader gets all of these as they are: not rounded, flushed or out of range."""
        return all(
            x == 0 or (self.tiny <= abs(x) <= self.largest and frexp(x)[0] * 2 % self.ulp == 0)
            for x in values.ravel().tolist()
        )

    def error(self, roundings: float) -> float:
        """The relative error after so many roundings, which compound."""
        return roundings * self.ulp / (1 - roundings * self.ulp)


HIGHP = Precision("highp", 2**-23, 2**-126, 2**127, 2**-7)
MEDIUMP = Precision("mediump", 2**-10, 2**-14, 2**14, 2**-2)
PRECISIONS = {precision.name: precision for precision in (HIGHP, MEDIUMP)}
