"""One reading of a shader's inputs: the choices that names leave open, and the spec they give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..model.expressions import MATRICES, parse_expression
from ..model.families import families_in
from ..model.names import words
from ..model.quantities import Quantity
from ..spec.model import EVERY, Constant, Input, Spec
from .inventory import Inventory
from .matrix_names import BONES, INSTANCE, MODEL, PROJECTION, VIEW, Stretch


@dataclass(frozen=True)
class Reading:
    inventory: Inventory
    normal_matrix_end: int = MODEL
    guesses: Mapping[str, Stretch] = field(default_factory=dict)  # for unnamed matrices
    constants: Mapping[str, Constant] = field(default_factory=dict)
    row_major: bool = False
    vectors_are_rows: bool = False
    view_in_model: bool = False  # where a shader has no view matrix; else the projection holds it
    without_model: bool = False  # "mvp" is only the camera's, and the instance places the object
    instance_last: bool = False

    @property
    def stretches(self) -> dict[str, Stretch]:
        return {**self.inventory.matrices, **self.guesses}

    def covers(self, stage: int) -> bool:
        if stage == MODEL and self.without_model:
            return False
        return self.inventory.covers(stage) or any(s.covers(stage) for s in self.guesses.values())

    @property
    def lacks_view(self) -> bool:
        return self.covers(PROJECTION) and not self.covers(VIEW)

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
        in_order = sorted(self.stretches.items(), key=lambda item: (item[1].for_normals, item[1]))
        inputs |= {key: self._expression(key, stretch) for key, stretch in in_order}
        if self.first_space == "world":
            builtins = self.inventory.stated.items()
            inputs |= {k: self._quantity(q.kind) for k, q in builtins if isinstance(q, Quantity)}
        upload = spec.upload._replace(order="row-major") if self.row_major else spec.upload
        spec = replace(spec, inputs={**inputs, **self.constants, **spec.inputs}, upload=upload)
        placing = [key for key, stretch in self.stretches.items() if stretch.covers(MODEL)]
        if placing and not spec.valid_for and all("rotation" in words(key) for key in placing):
            return replace(spec, valid_for={EVERY: families_in(["rigid"])})
        return spec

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
