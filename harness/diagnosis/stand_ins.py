"""Evaluating a claim on altered matrices, which is how a mistake is described."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ..base.arrays import Array
from ..bounds.algebra import inverse
from ..bounds.bounded import Bounded
from ..model.quantities import KINDS, Quantity
from ..model.quantities.kind import TANGENT
from ..model.spaces import is_clip
from ..model.stages import STAGES
from ..reference.chain import Supply
from ..reference.formulas import Expected, expect, source_kind
from ..reference.world import Factors, World
from ..scenes.setup import Setup

Answers = Callable[[World], Iterator[Expected]]
Change = Callable[[Bounded], Bounded]
StandIns = Callable[[Factors], Factors]

# Products in which a matrix may be rounded before the shader misuses it: up to two neighbours,
# each a sum of four terms.
_MERGE_ROUNDINGS = 8


@dataclass(frozen=True)
class Suspect:
    """A failing output, or a part that it is made from, as the mistakes see it."""

    claim: Quantity
    size: int
    given: Mapping[str, Quantity]
    setup: Setup
    still: frozenset[str] = frozenset()  # matrices that are the identity in every sample
    direction_is_right: bool = False  # so the fault is in its length or its w
    shortcut: bool = False  # whatever else it does, it transforms normals as directions

    @property
    def kind(self) -> str:
        """Of the input that it is transformed from."""
        return source_kind(self.given, self.claim)

    @property
    def source(self) -> str:
        return self.given[self.kind].space

    @property
    def backwards(self) -> bool:
        return bool(self.claim.space and self.setup.between(self.target, self.source))

    @property
    def target(self) -> str:
        """The space that the input goes to. Tangent space is built in world space."""
        space = "world" if self.claim.space == TANGENT else self.claim.space
        return space or ("clip" if self.claim.kind == "inside" else "view")

    @property
    def crossed(self) -> tuple[str, ...]:
        """The matrices that act between the input and the claim."""
        ends = (self.target, self.source) if self.backwards else (self.source, self.target)
        names = self.setup.crossed(*ends)
        return tuple(n for n in names if (STAGES[n].moves_with or n) not in self.still)

    @property
    def affine(self) -> tuple[str, ...]:
        return tuple(name for name in self.crossed if STAGES[name].sample != "projection")

    def answers(
        self,
        vectors: StandIns | None = None,
        normals: StandIns | None = None,
        claim: Quantity | None = None,
    ) -> Answers:
        """The claim on these stand-ins, whatever the output's length and w.

        A shader that is wrong about the direction is often careless of those as well.
        """

        claim, given = claim or self.claim, self.given
        if self.shortcut:
            claim, given = claim._replace(kind="direction"), {"direction": given[self.kind]}
        elif vectors is not normals and "normal" in claim.kind and "normal" in self.kind:
            # The reference allows for crossed tangents too, which would now give another normal.
            given = {self.kind: given[self.kind]}

        def evaluate(world: World) -> Iterator[Expected]:
            if vectors or normals:
                factors = {name: _mixed(factor) for name, factor in world.factors.items()}
                for_vectors = (vectors or unchanged)(factors)
                same = normals is vectors
                world = replace(
                    world,
                    given=given,
                    supply=Supply(eliminated=world.supply.eliminated),
                    vector_factors=for_vectors,
                    normal_factors=for_vectors if same else (normals or unchanged)(factors),
                )
            elif world.given is not given:
                world = replace(world, given=given)
            return self._loosely(world, claim)

        return evaluate

    def both(self, stand_ins: StandIns) -> Answers:
        return self.answers(stand_ins, stand_ins)

    def _loosely(self, world: World, claim: Quantity) -> Iterator[Expected]:
        homogeneous = is_clip(claim.space) or claim.kind in ("plane", "shadow coordinate")
        size = self.size if homogeneous else min(self.size, 3)
        if claim.kind != "position":
            any_length = KINDS[claim.kind].any_length
            yield from expect(world, claim._replace(length="") if any_length else claim, size)
            return
        yield from expect(world, claim, size)
        if size < 4 and claim.space not in ("ndc", "window"):
            # Most shaders drop w without dividing by it.
            yield from (Expected(answer.value[:size]) for answer in expect(world, claim, 4))


def unchanged(factors: Factors) -> Factors:
    return factors


def in_turn(*steps: StandIns) -> StandIns:
    return lambda factors: reduce(lambda so_far, step: step(so_far), steps, factors)


def each(names: Sequence[str], change: Change) -> StandIns:
    return lambda factors: {**factors, **{name: change(factors[name]) for name in names}}


def merged(names: Sequence[str], change: Change) -> StandIns:
    """The product of successive matrices, changed as one."""
    return reordered(names, names, change)


def reordered(names: Sequence[str], order: Sequence[str], change: Change = lambda m: m) -> StandIns:
    def stand_ins(factors: Factors) -> Factors:
        product = reduce(lambda earlier, later: later @ earlier, [factors[n] for n in order])
        return {**each(names, identity)(factors), names[0]: change(product)}

    return stand_ins


def identity(m: Bounded) -> Bounded:
    return Bounded(np.eye(4)[..., None, None] + np.zeros(m.mid.shape), None, m.precision)


def transpose(m: Bounded) -> Bounded:
    return m.T


def transpose_linear(m: Bounded) -> Bounded:
    return _with_linear(m, m[:3, :3].T)


def inverse_transpose(m: Bounded) -> Bounded:
    """Of the 3×3 part. The translation stays."""
    return _with_linear(m, inverse(m[:3, :3]).T)


def whole_inverse_transpose(m: Bounded) -> Bounded:
    return inverse(m).T


def linear(m: Bounded) -> Bounded:
    return _with_linear(identity(m), m[:3, :3])


def without_last_column(m: Bounded) -> Bounded:
    """What a vector with w = 0 meets."""
    return m.settled().signed(np.array([1, 1, 1, 0])[:, None, None])


def _with_linear(m: Bounded, block: Bounded) -> Bounded:
    def joined(whole: Array, part: Array) -> Array:
        result = whole.copy()
        result[:3, :3] = part
        return result

    return Bounded(joined(m.mid, block.mid), joined(m.rad, block.rad), m.precision)


def _mixed(m: Bounded) -> Bounded:
    """A matrix that may have been multiplied by a rotation first, which mixes its rows."""
    rad = m.rad.copy()
    rad[:3] += m.precision.error(_MERGE_ROUNDINGS) * np.abs(m.mid[:3]).max(axis=0)
    return m.with_rad(rad)
