"""What a shader is given, and what it claims to compute."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from ..base.errors import HarnessError
from ..base.files import shown
from ..model.expressions import MatrixExpression
from ..model.quantities import Quantity
from ..model.stage_inputs import StageInput

# The key in `valid_for` and `breaks_on` for a claim about every subject.
EVERY = "*"
# In place of a claim.
UNCHECKED = "unchecked"
BAKING_LAW = "baking law"
WORLD_MOTION = "world motion"


class Constant(NamedTuple):
    """An input that holds the same numbers in every run."""

    values: tuple[float, ...]

    def __str__(self) -> str:
        numbers = [f"{value:.9g}" for value in self.values]
        return numbers[0] if len(numbers) == 1 else f"[{', '.join(numbers)}]"


Input = Quantity | MatrixExpression | Constant | StageInput


class Upload(NamedTuple):
    """How the program lays a matrix out in memory."""

    order: str | None = None  # None: column-major, and in a block whatever the block declares
    transpose: bool = False


@dataclass(frozen=True)
class Side:
    """One side of a switch in the shader: the inputs and claims that replace the spec's there."""

    inputs: Mapping[str, Input] = field(default_factory=dict)
    outputs: Mapping[str, Quantity] = field(default_factory=dict)
    unchecked: tuple[str, ...] = ()
    laws: tuple[str, ...] = ()
    lines: Mapping[tuple[str, ...], int] = field(default_factory=dict)
    motions: tuple[str, ...] = ()


class Later(NamedTuple):
    """What the later stages of its program show of a vertex shader's outputs."""

    spaces: tuple[tuple[str, str], ...] = ()  # an output, and the space that it is needed in
    reworked: frozenset[str] = frozenset()  # the outputs that they transform further
    turns_normals: bool = False  # they flip or swap the axes of a normal
    projects: bool = False


@dataclass(frozen=True)
class Spec:
    """What one shader is given and what it claims, whether stated or inferred."""

    shader: Path
    origin: Path  # the file that the spec stands in
    inputs: Mapping[str, Input] = field(default_factory=dict)
    outputs: Mapping[str, Quantity] = field(default_factory=dict)
    unchecked: tuple[str, ...] = ()  # outputs that inference must leave alone
    laws: tuple[str, ...] = ()  # outputs that claim the baking law
    motions: tuple[str, ...] = ()  # outputs that claim the law of world motion
    valid_for: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    breaks_on: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    versions: tuple[str, ...] = ()
    defines: Mapping[str, str] = field(default_factory=dict)
    include_dirs: tuple[Path, ...] = ()
    prelude: str = ""
    upload: Upload = field(default_factory=Upload)
    cameras: tuple[str, ...] = ()
    precision: str | None = None
    infer: bool = False
    geometry: str = ""  # "own", "own in world" or "own in view"
    sorted_weights: bool = False
    handedness: str = ""  # under a mirror: "kept", "flipped", or "" for either
    clip: tuple[str, ...] = ()  # the conventions of gl_Position, in the order in which they act
    max_error: Mapping[str, float] = field(default_factory=dict)  # by output, or for EVERY one
    ignore: tuple[str, ...] = ()
    fail_on: tuple[str, ...] = ()
    sides: tuple[Side, ...] = ()
    link_with: tuple[Path, ...] | None = None  # the later stages; None if they are to be found
    lines: Mapping[tuple[str, ...], int] = field(default_factory=dict)
    # No key sets these two.
    shader_stage: str = "vertex"
    later: Later = field(default_factory=Later)

    def statements(self) -> list[str]:
        """What the spec says beyond the shader's text, in a wording that must never change.

        Saved records hold a digest of it. A default says nothing, so new keys leave that alone.
        """
        said = _tables(self)
        for key, table in (("valid-for", self.valid_for), ("breaks-on", self.breaks_on)):
            said |= {f"{key}.{subject}": " ".join(names) for subject, names in table.items()}
        said |= {"versions": " ".join(self.versions), "camera": " ".join(self.cameras)}
        said |= {"order": self.upload.order, "transpose": self.upload.transpose}
        said |= {"precision": self.precision, "infer": self.infer}
        said |= {"geometry": self.geometry, "sorted-weights": self.sorted_weights}
        said |= {"handedness": self.handedness, "clip": ", ".join(self.clip)}
        said |= {f"max-error.{key}": f"{limit:.9g}" for key, limit in self.max_error.items()}
        for index, side in enumerate(self.sides):
            said |= {f"sides.{index}.{key}": value for key, value in _tables(side).items()}
        return sorted(f"{key} = {value}" for key, value in said.items() if value)

    @property
    def claims_something(self) -> bool:
        return bool(self.outputs or self.laws or self.motions)

    def on_side(self, side: Side) -> "Spec":
        """The spec as it holds on one of its sides."""
        replaced = {*side.outputs, *side.unchecked, *side.laws, *side.motions}
        kept = {key: claim for key, claim in self.outputs.items() if key not in replaced}
        return replace(
            self,
            inputs={**self.inputs, **side.inputs},
            outputs={**kept, **side.outputs},
            unchecked=(*(key for key in self.unchecked if key not in replaced), *side.unchecked),
            laws=(*(key for key in self.laws if key not in replaced), *side.laws),
            motions=(*(key for key in self.motions if key not in replaced), *side.motions),
            sides=(),
            lines={**self.lines, **{key: line for key, line in side.lines.items() if key}},
        )

    def error(self, message: str, *key: str) -> HarnessError:
        """An error at the line of `key`, or of the nearest table round it."""
        for size in range(len(key), -1, -1):
            if line := self.lines.get(key[:size]):
                return HarnessError(f"{shown(self.origin)}:{line}: {message}")
        return HarnessError(f"{shown(self.origin)}: {message}")


def _tables(part: Spec | Side) -> dict[str, object]:
    said: dict[str, object] = {f"inputs.{key}": value for key, value in part.inputs.items()}
    said |= {f"outputs.{key}": claim for key, claim in part.outputs.items()}
    said |= {f"outputs.{key}": UNCHECKED for key in part.unchecked}
    said |= {f"outputs.{key}": WORLD_MOTION for key in part.motions}
    return said | {f"outputs.{key}": BAKING_LAW for key in part.laws}
