"""How an output responds to the mesh and to the matrices, found on a small probe."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..binding.compiler import Shader
from ..binding.dependence import inputs_read, is_written, mesh_inputs
from ..binding.outputs import Output, match_laws
from ..binding.rig import Rig, select
from ..drivers.interface import Variable
from ..model.quantities import Quantity
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..scenes.scene import Scene
from ..spec.model import Spec
from .baking import baked_space, baked_stages
from .law import bakeable, has_transform, varied_rigs
from .mesh_use import MeshUse
from .twins import Twins, typical_size

# Many draws, since each has other lights and switches.
_PROBE = Part(0, 0, 32, 32)
# Far above rounding, and far below what another mesh or matrix does.
_NOTICEABLE = {False: 2**-12, True: 2**-6}
_FRAME = frozenset({"normal", "tangent"})
_SCALE = ("uniform-scale",)
_STRETCHES = (*_SCALE, "nonuniform-scale", "mirror", "shear")
_INDEPENDENT = ("independent", "it does not depend on the geometry")


class Behaviour(NamedTuple):
    """What the baking law makes of an output, or of some of its components.

    | kind        | meaning                                                          |
    | independent | neither the mesh nor its matrices change it                      |
    | lawful      | it obeys the law under a pose, so it can be held to it           |
    | object      | it follows the mesh and ignores the matrices                     |
    | differs     | it breaks the law under a pose: a deformation, or a mistake      |
    | dead        | the law can say nothing of it, for the reason given              |
    """

    key: str  # as a spec would name it
    variable: Variable
    components: tuple[int, ...]
    kind: str
    reason: str
    copy_of: str = ""  # the input, if it is a plain copy of a position, a normal or the like
    reads: frozenset[str] = frozenset()  # of position, normal, tangent, direction and model
    follows_length: bool = False  # it lights with a normal whose length changes it


def classify(spec: Spec, shader: Shader, names: Iterable[str]) -> list[Behaviour]:
    """The outputs with these GL names, each whole if its components agree, and else in parts."""
    module = shader.module
    found: list[Behaviour] = []
    variables = [shader.outputs[name] for name in names]
    doubtful = [v.name for v in variables if not MeshUse(spec, module, v).is_independent]
    rigs = varied_rigs(spec, shader, doubtful)
    probes = {rig: _Probe(rig, baked_space(spec)) for rig in rigs.values()}
    for variable in variables:
        key = module.shader_name(variable.name)
        whole = tuple(range(variable.type.size * variable.length))
        if variable.name in rigs:
            [output] = match_laws(replace(spec, laws=(key,), motions=()), shader)
            found += probes[rigs[variable.name]].behaviours(output)
        elif variable.name in doubtful:
            found.append(Behaviour(key, variable, whole, "dead", "it has double precision"))
        else:
            found.append(Behaviour(key, variable, whole, *_INDEPENDENT))
    return found


class _Probe:
    """One rig's runs under a pose, with one thing changed at a time."""

    def __init__(self, rig: Rig, space: str) -> None:
        self.rig, self.space = rig, space
        self.posed = Twins(rig, self._scene("pose"), space)
        self._stretched: dict[tuple[str, ...], Twins] = {}

    def behaviours(self, output: Output) -> Iterator[Behaviour]:
        reads = self._reads(output)
        kinds = list(self._kinds(output, reads))
        for key, components in _parts(output.key, output.variable, output.components, kinds):
            kind, reason = _common(kinds, components) or _INDEPENDENT
            part = output._replace(components=components)
            read = frozenset(name for name, which in reads.items() if which[list(components)].any())
            copy_of = self._copy_of(part) if kind == "object" else ""
            is_dimmed = kind == "lawful" and self._follows_length(part)
            yield Behaviour(key, part.variable, components, kind, reason, copy_of, read, is_dimmed)

    def _follows_length(self, output: Output) -> bool:
        use = MeshUse(self.rig.spec, self.rig.shader.module, output.variable, output.components)
        return use.lights_unnormalised and self._breaks_under(_SCALE, output)

    def _kinds(self, output: Output, reads: dict[str, Array]) -> Iterator[tuple[str, str]]:
        """The kind and the reason for each component."""
        actual = select(self.posed.captured, output)
        is_placed = has_transform(self.rig, self.space)
        breaks = _breaks(self.posed, output)
        for index in output.components:
            read = {name for name, which in reads.items() if which[index]}
            mesh = read - {"model"}
            use = MeshUse(self.rig.spec, self.rig.shader.module, output.variable, [index])
            # A light with a short reach may be dark under both of the matrices that were tried.
            is_moved = "model" in read or (is_placed and not breaks[index] and not use.excuse)
            if True not in is_written(self.rig.shader.module, output.variable, index):
                yield _INDEPENDENT
            elif not np.isfinite(actual[index]).any():
                yield "dead", "it was never finite"
            elif not mesh and "model" not in read:
                yield self._unmoved(output, index, actual[index])
            elif not is_moved:
                cause = "it ignores the" if is_placed else "there is no"
                yield "object", f"{cause} model matrix"
            elif not mesh:
                yield "dead", "it follows the model matrix, but no position or normal input"
            elif breaks[index]:
                yield "differs", use.excuse or "it breaks the baking law under a pose"
            elif reason := self._excuse(output, index, mesh, use):
                is_wrong = use.has_a_certain_conflict and not use.has_threshold
                yield "differs" if is_wrong else "dead", reason
            else:
                yield "lawful", "it obeys the baking law under a pose"

    def _unmoved(self, output: Output, index: int, values: Array) -> tuple[str, str]:
        module = self.rig.shader.module
        mesh = mesh_inputs(self.rig.spec, module)
        reached = not module.problem and inputs_read(module, output.variable, [index]) & set(mesh)
        # Data flow cannot see that a point's w is 1, but then the other components move.
        if reached and not (output.variable.type.rows == 4 and self._moves(output)):
            return "dead", "the mesh reaches it, but did not change it on any inputs tried"
        return _INDEPENDENT

    def _moves(self, output: Output) -> bool:
        return any(which.any() for which in self._reads(output).values())

    def _excuse(self, output: Output, index: int, mesh: set[str], use: MeshUse) -> str:
        """Why a break that the probe did not see would not show a mistake."""
        if use.has_threshold:
            return "it tests a coordinate in object space"
        part = output._replace(components=(index,))
        if not mesh & _FRAME:
            reason = "it measures the model matrix's scale, or a length in object space"
            return reason if self._breaks_under(_STRETCHES, part) else ""
        if use.extrudes and self._breaks_under(_SCALE, part):
            return "it moves the vertex along its normal in object space"
        if use.lights_in_object_space and self._breaks_under(_STRETCHES, part):
            return "it measures an angle in object space, which uneven scale distorts"
        return ""

    def _breaks_under(self, families: tuple[str, ...], output: Output) -> bool:
        turns = tuple(
            {subject: family}
            for family in families
            for subject in self.rig.subjects
            if family in self.rig.setup.families(subject)
        )
        if turns and families not in self._stretched:
            scene = make_scene(self.rig.setup, 0, Cell(TOGETHER, families[-1], turns), _PROBE)
            self._stretched[families] = Twins(self.rig, bakeable(self.rig, scene)[0], self.space)
        return bool(turns) and bool(_breaks(self._stretched[families], output).any())

    def _reads(self, output: Output) -> dict[str, Array]:
        """For each thing that was changed, which components changed with it."""
        actual = select(self.posed.captured, output)
        size = typical_size(actual)
        # A component that should be 0 still holds the rounding of its larger neighbours.
        least = _NOTICEABLE[output.precision.narrow] * (size + size.max(axis=0) / 16)
        return {
            name: (np.abs(select(run, output) - actual) > least).any(axis=(1, 2))
            for name, run in self._changed.items()
        }

    @cached_property
    def _changed(self) -> dict[str, dict[str, Array]]:
        baking = self.posed.baking
        scene, other = baking.scene, self._scene("pose", seed=1)
        # Without a model matrix, the mesh is given in world space.
        kinds = {kind for kind in ("position", "normal", "tangent", "direction") if self._has(kind)}
        scenes = {
            kind: scene.altered(
                streams={k: (other if k == kind else scene).stream(k) for k in kinds}
            )
            for kind in sorted(kinds)
        }
        moved = self._scene("shear", seed=1).matrices
        names = baked_stages(self.space) & moved.keys()
        scenes["model"] = baking.with_matrices({name: moved[name] for name in names})
        return {name: self.rig.run(changed) for name, changed in scenes.items()}

    def _has(self, kind: str) -> bool:
        others = {
            "position": ("plane",),
            "normal": ("face normal", "plane", "bitangent"),
            "tangent": ("bitangent",),
        }
        return any(name in self.rig.given for name in (kind, *others.get(kind, ())))

    def _copy_of(self, output: Output) -> str:
        actual, scene = select(self.posed.captured, output), self.posed.baking.scene
        tolerance = output.precision.error(1) if output.precision.narrow else 0
        for feed in self.rig.feeds:
            if isinstance(feed.source, Quantity) and feed.variable.attribute:
                count = min(len(actual), feed.variable.type.rows, 3)
                given = scene.value(feed.source)[:count]
                fits = len(given) == count and np.allclose(actual[:count], given, tolerance, 1e-4)
                if fits:
                    return self.rig.shader.module.key(feed.variable.name)
        return ""

    def _scene(self, family: str, seed: int = 0) -> Scene:
        cell = Cell(TOGETHER, family, (dict.fromkeys(self.rig.subjects, family),))
        return bakeable(self.rig, make_scene(self.rig.setup, seed, cell, _PROBE))[0]


