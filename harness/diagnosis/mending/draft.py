"""A shader on its way to being mended, and the moves that can be made on it."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...base.files import read_text
from ...base.rewriting import Splice, offset_of, spliced
from ...binding.compiler import Shader
from ...binding.dependence import value_of
from ...geometry.solver import solve
from ...geometry.types import Factor, turned
from ...glsl.syntax import Expression, Statement
from ...glsl.tokens import strip_comments
from ...glsl.values import Value, inputs_of, upstream
from ...glsl.versions import parse_version
from ...model.stages import STAGES
from ...spec.model import Input
from ..goals import Goal, part_name
from .code import PRIMARY, Code, Dialect, Helper, binding_of
from .outline import Outline, bare, factors_of, multiplies
from .patch import CannotEditError, Change, Patch
from .supplied import engine_inputs, supplied_sizes
from .unseen import Unseen

VECTORS = ("normal", "tangent", "bitangent", "direction")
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

Form = tuple[Factor, ...]  # a product of stages, as it is written from left to right


class Cause(NamedTuple):
    """A mistake at one place in the text."""

    mistake: str
    role: str  # of the vector that it spoils, if there is one
    code: str  # the user's own expression
    what: str  # a sentence about it
    file: Path
    offset: int  # in the file as it is saved
    outputs: tuple[str, ...]  # the failing ones that it reaches
    is_secondary: bool  # it matters, or came to light, only once another cause is mended


@dataclass(frozen=True)
class Move:
    """One edit that may mend a cause."""

    cause: Cause
    node: Expression
    changes: tuple[Change, ...]
    helpers: frozenset[Helper] = frozenset()
    # The data flow itself shows the mistake, so the move is tried first.
    evident: bool = False
    # Moves of one group are made together, as on the four lines of an unrolled skin.
    group: Hashable = None
    # A group's later variants compute the same direction, and differ in text, length or w.
    variant: int = 0
    # It corrects an output even under identity matrices, so that cannot be compared.
    changes_rest: bool = False
    # It changes no value, and only makes room for the next move.
    prepares: bool = False
    # It is tried together with the evident moves, if those alone do not pass.
    accompanies: bool = False


class Product(NamedTuple):
    """A whole chain of multiplications that holds a stage's matrix."""

    node: Expression
    operands: list[Expression]
    vector: int | None  # which operand the matrices act on
    role: str


