"""The baking law: transforming in the shader must equal transforming the mesh beforehand."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..binding.compiler import Shader
from ..binding.defaults import refuse_unbound_geometry, vary_defaults
from ..binding.dependence import is_written
from ..binding.inputs import stages_of
from ..binding.outputs import LAW, MOTION, Output, match_laws, match_outputs
from ..binding.own_geometry import starting_space
from ..binding.rig import Rig, select
from ..drivers.interface import COMPONENTS_AT_ONCE
from ..model.stage_inputs import RANDOM
from ..scenes.cells import Cell, Part, make_scene
from ..scenes.scene import Scene
from ..spec.builtins import builtin_inputs
from ..spec.model import Input, Spec
from .baking import baked_space, baked_stages
from .judge import Judgement
from .mesh_use import MeshUse
from .motion import WorldMotion
from .twins import Twins

# The spaces that lie at or beyond each place where a shader's own geometry can start.
_ONWARD = {"world": ("world", "view", "clip", "ndc"), "view": ("view", "clip", "ndc")}
# Powers of two, so that the numbers stay float32. A large scene would overflow mediump.
_SIZES, _SIZES_ON_ES = (1, 1 / 8, 32, 1 / 8), (1, 1 / 8)


class Judged(NamedTuple):
    """One output on one scene: its values, of shape (component, matrix, vertex), and verdict."""

    output: Output
    actual: Array
    verdict: Judgement


class Law:
    """The outputs that a spec holds to a law, and the programs that capture them.

    These are linked and fed apart from the outputs with formulas, whose bits must not change.
    """

    def __init__(self, spec: Spec, shader: Shader) -> None:
        self.spec, self.shader = spec, shader
        self.space = baked_space(spec)
        self.outputs = [_written(shader, output) for output in _held_to_the_law(spec, shader)]
        self._baked = [output for output in self.outputs if output.claim == LAW]
        self.rigs = varied_rigs(spec, shader, [output.variable.name for output in self._baked])
        self.motions = {
            output.key: WorldMotion(spec, shader, output)
            for output in self.outputs
            if output.claim == MOTION
        }
        for output in self._baked:
            rig = self.rigs[output.variable.name]
            if not has_transform(rig, self.space):
                message = "the baking law needs a model, instance or bone matrix in [inputs]"
                raise spec.error(f"{output.key}: {message}", "outputs", output.key)
            if output.key not in spec.laws and "position" not in rig.given:
                message = f'geometry = "{spec.geometry}" needs an input that is "position"'
                raise spec.error(message, "geometry")
            if not spec.infer and not spec.geometry:
                refuse_unbound_geometry(rig, output)

    @property
    def varied(self) -> list[str]:
        """The inputs that are random while the law is tested."""
        feeds = (feed for rig in self.rigs.values() for feed in rig.defaults)
        names = (feed.variable.name for feed in feeds if feed.source == RANDOM)
        return list(dict.fromkeys(map(self.shader.module.key, names)))

    def judge(self, seed: int, cell: Cell, part: Part) -> Iterator[Judged]:
        """Every output, on one block of a row."""
        for rig in dict.fromkeys(self.rigs.values()):
            outputs = [o for o in self._baked if self.rigs[o.variable.name] is rig]
            yield from judge_by_law(
                rig, make_scene(rig.setup, seed, cell, part), outputs, self.space
            )
        for motion in self.motions.values():
            scene, usable = bakeable(motion.rig, make_scene(motion.rig.setup, seed, cell, part))
            actual, verdict = motion.judge(scene)
            yield Judged(motion.output, actual, _only_where(usable, verdict))


def judge_by_law(
    rig: Rig, scene: Scene, outputs: Iterable[Output], space: str = "world"
) -> Iterator[Judged]:
    scene, usable = bakeable(rig, scene)
    if not usable.any():
        zeros = np.zeros((scene.count, scene.vertex_count))
        nothing = Judgement(zeros, zeros.astype(bool), zeros)
        yield from (Judged(output, zeros[None], nothing) for output in outputs)
        return
    twins = Twins(rig, scene, space)
    for output in outputs:
        verdict = _only_where(usable, twins.judge(output))
        yield Judged(output, select(twins.captured, output), verdict)


def _only_where(usable: Array, verdict: Judgement) -> Judgement:
    return Judgement(np.where(usable, verdict.ratio, 0), verdict.conclusive & usable, verdict.bound)


def bakeable(rig: Rig, scene: Scene) -> tuple[Scene, Array]:
    """The scene with the identity for each matrix that cannot be baked, and the other draws.

    A projective matrix would give the mesh a w, and a singular one leaves it no normals.
    """
    scene, usable, matrices = _resized(rig, scene), np.ones(scene.count, bool), {}
    for name in rig.subjects:
        stacked = scene.matrices[name].reshape(scene.count, -1, 4, 4)
        is_projective = stacked[..., 3, :3].any(axis=(1, 2))
        fit = np.asarray(np.abs(stacked[..., :3, :3]).sum(axis=2).all(axis=(1, 2)) & ~is_projective)
        if not fit.all():
            mended = np.where(fit[:, None, None, None], stacked, np.eye(4))
            matrices[name] = mended.reshape(scene.matrices[name].shape)
        usable &= fit
    return scene.altered(matrices=matrices) if matrices else scene, usable[:, None]


def _resized(rig: Rig, scene: Scene) -> Scene:
    """With some draws smaller and some larger, to be within a lamp's reach or out in the fog."""
    if "position" not in rig.given or rig.given["position"].space != "object":
        return scene
    factors = np.resize(_SIZES_ON_ES if rig.shader.stages.version.es else _SIZES, scene.count)
    matrices = {}
    for name in (*rig.subjects, "view"):
        matrices[name] = scene.matrices[name].copy()
        matrices[name][..., :3, 3] *= factors.reshape(-1, *[1] * (matrices[name].ndim - 2))
    return scene.altered(matrices, {"position": scene.stream("position") * factors[:, None]})


