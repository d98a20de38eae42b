"""What every driver offers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np

from ..base.arrays import Array
from ..base.errors import DriverError
from ..glsl.pipeline import VERTEX
from ..glsl.versions import Version

# The fewest components that GL lets one program capture.
COMPONENTS_AT_ONCE = 64
# For each kind of texture that can be fed, the extent of the smallest one.
TEXTURE_KINDS = {
    "2D": (1, 1),
    "3D": (1, 1, 1),
    "Cube": (6, 1, 1),
    "2DArray": (1, 1, 1),
    "Buffer": (1,),
}


class Type(NamedTuple):
    """A GLSL scalar, vector, matrix or opaque type."""

    # float, int, uint, bool, double, the name of a sampler that can be fed (such as usampler2D),
    # or "sampler" for any other opaque type.
    base: str
    rows: int = 1
    columns: int = 1

    def __str__(self) -> str:
        prefix = "" if self.base == "float" else self.base[0]
        if self.columns > 1:
            square = self.rows == self.columns
            return f"{prefix}mat{self.columns}" + ("" if square else f"x{self.rows}")
        return f"{prefix}vec{self.rows}" if self.rows > 1 else self.base

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def opaque(self) -> bool:
        return "sampler" in self.base

    @property
    def texture(self) -> str | None:
        """The key of TEXTURE_KINDS that this sampler reads, or None if it cannot be fed."""
        return self.base.partition("sampler")[2] or None

    @property
    def dtype(self) -> type[np.generic]:
        """Of its components, or of a sampler's texels."""
        if self.base.startswith(("i", "bool")):
            return np.int32
        return np.uint32 if self.base.startswith("u") else np.float32


# The compatibility profile's attributes, in the sizes in which GL takes them.
BUILTIN_ATTRIBUTES = {
    "gl_Vertex": Type("float", 4),
    "gl_Normal": Type("float", 3),
    "gl_Color": Type("float", 4),
    "gl_SecondaryColor": Type("float", 3),
    "gl_FogCoord": Type("float"),
} | {f"gl_MultiTexCoord{unit}": Type("float", 4) for unit in range(8)}


def _gl_types() -> dict[int, Type]:
    """By GL's enumerants, in which the vectors and matrices of one base type are consecutive."""
    types = {}
    for kind, codes in (
        ("2D", (0x8B5E, 0x8DCA, 0x8DD2)),
        ("3D", (0x8B5F, 0x8DCB, 0x8DD3)),
        ("Cube", (0x8B60, 0x8DCC, 0x8DD4)),
        ("2DArray", (0x8DC1, 0x8DCF, 0x8DD7)),
        ("Buffer", (0x8DC2, 0x8DD0, 0x8DD8)),
    ):
        for prefix, code in zip(("", "i", "u"), codes, strict=True):
            types[code] = Type(f"{prefix}sampler{kind}")
    for base, scalar, vec2 in (
        ("float", 0x1406, 0x8B50),
        ("int", 0x1404, 0x8B53),
        ("uint", 0x1405, 0x8DC6),
        ("bool", 0x8B56, 0x8B57),
        ("double", 0x140A, 0x8FFC),
    ):
        types |= {scalar: Type(base)} | {vec2 + n: Type(base, 2 + n) for n in range(3)}
    oblong = [(rows, columns) for columns in (2, 3, 4) for rows in (2, 3, 4) if rows != columns]
    for base, mat2, mat2x3 in (("float", 0x8B5A, 0x8B65), ("double", 0x8F46, 0x8F49)):
        types |= {mat2 + n: Type(base, 2 + n, 2 + n) for n in range(3)}
        types |= {mat2x3 + n: Type(base, *shape) for n, shape in enumerate(oblong)}
    return types


_GL_TYPES = _gl_types()


def gl_type(code: int) -> Type:
    return _GL_TYPES.get(code, Type("sampler"))


class Block(NamedTuple):
    """An interface block of a linked program, with its size in bytes."""

    name: str
    index_: int
    size: int
    storage: bool = False  # a shader storage block, not a uniform block


class Layout(NamedTuple):
    """Where a member lies in its block, as the driver reports it."""

    block: Block
    offset: int
    array_stride: int
    matrix_stride: int
    row_major: bool
    # For a member of a storage block's array of structs: how often and how far apart it recurs.
    repeats: int = 1
    repeat_stride: int = 0


class Variable(NamedTuple):
    """An input or output of a linked program."""

    name: str  # GL's name, without an array's closing "[0]"
    type: Type
    length: int = 1  # of an array; 0 if it is sized at run time
    attribute: bool = False
    layout: Layout | None = None


class Texture(NamedTuple):
    """The texels that a sampler reads, and how it reads them. There are no mipmaps."""

    # (count or 1, *extent, 4), where the extent is (height, width), after the depth, the layers
    # or the six faces if there are any. A buffer's is (width,).
    texels: Array
    linear: bool = False  # integer textures are never filtered
    repeat: bool = True  # or else coordinates are clamped to the edge


