"""What every driver offers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ..base.arrays import Array
from ..glsl.versions import Version

# The fewest components that GL lets one program capture.
COMPONENTS_AT_ONCE = 64


class Type(NamedTuple):
    base: str  # float, int, uint, bool, double, sampler2D, or sampler for any other opaque type
    rows: int = 1
    columns: int = 1

    def __str__(self) -> str:
        prefix = "" if self.base == "float" else self.base[0]
        if self.columns > 1:
            return f"{prefix}mat{self.columns}" + (f"x{self.rows}" * (self.rows != self.columns))
        return f"{prefix}vec{self.rows}" if self.rows > 1 else self.base

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def opaque(self) -> bool:
        return self.base.startswith("sampler")

    @property
    def dtype(self) -> type[np.generic]:
        return {"int": np.int32, "bool": np.int32, "uint": np.uint32}.get(self.base, np.float32)


def _gl_types() -> dict[int, Type]:
    types = {0x8B5E: Type("sampler2D")}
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
    name: str  # GL's name, without an array's closing "[0]"
    type: Type
    length: int = 1  # of an array; 0 if it is sized at run time
    attribute: bool = False
    layout: Layout | None = None


@dataclass
class Draws:
    """`count` draws of `vertices` points. Arrays lead with the draw, or with 1 for all alike."""

    count: int
    vertices: int
    attributes: dict[str, Array] = field(default_factory=dict)  # (count, vertices, size)
    uniforms: dict[str, Array] = field(default_factory=dict)  # (count, length, size), memory order
    blocks: dict[Block, Array] = field(default_factory=dict)  # (count, bytes)
    stacks: dict[str, Array] = field(default_factory=dict)  # (count, 1, 16), by built-in name
    transposed: set[str] = field(default_factory=set)  # matrices to send with GL's transpose flag


class Program(Protocol):
    inputs: dict[str, Variable]  # the active ones
    blocks: list[Block]
    captured: list[Variable]

    def capture(self, draws: Draws) -> Array:
        """The captured outputs, interleaved: float32 of shape (count, vertices, components)."""

    def release(self) -> None: ...


class Stages(NamedTuple):
    vertex: str
    version: Version
    compatibility: bool = False

    @property
    def fragment(self) -> str | None:
        """ES links no program without a fragment shader."""
        return f"#version {self.version}\nvoid main() {{}}\n" if self.version.es else None


class Driver(Protocol):
    info: dict[str, str]  # renderer, version, vendor

    def lacks(self, version: Version, compatibility: bool) -> str | None:
        """Why the driver cannot run this language version, or None if it can."""

    def compile_log(self, stages: Stages) -> str | None:
        """The log of a vertex shader that does not compile, or None if it does."""

    def outputs(self, stages: Stages) -> list[Variable] | None:
        """The shader's outputs, or None if the driver has no way to list them."""

    def link(self, stages: Stages, captured: Sequence[str]) -> Program:
        """Raises CompileError with the driver's log."""


def unpack(captured: Sequence[Variable], data: Array) -> dict[str, Array]:
    """Interleaved outputs by name, each (count, vertices, components) in its own type."""
    outputs, start = {}, 0
    for variable in captured:
        end = start + variable.type.size * variable.length
        outputs[variable.name] = data[:, :, start:end].view(variable.type.dtype)
        start = end
    return outputs
