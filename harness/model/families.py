"""The families of matrices that a shader is tried on. A new family is one entry in FAMILIES."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array
from .matrices import (
    identity,
    log_uniform,
    random_pose,
    random_rotation,
    random_translation,
    scale,
    signed,
    translate,
)

# Each holds the ones before it.
DOMAINS = ("rigid", "orthogonal", "similarity", "affine", "projective")

UNMIRRORED = "unmirrored"  # every affine matrix with a positive determinant

Generate = Callable[[Generator, int], Array]


class Family(NamedTuple):
    """One kind of matrix, and the smallest domain that holds it."""

    domain: str | None
    generate: Generate
    examples: tuple[str, ...]  # what a failure is shrunk to, simplest first


def _far(rng: Generator, count: int) -> Array:
    return translate(signed(rng, 3e4, 8e4, (count, 3))) @ random_rotation(rng, count)


def _mirrored(generate: Generate) -> Generate:
    # Flipping all three axes keeps an unsymmetric matrix unsymmetric; flipping one might not.
    return lambda rng, count: generate(rng, count) @ np.diag([-1.0, -1, -1, 1])


def _uniform_scale(rng: Generator, count: int) -> Array:
    return random_pose(rng, count) @ scale(2 ** signed(rng, 0.3, 2, (count, 1)))


def _extreme_scale(exponent: float) -> Generate:
    def generate(rng: Generator, count: int) -> Array:
        share = rng.uniform(0.5, 1, (count, 1))
        share[0] = 1
        return random_pose(rng, count) @ scale(10 ** (exponent * share))

    return generate


def _unequal_factors(rng: Generator, count: int) -> Array:
    steps = rng.uniform(0.3, 1.2, (count, 3)) * [-1, 0, 1] + rng.uniform(-0.7, 0.7, (count, 1))
    return rng.permuted(2**steps, axis=1)


def _nonuniform_scale(rng: Generator, count: int) -> Array:
    return random_pose(rng, count) @ scale(_unequal_factors(rng, count))


def _shear(rng: Generator, count: int) -> Array:
    shear = identity(count)
    shear[:, (0, 0, 1), (1, 2, 2)] = signed(rng, 0.2, 1, (count, 3))
    shear[1::2] = shear[1::2].transpose(0, 2, 1).copy()
    return np.asarray(
        random_pose(rng, count) @ shear @ scale(2 ** rng.uniform(-0.7, 0.7, (count, 3)))
    )


def _ill_conditioned(rng: Generator, count: int) -> Array:
    condition = log_uniform(rng, 10, 1e4, (count, 1))
    condition[0] = 1e4
    exponents = rng.uniform(-0.5, 0.5, (count, 1)) * [0, 1, 0] + [0.5, 0, -0.5]
    return np.asarray(
        random_pose(rng, count) @ scale(condition**exponents) @ random_rotation(rng, count)
    )


def _perspective(rng: Generator, count: int) -> Array:
    matrices = _shear(rng, count)
    matrices[:, 3, :3] = signed(rng, 0.002, 0.008, (count, 3))  # keeps w positive on the object
    return matrices


def _singular(rng: Generator, count: int) -> Array:
    factors = _unequal_factors(rng, count)
    factors[np.arange(count), np.arange(count) % 3] = 0
    return random_pose(rng, count) @ scale(factors)


_SHIFT, _TURN = "translate(1, 2, 3)", "rotate(90°, z)"
_SHIFTS = ("translate(1, 0, 0)", "translate(0, 1, 0)", "translate(0, 0, 1)", _SHIFT)
_TURNS = (_TURN, "rotate(90°, x)", "rotate(90°, y)", "rotate(30°, z)", "rotate(30°, x)")


def _scalings(factor: str) -> tuple[str, ...]:
    axes = (f"scale({factor}, 1, 1)", f"scale(1, {factor}, 1)", f"scale(1, 1, {factor})")
    return *axes, *_posed(axes[0])[1:]


def _posed(text: str) -> tuple[str, ...]:
    return text, f"{_TURN} * {text}", f"{_SHIFT} * {_TURN} * {text}"


FAMILIES = {
    "translation": Family("rigid", random_translation, _SHIFTS),
    "rotation": Family("rigid", random_rotation, _TURNS),
    "pose": Family("rigid", random_pose, (f"{_SHIFTS[0]} * {_TURN}", f"{_SHIFT} * {_TURN}")),
    "far": Family("rigid", _far, ("translate(100000, 0, 0)",)),
    "mirror": Family("orthogonal", _mirrored(random_pose), _scalings("-1")),
    "uniform-scale": Family("similarity", _uniform_scale, (*_posed("scale(2)"), "scale(0.5)")),
    "tiny": Family("similarity", _extreme_scale(-4), ("scale(0.01)", *_posed("scale(0.0001)"))),
    "huge": Family("similarity", _extreme_scale(4), ("scale(100)", *_posed("scale(10000)"))),
    "nonuniform-scale": Family("affine", _nonuniform_scale, _scalings("2")),
    "shear": Family("affine", _shear, (*_posed("shear(x += y)"), "shear(y += z)", "shear(z += x)")),
    "mirrored-shear": Family("affine", _mirrored(_shear), ("shear(x += y) * scale(-1, 1, 1)",)),
    "ill-conditioned": Family("affine", _ill_conditioned, _posed("scale(100, 1, 0.01)")),
    "perspective": Family("projective", _perspective, _posed("perspective(w += 0.1 z)")),
    "singular": Family(None, _singular, _scalings("0")),
}
# All that `valid-for` and `breaks-on` may name.
NAMES = (*DOMAINS, UNMIRRORED, *FAMILIES)


def families_in(names: Iterable[str]) -> tuple[str, ...]:
    """The families that these domains and families stand for, in the table's order."""
    wanted = set(names)
    if UNMIRRORED in wanted:
        wanted |= set(families_in(["affine"])) - {"mirror", "mirrored-shear"}
    widest = max((DOMAINS.index(name) for name in wanted if name in DOMAINS), default=-1)
    domains = DOMAINS[: widest + 1]
    return tuple(n for n, family in FAMILIES.items() if n in wanted or family.domain in domains)


def in_words(families: Iterable[str], undecided: Iterable[str] = ()) -> list[str]:
    """The widest domain that the families fill, `undecided` ones aside, and then the rest."""
    names = [name for name in FAMILIES if name in set(families)]
    for domain in reversed(DOMAINS):
        members = families_in([domain])
        own = {name for name in members if FAMILIES[name].domain == domain}
        if set(members) <= {*names, *undecided} and own & set(names):
            return [domain, *(name for name in names if name not in members)]
    return names
