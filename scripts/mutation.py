"""Every small change to one expression or statement of a shader. A new kind is one more `yield`."""

from collections.abc import Iterator
from typing import NamedTuple

from harness.glsl.edits import Edit, edit_text
from harness.glsl.module import Module
from harness.glsl.syntax import Expression, Function, Statement
from harness.glsl.types import UNKNOWN, Type

SKEW = "1.00005"
_OPPOSITES = {
    "+": "-",
    "-": "+",
    "*": "/",
    "/": "*",
    "&&": "||",
    "||": "&&",
    "+=": "-=",
    "*=": "/=",
}
_OPPOSITES |= {"<": ">", ">": "<", "<=": ">", ">=": "<", "==": "!=", "!=": "==", "-=": "+="}
_OTHER_FUNCTIONS = {"all": "any", "any": "all", "min": "max", "max": "min", "sin": "cos"}
# The kind of mutation, and the text that takes a node's place.
Change = tuple[str, str]


class Mutant(NamedTuple):
    """A shader with one change."""

    kind: str
    line: int
    code: str  # of the line that was changed
    text: str  # of the whole file


def mutants(module: Module, text: str) -> list[Mutant]:
    """Those of a shader in one file, which `module` has parsed. Some may not compile."""
    found: dict[str, Mutant] = {}
    for function in module.functions:
        for node, (kind, new) in _Mutator(module, function).changes():
            if span := module.span(node):
                changed = edit_text(text, [Edit(span, new)])
                code = " ".join(changed.split("\n")[span.line - 1].split())
                found.setdefault(changed, Mutant(kind, span.line, code, changed))
    return [mutant for mutant in found.values() if mutant.text != text]


