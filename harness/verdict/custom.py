"""Judging an output against the user's own function of the inputs."""

import inspect
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from harness.arrays import Array
from harness.direct import Capture
from harness.errors import HarnessError, suggest
from harness.reference.bounded import Bounded
from harness.reference.formulas import Expected
from harness.reference.precision import HIGHP, MEDIUMP
from harness.verdict.judge import judge_one


def verify_output(capture: Capture, name: str, reference: Callable[..., Any]) -> float:
    """The worst error over its bound. Raises AssertionError if that is above 1."""
    __tracebackhide__ = True
    if name not in capture.outputs:
        hint = suggest(name, capture.outputs)
        raise HarnessError(f"{capture.shader}: the shader has no output '{name}'{hint}")
    output, precision = capture.outputs[name], MEDIUMP if name in capture.mediump else HIGHP
    used = _arguments(capture, reference)
    with np.errstate(all="ignore"):
        given = {key: Bounded.given(_vertices_last(a), precision) for key, a in used.items()}
        value = reference(**given)
        if isinstance(value, np.ndarray) and value.size > 16:
            raise HarnessError(f"the reference for '{name}' must compute from its arguments")
        value = Bounded(np.zeros((1, 1)), None, precision).lift(value)
        if value.shape != output.shape[1:]:
            raise HarnessError(
                f"{capture.shader}: '{name}' has shape {output.shape[1:]} for each vertex, "
                f"but its reference gives {value.shape}"
            )
        actual = _vertices_last(output).reshape(-1, 1, len(output)).astype(np.float64)
        flat = value.moved(lambda array: array.reshape(-1, *array.shape[-2:]))
        verdict = judge_one(actual, Expected(flat))
    ratios = verdict.ratio[0]
    if verdict.failed.any():
        worst = int(ratios.argmax())
        mid, rad = (np.broadcast_to(a, actual.shape)[:, 0, worst] for a in (flat.mid, flat.rad))
        rows = {key: array[min(worst, len(array) - 1)] for key, array in used.items()}
        lines = [*rows.items(), ("expected", mid), ("actual", output[worst]), ("bound", rad)]
        raise AssertionError(
            f"{capture.shader}: '{name}' is outside its bound at {verdict.failed.sum()} of "
            f"{len(ratios)} vertices; at vertex {worst}, by {ratios[worst]:.3g} times\n"
            + "\n".join(f"  {label:9} {_one_line(array)}" for label, array in lines)
        )
    if not verdict.conclusive.any():
        raise HarnessError(
            f"{capture.shader}: '{name}' has no conclusive result: on these inputs, every bound "
            "is too wide to tell right from wrong"
        )
    return float(ratios.max())


def _arguments(capture: Capture, reference: Callable[..., Any]) -> dict[str, Array]:
    """The inputs that the function's parameters name. `Block.member` answers to `member`."""
    inputs = {name.rpartition(".")[2]: array for name, array in capture.inputs.items()}
    inputs |= {re.sub(r"\W+", "_", name): array for name, array in capture.inputs.items()}
    chosen = {}
    for name, parameter in inspect.signature(reference).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            return inputs
        if name in inputs:
            chosen[name] = inputs[name]
        elif parameter.default is parameter.empty:
            raise HarnessError(
                f"the reference asks for '{name}', which is no input{suggest(name, inputs)}"
            )
    return chosen


def _vertices_last(array: Array) -> Array:
    return np.moveaxis(array, 0, -1)[..., None, :]


def _one_line(array: Array) -> str:
    return " ".join(np.array2string(np.asarray(array), precision=8, separator=", ").split())
