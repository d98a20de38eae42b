"""The stages of a program, and the words by which people name them."""

import re

VERTEX, GEOMETRY, FRAGMENT, COMPUTE = "vertex", "geometry", "fragment", "compute"
CONTROL, EVALUATION = "tessellation control", "tessellation evaluation"
PIPELINE = (VERTEX, CONTROL, EVALUATION, GEOMETRY, FRAGMENT)

FILLER = "(?:shaders?|stage|type|begin|start|program|section|source)"
_WORDS = {
    stage: re.compile(rf"(?:{FILLER}_?)?(?:{words})(?:_?{FILLER})?")
    for stage, words in {
        VERTEX: "vert(?:ex)?|vsh?|vp",
        CONTROL: r"tesc|tcs|hull|tess\w*?(?:control|ctrl)",
        EVALUATION: r"tese?|domain|tess\w*",
        GEOMETRY: "geom(?:etry)?|gsh?",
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
