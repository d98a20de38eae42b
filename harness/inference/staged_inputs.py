"""Candidate bindings for the inputs of stages: morphs, quaternions, offsets, packed palettes.

The data flow says what an input does to the mesh. Names choose between readings that the flow
allows, and pair up whatever a mistake in the flow could pair wrongly.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import islice, product

from ..binding.compiler import Shader
from ..drivers.interface import Type, Variable
from ..geometry.words import words
from ..model.encodings import W_FIRST
from ..spec.model import Input
from ..spec.parse import parse_input
from .staged_morphs import morph_readings
from .staged_uses import INSTANCE_ID, Uses

# Spec text by key. A list of them holds the other ways to read the same inputs, likeliest first.
Binding = dict[str, str]

_MAX_CANDIDATES = 12
_VEC4 = Type("float", 4)
_NAMES = {
    "translation": {"offset", "position", "origin", "center", "centre"},
    "quaternion": {"rotation", "q", "quats", "rotations"},
    "scale": {"scale", "scales"},
}


def recognise(shader: Shader, variables: Mapping[str, Variable]) -> list[dict[str, Input]]:
    """Ways to bind some of `variables`, the active inputs with no meaning yet, likeliest first.

    A candidate may also bind a set of joints or weights that is declared and never read.
    """
    uses = Uses(shader.module, variables)
    groups: list[list[Binding]] = []
    for read in (_skinning, _packed_instances, morph_readings, _placements):
        if readings := read(uses):
            groups.append(readings)
            uses.take(readings[0])
    merged = ({k: v for part in parts for k, v in part.items()} for parts in product(*groups))
    return [
        {key: parse_input(text) for key, text in binding.items()}
        for binding in islice(filter(None, merged), _MAX_CANDIDATES)
    ]


def _name(key: str) -> set[str]:
    return set(words(key.rpartition(".")[2]))


# Skinning.


def _skinning(uses: Uses) -> list[Binding]:
    palettes = {key: joints for key, joints in uses.indexed_by.items() if _is_palette(uses, key)}
    if not palettes:
        return []
    joints = sorted({key for keys in palettes.values() for key in keys})
    common = _sets(uses, joints, sorted(uses.weights_of(palettes) - set(joints)))
    for key, variable in uses.free.items():
        name = _name(key)
        if variable.type.columns < 3 or key not in uses.placing or name & {"previous"}:
            continue
        is_second = key in palettes and len(palettes) > 1 and name & {"bind", "inverse", "offset"}
        is_misread = key not in palettes and variable.length > 1 and {"inverse", "bind"} <= name
        if is_second or is_misread:
            common[key] = "inverse(inverse_bind)" if _is_bind_pose(uses, key) else "inverse_bind"
        elif key not in palettes and "bind" in name:
            common[key] = "inverse_mesh" if "inverse" in name else "bind_shape"
    own = [key for key in palettes if key in uses.free and key not in common]
    readings = [common | reading for reading in _palette_readings(uses, own)]
    has_bones = any(key not in uses.free for key in palettes)
    return readings or ([common] if has_bones and common else [])


def _is_bind_pose(uses: Uses, key: str) -> bool:
    """Whether the shader inverts it, and its name does not say that the host has."""
    inverted = (value for value in uses.values if value.op == "call" and value.name == "inverse")
    is_inverted = any(value.operands[0].name == key for value in inverted)
    return is_inverted and not _name(key) & {"inverse", "offset"}


def _is_palette(uses: Uses, key: str) -> bool:
    """Whether an array or a texture that attributes index holds bones. A height map does not."""
    joints = uses.indexed_by[key]
    named = any(_name(each) & {"bone", "skin"} for each in (key, *joints))
    is_texture = key in uses.free and uses.free[key].type.opaque
    if not joints or any("weight" in _name(each) for each in joints):
        return False
    return named or (not is_texture and bool(uses.weights_of([key])))


def _sets(uses: Uses, joints: list[str], weights: list[str]) -> Binding:
    """Sets that come in pairs. If one of a pair is never read, that is a mistake to show."""
    binding = {}
    for kind, keys, partners in (("joints", joints, weights), ("weights", weights, joints)):
        stems = {re.sub(r"_?\d+$", "", key) for key in keys}
        spare = [k for k in uses.idle_attributes if re.sub(r"_?\d+$", "", k) in stems]
        every = sorted([*keys, *spare[: max(0, len(partners) - len(keys))]])
        every.sort(key=lambda key: key in uses.free or key in spare)
        for index, key in enumerate(every):
            if key in uses.free or key in spare:
                binding[key] = f"{kind} {index}" if index else kind
    return binding


def _palette_readings(uses: Uses, keys: list[str]) -> Iterator[Binding]:
    kinds = [uses.free[key].type for key in keys]
    order = W_FIRST if uses.w_is_first else ""
    if kinds == [Type("float", 4, 2)]:
        yield {keys[0]: f"dual_quaternion{order}(bones)"}
    elif len(keys) == 1 and (kinds[0] == _VEC4 or kinds[0].opaque):
        if kinds[0] == _VEC4 and uses.crosses:
            yield {keys[0]: f"dual_quaternion{order}(bones)"}
        yield from _packings(uses, keys[0], "bones")
    elif keys and all(kind.columns == 1 and kind.base == "float" for kind in kinds):
        if kinds == [_VEC4, _VEC4]:
            real, dual = sorted(keys, key=lambda k: ("real" not in words(k), "dual" in words(k), k))
            pair = {real: f"real{order}(bones)", dual: f"dual{order}(bones)"}
            if not _name(dual) & _NAMES["translation"] and not _name(real) & _NAMES["translation"]:
                yield pair
        if parts := _parts(uses, keys, "bones"):
            yield parts


def _packings(uses: Uses, key: str, stage: str) -> Iterator[Binding]:
    """The ways to store matrices as vectors. The stride tells rows from columns."""
    variable = uses.free[key]
    forms = [f"columns({stage})", f"columns(transpose({stage}))", f"rows({stage})"]
    if uses.reads_in_threes(key):
        forms.reverse()
    if not variable.type.opaque:
        vectors = {form: 3 if form.startswith("rows") else 4 for form in forms}
        yield from ({key: form} for form in forms if variable.length % vectors[form] == 0)
    elif variable.type.base == "samplerBuffer":
        yield from ({key: form} for form in forms)
    elif variable.type.base == "sampler2D":
        for form, layout in product(forms, ("", " in rows")):
            yield {key: form + layout} | _extents(uses, key, stage, by_rows=bool(layout))


def _extents(uses: Uses, sampler: str, stage: str, by_rows: bool) -> Binding:
    """The uniforms that turn an index into a texture coordinate."""
    binding = {}
    for key in uses.coordinates[sampler] & uses.free.keys():
        name, variable = _name(key), uses.free[key]
        if (
            variable.attribute
            or variable.type.opaque
            or name & {"offset", "base", "start", "index"}
        ):
            continue
        is_height = by_rows and variable.type.rows == 1 and "width" not in name
        kind = "texture_height" if is_height or "height" in name else "texture_size"
        if name & {"texel", "inverse", "frag", "step"} and variable.type.base == "float":
            kind = "texel_size"
        if variable.type.size in ((1,) if kind == "texture_height" else (1, 2, 4)):
            binding[key] = f"{kind}({stage})"
    return binding


def _packed_instances(uses: Uses) -> list[Binding]:
    for key in uses.placing & uses.free.keys():
        kind = uses.free[key].type
        is_packed = (kind == _VEC4 or kind.opaque) and uses.reads[key] >= 3
        if is_packed and INSTANCE_ID in uses.coordinates.get(key, ()):
            return [*_packings(uses, key, "instance"), {}]
    return []


# Translation, rotation and scale.


def _placements(uses: Uses) -> list[Binding]:
    """The parts that act before any matrix are the instance's, and those after it the parent's."""
    keys = [
        key
        for key, variable in uses.free.items()
        if key in uses.placing and variable.type.base == "float" and variable.type.columns == 1
        if key not in uses.coordinates or INSTANCE_ID in uses.coordinates[key]
        if not _unpacks(key, variable)
        if "morph" not in words(key)  # a target that has lost its weight is no offset
    ]
    whole = _parts(uses, [key for key in keys if key not in uses.after_matrix], "instance")
    whole |= _parts(uses, [key for key in keys if key in uses.between_matrices], "parent")
    named = {k: text for k, text in whole.items() if any(_name(k) & n for n in _NAMES.values())}
    readings = [whole, named]
    # With a quaternion, these are one placement, and a part that does not fit is a mistake.
    if not any(text.startswith("quaternion") for text in whole.values()):
        readings += [{key: text} for key, text in whole.items()] + [{}]
    unique = {tuple(reading.items()): reading for reading in readings if reading or not named}
    return [*unique.values(), *([{}] if {} in readings[2:] and named else [])] if whole else []


def _unpacks(key: str, variable: Variable) -> bool:
    """A scale for each axis of quantised positions restores the mesh, and spares its normals."""
    name = _name(key)
    is_named = name & {"position", "vertex", "unpack"}
    is_scale = "scale" in name and variable.type.rows == 3
    return bool(is_named) and is_scale and not variable.attribute and "instance" not in name


def _parts(uses: Uses, keys: list[str], stage: str) -> Binding:
    """At most one input for each part. One that is named for what it does is preferred."""
    binding: Binding = {}
    for part in ("quaternion", "translation", "scale"):
        able = [key for key in keys if key not in binding and _can_be(uses, key, part)]
        if not able or (part == "scale" and f"translation_scale({stage})" in binding.values()):
            continue
        key = max(able, key=lambda k: (bool(_name(k) & _NAMES[part]), uses.free[k].attribute))
        if part == "quaternion" and uses.w_is_first:
            part += W_FIRST
        elif part == "translation" and uses.factors.get(key) == "w":
            part = "translation_scale"
        binding[key] = f"{part}({stage})"
    return binding


def _can_be(uses: Uses, key: str, part: str) -> bool:
    rows, is_named = uses.free[key].type.rows, bool(_name(key) & _NAMES[part])
    if part == "quaternion":
        return (
            rows == 4
            and key in uses.squared - uses.angles
            and (is_named or key not in uses.addends)
        )
    # A shader may also put the parts in a matrix of its own making.
    built_in = is_named and key in uses.in_matrices
    if part == "translation":
        return rows > 1 and (key in uses.addends or built_in)
    return built_in or (key in uses.factors and "xyzw".startswith(uses.factors[key]))
