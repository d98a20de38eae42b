"""What the data flow says of an output, under one reading of the inputs."""

from itertools import combinations

from ..glsl.module import Module
from ..glsl.paths import Path
from ..glsl.values import Value
from ..model.names import words
from .matrix_names import MODEL, PROJECTION, branch_of
from .output_names import Role
from .readings import Reading
from .spaces import meets_an_outside_vector
from .view_columns import is_view_translation

_MADE_OF = {
    "normal": {"normal"},
    "tangent": {"normal", "tangent"},
    "bitangent": {"normal", "tangent", "bitangent"},
}


class OutputFlow:
    """The values and the inputs that one output is computed from."""

    def __init__(self, reading: Reading, module: Module, name: str) -> None:
        self._reading, self._module, self._name = reading, module, name
        self._final, self._inputs = module.output(name), module.inputs_to(name)
        # The quantities that it is made of. An input with no meaning counts as "".
        vectors = (key for key in self._inputs if not reading.stretch_of(key))
        self.kinds = set(map(reading.kind_of, vectors)) - {"joints", "weights"}

    def refined(self, role: Role) -> Role:
        """A letter or a loose name counts as plain if the output is made of that quantity alone."""
        if role.kind == "position" and not role.space and self._leaves_the_chain:
            return Role("", plain=False, is_other=True)
        if role.plain or role.is_other or self._final is None:
            return role
        if role.kind in _MADE_OF and self.kinds and self.kinds <= _MADE_OF[role.kind]:
            return role._replace(plain=True)
        return role._replace(is_normal=self.kinds == {"normal"})

    @property
    def is_unwritten(self) -> bool:
        return not self._module.problem and not self._module.writes_to(self._name)

    @property
    def is_transformed(self) -> bool:
        paths = self._module.paths.to(self._final)
        return any(self._reading.stretch_of(key) for path in paths for key in path.matrices)

    @property
    def is_out_of_order(self) -> bool:
        """Whether every way to it has the projection before the model."""

        def is_backwards(path: Path) -> bool:
            stretches = [s for key in path.matrices if (s := self._reading.stretch_of(key))]
            is_plain = not any(step.inverted or step.transposed for step in path.steps)
            is_plain = is_plain and not any(each.inverted or each.transposed for each in stretches)
            pairs = combinations(stretches, 2)
            return is_plain and any(a.last == PROJECTION and b.last == MODEL for a, b in pairs)

        paths = self._module.paths.to(self._final)
        return bool(paths) and all(map(is_backwards, paths))

    @property
    def is_normalised(self) -> bool:
        return self._final is not None and self._final.name == "normalize"

    @property
    def is_reflected(self) -> bool:
        """Whether it is what reflect() returns, with no flip or swap of axes for a cube map."""
        return self._final is not None and is_reflection(self._final)

    @property
    def is_adjusted(self) -> bool:
        """Whether a vector in it has an axis flipped, or is bent towards a fixed direction."""
        return any(
            value.op == "update"
            or (value.op == "construct" and value.operands[1:] and not _is_positive(value))
            for value in self._module.values_to(self._name)
            if value.type.is_vector and value.type.rows == 3
        )

    @property
    def is_view_translation(self) -> bool:
        return is_view_translation(self._module, self._final, self._reading)

    @property
    def is_built(self) -> bool:
        """Whether vectors are combined in it, and not only transformed."""
        values = self._module.values_to(self._name)
        vectors = (value for value in values if not value.type.is_matrix)
        return any(value.op in ("+", "-") or value.name == "cross" for value in vectors)

    @property
    def is_on_the_way(self) -> bool:
        """Whether gl_Position is computed from it, or from what it is a part of."""
        value = self._final
        while value and value.op in ("member", "construct", "narrow") and len(value.operands) == 1:
            value = value.operands[0]
        return value in self._module.values_to("gl_Position")

    @property
    def is_decoded_normal(self) -> bool:
        """Whether it is made from an attribute that is named as a normal, but is no vec3."""
        attributes = (key for key in self._inputs if self._module.storage(key) == "in")
        return not self._reading.never_turns and any("normal" in words(k) for k in attributes)

    @property
    def is_other_attributes(self) -> bool:
        """Whether it is made only from attributes that are not named as any kind of place."""
        places = {"position", "vertex", "center", "centre", "origin"}
        places |= set() if self.is_built else {"offset"}  # as it comes, it is an instance's origin
        return bool(self._inputs) and all(
            self._module.storage(key) == "in"
            and value.type.is_vector
            and not places & set(words(key))
            for key, value in self._inputs.items()
        )

    @property
    def ignores_the_model(self) -> bool:
        stretches = filter(None, map(self._reading.stretch_of, self._inputs))
        return all(stretch.first > MODEL for stretch in stretches)

    @property
    def _leaves_the_chain(self) -> bool:
        """Whether it takes the position to a light's space, last frame's or tangent space."""
        reading, drawn = self._reading, self._module.inputs_to("gl_Position")
        own = self._inputs.keys() - drawn.keys() if drawn else set()
        has_branch = any(map(branch_of, own & reading.inventory.unnamed.keys()))
        return "position" in self.kinds and (has_branch or "tangent" in map(reading.kind_of, own))


def is_reflection(value: Value) -> bool:
    """Whether it is what reflect() returns, perhaps normalised or times positive constants."""
    while value.op in ("narrow", "*") or (value.op == "call" and value.name == "normalize"):
        parts = [part for part in value.operands if not _is_positive(part)]
        if len(parts) != 1:
            return False
        value = parts[0]
    return value.op == "call" and value.name == "reflect"


def _is_positive(value: Value) -> bool:
    parts = value.operands if value.op == "construct" and value.type.is_vector else (value,)
    return all((part.number or 0) > 0 for part in parts)


def has_local_light(reading: Reading, module: Module) -> bool:
    """Whether a light vector is put out that is made from the mesh in object space."""
    outputs = (value for key, value in module.flow.outputs.items() if "light" in words(key))
    return any(meets_an_outside_vector(module, value, reading) for value in outputs)
