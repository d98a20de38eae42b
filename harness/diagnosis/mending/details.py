"""Moves that correct what surrounds the matrices: a w, a length, a sign or a guard."""

from collections.abc import Iterator
from contextlib import suppress

from ...glsl.syntax import Expression
from ...glsl.values import upstream
from ...model.stages import STAGES
from .code import Code, product
from .draft import VECTORS, Draft, Move, Product, rank
from .forms import form_for, peeled, substitutions
from .outline import bare
from .patch import CannotEditError
from .pool import Pool


def correct(draft: Draft, pool: Pool) -> Iterator[Move]:
    for each in draft.products:
        for of_product in (_translation, _squared_scale) if each.vector is not None else ():
            with suppress(CannotEditError):
                yield from of_product(draft, each)
    for node in draft.suspects:
        for of_node in (_w, _guard, _remap):
            with suppress(CannotEditError):
                yield from of_node(draft, node)
    for each in draft.products:
        with suppress(CannotEditError):
            yield from _unit_frame(draft, each)
    for node in _results(draft):
        for of_result in (_length, _mirror_sign, _handedness):
            with suppress(CannotEditError):
                yield from of_result(draft, pool, node)


def _w(draft: Draft, node: Expression) -> Iterator[Move]:
    """A point needs w = 1, and a direction w = 0."""
    if (node.kind, node.text) != ("call", "vec4") or len(node.operands) < 2:
        return
    last, role = node.operands[-1], draft.role(draft.value(node))
    w = draft.value(last).number
    if w == 0 and role in ("position", ""):
        mistake, new, what = (
            "missing-translation",
            "1",
            "{it} has w = 0, so no translation moves it",
        )
    elif w == 1 and role != "position":
        mistake, new, what = "translation-leak", "0", "{it} has w = 1, so translations move it"
    else:
        return
    text = draft.outline.text(last)
    change = draft.outline.replace(last, new + text[1:] if text[0].isdigit() else f"{new}.0")
    evident = draft.diagnosed(node, mistake) or (bool(role) and draft.diagnosed(node, "unknown"))
    cause, group = draft.cause(mistake, role, node, what), (mistake, role) if role else None
    yield Move(cause, node, (change,), evident=evident, group=group, changes_rest=True)


def _translation(draft: Draft, each: Product) -> Iterator[Move]:
    """A point that goes through a mat3, or a direction whose w is not its own to choose."""
    assert each.vector is not None
    vector, matrices = each.operands[each.vector], draft.matrices(each)
    if matrices[-1] + 1 != each.vector:
        return
    size, dialect = draft.code(vector).size, draft.dialect
    goals = draft.reached(each.node)
    may_leak = draft.diagnosed(each.node, "unknown") and any(
        g.fails_on("translation") for g in goals
    )
    may_leak |= draft.diagnosed(each.node, "translation-leak")
    if each.role in VECTORS and size == 4 and may_leak:
        what = f"In {{it}}, w carries a translation into the {each.role}"
        cause = draft.cause("translation-leak", each.role, each.node, what)
        codes = [draft.code(each.operands[index]) for index in matrices]
        for whole in (False, True) if len(codes) > 1 else (True,):
            matrix = dialect.sized(product(codes) if whole else codes[-1], 3)
            for changes, code in substitutions(draft, each, matrices[0 if whole else -1 :], matrix):
                yield Move(cause, each.node, changes, code.helpers, changes_rest=True)
    if each.role != "position":
        return
    cause = draft.cause("missing-translation", "position", each.node, "{it} drops a translation")
    cores = [peeled(draft, each.operands[index]) for index in matrices]
    if size == 3 and not any(inverted or transposed for _, inverted, transposed in cores):
        matrix = dialect.joined([draft.code(core) for core, _, _ in cores])
        if matrix.size == 4 and len(matrices) + 1 == len(each.operands):
            change = draft.put(each.node, dialect.applied(matrix, draft.code(vector), "1.0"))
            yield Move(cause, each.node, (change,), evident=True)
    for node in (bare(each.operands[index]) for index in matrices):
        if node.text == "mat4" and len(node.operands) == 1 and node.operands[0].text == "mat3":
            yield Move(cause, node, (draft.put(node, draft.code(node.operands[0].operands[0])),))


