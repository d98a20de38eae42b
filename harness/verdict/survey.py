"""Running every row of the validity map, block by block, and keeping only totals."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array
from ..base.settings import Settings
from ..binding.compiler import Shader
from ..binding.outputs import Output
from ..binding.rig import Rig, select
from ..model.quantities import Quantity
from ..model.stage_inputs import StageInput
from ..reference.formulas import expect, expect_per_draw
from ..reference.world import World
from ..scenes.cells import Cell, Part, make_scene, parts
from ..scenes.scene import Scene
from ..spec.model import Spec
from .folding import folded
from .judge import Judgement, judge, judge_one
from .screen import CACHED_VERTICES, Passed, screen

if TYPE_CHECKING:
    from .law import Law

_CONDITIONING_FAMILIES = ("pose", "nonuniform-scale", "shear", "ill-conditioned")
_CONDITIONING_MATRICES = 128


@dataclass
class Tally:
    """The running totals of one output in one row."""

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

    def add_passed(self, cases: int, passed: Passed) -> None:
        self.ratio = max(self.ratio, passed.ratio)
        self.cases += cases
        self.inconclusive += passed.inconclusive


@dataclass(eq=False)
class Row:
    """One family of matrices for one subject, and how each output fared in it."""

    cell: Cell
    tallies: dict[str, Tally]  # by output
    inputs: "hashlib._Hash" = field(default_factory=hashlib.sha256)


class Survey:
    """Judges a shader's outputs on every row, by their formulas or by the baking law."""

    def __init__(self, rig: Rig, settings: Settings, law: "Law | None" = None) -> None:
        """The law is that of the rig's spec, unless another is given."""
        law = law or law_of(rig.spec, rig.shader)
        self.rig, self.settings, self.law = rig, settings, law
        self.outputs = [*rig.outputs, *(law.outputs if law else ())]
        self.rows: list[Row] = []
        # For each output, by half decade: the condition number, error and bound of the worst case.
        self.conditioning: dict[str, dict[int, list[float]]] = {o.key: {} for o in self.outputs}

    def run(self, cells: Sequence[Cell], progress: Callable[[float], None]) -> None:
        for index, cell in enumerate(cells):
            row = Row(cell, {output.key: Tally() for output in self.outputs})
            for part, share in parts(self.rig.setup, self.settings):
                self._run_block(row, part)
                progress((index + share) / len(cells))
            self.rows.append(row)

    def judge(self, cell: Cell, part: Part) -> dict[str, Judgement]:
        """The verdict on each output in one block, which is not counted."""
        seed = self.settings.seed
        scene = make_scene(self.rig.setup, seed, cell, part)
        captured = self.rig.run(scene) if self.rig.outputs else {}
        judged = [_by_formula(captured, *each) for each in self._worlds(scene)]
        judged += self.law.judge(seed, cell, part) if self.law else ()
        return {output.key: verdict for output, _, verdict in judged}

    def _run_block(self, row: Row, part: Part) -> None:
        rig = self.rig
        scene = make_scene(rig.setup, self.settings.seed, row.cell, part)
        captured = rig.run(scene) if rig.outputs else {}
        for matrices in scene.matrices.values():
            row.inputs.update(folded(matrices.astype(np.float32)))
        for source in rig.sources.values():
            if isinstance(source, Quantity):
                row.inputs.update(folded(scene.value(source)))
            elif isinstance(source, StageInput):  # its values follow from the seed and its name
                row.inputs.update(str(source).encode())
        is_charted = part[:2] == (0, 0) and row.cell.family in _CONDITIONING_FAMILIES
        for output, world in self._worlds(scene):
            tally = row.tallies[output.key]
            first_verdicts = _count(tally, part, captured, output, world)
            tally.digest.update(folded(captured[output.variable.name]))
            if is_charted:
                self._note_conditioning(row.cell, scene, output, first_verdicts())
        if self.law:
            for output, actual, verdict in self.law.judge(self.settings.seed, row.cell, part):
                tally = row.tallies[output.key]
                tally.add(part, actual, verdict)
                tally.digest.update(folded(actual.astype(np.float32)))

    def _worlds(self, scene: Scene) -> Iterator[tuple[Output, World]]:
        worlds = {}
        for output in self.rig.outputs:
            # Outputs share a world, and so its matrices, unless each has a mesh of its own.
            key = output.key if self.rig.spec.geometry else output.precision
            if key not in worlds:
                worlds[key] = self.rig.world(scene, output)
            yield output, worlds[key]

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


def _by_formula(
    captured: dict[str, Array], output: Output, world: World
) -> tuple[Output, Array, Judgement]:
    actual = select(captured, output)
    return output, actual, judge(actual, expect(world, output.claim, output.size))


def _count(
    tally: Tally, part: Part, captured: dict[str, Array], output: Output, world: World
) -> Callable[[], Judgement]:
    """Add a block to the tally. The result gives the verdict on at least its first matrices."""
    cases = part.matrices * part.vertices
    linear = expect_per_draw(world, output.claim, output.size) if cases > CACHED_VERTICES else None
    if linear and (passed := screen(output.view(captured), linear)):
        tally.add_passed(cases, passed)
        first = slice(_CONDITIONING_MATRICES)
        actual = output.view(captured)[:, first]
        return lambda: judge_one(actual.astype(np.float64, order="C"), linear.of(first).expected())
    _, actual, verdict = _by_formula(captured, output, world)
    tally.add(part, actual, verdict)
    return lambda: verdict


def law_of(spec: Spec, shader: Shader) -> "Law | None":
    """None if the spec holds nothing to a law. Such a check need not import it."""
    if not (spec.laws or spec.motions) and spec.geometry in ("", "own"):
        return None
    from .law import Law

    return Law(spec, shader)
