"""Reading textures. They have no mipmaps, so a level of detail changes nothing."""

import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...bounds.bounded import Bounded, stack
from ...bounds.precision import HIGHP
from .data import Datum, either, held, stacked, typed, undefined_where
from .evaluation import in_any_component
from .integers import as_integers

# The share of a texel by which a filter may misplace a coordinate. Hardware keeps 8 bits of it.
_SUBTEXEL = 2**-7
_FILTER_ROUNDINGS = 16
_LOOKUP = re.compile(r"texture(?:[123]D|Cube)?(?:Array)?(Proj)?(?:Lod|Grad)?(Offset)?(?:EXT|ARB)?")
_SAMPLER = re.compile(r"([iu]?)sampler(2D|3D|Cube|2DArray|Buffer)")
# For each face of a cube: the axis and the sign that give s, and those that give t.
_FACES = np.array(
    [[2, -1, 1, -1], [2, 1, 1, -1], [0, 1, 2, 1], [0, 1, 2, -1], [0, 1, 1, -1], [0, -1, 1, -1]]
)


class Image(NamedTuple):
    """Texels of shape (draw or 1, *extent, 4), with x as the extent's last axis."""

    texels: Array
    linear: bool = False
    repeat: bool = True


def call(name: str, arguments: Sequence[Datum], images: Sequence[Image | None]) -> Datum | None:
    """None for a sampler or a function that cannot be evaluated."""
    sampler, found = arguments[0], _SAMPLER.fullmatch(arguments[0].type.name)
    if not found:
        return None
    base, kind = {"i": "int", "u": "uint", "": "float"}[found[1]], found[2]
    value = None
    for number in np.unique(as_integers(sampler.numbers)):
        # A sampler with no texture reads as opaque black.
        extent = {"Buffer": (1,), "2D": (1, 1), "Cube": (6, 1, 1)}.get(kind, (1, 1, 1))
        image = images[number] or Image(np.broadcast_to([0.0, 0, 0, 1], (1, *extent, 4)))
        numbers = _read(name, kind, image, [each.numbers for each in arguments[1:]])
        if numbers is None:
            return None
        if arguments[1:] and name != "textureSize":  # what is read at no place has no value
            numbers = undefined_where(numbers, in_any_component(np.isnan(arguments[1].numbers.mid)))
        own = typed("int" if name == "textureSize" else base, numbers)
        is_own = sampler.numbers.mid == number
        value = own if value is None else either(own, value, is_own, ~is_own)
    return value and held(value, "highp" if name == "textureSize" else sampler.precision)


def _read(name: str, kind: str, image: Image, arguments: list[Bounded]) -> Bounded | None:
    sizes = image.texels.shape[-2:0:-1]
    if name == "textureSize":
        sizes = sizes[: 2 if kind == "Cube" else 3]
        size = Bounded(np.reshape(sizes, (-1, 1, 1) if sizes[1:] else (1, 1)).astype(float))
        return _at_level_0(size, arguments[:1])
    if not arguments:
        return None
    place = arguments[0] if arguments[0].shape else arguments[0].moved(lambda array: array[None])
    if name in ("texelFetch", "texelFetchOffset"):
        # The layer of an array has no offset.
        shifts = [*arguments[-1].mid, 0] if name.endswith("Offset") else [0, 0, 0]
        mid = stacked(*(each + shift for each, shift in zip(place.mid, shifts, strict=False)))
        is_valid = (mid >= 0) & (mid < np.reshape(sizes, (-1, 1, 1))) & (place.doubt == 0)
        texels = undefined_where(Bounded(_texels(image, list(mid))), ~is_valid.all(axis=0))
        return _at_level_0(texels, arguments[1:2])
    found = _LOOKUP.fullmatch(name)
    if not found:
        return None
    place = place / place[-1] if found[1] else place
    if kind == "Cube":
        return _from_a_cube(image, place)
    count = 3 if kind == "3D" else 2
    offset = arguments[-1 if arguments[-1].shape else -2].mid if found[2] else np.zeros(count)
    mids = [place.mid[axis] * sizes[axis] + offset[axis] for axis in range(count)]
    rads = [place.rounded(2).rad[axis] * sizes[axis] + _SUBTEXEL for axis in range(count)]
    if kind != "2DArray":
        return _filtered(image, mids, rads, [])
    layers = [
        np.clip(np.floor(place.mid[2] + 0.5 + s * place.rounded(2).rad[2]), 0, sizes[2] - 1)
        for s in (-1, 1)
    ]
    return _unless_open(_filtered(image, mids, rads, layers[:1]), image, layers[0] != layers[1])


