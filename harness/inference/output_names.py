"""What an output should be, going by its name."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from ..drivers.interface import Variable
from ..model.names import AFFIXES, words

FRAME = "frame"  # a tangent, a bitangent and a normal in one matrix


class Role(NamedTuple):
    """What a name says of an output."""

    kind: str  # a quantity, FRAME, or "" if the name does not say
    space: str = ""  # if the name states one
    plain: bool = True  # the name holds no other word that might change its meaning
    may_follow_winding: bool = False  # engines use "face normal" for both kinds of normal
    is_normal: bool = False  # whatever its name, it is made from the normal alone
    is_other: bool = False  # it is named as something else than the mesh, such as a light vector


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


def read_output_name(variable: Variable) -> Role | None:
    """None for an output that no formula could cover, going by its type."""
    if variable.name.startswith("gl_"):
        return Role("position", "clip") if variable.name == "gl_Position" else None
    member = variable.name.rpartition(".")[2]
    ordered = words(member)
    name, (base, rows, columns) = set(ordered), variable.type
    if base != "float" or rows < 3:
        return None
    space = _stated_space(member, ordered)
    if columns > 1 or variable.length > 1:
        is_frame = "tbn" in name or ("tangent" in name and name & _FRAME_WORDS)
        is_frame = is_frame and columns * variable.length in (3, 4) and not name & _SOMETHING_ELSE
        return Role(FRAME, space) if is_frame else None
    other = Role("", space, plain=False, is_other=True)
    if name & _SOMETHING_ELSE:
        return other
    kinds = [kind for kind in _KINDS if kind in name]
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


def named_as_geometry(outputs: Mapping[str, Variable]) -> list[str]:
    return [name for name, v in outputs.items() if (role := read_output_name(v)) and role.kind]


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
