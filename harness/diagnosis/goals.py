"""What a fix must achieve: the outputs that fail, and for which matrices."""

from collections.abc import Collection
from dataclasses import dataclass

from ..binding.outputs import LAWS, Output
from ..binding.rig import Rig
from ..geometry.words import words
from ..glsl.module import Module
from ..model.quantities import KINDS
from ..scenes.cells import TOGETHER

Place = tuple[str, str]  # a row of the validity map: its subject and its family
_EXTREMES = {"tiny", "huge", "ill-conditioned"}


@dataclass(frozen=True, eq=False)
class Goal:
    """An output that fails."""

    output: Output
    rig: Rig
    mistakes: frozenset[str]  # as its numbers were diagnosed
    failing: Collection[Place]  # now
    failed: Collection[Place]  # before any edit

    @property
    def subjects(self) -> set[str]:
        return {subject for subject, _ in self.failing} - {TOGETHER} or set(self.rig.subjects)

    @property
    def blends_well(self) -> bool:
        """Whether it was right for a skeleton that only turns."""
        return ("bones", "rotation") not in self.failed

    def fails_on(self, family: str) -> bool:
        return any(own == family for _, own in self.failing)

    @property
    def only_at_extremes(self) -> bool:
        return {family for _, family in self.failing} <= _EXTREMES

    @property
    def is_stated(self) -> bool:
        """Whether the claim is the user's own, and not inferred."""
        return self.output.key in self.rig.shader.spec.outputs

    @property
    def is_named_for_its_space(self) -> bool:
        name = {"view" if word in ("eye", "camera") else word for word in words(self.output.key)}
        return self.output.claim.space in name

    def starts_in_object(self, kind: str) -> bool:
        given = self.rig.given.get(kind)
        return (
            given.space == "object"
            if given
            else kind != "direction" or "light" not in self.rig.given
        )

    def stages(self) -> list[str] | None:
        """Those between object space and the claim's; None if the claim names no such space."""
        claim = self.output.claim
        if claim in LAWS or claim.space in ("", "tangent") or self.rig.spec.geometry.count(" "):
            return None
        return list(self.rig.setup.crossed("object", claim.space))

    def is_made_from(self, kind: str) -> bool:
        """Whether the claim's formula takes this input; for a law, any input will do."""
        claim = self.output.claim
        return claim in LAWS or any(kind in kinds for kinds in KINDS[claim.kind].needs)


def part_name(output: Output) -> str:
    """An output's variable, with the column if it is one column of a matrix."""
    column = _column(output)
    return output.variable.name + ("" if column is None else f"[{column}]")


def is_unwritten(module: Module, output: Output) -> bool:
    """Whether no statement ever gives the output a value."""
    return not module.problem and not module.writes_to(part_name(output))


def _column(output: Output) -> int | None:
    kind = output.variable.type
    columns = {component // kind.rows for component in output.components}
    is_column = kind.columns > 1 and len(columns) == 1 and output.variable.length == 1
    return columns.pop() if is_column else None