def _squared_scale(draft: Draft, each: Product) -> Iterator[Move]:
    """Dividing by each column's squared length stands in for the inverse transpose."""
    assert each.vector is not None
    matrices, outline = draft.matrices(each), draft.outline
    if each.role != "normal" or matrices[-1] + 1 != each.vector:
        return
    stages = draft.stages(draft.value(each.operands[matrices[-1]]))
    earlier = set(upstream(draft.value(each.operands[each.vector])))
    for node in draft.suspects:
        if node.text not in ("/", "/=") or draft.value(node) not in earlier:
            continue
        divisor = draft.value(node.operands[1])
        if not divisor.type.is_vector or draft.parts(divisor) or draft.stages(divisor) != stages:
            continue
        what = "{it} stands in for the inverse transpose, which it equals only without shear"
        cause = draft.cause("squared-scale", "normal", node, what)
        if node.kind == "assignment":
            removal = outline.remove(outline.statements[node])[0]
        else:
            removal = draft.put(node, draft.code(node.operands[0]))
        matrix = draft.code(peeled(draft, each.operands[matrices[-1]])[0])
        matrix = draft.dialect.linear(matrix, True, True)
        for changes, code in substitutions(draft, each, matrices[-1:], matrix):
            yield Move(cause, node, (removal, *changes), code.helpers, evident=True)


def _guard(draft: Draft, node: Expression) -> Iterator[Move]:
    """A test for a zero vector, with a threshold that a large or small scale passes too."""
    if node.kind != "binary" or node.text not in ("<", ">", "<=", ">="):
        return
    for index, (limit, measure) in enumerate((node.operands, node.operands[::-1])):
        threshold, value = draft.value(limit).number, draft.value(measure)
        is_measure = value.op == "call" and value.name in ("length", "dot", "abs", "determinant")
        if threshold and 0 < threshold < 1 and is_measure and draft.stages(value):
            is_long_enough = (node.text[0] == ">") == bool(index)
            text = f"{draft.outline.text(measure)} {'>' if is_long_enough else '<='} 0.0"
            cause = draft.cause("length-guard", "", node, "The guard {it} trips on a sound vector")
            evident = all(goal.only_at_extremes for goal in draft.reached(node))
            yield Move(cause, node, (draft.outline.replace(node, text),), evident=evident)


def _remap(draft: Draft, node: Expression) -> Iterator[Move]:
    """In clip space, an offset must be multiplied by w to survive the division."""
    if node.text not in ("+", "-", "+=", "-=") or len(node.operands) != 2:
        return
    for offset, rest in (node.operands, node.operands[::-1]):
        met = draft.types.stages_met(draft.value(rest)).get("position", ())
        if not draft.value(offset).number or all(STAGES[s].sample != "projection" for s in met):
            continue
        parts = (part.operands[0] for part in rest.walk() if part.kind == "member")
        for clip in (part for part in parts if draft.value(part).type.name == "vec4"):
            code = product([draft.code(offset), draft.code(clip).part("w")])
            what = "{it} adds a constant in clip space, where it must be multiplied by w"
            cause = draft.cause("remap-without-w", "position", node, what)
            yield Move(cause, node, (draft.put(offset, code),), evident=True, changes_rest=True)
            return


def _results(draft: Draft) -> list[Expression]:
    """The vectors that a factor could be put on: cross products, transformed ones, and outputs."""
    crosses = [node for node in draft.suspects if (node.kind, node.text) == ("call", "cross")]
    written = [node for goal in draft.goals for node in draft.last_write(goal)]
    products = [draft.narrowed(each.node) or each.node for each in reversed(draft.products)]
    nodes = dict.fromkeys([*crosses, *written, *products])
    return [node for node in nodes if draft.role(draft.value(node)) in (*VECTORS, "plane")]


