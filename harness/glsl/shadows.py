"""Vulkan's shadow samplers, which are made from a texture where they are used.

OpenGL wants one declared as such, and the same texture may also be read plainly. A shadow sampler
is never fed, so one uniform of each type can stand for all that are made.
"""

import re

from .outline import outline, unreached
from .rewriting import Rewriter
from .tokens import Line

_SHADOW_TYPE = re.compile(r"sampler(?:[12]D|Cube)(?:Array)?Shadow")
_GUARD = "HARNESS_SHADOW_SAMPLERS"


def with_shadow_samplers(lines: list[Line]) -> list[Line]:
    if not any(_SHADOW_TYPE.search(line.code) for line in lines):
        return lines
    rewriter = Rewriter(lines)
    # A function for another stage is left out later, and a file with no main() is a library.
    idle = set(unreached(rewriter)) if "main" in rewriter.words else set()
    kinds = set()
    for item in outline(rewriter):
        for index in () if item in idle else range(item.first, item.last):
            word = rewriter.word(index)
            if _SHADOW_TYPE.fullmatch(word) and rewriter.word(index + 1) == "(":
                kinds.add(word)
                rewriter.replace(index, rewriter.closing(index + 1), f"any_{word}")
    return _declaring(rewriter.lines(), sorted(kinds)) if kinds else lines


def _declaring(lines: list[Line], kinds: list[str]) -> list[Line]:
    """Before the first code that the preprocessor keeps, which follows every #extension."""
    declarations = [f"uniform highp {kind} any_{kind};" for kind in kinds]
    texts = [f"#ifndef {_GUARD}", f"#define {_GUARD}", *declarations, "#endif"]
    rewriter = Rewriter(lines)
    code = [item for item in outline(rewriter) if rewriter.word(item.first) != "#"]
    ends = {item.last for item in code}
    after_directives = {id(rewriter.line(i.first)) for i in code if i.first - 1 not in ends}
    result = []
    for line in lines:
        if id(line) in after_directives:
            result += [Line(text, line.file, 0) for text in texts]
        result.append(line)
    return result
