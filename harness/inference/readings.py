"""One reading of a shader's inputs: the choices that names leave open, and the spec they give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..drivers.interface import Type, Variable
from ..model.expressions import MATRICES, MatrixExpression, parse_expression
from ..model.families import families_in
from ..model.input_kinds import StageInput
from ..model.names import words
from ..model.quantities import Quantity
from ..spec.model import EVERY, Constant, Input, Spec
from .inventory import Inventory, stages_in
from .matrix_names import BONES, INSTANCE, MODEL, PROJECTION, VIEW, Stretch, read_matrix_name


@dataclass(frozen=True)
class Reading:
    """An inventory, and a choice for everything that it leaves open."""

    inventory: Inventory
    normal_matrix_end: int = MODEL
    guesses: Mapping[str, Stretch] = field(default_factory=dict)  # for loosely named matrices
    bound: Mapping[str, Input] = field(default_factory=dict)  # whatever else has been placed
    row_major: bool = False
    vectors_are_rows: bool = False
    view_in_model: bool = False  # where a shader has no view matrix; else the projection holds it
    without_model: bool = False  # "mvp" is only the camera's, and the instance places the object
    instance_last: bool = False
    sorted_weights: bool = False
    geometry: str = ""
    clip: tuple[str, ...] = ()
    forgets_w: bool = False  # in following those conventions
    laws: tuple[str, ...] = ()  # outputs that are named as geometry, and have no formula

    def binding(self, inputs: Mapping[str, Input]) -> "Reading":
        return replace(self, bound={**self.bound, **inputs})

    @property
    def stretches(self) -> dict[str, Stretch]:
        return {**self.inventory.matrices, **self.guesses}

    @property
    def unnamed(self) -> dict[str, Variable]:
        """The matrices that their names do not place, and that nothing else has been bound to."""
        return {k: v for k, v in self.inventory.unnamed.items() if k not in self.bound}

    def covers(self, stage: int) -> bool:
        if stage == MODEL and self.without_model:
            return False
        guessed = any(stretch.covers(stage) for stretch in self.guesses.values())
        bound = stage < VIEW and any(stage in stages_in(source) for source in self.bound.values())
        return guessed or bound or self.inventory.covers(stage)

    @property
    def parts(self) -> set[str]:
        """The kinds of vector that place the object, if no matrix does."""
        sources = [*self.inventory.stated.values(), *self.bound.values()]
        keys = [*self.stretches, *self.inventory.stated, *self.bound]
        if any(stretch.first <= MODEL for key in keys if (stretch := self.stretch_of(key))):
            return set()
        return {
            source.kind for source in sources if isinstance(source, StageInput) and source.stage
        }

    @property
    def never_turns(self) -> bool:
        """Whether the object is only moved and scaled, so that a normal may stay as it is."""
        return bool(self.parts) and self.parts <= {"translation", "scale", "translation_scale"}

    @property
    def can_reach_the_world(self) -> bool:
        """Whether the shader has a model matrix of its own, and not only inside a product."""
        unused = (v for v in self.inventory.unused.values() if v.type.columns > 2)
        stretches = [
            *self.stretches.values(),
            *self.inventory.stated_stretches,
            *filter(None, map(read_matrix_name, unused)),
        ]
        return any(each.last <= MODEL and not each.open_ended for each in stretches)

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

    def kind_of(self, key: str) -> str:
        """The quantity that an input is read as, if any."""
        source = self.inventory.stated.get(key) or self.bound.get(key)
        if isinstance(source, Quantity):
            return source.kind
        return self.inventory.quantities.get(key, "")

    def stretch_of(self, key: str) -> Stretch | None:
        """The stages of the camera's chain that a matrix holds, whether stated or inferred."""
        source = self.inventory.stated.get(key)
        factor = source or self.bound.get(key)
        if isinstance(factor, StageInput) and factor.kind.endswith("_matrix"):
            stage = INSTANCE if factor.stage == "instance" else MODEL
            return Stretch(stage, stage)
        if isinstance(source, MatrixExpression) and (span := source.span()):
            stages = stages_in(source)
            is_whole = len(stages) == len(source.terms)
            return Stretch(min(stages), max(stages), *span[1:]) if is_whole else None
        if key.startswith("gl_") and (
            stretch := read_matrix_name(Variable(key, Type("float", 4, 4)))
        ):
            return stretch._replace(last=VIEW) if stretch.open_ended else stretch
        stretch = self.stretches.get(key)
        return (
            stretch._replace(last=self.normal_matrix_end)
            if stretch and stretch.open_ended
            else stretch
        )

    def apply_to(self, spec: Spec) -> Spec:
        inputs: dict[str, Input] = {
            key: self._quantity(kind) for key, kind in self.inventory.quantities.items()
        }
        in_order = sorted(self.stretches.items(), key=lambda item: (item[1].for_normals, item[1]))
        inputs |= {key: self._expression(key, stretch) for key, stretch in in_order}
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
        )

    def _rotations(self) -> dict[str, tuple[str, ...]]:
        """A stage whose every matrix is named as a rotation is claimed only for rigid ones."""
        keys = {
            MATRICES[stage]: [key for key, s in self.stretches.items() if s.covers(stage)]
            for stage in (INSTANCE, MODEL)
        }
        rigid = [
            name for name, own in keys.items() if own and all("rotation" in words(k) for k in own)
        ]
        is_alone = rigid == ["model"] and not self.covers(INSTANCE) and not self.covers(BONES)
        return dict.fromkeys([EVERY] if is_alone else rigid, families_in(["rigid"]))

    def _quantity(self, kind: str) -> Quantity:
        if kind in ("joints", "weights"):
            return Quantity(kind)
        return Quantity(kind, "world" if kind == "eye" else self.first_space)

    def _expression(self, key: str, stretch: Stretch) -> Input:
        first, last = stretch.first, self.normal_matrix_end if stretch.open_ended else stretch.last
        if self.lacks_view and self.view_in_model and last == MODEL:
            last = VIEW
        elif self.lacks_view and not self.view_in_model and first == PROJECTION:
            first = VIEW
        stages = [s for s in range(last, first - 1, -1) if s >= VIEW or self.covers(s)]
        if not stages:
            return Constant((1,))
        swap = {MODEL: INSTANCE, INSTANCE: MODEL} if self.instance_last else {}
        text = " * ".join(MATRICES[swap.get(stage, stage)] for stage in stages)
        column = self.inventory.columns.get(key)
        if stretch.inverted:
            text = f"inverse({text})"
        if stretch.transposed != (self.vectors_are_rows and column is not None):
            text = f"transpose({text})"
        if column is not None:
            text = f"({text})[{column}]" if text[-1] != ")" and "*" in text else f"{text}[{column}]"
        return parse_expression(text)
