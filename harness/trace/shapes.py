"""What one matrix must look like for its part. Every function takes many matrices at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..model.stages import STAGES
from ..rules.table import ERROR, WARNING
from .parts import Part

# Hosts compute in 32 bits. These leave room for long products, and for inverses.
_ZERO, _CLOSE = 1e-5, 1e-3
# The depth row's slope lies within this of its limit if far is at least nine times near.
_DEEP = 0.25


class Flaw(NamedTuple):
    """A rule, and the values that break it."""

    marks: Array
    rule: str
    level: str
    what: str  # follows the uniform's name
    why: str


def flaws(part: Part, values: Array, received: Array) -> Iterator[Flaw]:
    """The gravest first. `values` are upright, or for the eye are points."""
    # Nothing says which elements of an array are read, and the rest may hold anything.
    level, why = WARNING if part.is_array else ERROR, "Whatever is computed from it is undefined"
    yield Flaw(~_is_finite(values), "sent-nan", level, "holds NaN or infinity", why)
    if part.span is None:
        return
    is_zero, why = np.asarray(~received.any(axis=(1, 2))), "It may be sent before it is filled"
    yield Flaw(is_zero, "sent-odd-shape", WARNING, "is all zeros", why)
    if not part.is_whole:
        return
    is_turned = ~_is_usual(part, values) & _is_usual(part, values.swapaxes(1, 2))
    why = f"Only its transpose has the shape of a {part.meaning} matrix"
    yield Flaw(is_turned, "sent-transposed", ERROR, "arrives transposed", why)
    is_odd = ~_is_possible(part, values)
    if part.projects and len(part.span.matrices) > 1:
        what = "looks like a product in the wrong order"
        why = "Its projection seems to act first, though an oblique near plane can look so too"
        yield Flaw(is_odd & _projects_first(values), "sent-wrong-order", WARNING, what, why)
        is_odd = is_odd & ~_projects_first(values)
    what, why = f"is no {part.meaning} matrix", "Its last row is not (0, 0, 0, 1)"
    if part.projects:
        why += ", and its last two rows are not parallel, as they are under a perspective"
    yield Flaw(is_odd, "sent-odd-shape", WARNING, what, why)


def is_void(values: Array, received: Array) -> Array:
    """Whether a value is all zeros or is not finite, as the inverse of a singular matrix is."""
    return np.asarray(~_is_finite(values) | ~received.any(axis=(1, 2)))


def _is_finite(values: Array) -> Array:
    return np.asarray(np.isfinite(values).reshape(len(values), -1).all(axis=1))


def inverse(matrices: Array) -> Array:
    """NaN where there is none."""
    with np.errstate(all="ignore"):
        size = np.linalg.norm(matrices[:, :, :3], axis=1).prod(axis=1)
        exists = np.abs(np.linalg.det(matrices)) > 1e-12 * size
    inverses = np.linalg.inv(np.where(exists[:, None, None], matrices, np.eye(4)))
    return np.where(exists[:, None, None], inverses, np.nan)


def is_affine(matrices: Array) -> Array:
    last = np.abs(matrices[:, 3])
    return np.asarray((last[:, :3].max(axis=1) <= _ZERO * last[:, 3]) & (last[:, 3] > 0))


def _is_possible(part: Part, matrices: Array) -> Array:
    """Whether any ordinary host could mean these."""
    if not part.projects and not part.is_guess:
        return is_affine(matrices)
    return np.asarray(is_affine(matrices) | _depth(_forwards(part, matrices))[0])


def _is_usual(part: Part, matrices: Array) -> Array:
    """Whether these are what nearly every host sends.

    The transpose of a perspective is a possible camera too, but has an absurd range of depth, or a
    w that is not the distance from the eye.
    """
    if not part.projects:
        return is_affine(matrices)
    assert part.span
    forwards = _forwards(part, matrices)
    is_perspective, slope, offset = _depth(forwards)
    is_plain = (slope >= 1 - _CLOSE) & (offset <= _CLOSE)
    is_reversed = (slope <= _CLOSE) & (slope >= -_DEEP / 2) | (np.abs(slope + 1) <= _DEEP)
    is_perspective &= is_plain | (is_reversed & (offset > 0))
    if all(STAGES[name].camera for name in part.span.matrices):
        is_perspective &= np.abs(np.linalg.norm(forwards[:, 3, :3], axis=1) - 1) <= _CLOSE
    return np.asarray(is_affine(matrices) | is_perspective)


def _projects_first(matrices: Array) -> Array:
    """Whether the last row is a bare projection's, as it is in `model * view * projection`."""
    return np.asarray((np.abs(np.abs(matrices[:, 3]) - [0, 0, 1, 0]) <= _ZERO).all(axis=1))


def _forwards(part: Part, matrices: Array) -> Array:
    return inverse(matrices) if part.span and part.span.inverted else matrices


def _depth(matrices: Array) -> tuple[Array, Array, Array]:
    """Whether clip z is `slope * w + offset`, as it is under any perspective; and those two."""
    z, w = matrices[:, 2], matrices[:, 3]
    with np.errstate(all="ignore"):
        slope = (z[:, :3] * w[:, :3]).sum(axis=1) / (w[:, :3] ** 2).sum(axis=1)
        rest = z - slope[:, None] * w
        allowed = _CLOSE * np.linalg.norm(matrices[:, 2:, :3], axis=2).max(axis=1)
        return np.linalg.norm(rest[:, :3], axis=1) <= allowed, slope, rest[:, 3]