def _at_level_0(value: Bounded, levels: list[Bounded]) -> Bounded:
    """No other level exists. A buffer's functions take none."""
    return undefined_where(value, levels[0].reach != 0) if levels else value


def _from_a_cube(image: Image, direction: Bounded) -> Bounded:
    """Near an edge the texels may come from the next face, or not, as the driver likes."""
    mid, size = np.nan_to_num(direction.mid), image.texels.shape[-2]
    axis = np.abs(mid).argmax(axis=0)

    def component(axes: Array) -> Bounded:
        return direction.moved(lambda array: np.take_along_axis(array, axes[None], 0)[0])

    face = 2 * axis + (component(axis).mid < 0)
    s_axis, s_sign, t_axis, t_sign = np.moveaxis(_FACES[face], -1, 0)
    across = stack([component(s_axis).signed(s_sign), component(t_axis).signed(t_sign)])
    place = (across / abs(component(axis)) + 1) * (size / 2)
    rad = place.rad + _SUBTEXEL
    is_near_an_edge = ~(np.abs(place.mid - size / 2) + rad < size / 2 - 0.5 * image.linear)
    value = _filtered(image._replace(repeat=False), list(place.mid), list(rad), [face])
    return _unless_open(value, image, is_near_an_edge.any(axis=0))


def _filtered(image: Image, mids: list[Array], rads: list[Array], layer: list[Array]) -> Bounded:
    """At a place in texels. Filtering is linear along each axis, so the corners bound it."""

    def at(place: Sequence[Array]) -> Array:
        if not image.linear:
            return _texels(image, [*map(np.floor, place), *layer])
        total = np.zeros(())
        for steps in product((0, 1), repeat=len(place)):
            cells = [np.floor(x - 0.5) + step for x, step in zip(place, steps, strict=True)]
            weights = [1 - np.abs(x - 0.5 - cell) for x, cell in zip(place, cells, strict=True)]
            total = total + np.prod(np.broadcast_arrays(*weights), axis=0) * _texels(
                image, [*cells, *layer]
            )
        return np.asarray(total)

    mid = at(mids)
    if image.linear:
        steepest = np.ptp(image.texels.reshape(-1, 4), axis=0)[:, None, None]
        size = np.abs(image.texels).max()
        rad = steepest * sum(rads) + HIGHP.error(_FILTER_ROUNDINGS) * size
    else:
        corners = product(*((x - r, x + r) for x, r in zip(mids, rads, strict=True)))
        rad = np.max([np.abs(at(corner) - mid) for corner in corners], axis=0)
    return _unless_open(
        Bounded(mid, rad), image, ~(np.max(np.broadcast_arrays(*rads), axis=0) < 0.5)
    )


def _unless_open(value: Bounded, image: Image, is_open: Array) -> Bounded:
    """In the open cases it may be any of the texels."""
    texels = image.texels.reshape(-1, 4).astype(float)
    low, high = texels.min(axis=0)[:, None, None], texels.max(axis=0)[:, None, None]
    widest = (high - low) / 2 + HIGHP.error(_FILTER_ROUNDINGS) * np.abs(texels).max() * image.linear
    return Bounded(
        np.where(is_open, (low + high) / 2, value.mid), np.where(is_open, widest, value.rad)
    )


def _texels(image: Image, cells: Sequence[Array]) -> Array:
    """Of shape (4, draw, vertex), from whole coordinates with x first."""
    sizes, picks = image.texels.shape[-2:0:-1], []
    for cell, size in zip(cells, sizes, strict=True):
        whole = np.nan_to_num(cell, posinf=0, neginf=0).astype(np.int64)
        picks.append(whole % size if image.repeat else np.clip(whole, 0, size - 1))
    draws = np.arange(len(image.texels))[:, None]
    return np.asarray(np.moveaxis(image.texels[(draws, *picks[::-1])], -1, 0), float)
