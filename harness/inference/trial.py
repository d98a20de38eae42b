"""Running one reading of a shader on rigid matrices, where even the shortcuts are right."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..binding.compiler import Shader
from ..binding.defaults import supply_defaults
from ..binding.inputs import short_name
from ..binding.outputs import Output, match_outputs
from ..binding.probe import Probe
from ..binding.rig import Rig, select
from ..drivers.interface import Variable
from ..model.expressions import MatrixExpression
from ..model.quantities import KINDS, Quantity
from ..reference.formulas import expect
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..spec.model import Spec
from ..verdict.behaviour import classify
from ..verdict.judge import judge

_ANY_VECTOR = Quantity("position", "world")


class Trial:
    """A rig for one reading, and the questions that can be put to it on a small scene."""

    def __init__(self, spec: Spec, shader: Shader, captured: Sequence[str]) -> None:
        self.rig = Rig(spec, shader, captured)
        supply_defaults(self.rig)
        self.probe = Probe(self.rig)

    def output(self, key: str) -> Output:
        """Three or four components to look at, before anything is claimed of them."""
        spec = replace(self.rig.spec, outputs={key: _ANY_VECTOR})
        return match_outputs(spec, self.rig.shader)[0]

    def values(self, output: Output) -> Array:
        return select(self.probe.captured, output)

    def can_compute(self, kind: str) -> bool:
        return any(set(kinds) <= set(self.rig.given) for kinds in KINDS[kind].needs)

    def fits(self, output: Output, claim: Quantity, sign: int = 1) -> bool:
        world = self.rig.world(self.probe.scene, output)
        verdict = judge(sign * self.values(output), expect(world, claim, output.size))
        return not verdict.failed.any()

    def is_stable(self, output: Output) -> bool:
        """Whether a position that fits under a pose still does under shear.

        One that does not is deformed in a way that depends on the matrices, which may be meant.
        """
        spec = self.rig.spec
        if spec.geometry not in ("", "own"):
            behaviours = classify(spec, self.rig.shader, [output.variable.name])
            return all(each.kind in ("lawful", "independent") for each in behaviours)
        return self.fits_under("shear", output, output.claim)

    def fits_under(self, family: str, output: Output, claim: Quantity) -> bool:
        cell = Cell(TOGETHER, family, ({self.rig.subjects[0]: family},))
        scene = make_scene(self.rig.setup, 0, cell, Part(0, 0, 4, 8))
        answers = expect(self.rig.world(scene, output), claim, output.size)
        return not judge(self.rig.capture(scene, output), answers).failed.any()

    def is_known_mistake(self, output: Output, claim: Quantity) -> bool:
        from ..diagnosis.diagnose import Sample, diagnose, suspect_of  # seldom needed

        sample = Sample(self.rig, output._replace(claim=claim), lambda: self.probe.scene)
        name = diagnose([sample], suspect_of(sample), lambda: None).name
        return name not in ("unknown", "non-finite")  # a default of zero can give NaN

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
        feeds = (f for f in self.rig.feeds if isinstance(f.source, Quantity))
        return any(self.probe.reads_alone(f.variable, output) for f in feeds if f.source[0] == kind)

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
