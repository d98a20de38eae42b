"""Repeating for a normal what the shader does for its position, statement by statement."""

import re
from itertools import chain, groupby

from ...glsl.syntax import Declaration, Expression, Function, Statement
from .code import LOOSE, PRODUCT, Code, Helper, product
from .draft import Draft, subject_of
from .outline import factors_of
from .patch import CannotEditError, Change

_LAST_WORD = re.compile(r"(?:Position|Pos|Matrix|Mat|Transform|_position|_pos|_matrix|_mat)$")
_CONVERSION = re.compile(r"(?:mat|vec)[34](?:x[34])?")
_LINE_WIDTH = 90


class Twin:
    """The counterpart of an expression. Each local that it reads gets a counterpart too."""

    kind = ""  # the type of every counterpart

    def __init__(self, draft: Draft, role: str, until: Expression) -> None:
        """Only the statements before `until` are repeated."""
        self.draft, self.role, self._until = draft, role, until
        self.changes: list[Change] = []
        self.helpers: set[Helper] = set()
        self.needs: list[Statement] = []  # that the new statements follow
        self._names: dict[Declaration, str] = {}

    def of(self, node: Expression) -> Code:
        draft = self.draft
        if draft.value(node).type.is_scalar:
            return draft.code(node)
        if leaf := self.leaf(node):
            return leaf
        kind, text, operands = node.kind, node.text, node.operands
        if kind == "name":
            return self._variable(node)
        if kind == "group":
            return self.of(operands[0])
        if (kind, text) == ("binary", "*"):
            return self.of_product(factors_of(node))
        if kind == "binary" and text in "+-/":
            left, right = map(self.of, operands)
            joined = (
                f"{left.within(PRODUCT if text == '/' else LOOSE)} {text} {right.within(PRODUCT)}"
            )
            return Code(joined, 3, LOOSE, left.helpers | right.helpers)
        if kind == "ternary":
            left, right = map(self.of, operands[1:])
            joined = f"{draft.code(operands[0]).text} ? {left.text} : {right.text}"
            return Code(joined, 3, LOOSE, left.helpers | right.helpers)
        if kind == "call" and len(operands) == 1 and draft.value(operands[0]).type.is_scalar:
            return draft.code(operands[0]).inside(f"{self.kind}(", ")", 3)
        if (kind == "call" and _CONVERSION.fullmatch(text)) or (kind, text) == ("member", "xyz"):
            return self.of(operands[0])
        raise CannotEditError

    def of_product(self, nodes: list[Expression]) -> Code:
        return product(map(self.of, nodes))

    def leaf(self, node: Expression) -> Code | None:
        """The counterpart of an expression that need not be taken apart."""
        raise NotImplementedError

    def _variable(self, node: Expression) -> Code:
        outline = self.draft.outline
        variable = outline.local(node.text, node)
        if variable is None or not any(variable in s.declarations for s in outline.functions):
            raise CannotEditError
        if variable not in self._names:
            self._names[variable] = name = self._new_name(variable.name)
            for statement in outline.writing(variable):
                if statement.last < self._until.first:
                    self._repeat(statement, variable, name)
        return Code(self._names[variable], 3)

    def _repeat(self, statement: Statement, variable: Declaration, name: str) -> None:
        if variable in statement.declarations:
            target, operator, value = f"{self.kind} {name}", "=", variable.initializer
        else:
            [write] = statement.roots if statement.kind == "expression" else [None]
            if write is None or write.kind != "assignment" or write.operands[0].kind != "name":
                raise CannotEditError
            target, operator, value = name, write.text, write.operands[1]
        text = f"{target};"
        if value:
            code = self.of(value)
            self.helpers |= code.helpers
            text = _laid_out(f"{target} {operator} ", code.text)
        self.put(statement, text)

    def put(self, statement: Statement, counterpart: str) -> None:
        self.changes += self.draft.outline.after(statement, counterpart)
        self.needs.append(statement)

    def _new_name(self, name: str) -> str:
        words = [self.role, "matrix"] if self.kind == "mat3" else [self.role]
        return self.draft.new_name(_LAST_WORD.sub("", name) or name, words, self._names.values())


