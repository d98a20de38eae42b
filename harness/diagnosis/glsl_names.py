"""A shader's inputs, as its own code can refer to them."""

import re
from typing import NamedTuple

from ..binding.inputs import aliases, glsl_name
from ..binding.rig import Rig
from ..drivers.interface import Variable
from ..glsl.text import identifiers
from ..model.expressions import MatrixExpression
from ..model.quantities import Quantity
from ..reference.chain import Edge
from ..spec.builtins import MODELVIEW, PROJECTION, derived_value
from ..spec.model import Input

_BUILTIN_SHAPES = {"gl_Vertex": (1, 4), "gl_Normal": (1, 3), "gl_NormalMatrix": (3, 3)}
_INDEX = r"\s*\[((?:[^\[\]]|\[[^\[\]]*\])+)\]"


class CannotWriteError(Exception):
    """The shader lacks something that an expression needs. The message says what."""


class Vector(NamedTuple):
    code: str
    size: int
    space: str


class Matrix(NamedTuple):
    code: str
    shape: tuple[int, int]  # columns and rows
    transposed: bool  # as the shader sees it
    blended: bool = False  # the code is a sum over bones

    @property
    def size(self) -> int:
        """4 if it holds the translation."""
        return self.shape[self.transposed]


class Names:
    def __init__(self, rig: Rig) -> None:
        self.rig, self.code = rig, rig.shader.code
        self.taken = identifiers(self.code)
        # A spec may name inputs that the preprocessor has dropped.
        self.sources: dict[str, Input] = {
            key: source
            for key, source in rig.sources.items()
            if key.startswith("gl_") or identifiers(key) <= self.taken
        }

    def vector(self, kind: str, space: str | None = None) -> Vector:
        """The input of that kind; of several, the one in `space`."""
        found = [(k, s) for k, s in self.sources.items() if isinstance(s, Quantity)]
        for key, source in sorted(found, key=lambda item: item[1].space != space):
            if source.kind == kind:
                return Vector(self._element(key), self._shape(key)[1], source.space)
        raise CannotWriteError(f"the shader has no {kind} input")

    def matrices(self) -> dict[Edge, list[Matrix]]:
        sources = dict(self.sources)
        derived = ["gl_NormalMatrix"] * (MODELVIEW in sources)
        derived += ["gl_ModelViewProjectionMatrix"] * ({MODELVIEW, PROJECTION} <= sources.keys())
        sources |= {name: derived_value(name, sources) for name in derived}
        columns: dict[tuple[Edge, bool], dict[int, str]] = {}
        matrices: dict[Edge, list[Matrix]] = {}
        for key, source in sources.items():
            edge = self.rig.edge(source)
            if not edge or not isinstance(source, MatrixExpression) or not (span := source.span()):
                continue
            if any("cofactor" in term.functions for term in source.terms):
                continue  # its sign under a mirror cannot be told from it
            transposed = span.transposed != self._arrives_transposed(key)
            if source.column is not None:
                columns.setdefault((edge, span.transposed), {})[source.column] = key
            elif source.names("bones"):
                skin = Matrix(self._skin(key), self._shape(key), transposed, blended=True)
                matrices.setdefault(edge, []).append(skin)
            else:
                plain = Matrix(self._element(key), self._shape(key), transposed)
                matrices.setdefault(edge, []).append(plain)
        for (edge, transposed), keys in columns.items():
            if sorted(keys) in ([0, 1, 2], [0, 1, 2, 3]):
                joined = self._joined([keys[n] for n in sorted(keys)], transposed)
                matrices.setdefault(edge, []).append(joined)
        return matrices

    def _joined(self, keys: list[str], transposed: bool) -> Matrix:
        """From columns, or from rows if `transposed`."""
        parts = [(self._element(key), self._shape(key)[1]) for key in keys]
        if (min(size for _, size in parts) if transposed else len(parts)) < 4:
            texts = [code if size == 3 else f"{code}.xyz" for code, size in parts[:3]]
            return Matrix(f"mat3({', '.join(texts)})", (3, 3), transposed)
        texts = [
            code if size == 4 else f"vec4({code}, {float(n == 3)})"
            for n, (code, size) in enumerate(parts)
        ]
        texts += ["vec4(0.0, 0.0, 0.0, 1.0)"] * (len(texts) == 3)
        return Matrix(f"mat4({', '.join(texts)})", (4, 4), transposed)

    def _skin(self, key: str) -> str:
        def pick(vector: Vector, n: int) -> str:
            return vector.code + f".{'xyzw'[n]}" * (vector.size > 1)

        joints, (array, member) = self.vector("joints"), self._array(key)
        count = self.rig.setup.influences
        terms = [f"{array}[int({pick(joints, n)})]{member}" for n in range(count)]
        if "weights" in self.rig.given:
            terms = [f"{pick(self.vector('weights'), n)} * {term}" for n, term in enumerate(terms)]
        return " + ".join(terms)

    def _variable(self, key: str) -> Variable | None:
        inputs = self.rig.program.inputs.values()
        return next((v for v in inputs if key in aliases(v, self.code)), None)

    def _name(self, key: str) -> str:
        """Without a block's name, but with its instance's."""
        variable = self._variable(key)
        return glsl_name(variable.name if variable and "[" not in key else key, self.code)

    def _array(self, key: str) -> tuple[str, str]:
        """What stands before and after an index: `bones` and `.pose`, for `bones[0].pose`."""
        before, _, after = [*re.split(r"(\[\d+\])", self._name(key), maxsplit=1), "", ""][:3]
        return before, after

    def _element(self, key: str) -> str:
        """The input; or if it is an array of like values, the element that the shader reads."""
        if "[" in key:
            return self._name(key)
        array, member = self._array(key)
        last = re.escape(array.rpartition(".")[2])
        uses, declared = re.subn(rf"\b(?!return\b)\w+\s+{last}\s*\[", "", self.code)
        variable = self._variable(key)
        if not member and (variable.length == 1 if variable else not declared):
            return array
        index = ["0", *re.findall(rf"\b{last}{_INDEX}", uses)][-1]
        return f"{array}[{index.strip()}]{member}"

    def _shape(self, key: str) -> tuple[int, int]:
        """Columns and rows. An input that the shader forgets to use is known only from the text."""
        if key.startswith("gl_"):
            return _BUILTIN_SHAPES.get(key, (4, 4))
        if variable := self._variable(key):
            return variable.type.columns, variable.type.rows
        last = re.escape(key.rpartition(".")[2].partition("[")[0])
        pattern = rf"\b(?:[iu]?vec(\d)|mat(\d)(?:x(\d))?|float|u?int)[\s\[][\w\s,\[\]]*?\b{last}\b"
        if not (found := re.search(pattern, self.code)):
            return 4, 4
        vector, columns, rows = found.groups()
        return int(columns or 1), int(rows or columns or vector or 1)

    def _arrives_transposed(self, key: str) -> bool:
        order, flag = self.rig.spec.upload
        variable = self._variable(key)
        if variable and variable.layout:
            return order is not None and (order == "row-major") != variable.layout.row_major
        return (order == "row-major") != (flag and not (variable and variable.attribute))
