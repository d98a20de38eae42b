"""The user's own values for a shader's inputs, checked as far as can be without the shader."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.caller import named
from ..base.errors import HarnessError, suggest
from ..drivers.interface import TEXTURE_KINDS, Texture, Type

MAX_ROWS = 2**22
_SAMPLING = {"filter": ("nearest", "linear"), "wrap": ("repeat", "clamp")}


class Given(NamedTuple):
    """Arrays by input name, each in the type that the user gave it."""

    attributes: dict[str, Array]
    uniforms: dict[str, Array]
    per_instance: dict[str, Array]
    instances: int | None  # None for a draw that is not instanced
    packed: dict[str, bytes]  # whole blocks
    sampling: dict[str, tuple[bool, bool]]  # whether a texture is filtered, and repeats

    def by_row(self) -> dict[str, Array]:
        """Every array, led by the vertex or the instance, or by one row for a uniform."""
        uniforms = {name: array[None] for name, array in self.uniforms.items()}
        return self.attributes | self.per_instance | uniforms


def read_given(attributes: object, uniforms: object, instances: object = None) -> Given:
    contents = "input names to arrays"
    given = Given(_arrays(named("attributes", attributes, contents)), {}, {}, None, {}, {})
    for name, value in named("uniforms", uniforms, contents).items():
        is_record = isinstance(value, np.ndarray | np.void) and value.dtype.names
        if is_record or isinstance(value, bytes | bytearray | memoryview):
            given.packed[name] = bytes(memoryview(value))
            continue
        if isinstance(value, Mapping) and "texels" in value:
            value, given.sampling[name] = value["texels"], _sampling(name, value)
        given.uniforms[name] = as_numbers(name, value)
    if instances is None:
        return given
    if isinstance(instances, Integral):
        return given._replace(instances=int(instances))
    per_instance = _arrays(named("instances", instances, f"{contents}, or a number"))
    return given._replace(per_instance=per_instance, instances=row_count(per_instance, "instance"))


def as_numbers(name: str, value: object) -> Array:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in "biuf":
        raise HarnessError(f"'{name}' is not an array of real numbers")
    return array


def row_count(arrays: Mapping[str, Array], each: str) -> int:
    counts = {name: len(array) for name, array in arrays.items()}
    if len(set(counts.values())) > 1:
        listed = ", ".join(f"'{name}' has {count:,}" for name, count in counts.items())
        raise HarnessError(f"each attribute needs one row for each {each}, but {listed}")
    return max(counts.values(), default=1)


def shape_text(sizes: Sequence[object]) -> str:
    """As Python shows a tuple, but with words unquoted."""
    return str(tuple(sizes)).replace("'", "")


def unrepresentable(kind: Type, value: Array) -> str | None:
    """Why a variable of this type cannot take these values, if it cannot."""
    if kind.base == "double":
        return f"is a {kind}: double precision is not supported"
    if kind.dtype is np.float32:
        return None
    limits = np.iinfo(kind.dtype)  # type: ignore[type-var]
    low, high = (0, 1) if kind.base == "bool" else (limits.min, limits.max)
    value = value.astype(np.float64)
    wrong = value[~((value >= low) & (value <= high) & (np.floor(value) == value))]
    return f"has type {kind}, which cannot hold {wrong[0]:.12g}" if len(wrong) else None


def as_texture(name: str, kind: Type, image: Array, sampling: tuple[bool, ...]) -> Texture:
    """An image with its missing channels filled as GL fills them, and its bytes normalised."""
    assert kind.texture
    axes = len(TEXTURE_KINDS[kind.texture])
    if image.dtype in (np.uint8, np.uint16) and kind.dtype is np.float32:
        image = image / np.iinfo(image.dtype).max
    texels = image[..., None] if image.ndim == axes else image
    is_cube = texels.ndim == 4 and len(texels) == 6 and texels.shape[1] == texels.shape[2]
    fits = texels.ndim == axes + 1 and texels.size and texels.shape[-1] <= 4
    if not fits or (kind.texture == "Cube" and not is_cube):
        extent = {"Buffer": "width", "2D": "height, width", "Cube": "6, size, size"}
        needed = extent.get(kind.texture, "depth, height, width")
        raise HarnessError(
            f"'{name}' has type {kind}, so it takes shape ({needed}) or ({needed}, 1 to 4 "
            f"channels), or (4,) for one colour, not {image.shape}"
        )
    rest = [0, 0, 0, 1][texels.shape[-1] :]
    filled = np.concatenate([texels, np.broadcast_to(rest, (*texels.shape[:-1], len(rest)))], -1)
    return Texture(filled.astype(kind.dtype)[None], *sampling)


def _arrays(values: Mapping[str, Any]) -> dict[str, Array]:
    return {name: np.atleast_1d(as_numbers(name, value)) for name, value in values.items()}


def _sampling(name: str, options: Mapping[str, Any]) -> tuple[bool, bool]:
    for key in options.keys() - {"texels", *_SAMPLING}:
        raise HarnessError(f"the texture '{name}' has no '{key}'{suggest(str(key), _SAMPLING)}")
    for key, choices in _SAMPLING.items():
        if options.get(key, choices[0]) not in choices:
            raise HarnessError(f"the {key} of '{name}' must be '{choices[0]}' or '{choices[1]}'")
    return options.get("filter") == "linear", options.get("wrap") != "clamp"
