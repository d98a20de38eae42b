"""The matrix from one space to another, bounded over every route that the spec's matrices open."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..bounds.algebra import cofactors, determinant, envelope, inverse
from ..bounds.bounded import Bounded, contract
from ..bounds.shortcuts import invert, or_inverse_transpose
from ..scenes.scene import Setup


class Edge(NamedTuple):
    """A supplied matrix: the product of the chain's matrices `lower` up to `upper`."""

    lower: int
    upper: int
    inverted: bool = False


class Step(NamedTuple):
    edge: Edge
    needs_inverse: bool  # the shader has the matrix for the opposite way


class Supply(NamedTuple):
    edges: frozenset[Edge] = frozenset()
    eliminated: bool = False  # the driver inverts some of them, in a way of its own


Route = tuple[Step, ...]


@cache
def routes(edges: frozenset[Edge], source: int, target: int, view: int) -> tuple[Route, ...]:
    """The reasonable routes between two nodes, shortest first. `view` is view space's node.

    A shader may go on as far as view space and come back. It takes a wider detour, or inverts a
    supplied inverse, only where it has no other way.
    """

    def walk(node: int, seen: frozenset[int], near: bool) -> Iterator[Route]:
        if node == target:
            yield ()
            return
        for edge in sorted(edges):
            if node in (edge.lower, edge.upper):
                onward = edge.lower + edge.upper - node
                step = Step(edge, (onward < node) != edge.inverted)
                detour = not min(source, target) <= onward <= max(source, target, view)
                if onward in seen or (near and (detour or (edge.inverted and step.needs_inverse))):
                    continue
                yield from ((step, *rest) for rest in walk(onward, seen | {onward}, near))

    start = frozenset([source])
    found = list(walk(source, start, True)) or list(walk(source, start, False))
    return tuple(sorted(found, key=lambda r: (sum(step.needs_inverse for step in r), len(r))))


