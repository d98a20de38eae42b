"""Running every row of the validity map, block by block, and keeping only totals."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array
from ..base.settings import Settings
from ..binding.outputs import Output
from ..binding.rig import Rig, select
from ..model.quantities import Quantity
from ..reference.formulas import expect
from ..scenes.cells import Cell, Part, make_scene, parts
from ..scenes.scene import Scene
from .judge import Judgement, judge

_CONDITIONING_FAMILIES = ("pose", "nonuniform-scale", "shear", "ill-conditioned")
_CONDITIONING_MATRICES = 128
_FOLD_BYTES = 2**15


@dataclass
class Tally:
    """One output in one row."""

    cases: int = 0
    inconclusive: int = 0
    ratio: float = 0
    worst: Part | None = None  # the block that holds the worst case, if it fails
    non_finite: bool = False
    digest: "hashlib._Hash" = field(default_factory=hashlib.sha256)

    @property
    def status(self) -> str:
        if self.ratio > 1:
            return "fail"
        return "pass" if self.inconclusive < self.cases else "inconclusive"

    def add(self, part: Part, actual: Array, verdict: Judgement) -> None:
        ratio = float(verdict.ratio.max())
        settled = verdict.conclusive
        if ratio > 1:
            failed = verdict.failed
            settled = settled | failed
            self.worst = part if ratio > self.ratio else self.worst
            if ratio == np.inf:
                self.non_finite |= bool((failed & ~np.isfinite(actual).all(axis=0)).any())
        self.ratio = max(self.ratio, ratio)
        self.cases += settled.size
        self.inconclusive += settled.size - int(np.count_nonzero(settled))


@dataclass(eq=False)
class Row:
    cell: Cell
    tallies: dict[str, Tally]  # by output
    inputs: "hashlib._Hash" = field(default_factory=hashlib.sha256)


class Survey:
    def __init__(self, rig: Rig, settings: Settings) -> None:
        self.rig, self.settings = rig, settings
        self.rows: list[Row] = []
        # For each output, by half decade: the condition number, error and bound of the worst case.
        self.conditioning: dict[str, dict[int, list[float]]] = {o.key: {} for o in rig.outputs}

    def run(self, cells: Sequence[Cell], progress: Callable[[float], None]) -> None:
        for index, cell in enumerate(cells):
            row = Row(cell, {output.key: Tally() for output in self.rig.outputs})
            for part, share in parts(self.rig.setup, self.settings):
                self._run_block(row, part)
                progress((index + share) / len(cells))
            self.rows.append(row)

    def _run_block(self, row: Row, part: Part) -> None:
        rig = self.rig
        scene = make_scene(rig.setup, self.settings.seed, row.cell, part)
        captured = rig.run(scene)
        for matrices in scene.matrices.values():
            row.inputs.update(_folded(matrices.astype(np.float32)))
        for source in rig.sources.values():
            if isinstance(source, Quantity):
                row.inputs.update(_folded(scene.value(source)))
        worlds = {output.precision: rig.world(scene, output) for output in rig.outputs}
        for output in rig.outputs:
            actual, tally = select(captured, output), row.tallies[output.key]
            verdict = judge(actual, expect(worlds[output.precision], output.claim, output.size))
            tally.add(part, actual, verdict)
            tally.digest.update(_folded(captured[output.variable.name]))
            if part[:2] == (0, 0) and row.cell.family in _CONDITIONING_FAMILIES:
                self._note_conditioning(row.cell, scene, output, verdict)

    def _note_conditioning(
        self, cell: Cell, scene: Scene, output: Output, verdict: Judgement
    ) -> None:
        if cell.subject != self.rig.subjects[0] or output.claim.kind in ("facing", "inside"):
            return
        count = min(scene.count, _CONDITIONING_MATRICES)
        matrices = scene.matrices[cell.subject].reshape(scene.count, -1, 4, 4)[:count, 0, :3, :3]
        worst = np.arange(count), verdict.ratio[:count].argmax(axis=1)
        bins = self.conditioning[output.key]
        points = zip(
            np.linalg.cond(matrices), verdict.ratio[worst], verdict.bound[worst], strict=True
        )
        for condition, ratio, bound in points:
            key = round(2 * np.log10(condition))
            _, other_error, other_bound = bins.get(key, (0, -1, 1))
            if 0 < bound < np.inf and other_error / other_bound < ratio < np.inf:
                bins[key] = [float(f"{x:.3g}") for x in (condition, ratio * bound, bound)]


def _folded(values: Array) -> bytes:
    """A large block's words, added up in rows: hashing them all would outlast the check."""
    data = np.ascontiguousarray(values).reshape(-1).view(np.uint8)
    whole = len(data) - len(data) % _FOLD_BYTES
    if not whole:
        return data.tobytes()
    sums = data[:whole].view(np.uint64).reshape(-1, _FOLD_BYTES // 8).sum(axis=0)
    return bytes(sums.tobytes() + data[whole:].tobytes())
