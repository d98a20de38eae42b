"""What a spec gives a shader's text, in the terms of the GLSL front end."""

from ..glsl.source import Preamble, Text
from ..glsl.tokens import Line
from ..spec.model import Spec


def preamble_of(spec: Spec, configured_prelude: Text | None) -> Preamble:
    """A prelude from the configuration is passed in, since its lines lie in another file."""
    defines = {
        name: Line(f"#define {name} {value}", spec.origin, spec.lines.get(("defines", name), 1))
        for name, value in spec.defines.items()
    }
    prelude = None
    if spec.prelude:
        first_line = spec.lines.get(("prelude",), 0) + 1
        prelude = configured_prelude or Text.of_file(spec.origin, spec.prelude, first_line)
    return Preamble(defines, prelude, spec.include_dirs, spec.shader_stage)
