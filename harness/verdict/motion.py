"""The law of world motion: moving the world and the camera together changes nothing that is seen.

The model becomes G·model and the view becomes view·G⁻¹. Each uniform vector moves as a point, as a
direction or not at all, and the law holds if it does for one such choice.
"""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import islice, product

import numpy as np

from ..base.arrays import Array, as_received
from ..binding.compiler import Shader
from ..binding.defaults import vary_defaults
from ..binding.dependence import inputs_read
from ..binding.inputs import Feed, stages_of
from ..binding.outputs import Output, match_laws
from ..binding.rig import Rig, select
from ..drivers.interface import Variable
from ..model.matrices import spoken
from ..model.quantities import KINDS, Quantity
from ..model.stages import STAGES
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..scenes.scene import Scene
from ..spec.model import Constant, Spec
from .baking import Baking, Mesh, apply
from .judge import Judgement
from .twins import Twin

# It turns about no axis of the world, and moves about as far as a posed mesh lies from the origin.
MOTION = "translate(3, -5, 7) * rotate(30°, z) * rotate(70°, x)"
_G = spoken(MOTION)
NOT_AT_ALL, AS_A_POINT, AS_A_DIRECTION = "not at all", "as a point", "as a direction"
_WAYS = {NOT_AT_ALL: np.eye(4), AS_A_POINT: _G, AS_A_DIRECTION: _G * [1, 1, 1, 0]}
_MAX_CHOICES = 81
_PROBE = Part(0, 0, 8, 16)


class WorldMotion:
    """One output, and the way of moving the shader's uniform vectors that suits it best."""

    def __init__(
        self,
        spec: Spec,
        shader: Shader,
        output: Output,
        ways: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """`ways` limits how some of the vectors, by key, may move."""
        self.output = output
        self.rig = Rig(replace(spec, outputs={}, geometry=""), shader, [output.variable.name])
        vary_defaults(self.rig, hold_placing=False)
        read = inputs_read(shader.module, output.variable, output.components)
        free = [
            v for v in self.rig.unbound if _is_a_vector(v) and shader.module.key(v.name) in read
        ]
        rng = np.random.default_rng(0)
        self._vectors = {variable: np.append(rng.uniform(1, 3, 3), 1) for variable in free}
        self.rig = self._moving(dict.fromkeys(free, _WAYS[NOT_AT_ALL]))
        setup = self.rig.setup
        sheared = {each: "shear" for each in self.rig.subjects if "shear" in setup.families(each)}
        turns = (dict.fromkeys(self.rig.subjects, "pose"), sheared)
        self._probe = make_scene(setup, 0, Cell(TOGETHER, "pose", turns), _PROBE)
        self._ways = [(ways or {}).get(shader.module.key(v.name), tuple(_WAYS)) for v in free]

    @property
    def holds(self) -> bool:
        return self._lawful is not None

    @property
    def moved(self) -> Rig:
        return self._lawful or self.rig

    def runs(self) -> Iterator[tuple[Array, Array]]:
        """For each choice of ways: the output's values on a small scene, and with that moved."""
        for rig in self._choices():
            twin = self._twin(rig, self._probe)
            yield (
                self.rig.capture(twin.baking.scene, self.output),
                select(twin.captured, self.output),
            )

    @cached_property
    def _lawful(self) -> Rig | None:
        for rig in self._choices():
            verdict = self._judged(rig, self._probe)[1]
            if verdict.conclusive.any() and not verdict.failed.any():
                return rig
        return None

    def _choices(self) -> Iterator[Rig]:
        for ways in islice(product(*self._ways), _MAX_CHOICES):
            yield self._moving({v: _WAYS[way] for v, way in zip(self._vectors, ways, strict=True)})

    def judge(self, scene: Scene) -> tuple[Array, Judgement]:
        """The output's values on a scene, and whether they stay when its world is moved."""
        return self._judged(self.moved, scene)

    def values_when_moved(self, scene: Scene) -> Array:
        return select(self._twin(self.moved, scene).captured, self.output)

    def _judged(self, moved: Rig, scene: Scene) -> tuple[Array, Judgement]:
        twin = self._twin(moved, scene)
        actual = self.rig.capture(twin.baking.scene, self.output)
        return actual, twin.judge(actual, self.output)

    def _twin(self, moved: Rig, scene: Scene) -> Twin:
        motion = _Motion(self.rig, scene)
        return Twin(moved, motion, motion.original)

    def _moving(self, ways: Mapping[Variable, Array]) -> Rig:
        rig = copy(self.rig)
        rig.defaults = [feed for feed in rig.defaults if feed.variable not in ways]
        for variable, way in ways.items():
            vector = np.append((way @ self._vectors[variable])[:3], 1)[: variable.type.rows]
            rig.defaults.append(Feed(variable, Constant(tuple(vector.tolist()))))
        return rig


def obeys_world_motion(spec: Spec, shader: Shader, key: str) -> bool:
    [output] = match_laws(replace(spec, laws=(), motions=(key,)), shader)
    return WorldMotion(spec, shader, output).holds


def _is_a_vector(variable: Variable) -> bool:
    base, rows, columns = variable.type
    return base == "float" and rows > 2 and columns == 1 and not variable.attribute


class _Motion(Baking):
    """A twin scene in which nothing is baked: the whole world is moved instead."""

    def __init__(self, rig: Rig, scene: Scene) -> None:
        super().__init__(rig, scene)
        held = {stage for source in rig.sources.values() for stage in stages_of(source)}
        self._placing = [name for name in self.names if name in held]
        self._scene_inputs = [q for q in rig.given.values() if KINDS[q.kind].of_scene]
        if not self._placing:  # then the mesh itself is in the world
            self.kinds = {"position", "normal", "tangent"} & {*rig.given, "position"}

    def at_rest(self, mesh: Mesh, kept: Array | None = None) -> Scene:
        scene, back = self.scene, np.linalg.inv(_G)
        matrices = {n: m @ back for n, m in scene.matrices.items() if STAGES[n].sample == "view"}
        streams = {kind: vectors for kind, vectors in mesh.items() if kind != "bitangent"}
        if self._placing:
            last = self.names[-1] if self.names[-1] in self._placing else self._placing[-1]
            matrices[last] = _G @ scene.matrices[last]
        else:
            streams = {kind: _moved(v, kind == "position") for kind, v in streams.items()}
        lights = (q for q in self._scene_inputs if q.space == "world" and q.kind != "eye")
        values = {light: _moved_light(scene, light) for light in lights}
        received = {name: as_received(each) for name, each in matrices.items()}
        return self.with_matrices(received).altered(streams=streams, values=values)


def _moved(vectors: Array, is_a_point: bool) -> Array:
    return np.asarray(apply(_G[:3, :3], vectors) + is_a_point * _G[:3, 3, None, None])


def _moved_light(scene: Scene, light: Quantity) -> Array:
    value = scene.value(light)
    return np.concatenate([_moved(value[:3], light.kind == "light position"), value[3:]])
