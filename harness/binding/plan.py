"""What is to be run: a shader with a complete spec, for each side of its switches."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..record.results import Finding
from ..spec.model import Constant, Input, Spec
from .compiler import Shader


@dataclass
class Plan:
    """One side of a shader's switches, or the whole of a shader that has none."""

    shader: Shader
    spec: Spec
    label: str = ""  # the settings that make this side, such as "skinned = 0"
    notes: list[str] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    unchecked: dict[str, str] = field(default_factory=dict)  # outputs, each with the reason
    independent: list[str] = field(default_factory=list)  # outputs that no geometry changed
    switches: frozenset[str] = frozenset()  # those that are checked on every side
    held_fixed: dict[str, str] = field(default_factory=dict)  # the other switches
    checks_a_transform: bool = True  # and not only copies of the inputs


def stated_plans(shader: Shader) -> list[Plan]:
    """The spec as it stands, and then each of its [[sides]]."""
    spec = shader.spec
    switches = frozenset(key for side in spec.sides for key in constants_of(side.inputs))
    own = {key: source for key, source in spec.inputs.items() if key in switches}
    plans = [Plan(shader.on_side(spec, switches), spec, label_of(own), switches=switches)]
    for side in spec.sides:
        merged = spec.on_side(side)
        narrowed = shader.on_side(merged, switches)
        plans.append(Plan(narrowed, merged, label_of(side.inputs), switches=switches))
    return plans


def constants_of(inputs: Mapping[str, Input]) -> dict[str, Constant]:
    return {key: source for key, source in inputs.items() if isinstance(source, Constant)}


def label_of(inputs: Mapping[str, Input]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in constants_of(inputs).items())
