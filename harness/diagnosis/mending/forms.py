"""Moves that give a matrix the form that its vector needs: inverted, transposed, or neither."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

from ...geometry.types import Factor, turned
from ...glsl.syntax import Expression
from ...model.stages import STAGES
from .code import PRIMARY, Code, product
from .draft import VECTORS, Cause, Draft, Move, Product, subject_of
from .outline import bare, stretch
from .patch import CannotEditError, Change
from .pool import Pool
from .twins import BlendTwin

Turn = tuple[bool, bool]  # whether to invert, and whether to transpose
_BOTH, _TRANSPOSE, _INVERT = (True, True), (False, True), (True, False)
WHAT = {
    "missing-inverse-transpose": "{it} transforms a {role} as if it were a direction",
    "normal-matrix-on-tangent": "{it} takes a {role} through a normal matrix, but a {role} lies "
    "along the surface",
    "orthogonal-inverse-misused": "{it} takes the transpose for the inverse",
    "transposed-matrix": "In {it}, a matrix acts transposed",
    "wrong-inverse": "In {it}, a matrix acts the wrong way round: as its inverse",
}


def reform(draft: Draft, pool: Pool) -> Iterator[Move]:
    for each in draft.products:
        if each.vector is None:
            continue
        with suppress(CannotEditError):
            yield from _frame(draft, pool, each)
        for run in _runs(draft, each):
            needed = _needed(draft, each, run)
            for turn in (_BOTH, _TRANSPOSE, _INVERT):
                if turn == needed or _is_plausible(draft, each, turn):
                    with suppress(CannotEditError):
                        yield from _Rewrite(draft, pool, each, run, turn).moves(turn == needed)
    for node in draft.suspects:
        with suppress(CannotEditError):
            yield from _argument(draft, pool, node)


def _argument(draft: Draft, pool: Pool, call: Expression) -> Iterator[Move]:
    """A function that transforms vectors of every kind stays as it is, and gets another matrix."""
    function = draft.outline.called(call)
    if function is None:
        return
    values = {node: draft.value(node) for node in call.operands}
    roles = {draft.role(value) for value in values.values() if value.type.is_vector}
    matrices = [node for node, value in values.items() if value.type.is_matrix and draft.form(node)]
    if len(matrices) != 1 or len(roles) != 1 or not roles <= set(VECTORS):
        return
    [node], [role] = matrices, roles
    form, old = draft.form(node), draft.code(node)
    if any(factor.transposed == (role == "normal") for factor in form):
        return
    mistake = "missing-inverse-transpose" if role == "normal" else "normal-matrix-on-tangent"
    cause = draft.cause(mistake, role, call, WHAT[mistake].replace("{role}", role))
    inner = (each for each in draft.products if draft.outline.function(each.node) is function)
    is_shared = any(each.role == "several" for each in inner)
    code = draft.dialect.sized(pool.spell(turned(form, *_BOTH), call, linear=True).code, old.size)
    yield Move(cause, call, (draft.put(node, code),), code.helpers, evident=is_shared)


def _runs(draft: Draft, each: Product) -> Iterator[list[int]]:
    """Successive matrices that are all in one form."""
    matrices = draft.matrices(each)

    def form(index: int) -> object:
        factors = draft.acting(each, index) if index in matrices else ()
        forms = {(factor.inverted, factor.transposed) for factor in factors}
        return (forms if len(forms) == 1 else index) if factors else None

    return (list(run) for key, run in groupby(range(len(each.operands)), form) if key is not None)


def _needed(draft: Draft, each: Product, run: list[int]) -> Turn | None:
    """What the run lacks, going by its vector's role and the way that the vector travels."""
    goals, failing = draft.reached(each.node), draft.failing_subjects(each.node)
    factors = [factor for index in run for factor in draft.acting(each, index)]
    if each.role in ("", "several"):
        return None
    if each.role != "position":
        factors = [factor for factor in factors if subject_of(factor.stage) in failing]
    is_normal = each.role in ("normal", "plane")
    starts_in_object = all(goal.starts_in_object(each.role) for goal in goals)
    assert each.vector is not None
    has_moved = draft.stages(draft.value(each.operands[each.vector])) or len(factors) > 1
    for factor in factors:
        stage, inverted, transposed = factor.stage, factor.inverted, factor.transposed
        backwards = not starts_in_object and not STAGES[stage].camera
        if STAGES[stage].camera and not transposed:
            continue
        turn = (inverted != (is_normal != backwards), transposed != is_normal)
        # A vector may well be taken back into object space, and no form tells that from a mistake.
        if turn[1] or (turn[0] and (is_normal or not has_moved)):
            return turn
    return None


def _is_plausible(draft: Draft, each: Product, turn: Turn) -> bool:
    if turn == _BOTH and each.role in ("", "position"):
        return not draft.places(each.node)
    # An inverse transpose changes nothing under a rotation, and either half of one does.
    if (turn == _BOTH) == any(goal.fails_on("pose") for goal in draft.reached(each.node)):
        return False
    return draft.diagnosed(each.node, "transposed-matrix", "unknown", "orthogonal-inverse-misused")


