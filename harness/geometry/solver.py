"""One pass over the data flow, which gives every value its type and notes where types conflict."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

from ..glsl.module import Module
from ..glsl.values import Value, inputs_of, upstream
from ..spec.model import Spec
from . import matrices, meetings
from .givens import Givens, key_of
from .meetings import Report
from .products import applied
from .types import (
    DIRECTION,
    LOOSE_POINT,
    MESH,
    POINT,
    SURFACE,
    TANGENT,
    Column,
    Conflict,
    Frame,
    Matrix,
    Setting,
    Vector,
)
from .words import words

COMPARISONS = ("dot", "distance", "reflect", "refract")
# These act on each component, and leave a vector in its space.
_KEEP_THE_SPACE = ("floor", "ceil", "round", "clamp", "min", "max", "faceforward")
# Functions that shaders define for themselves in old versions: whether each inverts and transposes.
_TURNS = {
    ("inverse",): (True, False),
    ("transpose",): (False, True),
    ("inverse", "transpose"): (True, True),
    ("transpose", "inverse"): (True, True),
    ("cofactor",): (True, True),
}
_SOLUTIONS: "WeakKeyDictionary[Module, dict[object, Solution]]" = WeakKeyDictionary()


def solve(module: Module, spec: Spec) -> "Solution":
    """The types of a shader's values, given what a spec says of its inputs."""
    known = _SOLUTIONS.setdefault(module, {})
    key = (tuple(spec.inputs.items()), spec.upload, spec.infer, spec.later)
    if key not in known:
        known[key] = Solution(module, spec)
    return known[key]


