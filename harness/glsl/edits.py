"""Changing a shader's text, and leaving the rest of it as it was."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from .module import Module
from .syntax import Expression
from .tokens import DIRECTIVE, Line, Span
from .types import Type
from .versions import Version


class Edit(NamedTuple):
    """New text for a span. An empty span is an insertion."""

    span: Span
    text: str


def wrap(span: Span, before: str, after: str) -> list[Edit]:
    """Two insertions, which leave any comment and line break inside the span alone."""
    start = span._replace(end_line=span.line, end_column=span.column)
    end = span._replace(line=span.end_line, column=span.end_column)
    return [Edit(start, before), Edit(end, after)]


def edit_text(text: str, edits: Iterable[Edit]) -> str:
    """One file's text, with plain newlines, after edits that do not overlap."""
    lines = [Line(code, Path(), number) for number, code in enumerate(text.split("\n"), 1)]
    own = [Edit(span._replace(file=Path()), new) for span, new in edits]
    return "\n".join(line.code for line in edit_lines(lines, own))


def edit_lines(lines: Sequence[Line], edits: Iterable[Edit]) -> list[Line]:
    """A shader's lines after edits that do not overlap. Each line keeps its old number.

    Insertions at one place come out in the order given. A file that is included twice is edited
    in both copies.
    """
    starts: dict[tuple[Path, int], list[int]] = {}
    for index, line in enumerate(lines):
        # If an earlier edit has split a line, this one lies in its first part.
        if not index or lines[index - 1][1:] != line[1:]:
            starts.setdefault(line[1:], []).append(index)
    placed = [(start, edit) for edit in edits for start in starts.get(edit.span[:2], ())]
    placed.sort(key=lambda pair: (pair[0], pair[1].span))
    result = list(lines)
    # From the end, so that the places still to be edited do not move.
    for start, ((file, first, column, last, end_column), text) in reversed(placed):
        end = next(i for i in range(start, len(result)) if result[i][1:] == (file, last))
        code = result[start].code[:column] + text + result[end].code[end_column:]
        result[start : end + 1] = [Line(part, file, first) for part in code.split("\n")]
    return result


def with_first_statement(module: Module, lines: Sequence[Line], text: str) -> list[Line]:
    """The lines with a statement before all others, but after any #extension, as ES demands."""
    if not module.tokens:
        return list(lines)
    first = module.tokens[0].call or module.tokens[0].origin
    return edit_lines(lines, wrap(first, f"{text} ", "")[:1])


def instrumented(
    module: Module, version: Version, taps: Mapping[str, tuple[Expression, Type]]
) -> list[Line]:
    """A copy in which each tapped expression also writes its last value to a new output.

    The expressions must lie in a function, and be neither assigned to nor needed as constants.
    """
    before: dict[int, str] = {}
    after: dict[int, str] = {}
    for name, (node, _) in sorted(taps.items(), key=lambda tap: tap[1][0].last - tap[1][0].first):
        before[node.first] = f"({name} = ({before.get(node.first, '')}"
        after[node.last] = after.get(node.last, "") + "))"
    is_old = version.number < (300 if version.es else 130)
    qualifier = ("varying" if is_old else "out") + (" highp" if version.es else "")
    lines = [
        line
        for line in module.lines
        if (directive := DIRECTIVE.match(line.code)) and directive[1] in ("extension", "pragma")
    ]
    file = module.tokens[0].origin.file
    lines += [Line(f"{qualifier} {kind} {name};", file, 0) for name, (_, kind) in taps.items()]
    words: dict[tuple[int, Path, int], list[str]] = {}
    key = (0, file, -1)
    for index, token in enumerate(module.tokens):
        place = token.call or token.origin
        if key[1:] != place[:2]:
            key = (index, *place[:2])
        words.setdefault(key, []).append(before.get(index, "") + token.text + after.get(index, ""))
    return lines + [Line(" ".join(own), file, number) for (_, file, number), own in words.items()]
