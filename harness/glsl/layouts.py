"""Taking out of `layout(...)` what says only where a thing lies. The harness asks the driver."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .rewriting import Rewriter
from .source import Source
from .tokens import Line, Token

_SLOTS = {"location", "binding"}
_VULKAN_ONLY = {"set", "binding", "constant_id", "offset", "align", "input_attachment_index"}
_VULKAN_PACKING = {"push_constant", "scalar", "std430"}


def without_slots(source: Source) -> Source:
    """For a shader that names slots in a way that only a lenient driver, or its engine, allows."""
    rewriter = Rewriter(source.lines)
    for start, end, items in _layouts(rewriter):
        kept = [item for item in items if item[0] not in _SLOTS]
        if "atomic_uint" in rewriter.words[end : end + 4]:
            kept.append(["binding", "=", "0"])  # a counter cannot do without one
        _rewrite(rewriter, start, end, items, kept)
    return replace(source, lines=rewriter.lines())


def drop_vulkan_layouts(rewriter: Rewriter) -> None:
    for start, end, items in _layouts(rewriter):
        kept = [item for item in items if item[0] not in _VULKAN_ONLY | _VULKAN_PACKING]
        if any(item[0] in _VULKAN_PACKING for item in items):
            is_buffer = "buffer" in rewriter.words[end : rewriter.next(end + 1, "{", ";")]
            kept.append(["std430" if is_buffer else "std140"])
        _rewrite(rewriter, start, end, items, kept)


def layout_items(code: str) -> dict[str, str]:
    """Each item of the qualifiers in some code, with the text of its value, the latest last."""
    found: dict[str, str] = {}
    for _, _, items in _layouts(Rewriter([Line(code, Path(), 0)])):
        for name, *value in items:
            found.pop(name, None)
            found[name] = " ".join(value[1:])
    return found


def uniform_layout(tokens: Sequence[Token], name: str) -> dict[str, str] | None:
    """The `layout_items` of a uniform or a uniform block, or None if none has this name."""
    statement: list[str] = []
    for token in tokens:
        if token.text == name and "uniform" in statement:
            return layout_items(" ".join(statement))
        statement = [] if token.text in (";", "{", "}") else [*statement, token.text]
    return None


def _layouts(rewriter: Rewriter) -> list[tuple[int, int, list[list[str]]]]:
    """The first and last token of each qualifier, and the words of each item in it."""
    found = []
    for start in rewriter.find("layout", "("):
        end = rewriter.closing(start + 1)
        items = [item.split() for item in " ".join(rewriter.words[start + 2 : end]).split(",")]
        found.append((start, end, [item for item in items if item]))
    return found


def _rewrite(
    rewriter: Rewriter, start: int, end: int, items: list[list[str]], kept: list[list[str]]
) -> None:
    if kept != items:
        rewriter.replace(start, end, f"layout({','.join(map(''.join, kept))})" if kept else "")
