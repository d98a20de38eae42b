"""One shader, preprocessed and parsed: everything that the other packages know of its text."""

import re
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property

from ..base.errors import UnreadableError
from .flow import Interpreter
from .parser import parse
from .pipeline import FRAGMENT, VERTEX
from .preprocessor import expand_macros
from .sizes import refuse_huge_variables
from .store import Flow, Write
from .syntax import Declaration, Expression, Function, Statement, Tree
from .tokens import Line, Span, Token
from .types import BUILTIN_OUTPUT, Type
from .values import Value, inputs_of, upstream

_MAX_LISTED_ELEMENTS = 64


class Module:
    """A shader's declarations, functions and data flow.

    If some of it cannot be read, `problem` says where and why, the rest is still there, and
    `flow` is empty. A key names a variable as the shader does, without indices: `ubo.model`.
    """

    def __init__(self, lines: Sequence[Line], stage: str = VERTEX) -> None:
        """`lines` are those that the preprocessor keeps. Where both sides of an #if are given,
        both are read. Raises LimitError if the variables are too large to link."""
        self.lines, self.stage = lines, stage
        self.tokens: list[Token] = []
        self.problem: str | None = None
        try:
            self.tokens = expand_macros(lines)
        except UnreadableError as error:
            self.problem = str(error)
        self._tree = tree = parse(self.tokens)
        if stage == FRAGMENT:
            _receive_varyings(tree)
        self.declarations = {declaration.name: declaration for declaration in tree.variables}
        self.structs, self.functions = tree.structs, tree.functions
        self.identifiers = {token.text for token in self.tokens if token.is_name}
        if tree.errors:
            self.problem = f"{tree.errors[0].place}: the parser cannot read this"
        self.flow = Flow()
        interpreter = Interpreter(tree, {})
        try:
            interpreter.declare_globals()
            refuse_huge_variables(tree)
            if not self.problem:
                self.flow = interpreter.run_main()
                refuse_huge_variables(tree)  # only now are the sizes of local arrays known
        except (UnreadableError, RecursionError) as error:
            cause = error if isinstance(error, UnreadableError) else "it nests too deep to follow"
            self.problem = f"{self.tokens[-1].origin.place}: {cause}"

    # Declarations.

    @cached_property
    def members(self) -> dict[str, Declaration]:
        """Every global that is no struct or block, and each member of those that are, by key."""
        return {
            key: member
            for declaration in self.declarations.values()
            for key, member in self._leaves(declaration.name, declaration)
        }

    def storage(self, key: str) -> str:
        root = self.declarations.get(re.split(r"[.\[]", key)[0])
        return root.storage if root else ""

    def declaration(self, name: str) -> Declaration | None:
        """By its key, or by the name that GL gives it."""
        return self.members.get(self.key(name))

    def key(self, name: str) -> str:
        return re.sub(r"\[\d+\]", "", self.shader_name(name))

    def shader_name(self, name: str) -> str:
        """GL names a block's member after the block. The shader uses the block's instance name."""
        block, dot, member = name.partition(".")
        instance = self._instances.get(block) if dot else None
        return f"{instance}.{member}" if instance else name

    @cached_property
    def _instances(self) -> dict[str, str]:
        variables = self.declarations.values()
        return {each.block: each.name for each in variables if each.block == each.type.name}

    def output_names(self) -> dict[str, Type]:
        """Every output by the name that GL captures it under, the written built-ins first."""
        builtins = [name for name in sorted(self.identifiers) if BUILTIN_OUTPUT.fullmatch(name)]
        written = {n: self.flow.outputs.get(n) for n in builtins if self.writes_builtin(n)}
        names = {name: value.type if value else Type("vec4") for name, value in written.items()}
        for each in self.declarations.values():
            if each.storage == "out" and not each.name.startswith("gl_"):
                root = each.block if each.block == each.type.name else each.name
                names |= dict(self._captured(root, each.type))
        return names

    def writes_builtin(self, name: str) -> bool:
        return name in (self.identifiers if self.problem else self.flow.outputs)

    def _leaves(self, key: str, declaration: Declaration) -> Iterator[tuple[str, Declaration]]:
        if declaration.type.name not in self.structs:
            yield key, declaration
        for member in self.structs.get(declaration.type.name, ()):
            if member.type.name != declaration.type.name:
                yield from self._leaves(f"{key}.{member.name}", member)

    def _captured(self, name: str, kind: Type) -> Iterator[tuple[str, Type]]:
        if kind.name not in self.structs:
            yield name, kind
        elif kind.dimensions:
            for index in range(min(kind.dimensions[0] or 1, _MAX_LISTED_ELEMENTS)):
                yield from self._captured(f"{name}[{index}]", kind.element)
        else:
            for member in self.structs[kind.name]:
                yield from self._captured(f"{name}.{member.name}", member.type)

    # Data flow.

    def assuming(self, numbers: Mapping[str, float]) -> "Module":
        """The module with these scalar inputs known, so without the branches that they rule out."""
        if self.problem or not numbers.keys() & self.used_inputs.keys():
            return self
        return self.reinterpreted(numbers)

    def reinterpreted(self, numbers: Mapping[str, float]) -> "Module":
        """A copy with a data flow of its own."""
        interpreter, other = Interpreter(self._tree, numbers), copy(self)
        if not self.problem:
            interpreter.declare_globals()
            other.flow = interpreter.run_main()
        vars(other).pop("used_inputs", None)
        return other

    def output(self, name: str) -> Value | None:
        """The final value of an output, by the shader's name for it or by GL's."""
        name = self.shader_name(name)
        return self.flow.outputs.get(name) or self.flow.outputs.get(name.partition("[")[0])

    def values_to(self, name: str) -> list[Value]:
        """An output's final value and all that it is computed from, each after its operands."""
        value = self.output(name)
        return list(upstream(value)) if value else []

    def inputs_to(self, name: str) -> dict[str, Value]:
        """The inputs that reach an output, by key."""
        return {value.name: value for value in self.values_to(name) if value.op == "input"}

    @cached_property
    def used_inputs(self) -> dict[str, Value]:
        """The inputs that reach some output, by key."""
        return inputs_of(self.flow.outputs.values())

    def is_idle(self, name: str) -> bool:
        """Whether no code ever names an input. A driver calls such a member of a block active."""
        member = re.split(r"[.\[]", name.rpartition(".")[2])[0]
        return sum(token.text == member for token in self.tokens) <= 1

    def is_narrow(self, name: str) -> bool:
        """Whether GLSL ES may compute an output below highp."""
        narrow = {"mediump", "lowp"}
        # A default precision also governs every expression that has only literals to go by.
        if narrow & self._tree.default_precisions:
            return True
        value = self.output(name)
        if value is None:
            return bool(narrow & self.identifiers and self.problem)
        return any(each.op == "narrow" for each in upstream(value))

    def reads_narrow_texture(self, name: str) -> bool:
        """Whether an output is made from texels that GLSL ES may hand over below highp."""
        read = (self.members.get(key) for key in self.inputs_to(name))
        return any(
            (each.precision or self.default_precision(each.type.name)) != "highp"
            for each in read
            if each and each.type.name.startswith("sampler")
        )

    def default_precision(self, type_name: str) -> str:
        """What the last `precision` statement for a type says; empty if there is none."""
        words = [token.text for token in self.tokens]
        triples = zip(words, words[1:], words[2:], strict=False)
        return ["", *(b for a, b, c in triples if (a, c) == ("precision", type_name))][-1]

    def writes_to(self, name: str) -> list[Write]:
        """The writes that touch an output or a part of it, such as `vs.tbn[2]`, in their order."""
        root, *rest = re.findall(r"\w+", self.shader_name(name))
        path = [int(step) if step.isdigit() else step for step in rest]
        variable = root if root.startswith("gl_") else self.declarations.get(root)
        return [
            write
            for write in self.flow.writes
            if write.variable == variable and all(map(_overlap, write.path, path))
        ]

    # Places.

    def place_of(self, name: str) -> Span | None:
        """Where the user declares a variable, or else first names it."""
        declaration = self.declaration(name)
        if declaration and declaration.span.line > 0:
            return declaration.span
        word = re.split(r"[.\[]", name.rpartition(".")[2])[0]
        return next((t.origin for t in self.tokens if t.text == word and t.origin.line > 0), None)

    def place_of_write(self, name: str) -> Span | None:
        """Where an output, or a part of it, is last written."""
        writes = self.writes_to(name)
        return self.origin(writes[-1].node) if writes else self.place_of(name)

    def origin(self, node: Expression | Statement | Function) -> Span:
        """Where a node begins, or the macro that it comes from is used."""
        return self.tokens[node.first].origin

    def span(self, node: Expression | Statement | Function) -> Span | None:
        """The user's text for exactly this node; None if a macro's body holds part of it."""
        tokens, first, last = self.tokens, node.first, node.last
        start, end = tokens[first], tokens[last]
        opens = not start.call or not first or tokens[first - 1].call != start.call
        closes = not end.call or last + 1 == len(tokens) or tokens[last + 1].call != end.call
        if opens and closes:
            span = (start.call or start.origin).to(end.call or end.origin)
        elif start.call == end.call and all(token.span for token in tokens[first : last + 1]):
            span = start.origin.to(end.origin)  # within one argument of a macro
        else:
            return None
        return span if span.line > 0 and start.origin.file == end.origin.file else None

    def text(self, node: Expression | Statement) -> str:
        """A node on one line: as the user wrote it, or else with its macros expanded."""
        span = self.span(node)
        if span is None:
            return " ".join(token.text for token in self.tokens[node.first : node.last + 1])
        lines = [self._code.get((span.file, n), "") for n in range(span.line, span.end_line + 1)]
        lines[-1] = lines[-1][: span.end_column]
        lines[0] = lines[0][span.column :]
        return " ".join(" ".join(line.removesuffix("\\") for line in lines).split())

    @cached_property
    def _code(self) -> dict[tuple[object, int], str]:
        return {(line.file, line.number): line.code for line in self.lines}


def _receive_varyings(tree: Tree) -> None:
    """`varying` marks an output of a vertex shader, but an input of a fragment shader."""
    for declaration in tree.variables:
        if "varying" in declaration.qualifiers:
            declaration.qualifiers = declaration.qualifiers - {"varying"} | {"in"}


def _overlap(written: str | int | None, asked: str | int) -> bool:
    """Whether two steps into one variable can name the same part of it."""
    if written is None or written == asked:
        return True
    letters = str.maketrans("rgbastpq0123", "xyzw" * 3)
    a, b = (set(str(step).translate(letters)) for step in (written, asked))
    are_indices = isinstance(written, int) and isinstance(asked, int)
    return not are_indices and a | b <= set("xyzw") and bool(a & b)
