"""The stages of a program, and the words by which people name them."""

import re
from functools import lru_cache
from typing import NamedTuple

VERTEX, GEOMETRY, FRAGMENT, COMPUTE = "vertex", "geometry", "fragment", "compute"
CONTROL, EVALUATION = "tessellation control", "tessellation evaluation"
PIPELINE = (VERTEX, CONTROL, EVALUATION, GEOMETRY, FRAGMENT)
DISCARD = "discard"  # it counts as an output, which is 1 for a fragment that is discarded

FILLER = "(?:shaders?|stage|type|begin|start|program|section|source)"
_WORDS = {
    stage: re.compile(rf"(?:{FILLER}_?)?(?:{words})(?:_?{FILLER})?")
    for stage, words in {
        VERTEX: "vert(?:ex)?|vsh?|vp",
        CONTROL: r"tesc|tcs|hull|tess\w*?(?:control|ctrl)",
        EVALUATION: r"tese?|domain|tess\w*",
        GEOMETRY: "geo(?:m|metry)?|gsh?",
        FRAGMENT: "frag(?:ment)?|pixel|[fp]s|fsh|fp",
        COMPUTE: "comp(?:ute)?|cs",
    }.items()
}
# What only one stage can say. A fragment shader need not say anything of the kind.
_SIGNS = {
    COMPUTE: r"\blocal_size_x\b",
    GEOMETRY: r"\bEmit(?:Stream)?Vertex\b",
    CONTROL: r"\blayout\s*\(\s*vertices\s*=",
    EVALUATION: r"\bgl_TessCoord\b",
    FRAGMENT: r"\bgl_Frag(?:Color|Data|Coord|Depth)\b|\bdiscard\s*;",
}


def stage_named(word: str) -> str:
    """The stage that one word names, such as `frag` or `vertex_shader`; or nothing."""
    return next((stage for stage, words in _WORDS.items() if words.fullmatch(word.lower())), "")


def stage_shown(code: str) -> str:
    """The stage after the vertex stage that code shows itself to be of; or nothing."""
    return next((stage for stage, sign in _SIGNS.items() if re.search(sign, code)), "")


class Name(NamedTuple):
    """The name of a file or a variable, as words."""

    stage: str  # the last that it names; or nothing
    stem: tuple[str, ...]  # without that word
    bare: tuple[str, ...]  # without any word for that stage, which `vertex.vert` has twice

    def shares_stem(self, other: "Name") -> bool:
        return self.stem == other.stem or self.bare == other.bare


@lru_cache(maxsize=4096)
def split_name(name: str) -> Name:
    words = [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Za-z][a-z]*|\d+", name)]
    kept = " ".join(word for word in words if not re.fullmatch(FILLER, word))
    words = re.sub(r"\b(tess\w*) (?=control|ctrl|eval)", r"\1", kept).split()
    stages = [stage_named(word) or _by_letter(word) for word in words]
    last = max((index for index, stage in enumerate(stages) if stage), default=None)
    if last is None:
        return Name("", tuple(words), tuple(words))
    bare = (word for word, stage in zip(words, stages, strict=True) if stage != stages[last])
    return Name(stages[last], (*words[:last], *words[last + 1 :]), tuple(bare))


def _by_letter(word: str) -> str:
    """In a name, one letter is enough, as in `lit_f.glsl`, `fshader` or `lit.glslf`."""
    letter = re.fullmatch("(?:glsl)?([vfg])(?:shader|glsl)?", word)
    return {"v": VERTEX, "f": FRAGMENT, "g": GEOMETRY}[letter[1]] if letter else ""
