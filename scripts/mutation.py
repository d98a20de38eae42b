"""Every small change to a shader's main() that keeps its types. A new kind is one more `yield`."""

import ast
import re
from collections.abc import Iterator
from copy import deepcopy
from typing import NamedTuple

import numpy as np
from exact_glsl import Assignment, Lookup, evaluate, expression

SKEW = "1.00005"
_OPPOSITES = {ast.Add: "-", ast.Sub: "+", ast.Mult: "/", ast.Div: "*"}


class Mutant(NamedTuple):
    kind: str
    program: list[Assignment]

    @property
    def body(self) -> str:
        return " ".join(map(str, self.program))


def mutants(program: list[Assignment], values: Lookup) -> list[Mutant]:
    """`values` comes from any run of the program, and serves to tell each expression's type."""
    found = {Mutant("", program).body: Mutant("", program)}
    later = [assignment.name for assignment in program]
    read = {n.id for a in program for n in _operands(a.value) if isinstance(n, ast.Name)}
    for line, assignment in enumerate(program):
        names = sorted(read - set(later[line:]))
        for node in _operands(assignment.value):
            changes = [*_of_syntax(node, values), *_of_variable(node, values, names)]
            if node is assignment.value and not assignment.type:
                changes += _of_output(node, values)
            for kind, text in changes:
                # Copying with a seeded memo puts the new node in the old one's place.
                value = deepcopy(assignment.value, {id(node): expression(text)})
                changed = [*program[:line], assignment._replace(value=value), *program[line + 1 :]]
                found.setdefault(Mutant(kind, changed).body, Mutant(kind, changed))
    return list(found.values())[1:]


def _operands(root: ast.expr) -> list[ast.expr]:
    functions = {node.func for node in ast.walk(root) if isinstance(node, ast.Call)}
    return [n for n in ast.walk(root) if isinstance(n, ast.expr) and n not in functions]


def _text(node: ast.expr) -> str:
    return f"({ast.unparse(node)})"


def _of_syntax(node: ast.expr, values: Lookup) -> Iterator[tuple[str, str]]:
    def shape(part: ast.expr) -> tuple[int, ...]:
        return np.shape(evaluate(part, values))

    match node:
        case ast.BinOp(left, op, right):
            yield "swap operands", ast.unparse(ast.BinOp(right, op, left))
            yield "change an operator", f"{_text(left)} {_OPPOSITES[type(op)]} {_text(right)}"
            for kept in (left, right):
                if shape(kept) == shape(node):
                    yield "drop an operand", _text(kept)
        case ast.UnaryOp(_, operand):
            yield "flip a sign", _text(operand)
        case ast.Call(ast.Name("all"), [argument]):
            yield "change an operator", f"any({_text(argument)})"
        case ast.Call(_, [argument]) if shape(argument) == shape(node):
            yield "drop a function", _text(argument)
        case ast.Call(function, arguments):
            for i in range(len(arguments) - 1):
                swapped = [*arguments[:i], arguments[i + 1], arguments[i], *arguments[i + 2 :]]
                yield "swap operands", ast.unparse(ast.Call(function, swapped, []))
        case ast.Constant(float(number)):
            for other in sorted({0.0, 1.0, -number} - {number}):
                yield "change w or a constant", str(other)
        case ast.Subscript(whole, ast.Constant(int(index))):
            for other in sorted(set(range(min(shape(whole)[0], 4))) - {index}):
                yield "change an index", f"{_text(whole)}[{other}]"
        case ast.Attribute(vector, letters):
            for i in range(len(letters)):
                for letter in "xyzw"[: shape(vector)[0]].replace(letters[i], ""):
                    swizzle = letters[:i] + letter + letters[i + 1 :]
                    yield "change a swizzle", f"{_text(vector)}.{swizzle}"


def _of_variable(node: ast.expr, values: Lookup, names: list[str]) -> Iterator[tuple[str, str]]:
    if not isinstance(node, ast.Name | ast.Subscript):
        return
    text, shape = ast.unparse(node), np.shape(evaluate(node, values))
    if len(shape) == 3:
        return  # an array of matrices; its element comes by too
    yield "flip a sign", f"-{text}"
    for name in names:
        if np.shape(values(name)) == shape:
            yield "use another variable", name
    if len(shape) == 1:
        yield "change a swizzle", f"{text}.{'yxzw'[: shape[0]]}"
    if shape == (4,):
        yield "change w or a constant", f"vec4({text}.xyz, 1.0 - {text}.w)"
    if len(shape) == 2:
        for function in ("transpose", "inverse"):
            yield "add a transpose or inverse", f"{function}({text})"
        for suffix in re.findall("Inverse|Transpose", text):
            yield "drop a function", text.replace(suffix, "")


def _of_output(node: ast.expr, values: Lookup) -> Iterator[tuple[str, str]]:
    size = np.size(evaluate(node, values))
    yield "flip a sign", f"-{_text(node)}"
    for component in range(size):
        factors = ", ".join(SKEW if i == component else "1.0" for i in range(size))
        kind = f"vec{size}" if size > 1 else "float"
        yield f"scale a component by {SKEW}", f"{_text(node)} * {kind}({factors})"
