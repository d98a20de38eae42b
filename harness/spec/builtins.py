"""The compatibility profile's built-in inputs, which need no [inputs] entry."""

import re

from ..glsl.module import Module
from ..glsl.tokens import identifiers
from ..model.expressions import MatrixExpression, parse_expression
from ..model.quantities import Quantity
from .model import Input, Spec

TEXTURE_UNITS = 8
MODELVIEW, PROJECTION = "gl_ModelViewMatrix", "gl_ProjectionMatrix"

_STACKS = {MODELVIEW: "view * model", PROJECTION: "projection"} | {
    f"gl_TextureMatrix[{unit}]": "model" for unit in range(TEXTURE_UNITS)
}
_ATTRIBUTES = {"gl_Vertex": "position", "gl_Normal": "normal"}
_MATRIX = re.compile(
    r"gl_(ModelViewProjection|ModelView|Projection|Texture|Normal)Matrix(Inverse)?(Transpose)?"
)
_OTHER = re.compile(
    r"ftransform|gl_(Vertex|Normal|NormalScale|Color|SecondaryColor|FogCoord|MultiTexCoord\d"
    r"|TexCoord|(Front|Back)(Secondary)?Color|FogFragCoord|ClipVertex|ClipPlane|Fog"
    r"|LightSource|LightModel|(Front|Back)(Material|LightProduct|LightModelProduct))"
)


def legacy_names(code: Module | str) -> list[str]:
    """The names in the code that only a compatibility context has."""
    names = identifiers(code) if isinstance(code, str) else code.identifiers
    return sorted(n for n in names if _MATRIX.fullmatch(n) or _OTHER.fullmatch(n))


def derives_inverse(code: Module | str) -> bool:
    return any(name == "gl_NormalMatrix" or "Inverse" in name for name in legacy_names(code))


def is_derived(name: str) -> bool:
    """Whether the driver computes this built-in from the stacks, so that no spec can set it."""
    return name not in _STACKS and bool(_MATRIX.fullmatch(name.partition("[")[0]))


def builtin_inputs(spec: Spec, code: Module | str) -> dict[str, Input]:
    """What the built-in attributes and matrix stacks that the code reads are fed."""
    used = set(legacy_names(code))
    if "ftransform" in used:
        used |= {"gl_Vertex", "gl_ModelViewProjectionMatrix"}
    roots = {found[1] for name in used if (found := _MATRIX.fullmatch(name))}
    stacks = []
    if roots & {"ModelView", "ModelViewProjection", "Normal"}:
        stacks.append(MODELVIEW)
    if roots & {"Projection", "ModelViewProjection"}:
        stacks.append(PROJECTION)
    if "Texture" in roots:
        stacks += [f"gl_TextureMatrix[{unit}]" for unit in _texture_units(code)]
    inputs: dict[str, Input] = {name: parse_expression(_STACKS[name]) for name in stacks}
    inputs |= {name: Quantity(kind, "object") for name, kind in _ATTRIBUTES.items() if name in used}
    return {name: spec.inputs.get(name, default) for name, default in inputs.items()}


def _texture_units(code: Module | str) -> list[int]:
    """Those whose matrix the code reads; all of them, unless every index is a plain number."""
    words = [] if isinstance(code, str) else [token.text for token in code.tokens]
    after = [words[i + 1 : i + 4] for i, w in enumerate(words) if w.startswith("gl_TextureMatrix")]
    named = [unit for unit in range(TEXTURE_UNITS) if ["[", str(unit), "]"] in after]
    all_plain = after and all(index in [["[", str(u), "]"] for u in named] for index in after)
    return named if all_plain else list(range(TEXTURE_UNITS))


def derived_value(name: str, stacks: dict[str, Input]) -> MatrixExpression:
    """What the driver makes of the stacks for a built-in matrix."""
    base, bracket, unit = name.partition("[")
    found = _MATRIX.fullmatch(base)
    assert found
    held = {stack: str(stacks.get(stack, default)) for stack, default in _STACKS.items()}
    text = {
        "ModelView": held[MODELVIEW],
        "Projection": held[PROJECTION],
        "ModelViewProjection": f"{held[PROJECTION]} * {held[MODELVIEW]}",
        "Normal": f"transpose(inverse({held[MODELVIEW]}))",
        "Texture": held.get(f"gl_TextureMatrix{bracket}{unit}", "model"),
    }[found[1]]
    for function in filter(None, found.groups()[1:]):
        text = f"{function.lower()}({text})"
    return parse_expression(text)
