"""Whether a mutant means the same as its original, found by running the two side by side.

This uses a driver, but none of the harness's scenes, inference, reference, bounds or laws.
"""

import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from trials import SWITCH, Trial

from harness.base.arrays import Array
from harness.base.errors import HarnessError
from harness.binding import direct
from harness.binding.compiler import Shader
from harness.binding.given import Given, read_given
from harness.glsl.types import Type, builtin_variable_type
from harness.model.cameras import CAMERAS
from harness.model.families import families_in
from harness.model.quantities import Quantity
from harness.spec.builtins import builtin_inputs
from harness.spec.model import EVERY, Input
from harness.spec.parse import parse_input

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MEANINGS = "meanings.toml"
DIRECTIONS = ("direction", "ray")
# Signs and comparisons often agree by chance, so they get more trials.
_ROUNDS_FOR_DECISIONS = 12
# Outputs differ if one value is grossly off, or if a quarter of a draw's values are slightly off.
# The least mutation is 5e-5, and float32 itself makes about 3e-7.
_GROSS, _SLIGHT = 1e-2, 5e-6
_VALUES = ("position", "diffuse", "inside", "shadow coordinate", "encoded", "octahedral")
_SUBJECTS = ("model", "instance", "bones")

Outputs = dict[str, Array]  # by the last part of each name, with a row for each vertex


