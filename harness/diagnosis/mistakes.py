"""Mistakes that engines have shipped. A new one is an entry in MISTAKES, and one in the rules.

Most are described by stand-ins: the right formula, evaluated on the matrices that would make it
compute what the mistaken shader does.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import numpy as np

from ..bounds.algebra import append, cross, normalize
from ..bounds.bounded import Bounded
from ..model.conventions import WITHOUT_W
from ..model.quantities import KINDS, SPACES
from ..model.stages import STAGES
from ..reference.formulas import Expected, expect
from ..reference.world import World
from . import stand_ins as alter
from .parts import forms
from .stand_ins import Answers, Suspect

_NORMALS = ("normal", "face normal")
_DIRECTIONS = ("direction", "tangent", "bitangent")
_FROM_POINTS = ("position", "light position", "shadow coordinate", "inside", "facing", "plane")
_ANY = tuple(KINDS)
_SHORT_CHAIN = 4


class Named(NamedTuple):
    """A variant, with the words that fill in {detail} in its mistake's description."""

    answers: Answers
    detail: str


class Mistake(NamedTuple):
    """One kind of mistake: how the numbers show it, if they do, and what to say about it."""

    kinds: tuple[str, ...]  # the claims in whose numbers it is looked for
    # Each way to make it, as the values that a shader would then give.
    variants: Callable[[Suspect], Iterator[Answers | Named]]
    # What the shader computes, with {kind}, {detail} and {code} filled in.
    what: str
    shown_by: str = ""  # the family in which an example is looked for first
    # It leaves the direction right, and spoils only the length or w.
    keeps_direction: bool = False
    is_shortcut: bool = False  # people make it on purpose, for matrices that allow it
    needs_inverse: bool = False  # the plain cure inverts a matrix for every vertex


def _in_the_text(what: str, *, is_shortcut: bool = False) -> Mistake:
    """A mistake that is found in the data flow, and proved by the edit that mends it."""
    return Mistake(
        (),
        lambda suspect: iter(()),
        what,
        is_shortcut=is_shortcut,
        needs_inverse=is_shortcut,
    )


def _missing_inverse_transpose(s: Suspect) -> Iterator[Answers]:
    if s.shortcut or (s.claim.kind == "plane" and s.kind != "plane"):
        return
    if s.claim.kind in _NORMALS and s.kind in _NORMALS:
        yield replace(s, shortcut=True).both(alter.unchanged)
    # With a unit normal, a cosine is a matter for parts.py.
    claim = s.claim._replace(length="exact") if s.claim.kind == "diffuse" else None
    if s.claim.kind not in _NORMALS or s.kind not in _NORMALS or s.claim.space == "clip":
        yield s.answers(normals=alter.each(s.affine, alter.inverse_transpose), claim=claim)
    if s.claim.kind == "plane" or s.claim.space == "clip":
        yield s.answers(normals=alter.each(s.crossed, alter.whole_inverse_transpose))


def _inverse_transposed_vectors(s: Suspect) -> Answers:
    return s.answers(vectors=alter.each(s.affine, alter.inverse_transpose))


def _normal_matrix_on_tangent(s: Suspect) -> Iterator[Answers]:
    if not s.backwards:
        yield _inverse_transposed_vectors(s)
        # By cofactors. For a bitangent that is also cross(A n, A t), where the normal is to blame.
        if s.kind != "normal":
            yield _mirrored(s, _inverse_transposed_vectors(s))


def _orthogonal_inverse_misused(s: Suspect) -> Iterator[Answers]:
    if s.backwards:
        yield _inverse_transposed_vectors(s)
        yield s.answers(vectors=alter.each(s.crossed, alter.whole_inverse_transpose))


def _transposed(s: Suspect) -> Iterator[Answers]:
    names, flips = s.crossed, [alter.transpose_linear]
    if s.claim.kind in _FROM_POINTS or s.claim.space == "clip":
        flips.insert(0, alter.transpose)
    for flip in flips:
        for count in range(len(names), 0, -1):
            yield from (s.both(alter.each(some, flip)) for some in combinations(names, count))
        for start, end in combinations(range(len(names) + 1), 2):
            if end - start > 1:
                yield s.both(alter.merged(names[start:end], flip))
        # The wrong memory order transposes every uniform, and a uniform may be a product.
        for count in range(1, len(names) - 1):
            for cuts in combinations(range(1, len(names)), count):
                groups = (names[start:end] for start, end in pairwise((0, *cuts, len(names))))
                yield s.both(alter.in_turn(*(alter.merged(group, flip) for group in groups)))


