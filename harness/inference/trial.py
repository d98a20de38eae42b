"""Running one reading of a shader on rigid matrices, where even the shortcuts are right."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..binding.compiler import Shader
from ..binding.defaults import supply_defaults
from ..binding.inputs import stages_of
from ..binding.outputs import Output, match_outputs
from ..binding.probe import Probe
from ..binding.rig import Rig, select
from ..drivers.interface import Variable
from ..model.expressions import MatrixExpression
from ..model.quantities import KINDS, Quantity
from ..reference.formulas import expect
from ..reference.world import World
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..spec.model import Spec
from ..verdict.behaviour import classify
from ..verdict.judge import Judgement, judge
from ..verdict.mesh_use import MeshUse

_ANY_VECTOR = Quantity("position", "world")


class Trial:
    """A rig for one reading, and the questions that can be put to it on a small scene."""

    def __init__(self, spec: Spec, shader: Shader, captured: Sequence[str]) -> None:
        self.rig = Rig(spec, shader, captured)
        supply_defaults(self.rig)
        self.captured, self.probe = captured, Probe(self.rig)
        # Diagnosis is slow, so a reading that may well be dropped does without it.
        self.may_diagnose, self.wanted_diagnosis = True, False
        self._own_rigs: dict[tuple[str, Quantity], Rig] = {}

    def output(self, key: str) -> Output:
        """Three or four components to look at, before anything is claimed of them."""
        spec = replace(self.rig.spec, outputs={key: _ANY_VECTOR})
        return match_outputs(spec, self.rig.shader)[0]

    def values(self, output: Output) -> Array:
        return select(self.probe.captured, output)

    def can_compute(self, kind: str) -> bool:
        """A stated position may be the eye's, but an inferred one is the mesh's."""
        given = self.rig.given.keys() - ({"eye"} if kind == "position" else set())
        return bool(self.rig.spec.geometry or KINDS[kind].sources(given))

    def fits(self, output: Output, claim: Quantity, sign: int | Array = 1) -> bool:
        return not self._judged(output, claim, sign).failed.any()

    def fits_two_sided(self, output: Output, claim: Quantity) -> bool:
        """Whether some vertices have the claim, and all the rest have its negation."""
        front, back = (self._judged(output, claim, sign).failed for sign in (1, -1))
        return bool(back.any() and not (front & back).any())

    def surely_fits(self, output: Output, claim: Quantity) -> bool:
        """Anything fits a bound that is too wide, so that is no reason to claim it."""
        verdict = self._judged(output, claim, 1)
        return bool(verdict.conclusive.any() and not verdict.failed.any())

    def _judged(self, output: Output, claim: Quantity, sign: int | Array) -> Judgement:
        rig, output = self._claiming(output, claim)
        answers = expect(rig.world(self.probe.scene, output), output.claim, output.size)
        return judge(sign * self.values(output), answers)

    def world(self, output: Output) -> World:
        rig, output = self._claiming(output, output.claim)
        return rig.world(self.probe.scene, output)

    def _claiming(self, output: Output, claim: Quantity) -> tuple[Rig, Output]:
        """The output with the spec's terms on its claim, and a rig that can judge that."""
        spec, shader = self.rig.spec, self.rig.shader
        if not (spec.geometry or spec.clip or spec.handedness):
            return self.rig, output._replace(claim=claim)
        # The shader's own mesh is read off the outputs that a rig claims.
        claims = (
            {"gl_Position": Quantity("position", "clip")} if "gl_Position" in self.captured else {}
        )
        spec = replace(spec, outputs=claims | {output.key: claim}, unchecked=())
        if (output.key, claim) not in self._own_rigs:
            rig = self._own_rigs[output.key, claim] = Rig(spec, shader, self.captured)
            supply_defaults(rig)
        rig = self._own_rigs[output.key, claim]
        return rig, next(own for own in rig.outputs if own.key == output.key)

    def is_stable(self, output: Output) -> bool:
        """Whether a position that fits under a pose still does under shear.

        One that does not is deformed in a way that depends on the matrices, which may be meant.
        """
        spec = self.rig.spec
        held = {name for source in self.rig.sources.values() for name in stages_of(source)}
        if spec.geometry == "own in world" and held.isdisjoint(self.rig.subjects):
            return True  # no matrix comes before the mesh
        if spec.geometry not in ("", "own"):
            if MeshUse(spec, self.rig.shader.module, output.variable).works_beside_the_model:
                # Only a deformation has inputs of its own, and it must still go with the object.
                first = self.rig.subjects[0] if self.rig.subjects[0] in held else "view"
                moves = self.probe.follows_translation(first, output)
                return bool(self.unbound_inputs(output)) and moves
            return self.is_lawful(output)
        return self.fits_under("shear", self.rig.subjects[:1], output, output.claim)

    def is_lawful(self, output: Output) -> bool:
        behaviours = classify(self.rig.spec, self.rig.shader, [output.variable.name])
        return all(each.kind in ("lawful", "independent") for each in behaviours)

    def fits_under(
        self, family: str, subjects: Sequence[str], output: Output, claim: Quantity
    ) -> bool:
        cell = Cell(TOGETHER, family, (dict.fromkeys(subjects, family),))
        scene = make_scene(self.rig.setup, 0, cell, Part(0, 0, 4, 8))
        rig, output = self._claiming(output, claim)
        answers = expect(rig.world(scene, output), output.claim, output.size)
        return not judge(rig.capture(scene, output), answers).failed.any()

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
        has_mesh = any(
            getattr(each, "kind", "") == "position" for each in self.rig.sources.values()
        )
        is_drawn = has_mesh and "gl_Position" in self.captured
        return is_drawn and not self.reads("position", self.output("gl_Position"))

    def is_blank(self, output: Output) -> bool:
        """Whether it looks as an output does that is never written."""
        return not np.nan_to_num(self.values(output)).any()

    def space_of(self, output: Output) -> str:
        """The space of the last matrix that moves the output; "" if that stops short of world."""
        for matrix, space in (("projection", "clip"), ("view", "view")):
            if self.probe.follows(matrix, output):
                return space
        outermost, *inner = self.rig.subjects
        if self.probe.follows(outermost, output):
            return "world"
        return "" if any(self.probe.follows(matrix, output) for matrix in inner) else "object"

    def reads(self, kind: str, output: Output) -> bool:
        feeds = (
            f for f in self.rig.feeds if isinstance(f.source, Quantity) and f.source.kind == kind
        )
        return any(self.probe.reads_alone(feed.variable, output) for feed in feeds)

    def has_inputs_of_its_own(self, output: Output) -> bool:
        """Whether it is made from unbound inputs that do not move the vertex.

        With those at zero a formula may fit by accident: a light vector becomes a view vector.
        """
        drawn = self.rig.shader.module.inputs_to("gl_Position")
        return bool(self.unbound_inputs(output) - drawn.keys())

    def unbound_inputs(self, output: Output) -> set[str]:
        """The inputs with no meaning that an output is made from."""
        module = self.rig.shader.module
        read = module.inputs_to(output.variable.name)
        builtins = {key for key in read if key.startswith("gl_") and key not in self.rig.sources}
        if "instance" in self.rig.subjects:
            builtins.discard("gl_InstanceID")
        return builtins | {module.key(variable.name) for variable in self.rig.unbound} & read.keys()

    @property
    def empty_samplers(self) -> list[str]:
        return [variable.name for variable in self.rig.unbound if variable.type.opaque]

    @property
    def model_is_linear(self) -> bool:
        """Whether the shader gets the model matrix only as a mat3, so with no translation."""
        types = [
            variable.type
            for variable, source, _ in self.rig.feeds
            if isinstance(source, MatrixExpression) and source.names("model")
        ]
        return bool(types) and all(kind.size == 9 for kind in types)

    def defaults_read(self, output: Output, among: Sequence[Variable] | None = None) -> list[str]:
        """The inputs with a default value that the output depends on."""
        defaults = [feed.variable for feed in self.rig.defaults] if among is None else among
        read = [v for v in defaults if self.probe.reads_alone(v, output)]
        if not read and among is None and self.probe.reads_any_default(output):
            read = [v for v in defaults if self.probe.reads(v, output)] or list(defaults)
        return list(dict.fromkeys(self.rig.shader.module.key(v.name) for v in read))