class Draft:
    """A shader with a patch applied, read with an eye to the outputs that still fail."""

    def __init__(
        self, shader: Shader, patch: Patch, sources: Mapping[str, Input], goals: Sequence[Goal]
    ) -> None:
        self.module, self.patch, self.goals = shader.module, patch, goals
        self.outline = Outline(self.module, patch.text)
        self.unseen = Unseen(shader, self.outline)
        self.supplied = supplied_sizes(shader)
        inputs = {**engine_inputs(shader), **sources}
        self.types = solve(self.module, replace(shader.spec, inputs=inputs))
        self.causes: list[Cause] = []  # all that were thought of, even if no edit can be written
        self.evident: list[Cause] = []  # those that the data flow itself shows
        # The space in which a later stage needs an output is no guess.
        needed = dict(shader.spec.later.spaces)
        self.is_inferred = shader.spec.infer and any(g.output.key not in needed for g in goals)
        versions = [shader.stages.version, *map(parse_version, shader.spec.versions)]
        own = (
            f.name for f in self.module.functions if [p.type.name for p in f.parameters] == ["mat3"]
        )
        self.dialect = Dialect(versions, set(own))
        self.results = {
            goal: value_of(self.module, goal.output.variable, goal.output.components)
            for goal in goals
        }
        self.position = self.module.output("gl_Position")
        self._reach = {goal: set(upstream(v)) if v else set() for goal, v in self.results.items()}
        self._placing = set(upstream(self.position)) if self.position else set()

    # Types.

    def form_of(self, value: Value) -> Form:
        """The stages that a matrix holds."""
        return _as_written(self.types.matrix(value).factors)

    def input_form(self, key: str) -> Form:
        return _as_written(self.types.givens.matrix(key).factors)

    def parts(self, value: Value) -> frozenset[str]:
        """The kinds of input that a vector, or a tangent frame, is a combination of."""
        return self.types.vector(value).parts

    def role(self, value: Value) -> str:
        """position, normal, tangent, bitangent, direction or plane; empty if it is not known."""
        return next((role for kind, role in ROLES.items() if kind in self.parts(value)), "")

    def is_blended(self, value: Value) -> bool:
        return "weights" in self.types.stages_met(value)

    def stages(self, value: Value) -> set[str]:
        """Those whose matrices reach a value in any way."""
        return {stage for key in inputs_of([value]) for stage in self.types.givens.stages_of(key)}

    # Expressions.

    def value(self, node: Expression) -> Value:
        """Of its last evaluation, which in a loop is the fullest."""
        if node not in self.module.flow.values:
            raise CannotEditError
        return self.module.flow.values[node][-1]

    def form(self, node: Expression) -> Form:
        return self.form_of(self.value(node))

    def code(self, node: Expression) -> Code:
        kind = self.value(node).type
        return Code(self.outline.text(node), max(kind.rows, kind.columns), binding_of(node))

    def reached(self, node: Expression) -> list[Goal]:
        """The failing outputs that an expression has a part in."""
        values, parent = self.module.flow.values.get(node, ()), self.outline.parent(node)
        goals = [goal for goal, reach in self._reach.items() if not reach.isdisjoint(values)]
        # Every read of a variable has the same value, so it is the use that tells them apart.
        if goals and node.kind == "name" and parent and parent.kind in ("binary", "unary"):
            return self.reached(parent)
        return goals

    @cached_property
    def suspects(self) -> list[Expression]:
        """Every expression that reaches a failing output, in the order of the text."""
        return [node for node in self.outline.statements if self.reached(node)]

    @cached_property
    def products(self) -> list[Product]:
        return list(filter(None, map(self.product, self.suspects)))

    def product(self, node: Expression) -> Product | None:
        """The product that ends at this expression, if one does."""
        parent = self.outline.parents.get(node)
        if not multiplies(node) or (parent and multiplies(parent) and parent.operands[0] is node):
            return None
        operands = factors_of(node)
        values = [self.value(operand) for operand in operands]
        vectors = [
            i
            for i, v in enumerate(values)
            if v.type.is_vector or (self.parts(v) and v.type.is_matrix)
        ]
        if not any(self.form_of(v) for v in values):
            return None
        if not vectors:
            return Product(node, operands, None, "")
        return Product(node, operands, vectors[0], self._role(node, operands[vectors[0]]))

    def matrices(self, product: Product) -> list[int]:
        """Which operands of a product are matrices that act on its vector."""
        kinds = (self.value(operand).type for operand in product.operands)
        return [i for i, kind in enumerate(kinds) if kind.is_matrix and i != product.vector]

    def acting(self, product: Product, index: int) -> Form:
        """An operand's form, as if the vector stood on its right."""
        on_right = product.vector is not None and index > product.vector
        return turned(self.form(product.operands[index]), False, on_right)

    def _role(self, node: Expression, vector: Expression) -> str:
        roles = {self.role(value) for value in self.module.flow.values[vector]} - {""}
        if len(roles) > 1:
            return "several"
        role = next(iter(roles), "")
        # A normal may come from a texture, or on a sphere from the position. The claim tells.
        claimed = {goal.output.claim.kind for goal in self.reached(node)} - {"baking law"}
        is_unclear = role == "" or (role == "position" and self.value(node) not in self._placing)
        if is_unclear and len(claimed) == 1 and claimed <= set(VECTORS):
            return claimed.pop()
        return role

    @cached_property
    def computed(self) -> set[Value]:
        """Every value that reaches a failing output."""
        return {value for reach in self._reach.values() for value in reach}

    def moves_on(self, value: Value) -> bool:
        """Whether a value is the product of a vector with one more stage's matrix."""
        forms = (self.form_of(each) for each in value.operands if each.type.is_matrix)
        return value.op == "*" and any(forms)

    def places(self, node: Expression) -> bool:
        """Whether an expression has a part in gl_Position."""
        return not self._placing.isdisjoint(self.module.flow.values.get(node, ()))

    def failing_subjects(self, node: Expression) -> set[str]:
        return {subject for goal in self.reached(node) for subject in goal.subjects}

    def diagnosed(self, node: Expression, *mistakes: str) -> bool:
        return any(goal.mistakes.intersection(mistakes) for goal in self.reached(node))

    def narrowed(self, node: Expression) -> Expression | None:
        """The `.xyz` or `vec3()` that takes an expression's first three components, if one does."""
        parent = self.outline.parent(node)
        if parent is None or len(parent.operands) > 1:
            return None
        if (parent.kind, parent.text) == ("call", "vec4"):
            return self.narrowed(parent)
        takes = (parent.kind, parent.text) in (
            ("member", "xyz"),
            ("member", "rgb"),
            ("call", "vec3"),
        )
        return parent if takes else None

    def split(self, node: Expression) -> tuple[Code, str]:
        """A vector's first three components, and its w."""
        inner, code = bare(node), self.code(node)
        if code.size == 3:
            return code, "0.0"
        if (inner.kind, inner.text) == ("call", "vec4") and len(inner.operands) == 2:
            first, w = map(self.code, inner.operands)
            if first.size == 3:
                return first, w.text
        return code.part("xyz"), code.part("w").text

    # Moves.

    def put(self, node: Expression, code: Code) -> Change:
        """Other code for an expression, in parentheses if its place needs them."""
        if code.binding == PRIMARY != binding_of(node):
            node = self.outline.grouped(node)  # its parentheses have nothing left to do
        parent = self.outline.parents.get(node)
        is_free = parent is None or parent.kind in ("group", "call", "array", "assignment")
        if is_free or (parent and parent.kind == "index" and parent.operands[1] is node):
            return self.outline.replace(node, code.text)
        assert parent
        leads = parent.kind == "binary" and (parent.text != "*" or parent.operands[0] is node)
        as_factor = parent.kind == "ternary" or (leads and parent.text != "/")
        # M * (A * v) is M * A * v, which reads better.
        as_factor |= multiplies(parent) and self.value(parent.operands[0]).type.is_matrix
        return self.outline.replace(node, code.within(max(binding_of(node), int(as_factor))))

    def reduced_to(self, node: Expression, operand: Expression) -> Change:
        """An operand in the place of its expression. What would read `p = p;` is taken out."""
        parent, code = self.outline.parent(node), self.code(operand)
        statement = self.outline.statements[node]
        if parent and (parent.text, statement.roots) == ("=", [parent]):
            is_idle = self.outline.text(parent.operands[0]) == code.text
            if is_idle and self.outline.outer[statement].kind == "block":
                return self.outline.remove(statement)[0]
        return self.put(node, code)

    def new_name(self, stem: str, words: list[str], taken: Iterable[str] = ()) -> str:
        """An unused name, in the style of the one that it is made from."""
        is_snake_case = "_" in stem.strip("_")
        suffix = "".join(f"_{word}" if is_snake_case else word.capitalize() for word in words)
        name = stem.rstrip("_") + suffix
        used = self.module.identifiers | self.unseen.names | set(taken)
        while name in used:
            name += "2"
        return name

    def cause(self, mistake: str, role: str, node: Expression, what: str) -> Cause:
        """`what` may name the expression as {it}."""
        span = self.module.origin(node)
        offset = offset_of(self.outline.file_text(span.file), span.line, span.column + 1)
        saved = self.patch.saved_offset(span.file, offset)
        outputs = tuple(goal.output.key for goal in self.reached(node))
        code = self.module.text(node)
        with suppress(CannotEditError):
            code = " ".join(strip_comments(self.outline.text(node)).split())
        code = _shortened(code)
        is_edited = bool(self.patch.hunks) and code not in " ".join(read_text(span.file).split())
        sentence = what.replace("{it}", "it" if is_edited else code)
        cause = Cause(
            mistake, role, code, sentence, span.file, saved, outputs, bool(self.patch.hunks)
        )
        self.causes.append(cause)
        return cause

    def after(
        self, needed: Iterable[Statement], node: Expression, change: Change
    ) -> tuple[Change, ...]:
        """A change to an expression, whose statement moves down if it needs later ones."""
        outline, function = self.outline, self.outline.function(node)
        own = [self._outermost(each) for each in needed if outline.functions[each] is function]
        first = self._outermost(outline.statements[node])
        last = max(own, key=lambda statement: statement.last, default=first)
        if function is None or last.last <= first.last:
            return (change,)
        moving, written = [first], self._names(first, assigned=True)
        for statement in function.body.body:
            if first.last < statement.first <= last.last and written & self._names(statement):
                moving.append(statement)
                written |= self._names(statement, assigned=True)
        if last in moving or self.unseen.lies_between(first, last):
            raise CannotEditError
        removals = [outline.remove(statement) for statement in moving]
        (file, start, end, _), _ = removals[0]
        within = Splice(change.start - start, change.end - start, change.new)
        texts = [spliced(outline.file_text(file)[start:end], [within]).strip()]
        texts += [text for _, text in removals[1:]]
        arrivals = (each for text in texts for each in outline.after(last, text))
        return (*(removal for removal, _ in removals), *arrivals)

    def _outermost(self, statement: Statement) -> Statement:
        return list(self.outline.enclosing(statement))[-2]

    @staticmethod
    def _names(statement: Statement, *, assigned: bool = False) -> set[str]:
        """The variables that a statement names, or only those that it writes."""
        names = {each.name for inner in statement.walk() for each in inner.declarations}
        nodes = [n for inner in statement.walk() for root in inner.roots for n in root.walk()]
        if assigned:
            nodes = [
                n for each in nodes if each.kind == "assignment" for n in each.operands[0].walk()
            ]
        return names | {node.text for node in nodes if node.kind == "name"}

    def last_write(self, goal: Goal) -> Iterator[Expression]:
        """The expression that is last assigned to a failing output, if it is assigned whole."""
        for write in self.module.writes_to(part_name(goal.output))[-1:]:
            if write.node.kind == "assignment" and write.node.text == "=":
                yield write.node.operands[1]


def subject_of(stage: str) -> str:
    """The matrix whose rows of the validity map vary a stage."""
    return STAGES[stage].moves_with or stage


def rank(stage: str) -> int:
    """Stages act on a vertex in the order of their ranks."""
    return list(STAGES).index(STAGES[stage].replaces or stage)


def _as_written(factors: Iterable[Factor]) -> Form:
    return tuple(factor for factor in factors if factor.stage)[::-1]


def _shortened(text: str) -> str:
    return text if len(text) <= 80 else f"{text[:77]}..."
