"""Real instanced draws, for shaders that pick their matrix from an array by gl_InstanceID.

Each draw of a scene is made with a few instances. One of them has the draw's own matrix, and its
outputs are kept. The others have the matrices of other draws, so a wrong index shows. Where the
index cannot be followed, or may suit another layout, every element holds the draw's own matrix,
and no index is wrong. An index that suits no layout, or not the stated one, gets real instances.
So does a later instance for which an index goes astray, in the first draws of each scene.
"""

from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array
from ..drivers.interface import Variable
from ..glsl.module import Module
from ..glsl.values import Value, inputs_of, upstream
from ..model.stage_inputs import StageInput
from ..model.stages import STAGES
from ..spec.model import Constant
from .indices import (
    INSTANCE_ID,
    Elements,
    branches_on_id,
    elements_read,
    first_matrix,
    has_no_pace,
    id_is_only_an_index,
    is_undefined,
    repeats_matrices,
    stride_of,
    tears_matrices,
)
from .inputs import Feed, palette_lengths
from .strays import Stray, Use, arrays_read_apart, departures, disagreements

_INSTANCES = 8
# A stride is measured over more, since a grid that is read down its columns looks wider at first.
_INSTANCES_FOR_STRIDE = 256
# Every draw starts at instance 0, and is the only one of its command.
_ZEROS = dict.fromkeys(("gl_BaseInstance", "gl_BaseInstanceARB", "gl_DrawID", "gl_DrawIDARB"), 0.0)