class _Rewrite:
    """The ways to invert or transpose a run of a product's matrices."""

    def __init__(self, draft: Draft, pool: Pool, each: Product, run: list[int], turn: Turn) -> None:
        self.draft, self.pool, self.each, self.run, self.turn = draft, pool, each, run, turn
        self.nodes = [each.operands[index] for index in run]
        self.form = tuple(factor for node in self.nodes for factor in draft.form(node))
        projects = any(STAGES[factor.stage].sample == "projection" for factor in self.form)
        is_point = each.role == "position" and turn != _BOTH
        self.linear = not (projects or is_point or each.role == "plane")

    def moves(self, evident: bool) -> Iterator[Move]:
        cause, stages = self._cause(), frozenset(factor.stage for factor in self.form)
        for index, (changes, code) in enumerate(self._ways()):
            group, is_first = (self.each.role, self.turn, stages), evident and not index
            yield Move(cause, self.each.node, changes, code.helpers, is_first, group, index)

    def _cause(self) -> Cause:
        role, first = self.each.role, self.draft.acting(self.each, self.run[0])[0]
        if self.turn != _BOTH:
            lacks_inverse = self.turn == _INVERT and role != "normal"
            mistake = "wrong-inverse" if lacks_inverse else "transposed-matrix"
        elif not first.transposed or role == "normal":
            mistake, role = "missing-inverse-transpose", "plane" if role == "plane" else "normal"
        else:
            mistake = "normal-matrix-on-tangent" if first.inverted else "orthogonal-inverse-misused"
        what = WHAT[mistake].replace("{role}", role or "direction")
        return self.draft.cause(mistake, role, self.each.node, what)

    def _ways(self) -> Iterator[tuple[tuple[Change, ...], Code]]:
        draft, each = self.draft, self.each
        if self.turn == _TRANSPOSE and len(self.run) == len(each.operands) - 1:
            with suppress(CannotEditError):
                yield self._swapped()
        blended = any(draft.is_blended(draft.value(node)) for node in self.nodes)
        is_mixed = len({(factor.inverted, factor.transposed) for factor in self.form}) > 1
        keeps_blend = blended and any(goal.blends_well for goal in draft.reached(each.node))
        if each.role == "normal" and self.turn == _BOTH and (keeps_blend or is_mixed):
            with suppress(CannotEditError):
                twin = BlendTwin(draft, "normal", each.node)
                matrix = twin.of_product(self.nodes)
                for changes, code in substitutions(draft, each, self.run, matrix):
                    yield (
                        (*twin.changes, *changes),
                        code._replace(helpers=code.helpers | twin.helpers),
                    )
        with suppress(CannotEditError):
            yield self._at_definition()
        with suppress(CannotEditError):
            spelled = self.pool.spell(turned(self.form, *self.turn), each.node, linear=self.linear)
            is_ready = all(statement.last < each.node.first for statement in spelled.needs)
            if spelled.is_plain and is_ready:
                yield from substitutions(draft, each, self.run, spelled.code)
        matrix = self._turned(self.nodes)
        yield from substitutions(draft, each, self.run, matrix)
        if self.linear and draft.value(each.node).type.rows == 3:
            yield self._at_its_length(matrix)

    def _swapped(self) -> tuple[tuple[Change, ...], Code]:
        """v * M for M * v, or the reverse."""
        code = product(map(self.draft.code, reversed(self.each.operands)))
        return (self.draft.outline.replace(self.each.node, code.text),), code

    def _turned(self, nodes: list[Expression]) -> Code:
        """The user's own inverse() and transpose() come off first, so that none is doubled."""
        draft, (invert, transpose) = self.draft, self.turn
        if len(nodes) > 1:
            code = draft.dialect.joined([draft.code(node) for node in nodes])
        else:
            core, inverted, transposed = peeled(draft, nodes[0])
            if inverted or transposed:
                invert, transpose = invert != inverted, transpose != transposed
            elif not self.linear:
                core = bare(nodes[0])
            code = draft.code(core)
        if self.linear and (invert or transpose):
            return draft.dialect.linear(code, invert, transpose)
        return draft.dialect.turned(code, invert, transpose)

    def _at_definition(self) -> tuple[tuple[Change, ...], Code]:
        """A local that serves only this role is mended where it is made."""
        draft, node = self.draft, bare(self.nodes[0])
        is_name = len(self.nodes) == 1 and node.kind == "name"
        variable = draft.outline.local(node.text, node) if is_name else None
        if variable is None or variable.initializer is None or variable.type.name != "mat3":
            raise CannotEditError
        products = (draft.product(user) for user in draft.module.flow.values if user.operands)
        alike = [each for each in products if each and each.role == self.each.role]
        factors = {bare(operand) for each in alike for operand in each.operands}
        if not factors.issuperset(draft.outline.reads(variable)):
            raise CannotEditError
        if draft.unseen.reads(variable, variable.initializer):
            raise CannotEditError
        code = draft.dialect.sized(self._turned([variable.initializer]), 3)
        return (draft.put(variable.initializer, code),), code

    def _at_its_length(self, matrix: Code) -> tuple[tuple[Change, ...], Code]:
        """For a shader that uses the length too, such as to push vertices along their normals."""
        draft, codes = self.draft, [self.draft.code(node) for node in self.each.operands]
        codes[self.run[0] : self.run[-1] + 1] = [draft.dialect.sized(matrix, 3)]
        length = draft.code(self.each.node).inside("length(", ")", 1)
        code = product([product(codes).inside("normalize(", ")"), length])
        return (draft.put(self.each.node, code),), code


