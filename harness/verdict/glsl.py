"""Writing a transform as GLSL, in the shader's own names."""

import re
from typing import NamedTuple

from harness.binding.inputs import aliases, glsl_name
from harness.binding.outputs import Output
from harness.binding.rig import Rig
from harness.reference.chain import Edge, routes
from harness.reference.formulas import source_kind
from harness.spec.builtins import MODELVIEW, PROJECTION, derived_value
from harness.spec.expressions import MatrixExpression
from harness.spec.model import Input
from harness.spec.quantities import Quantity


class CannotWriteError(Exception):
    """The shader lacks an input that the expression needs. The message says which."""


class _Matrix(NamedTuple):
    code: str
    size: int
    transposed: bool  # as the shader sees it


class Writer:
    def __init__(self, rig: Rig, output: Output) -> None:
        self.rig, self.output, self.code = rig, output, rig.shader.code
        self.source = rig.given[source_kind(rig.given, output.claim)].space
        self.matrices = self._matrices()

    def statement(self) -> str:
        """An assignment that meets the output's claim."""
        output = self.output
        name, value = glsl_name(output.variable.name, self.code), self._value()
        if output.key.startswith("transpose("):
            row = output.key[-2]
            return " ".join(f"{name}[{n}][{row}] = ({value})[{n}];" for n in range(output.size))
        selector = re.search(r"(\[\d+\])*(\.[xyzw]+)?$", output.key)
        whole = output.size == output.variable.type.size * output.variable.length
        return f"{name}{selector[0] if selector and not whole else ''} = {value};"

    def carried(self, kind: str, target: str, *, as_normal: bool) -> str:
        """A three-component input, taken to another space."""
        vector, source = self._input(kind, 3)
        return self._times(self._chain(source, target, 3, as_normal), vector)

    def _value(self) -> str:
        (kind, space, length), size = self.output.claim, self.output.size
        if kind == "position":
            return self._position(space, size)
        if kind == "diffuse":
            normal = self.carried("normal", "world", as_normal=True)
            return f"dot(normalize({normal}), {self.carried('light', 'world', as_normal=False)})"
        if kind == "plane":
            plane, source = self._input("plane", 4)
            return self._times(self._chain(source, space, 4, True), plane)
        if kind in ("facing", "inside") or "clip" in (space, self.source):
            raise CannotWriteError(f"docs/catalogue.md has right forms of {kind}")
        given = source_kind(self.rig.given, self.output.claim)
        if kind == "bitangent" and given != kind:
            crossed = f"cross({self._input('normal', 3)[0]}, {self._input('tangent', 3)[0]})"
            crossed = f"({crossed} * {self._w()})" if self.rig.setup.handed else crossed
            value = self._times(self._chain(self.source, space, 3, False), crossed)
        elif "normal" in kind and "normal" not in given:
            pair = (self.carried(k, space, as_normal=False) for k in ("tangent", "bitangent"))
            value = f"cross({', '.join(pair)})"
        else:
            value = self.carried(given, space, as_normal="normal" in kind)
        if "normal" in kind and (kind == "face normal") == ("normal" in given):
            det = f"determinant({self._chain(self.source, space, 3, False) or 'mat3(1.0)'})"
            value = f"{det if length == 'exact' else f'sign({det})'} * ({value})"
        value = f"normalize({value})" if length == "unit" else value
        w = self._w() if kind == "tangent" and self.rig.setup.handed else "0.0"
        return f"vec4({value}, {w})" if size == 4 else value

    def _position(self, space: str, size: int) -> str:
        if space == "window" or self.source in ("ndc", "window"):
            raise CannotWriteError("docs/catalogue.md has the steps to and from the window")
        point, source = self._input(source_kind(self.rig.given, self.output.claim), 4)
        value = self._times(self._chain(source, space, 4, False), point)
        if space == "ndc":
            value = f"({value}) / ({value}).w"
        return value if size == 4 else f"vec{size}({value})"

    def _w(self) -> str:
        return f"{self._named('tangent')[0]}.w"

    def _named(self, kind: str) -> tuple[str, int, str]:
        """An input's name, number of components and space."""
        for key, source in self.rig.sources.items():
            if isinstance(source, Quantity) and source.kind == kind:
                name = self._name(key)
                return (
                    name,
                    4 if name == "gl_Vertex" else self._declared_size(name, 3),
                    source.space,
                )
        raise CannotWriteError(f"the shader has no {kind} input")

    def _input(self, kind: str, size: int) -> tuple[str, str]:
        name, rows, space = self._named(kind)
        if rows < size:
            name = f"vec4({name}, {'0.0, ' * (rows == 2)}1.0)"
        return f"{name}.xyz" if rows > size else name, space

    def _chain(self, source: str, target: str, size: int, as_normal: bool) -> str:
        """The matrix that takes vectors there; for normals, the transpose of the way back."""
        node = self.rig.setup.node
        usable = {edge: m for edge, found in self.matrices.items() for m in found if m.size >= size}
        ends = (node(target), node(source)) if as_normal else (node(source), node(target))
        found = routes(frozenset(usable), *ends, node("view"))
        if not found:
            raise CannotWriteError(f"the shader is given no matrix from {source} to {target} space")
        steps = [(usable[step.edge], step.needs_inverse) for step in found[0]]
        steps = steps if as_normal else steps[::-1]
        casts = [m.code if m.size == size else f"mat3({m.code})" for m, _ in steps]
        if as_normal and steps and all(inverted and not m.transposed for m, inverted in steps):
            return f"transpose(inverse({' * '.join(casts)}))"
        terms = []
        for text, (matrix, inverted) in zip(casts, steps, strict=True):
            text = f"inverse({text})" if inverted else text
            terms.append(f"transpose({text})" if matrix.transposed != as_normal else text)
        return " * ".join(terms)

    @staticmethod
    def _times(matrix: str, vector: str) -> str:
        return f"{matrix} * {vector}" if matrix else vector

    def _matrices(self) -> dict[Edge, list[_Matrix]]:
        sources: dict[str, Input] = dict(self.rig.sources)
        derived = ["gl_NormalMatrix"] * (MODELVIEW in sources)
        derived += ["gl_ModelViewProjectionMatrix"] * (
            MODELVIEW in sources and PROJECTION in sources
        )
        sources |= {name: derived_value(name, sources) for name in derived}
        columns: dict[Edge, dict[int, str]] = {}
        matrices: dict[Edge, list[_Matrix]] = {}
        for key, source in sources.items():
            edge = self.rig.edge(source)
            if not edge or not isinstance(source, MatrixExpression) or not (span := source.span()):
                continue
            name = self._name(key)
            size = self._declared_size(name, 3 if name == "gl_NormalMatrix" else 4)
            transposed = span.transposed != self._arrives_transposed(key)
            if source.column is not None:
                parts = columns.setdefault(edge, {})
                parts[source.column] = name
                if size < 4 or sorted(parts) not in ([0, 1, 2, 3], [0, 1, 2]):
                    continue
                rest = ["vec4(0.0, 0.0, 0.0, 1.0)"] * (len(parts) == 3)
                name = f"mat4({', '.join([parts[n] for n in sorted(parts)] + rest)})"
                transposed = span.transposed
            elif source.names("bones"):
                name = self._skin(name)
            if not any("cofactor" in term.functions for term in source.terms):
                matrices.setdefault(edge, []).append(_Matrix(name, size, transposed))
        return matrices

    def _skin(self, bones: str) -> str:
        joints, count, _ = self._named("joints")
        picks = (
            [f".{letter}" for letter in "xyzw"[: self.rig.setup.influences]] if count > 1 else [""]
        )
        array, dot, member = (
            bones.rpartition(".") if "[" in self._gl_name(bones) else (bones, "", "")
        )
        terms = [f"{array}[int({joints}{pick})]{dot}{member}" for pick in picks]
        if "weights" in self.rig.given:
            weights = self._named("weights")[0]
            terms = [f"{weights}{pick} * {term}" for pick, term in zip(picks, terms, strict=True)]
        return f"({' + '.join(terms)})"

    def _gl_name(self, key: str) -> str:
        names = (v.name for v in self.rig.program.inputs.values() if key in aliases(v, self.code))
        return next(names, key)

    def _name(self, key: str) -> str:
        """As the shader writes it: without a block's name, but with its instance's."""
        name = self._gl_name(key)
        return glsl_name(key if "[" in name else name, self.code)

    def _declared_size(self, name: str, otherwise: int) -> int:
        """From the text, since an input that the shader forgets to use is not in the program."""
        last = re.escape(name.rpartition(".")[2].partition("[")[0])
        found = re.search(
            rf"\b(?:[iu]?vec(\d)|mat(\d)(?:x(\d))?|float|u?int)\s[\w\s,]*\b{last}\b", self.code
        )
        return min((int(n) for n in found.groups() if n), default=1) if found else otherwise

    def _arrives_transposed(self, key: str) -> bool:
        order, flag = self.rig.spec.upload
        variable = self.rig.program.inputs.get(self._gl_name(key))
        if variable and variable.layout:
            return order is not None and (order == "row-major") != variable.layout.row_major
        return (order == "row-major") != (flag and not (variable and variable.attribute))
