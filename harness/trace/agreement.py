"""Uniforms that can be worked out from others, and how one of them comes to differ."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..model.stages import STAGES
from .parts import Part
from .shapes import inverse, is_affine

# This share of a row is allowed, since a projection may be jittered by a part of a pixel.
_SHARE = 2e-3
# And this share of the terms that were summed, for a host that computes in 32 bits.
_ROUNDING = 4e-6
_CHAIN = [name for name, stage in STAGES.items() if not stage.branch]
_EYE_SPACES = {"eye": "object", "eye in object": "object", "eye in world": "world"}

Matrices = Mapping[Part, Array]  # upright, with one for each state


class Factor(NamedTuple):
    """A uniform on the way between two spaces."""

    part: Part
    inverted: bool  # the way needs the inverse of its upright matrix


class Relation(NamedTuple):
    """A uniform, and the others that lead between the same two spaces, in the order of acting."""

    part: Part
    factors: tuple[Factor, ...]

    @property
    def members(self) -> list[Part]:
        return [self.part, *(factor.part for factor in self.factors)]

    @property
    def formula(self) -> str:
        """In the shader's names."""
        names = [f"inverse({f.part.name})" if f.inverted else f.part.name for f in self.factors]
        text, span = " * ".join(reversed(names)), self.part.span
        if span is None:
            return f"the eye of {text}"
        text = f"inverse({text})" if span.inverted else text
        return f"transpose({text})" if self.part.is_for_normals else text


def relations_among(parts: Sequence[Part]) -> list[Relation]:
    """Each uniform is held to simpler ones, so that a product is blamed and not its factors."""
    spans = {p: p.span for p in parts if p.span and not p.is_array}
    spans = {part: span for part, span in spans.items() if {*span.matrices} <= {*_CHAIN}}
    used = {"view", *(name for span in spans.values() for name in span.matrices)}
    chain = [name for name in _CHAIN if name in used]
    # A space is the number of stages before it.
    ends = {
        p: (chain.index(s.matrices[0]), chain.index(s.matrices[-1]) + 1) for p, s in spans.items()
    }
    relations: list[Relation] = []
    simpler: dict[Part, tuple[int, int]] = {}
    for part in sorted(spans, key=lambda p: (spans[p].inverted, len(spans[p].matrices))):
        way = _way(simpler, *ends[part])
        # Two uniforms of one meaning are two cameras or two objects, and need not be equal.
        if way and (len(way) > 1 or spans[way[0].part].inverted != spans[part].inverted):
            relations.append(Relation(part, way))
        elif not way and part.is_whole:
            simpler[part] = ends[part]
    for eye in (part for part in parts if part.meaning in _EYE_SPACES):
        world = chain.index("view")
        start = world if _EYE_SPACES[eye.meaning] == "world" else 0
        if way := _way(simpler, start, world + 1) or _way(simpler, start, world + 2):
            relations.append(Relation(eye, way))
    return relations


def _way(edges: Mapping[Part, tuple[int, int]], start: int, end: int) -> tuple[Factor, ...]:
    ways: dict[int, tuple[Factor, ...]] = {start: ()}
    for _ in edges:
        for part, (first, last) in edges.items():
            is_inverse = bool(part.span and part.span.inverted)
            if first in ways and last not in ways:
                ways[last] = (*ways[first], Factor(part, is_inverse))
            elif last in ways and first not in ways:
                ways[first] = (*ways[last], Factor(part, not is_inverse))
    return ways.get(end, ())


class Expected(NamedTuple):
    """What a uniform should hold in each state, and by how much it may miss. NaN if anything."""

    values: Array
    slack: Array

    def admits(self, part: Part, sent: Array) -> Array:
        if part.span is None:
            return np.asarray(~(np.abs(sent - self.values) > self.slack).any(axis=1))
        size = 4 if part.is_whole else 3
        sent, values, slack = (each[:, :size, :size] for each in (sent, *self))
        if part.is_for_normals:
            # Normals are normalised afterwards. Cofactors differ by the determinant, with its sign.
            factor = (sent * values).sum(axis=(1, 2)) / (sent * sent).sum(axis=(1, 2))
            is_mirror = np.linalg.det(values) < 0
            factor = np.where(is_mirror, factor, np.abs(factor))
            sent = sent * np.nan_to_num(factor)[:, None, None]
        return np.asarray(~(np.abs(sent - values) > slack).any(axis=(1, 2)))


