"""Drawing normals and planes."""

from typing import TYPE_CHECKING

from ...base.arrays import Array, as_received, with_w
from ...model.quantities.kind import Quantity
from .drawing import Drawing, of_mesh

if TYPE_CHECKING:
    from ..scene import Scene

_TO_CLIP = "transpose(inverse(projection))"


def _draw_plane(scene: "Scene", quantity: Quantity) -> Array:
    normal, point = as_received(scene.stream("normal")), scene.stream("position")
    return with_w(normal, -(normal * point).sum(axis=0))


_NORMAL = Drawing(of_mesh(lambda scene, _: scene.stream("normal"), _TO_CLIP), ("normal",))

DRAWINGS = {
    "normal": _NORMAL,
    "face normal": _NORMAL,
    "plane": Drawing(of_mesh(_draw_plane, _TO_CLIP), ("normal", "position")),
}
