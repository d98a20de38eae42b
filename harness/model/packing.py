"""Matrices that are stored as vectors, in an array or in a float texture."""

from typing import NamedTuple

from ..base.arrays import Array
from .input_kinds import InputKind

# The vectors that each matrix takes. The last row of an affine matrix is left out.
VECTORS = {"columns": 4, "rows": 3}
# How many matrices lie in one row of a texture. A strip has them all.
LAYOUTS = {"strip": None, "rows": 1, "grid": 4}
# With four columns to a matrix, this makes a grid square.
MATRICES_IN_TEXTURE = 64


class Packing(NamedTuple):
    """How matrices follow one another as vectors."""

    by: str  # a key of VECTORS
    layout: str = "strip"

    @property
    def vectors(self) -> int:
        return VECTORS[self.by]

    @property
    def extent(self) -> tuple[int, int]:
        """The width and the height of a texture."""
        across = LAYOUTS[self.layout] or MATRICES_IN_TEXTURE
        return across * self.vectors, MATRICES_IN_TEXTURE // across

    def as_columns(self, matrices: Array) -> Array:
        """Each matrix, with the vectors that are stored as its columns."""
        return matrices if self.by == "columns" else matrices.swapaxes(-1, -2)[..., :3]


KINDS = {
    "texture_size": InputKind((1, 2, 4), "stage", whole=True),
    "texture_height": InputKind((1,), "stage", whole=True),
    "texel_size": InputKind((1, 2, 4), "stage"),
}
