"""The rows of a validity map, and the scenes for each.

A scene depends only on the seed, the row and its place in the row, so no order or selection of
shaders can change it.
"""

import zlib
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.random import SFC64, Generator

from ..base.arrays import Array, as_received
from ..base.settings import Settings
from ..model.cameras import random_projections, random_views
from ..model.families import FAMILIES
from ..model.matrices import identity, random_rotation, signed, translate
from ..model.stages import STAGES
from .scene import Scene
from .setup import Setup
from .vertices import SMALL_PALETTE

# The subject of the rows in which the model, instance and bone matrices all move.
TOGETHER = "all"

# Large enough to hide numpy's cost per call, small enough to keep a process's memory low.
_BLOCK_VERTICES_LIGHT = 2**18
_BLOCK_VERTICES = 2**16
_BLOCK_VERTICES_SKINNED = 2**12
_BLOCK_MATRICES = 2**10
_BLOCK_BONES = _BLOCK_MATRICES * SMALL_PALETTE
# A long block takes these in turn; it is the model matrices that the families are about.
_BLOCK_CAMERAS = 2**6


class Cell(NamedTuple):
    """One row of a validity map: a family of matrices, given to one subject or to all."""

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


def cells(claimed: Mapping[str, tuple[str, ...]], setup: Setup | None = None) -> list[Cell]:
    """The rows for these subjects, given the families in which each is claimed to hold.

    A subject has no row for a family that its encoding in `setup` cannot hold.
    """
    held = {subject: (setup or Setup()).families(subject) for subject in claimed}
    alone = [Cell(s, family, ({s: family},)) for s in claimed for family in held[s]]
    if len(claimed) == 1:
        return alone
    # One matrix at a time says which is at fault. Only together do they show a wrong order.
    moving = {
        subject: next(f for f in ("pose", "rotation", *families) if f in families)
        for subject, families in claimed.items()
    }
    together = []
    for family in FAMILIES:
        able = [s for s in claimed if family in held[s]]
        if subjects := [s for s in able if family in claimed[s]] or able:
            together.append(Cell(TOGETHER, family, tuple(moving | {s: family} for s in subjects)))
    return alone + together


def parts(setup: Setup, settings: Settings) -> Iterator[tuple[Part, float]]:
    """Each block of a row, and the share of the row that is done with it."""
    limit = _BLOCK_VERTICES_LIGHT if setup.cheap_claims else _BLOCK_VERTICES
    limit = _BLOCK_VERTICES_SKINNED if setup.bone_count else limit
    matrices, vertices = settings.matrices, settings.vertices
    step = max(1, min(_BLOCK_MATRICES, limit // vertices, _BLOCK_BONES // (setup.bone_count or 1)))
    for m in range(0, matrices, step):
        for v in range(0, vertices, limit):
            part = Part(m, v, min(step, matrices - m), min(limit, vertices - v))
            yield part, (m + part.matrices * (v + part.vertices) / vertices) / matrices


def make_scene(setup: Setup, seed: int, cell: Cell, part: Part) -> Scene:
    def random(name: str, first_vertex: int = part.first_vertex) -> Generator:
        label = zlib.crc32(f"{cell.subject}/{cell.family}/{name}".encode())
        return Generator(SFC64([label, part.first_matrix, first_vertex, seed]))

    matrices: dict[str, Array] = {}
    # A view and its projection come from one stream.
    cameras = {
        b: random(f"{b} camera".strip(), 0) for b in {STAGES[n].branch for n in setup.stages}
    }
    for name in sorted(setup.stages, key=lambda name: not STAGES[name].camera):
        stage = STAGES[name]
        if stage.camera:
            sample = random_views if stage.sample == "view" else random_projections
            chosen = sample(
                cameras[stage.branch], min(part.matrices, _BLOCK_CAMERAS), setup.cameras
            )
            matrices[name] = as_received(np.resize(chosen, (part.matrices, 4, 4)))
        else:
            matrices[name] = as_received(_placed(random(name, 0), setup, name, cell, part.matrices))
    if "following" in setup.cameras:
        _follow(setup, matrices)
    # A singular matrix would send a vector on its flattened axis to zero, leaving no direction.
    on_axes = cell.family != "singular"
    first_case = part.first_matrix * part.vertices + part.first_vertex
    return Scene(setup, matrices, part.vertices, random, on_axes=on_axes, first_case=first_case)


def _follow(setup: Setup, matrices: dict[str, Array]) -> None:
    """Move each camera that follows the object to wherever the object's origin is."""
    draws = np.arange(len(matrices["view"]))
    following = np.array(setup.cameras)[draws % _BLOCK_CAMERAS % len(setup.cameras)] == "following"
    placing = [
        matrices[n].reshape(len(draws), -1, 4, 4)[:, 0] for n in setup.between("object", "world")
    ]
    origins = reduce(np.matmul, reversed(placing))[following, :3, 3]
    for name in setup.stages:
        if STAGES[name].sample == "view":
            views = matrices[name]
            views[following] = as_received(views[following] @ translate(-origins))


def _placed(rng: Generator, setup: Setup, name: str, cell: Cell, count: int) -> Array:
    """The matrices of a stage that places the mesh in the world."""
    stage = STAGES[name]
    shape = (count, setup.bone_count, 4, 4) if stage.per_bone else (count, 4, 4)
    matrices = np.broadcast_to(np.eye(4), shape).copy()
    for index, turn in enumerate(cell.turns):
        chosen, family = matrices[index :: len(cell.turns)], turn.get(stage.moves_with or name)
        if family is None or not len(chosen):
            continue
        if stage.sample == "family":
            base, degrees = FAMILIES[family].generate(rng, len(chosen)), (10, 45)
        else:
            base, degrees = _bends(rng, len(chosen), family, (20, 160)), (5, 20)
        if stage.per_bone:
            # Bones differ from their base by a moderate pose, so any blend of them is invertible.
            bends = _bends(rng, len(chosen) * setup.bone_count, family, degrees)
            base = bends.reshape(chosen.shape) @ base[:, None]
        chosen[:] = base
    return setup.encodings[name].nearest(matrices) if name in setup.encodings else matrices


def _bends(rng: Generator, count: int, family: str, degrees: tuple[float, float]) -> Array:
    """Poses that do not take a matrix out of its family."""
    bends = identity(count) if family == "translation" else random_rotation(rng, count, degrees)
    return bends if family == "rotation" else translate(signed(rng, 0.2, 2, (count, 3))) @ bends
