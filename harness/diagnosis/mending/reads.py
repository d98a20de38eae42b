"""Moves that read another attribute, another component of one, or another element of an array."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from ...glsl.syntax import Expression
from ...glsl.values import Value, upstream
from .code import Code
from .draft import ROLES, VECTORS, Draft, Move
from .patch import CannotEditError
from .pool import Pool

_SKIN = ("joints", "weights")


def reread(draft: Draft, pool: Pool) -> Iterator[Move]:
    for node in draft.suspects:
        _suspect_quaternion_sign(draft, node)
        for moves in (_instance, _influence, _palette_limit, _attribute):
            with suppress(CannotEditError):
                yield from moves(draft, node)


def _kind(draft: Draft, value: Value) -> str:
    """The kind of quantity that an input is; empty for any other value."""
    value = value.operands[0] if value.op == "narrow" else value
    return _kind_of(draft, value.name) if value.op == "input" else ""


def _kind_of(draft: Draft, key: str) -> str:
    """A second set of joints or weights is of the same kind as the first."""
    return getattr(draft.types.givens.source(key), "kind", "")


def _instance(draft: Draft, node: Expression) -> Iterator[Move]:
    """Every instance has a matrix of its own, which all outputs must pick alike."""
    if node.kind != "index" or not draft.value(node.operands[0]).type.dimensions:
        return
    array, index = draft.value(node.operands[0]), node.operands[1]
    if array.op != "input":
        return
    keys = [
        key for key in draft.types.givens.sources if array.name in (key, key.rpartition(".")[0])
    ]
    if all(f.stage not in ("instance", "model") for key in keys for f in draft.input_form(key)):
        return
    others = [
        draft.module.text(other.operands[1])
        for other in draft.module.flow.values
        if other.kind == "index" and draft.value(other.operands[0]).name == array.name
    ]
    is_vulkan = "gl_InstanceIndex" in draft.outline.file_text(draft.module.origin(node).file)
    own, is_fixed = draft.module.text(index), draft.value(index).number is not None
    for text in dict.fromkeys([*others, "gl_InstanceID"]):
        text = text.replace("gl_InstanceID", "gl_InstanceIndex") if is_vulkan else text
        if text != own and not text.isdigit():
            cause = draft.cause("wrong-index", "", node, "{it} is not this instance's matrix")
            yield Move(cause, node, (draft.outline.replace(index, text),), evident=is_fixed)


def _suspect_quaternion_sign(draft: Draft, node: Expression) -> None:
    """A blend of dual quaternions in which none is compared with another. No edit is offered."""
    encodings = (goal.rig.setup.encodings.get("bones") for goal in draft.reached(node))
    if node.text not in ("+", "+=") or not any(each and each.dual for each in encodings):
        return
    blend = draft.value(node)
    is_blend = draft.is_blended(blend) and draft.stages(blend)
    if is_blend and all(value.name != "dot" for value in upstream(blend)):
        what = "{it} blends quaternions as they come, though q and -q are one rotation"
        draft.cause("quaternion-sign", "", node, what)


def _influence(draft: Draft, node: Expression) -> Iterator[Move]:
    """One joint or weight that is read more often than another."""
    counts = _influences(draft, node)
    if not counts:
        return
    own = draft.value(node).name
    for letter in sorted(counts, key=counts.__getitem__):
        if counts[letter] < counts[own]:
            cause = draft.cause("wrong-index", "", node, "{it} belongs to another of the bones")
            whole = draft.code(node.operands[0])
            indexed = Code(f"{whole.text}[{'xyzw'.index(letter)}]", 1)
            code = indexed if node.kind == "index" else whole.part(letter)
            yield Move(cause, node, (draft.put(node, code),), changes_rest=True)


def _influences(draft: Draft, node: Expression) -> Counter[str]:
    """If the node is a fixed component of the joints or weights: how often each one is read."""

    def whole_of(each: Expression) -> Value | None:
        values = draft.module.flow.values.get(each, [])
        is_fixed = {(value.op, len(value.name)) for value in values} == {("member", 1)}
        if each.kind not in ("member", "index") or not is_fixed:
            return None
        return values[0].operands[0] if len({value.name for value in values}) == 1 else None

    whole = whole_of(node)
    if whole is None or _kind(draft, whole) not in _SKIN:
        return Counter()
    counts = Counter(dict.fromkeys("xyzw"[: whole.type.rows], 0))
    counts.update(draft.value(each).name for each in draft.suspects if whole_of(each) is whole)
    return counts


def _palette_limit(draft: Draft, node: Expression) -> Iterator[Move]:
    """A guard on a joint's number that stops short of the palette's end."""
    if node.kind != "binary" or node.text not in ("<", ">=", ">", "<="):
        return
    joint, limit = map(draft.value, node.operands)
    if not limit.number or limit.number < 2 or draft.types.stages_met(joint).keys() != {"joints"}:
        return
    for key, member in draft.module.members.items():
        size = member.type.dimensions[0] if member.type.dimensions else None
        is_palette = any(factor.stage == "bones" for factor in draft.input_form(key))
        if size and is_palette and limit.number < (end := size - (node.text in (">", "<="))):
            what = f"The guard {{it}} leaves out the last of the {size} bones"
            cause = draft.cause("wrong-index", "", node, what)
            text = (
                f"{end}{'u' if limit.type.name == 'uint' else '.0' * (limit.type.name == 'float')}"
            )
            yield Move(
                cause, node, (draft.outline.replace(node.operands[1], text),), changes_rest=True
            )


def _attribute(draft: Draft, node: Expression) -> Iterator[Move]:
    """An attribute in the place of the one that the claim is about, or of the second set."""
    if node.kind != "name" or draft.outline.local(node.text, node):
        return
    value = draft.value(node)
    kind = _kind(draft, value)
    for key, member in draft.module.members.items():
        other = _kind_of(draft, key)
        if key == node.text or member.storage != "in" or member.type != value.type:
            continue
        claimed = {goal.output.claim.kind for goal in draft.reached(node)}
        is_lacking = all(
            other not in draft.types.stages_met(r) for r in draft.results.values() if r
        )
        is_claimed = other in claimed and kind in ROLES and other in ("position", *VECTORS)
        if (is_claimed and kind not in claimed) or (kind in _SKIN and other == kind):
            what = f"It reads {{it}} where {key} belongs"
            cause = draft.cause("wrong-attribute", "", node, what)
            change = draft.outline.replace(node, key)
            yield Move(cause, node, (change,), evident=is_claimed and is_lacking, changes_rest=True)