@dataclass
class Draws:
    """`count` draws of `vertices` points. Arrays lead with the draw, or with 1 for all alike."""

    count: int
    vertices: int
    attributes: dict[str, Array] = field(default_factory=dict)  # (count, vertices, size)
    # (count, length, size), in memory order. A sampler takes one texel here.
    uniforms: dict[str, Array] = field(default_factory=dict)
    blocks: dict[Block, Array] = field(default_factory=dict)  # (count, bytes)
    stacks: dict[str, Array] = field(default_factory=dict)  # (count, 1, 16), by built-in name
    transposed: set[str] = field(default_factory=set)  # matrices to send with GL's transpose flag
    instances: int = 1  # in each draw, which all have that draw's vertices and uniforms
    per_instance: dict[str, Array] = field(default_factory=dict)  # (count, instances, size)
    textures: dict[str, Texture] = field(default_factory=dict)

    @property
    def rows(self) -> int:
        """How many runs of vertices are captured: each instance of each draw."""
        return self.count * self.instances

    def first(self, count: int) -> "Draws":
        """The same draws, without those after the first `count`."""
        if count >= self.count:
            return self
        return replace(
            self,
            count=count,
            attributes={name: values[:count] for name, values in self.attributes.items()},
            uniforms={name: values[:count] for name, values in self.uniforms.items()},
            blocks={block: data[:count] for block, data in self.blocks.items()},
            stacks={name: values[:count] for name, values in self.stacks.items()},
            per_instance={name: values[:count] for name, values in self.per_instance.items()},
            textures={n: t._replace(texels=t.texels[:count]) for n, t in self.textures.items()},
        )

    def sampled(self, inputs: Mapping[str, Variable]) -> dict[str, Texture]:
        """Every texture, the constant ones included, in the type that its sampler reads."""
        textures = dict(self.textures)
        for name, values in self.uniforms.items():
            if kind := inputs[name].type.texture:
                texels = np.broadcast_to(values.reshape(-1)[:4], (1, *TEXTURE_KINDS[kind], 4))
                textures.setdefault(name, Texture(texels))
        for name, (texels, linear, repeat) in textures.items():
            dtype = inputs[name].type.dtype
            texels = np.ascontiguousarray(texels, dtype)
            textures[name] = Texture(texels, linear and dtype is np.float32, repeat)
        return textures


class Program(Protocol):
    """A linked vertex shader, or a pair, some of whose last stage's outputs are captured."""

    inputs: dict[str, Variable]  # the active ones
    blocks: list[Block]
    captured: list[Variable]

    def capture(self, draws: Draws) -> Array:
        """The captured outputs, interleaved: float32 of shape (rows, vertices, components)."""

    def release(self) -> None: ...


class Image(NamedTuple):
    """What a compute shader's image holds."""

    kind: str  # 2D, 3D or 2DArray
    format: str  # a key of `image_formats.FORMATS`
    texels: Array  # (depth, height, width, 4), in the type that the shader reads


class ComputeProgram(Protocol):
    """A linked compute shader."""

    inputs: dict[str, Variable]
    blocks: list[Block]
    group_size: tuple[int, ...]

    def dispatch(
        self, groups: Sequence[int], draws: Draws, images: Mapping[str, Image]
    ) -> tuple[dict[Block, Array], dict[str, Array]]:
        """The bytes of each storage block, and the texels of each image, after one dispatch."""

    def release(self) -> None: ...


class Stages(NamedTuple):
    """The text that a driver compiles, and the kind of context that it needs."""

    text: str
    version: Version
    compatibility: bool = False
    stage: str = VERTEX

    def in_version(self, version: Version) -> "Stages":
        code = self.text.partition("\n")[2]
        needs = not version.es and (self.compatibility or version.needs_compatibility)
        return Stages(f"#version {version}\n{code}", version, needs, self.stage)

    @property
    def fragment(self) -> str | None:
        """ES links no program without a fragment shader."""
        return f"#version {self.version}\nvoid main() {{}}\n" if self.version.es else None


class Driver(Protocol):
    """One OpenGL implementation, started in this process."""

    info: dict[str, str]  # renderer, version, vendor
    captures_struct_members: bool

    def lacks(self, version: Version, compatibility: bool) -> str | None:
        """Why the driver cannot run this language version, or None if it can."""

    def compile_log(self, stages: Stages) -> str | None:
        """The log of a shader that does not compile, or None if it does."""

    def link_log(self, program: Sequence[Stages]) -> str | None:
        """The log of shaders that do not link together, or None if they do."""

    def outputs(self, stages: Stages) -> list[Variable] | None:
        """The shader's outputs, or None if the driver has no way to list them."""

    def link(self, stages: Stages, captured: Sequence[str]) -> Program:
        """Raises CompileError with the driver's log."""

    def link_pair(
        self, vertex: Stages, fragment: Stages, outputs: Sequence[Variable], corners: int
    ) -> Program:
        """A program that draws, and captures the fragment shader's `outputs`, unclamped.

        Each `corners` vertices make a point (1) or a triangle (3), which is drawn into a viewport
        of one pixel, and must cover its centre. A capture has the shape (rows, vertices //
        corners, components). Every component of a discarded fragment has the bits of
        `cells.UNWRITTEN`, a NaN: `cells.discarded` finds them. An instance is drawn over those
        before it, so its fragment counts as discarded only if theirs are too.
        """

    def link_compute(self, stages: Stages) -> ComputeProgram:
        """Raises UnsupportedError if the driver has no compute shaders."""


def unpack(captured: Sequence[Variable], data: Array) -> dict[str, Array]:
    """Interleaved outputs by name, each (rows, vertices, components) in its own type."""
    outputs, start = {}, 0
    for variable in captured:
        end = start + variable.type.size * variable.length
        outputs[variable.name] = data[:, :, start:end].view(variable.type.dtype)
        start = end
    return outputs


def require_written(written: int, expected: int) -> None:
    """A capture that the driver left short must not be taken for the shader's answer."""
    if written != expected:
        raise DriverError(
            f"the driver captured {written:,} of {expected:,} vertices; the shader was not judged"
        )
