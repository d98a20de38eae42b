"""Evaluating expressions, and noting where GLSL leaves their results undefined."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ...base.errors import UnreadableError
from ...glsl.module import Module
from ...glsl.syntax import Declaration, Expression, Function, Statement
from ...glsl.types import Type, builtin_function_type, builtin_member_type, builtin_variable_type
from . import bits, functions, sampling
from .constructors import constructed, converted, literal, whole_number
from .data import Datum, either, held, highest, rearranged, shape_of, stacked, truth_of, unknown
from .evaluation import Evaluation, Lapse, Way, cannot_do, in_any_component
from .inputs import Inputs
from .memory import Memory, State, Variable, assigned, merged
from .operators import alike, binary, from_truth, unary
from .parts import Selector, is_outside, length_of, part_of, with_part

_WIDENS_TO = {"int": ("uint", "float", "double"), "uint": ("float", "double"), "float": ("double",)}
_LARGEST_HALF = 65504  # GLSL ES promises only 2^14, but hardware has half floats

Place = tuple[Variable, list[Selector]]  # a variable, and the way to a part of it


class Expressions(ABC):
    """The half of the executor that knows of no statement."""

    def __init__(self, module: Module, inputs: Inputs, is_es: bool, max_steps: int) -> None:
        self.module, self.inputs, self.found = module, inputs, Evaluation(inputs.cases)
        self.memory = Memory(module, inputs, is_es, self._size_of)
        self.buffer_write: Expression | None = None  # the first
        self._images = [*inputs.images.values(), None]
        self._max_steps, self._steps = max_steps, 0
        self._unsure = np.zeros(inputs.cases, bool)  # these have gone both ways at some branch
        self._overloads: dict[str, list[Function]] = {}
        for function in module.functions:
            self._overloads.setdefault(function.name, []).append(function)

    @abstractmethod
    def invoke(self, function: Function, arguments: Sequence[Datum]) -> list[Datum]:
        """The result, and then the final value of each parameter."""

    def value(self, node: Expression) -> Datum:
        """It may be unwritten in part, which matters only once it is computed with."""
        self.count_step(node)
        text, operands = node.text, node.operands
        match node.kind:
            case "literal":
                return literal(text)
            case "name":
                return self._read(self.memory.resolve(text), node)
            case "group":
                return [self.value(each) for each in operands][-1]
            case "member" | "index":
                whole = self.value(operands[0])
                return self._part(whole, self._selector(whole, node), node)
            case "length":
                return whole_number(length_of(self.value(operands[0])))
            case "assignment":
                return self._assignment(node)
            case "unary" | "postfix" if text in ("++", "--"):
                place, old = self._place(operands[0])
                self._use(old, operands[0])
                new = self._write(place, binary(text[0], old, whole_number(1)), node)
                return old if node.kind == "postfix" else new
            case "unary":
                return unary(text, self.operand(operands[0]))
            case "ternary":
                return self._chosen(*operands)
            case "array":
                return self.initial_value(node, Type(text, (None,)))
            case "call":
                return self._call(node)
        return self._binary(node)

    def operand(self, node: Expression) -> Datum:
        return self._use(self.value(node), node)

    def initial_value(self, node: Expression, kind: Type) -> Datum:
        """A list in braces takes its type from what it initialises."""
        if node.kind != "array":
            return self.value(node)
        if kind.dimensions:
            parts = [self.initial_value(each, kind.element) for each in node.operands]
            parts = [converted(each, kind.base) for each in parts]
            sizes = (len(parts), *parts[0].type.dimensions)
            return rearranged(Type(kind.name, sizes), stacked, *parts)
        fields = [each.type for each in self.module.structs.get(kind.name, ())]
        kinds = fields or [kind.element] * len(node.operands)
        return self._construct(kind, list(map(self.initial_value, node.operands, kinds)))

    def parted(self, test: Expression, *, is_a_loop: bool = False) -> list[State | None]:
        """The cases for which a condition may be true, and those for which it may be false."""
        condition = self.operand(test)
        true, false = truth_of(condition)
        now = self.memory.now
        self._unsure = self._unsure | (true & false & now.cases)
        states = [now.narrowed(true), now.narrowed(false)]
        if condition.numbers.mid.size > 1:  # or else it is the same whatever the inputs are
            for is_true, state in zip((True, False), states[: 1 if is_a_loop else 2], strict=False):
                self.note(Way(test, is_true), state)
        return states

    def note(self, way: Way, state: State | None) -> None:
        self.found.ways[way] = self.found.ways.get(way, False) or state is not None

    def count_step(self, node: Expression | Statement) -> None:
        self._steps += 1
        if self._steps > self._max_steps:
            place = self.module.origin(node).place
            raise UnreadableError(
                f"{place}: evaluating it takes over the limit of {self._max_steps:,} steps"
            )

    def lapse(
        self,
        rule: str,
        node: Expression | Declaration,
        what: str,
        marks: Array,
        operands: Sequence[Datum] = (),
        visitors: Array | None = None,
    ) -> None:
        """Note the cases that come by a place, and those of them that `marks` has."""
        found = self.found
        visitors = self.memory.now.cases if visitors is None else visitors
        found.visits[node] = found.visits.get(node, False) | visitors
        cases = in_any_component(marks) & visitors & ~self._unsure
        if cases.any():
            first = found.lapses.get((rule, node)) or Lapse(
                rule, node, what, cases, cases, tuple(operands)
            )
            found.lapses[rule, node] = first._replace(cases=first.cases | cases)

    def check_range(self, node: Expression, before: Datum, after: Datum) -> None:
        if after.is_float and after.precision == "mediump":
            what = f"{{it}} is beyond {_LARGEST_HALF:,}, the most that mediump holds"
            marks = np.abs(before.numbers.mid) > _LARGEST_HALF
            self.lapse(
                "mediump-overflow", node, what, marks & np.isfinite(before.numbers.mid), [before]
            )

    def _size_of(self, node: Expression) -> int:
        """An array's length, which may be one of the driver's own limits."""
        size = self.value(node).numbers.mid.item()
        if np.isnan(size):
            raise cannot_do(
                self.module.origin(node), f"an array of length {self.module.text(node)}"
            )
        return int(size)

    def _use(self, value: Datum, node: Expression) -> Datum:
        for _, leaf in value.leaves(""):
            if leaf.unwritten is not None:
                self.lapse(
                    "read-before-written", node, "{it} is read before it is written", leaf.unwritten
                )
        return value

    def _read(self, variable: Variable, node: Expression) -> Datum:
        value = self.memory.read(variable)
        if value is None:
            self.found.gaps.setdefault(node.text, node)
            return unknown(builtin_variable_type(node.text))
        return value

    def _selector(self, whole: Datum, node: Expression) -> Selector:
        if node.kind == "member":
            return node.text
        index = self.operand(node.operands[1])
        if index.numbers.mid.size > 1 or is_outside(whole, index).any():
            length, array = length_of(whole), self.module.text(node.operands[0])
            what = f"The index in {{it}} is not from 0 to {length - 1}"
            self.lapse("index-out-of-range", node, what, is_outside(whole, index), [index])
            is_last = (index.numbers.mid == length - 1) & self.memory.now.cases
            self.found.ends[array] = self.found.ends.get(array, False) | is_last
        return index

    def _part(self, whole: Datum, selector: Selector, node: Expression) -> Datum:
        is_a_member = isinstance(selector, str) and whole.type.name == "gl_Struct"
        if is_a_member and selector not in whole.members:
            self.found.gaps.setdefault(self.module.text(node), node)
            return unknown(builtin_member_type(node.text))
        return part_of(whole, selector)

    def _place(self, node: Expression) -> tuple[Place, Datum]:
        """Where an assignment's target is, and what it holds. Its indices are evaluated once."""
        if node.kind == "group":
            return self._place(node.operands[0])
        if node.kind == "name":
            variable = self.memory.resolve(node.text)
            return (variable, []), self._read(variable, node)
        (variable, selectors), whole = self._place(node.operands[0])
        selector = self._selector(whole, node)
        return (variable, [*selectors, selector]), part_of(whole, selector)

    def _write(self, place: Place, value: Datum, node: Expression) -> Datum:
        variable, selectors = place
        if isinstance(variable, Declaration) and variable.storage == "buffer":
            self.buffer_write = self.buffer_write or node
        wholes = [self._read(variable, node)]
        for selector in selectors:
            wholes.append(part_of(wholes[-1], selector))
        stored = part = assigned(wholes.pop(), value)
        self.check_range(node, value, stored)
        for selector in reversed(selectors):
            part = with_part(wholes.pop(), selector, part)
        self.memory.now.variables[variable] = part
        return stored

    def _assignment(self, node: Expression) -> Datum:
        target, source = node.operands
        place, old = self._place(target)
        if node.text == "=":
            return self._write(place, self.value(source), node)
        operand = self.operand(source)
        return self._write(place, binary(node.text[:-1], self._use(old, target), operand), node)

    def _binary(self, node: Expression) -> Datum:
        operator, (left, right) = node.text, node.operands
        if operator == ",":
            self.value(left)
            return self.value(right)
        if operator == "&&":
            return self._chosen(left, right, None)
        if operator == "||":
            return self._chosen(left, None, right)
        value = binary(operator, self.operand(left), self.operand(right))
        self.check_range(node, value, value)
        return value

    def _chosen(self, test: Expression, *sides: Expression | None) -> Datum:
        """`test ? a : b`. In && and ||, a side that is None has the value of the test."""
        values, ends = [], []
        for is_true, side, state in zip((True, False), sides, self.parted(test), strict=True):
            if state:
                self.memory.state, known = state, np.full((1, 1), is_true)
                values.append(self.value(side) if side else from_truth(known, ~known))
                ends.append(self.memory.now)
        self.memory.state = merged(ends[0], ends[1] if ends[1:] else None)
        if len(values) == 1:
            return values[0]
        if values[0].type.base:
            base = alike(values)[1]
            values = [held(converted(each, base), highest(values)) for each in values]
        return either(values[0], values[1], ends[0].cases, ends[1].cases)

    def _call(self, node: Expression) -> Datum:
        name, kind = node.text, Type(node.text)
        if name not in self._overloads and name not in bits.RESULT_COUNTS:
            arguments = list(map(self.value, node.operands))
            if kind.base or name in self.module.structs:
                return self._construct(kind, arguments)
            return self._builtin(node, arguments)
        # Any argument may turn out to be for an `out` parameter.
        found = [self._place(n) if _is_a_place(n) else (None, self.value(n)) for n in node.operands]
        arguments = [value for _, value in found]
        if function := self._overload(name, arguments):
            result, *finals = self.invoke(function, arguments)
            written = [each.storage in ("out", "inout") for each in function.parameters]
        elif count := bits.RESULT_COUNTS.get(name):
            result, *results = bits.with_results(name, arguments)
            finals = [*arguments[:-count], *results]
            written = [index >= len(finals) - count for index in range(len(finals))]
        else:
            return self._builtin(node, arguments)
        for (place, _), final, is_written in zip(found, finals, written, strict=True):
            if place and is_written:
                self._write(place, final, node)
        return result

    def _overload(self, name: str, arguments: Sequence[Datum]) -> Function | None:
        """The one that needs the fewest conversions."""
        costs = {}
        for function in self._overloads.get(name, ()):
            if len(function.parameters) == len(arguments):
                kinds = map(self.memory.type_of, function.parameters)
                costs[function] = sum(map(_cost, arguments, kinds, function.parameters))
        best = min(costs, key=costs.__getitem__, default=None)
        return best if best and costs[best] < np.inf else None

    def _construct(self, kind: Type, arguments: list[Datum]) -> Datum:
        if kind.base:
            return constructed(kind, arguments)
        pairs = zip(self.module.structs[kind.name], arguments, strict=True)
        return Datum(
            kind, members={f.name: self.memory.as_declared(f, value) for f, value in pairs}
        )

    def _builtin(self, node: Expression, arguments: list[Datum]) -> Datum:
        name = node.text
        arguments = list(map(self._use, arguments, node.operands))
        if name.startswith("atomic"):
            self.buffer_write = self.buffer_write or node
        if name == "ftransform":
            names = ("gl_ModelViewProjectionMatrix", "gl_Vertex")
            return binary("*", *(self._read(each, node) for each in names))
        value = None
        if arguments and all(each.type.base for each in arguments):
            value = functions.call(name, arguments) or bits.call(name, arguments)
        elif arguments:
            value = sampling.call(name, arguments, self._images)
        if value is None:
            self.found.gaps.setdefault(f"{name}()", node)
            return unknown(builtin_function_type(name, [each.type for each in arguments]))
        if domain := functions.DOMAINS.get(name):
            marks = functions.outside_domain(name, arguments)
            self.lapse("outside-domain", node, f"{{it}} gets {domain.what}", marks, arguments)
        self.check_range(node, value, value)
        return value


def _is_a_place(node: Expression) -> bool:
    while node.kind in ("member", "index", "group"):
        node = node.operands[0]
    return node.kind == "name" and not node.text.startswith("gl_Light")


def _cost(argument: Datum, wanted: Type, parameter: Declaration) -> float:
    """Of passing an argument to a parameter; infinite if that cannot be done."""
    given = argument.type
    if given == wanted:
        return 0
    source, target = (wanted, given) if parameter.storage == "out" else (given, wanted)
    widens_to = _WIDENS_TO.get(source.base, ())
    is_same_shape = shape_of(given) == shape_of(wanted) and given.dimensions == wanted.dimensions
    if not is_same_shape or target.base not in widens_to:
        return np.inf
    return 1 + widens_to.index(target.base)
