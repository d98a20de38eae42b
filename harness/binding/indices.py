"""Which elements of an array each instance reads, worked out from the data flow."""

import operator
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from math import gcd

from ..glsl.values import Value, inputs_of, upstream

INSTANCE_ID = "gl_InstanceID"

# The element that one read takes, for instance 0, 1 and so on.
Elements = tuple[int, ...]

_OPERATIONS: dict[str, Callable[..., int]] = {
    "construct": lambda only: only,
    "narrow": lambda only: only,
    "+": operator.add,
    "-": lambda a, b=None: -a if b is None else a - b,
    "*": operator.mul,
    "/": lambda a, b: int(a / b),
    "%": operator.mod,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": lambda a, b: a << min(b, 32),
    ">>": operator.rshift,
    "min": min,
    "max": max,
}


def elements_read(index: Value, constants: Mapping[str, float], instances: int) -> Elements | None:
    """None unless the index is whole-number arithmetic on gl_InstanceID and these constants."""
    return _followed(index, constants, instances).get(index)


def is_undefined(index: Value, instances: int) -> bool:
    """Whether literals and gl_InstanceID give some instance a zero divisor or a negative index."""
    known = _followed(index, {}, instances)
    divisors = (
        v.operands[1] for v in upstream(index) if v.op in ("/", "%") and v.type.base != "float"
    )
    return min(known.get(index, (0,))) < 0 or any(0 in known.get(v, ()) for v in divisors)


def _followed(
    index: Value, constants: Mapping[str, float], instances: int
) -> dict[Value, Elements]:
    known: dict[Value, Elements] = {}
    for value in upstream(index):
        number = value.number
        if value.op == "input" and not value.operands:
            number = constants.get(value.name)
        if value.op == "input" and value.name == INSTANCE_ID:
            known[value] = tuple(range(instances))
        elif number is not None and float(number).is_integer():
            known[value] = (int(number),) * instances
        elif result := _applied(value, known):
            known[value] = result
    return known


def _applied(value: Value, known: Mapping[Value, Elements]) -> Elements | None:
    operation = _OPERATIONS.get(value.name if value.op == "call" else value.op)
    is_fraction = value.op == "/" and value.type.base == "float"
    if not operation or is_fraction or not all(part in known for part in value.operands):
        return None
    try:
        result = tuple(map(operation, *(known[part] for part in value.operands)))
    except (TypeError, ValueError, ZeroDivisionError):  # such as a vector, or a negative shift
        return None
    return result if max(map(abs, result)) < 2**31 else None


def first_matrix(reads: Sequence[Elements], vectors: int) -> int | None:
    """Where instance 0 is, if each instance reads the matrix after that of the one before."""
    starts = {read[0] // vectors for read in reads}
    in_step = all(b - a == vectors for read in reads for a, b in pairwise(read))
    return min(starts) if in_step and len(starts) == 1 and min(starts) >= 0 else None


def tears_matrices(reads: Sequence[Elements], vectors: int) -> bool:
    """Whether some instance gets vectors of different matrices, however those are laid out."""
    by_pace: dict[Elements, set[int]] = {}
    for read in reads:
        by_pace.setdefault(tuple(element - read[0] for element in read), set()).add(read[0])
    overlaps = any(0 < abs(b - a) < vectors for pace in by_pace for a, b in pairwise(pace))
    return overlaps or (len(by_pace) > 1 and min(map(len, by_pace.values())) < vectors)


def has_no_pace(reads: Sequence[Elements]) -> bool:
    """Whether no step between instances comes twice, as one does even in a ring or a grid."""
    steps = ([b - a for a, b in pairwise(read)] for read in reads)
    return any(len(set(each)) == len(each) > 3 for each in steps)


def stride_of(reads: Sequence[Elements]) -> int:
    """How many elements each instance has to itself; 0 if all read the same ones."""
    return gcd(*(element - read[0] for read in reads for element in read))


def repeats_matrices(reads: Sequence[Elements]) -> bool:
    """Whether two instances get the same matrix."""
    by_instance = list(zip(*reads, strict=True))
    return len(set(by_instance)) < len(by_instance)


def branches_on_id(outputs: Iterable[Value]) -> bool:
    """Whether some instances may skip a read that others make."""
    conditions = (value.operands[0] for value in upstream(*outputs) if value.op == "choice")
    return INSTANCE_ID in inputs_of(conditions)


def id_is_only_an_index(outputs: Iterable[Value], arrays: Collection[str]) -> bool:
    """Whether nothing but these arrays tells instances apart, as the eye does in a stereo draw."""
    outputs, told_apart = list(outputs), set[Value]()
    for value in upstream(*outputs):
        if value.op == "input" and value.name in arrays:
            continue
        if value.name == INSTANCE_ID or not told_apart.isdisjoint(value.operands):
            told_apart.add(value)
    return told_apart.isdisjoint(outputs)
