"""A shader's text as the parser reads it, with no driver, and the body of its main()."""

from pathlib import Path

from harness.glsl.module import Module
from harness.glsl.tokens import Line, strip_comments


def module_of(source: str) -> Module:
    rows = strip_comments(source).split("\n")
    return Module([Line(code, Path(), number) for number, code in enumerate(rows, 1)])


def body_of(source: str) -> str:
    """What stands between the braces."""
    return source[_inside(source)]


def with_body(source: str, body: str) -> str:
    inside = _inside(source)
    return f"{source[: inside.start]} {body} {source[inside.stop :]}"


def _inside(source: str) -> slice:
    module = module_of(source)
    [span] = [module.span(each.body) for each in module.functions if each.name == "main"]
    assert span

    def offset(line: int, column: int) -> int:
        return sum(len(row) + 1 for row in source.split("\n")[: line - 1]) + column

    return slice(offset(span.line, span.column) + 1, offset(span.end_line, span.end_column) - 1)
