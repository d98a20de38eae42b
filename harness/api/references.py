"""Matching a reference's parameters to a shader's inputs."""

import inspect
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError, suggest
from ..binding.direct import Capture
from ..bounds.precision import HIGHP, MEDIUMP
from ..glsl.pipeline import DISCARD
from ..verdict.cases import Cases
from ..verdict.custom import verify_cases
from ..verdict.tolerance import Tolerance

# Shown among a failure's inputs, since leaving out the discarded fragments renumbers the rest.
_ROW = "(row)"


def require_discards_expected(capture: Capture, names: Collection[str]) -> None:
    """A discarded fragment has no values to compare, so it must not pass unnoticed."""
    __tracebackhide__ = True
    if capture.discarded is not None and capture.discarded.any() and DISCARD not in names:
        raise AssertionError(
            f"{capture.shader}: {capture.discarded.sum():,} of {len(capture.discarded):,} "
            f"fragments are discarded, the first being fragment {capture.discarded.argmax()}; "
            f"if that is meant, give a reference for '{DISCARD}'"
        )


def verify_output(capture: Capture, name: str, reference: Any, within: Tolerance | None) -> float:
    __tracebackhide__ = True
    if name not in capture.aliases:
        hint = suggest(name, capture.aliases)
        raise HarnessError(f"{capture.shader}: the shader has no output '{name}'{hint}")
    key = capture.aliases[name]
    nouns = ("vertex", "vertices") if capture.discarded is None else ("fragment", "fragments")
    numbers = {}
    if capture.discarded is not None and capture.discarded.any() and key != DISCARD:
        kept = np.flatnonzero(~capture.discarded)
        if not len(kept):
            raise HarnessError(
                f"{capture.shader}: '{name}' has no value: every fragment is discarded"
            )
        if not callable(reference) and np.shape(reference) == capture.outputs[key].shape:
            reference = np.asarray(reference)[kept]
        capture, numbers = _only(capture, kept), {_ROW: kept}
        nouns = ("kept fragment", "kept fragments")
    label, outputs = f"{capture.shader}: '{name}'", {name: capture.outputs[key]}
    cases = Cases(label, nouns, capture.shape, numbers, list(numbers), outputs, HIGHP)
    if not callable(reference):
        return verify_cases(cases, [reference], within)
    parameters = _parameters(reference, label)
    inputs = numbers | _inputs(capture, parameters)
    has_floats = any(array.dtype.kind == "f" for array in (*inputs.values(), *outputs.values()))
    cases = replace(
        cases,
        inputs=inputs,
        varying=[name for name, array in inputs.items() if len(array) > 1],
        precision=MEDIUMP if key in capture.mediump and has_floats else HIGHP,
    )

    def formula(given: dict[str, Any]) -> list[Any]:
        __tracebackhide__ = True
        given.pop(_ROW, None)
        first = [given.pop(p.name, p.default) for p in parameters if p.kind is p.POSITIONAL_ONLY]
        return [reference(*first, **given)]

    return verify_cases(cases, formula, within)


def _only(capture: Capture, rows: Array) -> Capture:
    return capture._replace(
        shape=(len(rows),),
        inputs={name: a[rows] if len(a) > 1 else a for name, a in capture.inputs.items()},
        outputs={name: array[rows] for name, array in capture.outputs.items()},
    )


def _parameters(reference: Callable[..., Any], label: str) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(reference).parameters.values())
    except ValueError:
        raise HarnessError(
            f"{label} has a reference whose parameters have no names; wrap it in a lambda"
        ) from None


def _inputs(capture: Capture, parameters: list[inspect.Parameter]) -> dict[str, Array]:
    """The inputs that the parameters name.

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
    for parameter in parameters:
        name = parameter.name
        if parameter.kind is parameter.VAR_KEYWORD:
            chosen |= inputs
        elif name in inputs:
            chosen[name] = inputs[name]
        elif name in ("gl_InstanceID", "gl_VertexID"):
            numbers = np.divmod(np.arange(np.prod(capture.shape)), capture.shape[-1])
            chosen[name] = numbers[name == "gl_VertexID"].astype(np.int32)
        elif name in capture.packed:
            raise HarnessError(
                f"the reference asks for '{name}', which was given as bytes: read back from them, "
                "it could not show a packing mistake; use the value that you packed"
            )
        elif parameter.default is parameter.empty:
            raise HarnessError(
                f"the reference asks for '{name}', which is no input{suggest(name, inputs)}"
            )
    return chosen
