"""What a shader is given, and what it claims to compute."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..base.errors import HarnessError
from ..base.files import shown
from ..model.expressions import MatrixExpression
from ..model.quantities import Quantity

# The matrices that the families vary.
SUBJECTS = ("model", "instance", "bones")
# The key in `valid_for` and `breaks_on` for a claim about every subject.
EVERY = "*"
# In place of a claim.
UNCHECKED = "unchecked"


class Constant(NamedTuple):
    values: tuple[float, ...]

    def __str__(self) -> str:
        numbers = [f"{value:.9g}" for value in self.values]
        return numbers[0] if len(numbers) == 1 else f"[{', '.join(numbers)}]"


Input = Quantity | MatrixExpression | Constant


class Upload(NamedTuple):
    order: str | None = None  # None: column-major, and in a block whatever the block declares
    transpose: bool = False


@dataclass(frozen=True)
class Spec:
    shader: Path
    origin: Path  # the file that the spec stands in
    inputs: Mapping[str, Input] = field(default_factory=dict)
    outputs: Mapping[str, Quantity] = field(default_factory=dict)
    unchecked: tuple[str, ...] = ()  # outputs that inference must leave alone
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
    lines: Mapping[tuple[str, ...], int] = field(default_factory=dict)

    def statements(self) -> list[str]:
        """What the spec says beyond the shader's text, in a wording that must never change.

        Saved records hold a digest of it. A default says nothing, so new keys leave that alone.
        """
        said: dict[str, object] = {f"inputs.{key}": value for key, value in self.inputs.items()}
        said |= {f"outputs.{key}": claim for key, claim in self.outputs.items()}
        said |= {f"outputs.{key}": UNCHECKED for key in self.unchecked}
        for key, table in (("valid-for", self.valid_for), ("breaks-on", self.breaks_on)):
            said |= {f"{key}.{subject}": " ".join(names) for subject, names in table.items()}
        said |= {"versions": " ".join(self.versions), "camera": " ".join(self.cameras)}
        said |= {"order": self.upload.order, "transpose": self.upload.transpose}
        said |= {"precision": self.precision, "infer": self.infer}
        return sorted(f"{key} = {value}" for key, value in said.items() if value)

    def error(self, message: str, *key: str) -> HarnessError:
        """An error at the line of `key`, or of the nearest table round it."""
        for size in range(len(key), -1, -1):
            if line := self.lines.get(key[:size]):
                return HarnessError(f"{shown(self.origin)}:{line}: {message}")
        return HarnessError(f"{shown(self.origin)}: {message}")
