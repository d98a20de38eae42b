"""Carrying a vector between spaces in GLSL, with what the shader and its version offer."""

import re
from itertools import count

from ..binding.rig import Rig
from ..reference.chain import routes
from .glsl_names import CannotWriteError, Matrix, Names

# The first desktop version that has each. GLSL ES has all from 300, and the cast from the start.
_SINCE = {"cast": 120, "inverse": 140, "determinant": 150}


class Algebra:
    def __init__(self, rig: Rig) -> None:
        self.rig, self.names = rig, Names(rig)
        self.matrices = self.names.matrices()
        self._locals: dict[tuple[str, str], str] = {}

    def local(self, kind: str, name: str, code: str) -> str:
        """A variable that holds `code`, under a name that the shader does not use."""
        if re.fullmatch(r"[\w.]+", code):
            return code
        taken = {*self.names.taken, *self._locals.values()}
        free = next(n for k in count(1) if (n := f"{name}{k}" if k > 1 else name) not in taken)
        return self._locals.setdefault((kind, code), free)

    def declarations(self, code: str) -> list[str]:
        """Of the variables that `code` needs."""
        lines: list[str] = []
        for (kind, value), name in reversed(self._locals.items()):
            if re.search(rf"\b{name}\b", " ".join([code, *lines])):
                lines.insert(0, f"{kind} {name} = {value};")
        return lines

    def carry(self, vector: str, start: int, end: int, size: int, as_normal: bool) -> str:
        """From one node of the chain to another; a normal by the transpose of the way back."""
        steps = self._steps(start, end, size, as_normal)
        if steps and all(inverted and transposed for _, inverted, transposed in steps):
            steps = [(" * ".join(code for code, _, _ in steps[::-1]), True, True)]
        on_left = None  # the side that the last matrix went on
        for code, inverted, transposed in steps:
            if inverted and transposed:
                code, transposed = self._inverse_transpose(code, size), False
            elif inverted and self._has("inverse"):
                code = f"inverse({code})"
            elif inverted:
                code, transposed = self._inverse_transpose(code, size), True
            vector = vector if on_left == (not transposed) else grouped(vector)
            on_left = not transposed
            vector = f"{code} * {vector}" if on_left else f"{vector} * {code}"
        return vector

    def determinant(self, start: int, end: int, *, sign_only: bool) -> str:
        factors = []
        for code, inverted, _ in self._steps(start, end, 3, False):
            if self._has("determinant"):
                det = f"determinant({code})"
            else:
                m = self.local("mat3", "linear", code)
                det = f"dot({m}[0], cross({m}[1], {m}[2]))"
            factors.append(f"1.0 / {det}" if inverted and not sign_only else det)
        return " * ".join(factors) or "1.0"

    def by_cofactors(self, vector: str, start: int, end: int) -> str:
        """A face normal carried with no division, so that a singular matrix does no harm."""
        for code, inverted, transposed in self._steps(start, end, 3, False):
            if inverted:
                raise CannotWriteError("a singular matrix has no inverse; pass in the matrix")
            matrix = self._cofactors(self.local("mat3", "linear", code))
            vector = f"({vector}) * {matrix}" if transposed else f"{matrix} * {grouped(vector)}"
        return vector

    def _steps(
        self, start: int, end: int, size: int, as_normal: bool
    ) -> list[tuple[str, bool, bool]]:
        """Each matrix in the order in which it acts, and whether to invert and to transpose it."""
        setup = self.rig.setup
        usable = {
            edge: min(fitting, key=lambda matrix: matrix.shape != (size, size))
            for edge, found in self.matrices.items()
            # The upper left of a product with the projection is of no use.
            if (size == 4 or edge.upper < setup.node("clip"))
            and (fitting := [matrix for matrix in found if matrix.size >= size])
        }
        ends = (end, start) if as_normal else (start, end)
        found = routes(frozenset(usable), *ends, setup.node("view"))
        if not found:
            names = " * ".join(setup.chain[min(ends) : max(ends)][::-1])
            raise CannotWriteError(f"the shader's inputs do not give it {names}, so pass that in")
        return [
            (self._cast(usable[edge], size), inverted, usable[edge].transposed != as_normal)
            for edge, inverted in found[0][:: -1 if as_normal else 1]
        ]

    def _cast(self, matrix: Matrix, size: int) -> str:
        code, (columns, rows) = matrix.code, matrix.shape
        kind = f"mat{columns}" + f"x{rows}" * (rows != columns)
        if matrix.blended or "(" in code:
            code = self.local(kind, "blended" if matrix.blended else "joined", code)
        if matrix.shape == (size, size):
            return code
        if self._has("cast"):
            return f"mat{size}({code})"
        return f"mat3({code}[0].xyz, {code}[1].xyz, {code}[2].xyz)"

    def _inverse_transpose(self, code: str, size: int) -> str:
        if self._has("inverse"):
            return f"transpose(inverse({code}))"
        if size == 4:
            version = self.rig.shader.stages.version
            raise CannotWriteError(f"GLSL {version} has no inverse(), so pass in that of {code}")
        m = self.local("mat3", "linear", code)
        cofactors = self._cofactors(m)
        return self.local("mat3", "inverseTranspose", f"{cofactors} / dot({m}[0], {cofactors}[0])")

    def _cofactors(self, m: str) -> str:
        columns = ", ".join(f"cross({m}[{(n + 1) % 3}], {m}[{(n + 2) % 3}])" for n in range(3))
        return self.local("mat3", "cofactors", f"mat3({columns})")

    def _has(self, feature: str) -> bool:
        version = self.rig.shader.stages.version
        if version.es:
            return version.number >= 300 or feature == "cast"
        return version.number >= _SINCE[feature]


def grouped(code: str) -> str:
    """In parentheses, unless it is one name or one call."""
    outer = code
    while (fewer := re.sub(r"\([^()]*\)", "", outer)) != outer:
        outer = fewer
    return f"({code})" if " " in outer else code
