"""An output's values on seeded inputs, kept so that drift has a size."""

import hashlib
import math
import struct
from base64 import b64decode, b64encode
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..base.arrays import Array

# The most values kept of one output. Its digest covers them all.
MAX_VALUES = 256
_FORMATS = {"float": "f", "int": "i", "uint": "I"}
_MANTISSA_BITS, _SMALLEST_NORMAL = 24, 2.0**-126


@dataclass
class Sample:
    """What one output came to, whether or not anything is claimed of it."""

    output: str
    type: str  # float, int or uint
    components: int
    inputs: str  # a digest of what the shader was fed; samples compare only where it is the same
    digest: str  # of every value
    values: str  # the first cases, as little-endian 32-bit words in base64
    flaky: bool = False
    standing: str = ""  # "inside" or "outside" what GLSL allows; empty if that is not known
    fragment: str = ""  # for an output of a fragment shader: a digest of that shader's code

    @classmethod
    def of(cls, output: str, values: "Array", inputs: str) -> "Sample":
        """From captured values of shape (draw, vertex, component), in the output's own type."""
        kind = values.dtype.kind
        # The first vertex of every draw comes first, so that those kept span the matrices.
        cases = values.swapaxes(0, 1).reshape(-1, values.shape[-1]).astype(f"<{kind}4")
        if kind == "f":
            cases[cases != cases] = math.nan  # drivers may give any of NaN's many bit patterns
        kept = cases[: max(1, MAX_VALUES // cases.shape[1])]
        digest = hashlib.sha256(cases.tobytes()).hexdigest()[:16]
        name = {"f": "float", "i": "int", "u": "uint"}[kind]
        return cls(output, name, cases.shape[1], inputs, digest, b64encode(kept.tobytes()).decode())

    @property
    def well_formed(self) -> bool:
        try:
            size = len(b64decode(self.values, validate=True))
        except ValueError:
            return False
        return self.type in _FORMATS and self.components > 0 and size % (4 * self.components) == 0

    def covers(self, key: str | None) -> bool:
        """Whether a result's output is this one, or a column or swizzle of it."""
        return key is not None and f"{key}.".startswith((f"{self.output}.", f"{self.output}["))

    def comparable(self, other: "Sample") -> bool:
        own = (self.inputs, self.type, self.components)
        return own == (other.inputs, other.type, other.components)

    def distance(self, other: "Sample") -> float:
        """The largest difference among the values kept, in units in the last place (ULP).

        The unit is that of the case's largest component, since a component that cancels to nearly
        zero has tiny units of its own. It is infinite where a value is no longer, or newly, finite.
        """
        pairs = zip(self._cases(), other._cases(), strict=False)
        return max((self._between(a, b) for a, b in pairs if a != b), default=0)

    def _cases(self) -> list[tuple[float, ...]]:
        layout = f"<{self.components}{_FORMATS[self.type]}"
        return list(struct.iter_unpack(layout, b64decode(self.values))) if self.values else []

    def _between(self, first: tuple[float, ...], second: tuple[float, ...]) -> float:
        pairs = [
            (a, b) for a, b in zip(first, second, strict=True) if a != b and (a == a or b == b)
        ]
        if not all(math.isfinite(a - b) for a, b in pairs):
            return math.inf
        difference = max((abs(a - b) for a, b in pairs), default=0)
        if self.type != "float":
            return difference
        largest = max([_SMALLEST_NORMAL, *filter(math.isfinite, map(abs, first + second))])
        return math.ceil(math.ldexp(difference, _MANTISSA_BITS - math.frexp(largest)[1]))


def distance_text(ulps: float) -> str:
    if ulps == math.inf:
        return "to or from NaN or infinity"
    return f"by up to {ulps:,.0f} ULP"
