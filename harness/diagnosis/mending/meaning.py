"""What the values in a shader's data flow stand for, given what its inputs are."""

from collections.abc import Mapping
from typing import NamedTuple

from ...glsl.module import Module
from ...glsl.values import Value, upstream
from ...model.expressions import MatrixExpression
from ...model.quantities import Quantity
from ...spec.builtins import derived_value, is_derived
from ...spec.model import Input, Upload

# What a vector is, by the input that it is made from. Of several, the first in this order wins:
# a point may be pushed along its normal, and a tangent made perpendicular to it.
ROLES = {
    "position": "position",
    "eye": "position",
    "light position": "position",
    "bitangent": "bitangent",
    "tangent": "tangent",
    "normal": "normal",
    "face normal": "normal",
    "plane": "plane",
    "direction": "direction",
    "light": "direction",
}
# Functions that users write for themselves in old versions: (inverts, transposes).
_TURNS = {
    "inverse": (True, False),
    "transpose": (False, True),
    "transposed": (False, True),
    "inverseTranspose": (True, True),
}


class Factor(NamedTuple):
    """One stage's matrix, as it stands in a product."""

    stage: str
    inverted: bool = False
    transposed: bool = False


Form = tuple[Factor, ...]  # a product, as it is written from left to right


def turned(form: Form, invert: bool, transpose: bool) -> Form:
    factors = tuple(Factor(s, i != invert, t != transpose) for s, i, t in form)
    return factors[::-1] if invert != transpose else factors


class Meaning:
    """For each value: which stages a matrix holds, and which inputs a vector is made from."""

    def __init__(self, module: Module, sources: Mapping[str, Input], upload: Upload) -> None:
        self.module, self._upload = module, upload
        self.sources = {module.key(name): source for name, source in sources.items()}
        self._builtins = {name: source for name, source in sources.items() if name[:3] == "gl_"}
        self.forms: dict[Value, Form] = {}
        self.kinds: dict[Value, frozenset[str]] = {}  # that a vector is a combination of
        # For each kind of input that reaches a value in any way, the stages that it has met.
        self.met: dict[Value, dict[str, frozenset[str]]] = {}
        self._stages: dict[Value, frozenset[str]] = {}
        values = module.flow.values
        self._calls = {
            result: (argument, *_TURNS[node.text])
            for node, results in values.items()
            if node.kind == "call" and node.text in _TURNS and len(node.operands) == 1
            for result, argument in zip(results, values[node.operands[0]], strict=False)
        }
        everything = [value for own in values.values() for value in own]
        self.learn(*everything, *module.flow.outputs.values())

    def learn(self, *values: Value) -> None:
        for value in upstream(*values):
            if value not in self.forms:
                self.forms[value] = self._form(value)
                self.kinds[value] = self._kinds(value)
                self._follow(value)

    def role(self, value: Value) -> str:
        """position, normal, tangent, bitangent, direction or plane; empty if it is not known."""
        return next((role for kind, role in ROLES.items() if kind in self.kinds[value]), "")

    def is_part(self, value: Value) -> bool:
        """Whether it is a stage's translation, rotation or scale, given as a matrix of its own."""
        source = self.source(value.name) if value.op == "input" else None
        is_staged = bool(getattr(source, "stage", "")) and value.type.is_matrix
        return is_staged and not isinstance(source, MatrixExpression)

    def is_blended(self, value: Value) -> bool:
        return "weights" in self.met[value]

    def moves(self, value: Value) -> bool:
        """Whether any stage's matrix reaches a value."""
        return bool(self._stages[value])

    def source(self, key: str) -> Input | None:
        if is_derived(key):
            return derived_value(key + "[0]" * ("Texture" in key), self._builtins)
        declaration = self.module.members.get(key)
        in_block = f"{declaration.block}.{key}" if declaration else key
        return self.sources.get(key) or self.sources.get(in_block)

    def input_form(self, key: str) -> Form:
        source = self.source(key)
        if not isinstance(source, MatrixExpression):
            stage = getattr(source, "stage", "")
            return (Factor(stage),) if stage else ()
        form = tuple(
            Factor(term.matrix, _odd(term.functions, "inverse"), _odd(term.functions, "transpose"))
            for term in source.terms
        )
        flipped = (self._upload.order == "row-major") != self._upload.transpose
        declaration = self.module.members.get(key)
        return turned(form, False, flipped and bool(declaration and not declaration.block))

    def _form(self, value: Value) -> Form:
        if value.op == "input":
            return self.input_form(value.name)
        if value in self._calls and self._calls[value][0] in self.forms:
            argument, invert, transpose = self._calls[value]
            return turned(self.forms[argument], invert, transpose)
        operands = value.operands[value.op == "choice" :]
        if not value.type.is_matrix and any(self.kinds[operand] for operand in operands):
            return ()
        forms = [self.forms[operand] for operand in operands if not operand.type.is_scalar]
        if value.op == "*" and all(operand.type.is_matrix for operand in operands):
            repeats = self.is_part(operands[1]) and forms[0][-1:] == forms[1]
            return forms[0] if repeats else forms[0] + forms[1]
        longest = max(forms or [self.forms[operand] for operand in operands], key=len, default=())
        if value.op == "construct" and all(operand.name == "cross" for operand in operands):
            return turned(longest, True, True)  # its cofactors
        return longest

    def _kinds(self, value: Value) -> frozenset[str]:
        if value.op == "input":
            source = self.source(value.name)
            return frozenset([source.kind] if isinstance(source, Quantity) else []) & ROLES.keys()
        operands = value.operands[value.op == "choice" :]
        if value.name in ("dot", "length", "distance") or value.name.startswith("tex"):
            return frozenset()
        if value.op in ("*", "/") and not value.type.is_scalar:
            operands = tuple(operand for operand in operands if not operand.type.is_scalar)
        if value.op == "member" and value.name == "w":
            return frozenset()
        kinds = frozenset(kind for operand in operands for kind in self.kinds[operand])
        if value.name == "cross" and len(kinds) == 2 and kinds < {"normal", "tangent", "bitangent"}:
            return frozenset({"normal", "tangent", "bitangent"} - kinds)
        return kinds

    def _follow(self, value: Value) -> None:
        operands = value.operands[value.op == "choice" :]
        stages = frozenset(stage for operand in operands for stage in self._stages[operand])
        met: dict[str, frozenset[str]] = {}
        if value.op == "input":
            stages = frozenset(factor.stage for factor in self.forms[value])
            if isinstance(source := self.source(value.name), Quantity):
                met[source.kind] = frozenset()
        acting = (o for o in operands if not self.met[o].keys() & ROLES.keys())
        applied = frozenset(stage for operand in acting for stage in self._stages[operand])
        for operand in operands:
            for kind, own in self.met[operand].items():
                met[kind] = met.get(kind, own) | own | applied
        self._stages[value], self.met[value] = stages, met


def _odd(functions: tuple[str, ...], name: str) -> bool:
    # A cofactor matrix is the inverse transpose, up to a factor.
    return sum(function in (name, "cofactor") for function in functions) % 2 == 1