def peeled(draft: Draft, node: Expression) -> tuple[Expression, bool, bool]:
    """What casts, inverse() and transpose() enclose, and whether they invert and transpose it."""
    inverted = transposed = False
    node = bare(node)
    while node.kind == "call" and node.text in ("mat3", "mat3x3", "inverse", "transpose"):
        if len(node.operands) != 1 or not draft.value(node.operands[0]).type.is_matrix:
            break
        inverted ^= node.text == "inverse"
        transposed ^= node.text == "transpose"
        node = bare(node.operands[0])
    return node, inverted, transposed


def substitutions(
    draft: Draft, each: Product, run: list[int], matrix: Code
) -> Iterator[tuple[tuple[Change, ...], Code]]:
    """The ways to put a matrix in the place of some of a product's, whatever their sizes."""
    assert each.vector is not None
    dialect, old = draft.dialect, stretch([each.operands[index] for index in run])
    vector, size = each.operands[each.vector], draft.code(each.operands[run[-1]]).size
    is_row = each.vector + 1 == run[0] and len(run) + 1 == len(each.operands)
    if matrix.size >= size or not (run[-1] + 1 == each.vector or is_row):
        code = dialect.sized(matrix, size)
        if not dialect.converts and matrix.size > size and run[-1] + 1 == each.vector:
            code = dialect.applied(matrix, draft.code(vector), "0.0")
            old = stretch([*(each.operands[index] for index in run), vector])
        yield (draft.outline.replace(old, code.within(1)),), code
        return
    three, w = draft.split(vector)
    code = product([three, matrix] if is_row else [matrix, three])
    whole, parent = len(run) + 1 == len(each.operands), draft.outline.parent(each.node)
    if whole and (narrowed := draft.narrowed(each.node)):
        yield (draft.put(narrowed, code),), code
        return
    if whole and parent and parent.text == "normalize" and (narrowed := draft.narrowed(parent)):
        yield (draft.put(narrowed, code.inside("normalize(", ")")),), code
        return
    old = stretch([each.operands[index] for index in sorted([*run, each.vector])])
    if draft.value(each.node if is_row else each.operands[run[0]]).type.rows == 3:
        yield (draft.outline.replace(old, code.within(int(whole))),), code
        return
    # A w of 0 keeps later translations out. The old w is next best, if something reads it.
    for last in dict.fromkeys((w if w in ("0", "0.", "0.0f") else "0.0", w)):
        widened = code.inside("vec4(", f", {last})", 4)
        change = (
            draft.put(each.node, widened) if whole else draft.outline.replace(old, widened.text)
        )
        yield (change,), widened


def _frame(draft: Draft, pool: Pool, each: Product) -> Iterator[Move]:
    """M * mat3(t, b, n) cannot be right for all three, so each column gets its own product."""
    frame = bare(each.operands[-1])
    value = draft.value(frame)
    if each.vector != len(each.operands) - 1 or (value.op, len(value.operands)) != ("construct", 3):
        return
    roles = list(map(draft.role, value.operands))
    if value.type.name != "mat3" or "normal" not in roles or not set(roles) <= set(VECTORS):
        return
    if frame.text == "mat3":
        codes = list(map(draft.code, frame.operands))
    else:
        codes = [Code(f"{draft.code(frame).within(PRIMARY)}[{index}]", 3) for index in range(3)]
    form = tuple(factor for node in each.operands[:-1] for factor in draft.form(node))
    given, is_for_normals = product(map(draft.code, each.operands[:-1])), form[-1].transposed
    other = pool.spell(turned(form, *_BOTH), each.node, linear=True).code
    columns = [
        draft.dialect.applied(given if (role == "normal") == is_for_normals else other, code, "0.0")
        for role, code in zip(roles, codes, strict=True)
    ]
    code = Code(f"mat3({', '.join(column.text for column in columns)})", 3, helpers=other.helpers)
    role = "tangent" if is_for_normals else "normal"
    mistake = "normal-matrix-on-tangent" if is_for_normals else "missing-inverse-transpose"
    cause = draft.cause(mistake, role, each.node, WHAT[mistake].replace("{role}", role))
    yield Move(cause, each.node, (draft.put(each.node, code),), code.helpers, evident=True)


def form_for(role: str, stages: list[str], backwards: bool = False) -> tuple[Factor, ...]:
    """The product that takes a vector through these stages, given in the order that they act."""
    is_normal = role in ("normal", "plane")
    return tuple(Factor(stage, is_normal != backwards, is_normal) for stage in reversed(stages))