class Solution:
    """The types of all that reaches an output. Any other value is typed when it is asked for."""

    def __init__(self, module: Module, spec: Spec) -> None:
        self.givens = Givens(module, spec)
        self._types: dict[Value, Matrix | Vector] = {}
        self._conflicts: dict[Value, list[Conflict]] = {}
        self._met: dict[Value, dict[str, frozenset[str]]] = {}
        self._turns = _calls_that_turn(module)
        self._signs = _used_for_their_sign(module)
        self._measured = _measured(module)
        self._places: set[str] = set()  # the uniforms that the shader treats as points
        self._learn(module.flow.outputs.values())

    def type_of(self, value: Value) -> Matrix | Vector:
        if value not in self._types:
            self._learn([value])
        return self._types[value]

    def vector(self, value: Value | None) -> Vector:
        """A matrix gives only its parts, and a missing value nothing."""
        found = self.type_of(value) if value else Vector()
        return found if isinstance(found, Vector) else Vector(parts=found.parts)

    def matrix(self, value: Value) -> Matrix:
        found = self.type_of(value)
        return found if isinstance(found, Matrix) else Matrix()

    def conflicts(self, *values: Value | None) -> list[Conflict]:
        """Those on the way to these values, earliest first."""
        way = upstream(*filter(None, values))
        found = [conflict for value in way for conflict in self._conflicts.get(value, ())]
        return [conflict for conflict in found if not self._is_a_lamp(conflict)]

    def stages_met(self, value: Value) -> dict[str, frozenset[str]]:
        """For each quantity that reaches a value in any way, the stages that it has met."""
        for each in upstream(value, known=self._met):
            operands = each.operands[each.op == "choice" :]
            kind = self.givens.kind_of(each.name) if each.op == "input" else ""
            met = {kind: frozenset[str]()} if kind else {}
            acting = [part for part in operands if self._met[part].keys() <= {"joints", "weights"}]
            stages = {s for key in inputs_of(acting) for s in self.givens.stages_of(key)}
            for part in operands:
                met |= {k: met.get(k, own) | own | stages for k, own in self._met[part].items()}
            self._met[each] = met
        return self._met[value]

    def _is_a_lamp(self, conflict: Conflict) -> bool:
        """Whether a light that is named as a direction has w = 1, and is then used as a place."""
        is_leak = conflict.rule == "translation-leak"
        return is_leak and self.vector(conflict.value).uniform in self._places

    def _learn(self, values: Iterable[Value]) -> None:
        for value in upstream(*values, known=self._types):
            report = partial(self._report, value)
            if value.type.is_matrix:
                self._types[value] = self._matrix(value, report)
            else:
                self._types[value] = self._vector(value, report)

    def _report(
        self,
        value: Value,
        rule: str,
        what: str,
        host: str = "",
        setting: Setting | None = None,
        *,
        is_shortcut: bool = False,
    ) -> None:
        place = value
        if rule == "missing-translation":  # it comes to light later than it happens
            earlier = (each for each in upstream(*value.operands) if each.type.is_vector)
            place = next((each for each in earlier if self.vector(each).kind == LOOSE_POINT), value)
        conflict = Conflict(rule, place, what, host, setting, is_shortcut)
        self._conflicts.setdefault(value, []).append(conflict)

    def _matrix(self, value: Value, report: Report) -> Matrix:
        operands = value.operands
        types = [self._types[operand] for operand in operands]
        if value in self._turns:
            argument, invert, transpose = self._turns[value]
            return self.matrix(argument).turned(invert, transpose)
        match value.op:
            case "input":
                matrix = self.givens.matrix(key_of(value, self.givens.module))
                is_3x3 = value.type.rows == value.type.columns == 3
                return matrix.cut if is_3x3 else matrix
            case "*" if all(operand.type.is_matrix for operand in operands):
                return self._product(self.matrix(operands[0]), self.matrix(operands[1]), report)
            case "call" if value.name in ("inverse", "transpose"):
                inverts = value.name == "inverse"
                return self.matrix(operands[0]).turned(inverts, not inverts)
            case "construct" | "update":
                return matrices.built(value, self.type_of)
            case "*" | "/" | "+" | "-" | "choice" | "narrow" | "received":
                return matrices.longest(types)
            case "undefined":
                return Matrix()
        return matrices.of_entries(types)

    def _product(self, left: Matrix, right: Matrix, report: Report) -> Matrix:
        if right.axes and not (left.axes or right.leads_in):
            return Matrix(axes=tuple(applied(left, a, self.givens, report) for a in right.axes))
        if left.axes or right.axes:
            return matrices.OWN.unsure
        return Matrix(right.factors + left.factors)

    def _vector(self, value: Value, report: Report) -> Vector:
        operands = value.operands
        vectors = [self.vector(operand) for operand in operands]
        match value.op:
            case "input":
                return self.givens.vector(value)
            case "narrow":
                return vectors[0]
            case "received":
                return _received(value, vectors[0])
            case "choice":
                return _either(*vectors[1:])
            case "member":
                return _swizzled(vectors[0], value.name) if operands[0].type.base else Vector()
            case "index":
                return self._element(*operands)
            case "construct":
                return self._constructed(value, vectors, report)
            case "update":
                return _updated(value, *vectors[:2])
            case "-" if len(operands) == 1:
                return _negated(vectors[0])
            case "+" | "-":
                return self._sum(value, vectors[0], vectors[1], report)
            case "*" | "/":
                return self._scaled(value, vectors[0], vectors[1], report)
            case "call":
                return self._called(value, vectors, report)
        return Vector()

    def _element(self, whole: Value, index: Value) -> Vector:
        if not whole.type.is_matrix:
            return _component(self.vector(whole))
        matrix = self.matrix(whole)
        if matrix.axes and not matrix.leads_in and index.number in (0, 1, 2):
            return matrix.axes[int(index.number)]
        if not matrix.factors or index.number is None:
            return Vector(parts=matrix.parts, steps=matrix.factors)
        return self.givens.column(Column(matrix, int(index.number)))

    def _constructed(self, value: Value, vectors: list[Vector], report: Report) -> Vector:
        parts = value.operands
        if not parts or not value.type.base or value.type.dimensions:
            return _combined(vectors)
        w = parts[-1].number if value.type.rows == 4 and len(parts) > 1 else None
        if parts[0].type.rows > 2 or (len(parts) == 1 and value.type.is_scalar):
            return replace(vectors[0], w=vectors[0].w if value.type == parts[0].type else w)
        if row := matrices.column_of_entries(parts, self.type_of):
            return replace(self.givens.column(row), w=w)
        if len(parts) > 2 and all(part.name == "dot" for part in parts[:3]):
            return replace(self._three_dots(parts[:3]), w=w)
        # Two components or more from one vector make that vector, reshaped.
        sized = [v for part, v in zip(parts, vectors, strict=True) for _ in range(part.type.rows)]
        first = meetings.leading(*sized[:3])
        if not first.frame or sum(each.space == first.space for each in sized[:3]) < 2:
            return replace(_combined(sized[:3]), w=w)
        is_padded = parts[0].type.rows == 2 and all(part.number is not None for part in parts[1:])
        own = _combined(sized[:3]).parts
        return replace(first, parts=own, w=w, is_bare=first.is_bare and is_padded, column=None)

    def _three_dots(self, dots: tuple[Value, ...]) -> Vector:
        """A product that is written out: with the rows of a matrix, or with a tangent frame."""
        for shared in dots[0].operands:
            if not all(shared in dot.operands for dot in dots):
                continue
            others = [self.vector(dot.operands[dot.operands[0] is shared]) for dot in dots]
            vector, row = self.vector(shared), others[0].column
            if row:
                # Each dot product has reported its own conflicts.
                return applied(row.matrix.turned(False, True), vector, self.givens, _ignore)
            parts = _combined(others).parts
            if parts and parts <= SURFACE:
                return Vector(Frame([TANGENT]), vector.kind, vector.parts | parts, vector.steps)
        return Vector()

    def _sum(self, value: Value, a: Vector, b: Vector, report: Report) -> Vector:
        b = _negated(b) if value.op == "-" else b
        if min(operand.type.rows for operand in value.operands) < 3:
            first = meetings.leading(a, b)
            return replace(first, parts=a.parts | b.parts, is_bare=False, w=None, column=None)
        for own, other in ((a, b), (b, a)):
            if own.uniform and other.kind == POINT and own.is_negated != other.is_negated:
                self._places.add(own.uniform)
        return meetings.summed(a, b, report)

    def _scaled(self, value: Value, a: Vector, b: Vector, report: Report) -> Vector:
        left, right = value.operands
        if value.op == "*" and left.type.is_matrix:
            return applied(self.matrix(left), b, self.givens, report)
        if value.op == "*" and right.type.is_matrix:
            return applied(self.matrix(right).turned(False, True), a, self.givens, report)
        if left.type.is_scalar == right.type.is_scalar:
            first = meetings.leading(a, b)
            frame = None if a.parts and b.parts else first.frame
            parts = a.parts | b.parts
            return Vector(frame, first.kind, parts, first.steps, is_stretched=first.is_stretched)
        vector, factor, number = (b, a, left) if left.type.is_scalar else (a, b, right)
        if (
            vector.column
            and factor.parts & MESH
            and "xyz".find(number.name) == vector.column.number
        ):
            # One term of a product that is written out by columns.
            steps = factor.steps + vector.column.matrix.unsure.factors
            return Vector(vector.frame, factor.kind, factor.parts, steps)
        vector = _negated(vector) if (number.number or 0) < 0 else vector
        is_sized = abs(number.number or 0) != 1
        return replace(
            vector,
            kind="" if is_sized and vector.uniform else vector.kind,  # such as the place of a sun
            w=0 if vector.w == 0 else None,
            is_bare=vector.is_bare and vector.parts <= SURFACE,
            is_stretched=vector.is_stretched and value.op == "*",
            is_blended=vector.is_blended and not is_sized,
            column=None,
        )

    def _called(self, value: Value, vectors: list[Vector], report: Report) -> Vector:
        name, first = value.name, vectors[0] if vectors else Vector()
        are_spatial = all(operand.type.rows > 2 for operand in value.operands[:2])
        if name in COMPARISONS and are_spatial and vectors[1:]:
            frame = meetings.compared(first, vectors[1], report)
            if name != "distance" and value not in self._signs:
                if self._measured.isdisjoint(value.operands):
                    meetings.check_length(first, vectors[1], report, name != "dot")
                meetings.check_lit(first, vectors[1], report)
            own = _combined(vectors[:2])
            return replace(own, frame=frame, kind=DIRECTION) if value.type.is_vector else Vector()
        if name.startswith(("tex", "image")):
            return Vector(steps=first.steps)  # a texture may hold a stage's matrices
        if name in (*COMPARISONS, "length"):
            return Vector()
        if name.startswith("dFd") and value.type.is_vector:
            return Vector(first.frame, DIRECTION, first.parts, first.steps)
        if name == "cross":
            return meetings.crossed(first, vectors[1], report)
        if name == "mix" and are_spatial:
            return replace(meetings.summed(first, vectors[1], report), w=None)
        if name == "normalize":
            kind = "" if POINT in first.kind else first.kind
            is_bare = first.is_bare and first.parts <= SURFACE
            unit = replace(first, is_stretched=False, is_blended=False)
            return replace(unit, kind=kind, w=None, is_bare=is_bare)
        if name in _KEEP_THE_SPACE and value.type.is_vector:
            return replace(first, is_bare=False, column=None)
        return _combined(vectors)


