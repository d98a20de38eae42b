"""What an attribute, a uniform vector or an output is, going by its name."""

import re
from itertools import pairwise
from typing import NamedTuple

from ..glsl.types import Type
from .types import OBJECT, TANGENT, VIEW, WORLD
from .words import AFFIXES, words

FRAME = "frame"  # a tangent, a bitangent and a normal in one matrix

LIGHT = "light"  # as a space: a light's view or clip space
_KINDS = ("position", "normal", "tangent", "bitangent")
_LETTERS = {"p": "position", "n": "normal", "t": "tangent", "b": "bitangent"}
_LETTERS |= {"vn": "normal", "fn": "normal"}
# In order of precedence, since modelView and worldView both end in view space.
_SPACES = {
    "ndc": {"ndc"},
    "clip": {"clip", "mvp"},
    "view": {"view", "eye", "camera", "mv"},
    "world": {"world"},
    "object": {"object"},
}
_NEUTRAL = {"vertex", "frag", "space", "transform", "model", "surface", "skin", "coord", "to"}
_NEUTRAL |= AFFIXES | {word for names in _SPACES.values() for word in names} | {"os"}
_SOMETHING_ELSE = {"light", "texture", "colour", "previous", "sky", "morph", "scale", "offset"}
_SOMETHING_ELSE |= {"weight", "index", "screen", "projection", "rotation"}
_FRAME_WORDS = {"matrix", "basis", "frame", "space", "to", "from", "world", "view", "transform"}
_EYE_WORDS = {"eye", "camera", "view"}
_PLAIN_POSITION = {"vertex", "coord", "2", "3", "object", "model", "space"}
NOT_THE_MESH = {"instance", "morph", "previous", "next", "texture", "colour", "light", "offset"}
NOT_THE_MESH |= {"scale", "rotation", "matrix", "column", "delta"}


def read_attribute_name(key: str) -> str:
    """The quantity that an attribute stands for, or nothing."""
    name = set(meaningful_words(key))
    if name & NOT_THE_MESH - {"matrix"}:
        return ""
    if "weight" in name:
        return "weights"
    if "bone" in name or ("index" in name and name & {"skin", "blend", "matrix", "transform"}):
        return "joints"
    if "matrix" in name:
        return ""
    for kind in reversed(_KINDS):
        if kind in name:
            return kind
    if name <= _PLAIN_POSITION and name & {"vertex", "coord"}:
        return "position"
    letters = "".join(sorted(name))
    return "position" if letters == "vp" else _LETTERS.get(letters, "")


def meaningful_words(key: str) -> list[str]:
    name = [word for word in words(key) if word not in AFFIXES and word != "0"]
    return [word for word in name if len(word) > 1 or word.isdigit()] or name[-1:]


def is_the_eye(key: str) -> bool:
    """Whether a uniform is named as the camera's position, and as nothing else."""
    name, member = set(meaningful_words(key)), set(meaningful_words(key.rpartition(".")[2]))
    is_eye = "position" in name and name & _EYE_WORDS and "light" not in name
    return bool(is_eye) and member <= {"position", "world", "space", *_EYE_WORDS}


class Uniform(NamedTuple):
    """What a name says of a uniform vector."""

    quantity: str
    spaces: tuple[str, ...]  # those that a host would give it in


def read_uniform_name(key: str) -> Uniform | None:
    """None unless it is named as a light, the eye or a clip plane."""
    name, member = set(words(key)), set(words(key.rpartition(".")[2]))
    if "colour" in member:
        return None
    if is_the_eye(key):
        quantity = "eye"
    elif "light" in name and member & {"position", "direction"}:
        quantity = "light position" if "position" in member else "light"
    elif "plane" in member:
        quantity = "plane"
    else:
        return None
    if key.startswith("gl_Light"):
        return Uniform(quantity, (VIEW,))
    if name & {"object", "model", "ms", "os"}:
        return Uniform(quantity, (OBJECT, WORLD, VIEW))
    # In view space the camera would be the origin, so one that is passed in is in the world.
    is_in_world = "world" in name or (quantity == "eye" and "camera" in name)
    return Uniform(quantity, (WORLD,) if is_in_world else (WORLD, VIEW))


class Role(NamedTuple):
    """What a name says of an output."""

    kind: str  # a quantity, FRAME, or "" if the name does not say
    space: str = ""  # if the name states one
    plain: bool = True  # the name holds no other word that might change its meaning
    may_follow_winding: bool = False  # engines use "face normal" for both kinds of normal
    is_other: bool = False  # it is named as something else than the mesh, such as a light vector


def read_output_name(key: str, kind: Type) -> Role | None:
    """None for an output that no formula could cover, going by its type."""
    if key.startswith("gl_"):
        return Role("position", "clip") if key == "gl_Position" else None
    member = key.rpartition(".")[2]
    ordered = words(member)
    if kind.base != "float" or kind.rows < 3:
        return None
    name, space = set(ordered), _stated_space(member, ordered)
    vectors = kind.columns * ((kind.dimensions[0] or 1) if kind.dimensions else 1)
    if vectors > 1:
        is_frame = "tbn" in name or ("tangent" in name and name & _FRAME_WORDS)
        is_frame = is_frame and vectors in (3, 4) and not name & _SOMETHING_ELSE
        return Role(FRAME, space) if is_frame else None
    other = Role("", _space_of_another(ordered) or space, plain=False, is_other=True)
    if name & _SOMETHING_ELSE or other.space == TANGENT:
        return other
    kinds = [each for each in _KINDS if each in name]
    rest = {word for word in name - _NEUTRAL - {*kinds} if len(word) > 1 and not word.isdigit()}
    if len(ordered) > 1 and len(ordered[0]) == 2 and not ordered[0].endswith(("s", "c")):
        rest -= {ordered[0]} - _LETTERS.keys()  # a prefix such as va_; ts and wc name spaces
    if kinds in (["position"], []) and ("direction" in name or "to" in name):
        return other  # viewDir, surfaceToCamera
    if len(kinds) > 1 or {("tangent", "space"), ("to", "tangent")} & set(pairwise(ordered)):
        return other  # tangentFragPos and eye_tangentspace are in tangent space
    if kinds == ["normal"] and rest == {"face"}:
        return Role("normal", space, may_follow_winding=True)
    if kinds:
        return Role(kinds[0], space, plain=rest <= {"direction"})
    letters = [word for word in ordered if word in _LETTERS]
    if letters and rest <= {*letters}:
        return Role(_LETTERS[letters[-1]], space, plain=False)
    return Role("position" if "vertex" in name and not rest else "", space, plain=False)


def _space_of_another(ordered: tuple[str, ...]) -> str:
    """That of a name such as tangentLightDir or posLightSpace."""
    if ("light", "space") in pairwise(ordered):
        return LIGHT
    is_lit = {"light", "view", "eye", "camera", "frag"} & set(ordered)
    is_placed = {"position", "direction"} & set(ordered)
    return TANGENT if TANGENT in ordered and is_lit and is_placed else ""


def _stated_space(member: str, ordered: tuple[str, ...]) -> str:
    for space, names in _SPACES.items():
        if names & set(ordered):
            return space
    # A bare "model" states nothing: modelPosition is often the position times the model matrix.
    if {"model", "space"} <= set(ordered) or ordered[-1:] == ("os",):
        return "object"
    if len(ordered) > 1 and "w" in (ordered[0], ordered[1], ordered[-1]):
        return "world"
    # Only as a capital suffix: elsewhere, v and vs stand for "varying" and "vertex shader".
    return "view" if re.search(r"[a-z]_?VS?$", member) else ""
