"""The compatibility profile's built-in inputs, which need no [inputs] entry."""

import re

from ..glsl.text import identifiers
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


def legacy_names(code: str) -> list[str]:
    """The names in the code that only a compatibility context has."""
    return sorted(n for n in identifiers(code) if _MATRIX.fullmatch(n) or _OTHER.fullmatch(n))


def derives_inverse(code: str) -> bool:
    return any(name == "gl_NormalMatrix" or "Inverse" in name for name in legacy_names(code))


def is_derived(name: str) -> bool:
    """Whether the driver computes this built-in from the stacks, so that no spec can set it."""
    return name not in _STACKS and bool(_MATRIX.fullmatch(name.partition("[")[0]))


def builtin_inputs(spec: Spec, code: str) -> dict[str, Input]:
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
        indices = set(re.findall(r"gl_TextureMatrix\w*\s*\[\s*([^\]]*?)\s*\]", code))
        literal = indices and all(index.isdigit() for index in indices)
        units = [unit for unit in range(TEXTURE_UNITS) if not literal or str(unit) in indices]
        stacks += [f"gl_TextureMatrix[{unit}]" for unit in units]
    inputs: dict[str, Input] = {name: parse_expression(_STACKS[name]) for name in stacks}
    inputs |= {name: Quantity(kind, "object") for name, kind in _ATTRIBUTES.items() if name in used}
    return {name: spec.inputs.get(name, default) for name, default in inputs.items()}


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