def expected(part: Part, factors: Sequence[Factor], matrices: Matrices) -> Expected:
    product, terms = np.eye(4), np.eye(4)
    for factor, is_inverted in factors:
        matrix = matrices[factor]
        size = np.abs(matrix)
        if is_inverted:
            matrix, size = _inverse(matrix, size)
        product, terms = matrix @ product, size @ terms
    if part.span is None:
        return _eye(product, terms, any(factor.part.projects for factor in factors))
    if part.span.inverted:
        product, terms = _inverse(product, terms)
    rows = np.abs(product[:, :, :3]).max(axis=2, keepdims=True)
    # A row of zeros, such as an affine matrix's last, is seldom exact after an inverse.
    return Expected(product, _SHARE * rows + _ROUNDING * (terms + terms.max(axis=2, keepdims=True)))


def _inverse(matrices: Array, terms: Array) -> tuple[Array, Array]:
    inverses = inverse(matrices)
    return inverses, np.abs(inverses) @ terms @ np.abs(inverses)


def _eye(product: Array, terms: Array, to_clip: bool) -> Expected:
    """The eye is the origin of view space, and in clip space has x = y = w = 0."""
    inverses, terms = _inverse(product, terms)
    column = 2 if to_clip else 3
    w = inverses[:, 3:, column]
    eye = inverses[:, :3, column] / w
    # With no translation in the view, the host draws a sky, or has moved the world to the eye.
    is_beside_the_point = ~(np.abs(eye) > _ROUNDING).any(axis=1) | (to_clip & is_affine(product))
    eye[is_beside_the_point] = np.nan
    rounding = _ROUNDING * (terms[:, :3, column] + np.abs(eye) * terms[:, 3:, column]) / np.abs(w)
    return Expected(eye, _SHARE * np.abs(eye).max(axis=1, keepdims=True) + rounding)


def cause_of(relation: Relation, matrices: Matrices, index: int) -> tuple[str, str] | None:
    """The rule and the words for the known mistake that gives one state's value, if any does."""
    part = relation.part
    state = {each: matrices[each][index : index + 1] for each in relation.members}
    for rule, words, factors, values in _mistakes(relation, state):
        wanted = expected(part, factors, values)
        if np.isfinite(wanted.values).all() and wanted.admits(part, values[part])[0]:
            return rule, words
    right = expected(part, relation.factors, matrices)
    earlier = Expected(right.values[:index], right.slack[:index])
    is_known = np.isfinite(earlier.values).reshape(index, right.values[0].size).all(axis=1)
    if (earlier.admits(part, state[part].repeat(index, axis=0)) & is_known).any():
        return "sent-stale", "It is what an earlier draw needed"
    return None


def _mistakes(
    relation: Relation, state: Matrices
) -> Iterator[tuple[str, str, Sequence[Factor], Matrices]]:
    """Each mistake, with the factors and the values that would agree if the host had made it."""
    part, factors = relation
    sent = state[part]
    if part.span is None:
        if len(factors) == 1:
            flipped = [Factor(factors[0].part, not factors[0].inverted)]
            words = "It is the translation of the view, and the eye is that of the inverse view"
            yield "sent-wrong-eye", words, flipped, state
            yield "sent-wrong-eye", f"{words}, negated or not", flipped, {**state, part: -sent}
        return
    turned = sent.swapaxes(1, 2)
    if part.is_for_normals:
        words = "It is the matrix itself, with no inverse transpose"
        yield "sent-mismatch", words, factors, {**state, part: inverse(turned)}
    yield "sent-transposed", "Its transpose agrees", factors, {**state, part: turned}
    for order in permutations(factors):
        names = " * ".join(factor.part.name for factor in reversed(order))
        yield "sent-wrong-order", f"It was multiplied as {names}", order, state
    yield "sent-mismatch", "Its inverse agrees", factors, {**state, part: inverse(sent)}
    for other, _ in factors:
        words = f"It agrees with the transpose of {other.name}, so that is the one to mend"
        yield "sent-transposed", words, factors, {**state, other: state[other].swapaxes(1, 2)}


def ends_elsewhere(relation: Relation, matrices: Matrices, index: int) -> str | None:
    """The other meaning that a normal matrix fits. Its name seldom says where it ends."""
    part, factors = relation
    if not part.span or not part.is_for_normals:
        return None
    state = {each: own[index : index + 1] for each, own in matrices.items()}
    views = [each for each in state if each.span and each.span.matrices == ("view",)]
    if "view" in part.span.matrices:
        other, meaning = [f for f in factors if f.part not in views], "model"
    else:
        added = [Factor(view, bool(view.span and view.span.inverted)) for view in views[:1]]
        other, meaning = [*factors, *added], "view * model"
    if other and expected(part, other, state).admits(part, state[part])[0]:
        return f"transpose(inverse({meaning}))"
    return None
