"""Naming the macros whose code a run has left out."""

import re
from collections.abc import Sequence

from ..base.errors import LimitError
from ..base.settings import Settings
from ..binding.compiler import Shader
from ..glsl.diagrams import macros_in
from ..glsl.host_macros import is_driver_macro
from ..glsl.reach import Reach
from ..glsl.source import Source
from ..glsl.tokens import Line, identifiers
from ..report.wording import some_of


def left_out_notes(shaders: Sequence[Shader], settings: Settings) -> list[str]:
    """A line that names the macros whose code the stages of a program have left out, if any."""
    if settings.all_defines or not any(re.search(r"#\s*if", s.source.code) for s in shaders):
        return []
    sources = [shader.source for shader in shaders]
    try:
        reach = Reach(sources, driver_macros(shaders[0], sources), {})
        kept = {k for text, s in zip(reach.texts, shaders, strict=True) for k in text.kept(s.lines)}
        left_out = [side for side in reach.sides if side.lines and side.key not in kept]
        conditions = [
            reach.diagrams.without(reach.conditions[s], reach.forbidden) for s in left_out
        ]
    except LimitError as error:
        return [f"the macros whose code was left out are not named, since {error}"]
    reached = (s for s, condition in zip(left_out, conditions, strict=True) if condition)
    names = some_of(name for side in reached for name in macros_in(reach.conditions[side]))
    return [f"left out the code under {names}; --all-defines checks it"] if names else []


def driver_macros(shader: Shader, sources: Sequence[Source]) -> dict[str, str]:
    """Those of the driver's own macros that the sources name."""
    names = sorted(filter(is_driver_macro, identifiers("\n".join(s.code for s in sources))))
    probe = [text for name in names for text in (f"#ifdef {name}", name, "#endif")]
    kept = shader.kept([Line(text, shader.spec.shader, 0) for text in probe])
    defined = {line.code: "1" for line in kept if line.code in names}
    return defined | {"__VERSION__": str(shader.stages.version.number)}
