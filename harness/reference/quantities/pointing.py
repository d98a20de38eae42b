"""The test for a quantity of which only the direction matters."""

import numpy as np

from ...base.arrays import Array
from ...bounds.algebra import append, norm
from ...bounds.bounded import Bounded
from ...bounds.precision import NORMALIZE
from ...model.quantities import Quantity
from ..expected import Expected
from ..world import World

# A direction may be scaled, and then normalised; each product rounds every component.
_SCALINGS = 3


def pointing(
    world: World,
    claim: Quantity,
    size: int,
    value: Bounded,
    angle: Array | float = 0,
    w: Array | float = 0,
) -> Expected:
    """The test for a direction, normal or plane, by what the claim says of its length."""
    precision = world.precision
    homogeneous = claim.space == "clip" or claim.kind == "plane"
    if len(value) == 4 and not homogeneous:
        # Back from clip space, w is zero only to within its own bound.
        if claim.length == "exact":
            return Expected(value[:size])
        if size == 4:
            angle = angle + (np.abs(value.mid[3]) + value.rad[3]) / norm(value.mid[:3])
    value = value[:size] if homogeneous else value[:3]
    if claim.length == "exact":
        if len(value) < size:
            last = Bounded(np.broadcast_to(w, value.mid.shape[1:]), norm(value.rad), precision)
            value = append(value, last)
        return Expected(value)
    angle = angle + precision.error(_SCALINGS)
    # An input is unit, and each float32 rotation keeps lengths, only to a rounding or two. A
    # shader for orthogonal matrices need not normalise, so those add to normalising's own error.
    length: Array | float = precision.error(NORMALIZE + 2 * len(world.scene.setup.chain))
    if precision.narrow:
        shortest, longest = _lengths(world, claim, value)
        in_range = (longest**2 < precision.largest) & (shortest**2 > 8 * precision.tiny)
        angle = np.where(in_range, angle + 6 * precision.tiny / shortest, np.inf)
        length = length + 3 * precision.tiny / shortest**2
    return Expected(
        value,
        "direction",
        angle=angle,
        length=length if claim.length == "unit" else None,
        w=w if len(value) < size else None,
    )


def _lengths(world: World, claim: Quantity, value: Bounded) -> tuple[Array, Array]:
    """How long the vector may be before it is normalised: cofactors bring in the determinant."""
    length = other = norm(value.mid)
    if claim.kind in ("normal", "face normal") and claim.space != "clip":
        det = np.abs(world.normals.determinant("object", "world").mid[..., :1])
        other = length * np.where(det > 0, det, 1)
    return np.minimum(length, other), np.maximum(length, other)


def any_length(value: Bounded) -> Expected:
    """The plainest such test, for a value that the diagnosis has put together."""
    return Expected(value, "direction", angle=value.precision.error(_SCALINGS))
