"""The families of matrices that a shader was really sent."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..model.stages import STAGES
from .parts import Cast, Part
from .shapes import is_affine

# A scale this close to even turns no normal by more than about a tenth of a degree.
_EVEN = 2e-3
_FLAT = 1e6


class Draw(NamedTuple):
    """One draw in a trace."""

    number: int  # among the draws, from 1
    call: int  # as apitrace counts

    def __str__(self) -> str:
        return f"draw {self.number:,} (call {self.call})"


class Witness(NamedTuple):
    """The matrix that was most uneven among those of its family."""

    part: Part
    draw: Draw | None
    stretch: float  # its largest scale over its smallest
    scales: tuple[float, ...]

    @property
    def degrees(self) -> float:
        """The widest angle between a vector through it and through its inverse transpose."""
        return float(np.degrees(np.arccos(min(1, 2 / (self.stretch + 1 / self.stretch)))))


class Sent:
    """For each subject whose matrices are seen, the families beyond rigid that they fall in."""

    def __init__(self, cast: Cast) -> None:
        self.families: dict[str, dict[str, Witness]] = {}
        self.uneven_views: set[Part] = set()  # the check takes every view to be rigid
        own = {part: subject for part in cast.parts if (subject := _subject(part))}
        # The shortest product says most about its subject.
        shortest = sorted(own, key=_length, reverse=True)
        best = {own[part]: _length(part) for part in shortest}
        self._subjects = {p: subject for p, subject in own.items() if _length(p) == best[subject]}

    def add(self, part: Part, matrices: Array, draws: Sequence[Draw | None]) -> None:
        is_view = part.span and part.span.matrices == ("view",)
        if not part.span or not len(matrices) or not (is_view or part in self._subjects):
            return
        linear = matrices[:, :3, :3]
        scales = np.linalg.svd(linear, compute_uv=False)
        stretch = scales[:, 0] / scales[:, 2]
        # A flattened object has no normals, and a projective matrix has had its warning.
        counts = (stretch < _FLAT) & is_affine(matrices)
        is_uneven, is_mirror = stretch > 1 + _EVEN, np.linalg.det(linear) < 0
        if is_view:
            self.uneven_views |= {part} if is_uneven.any() else set()
            return
        families = self.families.setdefault(self._subjects[part], {})
        axes = linear.swapaxes(1, 2) if part.span.inverted else linear
        axes = axes / np.linalg.norm(axes, axis=1, keepdims=True)
        is_sheared = np.abs(axes.swapaxes(1, 2) @ axes - np.eye(3)).max(axis=(1, 2)) > _EVEN
        if part.span.inverted:
            scales = 1 / scales[:, ::-1]
        for family, marks in {
            "mirror": is_mirror,
            "uniform-scale": ~is_uneven & (np.abs(scales[:, 0] - 1) > _EVEN),
            "nonuniform-scale": is_uneven & ~is_sheared,
            "shear": is_uneven & is_sheared,
            "mirrored-shear": is_uneven & is_sheared & is_mirror,
        }.items():
            if not (marks & counts).any():
                continue
            worst = int(np.argmax(np.where(marks & counts, stretch.round(3), 0)))
            if family not in families or stretch[worst] > families[family].stretch + _EVEN:
                families[family] = Witness(part, draws[worst], stretch[worst], tuple(scales[worst]))


def _subject(part: Part) -> str | None:
    """The one varied stage that it holds. A view beside that is taken to be rigid."""
    if not part.span or part.projects:
        return None
    stages = [name for name in part.span.matrices if name != "view"]
    return stages[0] if len(stages) == 1 and STAGES[stages[0]].varied else None


def _length(part: Part) -> tuple[bool, int]:
    assert part.span
    return part.span.inverted, len(part.span.matrices)
