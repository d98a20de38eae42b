"""Vertex shaders that do not plainly assign gl_Position: an include or a macro does it for them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ..base.errors import HarnessError
from ..base.settings import Settings
from ..glsl.hosts import LANGUAGES, Embedded, embedded_shaders, strings_with
from ..glsl.outline import unreached
from ..glsl.rewriting import Rewriter
from ..glsl.sniffing import count_mains, has_later_stage, may_be_vertex_shader
from .target import Target


def candidate_strings(text: str, suffix: str) -> Iterator[Embedded]:
    """The strings of a host file that only their includes can show to be vertex shaders."""
    if suffix.lower() not in LANGUAGES or not re.search(r"void\s+main", text):
        return
    plain = embedded_shaders(text, suffix)
    labels, taken = {each.label for each in plain}, {each.numbers for each in plain}
    for string in strings_with(text, suffix, "main"):
        is_whole = count_mains(string.text) and string.text.count("{") == string.text.count("}")
        if string.numbers in taken or not is_whole:
            continue
        if "gl_Position" not in string.text and may_be_vertex_shader(string.text):
            name = string.label or "shader"
            numbered = (f"{name}#{number}" for number in range(2, len(labels) + 2))
            label = next(each for each in (name, *numbered) if each not in labels)
            labels.add(label)
            yield string._replace(label=label)


def confirmed_strings(host: Target, text: str) -> Iterator[Embedded]:
    """Those candidates that are vertex shaders."""
    for string in candidate_strings(text, host.path.suffix):
        with suppress(HarnessError):
            if reaches_position(replace(host, label=string.label)):
                yield string


def reaches_position(target: Target) -> bool:
    """Whether main() comes to gl_Position. Raises HarnessError if an include cannot be read."""
    from .opening import written_lines  # only now, since it imports numpy and the parser

    lines = written_lines(target, Settings())
    if not any("gl_Position" in line.code for line in lines):
        return False
    # The stages of a program often share an include, so only what main() uses can tell.
    rewriter = Rewriter(lines)
    for item in unreached(rewriter):
        # After a syntax error, main() may seem to be part of something else.
        if "main" not in rewriter.words[item.first : item.last]:
            rewriter.replace(item.first, item.last)
    used = "\n".join(line.code for line in rewriter.lines())
    return "gl_Position" in used and "main" in rewriter.words and not has_later_stage(used)
