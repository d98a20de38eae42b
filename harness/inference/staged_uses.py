"""What a shader does with the inputs that have no meaning yet, read from its data flow."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ..drivers.interface import Variable
from ..geometry.words import words
from ..glsl.module import Module
from ..glsl.values import Value, dependence, upstream

INSTANCE_ID = "gl_InstanceID"
_BUILTIN_MESH = {"gl_Vertex", "gl_Normal"}

_NOT_POINTS = {"normal", "tangent", "bitangent", "bone", "skin", "weight", "index", "texture"}


class Piece(NamedTuple):
    """An input, or some of it, with nothing done to it."""

    key: str
    letters: str = ""  # of a swizzle
    element: int = 0  # of an array, if the index is a constant


def piece_of(value: Value) -> Piece | None:
    """Seen through swizzles, changes of size and precision, and padding with constants."""
    letters = ""
    while value.op != "input":
        varying = [part for part in value.operands if part.op != "constant"]
        if value.op not in ("member", "narrow", "construct") or len(varying) != 1:
            return None
        letters = value.name if value.op == "member" else letters
        value = varying[0]
    return Piece(value.name, letters, int(value.operands[0].number or 0) if value.operands else 0)


class Uses:
    """The part that each input plays on the way to gl_Position. All are named by their keys."""

    def __init__(self, module: Module, variables: Mapping[str, Variable]) -> None:
        self.module, self.free = module, dict(variables)
        attributes = {key for key in module.members if module.storage(key) == "in"}
        self.idle_attributes = sorted(attributes - module.used_inputs.keys())
        self.values = list(upstream(*module.flow.outputs.values()))
        self.inputs = dependence(self.values)
        position = module.output("gl_Position")
        self._placing = list(upstream(position)) if position else []
        self.placing = set(self.inputs[position]) if position else set()

        # For each array and texture: what its indices are made of, and which are attributes.
        self.coordinates: dict[str, frozenset[str]] = {}
        self.reads: Counter[str] = Counter()
        for value in self._placing:
            if (read := _read(value)) is not None:
                made_of = frozenset().union(*(self.inputs[index] for index in read[1]))
                self.coordinates[read[0]] = made_of | self.coordinates.get(read[0], frozenset())
                self.reads[read[0]] += 1
        self.indexed_by = {
            key: _preferring(keys & attributes, "bone", "skin", "index")
            for key, keys in self.coordinates.items()
        }
        self._attributes = attributes
        self.mesh = (attributes | _BUILTIN_MESH) - variables.keys()

        self.addends: set[str] = set()  # added to the mesh
        self.factors: dict[str, str] = {}  # multiplying it, each with its swizzle
        self.squared: set[str] = set()  # met by themselves in a product, as a quaternion is
        self.angles: set[str] = set()  # whose sine or cosine is taken, as no quaternion's is
        self.in_matrices: set[str] = set()
        self.after_matrix: set[str] = set()  # they first meet the mesh once a matrix has moved it
        self.between_matrices: set[str] = set()  # and another matrix follows
        self.crosses = self.w_is_first = False
        self._follow_the_mesh()

    def take(self, keys: Iterable[str]) -> None:
        for key in keys:
            self.free.pop(key, None)

    def weights_of(self, palettes: Collection[str]) -> set[str]:
        """The attributes whose components scale what is read from these arrays."""
        found = set()
        for value in self._placing:
            if value.op == "*":
                for factor, other in (value.operands, value.operands[::-1]):
                    piece = self._weight(factor)
                    if piece and not self.inputs[other].isdisjoint(palettes):
                        found.add(piece.key)
        indices = {key for palette in palettes for key in self.indexed_by[palette]}
        found = _preferring(found & self._attributes - indices, "weight")
        return {key for key in found if key in self.free or "weight" in words(key)}

    def reads_in_threes(self, key: str) -> bool:
        """Whether the reads of a packed array come three to a matrix, and not four."""
        indices = [
            i for v in self._placing if (read := _read(v)) and read[0] == key for i in read[1]
        ]
        products = (value for value in upstream(*indices) if value.op == "*")
        strides = {part.number for value in products for part in value.operands}
        return 3 in strides or (4 not in strides and self.reads[key] % 4 != 0)

    def _weight(self, factor: Value) -> Piece | None:
        """A scalar taken from an input, perhaps by a loop's counter."""
        if not factor.type.is_scalar:
            return None
        if factor.op == "index":
            return piece_of(factor.operands[0])
        return piece_of(factor)

    def _follow_the_mesh(self) -> None:
        # For each value that holds the mesh: how many matrices it has been through, bones aside.
        depth: dict[Value, int] = {}
        met_at: dict[str, int] = {}
        for value in self._placing:
            operands = value.operands[value.op == "choice" :]
            moving = [part for part in operands if part in depth]
            others = [part for part in operands if part not in depth]
            if value.op == "input":
                is_point = _NOT_POINTS.isdisjoint(words(value.name))
                if value.name in self.mesh and value.type.is_vector and is_point:
                    depth[value] = 0
                continue
            self._note_products(value)
            if not moving:
                continue
            depth[value] = max(depth[part] for part in moving)
            for other in others:
                for key in self.inputs[other]:
                    met_at.setdefault(key, depth[value])
                if value.op == "*" and other.type.is_matrix:
                    depth[value] += self._is_a_stage(other)
                elif piece := piece_of(other):
                    if value.op == "+" and other.type.is_vector:
                        self.addends.add(piece.key)
                    elif value.op == "*" and value.type.is_vector:
                        self.factors.setdefault(piece.key, piece.letters)
        last = max(depth.values(), default=0)
        self.after_matrix = {key for key, at in met_at.items() if at}
        self.between_matrices = {key for key, at in met_at.items() if 0 < at < last}

    def _is_a_stage(self, matrix: Value) -> bool:
        """Whether a matrix comes from the host's model or camera, not from bones or from parts."""
        members = self.module.members
        return any(
            (key.startswith("gl_") and "Matrix" in key)
            or (key in members and members[key].type.columns > 2 and not self.indexed_by.get(key))
            for key in self.inputs[matrix] - self.free.keys()
        )

    def _note_products(self, value: Value) -> None:
        is_cross = value.op == "call" and value.name == "cross"
        if is_cross:
            self.crosses = True
            self.w_is_first |= any(
                part.op == "member" and part.name == "yzw" for part in value.operands
            )
        if value.op == "call" and value.name in ("sin", "cos"):
            self.angles |= self.inputs[value]
        if value.op == "construct" and value.type.is_matrix:
            self.in_matrices |= self.inputs[value]
        if is_cross or value.op == "*":
            self.squared |= self.inputs[value.operands[0]] & self.inputs[value.operands[1]]


def _preferring(keys: Collection[str], *wanted: str) -> set[str]:
    """The keys that have any of these words, or all of them if none does."""
    return {key for key in keys if set(wanted) & set(words(key))} or set(keys)


def _read(value: Value) -> tuple[str, tuple[Value, ...]] | None:
    """The array or texture that a value is read from, and the indices or the coordinate."""
    if value.op == "input" and value.operands:
        return value.name, value.operands
    if value.op == "call" and len(value.operands) > 1 and value.name != "textureSize":
        sampler = value.operands[0]
        if sampler.op == "input" and "sampler" in sampler.type.name:
            return sampler.name, value.operands[1:2]
    return None