def _ignore(
    rule: str,
    what: str,
    host: str = "",
    setting: Setting | None = None,
    *,
    is_shortcut: bool = False,
) -> None:
    """A Report that notes nothing."""


def _received(value: Value, sent: Vector) -> Vector:
    """A varying. Between two vertices, the blend of two unit vectors is shorter than they are."""
    if value.name == "open":
        return Vector(Frame(), sent.kind, sent.parts)
    source = value.operands[0]
    while source.op in ("narrow", "-") and len(source.operands) == 1:
        source = source.operands[0]
    is_unit = sent.parts == {"normal"} or (source.name == "normalize" and "position" in sent.parts)
    return replace(sent, is_blended=is_unit and value.name == "interpolated")


def _measured(module: Module) -> set[Value]:
    """The varyings whose length the shader takes, and so allows for."""
    calls = (value for value in upstream(*module.flow.outputs.values()) if value.name == "length")
    return {each for call in calls for each in call.operands if each.op == "received"}


def _negated(vector: Vector) -> Vector:
    w = None if vector.w is None else -vector.w
    is_bare = vector.is_bare and vector.parts <= SURFACE
    return replace(vector, is_negated=not vector.is_negated, w=w, is_bare=is_bare, column=None)


def _component(whole: Vector) -> Vector:
    return replace(whole, w=None, is_bare=False, column=None)


