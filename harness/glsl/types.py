"""GLSL's types, and the types of its built-in variables and functions."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

_BASES = {"": "float", "i": "int", "u": "uint", "b": "bool", "d": "double"}


class Type(NamedTuple):
    """A type by its name, which is empty if it is not known."""

    name: str
    dimensions: tuple[int | None, ...] = ()  # of an array, outermost first; None if not known

    def __str__(self) -> str:
        return self.name + "".join(f"[{size or ''}]" for size in self.dimensions)

    @property
    def base(self) -> str:
        """float, int, uint, bool or double; empty for a struct or a sampler."""
        return _shape(self.name)[0]

    @property
    def rows(self) -> int:
        return _shape(self.name)[1]

    @property
    def columns(self) -> int:
        return _shape(self.name)[2]

    @property
    def is_matrix(self) -> bool:
        return self.columns > 1 and not self.dimensions

    @property
    def is_vector(self) -> bool:
        return self.columns == 1 < self.rows and not self.dimensions

    @property
    def is_scalar(self) -> bool:
        return bool(self.base) and self.rows == 1 and not self.dimensions

    @property
    def element(self) -> "Type":
        """What an index picks: an array's element, a matrix's column or a vector's component."""
        if self.dimensions:
            return Type(self.name, self.dimensions[1:])
        return numeric(self.base, self.rows if self.columns > 1 else 1)


UNKNOWN, BOOL, INT, FLOAT = Type(""), Type("bool"), Type("int"), Type("float")


@cache
def _shape(name: str) -> tuple[str, int, int]:
    if found := re.fullmatch(r"([iubd]?)vec([234])", name):
        return _BASES[found[1]], int(found[2]), 1
    if found := re.fullmatch(r"(d?)mat([234])(?:x([234]))?", name):
        return _BASES[found[1]], int(found[3] or found[2]), int(found[2])
    return (name if name in _BASES.values() else ""), 1, 1


def numeric(base: str, rows: int = 1, columns: int = 1) -> Type:
    if not base or rows == 1:
        return Type(base)
    prefix = "" if base == "float" else base[0]
    if columns == 1:
        return Type(f"{prefix}vec{rows}")
    return Type(f"{prefix}mat{columns}" if rows == columns else f"{prefix}mat{columns}x{rows}")


def operation_type(operator: str, a: Type, b: Type) -> Type:
    if operator in ("<", ">", "<=", ">=", "==", "!=", "&&", "||", "^^"):
        return BOOL
    if not a.base or not b.base:
        return UNKNOWN
    base = max(a.base, b.base, key=["bool", "int", "uint", "float", "double"].index)
    if operator == "*" and a.is_matrix and not b.is_scalar:
        return numeric(base, a.rows, b.columns)
    if operator == "*" and a.is_vector and b.is_matrix:
        return numeric(base, b.columns)
    wider = b if a.is_scalar else a
    return numeric(base, wider.rows, wider.columns)


def builtin_function_type(name: str, arguments: Sequence[Type]) -> Type:
    first = arguments[0] if arguments else UNKNOWN
    if name in ("dot", "length", "distance", "determinant"):
        return FLOAT
    if re.fullmatch("noise[1-4]", name):
        return numeric("float", int(name[-1]))
    if name in ("textureQueryLevels", "textureSamples", "imageSamples"):
        return INT
    if name.startswith("atomicCounter"):
        return Type("uint")
    if name in ("any", "all"):
        return BOOL
    if name == "transpose":
        return numeric(first.base, first.columns, first.rows)
    if name == "outerProduct":
        return numeric("float", first.rows, arguments[-1].rows)
    if re.match(r"(less|greater)Than|equal|notEqual|isnan|isinf", name):
        return numeric("bool", first.rows)
    if name.endswith("Size"):
        axes = 1 if re.search("Buffer|1D", first.name) else 3 if "3D" in first.name else 2
        return numeric("int", axes + ("Array" in first.name))
    if name.startswith(("texture", "texel", "shadow", "imageLoad")):
        is_depth = "Shadow" in first.name and name.startswith("texture")
        return FLOAT if is_depth else numeric(_BASES.get(first.name.partition("s")[0], "float"), 4)
    if name.startswith("unpack"):
        return numeric("float", 4 if "4x" in name else 2)
    if name.startswith("pack"):
        return Type("uint")
    if found := re.search(r"BitsTo(Float|Int|Uint)", name):
        return numeric(found[1].lower(), first.rows)
    # The rest act on each component, and take a scalar in place of a vector.
    return max(arguments[:2] if name == "mix" else arguments, key=_size, default=UNKNOWN)


def _size(kind: Type) -> int:
    return kind.rows * kind.columns


_BUILTIN_VARIABLES = (
    (r"gl_NormalMatrix", Type("mat3")),
    (r"gl_TextureMatrix\w*", Type("mat4", (8,))),
    (r"gl_\w+Matrix\w*", Type("mat4")),
    (r"gl_Normal", Type("vec3")),
    (r"gl_(Position|\w*Vertex|\w*Color|MultiTexCoord\d)(?<!BaseVertex)", Type("vec4")),
    (r"gl_FragCoord", Type("vec4")),
    (r"gl_TessCoord", Type("vec3")),
    (r"gl_PointCoord", Type("vec2")),
    (r"gl_(FrontFacing|HelperInvocation)", BOOL),
    (r"gl_(in|out)", Type("gl_Struct", (32,))),
    (r"gl_(FragData|TexCoord|ClipPlane|\w+Plane[STRQ])", Type("vec4", (8,))),
    (r"gl_(Clip|Cull)Distance", Type("float", (8,))),
    (r"gl_(PointSize|FragDepth|Fog\w*Coord|NormalScale)", FLOAT),
    (r"gl_(\w+(ID|Index)|Base\w+|Max\w+|Layer)(ARB|EXT)?", INT),
    (r"gl_(LightSource|\w+LightProduct)", Type("gl_Struct", (8,))),
    (r"gl_\w+", Type("gl_Struct")),
)
BUILTIN_OUTPUT = re.compile(
    r"gl_(Position|PointSize|C(lip|ull)Distance|ClipVertex|(Front|Back)(Secondary)?Color"
    r"|TexCoord|FogFragCoord|Layer|ViewportIndex|Frag(Color|Data|Depth))"
)


@cache
def builtin_variable_type(name: str) -> Type:
    matching = (kind for pattern, kind in _BUILTIN_VARIABLES if re.fullmatch(pattern, name))
    return next(matching, UNKNOWN)


def builtin_member_type(member: str) -> Type:
    """Of a light, a material, the fog or the depth range."""
    if member == "spotDirection":
        return Type("vec3")
    vectors = r"gl_Position|position|halfVector|ambient|diffuse|specular|emission|(scene)?[cC]olor"
    return Type("vec4") if re.fullmatch(vectors, member) else FLOAT
