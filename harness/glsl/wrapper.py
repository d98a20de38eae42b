"""The text of a shader that calls one function, once for each vertex or fragment.

Every value travels as floats, called words, since all GLSL versions can pass those. An integer
takes two, its high and low halves, so that it arrives exactly.
"""

from collections.abc import Iterable, Sequence
from math import prod

from ..base.errors import HarnessError
from .pipeline import FRAGMENT, VERTEX
from .signatures import Leaf, Part, Signature
from .versions import Version

HALF = 2**16
MAX_WORDS = 4096
# Arguments that do not fit the 16 attributes that GL guarantees come in a texture.
ATTRIBUTE_WORDS = 64
TEXTURE_SIDE = 2048
# Results that do not fit the outputs are captured page by page.
PAGE_WORDS = {VERTEX: 56, FRAGMENT: 4}
# A fragment's arguments are varyings, and each page of its results takes a draw for every case.
_FRAGMENT_LIMITS = (48, 64)
INPUT, OUTPUT, TEXTURE, PAGE = "harness_in", "harness_out", "harness_words", "harness_page"
VARYING = "harness_varying"  # a fragment's words


def numeric_leaves(parts: Iterable[Part]) -> list[Leaf]:
    return [leaf for part in parts if not part.is_sampler for leaf in part.leaves()]


def word_count(leaves: Iterable[Leaf]) -> int:
    return sum(prod(leaf.shape) * (2 if "int" in leaf.type.base else 1) for leaf in leaves)


def vec4_count(words: int) -> int:
    return -(-words // 4)


def variable_of(part: Part) -> str:
    """The wrapper's name for a parameter, or for the return value."""
    return f"harnessValue{part.name}"


def require_callable(signature: Signature, version: Version) -> None:
    def refuse(reason: str) -> HarnessError:
        return HarnessError(f"{signature.span.place}: '{signature.name}' {reason}")

    if not signature.outputs:
        raise refuse("returns nothing and has no out parameter, so there is nothing to read")
    for leaf in numeric_leaves([*signature.inputs, *signature.outputs]):
        if leaf.type.base in ("", "double") or 0 in leaf.shape:
            raise refuse(f"has '{leaf.key}' of type {leaf.type}, which cannot be passed")
    given, taken = (word_count(numeric_leaves(p)) for p in (signature.inputs, signature.outputs))
    limits, where = (word_limit(version), MAX_WORDS), f"GLSL {version}"
    if signature.fragment_use:
        limits = _FRAGMENT_LIMITS
        where = f"the fragment stage, which it needs for {signature.fragment_use},"
    if given > limits[0] or taken > limits[1]:
        raise refuse(
            f"takes {given:,} numbers and gives {taken:,}, counting an integer as two; "
            f"the limits in {where} are {limits[0]:,} and {limits[1]:,}"
        )


def word_limit(version: Version) -> int:
    """How many words a vertex can be given."""
    return ATTRIBUTE_WORDS if is_old(version) else MAX_WORDS


def receiving(
    scalars: Sequence[tuple[str, str]], version: Version, stage: str = VERTEX
) -> tuple[list[str], list[str]]:
    """Declarations, and the statements that fill scalars from words. Each has its base type."""
    highp = "highp " if version.es else ""
    head = ["precision highp float; precision highp int;"] if version.es else []
    body = []
    old, name = ("attribute", INPUT) if stage == VERTEX else ("varying", VARYING)
    slots = range(vec4_count(sum(2 if "int" in base else 1 for base, _ in scalars)))
    if 4 * len(slots) <= ATTRIBUTE_WORDS:
        head += [f"{old if is_old(version) else 'in'} vec4 {name}{slot};" for slot in slots]
    else:
        head += [f"uniform {highp}sampler2D {TEXTURE};"]
        for slot in slots:
            index = f"(gl_VertexID * {len(slots)} + {slot})"
            texel = f"ivec2({index} % {TEXTURE_SIDE}, {index} / {TEXTURE_SIDE})"
            body.append(f"vec4 {name}{slot} = texelFetch({TEXTURE}, {texel}, 0);")
    words = (f"{name}{slot}.{letter}" for slot in slots for letter in "xyzw")
    for base, scalar in scalars:
        value = f"{base}({next(words)})"
        if "int" in base:
            value = f"{value} * {base}({HALF}) + {base}({next(words)})"
        body.append(f"{scalar} = {value};")
    return head, body


def wrapper_text(signature: Signature, version: Version) -> list[str]:
    """The lines to put after the function's own file."""
    stage = signature.stage
    head, filling = receiving(_scalars(signature.inputs), version, stage)
    body = []
    for part in signature.parameters:
        if part.is_sampler:
            head.append(f"uniform {part.precision if version.es else ''} {_declared(part)};")
        else:
            body.append(f"{_declared(part)};")
    body += filling

    call = f"{signature.name}({', '.join(map(variable_of, signature.parameters))});"
    is_void = signature.result.type.name == "void"
    body.append(call if is_void else f"{_declared(signature.result)} = {call}")

    results = [word for scalar in _scalars(signature.outputs) for word in _as_words(*scalar)]
    results += ["0.0"] * (-len(results) % 4)
    vectors = [f"vec4({', '.join(results[i : i + 4])})" for i in range(0, len(results), 4)]
    per_page = PAGE_WORDS[stage] // 4
    outputs = [f"{OUTPUT}{slot}" for slot in range(min(len(vectors), per_page))]
    if stage == FRAGMENT and is_old(version):
        outputs = ["gl_FragColor"]
    else:
        head += [f"{'varying' if is_old(version) else 'out'} vec4 {name};" for name in outputs]
    if len(vectors) > per_page:
        head.append(f"uniform int {PAGE};")
    for number, vector in enumerate(vectors):
        page, slot = divmod(number, per_page)
        condition = f"if ({PAGE} == {page}) " if page else ""
        body.append(f"{condition}{outputs[slot]} = {vector};")
    return [*head, *main_text(stage, body)]


def main_text(stage: str, body: Iterable[str] = ()) -> list[str]:
    position = ["gl_Position = vec4(0.0);"] if stage == VERTEX else []
    return ["void main() {", *body, *position, "}"]


def is_old(version: Version) -> bool:
    return version.number < (300 if version.es else 130)


def _declared(part: Part) -> str:
    sizes = "".join(f"[{size}]" for size in part.type.dimensions)
    return f"{part.type.name} {variable_of(part)}{sizes}"


def _scalars(parts: Iterable[Part]) -> list[tuple[str, str]]:
    """The base type and the GLSL of every component."""
    return [
        (leaf.type.base, scalar)
        for part in parts
        for leaf in numeric_leaves([part])
        for scalar in leaf.scalars(variable_of(part))
    ]


def _as_words(base: str, scalar: str) -> list[str]:
    if "int" not in base:
        return [f"float({scalar})"]
    # Whichever way a negative quotient is rounded, the remainder makes up for it.
    high = f"({scalar} / {base}({HALF}))"
    return [f"float{high}", f"float({scalar} - {high} * {base}({HALF}))"]
