"""The syntax tree. Nodes compare by identity, and keep the range of tokens that they cover."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from .tokens import Span
from .types import Type


@dataclass(eq=False, slots=True)
class Expression:
    """One operation and its operands.

    | kind       | text                | operands                       |
    | name       | the identifier      |                                |
    | literal    | as it is written    |                                |
    | group      |                     | what stands in the parentheses |
    | unary      | the operator        | one; `postfix` is the same     |
    | binary     | the operator, or ,  | two                            |
    | assignment | =, += and so on     | target, value                  |
    | ternary    |                     | condition, two values          |
    | call       | a function or type  | the arguments                  |
    | array      | the elements' type  | the elements; also for {a, b}  |
    | member     | a field or swizzle  | one; `length` is .length()     |
    | index      |                     | the whole, the index           |
    """

    kind: str
    text: str
    operands: tuple["Expression", ...]
    first: int
    last: int

    def walk(self) -> Iterator["Expression"]:
        """This expression and every one inside it, outermost first."""
        stack = [self]
        while stack:
            expression = stack.pop()
            yield expression
            stack += expression.operands[::-1]


@dataclass(eq=False)
class Declaration:
    """A variable, a parameter, or a member of a struct or of a block."""

    name: str
    type: Type
    qualifiers: frozenset[str]
    precision: str  # as stated, or the default that is in force; empty if there is neither
    span: Span  # of the name
    sizes: tuple[Expression | None, ...] = ()  # of an array, as they are written
    initializer: Expression | None = None
    layout: tuple[str, ...] = ()  # the words and numbers in layout(...)
    block: str = ""  # the interface block that it is a member or the instance of

    @property
    def storage(self) -> str:
        """in, out, inout, uniform, buffer or const; empty for a plain variable."""
        for word in ("inout", "in", "attribute", "out", "varying", "uniform", "buffer", "const"):
            if word in self.qualifiers:
                if word == "in" and "out" in self.qualifiers:
                    return "inout"
                return {"attribute": "in", "varying": "out"}.get(word, word)
        return ""

    @property
    def is_narrow(self) -> bool:
        """Whether GLSL ES may hold it below full float precision."""
        return self.precision in ("mediump", "lowp") and self.type.base not in ("int", "uint")


@dataclass(eq=False)
class Statement:
    """One statement.

    | kind       | expressions               | body                          |
    | declare    | none, but `declarations`  |                               |
    | expression | one                       |                               |
    | block      |                           | its statements                |
    | if         | the condition             | then, and perhaps else        |
    | loop       | condition, step (or None) | the start, the repeated part  |
    | switch     | the selector              | its cases                     |
    | case       | the label, None if default| its statements                |
    | return     | the value, or None        |                               |
    | break, continue                                                        |
    """

    kind: str
    first: int
    last: int
    expressions: tuple[Expression | None, ...] = ()
    body: tuple["Statement", ...] = ()
    declarations: tuple[Declaration, ...] = ()

    def walk(self) -> Iterator["Statement"]:
        yield self
        for statement in self.body:
            yield from statement.walk()

    @property
    def roots(self) -> list[Expression]:
        """The outermost expressions of this statement itself."""
        found = (*self.expressions, *(each.initializer for each in self.declarations))
        return [expression for expression in found if expression]


@dataclass(eq=False)
class Function:
    """A function with a body. `result` holds its name, its place and what it returns."""

    result: Declaration
    parameters: list[Declaration]
    body: Statement
    first: int
    last: int

    @property
    def name(self) -> str:
        return self.result.name


@dataclass
class Tree:
    """Everything at the top level of a shader, in order."""

    variables: list[Declaration] = field(default_factory=list)
    structs: dict[str, list[Declaration]] = field(default_factory=dict)  # and blocks, by name
    functions: list[Function] = field(default_factory=list)
    errors: list[Span] = field(default_factory=list)  # where the parser lost its way
    default_precisions: set[str] = field(default_factory=set)  # all that are stated for float
