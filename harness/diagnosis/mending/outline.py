"""Where each part of a shader stands: in the syntax tree, in scope, and in the user's files."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from textwrap import dedent, indent

from ...base.rewriting import Splice, offset_of, spliced
from ...glsl.module import Module
from ...glsl.syntax import Declaration, Expression, Function, Statement
from ...glsl.tokens import Line, strip_comments
from .locating import locate
from .patch import CannotEditError, Change

Node = Expression | Statement
_BEFORE_A_STATEMENT = {";", "{", "}", ")", "else", ":", "do"}
_INDENT = "    "


class Outline:
    """A shader's functions, indexed so that one can go from an expression outwards."""

    def __init__(self, module: Module, text_of: Callable[[Path], str]) -> None:
        self.module, self._text_of = module, text_of
        self._texts: dict[Path, str] = {}
        self.parents: dict[Expression, Expression] = {}
        self.statements: dict[Expression, Statement] = {}  # in the order of the text
        self.outer: dict[Statement, Statement] = {}
        self.functions: dict[Statement, Function] = {}
        for function in module.functions:
            for statement in function.body.walk():
                self.functions[statement] = function
                self.outer |= dict.fromkeys(statement.body, statement)
                for node in (node for root in statement.roots for node in root.walk()):
                    self.statements[node] = statement
                    self.parents |= dict.fromkeys(node.operands, node)

    # The tree.

    def parent(self, node: Expression) -> Expression | None:
        """The expression that uses this one, parentheses aside."""
        return self.parents.get(self.grouped(node))

    def grouped(self, node: Expression) -> Expression:
        """The expression with the parentheses that stand round it."""
        while (parent := self.parents.get(node)) and parent.kind == "group":
            node = parent
        return node

    def function(self, node: Expression) -> Function | None:
        return self.functions[self.statements[node]] if node in self.statements else None

    def called(self, node: Expression) -> Function | None:
        """The shader's own function, if the expression is a call of one."""
        named = (each for each in self.module.functions if each.name == node.text)
        fitting = (each for each in named if len(each.parameters) == len(node.operands))
        return next(fitting, None) if node.kind == "call" else None

    def enclosing(self, node: Node) -> Iterator[Statement]:
        """The statements that hold a node, innermost first."""
        statement = node if isinstance(node, Statement) else self.statements.get(node)
        while statement:
            yield statement
            statement = self.outer.get(statement)

    def local(self, name: str, at: Expression) -> Declaration | None:
        """The local variable or parameter that a name means at this place."""
        for statement in self.enclosing(at):
            earlier = [inner for inner in statement.body if inner.last < at.first]
            own = [d for d in statement.declarations if (d.initializer or at).last < at.first]
            declared = [*(d for inner in earlier for d in inner.declarations), *own]
            if found := next((d for d in reversed(declared) if d.name == name), None):
                return found
        function = self.function(at)
        return next((p for p in function.parameters if p.name == name), None) if function else None

    def reads(self, variable: Declaration) -> list[Expression]:
        """Every place that names a local variable, assignments to it included."""
        names = (n for n in self.statements if n.kind == "name" and n.text == variable.name)
        return [node for node in names if self.local(node.text, node) is variable]

    def writing(self, variable: Declaration) -> list[Statement]:
        """The statements that declare a local variable or assign to it, in their order."""
        found = [statement for statement in self.functions if variable in statement.declarations]
        writes = (w.node for w in self.module.flow.writes if w.variable is variable)
        found += [self.statements[node] for node in writes if node in self.statements]
        return sorted(set(found), key=lambda statement: statement.first)

    # The text.

    def file_text(self, file: Path) -> str:
        if file not in self._texts:
            self._texts[file] = self._text_of(file)
        return self._texts[file]

    def extent(self, node: Node | Function) -> Change:
        """A node's place and text in the user's file, with its comments and layout."""
        node = self._whole(node)
        span = self.module.span(node)
        if span is None:
            raise CannotEditError
        text = self.file_text(span.file)
        start, end = locate(self.module, node, span, text)
        return Change(span.file, start, end, text[start:end])

    def text(self, node: Node) -> str:
        return self.extent(node).new

    def replace(self, node: Node, text: str) -> Change:
        return self.extent(node)._replace(new=text)

    def around(self, node: Expression, before: str, after: str) -> tuple[Change, Change]:
        """Text on both sides of an expression, which other edits can then still change."""
        file, start, end, _ = self.extent(node)
        return Change(file, start, start, before), Change(file, end, end, after)

    def copy(self, function: Function, name: str, changes: Iterable[Change] = ()) -> str:
        """A function's text under another name, with these changes to its body."""
        file, start, _, text = self.extent(function)
        text = spliced(text, (Splice(c.start - start, c.end - start, c.new) for c in changes))
        line = self.file_text(file)[:start].rpartition("\n")[2]
        return dedent((line if line.isspace() else "") + text.replace(function.name, name, 1))

    def after(self, statement: Statement, text: str) -> list[Change]:
        """Another statement after this one, in braces with it if it had none."""
        file, _, end, _ = self.extent(statement)
        outer = self.outer[statement]
        if outer.kind not in ("block", "case") or self.module.tokens[outer.first].text == "else":
            return [self._braced(statement, text)]
        lines = self._lines(statement)
        if lines is None:
            return [Change(file, end, end, f" {_on_one_line(text)}")]
        return [Change(file, lines.end, lines.end, indent(f"{text}\n", self._indent(lines)))]

    def instead(self, statement: Statement, text: str) -> Change:
        """Another statement in this one's place."""
        lines = self._lines(statement)
        laid_out = indent(text, self._indent(lines)).lstrip() if lines else _on_one_line(text)
        return self.replace(statement, laid_out)

    def _braced(self, statement: Statement, text: str) -> Change:
        """The lone body of a loop or of a branch, as a block with one more statement."""
        file, start, end, own = self.extent(statement)
        whole, lines = self.file_text(file), self._lines(statement)
        line = whole[whole.rfind("\n", 0, start) + 1 : start]
        outer = self._lines(self.outer[statement])
        head = len(whole[:start].rstrip())
        if outer is None or "//" in whole[outer.start : start] or whole[end : outer.end].strip():
            return Change(file, start, end, f"{{ {own} {_on_one_line(text)} }}")
        margin = self._indent(outer)
        inner = line if lines else margin + ("\t" if "\t" in margin else _INDENT)
        return Change(file, head, end, f" {{\n{inner}{own}\n{indent(text, inner)}\n{margin}}}")

    def before(self, node: Statement | Function, text: str) -> Change:
        """Whole lines before a statement or a function, and before the comment above it."""
        first = self._first_token(node.first)
        file, start, _, _ = self.extent(Expression("name", "", (), first, first))
        whole = self.file_text(file)
        line = whole.rfind("\n", 0, start) + 1
        if whole[line:start].strip():
            return Change(file, start, start, f"{_on_one_line(text)} ")
        margin = whole[line:start]
        while (
            whole[(above := whole.rfind("\n", 0, max(line - 1, 0)) + 1) : line].lstrip()[:2] == "//"
        ):
            line = above
        return Change(file, line, line, indent(f"{text}\n", margin))

    def before_line(self, line: Line, text: str) -> Change:
        """Whole lines before a directive."""
        whole = self.file_text(line.file)
        start = offset_of(whole, max(line.number, 1), 1)
        if not whole[start:].lstrip(" \t").startswith("#"):
            raise CannotEditError  # it shares its line with a host program's code
        return Change(line.file, start, start, f"{text}\n")

    def remove(self, statement: Statement) -> tuple[Change, str]:
        """Its removal, and its text. A statement alone on its lines takes its comment with it."""
        extent = self._lines(statement) or self.extent(statement)
        return extent._replace(new=""), extent.new.strip()

    def _lines(self, statement: Statement) -> Change | None:
        """The whole lines of a statement, if it has them to itself."""
        file, start, end, _ = self.extent(statement)
        text = self.file_text(file)
        first, last = text.rfind("\n", 0, start) + 1, text.find("\n", end) + 1
        rest = text[end:last].strip()
        if not last or text[first:start].strip() or (rest and not rest.startswith("//")):
            return None
        return Change(file, first, last, text[first:last])

    @staticmethod
    def _indent(lines: Change) -> str:
        return lines.new[: len(lines.new) - len(lines.new.lstrip())]

    def _whole(self, node: Node | Function) -> Node:
        """A statement with its qualifiers and its semicolon, which the parser leaves out."""
        if isinstance(node, Expression):
            return node
        tokens, last = self.module.tokens, node.last
        if tokens[last].text not in ";}" and tokens[last + 1].text == ";":
            last += 1
        return Statement("block", self._first_token(node.first), last)

    def _first_token(self, index: int) -> int:
        while index and self.module.tokens[index - 1].text not in _BEFORE_A_STATEMENT:
            index -= 1
        return index


def bare(node: Expression) -> Expression:
    """What stands inside any parentheses."""
    while node.kind == "group":
        node = node.operands[0]
    return node


def multiplies(node: Expression) -> bool:
    return (node.kind, node.text) == ("binary", "*")


def factors_of(node: Expression) -> list[Expression]:
    """The operands of a chain of multiplications, from left to right."""
    operands: list[Expression] = []
    while multiplies(node):
        node, right = node.operands
        operands.insert(0, right)
    return [node, *operands]


def stretch(nodes: list[Expression]) -> Expression:
    """Successive operands of a product, as one expression."""
    if len(nodes) == 1:
        return nodes[0]
    return Expression("binary", "*", tuple(nodes), nodes[0].first, nodes[-1].last)


def _on_one_line(text: str) -> str:
    return " ".join(strip_comments(text).split())
