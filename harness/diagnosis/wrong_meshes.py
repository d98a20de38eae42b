"""Naming a break of the baking law, by baking the mesh wrongly until the shader agrees."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..binding.outputs import Output
from ..binding.rig import select
from ..scenes.vertices import unit
from ..verdict.baking import Baking, Mesh, apply, length, with_unit_frame
from ..verdict.twins import Twin, Twins

_ALONG = ("tangent", "bitangent", "direction")
_VECTORS = ("normal", *_ALONG)


class WrongBake(NamedTuple):
    """One mistake, as what it makes of a part of the mesh."""

    name: str  # as in MISTAKES
    kinds: tuple[str, ...]
    transform: Callable[[Baking, Array], Array]
    what: str  # a clause about the {kind}


class Named(NamedTuple):
    """The mistake that a break of the law fits."""

    mistake: str
    kind: str = ""  # the part of the mesh that it spoils
    what: str = ""


WRONG_BAKES = (
    WrongBake(
        "missing-matrix",
        ("position", *_VECTORS),
        lambda baking, vectors: vectors,
        "the {kind} is not transformed",
    ),
    WrongBake(
        "missing-inverse-transpose",
        ("normal",),
        lambda baking, vectors: apply(baking.linear, vectors),
        "the normal is transformed as if it were a direction",
    ),
    WrongBake(
        "normal-matrix-on-tangent",
        _ALONG,
        lambda baking, vectors: apply(baking.normal_matrix, vectors),
        "the {kind} goes through the normal matrix, but it lies along the surface",
    ),
    WrongBake(
        "missing-translation",
        ("position",),
        lambda baking, vectors: apply(baking.linear, vectors),
        "the position loses its translation, as with w = 0 or a mat3",
    ),
    WrongBake(
        "translation-leak",
        _VECTORS,
        lambda baking, vectors: apply(baking.linear, vectors) + baking.translation,
        "the translation leaks into the {kind}, through its w",
    ),
    WrongBake(
        "transposed-matrix",
        ("position", *_VECTORS),
        lambda baking, vectors: apply(baking.linear.swapaxes(0, 1), vectors),
        "the matrix acts on the {kind} transposed, as with v * M for M * v",
    ),
    WrongBake(
        "transposed-matrix",
        ("normal",),
        lambda baking, vectors: apply(baking.normal_matrix.swapaxes(0, 1), vectors),
        "the normal goes through the inverse, which is not transposed",
    ),
    WrongBake(
        "not-normalized",
        ("normal",),
        lambda baking, vectors: apply(baking.normal_matrix, vectors),
        "the normal is used at the length that the matrix gives it",
    ),
)


def name_mistake(twins: Twins, output: Output, failed: Array, is_vector: bool = False) -> Named:
    """The first mistake that gives the output's values, and surely so where it `failed`.

    Of a vector, the direction will do: the shader may have given it any length on the way.
    """
    actual = select(twins.captured, output)
    for bake in WRONG_BAKES:
        for kind, mesh in _meshes(bake, twins.baking):
            twin = Twin(twins.rig, twins.baking, mesh)
            if is_vector and kind != "position":
                right, wrong = (_are_parallel(actual, each, output) for each in (twins.plain, twin))
                fits = wrong[failed].all() and not right[failed].all()
            else:
                verdict = twin.judge(actual, output)
                accounted = 2 * (failed & verdict.conclusive).sum() > failed.sum()
                fits = accounted and not verdict.failed.any()
            if fits:
                return Named(bake.name, kind, bake.what.format(kind=kind))
    is_finite = np.isfinite(actual[:, failed]).all()
    return Named("unknown" if is_finite else "non-finite")


def _are_parallel(actual: Array, twin: Twin, output: Output) -> Array:
    apart = length(unit(actual) - unit(select(twin.captured, output)))
    return np.asarray(apart < output.precision.widest / 8)


def _meshes(bake: WrongBake, baking: Baking) -> Iterator[tuple[str, Mesh]]:
    """The mistake made on each part alone, and on those that one wrong line often shares."""
    kinds = [kind for kind in bake.kinds if kind in baking.kinds]
    alone = (kind for kind in kinds if kind != "bitangent" or kind in baking.given)
    groups: list[tuple[str, ...]] = [(kind,) for kind in alone]
    for shared in (_ALONG, _VECTORS):
        group = tuple(kind for kind in kinds if kind in shared)
        if group[1:] and group not in groups:
            groups.append(group)
    for group in groups:
        wrong = {kind: bake.transform(baking, baking.original[kind]) for kind in group}
        mesh = {**baking.transformed, **wrong}
        yield group[0], mesh
        if "normal" in mesh:
            yield group[0], with_unit_frame(mesh)