class Original:
    """A correct shader, with what its inputs and outputs mean, and its outputs in some trials."""

    def __init__(self, shader: Shader) -> None:
        self.shader, spec = shader, shader.spec
        # Only a spec of plain formulas says what every input and output means.
        self.is_determined = not (spec.infer or spec.laws or spec.geometry)
        inputs, roles = _from_spec(shader) if self.is_determined else _from_table(spec.shader)
        members = {k: m for k, m in shader.module.members.items() if k in shader.module.used_inputs}
        self._variables = {
            key: (member.type, shader.module.storage(key) == "in")
            for key, member in members.items()
        }
        self._sources = {key: _lookup(inputs, key, spec.shader) for key in members}
        self.roles = {_last(name): roles.get(_last(name), "") for name in shader.outputs}
        if not self.is_determined and not all(self.roles.values()):
            raise HarnessError(f"{spec.shader}: {MEANINGS} must list all of {list(self.roles)}")
        self.trials = list(self._trials())
        self._known: dict[int, tuple[Given, Outputs]] = {}  # by the trial's seed

    def changed(self, mutant: Shader, stop_at_first: bool = False) -> set[str]:
        """The outputs that mean something else in the mutant."""
        names: set[str] = set()
        has_same_inputs = _inputs(mutant) == _inputs(self.shader)
        for trial in self.trials:
            if trial.seed not in self._known:
                given = self._given(self.shader, trial)
                self._known[trial.seed] = given, _outputs(self.shader, given)
            given, right = self._known[trial.seed]
            if not has_same_inputs:
                given = self._given(mutant, trial)
            names |= self.differing(right, _outputs(mutant, given))
            if names and stop_at_first:
                break
        return names

    def has_other_values(self, mutant: Shader) -> bool:
        """Whether any number differs, even in a length that no claim is about."""
        runs = ((self.run(self.shader, trial), self.run(mutant, trial)) for trial in self.trials)
        return any(differs("value", right[n], other[n]) for right, other in runs for n in right)

    def differing(self, right: Outputs, other: Outputs) -> set[str]:
        roles = self.roles.items()
        return {name for name, role in roles if role and differs(role, right[name], other[name])}

    def run(self, shader: Shader, trial: Trial) -> Outputs:
        return _outputs(shader, self._given(shader, trial))

    def _given(self, shader: Shader, trial: Trial) -> Given:
        attributes: dict[str, Array] = {}
        uniforms: dict[str, Array] = {}
        for key, (kind, is_attribute) in self._variables.items():
            if key not in shader.module.members:
                continue
            value = trial.value(key, self._sources[key], kind, is_attribute)
            if str(self._sources[key]) == "weights":
                value = value / value.sum(axis=1, keepdims=True)
            if kind.columns > 1 and self._arrives_transposed(key):
                value = value.swapaxes(-1, -2)
            (attributes if is_attribute else uniforms)[key] = value
        for name, source in builtin_inputs(shader.spec, shader.module).items():
            kind = Type(builtin_variable_type(name.partition("[")[0]).name)
            is_attribute = isinstance(source, Quantity)
            value = trial.value(name, source, kind, is_attribute)
            (attributes if is_attribute else uniforms)[name] = value
        return read_given(attributes, uniforms, self._instances())

    def _arrives_transposed(self, key: str) -> bool:
        """Whether the host's memory order is not the one in which the shader reads."""
        upload, member = self.shader.spec.upload, self.shader.module.members.get(key)
        reads_rows = upload.transpose or bool(member and member.block and upload.order)
        return upload.order == "row-major" and not reads_rows

    def _instances(self) -> int | None:
        if "gl_InstanceID" not in self.shader.module.identifiers:
            return None
        return self._length("instance")

    def _length(self, stage: str) -> int:
        """How many bones or instances the shader has room for."""
        lengths = [64]
        for key, (kind, _) in self._variables.items():
            if kind.dimensions and stage in str(self._sources[key]):
                packing = getattr(self._sources[key], "packing", None)
                lengths.append((kind.dimensions[0] or 1) // (packing.vectors if packing else 1))
        return min(lengths)

    def _trials(self) -> Iterator[Trial]:
        """Each claimed family and each camera has at least one."""
        spec = self.shader.spec
        default = spec.valid_for.get(EVERY, families_in(["affine"]))
        valid = {subject: spec.valid_for.get(subject, default) for subject in _SUBJECTS}
        cameras = spec.cameras or CAMERAS
        count = max(len(cameras), *map(len, valid.values()))
        rounds = _ROUNDS_FOR_DECISIONS if {"sign", "decision"} & {*self.roles.values()} else 1
        for seed in range(count * rounds):
            families = {subject: names[-1 - seed % len(names)] for subject, names in valid.items()}
            camera = cameras[(seed + seed // count) % len(cameras)]
            yield Trial(seed, families, camera, self._length("bones"))


def _inputs(shader: Shader) -> set[str]:
    """Built-in inputs, and those of three.js, are there only while the code names them."""
    return {*shader.module.members, *builtin_inputs(shader.spec, shader.module)}


def _outputs(shader: Shader, given: Given) -> Outputs:
    outputs = direct.capture(shader, given).outputs
    return {_last(name): a.reshape(len(a), -1).astype(float) for name, a in outputs.items()}


def differs(role: str, right: Array, other: Array) -> bool:
    """Where the original has no value, the mutant may have any."""
    if role == "sign":
        right, other = np.sign(right), np.sign(other)
    if role in DIRECTIONS:
        right, other = (a / np.linalg.norm(a, axis=1, keepdims=True) for a in (right, other))
    defined = np.isfinite(right).all(axis=1)
    if not defined.any():
        return False
    right, other = right[defined], other[defined]
    sizes = np.maximum(np.abs(right), np.maximum(np.median(np.abs(right), axis=0), 0.25))
    errors = np.fmin(np.abs(right - other) / sizes, 1).max(axis=1)
    return bool(errors.max() > _GROSS or np.quantile(errors, 0.75) > _SLIGHT)


def _from_spec(shader: Shader) -> tuple[Mapping[str, Input], dict[str, str]]:
    def role(claim: Quantity) -> str:
        if claim.kind in ("facing", "inside"):
            return "sign" if claim.kind == "facing" else "decision"
        if claim.kind.endswith("vector") and not claim.length:
            return "ray"
        return "value" if claim.length or claim.kind.startswith(_VALUES) else "direction"

    spec = shader.spec
    inputs = {_last(key): source for key, source in spec.inputs.items()}
    return inputs, {_last(key): role(claim) for key, claim in spec.outputs.items()}


def _from_table(path: Path) -> tuple[Mapping[str, Input], dict[str, str]]:
    files = (folder / MEANINGS for folder in path.resolve().parents)
    if not (file := next(filter(Path.is_file, files), None)):
        raise HarnessError(f"{path}: it needs a {MEANINGS}, like that in tests/realistic")
    table = tomllib.loads(file.read_text(encoding="utf-8"))
    inputs = {
        name: SWITCH if text == str(SWITCH) else parse_input(text)
        for text, names in table["inputs"].items()
        for name in names
    }
    return inputs, {name: role for role, names in table["outputs"].items() for name in names}


def _lookup(inputs: Mapping[str, Input], key: str, path: Path) -> Input:
    if _last(key) not in inputs:
        raise HarnessError(f"{path}: neither a spec nor {MEANINGS} says what '{key}' is")
    return inputs[_last(key)]


def _last(name: str) -> str:
    return name.rpartition(".")[2]
