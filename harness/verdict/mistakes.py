"""Mistakes that engines have shipped. A new one is one entry in MISTAKES.

Most are described by stand-ins: the right formula, evaluated on the matrices that would make it
compute what the mistaken shader does.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from harness.reference.algebra import append, normalize
from harness.reference.bounded import Bounded, stack
from harness.reference.formulas import Expected, expect, source_kind
from harness.reference.world import World
from harness.spec.quantities import KINDS, SPACES
from harness.verdict import stand_ins as alter
from harness.verdict.stand_ins import Answers, Suspect

_NORMALS = ("normal", "face normal")
_DIRECTIONS = ("direction", "tangent", "bitangent")
_FROM_NORMALS = (*_NORMALS, "plane", "diffuse", "facing", "bitangent")
_FROM_POINTS = ("position", "inside", "facing", "plane")
_ANY = tuple(KINDS)


class Mistake(NamedTuple):
    kinds: tuple[str, ...]  # the claims that it can spoil
    # Each way to make it, as the values that a shader would then give.
    variants: Callable[[Suspect], Iterator[Answers]]
    # What the shader computes, and what to do. See explain.py for the fields.
    what: str
    advice: str
    # It leaves the direction right, and spoils only the length or w.
    keeps_direction: bool = False


def _missing_inverse_transpose(s: Suspect) -> Iterator[Answers]:
    # A matrix applied as it is follows no winding, and nobody normalises a shortcut's cosine.
    as_normal = s.claim._replace(kind="normal") if s.claim.kind == "face normal" else s.claim
    claims = [as_normal, s.claim._replace(length="exact")][: 1 + (s.claim.kind == "diffuse")]
    for claim in claims:
        yield s.answers(normals=alter.each(s.affine, alter.inverse_transpose), claim=claim)
    if s.claim.kind in ("plane", "facing") or s.claim.space == "clip":
        yield s.answers(normals=alter.each(s.crossed, alter.whole_inverse_transpose))


def _inverse_transposed_vectors(s: Suspect) -> Iterator[Answers]:
    yield s.answers(vectors=alter.each(s.affine, alter.inverse_transpose))


def _normal_matrix_on_tangent(s: Suspect) -> Iterator[Answers]:
    if not s.backwards:
        yield from _inverse_transposed_vectors(s)


def _orthogonal_inverse_misused(s: Suspect) -> Iterator[Answers]:
    if s.backwards:
        yield from _inverse_transposed_vectors(s)
        yield s.answers(vectors=alter.each(s.crossed, alter.whole_inverse_transpose))
    elif s.claim.kind == "facing":
        yield s.both(alter.each(s.affine, alter.inverse_transpose))


def _transposed(s: Suspect) -> Iterator[Answers]:
    flips = [alter.transpose_linear]
    if s.claim.kind in _FROM_POINTS or s.claim.space == "clip":
        flips.insert(0, alter.transpose)
    for flip in flips:
        for count in range(len(s.crossed), 0, -1):
            yield from (s.both(alter.each(names, flip)) for names in combinations(s.crossed, count))
        for start, end in combinations(range(len(s.crossed) + 1), 2):
            if end - start > 1:
                yield s.both(alter.merged(s.crossed[start:end], flip))


def _translation_leak(s: Suspect) -> Iterator[Answers]:
    source, target = s.source, s.claim.space
    if "clip" in (source, target):
        return
    first, last = sorted((SPACES.index(source), SPACES.index(target)))
    for start, end in combinations(SPACES[first : last + 1][:: -1 if s.backwards else 1], 2):
        for matrix in ("forward", "normal", "transposed"):
            for w in (1, 0, None):
                yield _leaked(s, start, end, matrix, w)
    if s.size == 4:
        yield lambda world: (e._replace(w=1) for e in expect(world, s.claim._replace(length=""), 4))


def _leaked(s: Suspect, start: str, end: str, matrix: str, w: float | None) -> Answers:
    """A vec4 product from `start` to `end`, with the given w or else the handedness."""

    def answers(world: World) -> Iterator[Expected]:
        is_normal = s.claim.kind in _NORMALS
        carry = world.normal if is_normal else world.direction
        value = (
            world.given_normal()[0] if is_normal else world.input(source_kind(world.given, s.claim))
        )
        last = world.handedness if w is None else np.full((1, 1), float(w))
        vector = append(carry(value, s.source, start, False), Bounded.given(last, world.precision))
        product = {
            "forward": lambda: world.matrix(start, end, 4),
            "normal": lambda: world.comatrix(start, end, 4),
            "transposed": lambda: world.matrix(end, start, 4).T,
        }[matrix]().rounded(1) @ vector
        if s.direction_is_right:  # then the leak is in w, or in a length that w has spoiled
            if s.size == 4 and end == s.claim.space:
                yield Expected(product, "direction", angle=world.precision.error(3))
            if s.claim.length == "unit":
                yield Expected(carry(normalize(product).xyz, end, s.claim.space, False))
        else:
            onward = carry(product.xyz, end, s.claim.space, True)
            yield Expected(onward, "direction", angle=world.precision.error(3))

    return answers


def _missing_translation(s: Suspect) -> Iterator[Answers]:
    if s.direction_is_right:
        if s.claim.kind == "position" and s.size == 4:
            yield lambda world: (
                Expected(append(e.value.xyz, 0)) for e in expect(world, s.claim, 4)
            )
        return
    yield s.both(alter.each(s.affine, alter.linear))
    for name in s.crossed:
        yield s.both(alter.each([name], alter.linear))
        yield s.both(alter.each([name], alter.without_last_column))


def _mirror_sign(s: Suspect) -> Iterator[Answers]:
    def answers(world: World) -> Iterator[Expected]:
        flip = world.orientation(s.source, s.claim.space or "world")
        return (e._replace(value=e.value.signed(flip)) for e in s.answers()(world))

    yield answers


def _not_normalized(s: Suspect) -> Iterator[Answers]:
    if s.claim.kind == "diffuse":
        yield s.answers(claim=s.claim._replace(length="exact"))
    elif s.direction_is_right and s.claim.length:
        yield lambda world: expect(world, s.claim._replace(length=""), s.size)


def _wrong_space(s: Suspect) -> Iterator[Answers]:
    if s.claim.kind == "diffuse":
        yield from (_mixed_cosine(*pair) for pair in permutations(SPACES[:3], 2))
    for space in KINDS[s.claim.kind].spaces:
        needs_more = space == "window" or (
            space == "clip" and s.claim.kind in _NORMALS and s.size < 4
        )
        if space != s.claim.space and not needs_more:
            yield s.answers(claim=s.claim._replace(space=space))


def _mixed_cosine(normal_space: str, light_space: str) -> Answers:
    def answers(world: World) -> Iterator[Expected]:
        normal = normalize(world.normal(*world.given_normal(), normal_space, True))
        light = world.direction(
            world.input("light"), world.given["light"].space, light_space, False
        )
        for way in (light.xyz, normalize(light.xyz)):
            yield Expected(stack([normal @ way]), scale=1)

    return answers


def _wrong_order(s: Suspect) -> Iterator[Answers]:
    for order in list(permutations(s.crossed))[:0:-1]:
        yield s.both(alter.reordered(s.crossed, order))


def _missing_matrix(s: Suspect) -> Iterator[Answers]:
    subjects = [name for name in s.affine if name != "view"]
    for count in range(1, len(subjects) + 1):
        for names in combinations(subjects, count):
            yield s.both(alter.each(names, alter.identity))
            if s.claim.kind in ("diffuse", "facing", "bitangent"):
                yield s.answers(normals=alter.each(names, alter.identity))
                yield s.answers(vectors=alter.each(names, alter.identity))


# In the order in which they are tried: where two give the same values, the first is the plainer.
MISTAKES = {
    "missing-matrix": Mistake(
        _ANY,
        _missing_matrix,
        "It leaves out the {matrix} matrix",
        "Apply it",
    ),
    "missing-inverse-transpose": Mistake(
        _FROM_NORMALS,
        _missing_inverse_transpose,
        "This is {as_direction}, which carries a normal as if it were a direction",
        "Use the inverse transpose",
    ),
    "normal-matrix-on-tangent": Mistake(
        _DIRECTIONS,
        _normal_matrix_on_tangent,
        "This is {as_normal}, but a {kind} lies along the surface",
        "Use the matrix itself, not the normal matrix",
    ),
    "orthogonal-inverse-misused": Mistake(
        ("position", "facing", *_DIRECTIONS),
        _orthogonal_inverse_misused,
        "It takes the transpose for the inverse, which only an orthogonal matrix allows",
        "Use the true inverse",
    ),
    "mirror-sign": Mistake(
        _FROM_NORMALS,
        _mirror_sign,
        "It has the wrong sign wherever the matrix mirrors",
        "Flip it where the determinant is negative",
    ),
    "wrong-space": Mistake(
        _ANY,
        _wrong_space,
        "This is the right {kind} in the wrong space{found_space}",
        "Change the claim, or the matrices",
    ),
    "transposed-matrix": Mistake(
        _ANY,
        _transposed,
        "A matrix acts transposed, as with v * M for M * v, or the wrong memory order",
        "Swap the operands, or upload the matrix the other way",
    ),
    "missing-translation": Mistake(
        _FROM_POINTS,
        _missing_translation,
        "The point loses its translation, as with w = 0 or a mat3",
        "Use the whole matrix, with w = 1",
        keeps_direction=True,
    ),
    "wrong-order": Mistake(
        _ANY,
        _wrong_order,
        "The matrices are multiplied in the wrong order",
        "The first to act stands next to the vector",
    ),
    "translation-leak": Mistake(
        (*_NORMALS, *_DIRECTIONS),
        _translation_leak,
        "The translation leaks into the {kind}, through its w",
        "Use three components, or keep w = 0",
        keeps_direction=True,
    ),
    "not-normalized": Mistake(
        (*_NORMALS, *_DIRECTIONS, "plane", "diffuse"),
        _not_normalized,
        "The direction is right, but the length is not",
        "Give it the length that is claimed",
        keeps_direction=True,
    ),
    "non-finite": Mistake(
        (),
        lambda suspect: iter(()),
        "It is NaN or infinite, as from a singular inverse, a normalised zero, or no write at all",
        "Write it on every path, and use cofactors if the matrix can be singular",
    ),
    "unknown": Mistake(
        (),
        lambda suspect: iter(()),
        "It matches no known mistake",
        "One right way",
    ),
}