def _length(draft: Draft, pool: Pool, node: Expression) -> Iterator[Move]:
    value, parent = draft.value(node), draft.outline.parent(node)
    role, evident = draft.role(value), draft.diagnosed(node, "not-normalized")
    if not value.type.is_vector or (parent and parent.text == "normalize"):
        return
    code = draft.code(node)
    if node.text == "normalize":
        if all(goal.output.claim.length != "exact" for goal in draft.reached(node)):
            return
        new, what = draft.code(node.operands[0]), "{it} loses the length that is claimed"
    elif code.size == 3:
        new, what = code.inside("normalize(", ")"), "{it} keeps the length that the matrix gives it"
    elif role == "plane":
        new = Code(f"{code.within(1)} / length({code.part('xyz').text})", 4, 1)
        what = "The normal of the plane {it} is not of unit length"
    else:
        return
    if evident or (node.text != "cross" and draft.diagnosed(node, "unknown")):
        cause = draft.cause("not-normalized", role, node, what)
        yield Move(cause, node, (draft.put(node, new),), changes_rest=True)


def _unit_frame(draft: Draft, each: Product) -> Iterator[Move]:
    """The axes of a tangent frame must all be made unit, once the matrix stretches them apart."""
    node, goals = draft.narrowed(each.node) or each.node, draft.reached(each.node)
    if each.role not in ("normal", "tangent", "bitangent") or draft.value(node).type.name != "vec3":
        return
    is_mixed = any(goal.output.claim.kind not in VECTORS for goal in goals)
    users = (v for v in draft.computed if draft.value(node) in v.operands)
    if is_mixed and not any(user.name == "normalize" or draft.moves_on(user) for user in users):
        what = "{it} keeps the length that the matrix gives it"
        cause = draft.cause("not-normalized", each.role, node, what)._replace(is_secondary=True)
        changes = draft.outline.around(node, "normalize(", ")")
        yield Move(cause, node, changes, group="unit frame", accompanies=True)


def _mirror_sign(draft: Draft, pool: Pool, node: Expression) -> Iterator[Move]:
    value = draft.value(node)
    goals = [goal for goal in draft.reached(node) if not goal.fails_on("pose")]
    if not value.type.is_vector or not any(goal.fails_on("mirror") for goal in goals):
        return
    met = {stage for own in draft.types.stages_met(value).values() for stage in own}
    for stages in ([s for s in met if not STAGES[s].camera], list(met)):
        with suppress(CannotEditError):
            form = form_for("position", sorted(stages, key=rank))
            sign = draft.dialect.mirror_sign(pool.any_form(form, node))
            what = "{it} has the wrong sign wherever the matrix mirrors"
            cause = draft.cause("mirror-sign", draft.role(value), node, what)
            change = draft.put(node, product([draft.code(node), sign]))
            evident = not any(goal.fails_on("shear") for goal in goals)
            yield Move(cause, node, (change,), sign.helpers, evident)
            return


def _handedness(draft: Draft, pool: Pool, node: Expression) -> Iterator[Move]:
    """A tangent's w says on which side its bitangent lies."""
    role = draft.role(draft.value(node))
    for key, value in draft.module.used_inputs.items():
        if draft.role(value) != "tangent" or value.type.name != "vec4":
            continue
        cause = draft.cause("lost-handedness", role, node, f"{{it}} ignores {key}.w")
        handedness = Code(f"{key}.w", 1)
        if node.text == "cross" and role == "bitangent":
            change = draft.put(node, product([draft.code(node), handedness]))
        elif node.text == "vec4" and role == "tangent" and draft.value(node.operands[-1]).number:
            change = draft.put(node.operands[-1], handedness)
        else:
            continue
        yield Move(cause, node, (change,), changes_rest=True)
