"""One reading of a shader's inputs: the choices that names leave open, and the spec they give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..drivers.interface import Variable
from ..geometry.matrix_names import BONES, INSTANCE, MODEL, PROJECTION, VIEW, StageRange, part_named
from ..model.expressions import parse_expression
from ..model.families import families_in
from ..model.quantities import Quantity
from ..model.stage_inputs import StageInput
from ..model.stages import MATRICES
from ..spec.model import EVERY, Constant, Input, Spec
from .doubts import Doubt
from .inventory import Inventory, stages_in

IDENTITY = Constant((1,))


@dataclass(frozen=True)
class Reading:
    """An inventory, and a choice for everything that it leaves open."""

    inventory: Inventory
    matrices: Mapping[str, StageRange]  # those of the camera's chain
    bound: Mapping[str, Input] = field(default_factory=dict)  # whatever else has been placed
    row_major: bool = False
    view_in_model: bool = False  # where a shader has no view matrix; else the projection holds it
    instance_last: bool = False
    sorted_weights: bool = False
    geometry: str = ""
    clip: tuple[str, ...] = ()
    forgets_w: bool = False  # in following those conventions
    laws: tuple[str, ...] = ()  # outputs that are named as geometry, and obey the baking law
    motions: tuple[str, ...] = ()  # those that obey the law of world motion
    doubts: tuple[Doubt, ...] = ()  # about these choices

    def binding(self, inputs: Mapping[str, Input]) -> "Reading":
        matrices = {key: own for key, own in self.matrices.items() if key not in inputs}
        return replace(self, matrices=matrices, bound={**self.bound, **inputs})

    def placing(self, matrices: Mapping[str, StageRange]) -> "Reading":
        return replace(self, matrices={**self.matrices, **matrices})

    def doubting(self, *doubts: Doubt) -> "Reading":
        return replace(self, doubts=(*self.doubts, *doubts))

    @property
    def ranges(self) -> list[StageRange]:
        """Of every matrix that shows its stages to exist. A bare normal matrix does not."""
        own = (each for each in self.matrices.values() if not each.open_ended)
        return [*own, *self.inventory.stated_ranges]

    @property
    def free(self) -> dict[str, Variable]:
        """The inputs in use that have no meaning yet."""
        taken = {key.partition("[")[0] for key in (*self.matrices, *self.bound)}
        return {key: each for key, each in self.inventory.free.items() if key not in taken}

    def covers(self, stage: int) -> bool:
        bound = stage < VIEW and any(stage in stages_in(source) for source in self.bound.values())
        return bound or any(each.covers(stage) for each in self.ranges)

    @property
    def parts(self) -> set[str]:
        """The kinds of vector that place the object, if no matrix does."""
        if any(each.first <= MODEL for each in self.matrices.values()):
            return set()
        sources = [*self.inventory.stated.values(), *self.bound.values()]
        parts = [each for each in sources if isinstance(each, StageInput) and each.stage]
        others = (stages_in(each) for each in self.inventory.stated.values() if each not in parts)
        has_matrix = any(stages and stages[0] <= MODEL for stages in others)
        return set() if has_matrix else {part.kind for part in parts}

    @property
    def never_turns(self) -> bool:
        """Whether the object is only moved and scaled, so that a normal may stay as it is."""
        return bool(self.parts) and self.parts <= {"translation", "scale", "translation_scale"}

    @property
    def can_reach_the_world(self) -> bool:
        """Whether the shader has a model matrix of its own, and not only inside a product."""
        idle = (each for each in self.inventory.idle_matrices.values() if not each.open_ended)
        return any(each.last <= MODEL for each in (*self.ranges, *idle))

    @property
    def lacks_view(self) -> bool:
        """Whether the host must have folded the view into another matrix."""
        is_missing = self.covers(PROJECTION) and not self.covers(VIEW)
        return is_missing and not self.inventory.engine.has_camera

    @property
    def first_space(self) -> str:
        """With nothing to place them, vertices are in the world already."""
        placed = any(map(self.covers, (BONES, INSTANCE, MODEL)))
        return "object" if placed or not self.covers(PROJECTION) else "world"

    @property
    def last_space(self) -> str:
        """As far as the shader's matrices can take gl_Position."""
        return "clip" if self.covers(PROJECTION) else "view" if self.covers(VIEW) else "world"

    def apply_to(self, spec: Spec) -> Spec:
        inputs: dict[str, Input] = {
            key: self._quantity(kind) for key, kind in self.inventory.quantities.items()
        }
        for key, stages in sorted(self.matrices.items(), key=lambda i: (i[1].for_normals, i[1])):
            inputs |= self._expressions(key, stages)
        if self.first_space == "world":
            builtins = self.inventory.stated.items()
            inputs |= {k: self._quantity(q.kind) for k, q in builtins if isinstance(q, Quantity)}
        return replace(
            spec,
            inputs={**inputs, **self.bound, **spec.inputs},
            upload=spec.upload._replace(order="row-major") if self.row_major else spec.upload,
            valid_for=spec.valid_for or self._rotations(),
            sorted_weights=spec.sorted_weights or self.sorted_weights,
            geometry=spec.geometry or self.geometry,
            clip=spec.clip or self.clip,
            laws=(*spec.laws, *self.laws),
            motions=(*spec.motions, *self.motions),
        )

    def _rotations(self) -> dict[str, tuple[str, ...]]:
        """A stage whose every matrix is named as a rotation is claimed only for rigid ones."""
        rigid = []
        for stage in (INSTANCE, MODEL):
            keys = [key for key, stages in self.matrices.items() if stages.covers(stage)]
            if keys and all(part_named(key) == "rotation" for key in keys):
                rigid.append(MATRICES[stage])
        is_alone = rigid == ["model"] and not self.covers(INSTANCE) and not self.covers(BONES)
        return dict.fromkeys([EVERY] if is_alone else rigid, families_in(["rigid"]))

    def _quantity(self, kind: str) -> Quantity:
        if kind in ("joints", "weights"):
            return Quantity(kind)
        return Quantity(kind, "world" if kind == "eye" else self.first_space)

    def _expressions(self, key: str, stages: StageRange) -> dict[str, Input]:
        """One for the matrix, or one for each of its columns."""
        first, last = stages.first, stages.last
        if self.lacks_view and self.view_in_model and last == MODEL:
            last = VIEW
        elif self.lacks_view and not self.view_in_model and first == PROJECTION:
            first = VIEW
        held = [stage for stage in range(first, last + 1) if stage >= VIEW or self.covers(stage)]
        if not held:
            return {key: IDENTITY}
        swap = {MODEL: INSTANCE, INSTANCE: MODEL} if self.instance_last else {}
        text = " * ".join(MATRICES[swap.get(stage, stage)] for stage in reversed(held))
        if stages.inverted:
            text = f"inverse({text})"
        if stages.transposed:
            text = f"transpose({text})"
        if key not in self.inventory.columns:
            return {key: parse_expression(text)}
        whole = f"({text})" if text[-1] != ")" and "*" in text else text
        columns = enumerate(self.inventory.columns[key])
        return {column: parse_expression(f"{whole}[{number}]") for number, column in columns}
