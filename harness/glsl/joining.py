"""The stages of a program as one data flow, which leads from the mesh to what is drawn."""

from collections.abc import Collection, Sequence
from copy import copy

from .module import Module
from .pipeline import FRAGMENT, VERTEX
from .store import Flow
from .syntax import Expression, Function, Statement
from .tokens import Span
from .values import Value, upstream
from .varyings import feeding, sent

Node = Expression | Statement | Function


class Joined(Module):
    """Its inputs are those of all stages, and its outputs are gl_Position and the last stage's.

    Where a stage reads a varying, the flow has a `received` value, whose operand is what was sent.
    """

    def __init__(self, stages: Sequence[Module], left_open: Collection[str] = ()) -> None:
        """An output of the vertex stage that is `left_open` arrives in no particular space."""
        self.stages = [stages[0], *(each.reinterpreted({}) for each in stages[1:])]
        first, last = self.stages[0], self.stages[-1]
        self.lines, self.tokens, self.stage, self._tree = first.lines, [], VERTEX, first._tree
        self.problem = next((each.problem for each in stages if each.problem), None)
        self.declarations, self.structs, self.functions = {}, {}, []
        self.members, self.identifiers, self.flow = {}, set(), Flow()
        # What the second stage makes of each output of the vertex stage.
        self.received: dict[str, list[Value]] = {}
        for earlier, later in zip(self.stages, self.stages[1:], strict=False):
            self._connect(earlier, later, left_open if earlier is first else ())
        for each in reversed(self.stages):
            self._take(
                each, ("uniform", "buffer", "in") if each is first else ("uniform", "buffer")
            )
        self._take(last, ("out",))
        drawing = self.stages[-1 - (last.stage == FRAGMENT)]
        self.flow.outputs = dict(last.flow.outputs)
        if position := sent(drawing, "gl_Position"):
            self.flow.outputs["gl_Position"] = position

    def _connect(self, earlier: Module, later: Module, left_open: Collection[str]) -> None:
        sources = feeding(earlier, later)
        computed = [value for values in later.flow.values.values() for value in values]
        for value in list(upstream(*computed)):
            is_varying = value.name in sources or later.storage(value.name) == "in"
            if value.op != "input" or not is_varying or value.type.dimensions:
                continue
            key = sources.get(value.name, "")
            source, declaration = sent(earlier, key), later.members.get(value.name)
            if source is None or source.type != value.type:
                value.op, value.operands = "undefined", ()
                continue
            is_flat = later.stage != FRAGMENT or (declaration and "flat" in declaration.qualifiers)
            how = "open" if key in left_open else "flat" if is_flat else "interpolated"
            value.op, value.name, value.operands = "received", how, (source,)
            if earlier is self.stages[0]:
                self.received.setdefault(key, []).append(value)

    def _take(self, stage: Module, storages: tuple[str, ...]) -> None:
        self.declarations |= {n: d for n, d in stage.declarations.items() if d.storage in storages}
        self.members |= {k: d for k, d in stage.members.items() if stage.storage(k) in storages}
        if "uniform" in storages:
            self.structs |= stage.structs
            self.functions += stage.functions
            self.identifiers |= stage.identifiers
            self.tokens = stage.tokens + self.tokens
            self.flow.writes[:0] = stage.flow.writes
            self.flow.values |= stage.flow.values

    def stage_of(self, node: Node | None) -> Module:
        """The stage whose code holds an expression."""
        return next((each for each in self.stages if node in each.flow.values), self.stages[0])

    def drawn(self) -> list[Value]:
        """All that the later stages write out. A geometry shader writes each output many times."""
        outputs = [value for each in self.stages[1:] for value in each.flow.outputs.values()]
        for stage in self.stages[1:]:
            for write in stage.flow.writes if stage.stage != FRAGMENT else ():
                variable = write.variable
                if isinstance(variable, str) or (variable.storage == "out" and variable.span.line):
                    outputs.append(write.value)
        return outputs

    def assuming(self, numbers: object) -> "Joined":
        return copy(self)

    def origin(self, node: Node) -> Span:
        return self.stage_of(node).origin(node)

    def span(self, node: Node) -> Span | None:
        return self.stage_of(node).span(node)

    def text(self, node: Expression | Statement) -> str:
        return self.stage_of(node).text(node)
