"""Executing main(). At a branch the cases part, and each side is run for those that may take it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import UnreadableError
from ...glsl.module import Module
from ...glsl.pipeline import DISCARD
from ...glsl.syntax import Declaration, Expression, Function, Statement
from ...glsl.types import FLOAT
from .data import Datum, either, of, truth_of, unknown
from .evaluation import Evaluation, Way, cannot_do
from .expressions import Expressions
from .inputs import Inputs
from .memory import State, merged
from .operators import binary

# A step is one operation on all cases, and takes some tens of microseconds.
MAX_STEPS = 100_000
MAX_ROUNDS = 4096
# So many rounds in a row that may or may not happen mean that the loop's end is not known.
_MAX_OPEN_ROUNDS = 4
# Extensions add numbers of other widths: their types, their literals, and what packs them.
_OTHER_WIDTH = re.compile(
    r"(u?int|float)(8|16|32|64)_t|[iuf](8|16|32|64)(vec|mat)[234x]+|(0x[\da-f]+|\d+)u?l"
    r"|(un)?pack(U?int|Float)[24]x(16|32)|doubleBitsToU?int64",
    re.IGNORECASE,
)


def evaluate(module: Module, inputs: Inputs, is_es: bool, max_steps: int = MAX_STEPS) -> Evaluation:
    """Raises UnreadableError if the shader was not parsed, or is beyond the evaluator's limits."""
    if module.problem:
        raise UnreadableError(module.problem)
    if token := next((t for t in module.tokens if _OTHER_WIDTH.fullmatch(t.text)), None):
        raise cannot_do(token.origin, token.text)
    executor = _Executor(module, inputs, is_es, max_steps)
    try:
        with np.errstate(all="ignore"):
            return executor.run()
    except (ValueError, LookupError):
        # The type of a gap's value is only a guess, and what follows may not fit it. Nor may a
        # fault of the evaluator's own stop the check of a shader that the driver has compiled.
        if not executor.found.gaps:
            raise cannot_do(module.tokens[-1].origin, "this shader") from None
        gap, node = executor.found.gaps.popitem()
        raise cannot_do(module.origin(node), gap) from None


