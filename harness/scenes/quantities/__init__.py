"""How a scene draws each kind of quantity that can be an input."""

from . import directions, normals, points
from .drawing import Drawing

DRAWINGS: dict[str, Drawing] = {**points.DRAWINGS, **directions.DRAWINGS, **normals.DRAWINGS}
