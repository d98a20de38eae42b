"""Running one reading of a shader on rigid matrices, where even the shortcuts are right."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from ..base.arrays import Array
from ..binding.compiler import Shader
from ..binding.defaults import supply_defaults
from ..binding.dependence import inputs_read, value_of
from ..binding.inputs import stages_of
from ..binding.outputs import Output, match_outputs
from ..binding.probe import Probe
from ..binding.rig import Rig, select
from ..geometry.anchors import conflicts_of
from ..geometry.solver import solve
from ..geometry.types import Conflict, Vector
from ..glsl.values import Value, upstream
from ..model.quantities import KINDS, Quantity
from ..reference.formulas import expect
from ..reference.world import World
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..spec.model import Spec
from ..verdict.behaviour import classify
from ..verdict.judge import Judgement, judge
from ..verdict.mesh_use import MeshUse

_ANY_VECTOR = Quantity("position", "world")
_CALLS_OF_FORMULAS = ("normalize", "inverse", "transpose", "cross", "determinant", "sign")


class Trial:
    """A rig for one reading, its types, and the questions that a small scene can answer."""

    def __init__(self, spec: Spec, shader: Shader, captured: Sequence[str]) -> None:
        self.rig = Rig(spec, shader, captured)
        supply_defaults(self.rig)
        self.captured, self.probe = captured, Probe(self.rig)
        self.module, self.types = shader.module, solve(shader.module, spec)
        # Diagnosis is slow, so a reading that may well be dropped does without it.
        self.may_diagnose, self.wanted_diagnosis = True, False
        self._own_rigs: dict[tuple[str, Quantity], Rig] = {}

    def output(self, key: str) -> Output:
        """Three or four components to look at, before anything is claimed of them."""
        spec = replace(self.rig.spec, outputs={key: _ANY_VECTOR})
        return match_outputs(spec, self.rig.shader)[0]

    def can_compute(self, kind: str) -> bool:
        """A stated position may be the eye's, but an inferred one is the mesh's."""
        given = self.rig.given.keys() - ({"eye"} if kind == "position" else set())
        return bool(self.rig.spec.geometry or KINDS[kind].sources(given))

    # What the types and the data flow say.

    def value(self, output: Output) -> Value | None:
        return value_of(self.module, output.variable, output.components)

    def vector(self, output: Output) -> Vector:
        return self.types.vector(self.value(output))

    def inputs(self, output: Output) -> set[str]:
        return inputs_read(self.module, output.variable, output.components)

    def kinds(self, output: Output) -> set[str]:
        """The quantities that reach an output in any way, the skin aside."""
        return set(map(self.types.givens.kind_of, self.inputs(output))) - {"", "joints", "weights"}

    def stages(self, output: Output) -> set[str]:
        return {s for key in self.inputs(output) for s in self.types.givens.stages_of(key)}

    def unbound_inputs(self, output: Output) -> set[str]:
        """The inputs with no meaning that an output is made from."""
        read = self.module.inputs_to(output.variable.name).keys()
        builtins = {k for k in read if k.startswith("gl_") and not self.types.givens.source(k)}
        if "instance" in self.rig.subjects:
            builtins.discard("gl_InstanceID")
        return builtins | {self.module.key(variable.name) for variable in self.rig.unbound} & read

    def inputs_of_its_own(self, output: Output) -> set[str]:
        """The unbound inputs that it is made from, and that do not move the vertex.

        With those at zero a formula may fit by accident: a light vector becomes a view vector.
        """
        return self.unbound_inputs(output) - self.module.inputs_to("gl_Position").keys()

    def certain_conflicts(self, output: Output) -> list[Conflict]:
        """Those on the way to an output that no host program would make right."""
        found = conflicts_of(self.types, output.variable.name, self.value(output))
        return [conflict for conflict in found if not conflict.host]

    def is_plain(self, output: Output) -> bool:
        """Whether every input to it has a meaning, and it does only what the formulas do."""
        value = self.value(output)
        if value is None or self.unbound_inputs(output):
            return False
        return all(
            each.op != "choice" and (each.op != "call" or each.name in _CALLS_OF_FORMULAS)
            for each in upstream(value)
        )

    def space_of(self, output: Output) -> str:
        """Its frame; "" if it has met bones or an instance, and stops short of the world."""
        if self.module.problem:
            return self._space_that_fits(output)
        space, stages = self.vector(output).space, self.stages(output)
        placing = stages.intersection(self.rig.subjects)
        if not space and stages & {"projection", "view"}:
            return "clip" if "projection" in stages else "view"
        if space not in ("object", "world", ""):
            return space
        if space == "object" and self.types.givens.outermost in self.vector(output).stages:
            return space  # it has been taken back
        is_out = space == "world" or self.rig.subjects[0] in placing
        return "object" if not placing else "world" if is_out and space != "object" else ""

    def _space_that_fits(self, output: Output) -> str:
        kinds = [kind for kind in ("position", "normal", "tangent") if kind in self.rig.given]
        spaces = ("world", "view") if "model" in self.rig.subjects else ("view", "world")
        for space in ("object", *spaces):
            if any(self.surely_fits(output, Quantity(kind, space)) for kind in kinds):
                return space
        return "world"

    # What the driver says.

    def values(self, output: Output) -> Array:
        return select(self.probe.captured, output)

    def fits(self, output: Output, claim: Quantity, sign: int = 1) -> bool:
        return not self._judged(output, claim, sign).failed.any()

    def surely_fits(self, output: Output, claim: Quantity) -> bool:
        """Anything fits a bound that is too wide, so that is no reason to claim it."""
        verdict = self._judged(output, claim, 1)
        return bool(verdict.conclusive.any() and not verdict.failed.any())

    def fits_on_other_axes(self, output: Output, claim: Quantity) -> bool:
        """Whether it is the claim with axes swapped or flipped, as between y up and z up."""
        rig, output = self._claiming(output, claim)
        right = next(iter(expect(rig.world(self.probe.scene, output), output.claim, output.size)))
        actual = self.values(output)
        for order in permutations(range(3)):
            moved = actual[[*order, *range(3, output.size)]]
            moved[:3] *= np.sign((moved[:3] * right.value.mid[:3]).sum(axis=(1, 2), keepdims=True))
            is_another = not np.array_equal(moved, actual)
            if is_another and not judge(moved, [right]).failed.any():
                return True
        return False

    def fits_under(
        self, family: str, subjects: Sequence[str], output: Output, claim: Quantity
    ) -> bool:
        cell = Cell(TOGETHER, family, (dict.fromkeys(subjects, family),))
        scene = make_scene(self.rig.setup, 0, cell, Part(0, 0, 4, 8))
        rig, output = self._claiming(output, claim)
        answers = expect(rig.world(scene, output), output.claim, output.size)
        return not judge(rig.capture(scene, output), answers).failed.any()

    def world(self, output: Output) -> World:
        rig, output = self._claiming(output, output.claim)
        return rig.world(self.probe.scene, output)

    def is_stable(self, output: Output) -> bool:
        """Whether a position that fits under a pose still does under shear.

        One that does not is deformed in a way that depends on the matrices, which may be meant.
        """
        spec = self.rig.spec
        held = {name for source in self.rig.sources.values() for name in stages_of(source)}
        if spec.geometry == "own in world" and held.isdisjoint(self.rig.subjects):
            return True  # no matrix comes before the mesh
        if spec.geometry in ("", "own"):
            return self.fits_under("shear", self.rig.subjects[:1], output, output.claim)
        use = MeshUse(spec, self.module, output.variable)
        if "position" in self.kinds(output) and not use.works_beside_the_model:
            return self.is_lawful(output)
        # The law cannot judge such a deformation, but it must still go with the object.
        first = self.rig.subjects[0] if self.rig.subjects[0] in held else "view"
        return not self.is_plain(output) and self.probe.follows_translation(first, output)

    def is_lawful(self, output: Output) -> bool:
        behaviours = classify(self.rig.spec, self.rig.shader, [output.variable.name])
        return all(each.kind in ("lawful", "independent") for each in behaviours)

    def is_known_mistake(self, output: Output, claim: Quantity) -> bool:
        from ..diagnosis.diagnose import Sample, diagnose, suspect_of  # seldom needed

        self.wanted_diagnosis = True
        if not self.may_diagnose:
            return False
        sample = Sample(*self._claiming(output, claim), lambda: self.probe.scene)
        name = diagnose([sample], suspect_of(sample), lambda: None).name
        return name not in ("unknown", "non-finite")  # a default of zero can give NaN

    @property
    def is_collapsed(self) -> bool:
        """Whether a default of 0 has shrunk the mesh to a point, or to NaN: anything fits that."""
        feeds = [f for f in self.rig.feeds if getattr(f.source, "kind", "") == "position"]
        if not feeds or "gl_Position" not in self.captured:
            return False
        return not self.probe.reads_alone(feeds[0].variable, self.output("gl_Position"))

    def is_blank(self, output: Output) -> bool:
        """Whether it looks as an output does that is never written."""
        return not np.nan_to_num(self.values(output)).any()

    def _judged(self, output: Output, claim: Quantity, sign: int) -> Judgement:
        rig, output = self._claiming(output, claim)
        answers = expect(rig.world(self.probe.scene, output), output.claim, output.size)
        return judge(sign * self.values(output), answers)

    def _claiming(self, output: Output, claim: Quantity) -> tuple[Rig, Output]:
        """The output with the spec's terms on its claim, and a rig that can judge that."""
        spec, shader = self.rig.spec, self.rig.shader
        if not (spec.geometry or spec.clip or spec.handedness):
            return self.rig, output._replace(claim=claim)
        # The shader's own mesh is read off the outputs that a rig claims.
        is_drawn = "gl_Position" in self.captured
        claims = {"gl_Position": Quantity("position", "clip")} if is_drawn else {}
        spec = replace(spec, outputs=claims | {output.key: claim}, unchecked=())
        if (output.key, claim) not in self._own_rigs:
            rig = self._own_rigs[output.key, claim] = Rig(spec, shader, self.captured)
            supply_defaults(rig)
        rig = self._own_rigs[output.key, claim]
        return rig, next(own for own in rig.outputs if own.key == output.key)
