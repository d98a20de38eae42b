"""The matrix from one space to another, bounded over every route that the spec's matrices open."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import cache, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..bounds.algebra import cofactors, determinant, envelope, inverse
from ..bounds.bounded import Bounded, contract
from ..bounds.shortcuts import invert, or_inverse_transpose
from ..model.spaces import SKINNED, Graph
from ..model.stages import STAGES
from ..scenes.setup import Setup


class Edge(NamedTuple):
    """A supplied matrix: the product of the stages from node `lower` to node `upper`."""

    lower: int
    upper: int
    inverted: bool = False


class Step(NamedTuple):
    """One supplied matrix on a route."""

    edge: Edge
    needs_inverse: bool  # the shader has the matrix for the opposite way


class Supply(NamedTuple):
    """The matrices that a shader is given."""

    edges: frozenset[Edge] = frozenset()
    eliminated: bool = False  # the driver inverts some of them, in a way of its own


Route = tuple[Step, ...]


@cache
def routes(
    edges: frozenset[Edge], source: int, target: int, view: int, graph: Graph | None = None
) -> tuple[Route, ...]:
    """The reasonable routes between two nodes, shortest first. `view` is view space's node.

    A shader may go on as far as view space and come back. It takes a wider detour, or inverts a
    supplied inverse, only where it has no other way. The `graph` is needed only for branches.
    """
    nearby = set(range(min(source, target), max(source, target, view) + 1))
    if graph:
        nearby = {*graph.nodes_between(source, target), *graph.nodes_between(source, view)}

    def walk(node: int, seen: frozenset[int], near: bool) -> Iterator[Route]:
        if node == target:
            yield ()
            return
        for edge in sorted(edges):
            if node in (edge.lower, edge.upper):
                onward = edge.lower + edge.upper - node
                step = Step(edge, (onward < node) != edge.inverted)
                detour = onward not in nearby
                if onward in seen or (near and (detour or (edge.inverted and step.needs_inverse))):
                    continue
                yield from ((step, *rest) for rest in walk(onward, seen | {onward}, near))

    start = frozenset([source])
    found = list(walk(source, start, True)) or list(walk(source, start, False))
    return tuple(sorted(found, key=lambda r: (sum(step.needs_inverse for step in r), len(r))))


class Chain:
    """The bounded matrices between any two spaces, for one set of the stages' matrices."""

    def __init__(self, setup: Setup, factors: Mapping[str, Bounded], supply: Supply) -> None:
        self.setup, self.factors, self.supply = setup, factors, supply
        self.turn: str | None = None
        self._maps: dict[tuple[str, str, int, bool], Bounded] = {}
        self._inverses: dict[tuple[Route, int, bool], Bounded] = {}
        self._minors: dict[tuple[str, ...], Bounded] = {}

    def through(self, turn: str | None) -> "Chain":
        """With every way passing through that space, even if it must then come back."""
        other = copy(self)
        other.turn = turn
        return other

    def routes(self, source: str, target: str) -> tuple[Route, ...]:
        node = self.setup.node
        return routes(self.supply.edges, node(source), node(target), node("view"), self.setup.graph)

    def map(self, source: str, target: str, size: int, any_scale: bool = False) -> Bounded:
        """The 3×3 or 4×4 matrix that takes vectors from one space to the other."""
        node, turn = self.setup.node, self.turn
        if turn == "world":
            if node(turn) in self.setup.graph.nodes_between(node(source), node(target))[1:-1]:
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

    def splits_after_skin(self, target: str) -> bool:
        """Whether the one way from object space goes through the skin and then further."""
        skin, ways = self.setup.node(SKINNED), self.routes("object", target)
        # At a narrow precision, the whole product must be seen to find what may overflow.
        if not skin or self.turn or len(ways) != 1 or self.factors["view"].precision.narrow:
            return False
        return any(step.edge.upper == skin for step in ways[0][:-1]) and not any(
            step.needs_inverse for step in ways[0]
        )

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
        names = self.setup.between(source, target)
        whole, each = self._cofactors_of(names), [self._cofactors_of((name,)) for name in names]
        return envelope([whole, _product(each)])

    def _cofactors_of(self, names: tuple[str, ...]) -> Bounded:
        """Of the product of these stages."""
        if names not in self._minors:
            parts = [self.factors[name][:3, :3].rounded(1) for name in names]
            self._minors[names] = cofactors(_product(parts))
        return self._minors[names]

    def determinant(self, source: str, target: str) -> Bounded:
        size = 4 if self.is_projective(source, target) else 3

        def product(forwards: bool) -> list[Bounded]:
            path = self.setup.path(source, target)[:: 1 if forwards else -1]
            return [self.factors[n][:size, :size].rounded(1) for n, way in path if way == forwards]

        onward, back = product(True), product(False)
        if not back:
            return determinant(_product(onward or [self._identity(size)]))
        return (determinant(_product(onward)) if onward else 1) / determinant(_product(back))

    def orientation(self, source: str, target: str) -> Array:
        """-1 where the way mirrors, else 1. The projection has no say."""
        ends = (space.replace("clip", "view") for space in (source, target))
        return np.where(self.determinant(*ends).mid < 0, -1.0, 1.0)

    def is_projective(self, source: str, target: str) -> bool:
        return any(factor.mid[3, :3].any() for factor in self._crossed(source, target))

    def is_singular(self, source: str, target: str) -> bool:
        return any(not f.mid[:, :3].any(axis=0).all() for f in self._crossed(source, target))

    def _crossed(self, source: str, target: str) -> list[Bounded]:
        return [self.factors[name] for name in self.setup.crossed(source, target)]

    def _plain_route(self, source: str, target: str) -> Route:
        nodes = self.setup.graph.nodes_between(self.setup.node(source), self.setup.node(target))
        return tuple(Step(Edge(min(a, b), max(a, b)), b < a) for a, b in pairwise(nodes))

    def _projects(self, edge: Edge) -> bool:
        path = self.setup.graph.path(edge.lower, edge.upper)
        return any(STAGES[name].sample == "projection" for name, _ in path)

    def _products(self, route: Route, size: int, any_scale: bool) -> Iterator[Bounded]:
        """The route's matrix, for each way to group the steps that the shader must invert."""
        if not route:
            yield self._identity(size)
            return
        if size == 3 and any(self._projects(step.edge) for step in route):
            # The upper left of a product with the projection is not that of the parts' product.
            yield from (whole[:3, :3] for whole in self._products(route, 4, any_scale))
            return
        matrices = [self._matrix(step.edge, size) for step in route]

        def inverted(start: int, end: int) -> Bounded:
            key = (route[start:end], size, any_scale)
            if key not in self._inverses:
                product, eliminated = _product(matrices[start:end][::-1]), self.supply.eliminated
                self._inverses[key] = invert(product, any_scale=any_scale, eliminated=eliminated)
            return self._inverses[key]

        def factor(start: int, end: int) -> Bounded:
            if route[start].needs_inverse:
                return inverted(start, end)
            plain = size == 4 or route[start].edge.inverted
            return matrices[start] if plain else or_inverse_transpose(matrices[start])

        groupings = list(_groupings(route))
        factors = {span: factor(*span) for span in set().union(*groupings)}
        for grouping in groupings:
            yield _product([factors[span] for span in grouping])

    def _matrix(self, edge: Edge, size: int) -> Bounded:
        ends = (edge.upper, edge.lower) if edge.inverted else (edge.lower, edge.upper)
        path = self.setup.graph.path(*ends)
        parts = [self.factors[name][:size, :size] for name, _ in path]
        if len(parts) == 1 and not edge.inverted:
            return parts[0]
        # Worked out in float64 and rounded once, to float32 and perhaps again to mediump.
        precision = parts[0].precision
        mids = [
            part.mid if crossing.forwards else inverse(Bounded(part.mid)).mid
            for part, crossing in zip(parts, path, strict=True)
        ]
        exact = Bounded(reduce(contract, reversed(mids)), None, precision)
        rounded = exact.rounded(1 + precision.narrow)
        # A translation out of mediump's range is infinite, and spoils even a product with w = 0.
        fits = np.isfinite(sum(part.rad[0, 0] for part in parts))
        return rounded.with_rad(np.where(fits, rounded.rad, np.inf))

    def _identity(self, size: int) -> Bounded:
        return self.factors["view"].lift(np.eye(size))


def _groupings(route: Route, start: int = 0) -> Iterator[list[tuple[int, int]]]:
    """Each way to cut a route into spans. Only steps that need an inverse share one."""
    if start == len(route):
        yield []
    for end in range(start + 1, len(route) + 1):
        if end > start + 1 and not all(step.needs_inverse for step in route[start:end]):
            break
        yield from ([(start, end), *later] for later in _groupings(route, end))


def _product(matrices: Sequence[Bounded]) -> Bounded:
    """Of matrices listed in the order in which they act."""
    return reduce(lambda earlier, later: later @ earlier, matrices)
