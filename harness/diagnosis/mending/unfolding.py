"""Moves that mend nothing yet: they give a vector text of its own, which a later move can edit."""

from collections.abc import Iterator
from contextlib import suppress

from ...glsl.syntax import Expression, Function
from .code import PRIMARY, Code, binding_of
from .draft import VECTORS, Draft, Move, Product
from .forms import WHAT
from .outline import bare
from .patch import CannotEditError, Change
from .pool import Pool


def unfold(draft: Draft, pool: Pool) -> Iterator[Move]:
    for each in draft.products:
        for moves in (_macro, _function):
            with suppress(CannotEditError):
                yield from moves(draft, each)


def _macro(draft: Draft, each: Product) -> Iterator[Move]:
    """A macro may serve other vectors too, so this one use of it is written out."""
    if each.role not in VECTORS or all(map(draft.module.span, each.operands)):
        return
    node: Expression | None = each.node
    while node and not draft.module.span(node):
        node = draft.outline.parents.get(node)
    if node:
        inner = bare(node)
        code = Code(_expanded(draft, inner), 3, binding_of(inner))
        yield _move(draft, each.role, node, draft.put(node, code))


def _expanded(draft: Draft, node: Expression) -> str:
    operands = node.operands
    if node.kind == "group" and binding_of(operands[0]) == PRIMARY:
        return _expanded(draft, operands[0])
    if not operands:
        return node.text
    parts = [_expanded(draft, operand) for operand in operands]
    match node.kind:
        case "group":
            return f"({parts[0]})"
        case "binary":
            return f" {node.text} ".join(parts)
        case "unary":
            return f"{node.text}{parts[0]}"
        case "call":
            return f"{node.text}({', '.join(parts)})"
        case "member":
            return f"{parts[0]}.{node.text}"
        case "index":
            return f"{parts[0]}[{parts[1]}]"
    raise CannotEditError


def _function(draft: Draft, each: Product) -> Iterator[Move]:
    """A function that takes normals and tangents alike gets a copy for those that go wrong."""
    function = draft.outline.function(each.node)
    if each.role != "several" or function is None:
        return
    for call in _failing_calls(draft, function):
        if (role := draft.role(draft.value(call))) in VECTORS:
            yield _move(draft, role, call, *_with_a_copy(draft, function, call, role))


def unshared(draft: Draft, move: Move) -> Iterator[Move]:
    """The move itself, unless its function may have other callers. Then this call gets a copy."""
    function = draft.outline.function(move.node)
    if function is None or not draft.unseen.has_other_callers(function):
        yield move
    elif not move.helpers and all(each.type.is_scalar for each in function.parameters):
        yield move  # no caller chooses what it transforms, so all need the same change
    else:
        for call in _failing_calls(draft, function):
            with suppress(CannotEditError):
                mistake, role, _, what = move.cause[:4]
                changes = _with_a_copy(draft, function, call, role or "own")
                cause = draft.cause(mistake, role, call, what)
                yield from unshared(draft, Move(cause, call, changes, prepares=True))


def _failing_calls(draft: Draft, function: Function) -> list[Expression]:
    return [node for node in draft.suspects if draft.outline.called(node) is function]


def _with_a_copy(
    draft: Draft, function: Function, call: Expression, role: str
) -> tuple[Change, Change]:
    outline, name = draft.outline, draft.new_name(function.name, [role])
    caller = outline.function(call)
    assert caller
    copy = outline.before(caller, outline.copy(function, name) + "\n")
    return copy, outline.replace(call, outline.text(call).replace(function.name, name, 1))


def _move(draft: Draft, role: str, node: Expression, *changes: Change) -> Move:
    mistake = "missing-inverse-transpose" if role == "normal" else "normal-matrix-on-tangent"
    cause = draft.cause(mistake, role, node, WHAT[mistake].replace("{role}", role))
    return Move(cause, node, changes, prepares=True)
