"""Writing GLSL expressions in the user's version of the language."""

from collections.abc import Iterable
from typing import NamedTuple

from ...glsl.syntax import Expression
from ...glsl.versions import Version

PRIMARY, PRODUCT, LOOSE = range(3)

# What older versions lack. `{m}` is mat3 or mat4. A comma outside parentheses would not fit in
# the argument of a C macro.
_HELPERS = {
    "inverseTranspose": """\
mat3 inverseTranspose({m} m) {{
    vec3 x = m[0].xyz;
    vec3 y = m[1].xyz;
    vec3 z = m[2].xyz;
    return mat3(cross(y, z), cross(z, x), cross(x, y)) / dot(x, cross(y, z));
}}""",
    "transposed": """\
mat3 transposed({m} m) {{
    return mat3(m[0].x, m[1].x, m[2].x, m[0].y, m[1].y, m[2].y, m[0].z, m[1].z, m[2].z);
}}""",
    "toMat3": """\
mat3 toMat3({m} m) {{
    return mat3(m[0].xyz, m[1].xyz, m[2].xyz);
}}""",
    "toMat4": """\
mat4 toMat4({m} m) {{
    return mat4(m[0], 0.0, m[1], 0.0, m[2], 0.0, 0.0, 0.0, 0.0, 1.0);
}}""",
}


class Helper(NamedTuple):
    """A function that a fix adds where the language has none built in."""

    name: str
    parameter: str

    @property
    def text(self) -> str:
        return _HELPERS[self.name].format(m=self.parameter)


class Code(NamedTuple):
    """An expression. `size` is a matrix's longer side, or a vector's number of components."""

    text: str
    size: int
    binding: int = PRIMARY
    helpers: frozenset[Helper] = frozenset()

    def within(self, binding: int) -> str:
        """Its text, in parentheses if it binds more loosely than its place allows."""
        return f"({self.text})" if self.binding > binding else self.text

    def inside(self, before: str, after: str, size: int = 0) -> "Code":
        """As the argument of a call."""
        return Code(f"{before}{self.text}{after}", size or self.size, PRIMARY, self.helpers)

    def part(self, letters: str) -> "Code":
        return Code(f"{self.within(PRIMARY)}.{letters}", len(letters), PRIMARY, self.helpers)


def binding_of(node: Expression) -> int:
    if node.kind == "unary" or (node.kind, node.text) == ("binary", "*"):
        return PRODUCT
    return LOOSE if node.kind in ("binary", "ternary", "assignment") else PRIMARY


def product(factors: Iterable[Code]) -> Code:
    listed = list(factors)
    if len(listed) == 1:
        return listed[0]
    text = " * ".join(factor.within(PRODUCT) for factor in listed)
    helpers = frozenset(helper for factor in listed for helper in factor.helpers)
    return Code(text, max(factor.size for factor in listed), PRODUCT, helpers)


class Dialect:
    """The matrix functions that all of a shader's versions have, and stand-ins for the rest."""

    def __init__(self, versions: Iterable[Version], defined: set[str]) -> None:
        """`defined` names the shader's own functions of one mat3."""
        listed = list(versions)

        def since(desktop: int, es: int) -> bool:
            return all(version.number >= (es if version.es else desktop) for version in listed)

        self.converts = since(120, 100)  # one size of matrix into another
        self.transposes = since(120, 300) or "transpose" in defined
        self.inverts = since(140, 300) or ("inverse" in defined and self.transposes)
        self._has_determinant = since(150, 300)

    def sized(self, matrix: Code, size: int) -> Code:
        if matrix.size == size:
            return matrix
        if self.converts:
            return matrix.inside(f"mat{size}(", ")", size)
        return _helped(f"toMat{size}", matrix, size)

    def turned(self, matrix: Code, invert: bool, transpose: bool) -> Code:
        """The matrix, inverted and transposed as asked. Stand-ins give only its 3×3 part."""
        if invert and not self.inverts:
            return self.turned(_helped("inverseTranspose", matrix, 3), False, not transpose)
        if invert:
            matrix = matrix.inside("inverse(", ")")
        if transpose and not self.transposes:
            return _helped("transposed", matrix, 3)
        return matrix.inside("transpose(", ")") if transpose else matrix

    def linear(self, matrix: Code, invert: bool, transpose: bool) -> Code:
        """The same for the 3×3 part alone, which is all that acts on a normal or a direction."""
        if invert and not self.inverts:
            return self.turned(matrix, invert, transpose)
        return self.turned(self.sized(matrix, 3), invert, transpose)

    def joined(self, matrices: list[Code]) -> Code:
        """The product of matrices of any sizes."""
        size = min(matrix.size for matrix in matrices)
        return product(self.sized(matrix, size) for matrix in matrices)

    def applied(self, matrix: Code, vector: Code, w: str) -> Code:
        """A matrix times a vec3, which takes this w on the way."""
        if matrix.size == 4 and (w != "0.0" or not self.converts):
            return product([matrix, vector.inside("vec4(", f", {w})", 4)]).part("xyz")
        return product([self.sized(matrix, 3), vector])

    def mirror_sign(self, matrix: Code) -> Code:
        if self._has_determinant:
            return self.sized(matrix, 3).inside("sign(determinant(", "))", 1)
        x, y, z = (f"{matrix.within(PRIMARY)}[{column}].xyz" for column in range(3))
        return Code(f"sign(dot({x}, cross({y}, {z})))", 1, PRIMARY, matrix.helpers)


def _helped(name: str, matrix: Code, size: int) -> Code:
    helpers = matrix.helpers | {Helper(name, f"mat{matrix.size}")}
    return matrix.inside(f"{name}(", ")", size)._replace(helpers=helpers)
