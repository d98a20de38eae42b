"""What a scene gives each kind of input that drives a stage."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...base.arrays import Array
from ...model.input_kinds import StageInput
from . import encodings, mirroring, morphs, packing, skinning

if TYPE_CHECKING:
    from ..scene import Scene

# Given how many components the variable has in all: an array of shape
# (draw or 1, vertex or bone or 1, at least the variable's rows, columns).
VALUES: dict[str, Callable[["Scene", StageInput, int], Array]] = {
    **skinning.VALUES,
    **mirroring.VALUES,
    **encodings.VALUES,
    **packing.VALUES,
    **morphs.VALUES,
}
# For each kind that deforms the mesh, the streams that switch that off.
AT_REST: dict[str, Callable[["Scene"], dict[str, Array]]] = {**morphs.AT_REST}
