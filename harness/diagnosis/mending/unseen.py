"""Code that an edit can reach and that no trial runs: other sides of an #if, and other stages.

Running the edited shader proves nothing about that code, so an edit must leave it as it was.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...base.rewriting import position_of
from ...binding.compiler import Shader
from ...geometry.words import words
from ...glsl.conditions import Branch, Condition, branches_by_line, conditions_of
from ...glsl.syntax import Declaration, Expression, Function, Statement
from ...glsl.tokens import DIRECTIVE, Line, identifiers, strip_comments
from .outline import Node, Outline
from .patch import Change

_ASSIGNMENT = re.compile(r"\b(\w+)\s*(?:\[[^\]=]*\]|\.\w+|\s)*[-+*/]?=(?!=)")
_MACRO = re.compile(r"\s*#\s*define\s+(\w+)")
_FUNCTION = re.compile(r"\w\s+(\w+)\s*\([^(){};]*\)\s*\{")
# A matrix that is made with one of these may be the one for normals already.
_OTHER_FORMS = {"normal", "inverse", "transpose", "cofactor"}


class _Definition(NamedTuple):
    """Inactive code that gives a name another value."""

    name: str
    code: str


class Unseen:
    """What lies around the code that was run."""

    def __init__(self, shader: Shader, outline: Outline) -> None:
        self._shader, self._module, self._outline = shader, shader.module, outline
        self._lines = shader.added + shader.source.lines
        self._branches = branches_by_line(self._lines)
        kept = set(shader.lines)
        self._inactive = [line for line in self._lines if line not in kept and line.code.strip()]

    @cached_property
    def names(self) -> set[str]:
        """Those that inactive code holds, which a new variable or function must not take."""
        return identifiers(_code(self._inactive))

    def branches(self, node: Node | Function) -> tuple[Branch, ...]:
        return self._branches_at(*self._module.origin(node)[:2])

    def has_other_callers(self, function: Function) -> bool:
        """Whether anything may call it with arguments that the run has not seen."""
        file = self._module.origin(function).file
        if function.name == "main":
            return False
        if file != self._module.origin(self.main).file:
            return True  # any shader of any stage may include it
        calls = (n for n in self._outline.statements if self._outline.called(n) is function)
        if any(call not in self._module.flow.values for call in calls):
            return True
        if _count_calls(function.name, _code(self._inactive)):
            return True
        # The rest of the file holds the other stages, or a host program's other shaders.
        own = {line.number for line in self._lines if line.file == file and line.code.strip()}
        rows = enumerate(strip_comments(self._outline.file_text(file)).split("\n"), 1)
        rest = "\n".join(code for number, code in rows if number not in own)
        has_its_own = function.name in _FUNCTION.findall(rest)
        return not has_its_own and _count_calls(function.name, rest) > 0

    def reads(self, variable: Declaration, at: Expression) -> bool:
        """Whether inactive code uses the value that a local has at this place."""
        beside = self._beside(*self._module.origin(at)[:2])
        code = _code(self._within(self._outline.function(at), beside))
        mentions = len(re.findall(rf"\b{variable.name}\b", code))
        return mentions > re.findall(r"\b(\w+)\s*=(?!=)", code).count(variable.name)

    def lies_between(self, first: Statement, last: Statement) -> bool:
        """Whether a directive stands among these statements, so that their order must stay."""
        file, start = self._module.origin(first)[:2]
        end = self._module.tokens[last.last].origin.line
        among = (line for line in self._lines if line.file == file and start <= line.number <= end)
        return any(DIRECTIVE.match(line.code) for line in among)

    def is_disturbed_by(self, changes: Sequence[Change]) -> bool:
        """Whether an edit would be wrong once inactive code redefines a name that it reads."""
        before, after, read = set[str](), set[str](), set[str]()
        definitions: list[_Definition] = []
        for file, start, end, new in changes if self._inactive else ():
            text = self._outline.file_text(file)
            before |= identifiers(text[start:end])
            after |= identifiers(new)
            opening = max(text.rfind(mark, 0, start) for mark in "=;{") + 1
            read |= identifiers(text[opening:end] + text[end:].partition(";")[0])
            definitions += self._definitions(file, position_of(text, start)[0])
        if (before - after) & self._computed_from(each.name for each in definitions):
            return True  # what the other side puts into that name would be lost
        for name, code in definitions:
            if read.isdisjoint(self._computed_from([name])):
                continue
            if self._is_matrix(name):
                if _may_have_another_form(name, code) or self._type_of(name) == "mat3":
                    return True
            elif any(map(self._is_matrix, (after - before) & identifiers(code))):
                return True  # the other side applies that matrix already
        return False

    @cached_property
    def main(self) -> Function:
        return next(function for function in self._module.functions if function.name == "main")

    def _branches_at(self, file: Path, number: int) -> tuple[Branch, ...]:
        return next((own for line, own in self._branches.items() if line[1:] == (file, number)), ())

    def _beside(self, file: Path, number: int) -> list[Line]:
        """The inactive lines that can be compiled together with this one."""
        excluded = {each.opposite for each in conditions_of(self._branches_at(file, number))}
        return [
            line
            for line in self._inactive
            if excluded.isdisjoint(conditions_of(self._branches[line]))
        ]

    def _within(self, function: Function | None, lines: list[Line]) -> list[Line]:
        if function is None:
            return lines
        file, start = self._module.origin(function)[:2]
        end = self._module.tokens[function.last].origin.line
        return [line for line in lines if line.file == file and start <= line.number <= end]

    def _definitions(self, file: Path, number: int) -> Iterator[_Definition]:
        lines = self._beside(file, number)
        for line in lines:
            if macro := _MACRO.match(line.code):
                yield _Definition(macro[1], line.code)
        for function in self._module.functions:
            own = [each for each in self._within(function, lines) if not DIRECTIVE.match(each.code)]
            for statement in _code(own).split(";"):
                if assignment := _ASSIGNMENT.search(statement):
                    yield _Definition(assignment[1], statement)
                elif "return" in identifiers(statement):
                    yield _Definition(function.name, statement)

    def _computed_from(self, names: Iterable[str]) -> set[str]:
        """These names, and the variables that the run computes from them."""
        found = set(names)
        for write in self._module.flow.writes:
            if isinstance(write.variable, Declaration):
                read = {each.text for each in write.node.walk() if each.kind in ("name", "call")}
                if read & found:
                    found.add(write.variable.name)
        return found

    def _is_matrix(self, name: str) -> bool:
        return self._type_of(name).startswith("mat") or name in self._macros

    def _type_of(self, name: str) -> str:
        named = (each for each in _declarations(self._shader) if each.name == name)
        return next((each.type.name for each in named), "")

    @cached_property
    def _macros(self) -> set[str]:
        return {found[1] for line in self._shader.lines if (found := _MACRO.match(line.code))}


def oversteps_a_condition(original: Shader, edited: Shader) -> bool:
    """Whether the edited shader uses a name where some setting of the macros leaves it out."""
    known = _conditions_by_name(original)
    declared = {each.name for each in _declarations(edited)}
    declared |= {found[1] for line in edited.lines if (found := _MACRO.match(line.code))}
    declared |= {member.name for members in edited.module.structs.values() for member in members}
    for name, places in _conditions_by_name(edited).items():
        # Wherever the shader named it before, it exists. A new name exists from its declaration on.
        sure = known.get(name, places[:1])
        if name in declared and not all(any(each <= place for each in sure) for place in places):
            return True
    return False


def _conditions_by_name(shader: Shader) -> dict[str, list[frozenset[Condition]]]:
    branches = branches_by_line(shader.added + shader.source.lines)
    found: dict[str, list[frozenset[Condition]]] = {}
    for line in shader.lines:
        for name in identifiers(line.code):
            found.setdefault(name, []).append(conditions_of(branches[line]))
    return found


def _declarations(shader: Shader) -> Iterator[Declaration]:
    yield from shader.module.declarations.values()
    for function in shader.module.functions:
        yield from (function.result, *function.parameters)
        for statement in function.body.walk():
            yield from statement.declarations


def _may_have_another_form(name: str, code: str) -> bool:
    return any(_OTHER_FORMS.intersection(words(other)) for other in identifiers(code) - {name})


def _count_calls(name: str, code: str) -> int:
    return len(re.findall(rf"\b{name}\s*\(", code)) - _FUNCTION.findall(code).count(name)


def _code(lines: Iterable[Line]) -> str:
    return "\n".join(line.code for line in lines)
