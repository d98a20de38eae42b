"""Finding by trial what an output depends on."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..drivers.interface import Variable
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..scenes.scene import Scene
from ..spec.model import Constant
from .inputs import Feed, array_name
from .outputs import Output
from .rig import Rig, select

# Far above rounding, even at mediump, and far below what another matrix does.
_NOTICEABLE = 0.05


class Probe:
    """A small posed scene, run again with one thing changed at a time."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.cell = Cell(TOGETHER, "pose", (dict.fromkeys(rig.subjects, "pose"),))
        self.scene = self._scene(0)
        self._trials: dict[object, dict[str, Array]] = {}

    @cached_property
    def captured(self) -> dict[str, Array]:
        return self._run(self.scene)

    def reads(self, variable: Variable, output: Output) -> bool:
        """Whether another value of the input changes the output at all.

        It is tried alone, and with every default changed too, since one may multiply another.
        """
        alike = set(self._with_other_elements(variable))
        others = tuple(other for other in self._defaults if other not in alike)
        return self.reads_alone(variable, output) or self._differ(others, self._defaults, output)

    def reads_alone(self, variable: Variable, output: Output) -> bool:
        return self._differ((), self._with_other_elements(variable), output)

    def follows_translation(self, matrix: str, output: Output) -> bool:
        """Whether the output moves with one matrix's translation, rounding aside."""
        if matrix not in self._trials:
            other = self.scene.matrices[matrix].copy()
            other[..., 3] = self._scene(1).matrices[matrix][..., 3]
            scene = replace(self._scene(0), matrices={**self.scene.matrices, matrix: other})
            self._trials[matrix] = self._run(scene)
        before, after = select(self.captured, output), select(self._trials[matrix], output)
        is_moved = np.abs(before - after) > _NOTICEABLE * np.abs(before).max(axis=0)
        return bool(is_moved.mean() > 0.1)

    @property
    def _defaults(self) -> tuple[Variable, ...]:
        return tuple(feed.variable for feed in self.rig.defaults)

    @cached_property
    def _defaults_by_array(self) -> dict[str, tuple[Variable, ...]]:
        arrays: dict[str, list[Variable]] = {}
        for variable in self._defaults:
            arrays.setdefault(array_name(variable), []).append(variable)
        return {name: tuple(variables) for name, variables in arrays.items()}

    def _with_other_elements(self, variable: Variable) -> tuple[Variable, ...]:
        """One member of an array of structs is tried in all the elements at once."""
        elements = self._defaults_by_array.get(array_name(variable), ())
        return elements if variable in elements else (variable,)

    def _differ(
        self, some: tuple[Variable, ...], others: tuple[Variable, ...], output: Output
    ) -> bool:
        """Whether disturbing these inputs and disturbing those give different values."""
        one, other = (select(self._disturbed(chosen), output) for chosen in (some, others))
        return not np.array_equal(one, other, equal_nan=True)

    def _run(self, scene: Scene, extra: Iterable[Feed] = ()) -> dict[str, Array]:
        """A stray instance would only hide what an output is meant to be. The check draws it."""
        return self.rig.run(scene, extra, strays=False)

    def _scene(self, seed: int) -> Scene:
        return make_scene(self.rig.setup, seed, self.cell, Part(0, 0, 8, 16))

    def _disturbed(self, variables: tuple[Variable, ...]) -> dict[str, Array]:
        if not variables:
            return self.captured
        if variables not in self._trials:
            firsts = {array_name(variable): variable for variable in reversed(variables)}
            values = {name: self.other_value(variable) for name, variable in firsts.items()}
            feeds = [Feed(variable, values[array_name(variable)]) for variable in variables]
            self._trials[variables] = self._run(self.scene, feeds)
        return self._trials[variables]

    def other_value(self, variable: Variable) -> Constant:
        if variable.type.base in ("float", "double"):
            rng = self.scene.random(array_name(variable))
            return Constant(tuple(rng.uniform(0.55, 0.95, variable.type.size).tolist()))
        usual = next((f.source for f in self.rig.defaults if f.variable == variable), None)
        return Constant((float(usual == Constant((0,))),))