@dataclass(frozen=True)
class Instancing:
    """How many instances each draw has, and the element of each array at which they start."""

    count: int = 1
    starts: Mapping[str, int] = field(default_factory=dict)  # by the variable's name

    def spread(self, variable: Variable, value: Array) -> Array:
        """A value of shape (draw, 1, ...) as (draw, element, ...), to repeat along the array."""
        if variable.name not in self.starts:
            return value
        draws = np.arange(len(value))[:, None]
        away = (np.arange(self.count) - self.starts[variable.name] - self._kept(draws)) % self.count
        return np.asarray(value[(draws + away) % len(value), 0])

    def own(self, captured: Array) -> Array:
        """Of the outputs of every instance, those of the one with each draw's own matrix."""
        if self.count == 1:
            return captured
        draws = np.arange(len(captured) // self.count)
        return np.asarray(captured[draws * self.count + self._kept(draws)])

    def _kept(self, draws: Array) -> Array:
        return np.asarray(self.count - 1 - draws % self.count)


@dataclass(frozen=True)
class LastInstance(Instancing):
    """Only the last instance is kept, and only some elements of one array are its own."""

    is_own: Mapping[str, Array] = field(default_factory=dict)  # by the variable's name

    def spread(self, variable: Variable, value: Array) -> Array:
        if variable.name not in self.is_own:
            return value
        draws = np.arange(len(value))[:, None]
        return np.asarray(value[(draws + ~self.is_own[variable.name]) % len(value), 0])

    def _kept(self, draws: Array) -> Array:
        return np.full_like(draws, self.count - 1)


class InstanceArrays:
    """The arrays and textures that hold a matrix for each instance, and how they are indexed."""

    def __init__(
        self, module: Module, feeds: Sequence[Feed], stated: Container[str], mesh: Collection[str]
    ) -> None:
        """`stated` has the keys of the inputs whose meaning the user wrote down, and `mesh` those
        of the position, the normal and the like."""
        self._module, self._stated = module, stated
        self._feeds = [feed for feed in feeds if _may_vary(feed)]
        self._lengths = palette_lengths(self._feeds, module)
        self._feeds = [feed for feed in self._feeds if self._length(feed) > 1]
        position = module.output("gl_Position")
        self._anywhere = self._indices(module.flow.outputs.values(), feeds)
        self._in_position = self._indices([position], feeds) if position else self._anywhere
        placed_by_attribute = any(feed.variable.attribute and feed.stages for feed in feeds)
        self._only_arrays_differ = (
            bool(self._anywhere)
            and not placed_by_attribute
            and id_is_only_an_index(module.flow.outputs.values(), self._anywhere)
        )
        self._in_geometry = [
            self._indices([output], feeds)
            for output in (module.flow.outputs.values() if self._anywhere else ())
            if output is position or not inputs_of([output]).keys().isdisjoint(mesh)
        ]
        # The host may give any attribute but the mesh a value for each instance.
        others = module.inputs_to("gl_Position").keys() - mesh if self._anywhere else ()
        self._has_other_attributes = any(module.storage(key) == "in" for key in others)
        self._index_inputs = inputs_of(i for each in self._anywhere.values() for i in each).keys()
        self._strays: dict[frozenset[tuple[str, float]], Stray | None] = {}

    def instancing(self, feeds: Sequence[Feed]) -> Instancing:
        """The plan for one run. An index may depend on what the other inputs are fed."""
        if not self._in_position:
            return Instancing()
        constants = self._constants(feeds)
        placing = [feed for feed in self._feeds if self._key(feed) in self._in_position]
        leading = [self._start(feed, self._in_position, constants) for feed in placing]
        if None in leading:
            return Instancing()
        starts, count = {}, _INSTANCES
        for feed in self._feeds:
            reads = self._in_position if feed in placing else self._anywhere
            start = self._start(feed, reads, constants)
            if start is None and all(i.number is not None for i in reads.get(self._key(feed), ())):
                start = leading[0]
            if start is not None:
                starts[feed.variable.name] = start
                count = min(count, self._length(feed) - start)
        return Instancing(count, starts) if count > 1 else Instancing()

    def stray(self, feeds: Sequence[Feed]) -> Instancing | None:
        """The plan for an instance that some output gives the wrong matrix, if there is one."""
        if not self._index_inputs:
            return None
        constants = {k: n for k, n in self._constants(feeds).items() if k in self._index_inputs}
        setting = frozenset(constants.items())
        if setting not in self._strays:
            self._strays[setting] = next(self._find_strays(constants), None)
        if (stray := self._strays[setting]) is None:
            return None
        is_own = {
            feed.variable.name: np.isin(np.arange(self._length(feed)), list(stray.own))
            for feed in self._feeds
            if self._key(feed) == stray.key
        }
        return LastInstance(stray.instance + 1, is_own=is_own)

    def unchecked(self, feeds: Sequence[Feed]) -> dict[str, str]:
        """By key, the arrays that are read in a way that may be right, and that no run tests."""
        varied, constants = self.instancing(feeds).starts, self._constants(feeds)
        apart = sorted(arrays_read_apart(self._uses(constants)))
        found = dict.fromkeys(apart, "one matrix in the separate elements that the outputs read")
        for feed in self._feeds:
            stride, read = self._stride(feed, constants)
            if feed.variable.name not in varied and stride > max(read, _vectors(feed)):
                why = f"one matrix in every element, so its stride of {stride} is not checked"
                found[self._key(feed)] = why
        return found

    def _find_strays(self, constants: Mapping[str, float]) -> Iterator[Stray]:
        uses = self._uses(constants)
        yield from disagreements(uses)
        if branches_on_id(self._module.flow.outputs.values()):
            return  # the later instances may never make the read that departs
        # An array that is sized at run time may end wherever its index wraps round.
        sized = {self._key(feed) for feed in self._feeds if _is_sized(feed)}
        may_repeat = (
            not self._only_arrays_differ
            or self._has_other_attributes
            or len({_placing_stages(f) for f in self._feeds if self._key(f) in self._anywhere}) > 1
        )
        yield from departures(
            [u for u in uses if u.key in sized], _INSTANCES, may_repeat=may_repeat
        )

    def _uses(self, constants: Mapping[str, float]) -> list[Use]:
        """Those of the outputs that are made from the mesh, where every index can be followed."""
        uses = []
        for key, feed in {self._key(feed): feed for feed in self._feeds}.items():
            for indices in filter(None, (each.get(key) for each in self._in_geometry)):
                reads = [elements_read(index, constants, self._length(feed)) for index in indices]
                if all(reads):
                    inputs = frozenset(inputs_of(indices)) - {INSTANCE_ID}
                    followed = tuple(filter(None, reads))
                    uses.append(Use(key, followed, _vectors(feed), _placing_stages(feed), inputs))
        return uses

    def _constants(self, feeds: Sequence[Feed]) -> dict[str, float]:
        constants = dict(_ZEROS)
        for variable, source, _ in feeds:
            key = self._module.key(variable.name)
            constants.pop(key, None)
            if isinstance(source, Constant) and len(source.values) == 1:
                constants[key] = source.values[0]
        return constants

    def _start(
        self, feed: Feed, reads: Mapping[str, list[Value]], constants: Mapping[str, float]
    ) -> int | None:
        """The element of the first instance, if all these reads agree on it."""
        values = reads.get(self._key(feed), [])
        if "instance" in feed.stages and all(value.number is not None for value in values):
            return 0  # the spec says that there are instances, and the shader never asks which
        elements = self._elements(feed, values, constants)
        if elements and (start := first_matrix(elements, _vectors(feed))) is not None:
            return start
        return 0 if self._is_wrong(feed, values) else None

    def _is_wrong(self, feed: Feed, indices: list[Value]) -> bool:
        """Only literals count: any other index may be put down to what some uniform was fed."""
        instances = min(_INSTANCES, self._length(feed))
        if any(is_undefined(index, instances) for index in indices):
            return not branches_on_id(self._module.flow.outputs.values())
        elements, vectors = self._elements(feed, indices, {}), _vectors(feed)
        if not elements:
            return False
        # A spec that packs a matrix into several vectors says how far apart the matrices are,
        # unless the shader shows that other data lies between them, by reading it.
        everywhere = self._elements(feed, self._anywhere[self._key(feed)], {})
        is_stated = vectors > 1 and self._key(feed) in self._stated
        if is_stated and 0 < len(set(everywhere)) <= vectors < self._stride(feed, {})[0]:
            return True
        return "instance" in feed.stages and (
            (repeats_matrices(elements) and self._only_arrays_differ)
            or tears_matrices(elements, vectors)
            or has_no_pace(elements)
            or self._holds_one_instance(feed, elements)
        )

    def _holds_one_instance(self, feed: Feed, reads: Sequence[Elements]) -> bool:
        """Whether the second instance is already past the end of an array of fixed length."""
        return _is_sized(feed) and any(r[1] >= self._length(feed) * _vectors(feed) for r in reads)

    def _stride(self, feed: Feed, constants: Mapping[str, float]) -> tuple[int, int]:
        """How many elements each instance has to itself, and how many of those are read."""
        instances = min(_INSTANCES_FOR_STRIDE, self._length(feed))
        indices = self._anywhere.get(self._key(feed), ())
        followed = (elements_read(index, constants, instances) for index in indices)
        reads = [read for read in followed if read and len(set(read)) > 1]
        stride = stride_of(reads)
        return stride, len({read[0] % stride for read in reads})

    def _elements(
        self, feed: Feed, indices: list[Value], constants: Mapping[str, float]
    ) -> list[Elements]:
        """For each read; but none at all if one of them cannot be followed."""
        instances = min(_INSTANCES, self._length(feed))
        reads = [elements_read(index, constants, instances) for index in indices]
        return [read for read in reads if read] if all(reads) else []

    def _indices(self, outputs: Iterable[Value], feeds: Sequence[Feed]) -> dict[str, list[Value]]:
        """The index in each read of the arrays, by key."""
        keys = {self._key(feed) for feed in self._feeds}
        extents = {self._key(f) for f in feeds if isinstance(f.source, StageInput) and not f.stages}
        found: dict[str, list[Value]] = {}
        for value in upstream(*outputs) if keys else ():
            if value.op == "input" and value.name in keys and value.operands:
                found.setdefault(value.name, []).append(value.operands[0])
            elif value.op == "call" and len(value.operands) > 1 and value.name != "textureSize":
                sampler, coordinate = value.operands[:2]
                if sampler.name in keys and "sampler" in sampler.type.name:
                    # Coordinates are not followed. It is enough that nothing else moves them.
                    inputs = inputs_of([coordinate])
                    alone = inputs.keys() - extents - {sampler.name} == {INSTANCE_ID}
                    found.setdefault(sampler.name, []).append(
                        inputs[INSTANCE_ID] if alone else value
                    )
        return found

    def _key(self, feed: Feed) -> str:
        return self._module.key(feed.variable.name)

    def _length(self, feed: Feed) -> int:
        return self._lengths[feed.array, feed.source]


def _vectors(feed: Feed) -> int:
    """A texture's coordinates are not followed, so there one read stands for a whole matrix."""
    return 1 if feed.variable.type.opaque else feed.vectors


def _is_sized(feed: Feed) -> bool:
    layout = feed.variable.layout
    return bool(feed.variable.length and (not layout or layout.repeats))


def _placing_stages(feed: Feed) -> frozenset[str]:
    return frozenset(name for name in feed.stages if not STAGES[name].camera)


def _may_vary(feed: Feed) -> bool:
    placed = bool(_placing_stages(feed))
    return placed and not feed.per_bone and not feed.variable.attribute and feed.element is None
