"""The nodes of the data flow graph, and the rules that keep the graph small."""

import operator
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from .syntax import Expression
from .types import BOOL, FLOAT, INT, UNKNOWN, Type, numeric, operation_type

_FOLDS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: int(a / b) if isinstance(a + b, int) else a / b,
    "%": operator.mod,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&&": operator.and_,
    "||": operator.or_,
    "&": operator.and_,
    "|": operator.or_,
    "<<": lambda a, b: a << min(b, 32),
    ">>": operator.rshift,
}
_SWIZZLE = str.maketrans("rgbastpq", "xyzwxyzw")


@dataclass(eq=False, slots=True)
class Value:
    """Something that the shader computes. Locals, parameters and calls have been seen through.

    | op        | name                       | operands                                     |
    | input     | its key, with no indices   | the array indices on the way to it           |
    | constant  | (see `number`)             |                                              |
    | undefined |                            |                                              |
    | + * < ... |                            | two; - ! ~ may have one                      |
    | call      | a built-in function        | the arguments                                |
    | construct | (see `type`)               | the parts; one for each field of a struct    |
    | member    | a field, or letters xyzw   | the whole                                    |
    | index     |                            | the whole, the index                         |
    | update    | as member; empty for index | the whole, the new part, and any index       |
    | choice    |                            | the condition, the value if true, if false   |
    | narrow    |                            | a value that is held in mediump or lowp      |
    | received  | interpolated, flat or open | what the stage before has sent               |
    """

    op: str
    type: Type
    operands: tuple["Value", ...] = ()
    name: str = ""
    number: float | None = None  # if it is a scalar that is known without running the shader
    node: Expression | None = None  # the expression that first computes it

    def __repr__(self) -> str:
        head = self.name or (self.op if self.number is None else self.number)
        return f"<{head}: {self.type}>"


def constant(number: float, kind: Type = INT) -> Value:
    return Value("constant", kind, number=number)


def literal(text: str) -> Value:
    text = text.lower()
    if text in ("true", "false"):
        return constant(text == "true", BOOL)
    try:
        if not text.startswith("0x") and set(text) & set(".ef"):
            return constant(float(text.rstrip("lhf")), FLOAT)
        base = 16 if text.startswith("0x") else 8 if text.startswith("0") else 10
        return constant(int(text.rstrip("ul"), base), Type("uint") if "u" in text else INT)
    except ValueError:
        return Value("constant", UNKNOWN)


def binary(op: str, a: Value, b: Value) -> Value:
    kind = operation_type(op, a.type, b.type)
    if op in _FOLDS and a.number is not None and b.number is not None:
        try:
            number = _FOLDS[op](a.number, b.number)
        except (ArithmeticError, TypeError, ValueError):
            number = None
        if number is not None and abs(number) < 2**64:
            return constant(number, kind)
    # Negation is exact, so these are one computation, and every reader should see one form.
    if op == "+" and _is_negation(b):
        return binary("-", a, b.operands[0])
    if op == "+" and _is_negation(a):
        return binary("-", b, a.operands[0])
    if op == "-" and _is_negation(b):
        return binary("+", a, b.operands[0])
    return Value(op, kind, (a, b))


def _is_negation(value: Value) -> bool:
    return value.op == "-" and len(value.operands) == 1


def unary(op: str, a: Value) -> Value:
    if op == "+":
        return a
    if a.number is not None and op in "-!":
        return constant(-a.number if op == "-" else not a.number, a.type)
    return Value(op, a.type, (a,))


def construct(kind: Type, parts: tuple[Value, ...]) -> Value:
    number = parts[0].number if parts else None
    if kind.is_scalar and number is not None and abs(number) < 2**64:
        convert = {"bool": bool, "int": int, "uint": int}.get(kind.base, float)
        return constant(convert(number), kind)
    if len(parts) == 1 and parts[0].type == kind and kind.base:
        return parts[0]
    if kind.is_vector and kind.base == "float" and (whole := gathered(parts[:3])):
        return construct(kind, (whole, *parts[3:]))
    return Value("construct", kind, parts)


def gathered(parts: Sequence[Value]) -> Value | None:
    """The swizzle that three components spell, as `p.x, p.y, p.z` spell `p.xyz`."""
    if len(parts) != 3 or any(p.op != "member" or p.type != FLOAT for p in parts):
        return None
    whole = parts[0].operands[0]
    if not whole.type.is_vector or any(part.operands[0] is not whole for part in parts):
        return None
    return swizzle(whole, "".join(part.name for part in parts))