class Chain:
    def __init__(
        self, setup: Setup, factors: Mapping[str, Bounded], supply: Supply, turn: str | None = None
    ) -> None:
        """With `turn`, every way passes through that space, even if it must then come back."""
        self.setup, self.factors, self.supply, self.turn = setup, factors, supply, turn
        self._maps: dict[tuple[str, str, int, bool], Bounded] = {}

    def routes(self, source: str, target: str) -> tuple[Route, ...]:
        node = self.setup.node
        return routes(self.supply.edges, node(source), node(target), node("view"))

    def map(self, source: str, target: str, size: int, any_scale: bool = False) -> Bounded:
        """The 3×3 or 4×4 matrix that takes vectors from one space to the other."""
        node, turn = self.setup.node, self.turn
        if turn == "world":
            if min(node(source), node(target)) < node(turn) < max(node(source), node(target)):
                there = self._direct(source, turn, size, any_scale)
                return self._direct(turn, target, size, any_scale) @ there
        elif turn and max(node(source), node(target)) < node(turn):
            # Clip space mixes z with w, so even a direction needs all four components there.
            wide = 4 if turn == "clip" else size
            there = self._direct(source, turn, wide, any_scale)
            ways = [(self._direct(turn, target, wide, any_scale) @ there)[:size, :size]]
            if node(source) > node(target) and self._is_recovered(target, source):
                recovered = self._direct(target, source, size, False)
                ways.append(invert(recovered, any_scale=any_scale, eliminated=False))
            return envelope(ways)
        return self._direct(source, target, size, any_scale)

    def _is_recovered(self, lower: str, upper: str) -> bool:
        """Whether the shader gets this matrix only from a longer one, as inverse(V) * MV."""
        end, ways = self.setup.node(upper), self.routes(lower, upper)
        return bool(ways) and all(any(step.edge.upper > end for step in way) for way in ways)

    def _direct(self, source: str, target: str, size: int, any_scale: bool) -> Bounded:
        key = (source, target, size, any_scale)
        if key not in self._maps:
            # With no route, the shader cannot be right; the plain chain shows how it is wrong.
            self._maps[key] = envelope(
                product
                for route in self.routes(source, target) or [self._plain_route(source, target)]
                for product in self._products(route, size, any_scale)
            )
        return self._maps[key]

    def cofactor_map(self, source: str, target: str) -> Bounded:
        """cof(A), forwards, without the determinant that a singular matrix lacks."""
        direct = self._cofactors(source, target)
        if self.turn != "view":
            return direct
        back = self._direct(target, "view", 3, False).T
        return envelope([direct, back @ self._cofactors(source, "view")])

    def _cofactors(self, source: str, target: str) -> Bounded:
        parts = [self.factors[n][:3, :3].rounded(1) for n in self.setup.between(source, target)]
        whole = cofactors(_product(parts))
        return envelope([whole, _product([cofactors(part) for part in parts])])

    def determinant(self, source: str, target: str) -> Bounded:
        size = 4 if self.is_projective(source, target) else 3
        parts = [factor[:size, :size].rounded(1) for factor in self._crossed(source, target)]
        det = determinant(_product(parts or [self._identity(size)]))
        return det if self.setup.node(source) <= self.setup.node(target) else 1 / det

    def orientation(self, source: str, target: str) -> Array:
        """-1 where the way mirrors, else 1. The projection has no say."""
        ends = ("view" if space == "clip" else space for space in (source, target))
        return np.where(self.determinant(*ends).mid < 0, -1.0, 1.0)

    def is_projective(self, source: str, target: str) -> bool:
        return any(factor.mid[3, :3].any() for factor in self._crossed(source, target))

    def is_singular(self, source: str, target: str) -> bool:
        return any(not f.mid[:, :3].any(axis=0).all() for f in self._crossed(source, target))

    def _crossed(self, source: str, target: str) -> list[Bounded]:
        names = self.setup.between(source, target) or self.setup.between(target, source)
        return [self.factors[name] for name in names]

    def _plain_route(self, source: str, target: str) -> Route:
        start, end = self.setup.node(source), self.setup.node(target)
        nodes = range(start, end) if start < end else reversed(range(end, start))
        return tuple(Step(Edge(node, node + 1), end < start) for node in nodes)

    def _products(self, route: Route, size: int, any_scale: bool) -> Iterator[Bounded]:
        """The route's matrix, for each way to group the steps that the shader must invert."""
        if not route:
            yield self._identity(size)
            return
        if size == 3 and any(step.edge.upper == self.setup.node("clip") for step in route):
            # The upper left of a product with the projection is not that of the parts' product.
            yield from (whole[:3, :3] for whole in self._products(route, 4, any_scale))
            return
        matrices = [self._matrix(step.edge, size) for step in route]

        @cache
        def inverted(start: int, end: int) -> Bounded:
            product = _product(matrices[start:end][::-1])
            return invert(product, any_scale=any_scale, eliminated=self.supply.eliminated)

        def rest(start: int) -> Iterator[list[Bounded]]:
            if start == len(route):
                yield []
            elif not route[start].needs_inverse:
                plain = size == 4 or route[start].edge.inverted
                matrix = matrices[start] if plain else or_inverse_transpose(matrices[start])
                yield from ([matrix, *later] for later in rest(start + 1))
            else:
                for end in range(start + 1, len(route) + 1):
                    if not route[end - 1].needs_inverse:
                        break
                    yield from ([inverted(start, end), *later] for later in rest(end))

        yield from map(_product, rest(0))

    def _matrix(self, edge: Edge, size: int) -> Bounded:
        parts = [self.factors[n][:size, :size] for n in self.setup.chain[edge.lower : edge.upper]]
        if len(parts) == 1 and not edge.inverted:
            return parts[0]
        # Worked out in float64 and rounded once, to float32 and perhaps again to mediump.
        precision = parts[0].precision
        mids = [part.mid for part in parts]
        if edge.inverted:
            mids = [inverse(Bounded(mid)).mid for mid in reversed(mids)]
        exact = Bounded(reduce(contract, reversed(mids)), None, precision)
        rounded = exact.rounded(1 + precision.narrow)
        # A translation out of mediump's range is infinite, and spoils even a product with w = 0.
        fits = np.isfinite(sum(part.rad[0, 0] for part in parts))
        return rounded.with_rad(np.where(fits, rounded.rad, np.inf))

    def _identity(self, size: int) -> Bounded:
        return self.factors["view"].lift(np.eye(size))


def _product(matrices: Sequence[Bounded]) -> Bounded:
    """Of matrices listed in the order in which they act."""
    return reduce(lambda earlier, later: later @ earlier, matrices)
