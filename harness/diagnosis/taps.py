"""Tracing a break of the baking law to the expression where a vector first goes wrong.

The law is tried on the shader's intermediate values, in copies that also output them. The verdict
never comes from such a copy.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError
from ..binding.defaults import vary_defaults
from ..binding.dependence import mesh_inputs, value_of
from ..binding.outputs import Output
from ..binding.rig import Rig, select
from ..drivers.interface import Type, Variable
from ..glsl.edits import instrumented
from ..glsl.module import Module
from ..glsl.syntax import Expression
from ..glsl.values import Value, inputs_of, upstream
from ..scenes.scene import Scene
from ..verdict.twins import Twins
from .wrong_meshes import Named, name_mistake

# With the output itself, they stay within the 16 output vectors that every driver has.
_TAPS_AT_ONCE = 10
_MAX_COPIES = 6
# These cannot be assigned to, so they can be wrapped in an assignment.
_TAPPABLE = ("binary", "call", "ternary", "unary")


class Trace(NamedTuple):
    """Where a break of the law begins, and what it is."""

    mistake: str  # a name in MISTAKES
    kind: str  # position, normal, tangent and so on; empty if it is not known
    what: str  # a clause that describes the mistake; empty if it is not known
    node: Expression | None  # the first wrong expression, if the output itself is not the first


class _Tap(NamedTuple):
    """One intermediate value that breaks the law."""

    twins: Twins
    output: Output
    failed: Array


def trace(rig: Rig, scene: Scene, output: Output, space: str = "world") -> Trace:
    """`rig` is the law's own, and `scene` is one on which the output fails."""
    twins = Twins(rig, scene, space)
    failed = twins.judge(output).failed
    with _Tracer(twins, output, failed) as tracer:
        value, tap = tracer.first_wrong()
        named = name_mistake(*tap, is_vector=True) if tap else Named("unknown")
        if not named.kind:
            named = name_mistake(twins, output, failed)
        # A vector that is never transformed is wrong before any value that can be tapped.
        node = tracer.first_use(named) or (tracer.nodes[value] if value else None)
        kinds = tracer.kinds_in(value) if value else set()
    return Trace(
        named.mistake, named.kind or (kinds.pop() if len(kinds) == 1 else ""), named.what, node
    )


class _Tracer:
    """Walks from an output towards the inputs, through the values that break the law too.

    It never passes a right value: M * p may well be put together from parts that break the law.
    """

    def __init__(self, twins: Twins, output: Output, failed: Array) -> None:
        self.twins, self.output, self.failed = twins, output, failed
        self.module = module = twins.rig.shader.module
        self.mesh = mesh_inputs(twins.rig.spec, module)
        self.final = value_of(module, output.variable, output.components)
        self.nodes = _tappable(module)
        self._taps: dict[Value, _Tap | None] = {}
        self._moved: set[Value] = set()  # those tapped that the matrices change
        self._copies: list[Rig] = []
        # The values in which the mesh has met a uniform or another attribute.
        self._mixed: list[Value] = []
        reached: dict[Value, tuple[bool, bool]] = {}
        for value in upstream(self.final) if self.final else ():
            flags = [reached[operand] for operand in value.operands]
            if value.op == "input":
                flags.append((value.name in self.mesh, value.name not in self.mesh))
            reached[value] = any(flag[0] for flag in flags), any(flag[1] for flag in flags)
            if all(reached[value]) and value in self.nodes:
                self._mixed.append(value)
        self._vectors = {v for v in self._mixed if v.type.name in ("vec3", "vec4")}

    def __enter__(self) -> "_Tracer":
        return self

    def __exit__(self, *exception: object) -> None:
        for rig in self._copies:
            rig.shader.__exit__()

    def first_wrong(self) -> tuple[Value | None, _Tap | None]:
        found, onward = None, [self.final] if self.final else []
        while wrong := next(filter(self._tap, self._nearest(onward)), None):
            found, onward = wrong, list(wrong.operands)
        return found, self._taps[found] if found else None

    def first_use(self, named: Named) -> Expression | None:
        """Where a part of the mesh that was never transformed meets something else."""
        if named.mistake != "missing-matrix":
            return None
        for value in self._mixed:
            bare = [part for part in value.operands if self._is_made_of(named.kind, part)]
            if bare and value in self._vectors:
                self._tap(value)
            if bare and value not in self._moved:
                # The matrix belongs where the normal is normalised, but where the point is used.
                is_finished = bare[0].name == "normalize" and bare[0] in self.nodes
                return self.nodes[bare[0] if is_finished else value]
        return None

    def _is_made_of(self, kind: str, value: Value) -> bool:
        return {self.mesh.get(key) for key in inputs_of([value])} == {kind}

    def kinds_in(self, value: Value) -> set[str]:
        return {self.mesh[key] for key in inputs_of([value]) if key in self.mesh}

    def _nearest(self, values: list[Value]) -> Iterator[Value]:
        """The vectors that can be tapped among these, and the nearest behind the others."""
        seen, stack = set(), values[::-1]
        while stack:
            value = stack.pop()
            if value not in seen:
                seen.add(value)
                if value in self._vectors:
                    yield value
                else:
                    stack += value.operands[::-1]

    def _tap(self, value: Value) -> _Tap | None:
        if value not in self._taps and len(self._copies) < _MAX_COPIES:
            behind = [value, *reversed(self._mixed)]
            fresh = (v for v in dict.fromkeys(behind) if v in self._vectors and v not in self._taps)
            values = list(islice(fresh, _TAPS_AT_ONCE))
            self._taps |= dict.fromkeys(values)
            try:
                self._taps |= self._tapped(values)
            except HarnessError:
                return None  # the copy needs more outputs than the driver has
        return self._taps.get(value)

    def _tapped(self, values: list[Value]) -> dict[Value, _Tap]:
        """Those of the values that break the law where the output does."""
        original, baking = self.twins.rig, self.twins.baking
        names = {f"harness_tap{index}": value for index, value in enumerate(values)}
        taps = {name: (self.nodes[value], value.type) for name, value in names.items()}
        lines = instrumented(self.module, original.shader.stages.version, taps)
        rig = Rig(replace(original.spec, unchecked=()), original.shader.rewritten(lines), names)
        self._copies.append(rig)
        vary_defaults(rig, hold_placing=False)
        usual = {feed.variable.name: feed.source for feed in original.defaults}
        rig.defaults = [f._replace(source=usual.get(f[0].name, f.source)) for f in rig.defaults]
        twins = Twins(rig, baking.scene, baking.space)
        unmoved = rig.run(twins.baking.at_rest(twins.baking.original))
        wrong = {}
        for name, value in names.items():
            variable = Variable(name, Type("float", value.type.rows))
            output = self.output._replace(variable=variable, components=(0, 1, 2))
            if np.allclose(select(twins.captured, output), select(unmoved, output), equal_nan=True):
                continue  # it is still in object space
            self._moved.add(value)
            failed = twins.judge(output).failed
            if 2 * (failed & self.failed).sum() > self.failed.sum():
                wrong[value] = _Tap(twins, output, failed)
        return wrong


def _tappable(module: Module) -> dict[Value, Expression]:
    """For each value, the innermost expression in a function whose last result it is."""
    nodes: dict[Value, Expression] = {}
    for node, values in module.flow.values.items():
        if node.kind in _TAPPABLE and any(f.first < node.first < f.last for f in module.functions):
            nodes.setdefault(values[-1], node)
    return nodes
