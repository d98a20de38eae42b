"""Splitting identifiers such as `u_ModelViewMatrix` or `inposition` into known words."""

import re
from functools import cache

# Each word, and its other spellings.
_SPELLINGS = {
    "position": "pos positions posn point location",
    "vertex": "vert vtx vertices verts",
    "normal": "normals norm nrm nor nml nrml",
    "tangent": "tangents tan tang tng tgt",
    "bitangent": "bitangents binormal binormals bitan bitang binorm btn",
    "model": "mdl models",
    "world": "wld global ws wc",
    "object": "obj objects local",
    "view": "viewing lookat",
    "eye": "ec",
    "camera": "cam",
    "projection": "proj project prj perspective persp ortho orthographic projected",
    "clip": "",
    "ndc": "",
    "screen": "window",
    "space": "",
    "matrix": "mat mtx matx matrices mats mx",
    "transform": "transforms transformation xform xf transformed",
    "inverse": "inv inverted invert",
    "transpose": "transposed transp",
    "instance": "instances instanced instancing inst",
    "bone": "bones joint joints",
    "skin": "skinned skinning skeleton skeletal palette animated animation anim",
    "blend": "",
    "weight": "weights",
    "index": "indices indexes idx id ids",
    "bind": "",
    "light": "lights shadow sun",
    "previous": "prev last old",
    "morph": "target targets",
    "texture": "tex uv uvs texcoord texcoords st lightmap",
    "colour": "color colors colours col tint albedo rgb rgba",
    "coord": "coords coordinate coordinates",
    "scale": "scaling size",
    "rotation": "rot quat quaternion orientation",
    "offset": "translation translate",
    "direction": "dir vector vec ray",
    "frag": "fragment pixel",
    "column": "row columns rows",
    "sky": "skybox background",
    "plane": "planes",
    "reflection": "refl reflect reflected",
    "octahedral": "oct octa",
    "cofactor": "",
    "real": "",
    "dual": "",
    "unpack": "pack packed quant quantize quantized quantization quantise quantised dequant "
    "dequantize dequantization decode decoding compress compressed compression decompress",
    "tbn": "",
    "mvp": "wvp pvm pvw",
    "mv": "vm wv",
    "vp": "pv",
    "to": "",
    "from": "",
}
WORDS = {other: word for word, others in _SPELLINGS.items() for other in (word, *others.split())}
# Prefixes that say where a variable lives, not what it means.
_AFFIXES = (
    "in out attr attrib attribute input output uniform unif varying var vary interp interpolated "
    "ex pass fs ps gs gl osg ci cc sg the my final current data vs"
)
AFFIXES = frozenset(_AFFIXES.split())
_BORROWED = ("position", "normal", "tangent", "bitangent", "binormal", "model")
_ENDING = re.compile(r"(e[ns]?|[ao]s?)$")
_PIECE = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")


@cache
def words(name: str) -> tuple[str, ...]:
    """The name's words in lower case, with known ones in their main spelling."""
    return tuple(WORDS.get(word, word) for word in spelled(name))


def spelled(name: str) -> list[str]:
    """The same words as the name spells them, which tells a shadow from a light."""
    name = re.sub(r"(?i)^p3d_", "", name)
    name = re.sub(r"(?i)bi_?(?=tangent|normal)", lambda m: m[0][0] + "i", name)
    name = re.sub(r"(?<=[Bb]i)(?i:tangent|normal)", lambda m: m[0].lower(), name)
    pieces = [piece.lower() for piece in _PIECE.findall(name[:200])]
    return [word for piece in pieces for word in _split(piece)]


def _split(piece: str) -> tuple[str, ...]:
    """Words that were run together, perhaps behind a one-letter prefix."""
    if whole := _segments(piece):
        return whole
    # Many languages have the English word with an ending: normale, tangentes, positionen.
    if (stem := _ENDING.sub("", piece)) in _BORROWED:
        return (stem,)
    rest = _segments(piece[1:]) if piece[0] in "aiuvfgmow" and len(piece) > 3 else None
    return (piece[0], *rest) if rest else (piece,)


@cache
def _segments(text: str) -> tuple[str, ...] | None:
    if text in WORDS or text in AFFIXES:
        return (text,)
    for cut in range(len(text) - 2, 1, -1):
        head = text[:cut]
        if (head in WORDS or head in AFFIXES) and (rest := _segments(text[cut:])):
            return (head, *rest)
    return None
