"""The functions of a library: their signatures, and which of them need the fragment stage."""

from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from itertools import groupby
from pathlib import Path

from ..base.errors import HarnessError
from .edits import Edit, edit_lines
from .module import Module
from .pipeline import FRAGMENT
from .signatures import Part, Signature, listing
from .syntax import Declaration, Expression, Function
from .tokens import Line, Token, tokenize
from .types import Type

_MAX_NAMES_LISTED = 20
_INTERFACE_WORDS = {"in", "out", "shared"}
_FRAGMENT_NAMES = {
    "discard",
    *(f"gl_Frag{name}" for name in ("Coord", "Color", "Data", "Depth", "DepthEXT")),
    *(f"gl_Sample{name}" for name in ("ID", "Position", "Mask", "MaskIn")),
    *("gl_FrontFacing", "gl_PointCoord", "gl_HelperInvocation", "gl_PrimitiveID"),
}
_FRAGMENT_CALLS = {
    *(name + how for name in ("dFdx", "dFdy", "fwidth") for how in ("", "Fine", "Coarse")),
    *(f"interpolateAt{place}" for place in ("Centroid", "Sample", "Offset")),
    "textureQueryLod",
}
# A third argument to these is a bias on the level of detail, which comes from derivatives.
_BIASED_CALLS = {"texture", "textureProj", "texture2D", "texture2DProj", "texture3D", "textureCube"}


class Library:
    """The functions in some GLSL, and the calls between them.

    Overloads are told apart only by their number of parameters, so a call may seem to reach more
    functions than it does.
    """

    def __init__(self, module: Module) -> None:
        self.module = module
        self.functions = [function for function in module.functions if function.name != "main"]
        self._nodes = {function: _nodes(function) for function in module.functions}
        self._overloads: dict[tuple[str, int], list[Function]] = {}
        for function in self.functions:
            key = (function.name, len(function.parameters))
            self._overloads.setdefault(key, []).append(function)
        self._fragment_uses = self._find_fragment_uses()

    def find(self, text: str, file: str) -> list[Function]:
        """The overloads of a name, or the one that has a signature like `name(vec3, int)`."""
        head, has_types, rest = text.strip().rstrip(";").partition("(")
        name = (head.split() or [""])[-1]
        overloads = [function for function in self.functions if function.name == name]
        if not overloads and any(_defines(line, name) for line in self.module.lines):
            raise HarnessError(f"{file}: '{name}' is a macro; wrap it in a function to call it")
        if not overloads:
            hint = self.module.problem or _nearest(name, (each.name for each in self.functions))
            raise HarnessError(f"{file}: there is no function '{name}'; {hint}")
        if not has_types:
            return overloads
        # The signature may use the library's macros and constants.
        stub = Module([*self.module.lines, Line(f"void harness_stub({rest} {{}}", Path(), 0)])
        wanted = [_types(each) for each in stub.functions if each.name == "harness_stub"]
        if chosen := [function for function in overloads if _types(function) in wanted]:
            return chosen
        listed = listing(map(self.signature, overloads))
        raise HarnessError(f"{file}: there is no overload '{text}', only:{listed}")

    def signature(self, function: Function) -> Signature:
        parameters = (
            part_of(self.module, each, each.name or f"argument{number}")
            for number, each in enumerate(function.parameters, 1)
        )
        result = part_of(self.module, function.result, "return")
        use = self._fragment_uses.get(function)
        return Signature(function.name, result, tuple(parameters), function.result.span, use)

    def trimmed(self, lines: Sequence[Line], wanted: Iterable[Function]) -> list[Line]:
        """The lines with a body only for those functions, and for the ones that they call.

        In other stages, a function that needs the fragment stage is left out too. So are the inputs
        and outputs that nothing then names. Directives stay, since the rest may depend on them.
        """
        roots = (each.initializer for each in self.module.declarations.values())
        refused = {} if self.module.stage == FRAGMENT else self._fragment_uses
        pending = [function for function in wanted if function not in refused]
        pending += self._callees([node for root in roots if root for node in root.walk()])
        kept = set()
        while pending:
            if (function := pending.pop()) not in kept:
                kept.add(function)
                pending += self._callees(self._nodes[function])
        edits = []
        for body in (each.body for each in self.module.functions if each not in kept):
            if self.module.span(body):
                edits += _replacing(self.module.tokens[body.first : body.last + 1], ";")
        named = {node.text for function in kept for node in self._nodes[function]}
        for statement in self._interface():
            declared = {token.text for token in statement} & self.module.declarations.keys()
            if not any(self.module.storage(name) != "const" for name in declared & named):
                edits += _replacing(statement, "")
        return edit_lines(lines, dict.fromkeys(edits))

    def _interface(self) -> Iterator[list[Token]]:
        """The statements that join the file to its own stage, which a vertex shader may refuse."""
        for statement in global_statements(self.module):
            # A statement that ends inside a macro cannot be cut out by itself.
            if _INTERFACE_WORDS & outer_words(statement) and not statement[-1].call:
                yield statement

    def _callees(self, nodes: list[Expression]) -> list[Function]:
        calls = ((node.text, len(node.operands)) for node in nodes if node.kind == "call")
        return [function for call in calls for function in self._overloads.get(call, ())]

    def _find_fragment_uses(self) -> dict[Function, str]:
        """For each function that needs the fragment stage, itself or through a call, the reason."""
        defined, varyings = {each.name for each in self.functions}, self._varyings_read()
        uses: dict[Function, str] = {}
        for function in self.functions:
            local = {each.name for step in function.body.walk() for each in step.declarations}
            local |= {each.name for each in function.parameters}
            for node in self._nodes[function]:
                is_own = node.text in defined or node.text in local
                if not is_own and (what := _fragment_feature(node, varyings)):
                    uses.setdefault(function, f"{what} at {self.module.origin(node).place}")
        calls = {function: self._callees(self._nodes[function]) for function in self.functions}
        while more := {f: uses[c] for f in calls if f not in uses for c in calls[f] if c in uses}:
            uses |= more
        return uses

    def _varyings_read(self) -> set[str]:
        """A fragment shader's inputs: each varying that nothing assigns to, or else each `in`."""
        nodes = (node for own in self._nodes.values() for node in own)
        targets = (node.operands[0] for node in nodes if node.kind == "assignment")
        written = {self.module.tokens[target.first].text for target in targets}
        declared = self.module.declarations.values()
        word = "varying" if "gl_Position" in self.module.identifiers else "in"
        return {each.name for each in declared if {"varying", word} & each.qualifiers} - written


