"""Judging an output against the user's own function of the inputs."""

import inspect
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError, suggest
from ..binding.direct import Capture
from ..bounds.bounded import Bounded
from ..bounds.precision import HIGHP, MEDIUMP, Precision
from ..reference.formulas import Expected
from .judge import Judgement, judge_one

# With more than this share of the vertices inconclusive, a pass comes with a warning.
_FEW = 0.1
# A bound within so many flushes to zero is as narrow as any can be.
_FLUSHES = 64


def verify_output(capture: Capture, name: str, reference: Callable[..., Any]) -> float:
    """The worst error over its bound. Raises AssertionError if that is above 1."""
    __tracebackhide__ = True
    if name not in capture.aliases:
        hint = suggest(name, capture.aliases)
        raise HarnessError(f"{capture.shader}: the shader has no output '{name}'{hint}")
    label, output = f"{capture.shader}: '{name}'", capture.outputs[capture.aliases[name]]
    precision = MEDIUMP if capture.aliases[name] in capture.mediump else HIGHP
    used = _arguments(capture, reference)
    with np.errstate(all="ignore"):
        given = {key: Bounded.given(_vertices_last(a), precision) for key, a in used.items()}
        value = _as_bounded(_call(reference, given), output, precision, label)
        verdict = _judge(output, value)
    count, unsure = len(output), int((~verdict.conclusive).sum())
    if verdict.failed.any():
        worst = int(verdict.ratio.argmax())
        mid, rad = (a[..., 0, min(worst, a.shape[-1] - 1)] for a in (value.mid, value.rad))
        rows = [(key, array[min(worst, len(array) - 1)]) for key, array in used.items()]
        rows += [("expected", mid), ("actual", output[worst]), ("bound", rad)]
        raise AssertionError(
            f"{label} is outside its bound at {verdict.failed.sum():,} of {count:,} vertices; "
            f"the worst is vertex {worst}\n"
            + "\n".join(f"  {key:9} {_one_line(array)}" for key, array in rows)
        )
    why = "the reference is undefined, or its bound is too wide to tell right from wrong"
    if unsure == count:
        raise HarnessError(f"{label} has no conclusive result: on these inputs, {why}")
    if unsure > _FEW * count:
        message = f"{label} went unchecked at {unsure:,} of {count:,} vertices, where {why}"
        warnings.warn(message, stacklevel=3)
    return float(verdict.ratio.max())


def _judge(output: Array, value: Bounded) -> Judgement:
    actual = _vertices_last(output).reshape(-1, 1, len(output)).astype(np.float64)
    flat = value.moved(lambda array: array.reshape(-1, *array.shape[-2:]))
    verdict = judge_one(actual, Expected(flat))
    # A zero has no size to measure its bound against, but may still be known exactly.
    certain = (flat.rad <= _FLUSHES * flat.precision.tiny) & (flat.mid == 0)
    return verdict._replace(conclusive=verdict.conclusive | certain.all(axis=0))


def _as_bounded(result: Any, output: Array, precision: Precision, label: str) -> Bounded:
    if isinstance(result, np.ndarray) and result.shape == output.shape:
        raise HarnessError(
            f"{label} has a reference that returns a plain array, which carries no error bound; "
            "compute one vertex's value from the function's arguments"
        )
    try:
        value = Bounded(np.zeros((1, 1)), None, precision).lift(result)
    except (TypeError, ValueError):
        kind = type(result).__name__
        raise HarnessError(f"{label} has a reference that returns a {kind}, not numbers") from None
    if value.shape != output.shape[1:]:
        raise HarnessError(
            f"{label} has shape {output.shape[1:]} for each vertex, "
            f"but its reference gives {value.shape}"
        )
    # Integer arithmetic does not round.
    return value if output.dtype.kind == "f" else Bounded(value.mid)


def _arguments(capture: Capture, reference: Callable[..., Any]) -> dict[str, Array]:
    """The inputs that the function's parameters name.

    `Block.member` answers to `Block_member`, and to `member` if no other input does.
    """
    members = [name.rpartition(".")[2] for name in capture.inputs]
    inputs = {
        member: array
        for member, array in zip(members, capture.inputs.values(), strict=True)
        if members.count(member) == 1
    }
    inputs |= {re.sub(r"\W+", "_", name): array for name, array in capture.inputs.items()}
    chosen: dict[str, Array] = {}
    for name, parameter in inspect.signature(reference).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            chosen |= inputs
        elif name in inputs:
            chosen[name] = inputs[name]
        elif parameter.default is parameter.empty:
            raise HarnessError(
                f"the reference asks for '{name}', which is no input{suggest(name, inputs)}"
            )
    for name, array in chosen.items():
        if not np.isfinite(array).all():
            raise HarnessError(f"'{name}' is NaN or infinite in float32, so no answer is right")
    return chosen


def _call(reference: Callable[..., Any], given: dict[str, Bounded]) -> Any:
    __tracebackhide__ = True
    parameters = inspect.signature(reference).parameters.values()
    first = [given.pop(p.name, p.default) for p in parameters if p.kind is p.POSITIONAL_ONLY]
    return reference(*first, **given)


def _vertices_last(array: Array) -> Array:
    return np.moveaxis(array, 0, -1)[..., None, :]


def _one_line(array: Array) -> str:
    return " ".join(np.array2string(np.asarray(array), precision=8, separator=", ").split())
