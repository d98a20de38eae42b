"""The variables of a shader that is being executed, for the cases that have come the same way."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...glsl.module import Module
from ...glsl.pipeline import FRAGMENT
from ...glsl.syntax import Declaration, Expression
from ...glsl.types import BUILTIN_OUTPUT, Type, builtin_variable_type
from .constructors import converted
from .data import Datum, either, held, unwritten
from .inputs import Inputs

Variable = Declaration | str  # a built-in one goes by its name


class State(NamedTuple):
    """The cases that may be at some point of the code, and their variables there."""

    cases: Array
    variables: dict[Variable, Datum]

    def narrowed(self, cases: Array) -> "State | None":
        own = self.cases & cases
        return State(own, dict(self.variables)) if own.any() else None


def merged(first: State | None, second: State | None) -> State | None:
    """Where two ways meet. A case near a branch has gone both, and may have either's values."""
    if first is None or second is None:
        return first or second
    variables = {
        variable: either(value, second.variables[variable], first.cases, second.cases)
        for variable, value in first.variables.items()
        if variable in second.variables
    }
    return State(first.cases | second.cases, variables)


class Memory:
    """Names, what they stand for in each scope, and the types and precisions of declarations."""

    def __init__(
        self, module: Module, inputs: Inputs, is_es: bool, size_of: Callable[[Expression], int]
    ) -> None:
        self._module, self._inputs, self._is_es, self._size_of = module, inputs, is_es, size_of
        self.scopes: list[dict[str, Declaration]] = []
        self._given: dict[Variable, Datum] = {}
        self.state: State | None = State(np.ones(inputs.cases, bool), {})

    @property
    def now(self) -> State:
        assert self.state
        return self.state

    @contextmanager
    def scope(self) -> Iterator[None]:
        self.scopes.append({})
        yield
        for declaration in self.scopes.pop().values():
            if self.state:
                self.state.variables.pop(declaration, None)

    def resolve(self, name: str) -> Variable:
        for scope in reversed(self.scopes):
            if name in scope:
                return scope[name]
        return name if name.startswith("gl_") else self._module.declarations.get(name, name)

    def read(self, variable: Variable) -> Datum | None:
        """None for a built-in that nothing is known of."""
        if variable in self.now.variables:
            return self.now.variables[variable]
        if variable not in self._given:
            if isinstance(variable, Declaration):
                self._given[variable] = self._input(variable.name, variable, ())
            elif found := self._inputs.builtin(variable):
                self._given[variable] = found
        return self._given.get(variable)

    def declare(self, declaration: Declaration, value: Datum | None) -> None:
        if self.scopes:
            self.scopes[-1][declaration.name] = declaration
        self.now.variables[declaration] = self.as_declared(declaration, value)

    def declare_builtin_outputs(self) -> None:
        """A shader may declare a built-in array again, to give it a length."""
        for name in filter(BUILTIN_OUTPUT.fullmatch, sorted(self._module.identifiers)):
            kind, own = builtin_variable_type(name), self._module.declarations.get(name)
            if self._module.stage == FRAGMENT and name in ("gl_TexCoord", "gl_FogFragCoord"):
                continue  # there, these are inputs
            if own and own.type.dimensions and own.type.dimensions[0]:
                kind = own.type
            self.now.variables[name] = unwritten(kind, "highp" if self._is_es else "")

    def as_declared(self, declaration: Declaration, value: Datum | None) -> Datum:
        """A value as this variable holds it; with none, the variable before it is written."""
        if value is None:
            return self._blank(declaration, ())
        if value.members:
            fields = self._module.structs[value.type.name]
            members = {f.name: self.as_declared(f, value.members[f.name]) for f in fields}
            return replace(value, members=members)
        return held(converted(value, declaration.type.base), self._precision(declaration))

    def type_of(self, declaration: Declaration) -> Type:
        kind = declaration.type
        sizes = (
            known or (self._size_of(size) if size else None)
            for known, size in zip(kind.dimensions, declaration.sizes, strict=True)
        )
        return kind._replace(dimensions=tuple(sizes))

    def _precision(self, declaration: Declaration) -> str:
        """Only GLSL ES gives the qualifiers a meaning."""
        if not self._is_es or declaration.type.base == "bool":
            return ""
        if declaration.type.base or declaration.precision:
            return declaration.precision or "highp"
        return self._module.default_precision(declaration.type.name) or "lowp"

    def _blank(self, declaration: Declaration, outer: tuple[int | None, ...]) -> Datum:
        kind = self.type_of(declaration)
        kind = kind._replace(dimensions=outer + kind.dimensions)
        if kind.name not in self._module.structs:
            return unwritten(kind, self._precision(declaration))
        fields = self._module.structs[kind.name]
        return Datum(kind, members={f.name: self._blank(f, kind.dimensions) for f in fields})

    def _input(self, key: str, declaration: Declaration, outer: tuple[int | None, ...]) -> Datum:
        kind = self.type_of(declaration)
        if None in kind.dimensions:
            given = (v for k, v in self._inputs.values.items() if f"{k}.".startswith(f"{key}."))
            length = max((value.shape[len(outer)] for value in given), default=1)
            kind = kind._replace(dimensions=(length, *kind.dimensions[1:]))
        kind = kind._replace(dimensions=outer + kind.dimensions)
        if kind.name not in self._module.structs:
            return self._inputs.leaf(key, kind, self._precision(declaration))
        fields = self._module.structs[kind.name]
        members = {f.name: self._input(f"{key}.{f.name}", f, kind.dimensions) for f in fields}
        return Datum(kind, members=members)


def assigned(old: Datum, new: Datum) -> Datum:
    """A value as the variable, or the part of one, that now holds `old` will hold it."""
    if old.members:
        return replace(
            old, members={k: assigned(m, new.members[k]) for k, m in old.members.items()}
        )
    return held(converted(new, old.type.base), old.precision)
