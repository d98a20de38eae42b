"""Data flow: main(), executed symbolically through locals, branches, loops and calls."""

from collections.abc import Mapping
from typing import NamedTuple

from ..base.errors import UnreadableError
from . import values as v
from .store import Flow, State, Store, Variable, Write, held, merged_states
from .syntax import Declaration, Expression, Function, Statement, Tree
from .types import (
    BOOL,
    INT,
    UNKNOWN,
    Type,
    builtin_function_type,
)
from .values import Value

MAX_STEPS = 300_000
# Enough for eight bone influences. Later rounds of a loop are followed as one unknown round.
_UNROLLED_ROUNDS = 8
_STEPS_WHILE_UNROLLING = 20_000


class _Exit(NamedTuple):
    """A path that left by `return`, `break` or `continue`, and waits to join the others."""

    state: State
    condition: Value


class Interpreter:
    """Executes a shader on Values, taking both sides of each branch that it cannot decide."""

    def __init__(self, tree: Tree, assumed: Mapping[str, float]) -> None:
        self.tree, self._store = tree, Store(tree, assumed)
        self._overloads: dict[str, list[Function]] = {}
        for function in tree.functions:
            self._overloads.setdefault(function.name, []).append(function)
        self._exits: dict[str, list[_Exit]] = {}
        self._condition = v.constant(True, BOOL)
        self._functions: list[Function] = []
        self._steps = 0

    def declare_globals(self) -> None:
        """This also works out the sizes of arrays, which may depend on constants."""
        for declaration in self.tree.variables:
            if declaration.storage == "const":
                self._declare(declaration)
        for members in self.tree.structs.values():
            for member in members:
                self._size(member)
        for declaration in self.tree.variables:
            if declaration.storage in ("in", "uniform", "buffer"):
                self._size(declaration)
            elif declaration.storage != "const":
                self._declare(declaration)
        for function in self.tree.functions:
            for parameter in (function.result, *function.parameters):
                self._size(parameter)

    def run_main(self) -> Flow:
        for main in self._overloads.get("main", ())[:1]:
            self._invoke(main, [])
        for variable, value in (self._store.state or {}).items():
            if isinstance(variable, str):
                self._store.flow.outputs[variable] = value
            elif variable.storage == "out" and self._store.globals.get(variable.name) is variable:
                self._store.add_output(variable.name, value)
        return self._store.flow

    # Statements.

    def _execute(self, statement: Statement) -> None:
        if self._store.state is None:
            return
        first = statement.expressions[0] if statement.expressions else None
        match statement.kind:
            case "declare":
                for declaration in statement.declarations:
                    self._declare(declaration)
            case "expression" if first:
                self._evaluate(first)
            case "block":
                self._store.scopes.append({})
                for inner in statement.body:
                    self._execute(inner)
                self._store.scopes.pop()
            case "if" if first:
                self._branch(self._evaluate(first), *statement.body)
            case "loop":
                self._loop(statement)
            case "switch" if first:
                self._switch(self._evaluate(first), statement.body)
            case "return" | "break" | "continue":
                if first:
                    result = self._functions[-1].result
                    self._store.set(result, held(result, self._evaluate(first)))
                self._leave(statement.kind)

    def _branch(
        self, condition: Value, if_true: Statement, if_false: Statement | None = None
    ) -> None:
        if condition.number is not None:
            if taken := if_true if condition.number else if_false:
                self._execute(taken)
            return
        before, outer, ends = self._store.state, self._condition, []
        for statement, own in ((if_true, condition), (if_false, v.unary("!", condition))):
            self._store.state, self._condition = before and dict(before), _both(outer, own)
            if statement:
                self._execute(statement)
            ends.append(self._store.state)
        self._store.state, self._condition = merged_states(condition, *ends), outer

    def _loop(self, loop: Statement) -> None:
        (test, step), (start, body) = loop.expressions, loop.body
        outer, self._exits = self._exits, self._exits | {"break": [], "continue": []}
        self._store.scopes.append({})
        self._execute(start)
        rounds = unknown_rounds = 0
        while self._store.state is not None and unknown_rounds < 3:
            condition = self._evaluate(test) if test else v.constant(True, BOOL)
            if condition.number is not None and not condition.number:
                break
            rounds += 1
            is_long = rounds > _UNROLLED_ROUNDS or self._steps > _STEPS_WHILE_UNROLLING
            before = dict(self._store.state)
            self._join("continue")
            self._execute(body)
            self._join("continue")
            if step and self._store.state is not None:
                self._evaluate(step)
            if condition.number is None or is_long:
                # The round may not happen, which also makes the counter unknown in the next.
                unknown_rounds += 1 + (self._steps > _STEPS_WHILE_UNROLLING or rounds > 1)
                unknown = Value("call", BOOL, (condition,), "loop")
                self._store.state = merged_states(unknown, self._store.state, before)
        self._join("break")
        self._store.scopes.pop()
        self._exits = outer

    def _switch(self, selector: Value, cases: tuple[Statement, ...]) -> None:
        outer, self._exits = self._exits, self._exits | {"break": []}
        self._store.scopes.append({})
        before, condition = self._store.state, self._condition
        labels = [case.expressions[0] if case.expressions else None for case in cases]
        tests = [
            v.binary("==", selector, self._evaluate(each)) if each else None for each in labels
        ]
        otherwise = v.constant(True, BOOL)
        for test in tests:
            otherwise = _both(otherwise, v.unary("!", test)) if test else otherwise
        self._store.state = None
        for case, test in zip(cases, tests, strict=True):
            self._store.state = merged_states(
                test or otherwise, before and dict(before), self._store.state
            )
            self._condition = _both(condition, test or otherwise)
            for statement in case.body:
                self._execute(statement)
        if all(tests):
            self._store.state = merged_states(otherwise, before, self._store.state)
        self._condition = condition
        self._join("break")
        self._store.scopes.pop()
        self._exits = outer

    def _leave(self, how: str) -> None:
        if self._store.state is not None:
            self._exits.setdefault(how, []).append(_Exit(self._store.state, self._condition))
        self._store.state = None

    def _join(self, how: str) -> None:
        while self._exits[how]:
            state, condition = self._exits[how].pop()
            self._store.state = merged_states(
                Value("call", BOOL, (condition,), how), state, self._store.state
            )

    def _declare(self, declaration: Declaration, value: Value | None = None) -> None:
        self._size(declaration)
        if node := declaration.initializer:
            value = self._evaluate(node)
            if node.kind == "array" and not node.text:
                value = self._store.braced(value, declaration.type)
            if declaration.type.dimensions == (None,):
                declaration.type = declaration.type._replace(dimensions=value.type.dimensions)
            self._note(declaration, (), value, node)
        if self._store.scopes:
            self._store.scopes[-1][declaration.name] = declaration
        self._store.set(
            declaration, held(declaration, value or self._store.undefined(declaration.type))
        )

    def _size(self, declaration: Declaration) -> None:
        if declaration.sizes and None in declaration.type.dimensions:
            numbers = [size and self._evaluate(size).number for size in declaration.sizes]
            sizes = tuple(int(number) if number else None for number in numbers)
            declaration.type = declaration.type._replace(dimensions=sizes)

    # Expressions.

    def _evaluate(self, node: Expression) -> Value:
        self._steps += 1
        if self._steps > MAX_STEPS:
            raise UnreadableError(f"following it takes over the limit of {MAX_STEPS:,} steps")
        value = self._compute(node)
        if value.node is None and node.kind != "name":
            value.node = node
        self._store.flow.values.setdefault(node, []).append(value)
        return value

    def _compute(self, node: Expression) -> Value:
        kind, text, operands = node.kind, node.text, node.operands
        if kind == "name":
            return self._store.read(self._store.resolve(text))
        if kind == "literal":
            return v.literal(text)
        if kind == "assignment":
            value = self._evaluate(operands[1])
            if text != "=":
                value = v.binary(text[:-1], self._evaluate(operands[0]), value)
            return self._assign(operands[0], value, node)
        if kind == "call" and text in self._overloads:
            return self._call(node)
        parts = tuple(map(self._evaluate, operands))
        if text in ("++", "--"):
            stepped = self._assign(operands[0], v.binary(text[0], parts[0], v.constant(1)), node)
            return parts[0] if kind == "postfix" else stepped
        match kind:
            case "unary":
                return v.unary(text, *parts)
            case "binary" if text != ",":
                return v.binary(text, *parts)
            case "ternary":
                return v.choice(*parts)
            case "member":
                return self._store.member(parts[0], text)
            case "index":
                return v.element(*parts)
            case "length":
                whole = parts[0].type
                size = whole.dimensions[0] if whole.dimensions else whole.columns
                size = whole.rows if whole.is_vector else size
                return v.constant(size) if size else Value("call", INT, parts, "length()")
            case "array":
                return Value("construct", Type(text, (len(parts),)), parts)
            case "call":
                return self._builtin(text, parts)
        return parts[-1] if parts else Value("undefined", UNKNOWN)

    def _builtin(self, name: str, parts: tuple[Value, ...]) -> Value:
        if Type(name).base or name in self.tree.structs:
            return v.construct(Type(name), parts)
        if name == "ftransform":
            return v.binary(
                "*", *map(self._store.read, ("gl_ModelViewProjectionMatrix", "gl_Vertex"))
            )
        return Value("call", builtin_function_type(name, [p.type for p in parts]), parts, name)

    def _call(self, node: Expression) -> Value:
        arguments = [self._evaluate(operand) for operand in node.operands]

        def fit(function: Function) -> tuple[int, int]:
            pairs = [(p.type, a.type) for p, a in zip(function.parameters, arguments, strict=True)]
            same_shape = (
                not b.name or (a.rows, a.columns) == (b.rows, b.columns) for a, b in pairs
            )
            return sum(same_shape), sum(a.name == b.name for a, b in pairs)

        overloads = [
            function
            for function in self._overloads[node.text]
            if len(function.parameters) == len(arguments) and function not in self._functions
        ]
        function = max(overloads, key=fit, default=None)
        if function is None or fit(function)[0] < len(arguments):
            return self._builtin(node.text, tuple(arguments))
        result, *finals = self._invoke(function, arguments)
        for parameter, target, final in zip(
            function.parameters, node.operands, finals, strict=True
        ):
            if parameter.storage in ("out", "inout"):
                self._assign(target, final, node)
        return result

    def _invoke(self, function: Function, arguments: list[Value]) -> list[Value]:
        """The result, and then the final value of each parameter."""
        outer = self._store.scopes, self._exits, set(self._store.state or ())
        self._store.scopes, self._exits = [{}], {"return": []}
        self._functions.append(function)
        for parameter, argument in zip(function.parameters, arguments, strict=False):
            self._declare(parameter, None if parameter.storage == "out" else argument)
        self._execute(function.body)
        self._join("return")
        finals = [self._store.read(each) for each in (function.result, *function.parameters)]
        self._functions.pop()
        self._store.scopes, self._exits, lasting = outer
        self._store.state = {
            variable: value
            for variable, value in (self._store.state or {}).items()
            if variable in lasting or isinstance(variable, str)
        }
        return finals

    def _assign(self, target: Expression, value: Value, node: Expression) -> Value:
        path: list[str | int | None] = []
        whole = value
        while target.kind in ("member", "index", "group"):
            outer = self._compute(target.operands[0])
            if target.kind == "index":
                index = self._compute(target.operands[1])
                whole = v.with_element(outer, index, whole)
                path.insert(0, None if index.number is None else int(index.number))
            elif target.kind == "member":
                whole = self._store.with_member(outer, target.text, whole)
                path.insert(0, target.text)
            target = target.operands[0]
        variable = self._store.resolve(target.text)
        self._store.set(variable, whole if isinstance(variable, str) else held(variable, whole))
        self._note(variable, tuple(path), value, node)
        return value

    def _note(
        self, variable: Variable, path: tuple[str | int | None, ...], value: Value, node: Expression
    ) -> None:
        function = self._functions[-1].name if self._functions else ""
        self._store.flow.writes.append(Write(variable, path, value, node, function))


def _both(a: Value, b: Value) -> Value:
    if a.number is not None:
        return b if a.number else a
    return v.binary("&&", a, b)
