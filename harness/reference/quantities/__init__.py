"""The formula of each kind of quantity that can be claimed."""

from . import directions, encodings, normals, points, rays, scalars
from .formula import Formula

FORMULAS: dict[str, Formula] = {
    **points.FORMULAS,
    **directions.FORMULAS,
    **normals.FORMULAS,
    **scalars.FORMULAS,
    **rays.FORMULAS,
    **encodings.FORMULAS,
}
