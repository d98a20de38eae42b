"""The variables of a shader while it is executed symbolically, and what is recorded of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from . import values as v
from .syntax import Declaration, Expression, Tree
from .types import (
    BUILTIN_OUTPUT,
    Type,
    builtin_member_type,
    builtin_variable_type,
)
from .values import Value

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


class Store:
    """Scopes and the values that variables hold. `state` is None where no path leads."""

    def __init__(self, tree: Tree, assumed: Mapping[str, float]) -> None:
        """`assumed` gives some scalar inputs, by key, a known value."""
        self.tree, self.flow, self._assumed = tree, Flow(), assumed
        self.state: State | None = {}
        self.globals = {declaration.name: declaration for declaration in tree.variables}
        self.scopes: list[dict[str, Declaration]] = []
        self._inputs: State = {}

    def resolve(self, name: str) -> Variable:
        for scope in reversed(self.scopes):
            if name in scope:
                return scope[name]
        return name if name.startswith("gl_") else self.globals.get(name, name)

    def read(self, variable: Variable) -> Value:
        if self.state and variable in self.state:
            return self.state[variable]
        if variable not in self._inputs:
            if isinstance(variable, str):
                op = "undefined" if BUILTIN_OUTPUT.fullmatch(variable) else "input"
                value = Value(op, builtin_variable_type(variable), name=variable)
            elif self.globals.get(variable.name) is variable:
                value = held(variable, self._input(variable.name, variable.type))
            else:
                value = self.undefined(variable.type)
            self._inputs[variable] = value
        return self._inputs[variable]

    def _input(self, key: str, kind: Type, indices: tuple[Value, ...] = ()) -> Value:
        if key in self._assumed and kind.is_scalar:
            return v.construct(kind, (v.constant(self._assumed[key]),))
        return Value("input", kind, indices, key)

    def set(self, variable: Variable, value: Value) -> None:
        if self.state is not None:
            self.state[variable] = value

    def member(self, whole: Value, name: str) -> Value:
        members = self.tree.structs.get(whole.type.name, [])
        member = next((each for each in members if each.name == name), None)
        if member is None and whole.type.name != "gl_Struct":
            return v.swizzle(whole, name)
        if member and v.is_aggregate(whole) and len(whole.operands) == len(members):
            return whole.operands[members.index(member)]
        if whole.op == "choice":
            condition, *sides = whole.operands
            return v.choice(condition, *(self.member(side, name) for side in sides))
        kind = member.type if member else builtin_member_type(name)
        if whole.op == "input":
            value = self._input(f"{whole.name}.{name}", kind, whole.operands)
        else:
            value = Value("member", kind, (whole,), name)
        return held(member, value) if member else value

    def with_member(self, whole: Value, name: str, part: Value) -> Value:
        members = self.tree.structs.get(whole.type.name)
        if members is None:
            return v.with_swizzle(whole, name, part)
        parts = (held(m, part) if m.name == name else self.member(whole, m.name) for m in members)
        return Value("construct", whole.type, tuple(parts))

    def undefined(self, kind: Type) -> Value:
        if kind.dimensions and (kind.dimensions[0] or _ELEMENTS_FOLLOWED + 1) <= _ELEMENTS_FOLLOWED:
            parts = [self.undefined(kind.element)] * (kind.dimensions[0] or 0)
        elif not kind.dimensions and kind.name in self.tree.structs:
            parts = [self.undefined(member.type) for member in self.tree.structs[kind.name]]
        else:
            return Value("undefined", kind)
        return Value("construct", kind, tuple(parts))

    def braced(self, value: Value, kind: Type) -> Value:
        """An initialiser in braces takes its type from the declaration."""
        if value.op != "construct" or value.type.name:
            return value
        members = self.tree.structs.get(kind.name) if not kind.dimensions else None
        kinds = [m.type for m in members] if members else [kind.element] * len(value.operands)
        if kind.dimensions:
            kind = kind._replace(dimensions=(len(kinds), *kind.dimensions[1:]))
        return Value("construct", kind, tuple(map(self.braced, value.operands, kinds)))

    def add_output(self, key: str, value: Value) -> None:
        members = self.tree.structs.get(value.type.name)
        if members is None:
            self.flow.outputs[key] = value
        elif value.type.dimensions:
            for index in range(value.type.dimensions[0] or 1):
                self.add_output(f"{key}[{index}]", v.element(value, v.constant(index)))
        else:
            for member in members:
                self.add_output(f"{key}.{member.name}", self.member(value, member.name))


def held(declaration: Declaration, value: Value) -> Value:
    """The value once it is stored in a variable, whose precision may be lower."""
    is_new = value.op not in ("narrow", "undefined") and value.number is None
    if declaration.is_narrow and is_new and declaration.type.base == "float":
        return Value("narrow", value.type, (value,))
    return value


def merged_states(condition: Value, if_true: State | None, if_false: State | None) -> State | None:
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