class _Mutator:
    """Finds the changes within one function."""

    def __init__(self, module: Module, function: Function) -> None:
        self.module, self.function = module, function
        # By the text that names them. A local joins once it is declared.
        self.variables = {key: value.type for key, value in module.used_inputs.items()}
        self.variables |= {each.name: each.type for each in function.parameters}
        for key, member in module.members.items():
            if key in self.variables and member.type.dimensions:
                self.variables[key] = member.type

    def changes(self) -> Iterator[tuple[Expression | Statement, Change]]:
        for statement in self.function.body.walk():
            is_local = False
            for root in statement.roots:
                target = root.operands[0] if root.kind == "assignment" else None
                written = {*target.walk()} if target else set()
                for node in root.walk():
                    if node not in written and self.type(node) != UNKNOWN:
                        yield from ((node, change) for change in self._of_syntax(node))
                        yield from ((node, change) for change in self._of_variable(node))
                if target and self._is_output(target):
                    value = root.operands[1]
                    yield from ((value, change) for change in self._of_output(value))
                is_local = bool(target) and not self._is_output(root.operands[0])
            if statement.kind == "expression" and is_local:
                yield statement.roots[0], ("drop a statement", "")
            self.variables |= {each.name: each.type for each in statement.declarations}

    def type(self, node: Expression) -> Type:
        """Unknown for code that never runs."""
        values = self.module.flow.values.get(node)
        return values[0].type if values else UNKNOWN

    def text(self, node: Expression) -> str:
        """In parentheses, unless nothing can come between it and its neighbours."""
        is_loose = node.kind in ("unary", "binary", "ternary", "assignment")
        return f"({self.module.text(node)})" if is_loose else self.module.text(node)

    def _is_output(self, target: Expression) -> bool:
        name = self.module.tokens[target.first].text
        return name.startswith("gl_") or self.module.storage(name) == "out"

    def _of_syntax(self, node: Expression) -> Iterator[Change]:
        kind, operands = self.type(node), node.operands
        texts = [self.text(operand) for operand in operands]
        match node.kind:
            case "binary":
                yield from self._of_binary(node, *texts)
            case "assignment" if node.text in _OPPOSITES:
                yield "change an operator", f"{texts[0]} {_OPPOSITES[node.text]} {texts[1]}"
                yield "drop an operand", f"{texts[0]} = {texts[1]}"
            case "unary" if node.text in "-!":
                yield "flip a sign", texts[0]
            case "ternary":
                yield "swap operands", f"{texts[0]} ? {texts[2]} : {texts[1]}"
            case "call":
                if node.text in _OTHER_FUNCTIONS:
                    yield "change an operator", f"{_OTHER_FUNCTIONS[node.text]}({', '.join(texts)})"
                if len(operands) == 1 and self.type(operands[0]) == kind:
                    yield "drop a function", texts[0]
                for index in range(len(texts) - 1):
                    yield "swap operands", f"{node.text}({', '.join(_swapped(texts, index))})"
            case "literal" if kind.name == "float":
                number = self.module.flow.values[node][0].number or 0.0
                for other in sorted({0.0, 1.0, -number} - {number}):
                    yield "change w or a constant", f"({other})" if other < 0 else str(other)
            case "literal" if kind.name == "int":
                whole = int(self.module.flow.values[node][0].number or 0)
                yield from (("change an index", str(n)) for n in (whole - 1, whole + 1) if n >= 0)
            case "index" if operands[1].kind != "literal":
                yield "change an index", f"{texts[0]}[0]"
                yield "change an index", f"{texts[0]}[{texts[1]} / {self.type(operands[1])}(2)]"
                yield (
                    "change an index",
                    f"{texts[0]}[{texts[1]} - {texts[1]} / {self.type(operands[1])}(16)]",
                )
            case "member" if self.type(operands[0]).is_vector:
                size = self.type(operands[0]).rows
                letters = node.text.translate(str.maketrans("rgbastpq", "xyzwxyzw"))
                for index, own in enumerate(letters):
                    following = "xyzw"[("xyzw".index(own) + 1) % size]
                    swizzle = letters[:index] + following + letters[index + 1 :]
                    yield "change a swizzle", f"{texts[0]}.{swizzle}"

    def _of_binary(self, node: Expression, left: str, right: str) -> Iterator[Change]:
        types = [self.type(operand) for operand in node.operands]
        has_matrix = node.text == "*" and any(each.is_matrix for each in types)
        if node.text != "+":
            yield "swap operands", f"({right} {node.text} {left})"
        if node.text in _OPPOSITES and not has_matrix:
            yield "change an operator", f"({left} {_OPPOSITES[node.text]} {right})"
        for kept, own, other in zip((left, right), types, types[::-1], strict=True):
            if own == self.type(node):
                yield "drop a matrix" if other.is_matrix else "drop an operand", kept
        factors = _factors(node)
        if len(factors) > 2 and all(self.type(each).is_matrix for each in factors[-2:]):
            swapped = _swapped([self.text(each) for each in factors], len(factors) - 2)
            yield "swap two matrices", f"({' * '.join(swapped)})"

    def _of_variable(self, node: Expression) -> Iterator[Change]:
        text, kind = self.module.text(node), self.type(node)
        is_named = node.kind == "name" or text in self.variables
        if not (is_named or node.kind == "index") or kind.dimensions or not kind.base:
            return
        if kind.base == "bool":
            yield "flip a sign", f"(!{text})"
        elif kind.base == "float":
            yield "flip a sign", f"(-{text})"
        for name, other in self.variables.items():
            if other == kind and name != text:
                label = "use another matrix" if kind.is_matrix else "use another variable"
                is_mixed_up = all(map(self._is_attribute, (name, text)))
                yield "use another attribute" if is_mixed_up else label, name
        if kind.is_vector:
            yield "change a swizzle", f"{text}.{'yxzw'[: kind.rows]}"
        if kind.name == "vec4":
            yield "change w or a constant", f"vec4({text}.xyz, 1.0 - {text}.w)"
        if kind.is_matrix:
            for function in ("transpose", "inverse"):
                yield "add a transpose or inverse", f"{function}({text})"
            for suffix in ("Inverse", "Transpose") if text.startswith("gl_") else ():
                yield "drop a function", text.replace(suffix, "")

    def _is_attribute(self, name: str) -> bool:
        return self.module.storage(name) == "in" or name in ("gl_Vertex", "gl_Normal")

    def _of_output(self, node: Expression) -> Iterator[Change]:
        kind = self.type(node)
        yield "flip a sign", f"-{self.text(node)}"
        for component in range(kind.rows) if kind.base == "float" and not kind.is_matrix else ():
            factors = ", ".join(SKEW if row == component else "1.0" for row in range(kind.rows))
            yield f"scale a component by {SKEW}", f"{self.text(node)} * {kind}({factors})"


def _factors(node: Expression) -> list[Expression]:
    """Those of a product without parentheses."""
    if node.kind == "binary" and node.text == "*":
        return [*_factors(node.operands[0]), node.operands[1]]
    return [node]


def _swapped(items: list[str], index: int) -> list[str]:
    return [*items[:index], items[index + 1], items[index], *items[index + 2 :]]
