"""What a fragment shader takes and gives, and the text of a vertex shader that feeds it."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from . import wrapper
from .edits import with_first_statement
from .library import global_statements, outer_words, part_of
from .module import Module
from .signatures import Leaf
from .skeleton import PRECISIONS
from .tokens import DIRECTIVE, Line
from .types import Type
from .versions import Version

# The rasteriser would take these from the place of a cell, so varyings stand in for them.
STAND_INS = {"gl_FragCoord": "harness_FragCoord", "gl_PointCoord": "harness_PointCoord"}
# Each with its type, and with what a vertex shader writes to set it.
_BUILTINS = {
    "gl_FragCoord": ("vec4", STAND_INS["gl_FragCoord"]),
    "gl_PointCoord": ("vec2", STAND_INS["gl_PointCoord"]),
    "gl_Color": ("vec4", "gl_FrontColor"),
    "gl_SecondaryColor": ("vec4", "gl_FrontSecondaryColor"),
    "gl_FogFragCoord": ("float", "gl_FogFragCoord"),
}
_REDECLARED = re.compile(r"(layout\s*\([^)]*\)\s*)?\bin\s+(\w+p\s+)?vec4\s+gl_FragCoord\s*;")
_ELEMENTS = 8  # of gl_TexCoord and gl_FragData


class FragmentInput(NamedTuple):
    """An input that some code names, or a member of one that is a struct or a block."""

    leaf: Leaf
    root: str  # the variable that the vertex shader writes
    flat: bool = False


def fragment_inputs(module: Module) -> list[FragmentInput]:
    found = []
    for name, declaration in module.declarations.items():
        if declaration.storage != "in" or name.startswith("gl_") or module.is_idle(name):
            continue
        for leaf in part_of(module, declaration, name).leaves():
            qualifiers = declaration.qualifiers | module.members[leaf.key].qualifiers
            if not module.is_idle(leaf.key):
                found.append(FragmentInput(leaf, name, "flat" in qualifiers))
    builtins = {name: each for name, each in _BUILTINS.items() if name in module.identifiers}
    for unit in _indices(module, "gl_TexCoord"):
        builtins[f"gl_TexCoord[{unit}]"] = ("vec4", f"gl_TexCoord[{unit}]")
    return found + [
        FragmentInput(Leaf(n, Type(kind), ()), root) for n, (kind, root) in builtins.items()
    ]


def colour_outputs(module: Module) -> dict[str, Type]:
    outputs = {n: d.type for n, d in module.declarations.items() if d.storage in ("out", "inout")}
    outputs.pop("gl_FragDepth", None)
    if "gl_FragColor" in module.identifiers:
        outputs["gl_FragColor"] = Type("vec4")
    if indices := _indices(module, "gl_FragData"):
        outputs["gl_FragData"] = Type("vec4", (max(indices) + 1,))
    return outputs


def with_stand_ins(module: Module, lines: Sequence[Line], version: Version) -> list[Line]:
    """The fragment shader's lines, reading varyings in place of the window's coordinates."""
    declared = _stand_ins(module, version, "in")
    pattern = re.compile(rf"\b({'|'.join(STAND_INS)})\b")
    return [
        line._replace(code=pattern.sub(lambda m: STAND_INS[m[0]], _REDECLARED.sub("", line.code)))
        for line in with_first_statement(module, lines, declared)
    ]


def vertex_text(module: Module, fed: Sequence[FragmentInput], version: Version) -> str:
    """Its words are those of the varyings, and then the x and y of its position."""
    scalars = [(each.leaf.type.base, s) for each in fed for s in each.leaf.scalars(each.root)]
    scalars += [("float", "gl_Position.x"), ("float", "gl_Position.y")]
    head, body = wrapper.receiving(scalars, version)
    directives = filter(None, (DIRECTIVE.match(line.code) for line in module.lines))
    # An extension that only fragment shaders have is no error if it is merely enabled.
    extensions = [d[0].replace("require", "enable") for d in directives if d[1] == "extension"]
    declarations = [*_as_outputs(module), _stand_ins(module, version, "out")]
    main = ["void main() {", "gl_Position = vec4(0.0, 0.0, 0.0, 1.0);", *body, "}"]
    return "\n".join([f"#version {version}", *extensions, *head, *declarations, *main, ""])


def _as_outputs(module: Module) -> Iterator[str]:
    """The shader's own declarations of its inputs, turned round, after all that they depend on."""
    needed: set[str] = set()
    kept = []
    for statement in reversed(list(global_statements(module))):
        words, outer = [token.text for token in statement], outer_words(statement)
        is_builtin = words[-2:] == ["in", ";"] or any(word[:3] == "gl_" for word in words)
        is_definition = words[0] in ("struct", "const")
        is_invariant = words[0] == "invariant" and module.storage(words[1]) == "in"
        if outer & {"in", "varying"} and not is_builtin:
            # A lower precision would round the values once more on their way.
            kept.append([{"in": "out"}.get(w, w) for w in words if w not in PRECISIONS])
        elif (is_definition and needed & _declared(module, outer)) or is_invariant:
            kept.append(words)
        else:
            continue
        needed.update(words)
    return (" ".join(words) for words in reversed(kept))


def _declared(module: Module, words: set[str]) -> set[str]:
    return words & {*module.structs, *module.declarations}


def _stand_ins(module: Module, version: Version, direction: str) -> str:
    qualifiers = ("varying" if wrapper.is_old(version) else direction) + " highp" * version.es
    used = (name for name in STAND_INS if name in module.identifiers)
    return " ".join(f"{qualifiers} {' '.join(_BUILTINS[name])};" for name in used)


def _indices(module: Module, array: str) -> list[int]:
    """The elements of a built-in array that the code names: all, unless each index is a number."""
    words = [token.text for token in module.tokens]
    after = [words[i + 2 : i + 4] for i, word in enumerate(words) if word == array]
    if all(index[1:] == ["]"] and index[0].isdigit() for index in after):
        return sorted({int(index[0]) for index in after})
    return list(range(_ELEMENTS))