def _swizzled(whole: Vector, letters: str) -> Vector:
    if letters == "xyz":
        return replace(whole, w=None)
    return Vector() if letters == "w" else _component(whole)


def _updated(value: Value, whole: Vector, part: Vector) -> Vector:
    if value.name == "w":
        return replace(whole, w=value.operands[1].number)
    if value.name == "xyz":
        return replace(part, w=whole.w)
    first = whole if whole.frame else _combined([whole, part])
    return replace(first, parts=whole.parts | part.parts, is_bare=False, column=None)


def _either(a: Vector, b: Vector) -> Vector:
    """The sides of a branch may be in different spaces, as a sky's and a mesh's are."""
    first = meetings.leading(a, b)
    first = first if first.frame else a if a.frame else b
    is_bare = a.is_bare and b.is_bare and a.parts == b.parts
    return replace(first, parts=a.parts | b.parts, is_bare=is_bare, w=a.w if a.w == b.w else None)


def _combined(vectors: list[Vector]) -> Vector:
    """What is left of vectors in an operation that has no geometric meaning."""
    parts = frozenset().union(*(each.parts for each in vectors))
    return Vector(parts=parts, steps=meetings.leading(*vectors).steps if vectors else ())


def _used_for_their_sign(module: Module) -> set[Value]:
    """The values that are only ever compared with zero, so that their size does not matter."""
    signs, sizes = set[Value](), set(module.flow.outputs.values())
    for value in upstream(*module.flow.outputs.values()):
        is_a_test = value.op in ("<", ">", "<=", ">=") or value.name == "step"
        has_a_zero = any(operand.number == 0 for operand in value.operands)
        uses = signs if (is_a_test and has_a_zero) or value.name == "sign" else sizes
        uses.update(value.operands)
    return signs - sizes


def _calls_that_turn(module: Module) -> dict[Value, tuple[Value, bool, bool]]:
    """For the results of a shader's own inverse() and transpose(): the argument, and the turn."""
    found = {}
    for node, results in module.flow.values.items():
        if node.kind != "call" or len(node.operands) != 1:
            continue
        name = tuple(word for word in words(node.text) if word != "matrix" and not word.isdigit())
        for result, argument in zip(results, module.flow.values[node.operands[0]], strict=False):
            if name in _TURNS and argument.type.is_matrix and result is not argument:
                found[result] = (argument, *_TURNS[name])
    return found