def _breaks(twins: Twins, output: Output) -> Array:
    """Which components differ between a scene and its baked twin."""
    ratio, _, _ = twins.plain.compare(select(twins.captured, output), output)
    return np.asarray((ratio > 1).any(axis=(1, 2)))


def _common(kinds: Sequence[tuple[str, str]], components: Iterable[int]) -> tuple[str, str] | None:
    """The one kind that these components have; independent ones go with any."""
    found = {kinds[index] for index in components} - {_INDEPENDENT}
    return None if len(found) > 1 else next(iter(found), _INDEPENDENT)


def _parts(
    key: str, variable: Variable, components: tuple[int, ...], kinds: Sequence[tuple[str, str]]
) -> Iterator[tuple[str, tuple[int, ...]]]:
    """The largest elements, columns or swizzles whose components are of one kind."""
    size, rows = variable.type.size, variable.type.rows
    if _common(kinds, components):
        yield key, components
    elif len(components) > rows:
        step = size if len(components) > size else rows
        for index in range(len(components) // step):
            own = components[index * step : (index + 1) * step]
            yield from _parts(f"{key}[{index}]", variable, own, kinds)
    else:
        for kind in dict.fromkeys(kinds[index] for index in components):
            own = tuple(index for index in components if kinds[index] == kind)
            yield f"{key}.{''.join('xyzw'[index % rows] for index in own)}", own
