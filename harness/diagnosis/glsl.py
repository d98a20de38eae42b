"""A right way to compute a claim, as GLSL in the shader's own names."""

import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import partial

from ..binding.inputs import glsl_name
from ..binding.outputs import Output
from ..binding.rig import Rig
from ..reference.formulas import source_kind
from .glsl_algebra import Algebra, grouped
from .glsl_names import CannotWriteError

_SEE_CATALOGUE = "no short form is right for all that is claimed; see the catalogue"


class Writer:
    def __init__(self, rig: Rig, output: Output) -> None:
        self.rig, self.output, self.node = rig, output, rig.setup.node
        self.algebra = Algebra(rig)
        self.names = self.algebra.names
        self.kind = source_kind(rig.given, output.claim)
        self.source = rig.given[self.kind].space
        self.claimed = {name for names in rig.spec.valid_for.values() for name in names}

    def statements(self) -> list[str]:
        """Lines that meet the output's claim."""
        output = self.output
        name, value = glsl_name(output.variable.name, self.names.code), self._value()
        if "singular" in self.claimed and "inverse(" in value:
            raise CannotWriteError("a singular matrix has no inverse, so take it out of valid-for")
        if output.key.startswith("transpose("):
            row = self.algebra.local(f"vec{output.size}", "row", value)
            lines = [f"{name}[{n}][{output.key[-2]}] = {row}[{n}];" for n in range(output.size)]
        else:
            selector = re.search(r"(\[\d+\])*(\.[xyzw]+)?$", output.key)
            whole = output.components == tuple(
                range(output.variable.type.size * output.variable.length)
            )
            lines = [f"{name}{selector[0] if selector and not whole else ''} = {value};"]
        return [*self.algebra.declarations(lines[0]), " ".join(lines)]

    def miscarried(
        self, kind: str, target: str, subjects: Collection[str], *, as_normal: bool
    ) -> str:
        """The input, carried `as_normal` or not by the `subjects`, and rightly by the others."""
        if target == "clip":
            raise CannotWriteError(_SEE_CATALOGUE)
        vector, source = self._input(kind, 3)
        start, end = self.node(source), self.node(target)
        wrong = [n for n in range(start, end) if self.rig.setup.chain[n] in subjects]

        def split(first: int, last: int) -> str:
            carry = self.algebra.carry
            before = carry(vector, start, first, 3, not as_normal)
            return carry(carry(before, first, last, 3, as_normal), last, end, 3, not as_normal)

        if not wrong:
            return split(start, end)
        # The view is rigid, so it can go either way.
        lasts = [end] * (wrong[-1] + 1 == self.node("world")) + [wrong[-1] + 1]
        return _simplest(partial(split, wrong[0], last) for last in lasts)

    def _value(self) -> str:
        kind, space, _ = self.output.claim[:3]
        if kind == "position":
            return self._position(space, self.output.size)
        if kind == "plane":
            plane = self._plane(space)
            if self.output.claim.length != "unit":
                return plane
            plane = self.algebra.local("vec4", "carried", plane)
            return f"{plane} / length({plane}.xyz)"
        if kind == "inside":
            clip = self.algebra.local("vec4", "clip", self._point("position", "clip"))
            test = f"all(lessThanEqual(abs({clip}.xyz), vec3({clip}.w)))"
            return f"{self.output.variable.type.base}({test})"
        if "perspective" in self.claimed or self.source == "clip":
            raise CannotWriteError(_SEE_CATALOGUE)
        if kind == "diffuse":
            return _simplest(partial(self._diffuse, meet) for meet in ("world", "view"))
        if kind == "facing":
            return _simplest(partial(self._facing, meet) for meet in ("world", "view", "object"))
        return self._in_clip() if space == "clip" else self._vector()

    def _position(self, space: str, size: int) -> str:
        value = self._point(self.kind, space)
        divided = space in ("ndc", "window") or self.source in ("ndc", "window")
        if divided or (size < 4 and ("perspective" in self.claimed or self.source == "clip")):
            point = self.algebra.local("vec4", "point", value)
            value = f"{point} / {point}.w" if size == 4 else f"{point}.{'xyz'[:size]} / {point}.w"
            if space != "window":
                return value
            origin, extent = self._window(size)
            return f"({value} * 0.5 + 0.5) * {extent} + {origin}"
        return value if size == 4 else f"vec{size}({value})"

    def _window(self, size: int) -> tuple[str, str]:
        """The viewport's origin and size, with the depth range as their z."""
        port, near, depth = self.names.vector("viewport").code, "0.0", "1.0"
        if size == 2:
            return f"vec2({port}.xy)", f"vec2({port}.zw)"  # they may be integers
        if "depth range" in self.rig.given:
            ends = self.names.vector("depth range").code
            near, depth = f"{ends}.x", f"{ends}.y - {ends}.x"
        return f"vec3({port}.xy, {near})", f"vec3({port}.zw, {depth})"

    def _point(self, kind: str, space: str) -> str:
        point, source = ("vec4(0.0, 0.0, 0.0, 1.0)", "view")
        if kind in self.rig.given:
            point, source = self._input(kind, 4, space)
        if source == "window":
            origin, extent = self._window(3)
            point = f"vec4(({self._input(kind, 3)[0]} - {origin}) / {extent} * 2.0 - 1.0, 1.0)"
        return self.algebra.carry(point, self.node(source), self.node(space), 4, False)

    def _plane(self, space: str) -> str:
        if "plane" in self.rig.given:
            plane, source = self._input("plane", 4)
        else:
            (normal, source), (point, _) = self._input("normal", 3), self._input("position", 3)
            plane = f"vec4({normal}, -dot({normal}, {point}))"
        return self.algebra.carry(plane, self.node(source), self.node(space), 4, True)

    def _diffuse(self, space: str) -> str:
        normal = self._carried("normal", space, as_normal=True)
        return f"dot(normalize({normal}), {self._carried('light', space, as_normal=False)})"

    def _facing(self, space: str) -> str:
        eye = self._point("eye", space)
        if "plane" in self.rig.given:
            return f"dot({self._plane(space)}, {eye})"
        normal = self._carried("normal", space, as_normal=True)
        return f"dot({normal}, vec3({eye} - {self._point('position', space)}))"

    def _in_clip(self) -> str:
        if self.output.claim.kind == "face normal" or self.kind != self.output.claim.kind:
            raise CannotWriteError(_SEE_CATALOGUE)
        vector, ends = self._input(self.kind, 3)[0], (self.node(self.source), self.node("clip"))
        value = self.algebra.carry(f"vec4({vector}, 0.0)", *ends, 4, self.kind == "normal")
        return value if self.output.size == 4 else f"vec3({value})"

    def _vector(self) -> str:
        (kind, space, length), algebra = self.output.claim[:3], self.algebra
        ends = self.node(self.source), self.node(space)
        winding = None  # whether the value flips under a mirror, if it is a normal
        if kind == "bitangent" and self.kind != kind:
            crossed = f"cross({self._input('normal', 3)[0]}, {self._input('tangent', 3)[0]})"
            value = algebra.carry(crossed, *ends, 3, False)
            value += f" * {self._w()}" if self.rig.setup.handed else ""
        elif "normal" not in kind:
            value = self._carried(self.kind, space, as_normal=False)
        elif "normal" not in self.kind:
            pair = (self._carried(k, space, as_normal=False) for k in ("tangent", "bitangent"))
            value, winding = f"cross({', '.join(pair)})", True
            value += f" * {self._w()}" if self.rig.setup.handed else ""
        elif "singular" in self.claimed:
            value, winding = algebra.by_cofactors(self._input(self.kind, 3)[0], *ends), True
        else:
            value, winding = self._carried(self.kind, space, as_normal=True), False
        if winding is not None and winding != (kind == "face normal"):
            det = algebra.determinant(*ends, sign_only=length != "exact")
            if length == "exact":
                value = f"{grouped(value)} {'/' if winding else '*'} {grouped(det)}"
            else:
                value = f"({det} < 0.0 ? -1.0 : 1.0) * {grouped(value)}"
        value = f"normalize({value})" if length == "unit" else value
        w = self._w() if kind == self.kind == "tangent" and self.rig.setup.handed else "0.0"
        return f"vec4({value}, {w})" if self.output.size == 4 else value

    def _carried(self, kind: str, target: str, *, as_normal: bool) -> str:
        vector, source = self._input(kind, 3, target)
        return self.algebra.carry(vector, self.node(source), self.node(target), 3, as_normal)

    def _w(self) -> str:
        return f"{self.names.vector('tangent').code}.w"

    def _input(self, kind: str, size: int, best_in: str | None = None) -> tuple[str, str]:
        """With so many components, and its space."""
        code, rows, space = self.names.vector(kind, best_in)
        if rows < size:
            code = f"vec{size}({', '.join([code, *['0.0', '1.0'][rows - 2 : size - 2]])})"
        return f"{code}.xyz" if rows > size else code, space


def _simplest(ways: Iterable[Callable[[], str]]) -> str:
    """Of the ways that can be written, the first with the fewest inverses."""
    first, *others = ways
    written = []
    for way in (first, *others):
        with suppress(CannotWriteError):
            written.append(way())
    return min(written or [first()], key=lambda code: code.count("inverse"))