def varied_rigs(spec: Spec, shader: Shader, names: Iterable[str]) -> dict[str, Rig]:
    """For each of these outputs, a rig that captures it, with the unbound inputs random."""
    wanted = set(names)
    rigs: dict[str, Rig] = {}
    for batch in batches(shader):
        if wanted & set(batch):
            rig = Rig(replace(spec, outputs={}, geometry=""), shader, batch)
            vary_defaults(rig, hold_placing=starting_space(spec) not in _ONWARD)
            rigs |= {name: rig for name in batch if name in wanted}
    return rigs


def batches(shader: Shader) -> list[list[str]]:
    """All outputs, in groups that one program can capture.

    The groups do not depend on what is claimed, so every use of them shares the same links.
    """
    groups: list[list[str]] = []
    room = 0
    for name, variable in shader.outputs.items():
        if variable.type.base == "double":
            continue
        size = variable.type.size * variable.length
        if size > room:
            groups.append([])
            room = COMPONENTS_AT_ONCE
        groups[-1].append(name)
        room -= size
    return groups


def has_transform(rig: Rig, space: str) -> bool:
    """Whether the shader is given any matrix that is baked on the way to a space."""
    return _holds_any(rig.sources.values(), space)


def _holds_any(sources: Iterable[Input], space: str) -> bool:
    return any(stages_of(source) & baked_stages(space) for source in sources)


def _written(shader: Shader, output: Output) -> Output:
    """Without the components that are undefined, such as the gaps in gl_TexCoord."""
    module, variable = shader.module, output.variable
    components = tuple(c for c in output.components if True in is_written(module, variable, c))
    return output._replace(components=components or output.components)


def _held_to_the_law(spec: Spec, shader: Shader) -> list[Output]:
    """Own geometry that starts after a matrix leaves that matrix to the law."""
    sources = [*spec.inputs.values(), *builtin_inputs(spec, shader.module).values()]
    is_needed = _holds_any(sources, baked_space(spec))
    has_a_mesh = any(getattr(source, "kind", "") == "position" for source in sources)
    is_needed &= has_a_mesh or not spec.infer  # with no mesh there is nothing to bake
    onward = _ONWARD.get(starting_space(spec), ()) if is_needed else ()
    return match_laws(spec, shader) + [
        output._replace(key=f"{output.key} (baking law)", claim=LAW)
        for output in match_outputs(spec, shader)
        if output.claim.space in onward
        if not MeshUse(spec, shader.module, output.variable).works_beside_the_model
    ]
