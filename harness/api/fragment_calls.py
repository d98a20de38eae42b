"""What is different about calling a function in the fragment stage: derivatives, and discard."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError
from ..binding.given import Given
from ..glsl.signatures import Leaf, Signature
from ..glsl.wrapper import VARYING, numeric_leaves
from .arguments import Arguments, from_words


def with_derivatives(given: Given, leaves: Sequence[Leaf], arguments: Arguments) -> Given:
    """With each uniform like `dFdx(parameter)` turned into derivatives of the arguments' words."""
    uniforms = dict(given.uniforms)
    attributes: dict[str, Array] = {}
    for axis in ("dFdx", "dFdy"):
        slopes = {key: np.zeros_like(array) for key, array in arguments.arrays.items()}
        sloped = [leaf for leaf in leaves if f"{axis}({leaf.key})" in uniforms]
        for leaf in sloped:
            name = f"{axis}({leaf.key})"
            slope, rows = uniforms.pop(name), (arguments.rows, *leaf.shape)
            if leaf.type.base != "float":
                raise HarnessError(f"'{leaf.key}' has type {leaf.type}, so it has no {name}")
            if slope.shape not in (leaf.shape, rows):
                raise HarnessError(
                    f"'{name}' takes shape {leaf.shape} or {rows}, not {slope.shape}"
                )
            slopes[leaf.key] = np.broadcast_to(slope, rows)
        if sloped:
            words = arguments._replace(arrays=slopes).words(leaves)
            attributes |= {f"{axis}({VARYING}{i})": words[:, i] for i in range(words.shape[1])}
    return given._replace(attributes=attributes, uniforms=uniforms)


def as_received(arguments: Arguments, signature: Signature, words: Array) -> Arguments:
    """An argument that has a derivative is rounded, and a reference must see it so."""
    received = from_words(signature.inputs, words)
    # A single value may have been rounded differently in each case.
    varying = set(received) if arguments.varying else set()
    return arguments._replace(arrays=received, varying=varying)


def require_results(signature: Signature, words: Array) -> None:
    """A discarded case gives NaN, which only a float can hold."""
    discarded = np.isnan(words).all(axis=1)
    for leaf in numeric_leaves(signature.outputs):
        if leaf.type.base != "float" and discarded.any():
            raise HarnessError(
                f"{signature.span.place}: '{signature.name}' discards case {discarded.argmax()}, "
                f"and '{leaf.key}' of type {leaf.type} has no NaN to show that"
            )
