"""A stage's matrices as the parts that a shader is given: translations, quaternions, scales."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Array, components_first
from ...model import quaternions
from ...model.encodings import W_FIRST, compose, decompose
from ...model.input_kinds import StageInput

if TYPE_CHECKING:
    from ..scene import Scene

_Value = Callable[["Scene", StageInput, int], Array]


def _part(pick: Callable[[Array, Array, Array], list[Array]], w_first: bool = False) -> _Value:
    """An input whose columns `pick` makes from the translation, the quaternion and the scale."""

    def value(scene: "Scene", source: StageInput, _: int) -> Array:
        matrices = components_first(scene.matrices[source.stage])
        translation, rotation, scale = decompose(matrices)
        # q and -q are one rotation, and a host may send either. A stage at rest is left alone,
        # so that a mistake in this is charged to the stage that has it.
        signs = scene.random(f"{source.stage} signs").choice([-1, 1], rotation.shape[1:])
        # The first of each draw has w of either sign in turn, so that even a short run sees both.
        signs[:, 0] = np.where(rotation[3, :, 0] < 0, -1, 1) * (-1) ** np.arange(scene.count)
        rotation *= np.where((matrices == np.eye(4)[..., None, None]).all(axis=(0, 1)), 1, signs)
        picked = np.array(pick(translation, rotation, scale))
        return np.roll(picked, int(w_first), axis=1).transpose(2, 3, 1, 0)

    return value


def _with(vector: Array, last: Array | float) -> Array:
    return np.array([*vector, np.broadcast_to(last, vector.shape[1:])])


def _as_matrix(make: Callable[[Array, Array, Array], tuple[Array, Array]]) -> _Value:
    """An input that is a mat4, whose linear part and translation `make` gives."""
    return _part(lambda *parts: list(compose(*make(*parts)).swapaxes(0, 1)))


def _diagonal(entries: Array) -> Array:
    return np.asarray(np.eye(3)[..., None, None] * entries)


def _quaternion_values(suffix: str) -> dict[str, _Value]:
    part, dual = partial(_part, w_first=bool(suffix)), quaternions.dual_part
    return {
        f"quaternion{suffix}": part(lambda t, q, s: [q]),
        f"real{suffix}": part(lambda t, q, s: [q]),
        f"dual{suffix}": part(lambda t, q, s: [dual(q, t)]),
        f"dual_quaternion{suffix}": part(lambda t, q, s: [q, dual(q, t)]),
    }


VALUES = {
    "translation": _part(lambda t, q, s: [_with(t, 0)]),
    "scale": _part(lambda t, q, s: [_with(s, 1)]),
    "translation_scale": _part(lambda t, q, s: [_with(t, s[0])]),
    "translation_matrix": _as_matrix(lambda t, q, s: (_diagonal(np.ones_like(s)), t)),
    "rotation_matrix": _as_matrix(lambda t, q, s: (quaternions.to_rotation(q), 0 * t)),
    "scale_matrix": _as_matrix(lambda t, q, s: (_diagonal(s), 0 * t)),
    **_quaternion_values(""),
    **_quaternion_values(W_FIRST),
}