def _translation_leak(s: Suspect) -> Iterator[Answers]:
    source, target = s.source, s.claim.space
    if source == "clip" or s.shortcut or target not in SPACES:
        return
    if target == "clip":
        if s.claim.kind in _DIRECTIONS:
            yield _projected_as_point(s)
        return
    handed = s.setup.handed and s.kind == "tangent"
    first, last = sorted((SPACES.index(source), SPACES.index(target)))
    for start, end in combinations(SPACES[first : last + 1][:: -1 if s.backwards else 1], 2):
        for matrix in ("forward", "normal", "transposed"):
            for w in (1, 0, None)[: 2 + handed]:
                # With w = 0 nothing leaks into xyz; a wrong direction is then another mistake.
                if w != 0 or s.direction_is_right:
                    yield _leaked(s, (start, end), matrix, w)
                if end != target and matrix != "forward":  # the junk in w meets the next matrix
                    yield _leaked(s, (start, end, target), matrix, w)
    if s.size == 4 and not handed:
        yield lambda world: (e._replace(w=1) for e in expect(world, s.claim._replace(length=""), 4))
    if s.direction_is_right and s.claim.length == "unit":
        yield _normalized_with_w(s)


def _projected_as_point(s: Suspect) -> Answers:
    def answers(world: World) -> Iterator[Expected]:
        point = world.matrix(s.source, "clip", 4).rounded(1) @ append(_given_vector(s, world), 1)
        yield Expected(point[: s.size], "direction", angle=world.precision.error(3))

    return answers


def _normalized_with_w(s: Suspect) -> Answers:
    def answers(world: World) -> Iterator[Expected]:
        for right in expect(world, s.claim._replace(length="exact"), 3):
            yield Expected(normalize(append(right.value, 1)).xyz)

    return answers


def _leaked(s: Suspect, spaces: tuple[str, ...], matrix: str, w: float | None) -> Answers:
    """A vec4 product through `spaces`, with the given w or else the handedness."""
    start, then, end = spaces[0], spaces[1], spaces[-1]

    def answers(world: World) -> Iterator[Expected]:
        transform = world.normal if s.claim.kind in _NORMALS else world.direction
        last = world.handedness if w is None else np.full((1, 1), float(w))
        vector = transform(_given_vector(s, world), s.source, start, False)
        product = {
            "forward": lambda: world.matrix(start, then, 4),
            "normal": lambda: world.comatrix(start, then, 4),
            "transposed": lambda: world.matrix(then, start, 4).T,
        }[matrix]().rounded(1) @ append(vector, Bounded.given(last, world.precision))
        product = world.matrix(then, end, 4) @ product if then != end else product
        if s.direction_is_right:  # then the leak is in w, or in a length that w has spoiled
            if s.size == 4 and end == s.claim.space:
                yield Expected(product, "direction", angle=world.precision.error(3))
            if s.claim.length == "unit":
                yield Expected(transform(normalize(product).xyz, end, s.claim.space, False))
        else:
            onward = transform(product.xyz, end, s.claim.space, True)
            yield Expected(onward, "direction", angle=world.precision.error(3))

    return answers


def _given_vector(s: Suspect, world: World) -> Bounded:
    if s.claim.kind in _NORMALS:
        return world.given_normal()[0]
    if s.kind == "normal":  # a bitangent of the shader's own making
        return cross(world.input("normal"), world.input("tangent")).signed(world.handedness)
    return world.input(s.kind)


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
    yield _mirrored(s, s.answers())


def _mirrored(s: Suspect, plain: Answers) -> Answers:
    def answers(world: World) -> Iterator[Expected]:
        flip = world.orientation(s.source, s.claim.space or "world")
        return (e._replace(value=e.value.signed(flip)) for e in plain(world))

    return answers


def _not_normalized(s: Suspect) -> Iterator[Answers]:
    if s.claim.kind == "diffuse":
        yield s.answers(claim=s.claim._replace(length="exact"))
        # In object space, the light is made unit in place of the transformed normal.
        yield from (form.given({}) for form in forms(s) if form.parts[0].claim.space == "object")
    elif s.direction_is_right and s.claim.length:
        yield lambda world: expect(world, s.claim._replace(length=""), s.size)


def _wrong_space(s: Suspect) -> Iterator[Named]:
    # Nearest first: where the matrices between two spaces are still, the values cannot choose.
    if s.claim.space not in SPACES:
        return
    spaces = [space for space in KINDS[s.claim.kind].claim_spaces if space in SPACES]
    for space in sorted(spaces, key=lambda x: abs(SPACES.index(x) - SPACES.index(s.claim.space))):
        needs_more = space == "window" or (
            space == "clip" and s.claim.kind in _NORMALS and s.size < 4
        )
        if space != s.claim.space and not needs_more:
            answers = s.answers(claim=s.claim._replace(space=space))
            yield Named(answers, f"{space} space, not {s.claim.space}")


def _wrong_order(s: Suspect) -> Iterator[Answers]:
    for order in _other_orders(s.crossed):
        yield s.both(alter.reordered(s.crossed, order))


def _other_orders(names: tuple[str, ...]) -> list[tuple[str, ...]]:
    """Every one, for a short chain. A long one has too many, so only stretches are reversed."""
    if len(names) <= _SHORT_CHAIN:
        return list(permutations(names))[:0:-1]
    ends = combinations(range(len(names) + 1), 2)
    return [(*names[:a], *names[a:b][::-1], *names[b:]) for a, b in ends if b - a > 1]


def _view_translation(s: Suspect) -> Iterator[Answers]:
    if s.claim.space == "world":
        yield lambda world: iter([Expected(world.matrix("world", "view", 4).rounded(1)[:3, 3])])


