"""A shader, linked and bound to its spec: give it a scene, and get its outputs."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..base.arrays import Array
from ..drivers.interface import Draws, Program, Variable, unpack
from ..model.cameras import CAMERAS
from ..model.expressions import MATRICES, MatrixExpression
from ..model.quantities import Quantity
from ..reference.chain import Edge, Supply
from ..reference.world import World
from ..scenes.scene import Scene, Setup
from ..scenes.vertices import SOURCES
from ..spec.builtins import builtin_inputs, derives_inverse
from ..spec.model import Input, Spec
from .compiler import Shader
from .inputs import Feed, given_quantities, match_inputs
from .outputs import Output, check_computable, match_outputs
from .upload import length_of, scene_draws

_MAX_BONES = 16
_LIGHT_KINDS = ("position", "direction", "normal", "face normal")


class Rig:
    def __init__(self, spec: Spec, shader: Shader, captured: Iterable[str] = ()) -> None:
        """It captures the outputs that the spec claims, and any more that are named."""
        self.spec, self.shader = spec, shader
        self.outputs = match_outputs(spec, shader)
        wanted = {*captured, *(output.variable.name for output in self.outputs)}
        self._wanted = [variable for name, variable in shader.outputs.items() if name in wanted]
        self.program = shader.link([variable.name for variable in self._wanted])
        self.feeds = match_inputs(spec, self.program.inputs, shader.code, shader.source.code)
        self.defaults: list[Feed] = []
        self.sources = {**spec.inputs, **builtin_inputs(spec, shader.code)}
        self.given = given_quantities(spec, self.sources.items())
        check_computable(spec, self.given)
        self.setup = self._setup()
        edges = {e for source in self.sources.values() for e in self._edges(source)}
        self.supply = Supply(frozenset(edges), derives_inverse(shader.code))

    @property
    def subjects(self) -> tuple[str, ...]:
        """The matrices that the families vary, the model first."""
        return self.setup.between("object", "world")[::-1]

    @property
    def unbound(self) -> list[Variable]:
        fed = {feed.variable.name for feed in self.feeds}
        return [v for name, v in sorted(self.program.inputs.items()) if name not in fed]

    def run(self, scene: Scene, extra: Iterable[Feed] = ()) -> dict[str, Array]:
        """Every captured variable, of shape (matrix, vertex, component)."""
        feeds = [*self.feeds, *self.defaults, *extra]
        draws = scene_draws(scene, feeds, self.program.blocks, self.spec.upload)
        return capture_all(self.program, draws, self._wanted)

    def capture(self, scene: Scene, output: Output) -> Array:
        return select(self.run(scene), output)

    def world(self, scene: Scene, output: Output) -> World:
        return World(scene, self.given, output.precision, self.supply)

    def edge(self, source: Input) -> Edge | None:
        """The stretch of the chain that an input carries vectors over, if it is such a matrix."""
        span = source.span() if isinstance(source, MatrixExpression) else None
        if span is None:
            return None
        lower = self.setup.chain.index(span.matrices[0])
        upper = lower + len(span.matrices)
        fits = self.setup.chain[lower:upper] == span.matrices
        return Edge(lower, upper, span.inverted) if fits else None

    def _edges(self, source: Input) -> list[Edge]:
        edge = self.edge(source)
        if edge and edge.lower == 0 and self.setup.bone_count:
            # Bones are blended before or after the rest, so they are bounded as their own step.
            return [Edge(0, 1), *[edge._replace(lower=1)] * (edge.upper > 1)]
        return [edge] if edge else []

    def _setup(self) -> Setup:
        named = {
            term.matrix
            for source in self.sources.values()
            if isinstance(source, MatrixExpression)
            for term in source.terms
        }
        # A shader whose instance or bone matrices reach world space has no model matrix to miss.
        present = (
            named | {"view", "projection"} | (set() if named & {"instance", "bones"} else {"model"})
        )
        quantities = [(f.variable, f.source) for f in self.feeds if isinstance(f.source, Quantity)]
        rows = {source.kind: variable.type.rows for variable, source in quantities}
        if "bones" in named and "joints" not in self.given:
            raise self.spec.error('bones need an input that is "joints"', "inputs")
        if "bones" not in named and {"joints", "weights"} & set(self.given):
            raise self.spec.error('joints and weights need an input that is "bones"', "inputs")
        return Setup(
            chain=tuple(name for name in MATRICES if name in present),
            cameras=self.spec.cameras or CAMERAS,
            bone_count=min(_bone_count(self.feeds), _MAX_BONES) if "bones" in named else 0,
            influences=min(rows.get("joints", 4), rows.get("weights", 4))
            if "weights" in self.given
            else 1,
            handed=any(
                v.type.rows == 4 and q.kind == "tangent" and q.space != "clip"
                for v, q in quantities
            ),
            flat=rows.get("position") == 2,
            light_claims=all(claim.kind in _LIGHT_KINDS for claim in self.spec.outputs.values()),
            aim_from=_aim_from(self.given, self.spec.outputs.values()),
            shared=frozenset(
                name for v, q in quantities if not v.attribute for name in SOURCES.get(q.kind, ())
            ),
        )


def capture_all(program: Program, draws: Draws, wanted: Iterable[Variable]) -> dict[str, Array]:
    """An output that the linker dropped, since it is never written, comes back as NaN."""
    outputs = unpack(program.captured, program.capture(draws)) if program.captured else {}
    for name, kind, length, _, _ in wanted:
        if name not in outputs:
            shape = (draws.count, draws.vertices, kind.size * length)
            outputs[name] = np.full(shape, np.nan, np.float32)
    return outputs


def select(captured: Mapping[str, Array], output: Output) -> Array:
    """One output as float64, of shape (component, matrix, vertex)."""
    values = captured[output.variable.name]
    selected = np.empty((output.size, *values.shape[:2]))
    for row, component in enumerate(output.components):
        selected[row] = values[:, :, component]
    return selected


def _bone_count(feeds: list[Feed]) -> int:
    lengths: dict[tuple[str, Input], int] = {}
    for variable, source, _ in feeds:
        if isinstance(source, MatrixExpression) and source.names("bones"):
            key = (variable.name.partition("[")[0], source)
            lengths[key] = lengths.get(key, 0) + length_of(variable)
    return min(lengths.values(), default=_MAX_BONES)


def _aim_from(given: Mapping[str, Quantity], claims: Iterable[Quantity]) -> str | None:
    space = given["position"].space if "position" in given else None
    after_clipping = any(c.kind == "inside" or c.space in ("ndc", "window") for c in claims)
    return space if after_clipping or space in ("clip", "ndc", "window") else None
