"""Data flow: main(), executed symbolically through locals, branches, loops and calls."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..base.errors import UnreadableError
from . import values as v
from .syntax import Declaration, Expression, Function, Statement, Tree
from .types import (
    BOOL,
    BUILTIN_OUTPUT,
    INT,
    UNKNOWN,
    Type,
    builtin_function_type,
    builtin_member_type,
    builtin_variable_type,
)
from .values import Value

MAX_STEPS = 300_000
# Enough for eight bone influences. Later rounds of a loop are followed as one unknown round.
_UNROLLED_ROUNDS = 8
_STEPS_WHILE_UNROLLING = 20_000
_ELEMENTS_FOLLOWED = 32

Variable = Declaration | str  # a built-in has no declaration, and goes by its name
State = dict[Variable, Value]


class Write(NamedTuple):
    """One assignment or initialisation, in the order in which they happen."""

    variable: Variable
    path: tuple[str | int | None, ...]  # fields, swizzles and indices; None if an index varies
    value: Value  # of the part that is written
    node: Expression  # the assignment, the initialiser, or the call with an `out` argument
    function: str


@dataclass
class Flow:
    """What main() computes from the inputs."""

    outputs: dict[str, Value] = field(default_factory=dict)  # by key, as `block.member`
    writes: list[Write] = field(default_factory=list)
    # Each time that an expression was evaluated, whether or not its value reaches an output.
    values: dict[Expression, list[Value]] = field(default_factory=dict)


class _Exit(NamedTuple):
    """A path that left by `return`, `break` or `continue`, and waits to join the others."""

    state: State
    condition: Value


class Interpreter:
    """Executes statements on Values. `state` is None where no path leads."""

    def __init__(self, tree: Tree, assumed: Mapping[str, float]) -> None:
        """`assumed` gives some scalar inputs, by key, a known value."""
        self.tree, self.flow, self._assumed = tree, Flow(), assumed
        self.state: State | None = {}
        self._globals = {declaration.name: declaration for declaration in tree.variables}
        self._overloads: dict[str, list[Function]] = {}
        for function in tree.functions:
            self._overloads.setdefault(function.name, []).append(function)
        self._scopes: list[dict[str, Declaration]] = []
        self._inputs: State = {}
        self._exits: dict[str, list[_Exit]] = {}
        self._condition = v.constant(True, BOOL)
        self._functions: list[Function] = []
        self._steps = 0

    def declare_globals(self) -> None:
        """This also works out the sizes of arrays, which may depend on constants."""
        for declaration in self.tree.variables:
            if declaration.storage in ("in", "uniform", "buffer"):
                self._size(declaration)
            else:
                self._declare(declaration)
        for members in self.tree.structs.values():
            for member in members:
                self._size(member)
        for function in self.tree.functions:
            for parameter in (function.result, *function.parameters):
                self._size(parameter)

    def run_main(self) -> Flow:
        for main in self._overloads.get("main", ())[:1]:
            self._invoke(main, [])
        for variable, value in (self.state or {}).items():
            if isinstance(variable, str):
                self.flow.outputs[variable] = value
            elif variable.storage == "out" and self._globals.get(variable.name) is variable:
                self._add_output(variable.name, value)
        return self.flow

    def _add_output(self, key: str, value: Value) -> None:
        members = self.tree.structs.get(value.type.name)
        if members is None:
            self.flow.outputs[key] = value
        elif value.type.dimensions:
            for index in range(value.type.dimensions[0] or 1):
                self._add_output(f"{key}[{index}]", v.element(value, v.constant(index)))
        else:
            for member in members:
                self._add_output(f"{key}.{member.name}", self._member(value, member.name))

    # Statements.

    def _execute(self, statement: Statement) -> None:
        if self.state is None:
            return
        first = statement.expressions[0] if statement.expressions else None
        match statement.kind:
            case "declare":
                for declaration in statement.declarations:
                    self._declare(declaration)
            case "expression" if first:
                self._evaluate(first)
            case "block":
                self._scopes.append({})
                for inner in statement.body:
                    self._execute(inner)
                self._scopes.pop()
            case "if" if first:
                self._branch(self._evaluate(first), *statement.body)
            case "loop":
                self._loop(statement)
            case "switch" if first:
                self._switch(self._evaluate(first), statement.body)
            case "return" | "break" | "continue":
                if first:
                    result = self._functions[-1].result
                    self._set(result, _held(result, self._evaluate(first)))
                self._leave(statement.kind)

    def _branch(
        self, condition: Value, if_true: Statement, if_false: Statement | None = None
    ) -> None:
        if condition.number is not None:
            if taken := if_true if condition.number else if_false:
                self._execute(taken)
            return
        before, outer, ends = self.state, self._condition, []
        for statement, own in ((if_true, condition), (if_false, v.unary("!", condition))):
            self.state, self._condition = before and dict(before), _both(outer, own)
            if statement:
                self._execute(statement)
            ends.append(self.state)
        self.state, self._condition = _merged(condition, *ends), outer

    def _loop(self, loop: Statement) -> None:
        (test, step), (start, body) = loop.expressions, loop.body
        outer, self._exits = self._exits, self._exits | {"break": [], "continue": []}
        self._scopes.append({})
        self._execute(start)
        rounds = unknown_rounds = 0
        while self.state is not None and unknown_rounds < 3:
            condition = self._evaluate(test) if test else v.constant(True, BOOL)
            if condition.number is not None and not condition.number:
                break
            rounds += 1
            is_long = rounds > _UNROLLED_ROUNDS or self._steps > _STEPS_WHILE_UNROLLING
            before = dict(self.state)
            self._join("continue")
            self._execute(body)
            self._join("continue")
            if step and self.state is not None:
                self._evaluate(step)
            if condition.number is None or is_long:
                # The round may not happen, which also makes the counter unknown in the next.
                unknown_rounds += 1 + (self._steps > _STEPS_WHILE_UNROLLING or rounds > 1)
                unknown = Value("call", BOOL, (condition,), "loop")
                self.state = _merged(unknown, self.state, before)
        self._join("break")
        self._scopes.pop()
        self._exits = outer

    def _switch(self, selector: Value, cases: tuple[Statement, ...]) -> None:
        outer, self._exits = self._exits, self._exits | {"break": []}
        self._scopes.append({})
        before, condition = self.state, self._condition
        labels = [case.expressions[0] if case.expressions else None for case in cases]
        tests = [label and v.binary("==", selector, self._evaluate(label)) for label in labels]
        otherwise = v.constant(True, BOOL)
        for test in filter(None, tests):
            otherwise = _both(otherwise, v.unary("!", test))
        self.state = None
        for case, test in zip(cases, tests, strict=True):
            self.state = _merged(test or otherwise, before and dict(before), self.state)
            self._condition = _both(condition, test or otherwise)
            for statement in case.body:
                self._execute(statement)
        if all(tests):
            self.state = _merged(otherwise, before, self.state)
        self._condition = condition
        self._join("break")
        self._scopes.pop()
        self._exits = outer

    def _leave(self, how: str) -> None:
        if self.state is not None:
            self._exits.setdefault(how, []).append(_Exit(self.state, self._condition))
        self.state = None

    def _join(self, how: str) -> None:
        while self._exits[how]:
            state, condition = self._exits[how].pop()
            self.state = _merged(Value("call", BOOL, (condition,), how), state, self.state)

    def _declare(self, declaration: Declaration, value: Value | None = None) -> None:
        self._size(declaration)
        if node := declaration.initializer:
            value = self._evaluate(node)
            if node.kind == "array" and not node.text:
                value = self._braced(value, declaration.type)
            if declaration.type.dimensions == (None,):
                declaration.type = declaration.type._replace(dimensions=value.type.dimensions)
            self._note(declaration, (), value, node)
        if self._scopes:
            self._scopes[-1][declaration.name] = declaration
        self._set(declaration, _held(declaration, value or self._undefined(declaration.type)))

    def _braced(self, value: Value, kind: Type) -> Value:
        """An initialiser in braces takes its type from the declaration."""
        if value.op != "construct" or value.type.name:
            return value
        members = self.tree.structs.get(kind.name) if not kind.dimensions else None
        kinds = [m.type for m in members] if members else [kind.element] * len(value.operands)
        if kind.dimensions:
            kind = kind._replace(dimensions=(len(kinds), *kind.dimensions[1:]))
        return Value("construct", kind, tuple(map(self._braced, value.operands, kinds)))

    def _size(self, declaration: Declaration) -> None:
        if declaration.sizes and None in declaration.type.dimensions:
            numbers = [size and self._evaluate(size).number for size in declaration.sizes]
            sizes = tuple(int(number) if number else None for number in numbers)
            declaration.type = declaration.type._replace(dimensions=sizes)

    def _undefined(self, kind: Type) -> Value:
        if kind.dimensions and (kind.dimensions[0] or _ELEMENTS_FOLLOWED + 1) <= _ELEMENTS_FOLLOWED:
            parts = [self._undefined(kind.element)] * (kind.dimensions[0] or 0)
        elif not kind.dimensions and kind.name in self.tree.structs:
            for member in self.tree.structs[kind.name]:
                self._size(member)
            parts = [self._undefined(member.type) for member in self.tree.structs[kind.name]]
        else:
            return Value("undefined", kind)
        return Value("construct", kind, tuple(parts))

    # Expressions.

    def _evaluate(self, node: Expression) -> Value:
        self._steps += 1
        if self._steps > MAX_STEPS:
            raise UnreadableError(f"following it takes over the limit of {MAX_STEPS:,} steps")
        value = self._compute(node)
        if value.node is None and node.kind != "name":
            value.node = node
        self.flow.values.setdefault(node, []).append(value)
        return value

    def _compute(self, node: Expression) -> Value:
        kind, text, operands = node.kind, node.text, node.operands
        if kind == "name":
            return self._read(self._resolve(text))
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
                return self._member(parts[0], text)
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
            return v.binary("*", *map(self._read, ("gl_ModelViewProjectionMatrix", "gl_Vertex")))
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
        outer = self._scopes, self._exits, set(self.state or ())
        self._scopes, self._exits = [{}], {"return": []}
        self._functions.append(function)
        for parameter, argument in zip(function.parameters, arguments, strict=False):
            self._declare(parameter, None if parameter.storage == "out" else argument)
        self._execute(function.body)
        self._join("return")
        finals = [self._read(each) for each in (function.result, *function.parameters)]
        self._functions.pop()
        self._scopes, self._exits, lasting = outer
        self.state = {
            variable: value
            for variable, value in (self.state or {}).items()
            if variable in lasting or isinstance(variable, str)
        }
        return finals

    def _member(self, whole: Value, name: str) -> Value:
        members = self.tree.structs.get(whole.type.name, [])
        member = next((each for each in members if each.name == name), None)
        if member is None and whole.type.name != "gl_Struct":
            return v.swizzle(whole, name)
        if member and v.is_aggregate(whole) and len(whole.operands) == len(members):
            return whole.operands[members.index(member)]
        if whole.op == "choice":
            condition, *sides = whole.operands
            return v.choice(condition, *(self._member(side, name) for side in sides))
        kind = member.type if member else builtin_member_type(name)
        if whole.op == "input":
            value = self._input(f"{whole.name}.{name}", kind, whole.operands)
        else:
            value = Value("member", kind, (whole,), name)
        return _held(member, value) if member else value

    # Variables.

    def _resolve(self, name: str) -> Variable:
        for scope in reversed(self._scopes):
            if name in scope:
                return scope[name]
        return name if name.startswith("gl_") else self._globals.get(name, name)

    def _read(self, variable: Variable) -> Value:
        if self.state and variable in self.state:
            return self.state[variable]
        if variable not in self._inputs:
            if isinstance(variable, str):
                op = "undefined" if BUILTIN_OUTPUT.fullmatch(variable) else "input"
                value = Value(op, builtin_variable_type(variable), name=variable)
            elif self._globals.get(variable.name) is variable:
                value = _held(variable, self._input(variable.name, variable.type))
            else:
                value = self._undefined(variable.type)
            self._inputs[variable] = value
        return self._inputs[variable]

    def _input(self, key: str, kind: Type, indices: tuple[Value, ...] = ()) -> Value:
        if key in self._assumed and kind.is_scalar:
            return v.construct(kind, (v.constant(self._assumed[key]),))
        return Value("input", kind, indices, key)

    def _set(self, variable: Variable, value: Value) -> None:
        if self.state is not None:
            self.state[variable] = value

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
                whole = self._with_member(outer, target.text, whole)
                path.insert(0, target.text)
            target = target.operands[0]
        variable = self._resolve(target.text)
        self._set(variable, whole if isinstance(variable, str) else _held(variable, whole))
        self._note(variable, tuple(path), value, node)
        return value

    def _with_member(self, whole: Value, name: str, part: Value) -> Value:
        members = self.tree.structs.get(whole.type.name)
        if members is None:
            return v.with_swizzle(whole, name, part)
        parts = (_held(m, part) if m.name == name else self._member(whole, m.name) for m in members)
        return Value("construct", whole.type, tuple(parts))

    def _note(
        self, variable: Variable, path: tuple[str | int | None, ...], value: Value, node: Expression
    ) -> None:
        function = self._functions[-1].name if self._functions else ""
        self.flow.writes.append(Write(variable, path, value, node, function))


def _held(declaration: Declaration, value: Value) -> Value:
    """The value once it is stored in a variable, whose precision may be lower."""
    is_new = value.op not in ("narrow", "undefined") and value.number is None
    if declaration.is_narrow and is_new and declaration.type.base == "float":
        return Value("narrow", value.type, (value,))
    return value


def _both(a: Value, b: Value) -> Value:
    if a.number is not None:
        return b if a.number else a
    return v.binary("&&", a, b)


def _merged(condition: Value, if_true: State | None, if_false: State | None) -> State | None:
    if condition.number is not None and not condition.number:
        return if_false
    if if_true is None or if_false is None:
        return if_false if if_true is None else if_true
    merged = if_false | if_true
    for variable, value in merged.items():
        a, b = if_true.get(variable), if_false.get(variable)
        if a is not b and (isinstance(variable, str) or (a and b)):
            unwritten = Value("undefined", value.type)
            merged[variable] = v.choice(condition, a or unwritten, b or unwritten)
    return merged
