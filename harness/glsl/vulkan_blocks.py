"""Where Vulkan puts the members of a block: std140, std430 or scalar, with `offset` and `align`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..base.errors import HarnessError
from .layouts import layout_items
from .module import Module
from .preprocessor import expand_macros
from .syntax import Declaration
from .tokens import Line
from .types import Type

_PACKINGS = ("std140", "std430", "scalar")
_SIZED_TYPE = re.compile(r"[a-z]+(8|16|32|64)(?:_t|(vec\d|mat[\dx]+))")


class Place(NamedTuple):
    """Where a member lies, in bytes. The stride of an array that it is not in is 0."""

    type: Type
    offset: int
    array_stride: int
    matrix_stride: int
    outer_stride: int  # of the outermost array that it lies in


class _Extent(NamedTuple):
    size: int
    alignment: int
    stride: int = 0  # between an array's elements, or a matrix's vectors


class _Rules(NamedTuple):
    packing: str
    row_major: bool = False

    def under(self, items: dict[str, str]) -> "_Rules":
        packing, row_major = self
        for name in items:
            if name in _PACKINGS:
                packing = name
            elif name in ("row_major", "column_major"):
                row_major = name == "row_major"
        return _Rules(packing, row_major)


class _Field(NamedTuple):
    member: Declaration
    offset: int
    rules: _Rules


class VulkanBlocks:
    """The blocks in the lines that the preprocessor keeps."""

    def __init__(self, lines: Sequence[Line]) -> None:
        tokens = expand_macros(lines)
        self._first_uses = {token.text: token.origin for token in reversed(tokens)}
        # On one line and with no macros, a declaration's qualifiers are the text before its name.
        self._line = Line(" ".join(token.text for token in tokens), lines[-1].file, 0)
        self._module = Module([self._line])
        self._structs: dict[tuple[str, _Rules], tuple[list[_Field], _Extent]] = {}
        self._blocks: dict[str, list[_Field]] = {}

    def place(self, block: str, name: str) -> Place:
        """Of a member, by the names that OpenGL gives it and its block."""
        block = block.partition("[")[0]
        fields, offset, outer_stride = self._block(block), 0, 0
        for part in name.removeprefix(f"{block}.").split("."):
            own, *indices = re.findall(r"\w+", part)
            [(member, start, rules)] = [each for each in fields if each.member.name == own]
            kind, offset = member.type, offset + start
            for index in indices:
                stride = self._extent(member, kind, rules).stride
                kind, offset = kind.element, offset + int(index) * stride
                outer_stride = outer_stride or stride
            if kind.name in self._module.structs:
                fields = self._struct(kind.name, rules)[0]
        array_stride = self._extent(member, kind, rules).stride if kind.dimensions else 0
        matrix_stride = self._extent(member, Type(kind.name), rules).stride
        return Place(kind, offset, array_stride, matrix_stride, outer_stride)

    def _block(self, name: str) -> list[_Field]:
        if name not in self._blocks:
            code = self._line.code
            found = re.search(rf"\b(uniform|buffer) (?:[^;{{}}]* )?{name} \{{", code)
            if not found or name not in self._module.structs:
                raise self._error(name, "the parser cannot read its declaration")
            storage, items = found[1], self._qualifiers(found.end() - 1)
            rules = _Rules("std140" if storage == "uniform" else "std430")
            for default in re.finditer(rf"\b{storage} ;", code[: found.start()]):
                rules = rules.under(self._qualifiers(default.start()))
            if "push_constant" in items:
                rules = rules._replace(packing="std430")
            self._blocks[name] = self._laid_out(name, rules.under(items), items.get("align"))[0]
        return self._blocks[name]

    def _struct(self, name: str, rules: _Rules) -> tuple[list[_Field], _Extent]:
        if (name, rules) not in self._structs:
            self._structs[name, rules] = self._laid_out(name, rules, None)
        return self._structs[name, rules]

    def _laid_out(
        self, name: str, rules: _Rules, align: str | None
    ) -> tuple[list[_Field], _Extent]:
        fields, end, widest = [], 0, 16 if rules.packing == "std140" else 1
        for member in self._module.structs[name]:
            items = self._qualifiers(member.span.column)
            own = rules.under(items)
            size, alignment, _ = self._extent(member, member.type, own)
            if stated := items.get("align", align):
                alignment = max(alignment, self._number(member, stated))
            start = self._number(member, items["offset"]) if "offset" in items else end
            fields.append(_Field(member, _rounded_up(start, alignment), own))
            end, widest = fields[-1].offset + size, max(widest, alignment)
        # Only in the scalar layout may the next member follow at once.
        size = end if rules.packing == "scalar" else _rounded_up(end, widest)
        return fields, _Extent(size, widest)

    def _extent(self, member: Declaration, kind: Type, rules: _Rules) -> _Extent:
        if kind.dimensions:
            if kind.dimensions[0] is None and member.sizes[-len(kind.dimensions)]:
                raise self._error(member.name, "its size cannot be worked out")
            element = self._extent(member, kind.element, rules)
            return _repeated(element, kind.dimensions[0] or 1, rules)
        if kind.name in self._module.structs:
            return self._struct(kind.name, rules)[1]
        width = 8 if kind.base == "double" else 4
        if sized := _SIZED_TYPE.fullmatch(kind.name):
            kind, width = Type(sized[2] or "float"), int(sized[1]) // 8
        if not kind.base:
            raise self._error(member.name, f"the size of a {kind} is not known")
        vectors, length = kind.columns, kind.rows
        if vectors > 1 and rules.row_major:
            vectors, length = length, vectors
        slots = 1 if rules.packing == "scalar" else 4 if length == 3 else length
        vector = _Extent(length * width, slots * width)
        return _repeated(vector, vectors, rules) if vectors > 1 else vector

    def _qualifiers(self, column: int) -> dict[str, str]:
        """The layout of the declaration that runs up to a column."""
        code = self._line.code
        start = max(code.rfind(mark, 0, column) for mark in ";{}") + 1
        return layout_items(code[start:column])

    def _number(self, member: Declaration, expression: str) -> int:
        if re.fullmatch(r"0|[1-9][0-9]{0,8}", expression):
            return int(expression)
        # The front end works out the size of an array, which cannot be 0.
        probe = self._line._replace(code=f"int harness_probe[int({expression}) + 1];")
        found = Module([self._line, probe]).declarations.get("harness_probe")
        size = found.type.dimensions[0] if found else None
        if not size:
            raise self._error(member.name, f"'{expression}' cannot be worked out")
        return size - 1

    def _error(self, name: str, cause: str) -> HarnessError:
        place = self._first_uses.get(name, self._line).place
        return HarnessError(
            f"{place}: it is not known where Vulkan puts '{name}', since {cause}; "
            "give the block's members one by one, and not as bytes"
        )


def _repeated(element: _Extent, count: int, rules: _Rules) -> _Extent:
    alignment = max(element.alignment, 16) if rules.packing == "std140" else element.alignment
    stride = _rounded_up(element.size, alignment)
    last = element.size if rules.packing == "scalar" else stride
    return _Extent((count - 1) * stride + last, alignment, stride)


def _rounded_up(size: int, alignment: int) -> int:
    return size + -size % alignment
