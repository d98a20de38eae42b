"""The uniforms that choose between branches."""

from collections.abc import Iterable

from .module import Module
from .values import Value, upstream

_COMPARISONS = ("==", "!=", "<", ">", "<=", ">=")


def switches(module: Module, values: Iterable[Value]) -> dict[str, list[float]]:
    """For each scalar uniform that chooses how the values are computed, a setting for each side."""
    conditions = [value.operands[0] for value in upstream(*values) if value.op == "choice"]
    found: dict[str, set[float]] = {}
    for test in _tests(conditions):
        subject, settings = _settings(test)
        while subject.op in ("narrow", "construct") and len(subject.operands) == 1:
            subject = subject.operands[0]
        is_plain = subject.op == "input" and subject.type.is_scalar and not subject.operands
        if is_plain and module.storage(subject.name) in ("uniform", "buffer"):
            lowest = 0 if subject.type.base != "float" else -float("inf")
            found.setdefault(subject.name, set()).update(n for n in settings if n >= lowest)
    return {key: sorted(settings) for key, settings in found.items()}


def _tests(conditions: list[Value]) -> Iterable[Value]:
    """The simple tests that the conditions are put together from. A loop's count is no switch."""
    seen, stack = set(), conditions[::-1]
    while stack:
        test = stack.pop()
        if test in seen:
            continue
        seen.add(test)
        if test.op in ("!", "&&", "||", "^^", "choice") or test.name in (
            "return",
            "break",
            "continue",
        ):
            stack += test.operands[::-1]
        else:
            yield test


def _settings(test: Value) -> tuple[Value, list[float]]:
    """What a test looks at, and values of it that make the test true and false."""
    if test.op not in _COMPARISONS:
        return test, [0, 1] if test.type.base == "bool" else []
    subject, limit = sorted(test.operands, key=lambda operand: operand.number is not None)
    if limit.number is None:
        return test, []
    if subject.op == "&" and subject.operands[1].number is not None:  # one bit of a set of flags
        return subject.operands[0], [0, subject.operands[1].number]
    number = float(limit.number)
    if test.op in ("==", "!=") or 0 <= number <= 1:
        is_flag = number in (0, 1) or test.op not in ("==", "!=")
        beyond = [2] if number == 1 and test.op in (">", "<=") else []
        return subject, [0, 1, *beyond] if is_flag else [0, number]
    return subject, [number - 1, number + 1] if subject.type.base == "float" else [
        0,
        number,
        number + 1,
    ]
