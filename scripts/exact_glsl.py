"""The catalogue's subset of GLSL, read as Python expressions and evaluated in decimals.

It shares nothing with the reference, so that it can give a second opinion. A matrix is indexed
[row, column], and the precision is that of the caller's decimal context.
"""

import ast
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

Value = Any  # a Decimal, or an object array of them
Lookup = Callable[[str], Value]
ONE = Decimal(1)

_MAIN = re.compile(r"(?<=void main\(\) \{).*(?=\})", re.DOTALL)


class Assignment(NamedTuple):
    type: str  # empty for an output
    name: str
    value: ast.expr

    def __str__(self) -> str:
        value = ast.unparse(self.value).replace("--", "- -")
        return f"{self.type} {self.name} = {value};".strip()


def expression(text: str) -> ast.expr:
    return ast.parse(" ".join(text.split()), mode="eval").body


def body_of(source: str) -> str:
    """What stands between the braces of main()."""
    [body] = _MAIN.findall(source)
    return str(body)


def with_body(source: str, body: str) -> str:
    return _MAIN.sub(lambda _: f" {body} ", source)


def parse(body: str) -> list[Assignment]:
    """A main() that is a list of assignments, each to a name of its own."""
    assignments = []
    for statement in body.split(";")[:-1]:
        kind = "".join(re.findall(r"^\s*(\w+)\s+\w", statement))
        for part in re.split(r",(?=\s*\w+\s*=)", statement):
            target, _, value = part.partition("=")
            assignments.append(Assignment(kind, target.split()[-1], expression(value)))
    return assignments


def execute(program: list[Assignment], inputs: Lookup) -> Lookup:
    """Run it, and give the value of any name afterwards."""
    assigned: dict[str, Value] = {}

    def lookup(name: str) -> Value:
        return assigned[name] if name in assigned else inputs(name)

    for assignment in program:
        assigned[assignment.name] = evaluate(assignment.value, lookup)
    return lookup


def evaluate(node: ast.expr, lookup: Lookup) -> Value:
    match node:
        case ast.Constant(float(number) | int(number)):
            return Decimal(str(number))
        case ast.Name(name):
            return lookup(name)
        case ast.UnaryOp(ast.USub(), operand):
            return -evaluate(operand, lookup)
        case ast.BinOp(left, op, right):
            return _OPERATORS[type(op)](evaluate(left, lookup), evaluate(right, lookup))
        case ast.Attribute(vector, letters):
            picks = ["xyzw".index(letter) for letter in letters]
            return evaluate(vector, lookup)[picks if picks[1:] else picks[0]]
        case ast.Subscript(whole, ast.Constant(int(index))):
            value = evaluate(whole, lookup)
            return value[:, index] if value.ndim == 2 else value[index]
        case ast.Call(ast.Name("ftransform")):
            return lookup("gl_ModelViewProjectionMatrix") @ lookup("gl_Vertex")
        case ast.Call(ast.Name(name), arguments):
            values = [evaluate(argument, lookup) for argument in arguments]
            return FUNCTIONS[name](*values) if name in FUNCTIONS else construct(name, *values)
    raise NotImplementedError(f"{ast.unparse(node)} is beyond {__name__}.py")


def construct(kind: str, *parts: Value) -> Value:
    if not re.fullmatch(r"float|(vec|mat)[234]", kind):
        raise NotImplementedError(f"{kind}() is beyond {__name__}.py")
    flat = np.array([Decimal(x) for part in parts for x in np.ravel(part).tolist()])
    if kind == "float":
        return flat[0]
    size = int(kind[-1])
    if kind.startswith("vec"):
        return flat.repeat(size) if len(flat) == 1 else flat[:size]
    return parts[0][:size, :size] if np.ndim(parts[0]) == 2 else flat.reshape(size, size).T


def inverse(matrix: Value) -> Value:
    """By Gauss-Jordan elimination. A singular matrix raises an ArithmeticError."""
    size = len(matrix)
    rows = np.hstack([matrix, np.eye(size, dtype=object)]) * ONE
    for k in range(size):
        pivot = k + np.argmax(abs(rows[k:, k]))
        rows[[k, pivot]] = rows[[pivot, k]]
        row = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], row)
        rows[k] = row
    return rows[:, size:]


def normalize(vector: Value) -> Value:
    return vector / (vector @ vector).sqrt()


def cross(a: Value, b: Value) -> Value:
    return a[[1, 2, 0]] * b[[2, 0, 1]] - a[[2, 0, 1]] * b[[1, 2, 0]]


def _multiply(a: Value, b: Value) -> Value:
    return a @ b if np.ndim(a) + np.ndim(b) > 2 else a * b


_OPERATORS: dict[type, Callable[[Value, Value], Value]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: _multiply,
    ast.Div: operator.truediv,
}
FUNCTIONS: dict[str, Callable[..., Value]] = {
    "abs": abs,
    "all": all,
    "any": any,
    "cross": cross,
    "dot": operator.matmul,
    "inverse": inverse,
    "length": lambda vector: (vector @ vector).sqrt(),
    "lessThanEqual": operator.le,
    "mix": lambda a, b, share: a + (b - a) * share,
    "normalize": normalize,
    "sign": lambda x: x.compare(0),
    "sqrt": np.sqrt,
    "transpose": np.transpose,
}