class _Executor(Expressions):
    """Statements, and calls of the shader's own functions."""

    def __init__(self, module: Module, inputs: Inputs, is_es: bool, max_steps: int) -> None:
        super().__init__(module, inputs, is_es, max_steps)
        # The cases that have left by each kind of jump, and wait to join the others.
        self._left: dict[str, State | None] = {}
        self._results: list[Declaration] = []
        self._lost = np.zeros(inputs.cases, bool)
        self._discarded = np.zeros(inputs.cases, bool)
        self._returned = np.zeros(
            (1, 1), bool
        )  # the cases that may have come to the last call's end

    def run(self) -> Evaluation:
        memory = self.memory
        memory.declare_builtin_outputs()
        for each in self.module.declarations.values():
            if not each.name.startswith("gl_") and not self._is_supplied(each):
                self._declare(each)
        for main in (each for each in self.module.functions if each.name == "main"):
            self.invoke(main, [])
        if DISCARD in self.module.identifiers:
            self._lost = self._lost | self._discarded
            is_open = self._discarded & self._returned
            self.found.outputs[DISCARD] = of(FLOAT, self._discarded - is_open / 2, is_open / 2)
        for variable, value in memory.now.variables.items():
            if isinstance(variable, str) or variable.storage == "out":
                name = variable if isinstance(variable, str) else variable.name
                for key, leaf in value.leaves(name):
                    if key in self.module.flow.outputs or not key.startswith("gl_"):
                        self.found.outputs[key] = self._as_far_as_known(key, leaf)
        return self.found

    def _is_supplied(self, declaration: Declaration) -> bool:
        """Whether it is an input, other than a uniform that is left to its initialiser."""
        is_given = any(f"{key}.".startswith(f"{declaration.name}.") for key in self.inputs.values)
        is_input = declaration.storage in ("in", "uniform", "buffer")
        return is_input and (is_given or not declaration.initializer)

    def _as_far_as_known(self, key: str, output: Datum) -> Datum:
        module, lost = self.module, self._lost
        # Vertices run in any order, so each may or may not see what the others have written.
        if self.buffer_write and "buffer" in map(module.storage, module.inputs_to(key)):
            self.found.gaps.setdefault("a buffer that is both read and written", self.buffer_write)
            return unknown(output.type)
        return either(unknown(output.type), output, lost, ~lost) if lost.any() else output

    def invoke(self, function: Function, arguments: Sequence[Datum]) -> list[Datum]:
        memory, result = self.memory, function.result
        outer, entering = (memory.scopes, self._left), memory.now.cases
        memory.scopes, self._left = [{}], {"return": None}
        self._results.append(result)
        for parameter, argument in zip(function.parameters, arguments, strict=True):
            memory.declare(parameter, None if parameter.storage == "out" else argument)
        memory.now.variables[result] = memory.as_declared(result, None)
        start = State(entering, dict(memory.now.variables))
        self._execute(function.body)
        if result.type.name != "void":
            ended = memory.state.cases if memory.state else np.zeros((1, 1), bool)
            what = f"{function.name}() can end without a return"
            self.lapse("missing-return", result, what, ended, visitors=entering)
        ended_state = merged(memory.state, self._left["return"])
        self._returned = ended_state.cases if ended_state else np.zeros((1, 1), bool)
        memory.state = ended_state or start
        finals = [memory.now.variables.pop(each) for each in (result, *function.parameters)]
        self._results.pop()
        memory.scopes, self._left = outer
        # A missing return has been noted, and is not also a read before a write.
        return [replace(finals[0], unwritten=None), *finals[1:]]

    def _execute(self, statement: Statement) -> None:
        memory = self.memory
        if memory.state is None:
            return
        first = statement.expressions[0] if statement.expressions else None
        match statement.kind:
            case "declare":
                for declaration in statement.declarations:
                    self._declare(declaration)
            case "expression" if first and first.text == DISCARD:
                self._discarded = self._discarded | memory.state.cases
                memory.state = None
            case "expression" if first:
                self.value(first)
            case "block":
                with memory.scope():
                    for inner in statement.body:
                        self._execute(inner)
            case "if" if first:
                self._branch(first, statement.body)
            case "loop":
                self._loop(statement)
            case "switch" if first:
                self._switch(self.operand(first), statement.body)
            case "return" | "break" | "continue":
                if first:
                    result = self._results[-1]
                    value = memory.as_declared(result, self.value(first))
                    memory.now.variables[result] = value
                self._leave(statement.kind)

    def _declare(self, declaration: Declaration) -> None:
        node, value = declaration.initializer, None
        if node:
            value = self.initial_value(node, declaration.type)
            self.check_range(node, value, self.memory.as_declared(declaration, value))
        self.memory.declare(declaration, value)

    def _branch(self, test: Expression, sides: Sequence[Statement]) -> None:
        ends = []
        for index, state in enumerate(self.parted(test)):
            self.memory.state = state
            for statement in sides[index : index + 1]:
                with self.memory.scope():
                    self._execute(statement)
            ends.append(self.memory.state)
        self.memory.state = merged(*ends)

    def _loop(self, loop: Statement) -> None:
        (test, step), (start, body), memory = loop.expressions, loop.body, self.memory
        outer = self._left
        self._left = {**outer, "break": None, "continue": None}
        open_rounds = np.zeros(self.inputs.cases, int)
        with memory.scope():
            self._execute(start)  # of a do-while, this is the first round
            self._join("continue")
            rounds = 0
            while memory.state:
                self.count_step(loop)
                if test:
                    memory.state, done = self.parted(test, is_a_loop=True)
                    self._left["break"] = merged(self._left["break"], done)
                if memory.state and (ended := self._left["break"]):
                    open_rounds += memory.state.cases & ended.cases
                rounds += 1
                self._give_up((open_rounds > _MAX_OPEN_ROUNDS) | (rounds > MAX_ROUNDS), loop)
                with memory.scope():
                    self._execute(body)
                self._join("continue")
                if step and memory.state:
                    self.value(step)
            self._join("break")
        self._left = {**outer, "return": self._left["return"]}

    def _give_up(self, cases: Array, loop: Statement) -> None:
        state = self.memory.state
        if state and (cases & state.cases).any():
            self._lost = self._lost | (cases & state.cases)
            self.found.gaps.setdefault("a loop whose end is not known, or comes too late", loop)
            self.memory.state = state.narrowed(~cases)

    def _switch(self, selector: Datum, cases: Sequence[Statement]) -> None:
        memory, before, outer = self.memory, self.memory.now, self._left.get("break")
        labels = [case.expressions[0] for case in cases]
        tests = [
            truth_of(binary("==", selector, self.value(each))) if each else None for each in labels
        ]
        unmatched = np.ones((1, 1), bool)
        for _, may_differ in filter(None, tests):
            unmatched = unmatched & may_differ
        memory.state, self._left["break"] = None, None
        memory.scopes.append({})
        earlier: list[Declaration] = []
        for case, test in zip(cases, tests, strict=True):
            entering = before.narrowed(test[0] if test else unmatched)
            self.note(Way(case, True), entering)
            falling: State | None = memory.state
            memory.state = entering
            # A variable of an earlier case is in scope, and unwritten for those that enter here.
            if entering:
                for each in earlier:
                    memory.declare(each, None)
            memory.state = merged(entering, falling)
            for statement in case.body:
                self._execute(statement)
                earlier += statement.declarations
        memory.scopes.pop()
        if None not in labels:
            memory.state = merged(before.narrowed(unmatched), memory.state)
        self._join("break")
        self._left["break"] = outer

    def _leave(self, how: str) -> None:
        self._left[how] = merged(self._left[how], self.memory.state)
        self.memory.state = None

    def _join(self, how: str) -> None:
        self.memory.state, self._left[how] = merged(self.memory.state, self._left[how]), None
