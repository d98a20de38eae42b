"""The types that the solver gives to values, and the conflicts that it finds between them."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..glsl.module import Module
from ..glsl.tokens import Span
from ..glsl.values import Value

_MAX_CODE = 80

OBJECT, WORLD, VIEW, CLIP, TANGENT = "object", "world", "view", "clip", "tangent"
SPACES = frozenset({OBJECT, WORLD, VIEW, CLIP, TANGENT, "light view", "light clip"})

# The parts of the mesh that follow its surface.
SURFACE = frozenset({"normal", "face normal", "tangent", "bitangent"})
MESH = SURFACE | {"position", "direction", "plane"}

# A point that has been through a matrix with no translation, as the corners of a sky box have.
LOOSE_POINT = "point without its translation"
POINT, DIRECTION, NORMAL = "point", "direction", "normal"
ALONG_THE_SURFACE = ("tangent", "bitangent")


class Frame:
    """The spaces that a vector may still be in. Frames that have been unified share one set."""

    def __init__(self, spaces: Iterable[str] = SPACES) -> None:
        self._spaces, self._parent = frozenset(spaces), self

    @property
    def spaces(self) -> frozenset[str]:
        return self._root()._spaces

    @property
    def space(self) -> str:
        """Empty while more than one is possible."""
        return min(self.spaces) if len(self.spaces) == 1 else ""

    def unify(self, other: "Frame") -> bool:
        """False if they have no space in common, and then neither is changed."""
        common = self.spaces & other.spaces
        if common:
            root = other._root()._parent = self._root()
            root._spaces = common
        return bool(common)

    def _root(self) -> "Frame":
        frame = self
        while frame._parent is not frame:
            frame._parent = frame._parent._parent
            frame = frame._parent
        return frame


@dataclass(frozen=True)
class Factor:
    """One matrix of a product."""

    stage: str  # empty if it has no known meaning
    inverted: bool = False
    transposed: bool = False
    is_cut: bool = field(default=False, compare=False)  # only its 3×3 part acts
    # False for one that the shader puts together from the stage's entries in a way of its own.
    is_sure: bool = field(default=True, compare=False)
    key: str = field(default="", compare=False)  # of its input; empty if the shader builds it

    @property
    def leads_forwards(self) -> bool:
        """A matrix does so as it is, and so does its inverse transpose."""
        return self.inverted == self.transposed


Product = tuple[Factor, ...]  # in the order in which they act


def turned(factors: Product, invert: bool, transpose: bool) -> Product:
    """The inverse or the transpose of a product, or both."""
    own = tuple(
        replace(each, inverted=each.inverted != invert, transposed=each.transposed != transpose)
        for each in factors
    )
    return own[::-1] if invert != transpose else own


@dataclass(frozen=True)
class Matrix:
    """A product of factors, or else a tangent frame, whose columns are its `axes`."""

    factors: Product = ()
    axes: tuple["Vector", ...] = ()
    leads_in: bool = False  # the frame is transposed, so it takes a vector into tangent space

    def turned(self, invert: bool, transpose: bool) -> "Matrix":
        leads_in = self.leads_in != (invert != transpose)
        return Matrix(
            turned(self.factors, invert, transpose), self.axes, leads_in and bool(self.axes)
        )

    @property
    def cut(self) -> "Matrix":
        """Its upper 3×3 part."""
        return replace(self, factors=tuple(replace(each, is_cut=True) for each in self.factors))

    @property
    def unsure(self) -> "Matrix":
        return replace(self, factors=tuple(replace(each, is_sure=False) for each in self.factors))

    @property
    def parts(self) -> frozenset[str]:
        return frozenset().union(*(axis.parts for axis in self.axes))


class Column(NamedTuple):
    """Which column of which matrix a vector is. A row is a column of the transpose."""

    matrix: Matrix
    number: int


@dataclass(frozen=True)
class Vector:
    """A vector, or a number that is made from the components of one."""

    frame: Frame | None = None  # a constant has none, and nor has a colour
    kind: str = ""  # a point, a direction, a normal, a tangent or a bitangent, if that is known
    parts: frozenset[str] = frozenset()  # the kinds of input that it is a combination of
    steps: Product = ()  # the matrices that it has been through
    w: float | None = None
    is_negated: bool = False
    # No matrix has moved it, and it is a part of the mesh but for what commutes with a pose.
    is_bare: bool = False
    is_stretched: bool = False  # a matrix has changed its length since it was last made unit
    is_blended: bool = False  # interpolation has
    # A uniform that it is made from alone. The host, and not the shader, chooses that one's space.
    uniform: str = ""
    column: Column | None = None

    @property
    def space(self) -> str:
        return self.frame.space if self.frame else ""

    @property
    def stages(self) -> list[str]:
        return [step.stage for step in self.steps if step.stage]


class Setting(NamedTuple):
    """One line of a spec."""

    table: str  # empty for a key above the tables
    key: str
    value: str  # as TOML

    @property
    def line(self) -> str:
        is_bare = re.fullmatch(r"[\w-]+", self.key, re.ASCII)
        return f"{self.key if is_bare else json.dumps(self.key)} = {self.value}"


class Conflict(NamedTuple):
    """A place where the types do not agree."""

    rule: str
    value: Value
    what: str  # a sentence, in which {it} stands for the value's code
    host: str = ""  # what would make it right; empty if no ordinary host program does
    setting: Setting | None = None  # the line that says so
    is_shortcut: bool = False  # it is right for matrices that do not scale unevenly

    def placed(self, module: Module) -> tuple[Span | None, str]:
        """Its place, if it lies in one expression, and its sentence with that code filled in."""
        node = self.value.node if "{it}" in self.what else None
        if node is None:
            return None, self.what.replace("{it}", "it")
        return module.origin(node), self.what.replace("{it}", module.text(node)[:_MAX_CODE])
