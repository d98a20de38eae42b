"""A shader, linked and bound to its spec: give it a scene, and get its outputs."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby, pairwise

import numpy as np

from ..base.arrays import Array
from ..drivers.interface import Draws, Program, Variable, unpack
from ..model.expressions import MatrixExpression
from ..model.spaces import Crossing
from ..model.stages import STAGES
from ..reference.chain import Edge, Supply
from ..reference.world import World
from ..scenes.scene import Scene
from ..spec.builtins import builtin_inputs, derives_inverse
from ..spec.model import Input, Spec
from .compiler import Shader
from .dependence import mesh_inputs, stated_sources
from .inputs import Feed, given_quantities, match_inputs, stages_of
from .instancing import InstanceArrays, Instancing
from .outputs import Output, check_computable, match_outputs
from .own_geometry import OwnGeometry
from .staging import setup_for
from .struct_arrays import gathered
from .upload import scene_draws

# Every instance before a stray one must be drawn too, so only as many draws as fit this show it.
_STRAY_VERTICES = 2**18


class Rig:
    """A linked shader, what each of its inputs is fed, and what scenes for it must hold."""

    def __init__(self, spec: Spec, shader: Shader, captured: Iterable[str] = ()) -> None:
        """It captures the outputs that the spec claims, and any more that are named."""
        self.spec, self.shader = spec, shader
        self.outputs = match_outputs(spec, shader)
        wanted = {*captured, *(output.variable.name for output in self.outputs)}
        self._wanted = [variable for name, variable in shader.outputs.items() if name in wanted]
        self.program = shader.link([variable.name for variable in self._wanted])
        module = shader.module
        builtins = builtin_inputs(spec, module)
        self.feeds = match_inputs(spec, self.program.inputs, builtins, module, shader.source.code)
        self.defaults: list[Feed] = []
        self.sources = {**spec.inputs, **builtins}
        self.given = given_quantities(spec, self.sources.items())
        self.own = OwnGeometry(self) if spec.geometry else None
        if self.own:
            self.given = self.own.given
        check_computable(spec, self.given)
        self.setup = setup_for(spec, module, self.sources, self.feeds, self.given)
        stated, mesh = stated_sources(shader.spec, module), mesh_inputs(spec, module)
        self._instance_arrays = InstanceArrays(module, gathered(self.feeds), stated, mesh)
        edges = {e for source in self.sources.values() for e in self._edges(source)}
        self.supply = Supply(frozenset(edges), derives_inverse(module))

    @property
    def subjects(self) -> tuple[str, ...]:
        """The matrices that the families vary, the model first."""
        return self.setup.subjects

    @property
    def unbound(self) -> list[Variable]:
        fed = {feed.variable.name for feed in self.feeds}
        return [v for name, v in sorted(self.program.inputs.items()) if name not in fed]

    @property
    def unchecked_indices(self) -> dict[str, str]:
        return self._instance_arrays.unchecked(gathered([*self.feeds, *self.defaults]))

    def run(
        self, scene: Scene, extra: Iterable[Feed] = (), *, strays: bool = True
    ) -> dict[str, Array]:
        """Every captured variable, of shape (matrix, vertex, component)."""
        feeds = gathered([*self.feeds, *self.defaults, *extra])
        captured = self._run(scene, feeds, self._instance_arrays.instancing(feeds), scene.count)
        if strays and (stray := self._instance_arrays.stray(feeds)):
            count = max(1, _STRAY_VERTICES // (stray.count * scene.vertex_count))
            for name, values in self._run(scene, feeds, stray, count).items():
                captured[name] = np.concatenate([values, captured[name][count:]])
        return captured

    def draws(self, scene: Scene, extra: Iterable[Feed] = ()) -> tuple[Draws, Instancing]:
        """What `run` sends to the driver."""
        feeds = gathered([*self.feeds, *self.defaults, *extra])
        instancing = self._instance_arrays.instancing(feeds)
        return scene_draws(
            scene, feeds, self.program.blocks, self.spec.upload, instancing
        ), instancing

    def _run(
        self, scene: Scene, feeds: list[Feed], instancing: Instancing, count: int
    ) -> dict[str, Array]:
        """The first `count` draws of the scene."""
        draws = scene_draws(scene, feeds, self.program.blocks, self.spec.upload, instancing)
        captured = capture_all(self.program, draws.first(count), self._wanted)
        return {name: instancing.own(values) for name, values in captured.items()}

    def capture(self, scene: Scene, output: Output) -> Array:
        return select(self.run(scene), output)

    def world(self, scene: Scene, output: Output) -> World:
        world = World(scene, self.given, output.precision, self.supply)
        return self.own.world(world, output) if self.own else world

    def edge(self, source: Input) -> Edge | None:
        """The way between two spaces that an input transforms over, if it is such a matrix."""
        path = source.path() if isinstance(source, MatrixExpression) else []
        return next(self._edges_along(path), None)

    def _edges_along(self, path: list[Crossing]) -> Iterator[Edge]:
        for start, end in self.setup.graph.ends_of(path) if path else ():
            yield Edge(min(start, end), max(start, end), end < start)

    def _edges(self, source: Input) -> Iterator[Edge]:
        if isinstance(source, MatrixExpression):
            path = source.path()
        else:
            path = [Crossing(name) for name in stages_of(source)]
        graph = self.setup.graph
        for edge in self._edges_along(path):
            steps = pairwise(graph.nodes_between(edge.lower, edge.upper))
            # Bones are blended before or after the rest, so they are bounded as their own steps.
            for per_bone, group in groupby(
                steps, lambda s: STAGES[graph.path(*s)[0].stage].per_bone
            ):
                run = list(group)
                if per_bone:
                    yield from (Edge(min(step), max(step)) for step in run)
                else:
                    start, end = run[0][0], run[-1][1]
                    yield Edge(min(start, end), max(start, end), edge.inverted != (end < start))


def capture_all(program: Program, draws: Draws, wanted: Iterable[Variable]) -> dict[str, Array]:
    """An output that the linker dropped, since it is never written, comes back as NaN."""
    outputs = unpack(program.captured, program.capture(draws)) if program.captured else {}
    for name, kind, length, _, _ in wanted:
        if name not in outputs:
            shape = (draws.rows, draws.vertices, kind.size * length)
            outputs[name] = np.full(shape, np.nan, np.float32)
    return outputs


def select(captured: Mapping[str, Array], output: Output) -> Array:
    """One output as float64, of shape (component, matrix, vertex)."""
    values = captured[output.variable.name]
    selected = np.empty((output.size, *values.shape[:2]))
    for row, component in enumerate(output.components):
        selected[row] = values[:, :, component]
    return selected
