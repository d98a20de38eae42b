"""What a shader is given, and the built-in inputs that follow from that."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Array, is_whole
from ...bounds.algebra import inverse
from ...bounds.bounded import Bounded
from ...bounds.precision import HIGHP
from ...glsl.types import Type, builtin_member_type, builtin_variable_type
from .data import Datum, held, of, shape_of, unknown
from .sampling import Image

_DERIVED = re.compile(
    r"gl_(ModelView|Projection|ModelViewProjection|Texture)Matrix(Inverse)?(Transpose)?"
)
_LIGHTS = 8
_LARGEST_INDEX = 2**12
_SIDES = ("Front", "Back")
_BLACK, _WHITE = (0, 0, 0, 1), (1, 1, 1, 1)
# What GL gives these until the host sets them. The first light alone is white.
_INITIAL: dict[str, object] = {
    "gl_Color": _WHITE,
    "gl_SecondaryColor": _BLACK,
    "gl_Vertex": _BLACK,
    "gl_Normal": (0, 0, 1),
    **{f"gl_MultiTexCoord{unit}": _BLACK for unit in range(8)},
    **dict.fromkeys(
        ("gl_FogCoord", "gl_ClipPlane", "gl_BaseVertex", "gl_BaseInstance", "gl_DrawID"), 0
    ),
    "gl_DepthRange": {"near": 0, "far": 1, "diff": 1},
    "gl_Fog": {"color": 0, "density": 1, "start": 0, "end": 1, "scale": 1},
    "gl_LightModel": {"ambient": (0.2, 0.2, 0.2, 1)},
    "gl_LightSource": {
        "ambient": _BLACK,
        **dict.fromkeys(("diffuse", "specular"), [_WHITE] + [_BLACK] * (_LIGHTS - 1)),
        "position": (0, 0, 1, 0),
        "halfVector": (0, 0, 1, 1),
        "spotDirection": (0, 0, -1),
        "spotExponent": 0,
        "spotCutoff": 180,
        "spotCosCutoff": None,
        "constantAttenuation": 1,
        "linearAttenuation": 0,
        "quadraticAttenuation": 0,
    },
    **{
        f"gl_{side}Material": {
            "emission": _BLACK,
            "ambient": (0.2, 0.2, 0.2, 1),
            "diffuse": (0.8, 0.8, 0.8, 1),
            "specular": _BLACK,
            "shininess": 0,
        }
        for side in _SIDES
    },
    **{
        f"gl_{side}LightProduct": {
            "ambient": _BLACK,
            "diffuse": [(0.8, 0.8, 0.8, 1)] + [_BLACK] * (_LIGHTS - 1),
            "specular": _BLACK,
        }
        for side in _SIDES
    },
    **{f"gl_{side}LightModelProduct": {"sceneColor": (0.04, 0.04, 0.04, 1)} for side in _SIDES},
    **{
        f"gl_{space}Plane{letter}": plane
        for space in ("Eye", "Object")
        for letter, plane in zip("STRQ", ((1, 0, 0, 0), (0, 1, 0, 0), 0, 0), strict=True)
    },
}


@dataclass
class Inputs:
    """The values for all cases, by key. An array of structs gives each member its own axis.

    Their axes are a Datum's. Whatever is left out is zero, as in GL, or has its initialiser.
    """

    cases: tuple[int, int]  # draws and vertices
    values: dict[str, Array] = field(default_factory=dict)
    images: dict[str, Image] = field(default_factory=dict)  # by the sampler's key
    are_rounded: bool = False  # each float stands for a number that it is only nearest to

    def leaf(self, key: str, kind: Type, precision: str) -> Datum:
        """An input that is no struct. An array that is sized at run time is as long as is given."""
        if not kind.base:
            number = [*self.images, key].index(key)
            return of(kind, np.full((*shape_of(kind), 1, 1), number), None, precision)
        given = self.values.get(key)
        if given is None:
            return of(kind, np.zeros((*shape_of(kind), 1, 1)), None, precision)
        sizes = tuple(own or size for own, size in zip(kind.dimensions, given.shape, strict=False))
        kind = kind._replace(dimensions=sizes)
        # A driver lists an array only as far as it is read.
        missing = [
            (0, want - have) for want, have in zip(shape_of(kind), given.shape, strict=False)
        ]
        given = np.pad(given, [*missing, (0, 0), (0, 0)]) if np.any(missing) else given
        if kind.base not in ("float", "double"):
            return of(kind, given, None, precision)
        return held(Datum(kind, self._numbers(given)), precision)

    def builtin(self, name: str) -> Datum | None:
        """None if nothing is known of it."""
        name, kind = name.removesuffix("ARB"), builtin_variable_type(name)
        if name == "gl_VertexID" and name not in self.values:
            return of(kind, np.arange(self.cases[1])[None], None, "highp")
        if name == "gl_NormalMatrix":
            turned = inverse(self._stack("ModelView")).T
            return Datum(kind, turned[:3, :3].settled())
        if found := _DERIVED.fullmatch(name):
            return self._derived(kind, *found.groups())
        if name in self.values or name == "gl_InstanceID":
            return self.leaf(name, kind, "highp")
        return _initial(name, kind, _INITIAL[name], self.values) if name in _INITIAL else None

    def _derived(self, kind: Type, stack: str, inverts: str, transposes: str) -> Datum:
        """The driver multiplies and inverts the stacks in float32 too."""
        if stack == "Texture":
            units = [self._stack(stack, unit) for unit in range(kind.dimensions[0] or 1)]
        elif stack == "ModelViewProjection":
            units = [self._stack("Projection") @ self._stack("ModelView")]
        else:
            units = [self._stack(stack)]
        units = [inverse(each) if inverts else each for each in units]
        units = [each.T if transposes else each for each in units]
        mid, rad = (
            np.stack(np.broadcast_arrays(*(getattr(u, part) for u in units)))
            for part in ("mid", "rad")
        )
        return of(kind, mid, rad) if kind.dimensions else of(kind, mid[0], rad[0])

    def _stack(self, name: str, unit: int | None = None) -> Bounded:
        given = self.values.get(f"gl_{name}Matrix")
        if given is None or (unit is not None and unit >= len(given)):
            return Bounded(np.eye(4)[..., None, None])
        return self._numbers(given if unit is None else given[unit])

    def _numbers(self, values: Array) -> Bounded:
        numbers = Bounded.given(values.astype(float))
        if not self.are_rounded:
            return numbers
        # A whole number may be an index or a switch, and was not rounded.
        is_index = is_whole(numbers.mid) & (numbers.mag < _LARGEST_INDEX)
        return numbers.with_rad(numbers.rad + ~is_index * numbers.precision.error(1) * numbers.mag)


def _initial(key: str, kind: Type, initial: object, given: Mapping[str, Array]) -> Datum:
    if isinstance(initial, dict):
        members = {
            name: _initial(
                f"{key}.{name}", Type(builtin_member_type(name).name, kind.dimensions), value, given
            )
            for name, value in initial.items()
        }
        return Datum(kind, members=members)
    if key in given:
        return of(kind, given[key])
    if initial is None:  # the driver works it out in a way of its own
        return unknown(kind)
    numbers = np.broadcast_to(np.asarray(initial, float), shape_of(kind))[..., None, None]
    return of(kind, numbers, HIGHP.error(3) * np.abs(numbers) * (numbers % 1 != 0))
