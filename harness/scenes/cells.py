"""The rows of a validity map, and the scenes for each.

A scene depends only on the seed, the row and its place in the row, so no order or selection of
shaders can change it.
"""

import zlib
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.random import SFC64, Generator

from ..base.arrays import Array, as_received
from ..base.settings import Settings
from ..model.cameras import random_projections
from ..model.families import FAMILIES
from ..model.matrices import identity, random_pose, random_rotation, signed, translate
from .scene import Scene, Setup

# The subject of the rows in which the model, instance and bone matrices all move.
TOGETHER = "all"

# Large enough to hide numpy's cost per call, small enough to keep a process's memory low.
_BLOCK_VERTICES_LIGHT = 2**18
_BLOCK_VERTICES = 2**16
_BLOCK_VERTICES_SKINNED = 2**12
_BLOCK_MATRICES = 2**10
# A long block takes these in turn; it is the model matrices that the families are about.
_BLOCK_CAMERAS = 2**6


class Cell(NamedTuple):
    subject: str
    family: str
    # Taken in turn, matrix by matrix: the family of each subject. The rest are the identity.
    turns: tuple[Mapping[str, str], ...]


class Part(NamedTuple):
    """A block of a row: its first matrix and vertex, and how many of each."""

    first_matrix: int
    first_vertex: int
    matrices: int
    vertices: int


def cells(claimed: Mapping[str, tuple[str, ...]]) -> list[Cell]:
    """The rows for these subjects, given the families in which each is claimed to hold."""
    alone = [Cell(s, family, ({s: family},)) for s in claimed for family in FAMILIES]
    if len(claimed) == 1:
        return alone
    # One matrix at a time says which is at fault. Only together do they show a wrong order.
    moving = {
        subject: next(f for f in ("pose", "rotation", *families) if f in families)
        for subject, families in claimed.items()
    }
    together = []
    for family in FAMILIES:
        subjects = [s for s in claimed if family in claimed[s]] or list(claimed)
        together.append(Cell(TOGETHER, family, tuple(moving | {s: family} for s in subjects)))
    return alone + together


def parts(setup: Setup, settings: Settings) -> Iterator[tuple[Part, float]]:
    """Each block of a row, and the share of the row that is done with it."""
    limit = _BLOCK_VERTICES_LIGHT if setup.light_claims else _BLOCK_VERTICES
    limit = _BLOCK_VERTICES_SKINNED if setup.bone_count else limit
    matrices, vertices = settings.matrices, settings.vertices
    step = max(1, min(_BLOCK_MATRICES, limit // vertices))
    for m in range(0, matrices, step):
        for v in range(0, vertices, limit):
            part = Part(m, v, min(step, matrices - m), min(limit, vertices - v))
            yield part, (m + part.matrices * (v + part.vertices) / vertices) / matrices


def make_scene(setup: Setup, seed: int, cell: Cell, part: Part) -> Scene:
    def random(name: str, first_vertex: int = part.first_vertex) -> Generator:
        label = zlib.crc32(f"{cell.subject}/{cell.family}/{name}".encode())
        return Generator(SFC64([label, part.first_matrix, first_vertex, seed]))

    rng, count = random("camera", 0), part.matrices
    cameras = min(count, _BLOCK_CAMERAS)
    matrices = {
        "view": np.resize(random_pose(rng, cameras), (count, 4, 4)),
        "projection": np.resize(random_projections(rng, cameras, setup.cameras), (count, 4, 4)),
    }
    for subject in setup.between("object", "world"):
        rng = random(subject, 0)
        shape = (setup.bone_count, 4, 4) if subject == "bones" else (4, 4)
        matrices[subject] = np.broadcast_to(np.eye(4), (count, *shape)).copy()
        for index, turn in enumerate(cell.turns):
            chosen = matrices[subject][index :: len(cell.turns)]
            if subject in turn and len(chosen):
                base = FAMILIES[turn[subject]].generate(rng, len(chosen))
                chosen[:] = _skeleton(rng, base, turn[subject], setup) if shape[2:] else base
    received = {name: as_received(value) for name, value in matrices.items()}
    # A singular matrix would send a vector on its flattened axis to zero, leaving no direction.
    return Scene(setup, received, part.vertices, random, on_axes=cell.family != "singular")


def _skeleton(rng: Generator, base: Array, family: str, setup: Setup) -> Array:
    """Bones that differ from their base by a moderate pose, so any blend of them is invertible."""
    count = len(base) * setup.bone_count
    bends = identity(count) if family == "translation" else random_rotation(rng, count, (10, 45))
    if family != "rotation":
        bends = translate(signed(rng, 0.2, 2, (count, 3))) @ bends
    return np.asarray(bends.reshape(len(base), -1, 4, 4) @ base[:, None])
