"""The limit on a shader's variables. A linker runs out of memory before it refuses a huge array."""

from math import prod

from ..base.errors import LimitError
from .syntax import Declaration, Expression, Tree
from .types import Type

MAX_NUMBERS = 2**20


def refuse_huge_variables(tree: Tree) -> None:
    """Raises LimitError if the variables together hold too many numbers."""
    structs: dict[str, int] = {}
    for name, members in tree.structs.items():
        structs[name] = sum(_numbers(member.type, structs) for member in members)
    steps = [step for function in tree.functions for step in function.body.walk()]
    variables = [*tree.variables, *(each for step in steps for each in step.declarations)]
    sizes = {each: _declared_size(each, structs) for each in variables}
    unsized = [each for each in variables if each.sizes == (None,) and each.storage != "buffer"]
    if sum(sizes.values()) <= MAX_NUMBERS and not unsized:
        return
    roots = [root for step in steps for root in step.roots]
    roots += [each.initializer for each in tree.variables if each.initializer]
    nodes = [node for root in roots for node in root.walk()]
    for each in variables:
        if (each.type.dimensions or not each.type.base) and not each.block:
            sizes[each] = _linked_size(each, sizes[each], nodes)
    if sum(sizes.values()) > MAX_NUMBERS:
        largest = max(sizes, key=sizes.__getitem__)
        raise LimitError(
            f"{largest.span.place}: '{largest.name}' holds {sizes[largest]:,} numbers, which takes "
            f"the shader's variables over the limit of {MAX_NUMBERS:,}"
        )


def _numbers(kind: Type, structs: dict[str, int]) -> int:
    return _length(kind) * structs.get(kind.name, kind.rows * kind.columns)


def _length(kind: Type) -> int:
    return prod(size or 1 for size in kind.dimensions)


def _declared_size(variable: Declaration, structs: dict[str, int]) -> int:
    """What a storage buffer holds costs a linker nothing, but each block in an array does."""
    if variable.storage != "buffer":
        return _numbers(variable.type, structs)
    return _length(variable.type) if variable.block == variable.type.name else 0


def _linked_size(variable: Declaration, declared: int, nodes: list[Expression]) -> int:
    """A linker drops what is unused, and may end an array at the last element that is named."""
    kind = variable.type
    uses = {node for node in nodes if node.kind == "name" and node.text == variable.name}
    if not uses:
        return declared if variable.storage in ("in", "out") else 0
    indexed = (node.operands for node in nodes if node.kind == "index")
    named = [int(i.text[:18]) for whole, i in indexed if whole in uses and i.text.isdecimal()]
    is_cut = variable.storage == "uniform" and kind.base and len(kind.dimensions) == 1
    if (is_cut or kind.dimensions == (None,)) and len(named) == len(uses):
        return (max(named) + 1) * declared // _length(kind)
    return declared