def choice(condition: Value, if_true: Value, if_false: Value) -> Value:
    if condition.number is not None or if_true is if_false:
        return if_true if condition.number else if_false
    kind = if_true.type if if_true.type.name else if_false.type
    if is_aggregate(if_true) and is_aggregate(if_false):
        pairs = zip(if_true.operands, if_false.operands, strict=False)
        return Value("construct", kind, tuple(choice(condition, *pair) for pair in pairs))
    return Value("choice", kind, (condition, if_true, if_false))


def is_aggregate(value: Value) -> bool:
    """Whether it is a struct or an array whose parts are each followed on their own."""
    return value.op == "construct" and bool(value.type.dimensions or not value.type.base)


def swizzle(whole: Value, letters: str) -> Value:
    letters = letters.translate(_SWIZZLE)
    while whole.op == "update" and whole.name and not set(letters) & set(whole.name):
        whole = whole.operands[0]
    if whole.op == "update" and whole.name == letters:
        return whole.operands[1]
    if letters == "xyzw"[: whole.type.rows] and whole.type.base:
        return whole
    if whole.op == "construct":
        start = 0
        for part in whole.operands:
            own = "xyzw"[start : start + part.type.rows]
            if not part.type.base or part.type.columns > 1:
                break
            if set(letters) <= set(own) and part.type.base == whole.type.base:
                return swizzle(part, "".join("xyzw"[own.index(letter)] for letter in letters))
            start += part.type.rows
    return Value("member", numeric(whole.type.base, len(letters)), (whole,), letters)


def with_swizzle(whole: Value, letters: str, part: Value) -> Value:
    letters = letters.translate(_SWIZZLE)
    if letters == "xyzw"[: whole.type.rows]:
        return part
    return Value("update", whole.type, (whole, part), letters)


def element(whole: Value, index: Value) -> Value:
    if whole.op == "narrow" and whole.type.dimensions:
        return Value("narrow", whole.type.element, (element(whole.operands[0], index),))
    if whole.op == "input" and whole.type.dimensions:
        return Value("input", whole.type.element, (*whole.operands, index), whole.name)
    if (at := _position(whole, index)) is not None:
        if whole.type.is_vector:
            return swizzle(whole, "xyzw"[at])
        while whole.op == "update" and whole.operands[2].number is not None:
            if whole.operands[2].number == at:
                return whole.operands[1]
            whole = whole.operands[0]
        by_columns = whole.op == "construct" and all(
            part.type == whole.type.element for part in whole.operands
        )
        if (is_aggregate(whole) or by_columns) and at < len(whole.operands):
            return whole.operands[at]
    return Value("index", whole.type.element, (whole, index))


def with_element(whole: Value, index: Value, part: Value) -> Value:
    at = _position(whole, index)
    if at is not None and whole.type.is_vector:
        return with_swizzle(whole, "xyzw"[at], part)
    if at is not None and is_aggregate(whole):
        return with_operand(whole, at, part)
    return Value("update", whole.type, (whole, part, index))


def with_operand(whole: Value, at: int, part: Value) -> Value:
    return Value("construct", whole.type, (*whole.operands[:at], part, *whole.operands[at + 1 :]))


def _position(whole: Value, index: Value) -> int | None:
    size = len(whole.operands) if is_aggregate(whole) else 4
    return int(index.number) if index.number is not None and 0 <= index.number < size else None


def upstream(*values: Value, known: Container[Value] = ()) -> Iterator[Value]:
    """These values and all that they are computed from, each after its own operands.

    The walk stops at the values in `known`.
    """
    seen: set[Value] = set()
    stack = [(value, False) for value in reversed(values)]
    while stack:
        value, is_ready = stack.pop()
        if is_ready:
            yield value
        elif value not in seen and value not in known:
            seen.add(value)
            stack.append((value, True))
            stack += [(operand, False) for operand in value.operands[::-1]]


def inputs_of(values: Iterable[Value]) -> dict[str, Value]:
    """The inputs that reach any of the values, by key."""
    return {value.name: value for value in upstream(*values) if value.op == "input"}


def dependence(values: Iterable[Value]) -> dict[Value, frozenset[str]]:
    """The keys of the inputs that reach each of these values, and each that is upstream."""
    reads: dict[Value, frozenset[str]] = {}
    for value in upstream(*values):
        own = frozenset([value.name] if value.op == "input" else [])
        reads[value] = own.union(*(reads[operand] for operand in value.operands))
    return reads