def _laid_out(start: str, expression: str) -> str:
    """A statement. A long sum gets a line for each term."""
    if len(start + expression) <= _LINE_WIDTH:
        return f"{start}{expression};"
    depth = 0
    pieces: list[str] = []
    for piece in re.split(r"(?<= )(?=\+ )", expression):
        breaks = depth == 0 and pieces
        pieces.append(f"\n{'':{len(start) - 2}}{piece}" if breaks else piece)
        depth += sum(map(piece.count, "([")) - sum(map(piece.count, ")]"))
    return start + "".join(pieces).replace(" \n", "\n") + ";"


class BlendTwin(Twin):
    """A blend of bone matrices, made again from each bone's inverse transpose.

    The inverse transpose of the blend would do too, but it would turn the normals at every joint
    of a rigid skeleton, where the shader is right as it is.
    """

    kind = "mat3"

    def of_product(self, nodes: list[Expression]) -> Code:
        """A bone and its inverse bind matrix are inverted as one, since their scales may cancel."""

        def is_plain(node: Expression) -> bool:
            return self._is_leaf(node) and not any(f.transposed for f in self.draft.form(node))

        runs = [(plain, list(run)) for plain, run in groupby(nodes, is_plain)]
        codes = ([self._for_normals(run)] if plain else map(self.of, run) for plain, run in runs)
        return product(chain.from_iterable(codes))

    def leaf(self, node: Expression) -> Code | None:
        if self._is_leaf(node):
            return self._for_normals([node])
        function = self.draft.outline.called(node)
        return self._call(node, function) if function else None

    def _call(self, call: Expression, function: Function) -> Code:
        """A function that blends the bones gets a copy that blends their inverse transposes."""
        outline, name = self.draft.outline, self.draft.new_name(function.name, ["for", "normals"])
        returns = [statement for statement in function.body.walk() if statement.kind == "return"]
        twin = _CopyTwin(self.draft, self.role, returns[-1].roots[0])
        for statement in returns:
            code = twin.of(statement.roots[0])
            self.helpers |= code.helpers | twin.helpers
            twin.put(statement, _laid_out("return ", code.text))
        text = outline.copy(function, name, twin.changes)
        caller = outline.function(call)
        assert caller
        text = text.replace(function.result.type.name, self.kind, 1)
        self.changes.append(outline.before(caller, f"{text}\n"))
        return Code(outline.text(call).replace(function.name, name, 1), 3)

    def _is_leaf(self, node: Expression) -> bool:
        draft = self.draft
        is_mixed = len({factor.transposed for factor in draft.form(node)}) > 1
        is_blended = any(map(draft.is_blended, draft.module.flow.values[node]))
        is_diagonal = node.kind == "call" and len(node.operands) == 1
        is_diagonal = is_diagonal and draft.value(node.operands[0]).type.is_scalar
        return draft.value(node).type.is_matrix and not (is_mixed or is_blended or is_diagonal)

    def _for_normals(self, nodes: list[Expression]) -> Code:
        draft = self.draft
        failing = {subject for goal in draft.goals for subject in goal.subjects}
        factors = (factor for node in nodes for factor in draft.form(node))
        is_wrong = any(subject_of(f.stage) in failing and not f.inverted for f in factors)
        matrix = draft.dialect.joined([draft.code(node) for node in nodes])
        return draft.dialect.linear(matrix, is_wrong, is_wrong)


class _CopyTwin(BlendTwin):
    """In the copy of a function, each counterpart takes the place of its original."""

    def put(self, statement: Statement, counterpart: str) -> None:
        self.changes.append(self.draft.outline.instead(statement, counterpart))

    def _new_name(self, name: str) -> str:
        return name
