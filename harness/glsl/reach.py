"""For each side of each #if in a program, the combinations of its host's macros that reach it.

This only proposes combinations. What one of them keeps is still for the driver to say.
"""

from collections.abc import Mapping, Sequence

from ..base.errors import LimitError
from .diagrams import Choice, Combination, Diagram, Diagrams
from .host_macros import HostMacros
from .if_arithmetic import Expression
from .sides import Macro, Side, Sides
from .source import PROBLEM_MARK, Source
from .tokens import Line, words_of


class Reach:
    """The preprocessor's run over each stage's source, for all combinations at once."""

    def __init__(
        self,
        sources: Sequence[Source],
        predefined: Mapping[str, str],
        axes: Mapping[str, Sequence[Choice]],
    ) -> None:
        """`predefined` has the driver's macros, and `axes` the choices that the user has listed."""
        self.texts = [Sides(source.lines) for source in sources]
        self.macros = HostMacros(self.texts)
        self.diagrams = Diagrams()
        self.conditions: dict[Side | None, Diagram] = {None: 1}
        self.forbidden: Diagram = 0  # by an #error
        self._predefined = predefined
        for name, choices in axes.items():
            self.diagrams.macro(name, choices)
        try:
            for text in self.texts:
                self._follow(text)
        except RecursionError:
            raise LimitError("its conditions nest too deep to solve") from None

    @property
    def sides(self) -> list[Side]:
        return [side for text in self.texts for side in text.all]

    def kept(self, text: Sides, combination: Combination) -> list[Line]:
        """The lines that a combination keeps, for when it does not compile."""
        taken = {s for s, c in self.conditions.items() if self.diagrams.value(c, combination)}
        return [line for line, side in zip(text.lines, text.holders, strict=True) if side in taken]

    def _follow(self, text: Sides) -> None:
        diagrams = self.diagrams
        defined: dict[str, Diagram] = {}
        remaining: dict[Side, Diagram] = {}  # for an #if's first side, what no side has yet taken

        def definition(name: str) -> Diagram:
            if name not in defined:
                defined[name] = diagrams.apply(_as_macro, self._given(name))
            return defined[name]

        for name, side, subject, macro in text.directives:
            if name == "side" and side:
                left = remaining.get(side.siblings[0], self.conditions[side.parent])
                test = Expression(side.test, diagrams, definition).value() if side.test else 1
                self.conditions[side] = diagrams.both(left, test)
                remaining[side.siblings[0]] = diagrams.without(left, test)
            elif name == "error":
                if not subject.startswith(PROBLEM_MARK):
                    self.forbidden = diagrams.either(self.forbidden, self.conditions[side])
            elif subject in self.macros.tested:
                before = definition(subject) if side else None
                defined[subject] = diagrams.choose(self.conditions[side], macro, before)

    def _given(self, name: str) -> Diagram:
        if name in self.diagrams.choices:
            return self.diagrams.macro(name)
        choices = self.macros.choices(name)
        return self.diagrams.macro(name, choices) if choices[1:] else self._predefined.get(name)


def _as_macro(text: Choice) -> Macro | None:
    return None if text is None else Macro(words_of(text))
