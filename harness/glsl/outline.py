"""What a text declares at its top level. Only tokens are needed, so it need not compile yet."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .rewriting import Rewriter
from .tokens import Line

_AFTER_A_NAME = (";", ",", "=", "[", "{")


class Item(NamedTuple):
    """A function, a declaration or a macro: its first and last token, and the names it gives."""

    first: int
    last: int
    names: frozenset[str]


def outline(rewriter: Rewriter) -> Iterator[Item]:
    first = 0
    while first < len(rewriter.words):
        if rewriter.word(first) == "#":
            last = rewriter.end_of_directive(first)
            if rewriter.word(first + 1) == "define":
                yield Item(first, last, frozenset([rewriter.word(first + 2)]))
        else:
            item = _item(rewriter, first)
            yield item
            last = item.last
        first = last + 1


def declared_names(lines: Sequence[Line]) -> set[str]:
    return {name for item in outline(Rewriter(lines)) for name in item.names}


def unreached(rewriter: Rewriter) -> list[Item]:
    """The items that main() never names, directly or through others."""
    needed, idle = {"main"}, list(outline(rewriter))
    while reached := [item for item in idle if item.names & needed]:
        idle = [item for item in idle if not item.names & needed]
        needed |= {word for item in reached for word in rewriter.words[item.first : item.last + 1]}
    return idle


def _item(rewriter: Rewriter, first: int) -> Item:
    body = rewriter.next(first, "{", "=", ";")
    if rewriter.word(body) == "{" and rewriter.word(body - 1) == ")":
        name = rewriter.word(rewriter.next(first, "(") - 1)
        return Item(first, rewriter.closing(body), frozenset([name]))
    last = rewriter.next(first, ";")
    names = _declarators(rewriter, first, last)
    is_block = rewriter.word(body) == "{" and "struct" not in rewriter.words[first:body]
    if is_block and rewriter.closing(body) == last - 1:  # its members are global names
        names |= _declarators(rewriter, body + 1, last - 1)
    return Item(first, last, frozenset(names))


def _declarators(rewriter: Rewriter, index: int, last: int) -> set[str]:
    names = set()
    while (index := rewriter.next(index, *_AFTER_A_NAME)) <= last:
        if rewriter.word(index - 1).isidentifier():
            names.add(rewriter.word(index - 1))
        if rewriter.word(index) == "=":
            index = rewriter.next(index, ",", ";")
        elif rewriter.word(index) in ("[", "{"):
            index = rewriter.closing(index)
        if index >= last:
            break
        index += 1
    return names