def global_statements(module: Module) -> Iterator[list[Token]]:
    """Each statement outside the functions, up to its semicolon."""
    tokens = module.tokens
    bodies = {each.first: each.last for each in module.functions}
    start = index = depth = 0
    while index < len(tokens) and not module.problem:
        text = tokens[index].text
        depth += (text in ("(", "{")) - (text in (")", "}"))
        if index in bodies or (text == ";" and not depth):
            if index not in bodies:
                yield tokens[start : index + 1]
            index = bodies.get(index, index)
            start, depth = index + 1, 0
        index += 1


def outer_words(statement: Iterable[Token]) -> set[str]:
    """The words that are in no parentheses or braces."""
    words, depth = set(), 0
    for token in statement:
        depth += (token.text in ("(", "{")) - (token.text in (")", "}"))
        if not depth:
            words.add(token.text)
    return words


def part_of(
    module: Module, declaration: Declaration, name: str, outer: tuple[str, ...] = ()
) -> Part:
    kind = declaration.type
    members = () if kind.name in outer else module.structs.get(kind.name, ())
    inner = tuple(part_of(module, member, member.name, (*outer, kind.name)) for member in members)
    direction = declaration.storage if declaration.storage in ("out", "inout") else "in"
    return Part(name, kind, inner, direction, declaration.precision)


def _replacing(tokens: Sequence[Token], text: str) -> list[Edit]:
    """An edit for each line, so that directives between the tokens stay."""
    places = (token.call or token.origin for token in tokens)
    rows = [list(row) for _, row in groupby(places, key=lambda span: span[:2])]
    return [Edit(row[0].to(row[-1]), "" if index else text) for index, row in enumerate(rows)]


def _defines(line: Line, name: str) -> bool:
    return [token.text for token in tokenize(line)[:3]] == ["#", "define", name]


def _nodes(function: Function) -> list[Expression]:
    return [node for step in function.body.walk() for root in step.roots for node in root.walk()]


def _types(function: Function) -> list[Type]:
    return [parameter.type for parameter in function.parameters]


def _fragment_feature(node: Expression, varyings: set[str]) -> str | None:
    if node.text in {"name": _FRAGMENT_NAMES, "call": _FRAGMENT_CALLS}.get(node.kind, ()):
        return node.text
    if node.kind == "name" and node.text in varyings:
        return f"the varying {node.text}"
    if node.kind == "call" and node.text in _BIASED_CALLS and len(node.operands) == 3:
        return f"{node.text} with a bias"
    return None


def _nearest(name: str, names: Iterable[str]) -> str:
    by_lower = {each.lower(): each for each in names}
    if nearest := get_close_matches(name.lower()[:100], by_lower):
        return "did you mean " + " or ".join(f"'{by_lower[each]}'" for each in nearest) + "?"
    return f"it has {', '.join(list(by_lower.values())[:_MAX_NAMES_LISTED]) or 'none'}"