def _remap_without_w(s: Suspect) -> Iterator[Answers]:
    if s.claim.clip:
        yield s.answers(claim=s.claim._replace(clip=(*s.claim.clip, WITHOUT_W)))


def _missing_matrix(s: Suspect) -> Iterator[Named]:
    # Stopping short of the view matrix is the wrong space, unless the projection follows.
    subjects = [name for name in s.affine if not STAGES[name].camera]
    choices = [c for count in range(len(subjects)) for c in combinations(subjects, count + 1)]
    if s.affine != s.crossed:
        choices += [(name,) for name in s.affine if STAGES[name].camera]
    for names in choices:
        detail = " and the ".join(names).replace("bones", "bone").replace("_", " ")
        yield Named(s.both(alter.each(names, alter.identity)), detail)


# In the order in which they are tried: where two give the same values, the first is the plainer.
MISTAKES = {
    "missing-matrix": Mistake(
        _ANY,
        _missing_matrix,
        "It leaves out the {detail} matrix",
    ),
    "mirror-sign": Mistake(
        (*_NORMALS, "plane", "diffuse", "facing", "bitangent"),
        _mirror_sign,
        "It has the wrong sign wherever the matrix mirrors",
        shown_by="mirror",
        is_shortcut=True,
    ),
    "missing-inverse-transpose": Mistake(
        (*_NORMALS, "plane", "diffuse"),
        _missing_inverse_transpose,
        "This is {code}, which transforms a {kind} as if it were a direction",
        shown_by="nonuniform-scale",
        is_shortcut=True,
        needs_inverse=True,
    ),
    "normal-matrix-on-tangent": Mistake(
        _DIRECTIONS,
        _normal_matrix_on_tangent,
        "This is {code}, which transforms a {kind} like a normal, though it lies along the surface",
        shown_by="nonuniform-scale",
        is_shortcut=True,
    ),
    "orthogonal-inverse-misused": Mistake(
        ("position", *_DIRECTIONS),
        _orthogonal_inverse_misused,
        "It takes the transpose for the inverse, which only an orthogonal matrix allows",
        is_shortcut=True,
    ),
    "wrong-space": Mistake(
        _ANY,
        _wrong_space,
        "This is the right {kind} in the wrong space: {detail}",
    ),
    "transposed-matrix": Mistake(
        _ANY,
        _transposed,
        "A matrix acts transposed, as with v * M for M * v, or the wrong memory order",
        shown_by="rotation",
    ),
    "missing-translation": Mistake(
        _FROM_POINTS,
        _missing_translation,
        "The {kind} loses its translation, as with w = 0 or a mat3",
        keeps_direction=True,
    ),
    "wrong-order": Mistake(
        _ANY,
        _wrong_order,
        "The matrices are multiplied in the wrong order",
    ),
    "translation-leak": Mistake(
        (*_NORMALS, *_DIRECTIONS),
        _translation_leak,
        "The translation leaks into the {kind}, through its w",
        keeps_direction=True,
    ),
    "not-normalized": Mistake(
        (*_NORMALS, *_DIRECTIONS, "plane", "diffuse"),
        _not_normalized,
        "The direction is right, but the length is not",
        is_shortcut=True,
        keeps_direction=True,
    ),
    "through-projection": _in_the_text(
        "A normal or a direction goes through the projection",
    ),
    "squared-scale": _in_the_text(
        "It divides by the squared scale of each axis, in place of an inverse transpose",
        is_shortcut=True,
    ),
    "length-guard": _in_the_text(
        "A guard against a zero vector trips on a sound one",
    ),
    "applied-twice": _in_the_text("A matrix acts twice"),
    "wrong-inverse": Mistake(("eye",), _view_translation, "A matrix acts as its inverse"),
    "mixed-spaces": _in_the_text("It puts vectors from two spaces together"),
    "wrong-attribute": _in_the_text("It is made from the wrong attribute"),
    "wrong-index": _in_the_text("It takes the matrix of another bone or instance"),
    "lost-handedness": _in_the_text("It ignores the tangent's w"),
    "quaternion-sign": _in_the_text(
        "It blends quaternions as they come, though q and -q are one rotation",
    ),
    "remap-without-w": Mistake(
        ("position",),
        _remap_without_w,
        "It remaps the depth as if w were 1, which it is only after the division",
    ),
    "jitter": _in_the_text(
        "The formula is right, but float32 rounds it by more than max-error allows",
    ),
    "never-written": _in_the_text(
        "It is declared as an output, so whatever reads it gets undefined values",
    ),
    "non-finite": _in_the_text(
        "It is NaN or infinite, as from a singular inverse, a normalised zero, or a missed write",
    ),
    "unknown": _in_the_text("It matches no known mistake"),
}

# In gl_Position, which its author has seen at work, these are more often a misreading than a fault:
# the host uploads a matrix transposed, the mesh is a sky, or a geometry shader does the rest.
MAY_BE_MEANT = ("transposed-matrix", "wrong-inverse", "missing-translation", "wrong-space")
