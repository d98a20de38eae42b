"""Vulkan's buffer references, as the plain storage buffers that they point to.

That is sound only while a type of reference stands for one buffer, so any other is left as it is.
"""

from .rewriting import Rewriter
from .tokens import Line

_OPENING = {")": "(", "]": "["}


def as_buffers(lines: list[Line]) -> list[Line]:
    if not any("buffer_reference" in line.code for line in lines):
        return lines
    rewriter = Rewriter(lines)
    blocks: dict[str, list[int]] = {}  # where each type is declared, forward declarations too
    for start in rewriter.find("layout", "("):
        end = rewriter.closing(start + 1)
        if "buffer_reference" in rewriter.words[start:end]:
            blocks.setdefault(rewriter.word(rewriter.next(end + 1, "buffer") + 1), []).append(start)
    for name, starts in blocks.items():
        _as_buffer(rewriter, name, starts)
    for index in rewriter.find("uint64_t"):  # an address, which nothing reads any longer
        rewriter.replace(index, index, "uvec2")
    return rewriter.lines()


def _as_buffer(rewriter: Rewriter, kind: str, declarations: list[int]) -> None:
    word = rewriter.word
    uses = [index for index in rewriter.find(kind) if word(index - 1) not in ("buffer", ".")]
    casts = {index: rewriter.closing(index + 1) for index in uses if word(index + 1) == "("}
    holders = {word(index + 1) for index in uses if index not in casts}
    # The fields and casts through which an address comes in. A local is only ever a copy.
    origins = {tuple(rewriter.words[start:end]) for start, end in casts.items()}
    origins |= {(word(index + 1),) for index in uses if word(index + 2) in (";", ",")}
    ends = [i for name in holders for i in rewriter.find(name, ".")] + list(casts.values())
    reads = [end for end in ends if word(end + 1) == "."]
    if len(origins) > 1 and reads:
        return
    instance = min(holders, default=kind).removesuffix("_") + "_"
    for index in uses:
        rewriter.replace(index, index, "uvec2")
    for start in declarations:
        layout_end = rewriter.closing(start + 1)
        body = rewriter.next(layout_end + 1, "{", ";")
        if word(body) == ";" or not reads:
            rewriter.replace(start, rewriter.next(body, ";"))
        else:
            order = ",row_major" if "row_major" in rewriter.words[start:layout_end] else ""
            packing = "scalar" if "scalar" in rewriter.words[start:layout_end] else "std430"
            rewriter.replace(start, layout_end, f"layout({packing}{order})")
            # A name after the block means nothing in Vulkan, but is allowed.
            close = rewriter.closing(body)
            rewriter.replace(close, rewriter.next(close, ";") - 1, f"}} {instance}")
    for end in reads:
        rewriter.replace(_start_of_chain(rewriter, end), end, instance)


def _start_of_chain(rewriter: Rewriter, index: int) -> int:
    """Where an expression like `a.b[i].c` or `Type(x)` begins, given where it ends."""
    while index > 0:
        if (closing := rewriter.word(index)) in _OPENING:
            depth = 1
            while depth and index > 0:
                index -= 1
                depth += (rewriter.word(index) == closing) - (
                    rewriter.word(index) == _OPENING[closing]
                )
            index -= 1
        elif rewriter.word(index - 1) == ".":
            index -= 2
        else:
            break
    return max(index, 0)
