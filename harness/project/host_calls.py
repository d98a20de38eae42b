"""Which shaders a host program names together, as it does when it makes a program of them."""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from ..glsl.pipeline import FRAGMENT, VERTEX

_MAX_LINES_APART = 3


class Mention(NamedTuple):
    """Where a host's text names a shader."""

    start: int
    end: int
    stage: str
    shader: Hashable


class Call(NamedTuple):
    """One vertex shader, and the later stages that are named beside it."""

    vertex: Hashable
    others: tuple[Hashable, ...]
    is_one_call: bool  # or else they only stand on neighbouring lines


def calls_in(text: str, mentions: Sequence[Mention]) -> Iterator[Call]:
    """`mentions` are in the order of the text."""
    for cluster in _split(mentions, text, lambda gap: gap.count("\n") <= _MAX_LINES_APART):
        lists = list(_split(cluster, text, _separates_arguments))
        if calls := [call for each in lists if (call := _call(each, is_one_call=True))]:
            yield from calls
        elif cluster[0].stage == VERTEX:
            starts = [index for index, each in enumerate(cluster) if each.stage == VERTEX]
            for start, end in zip(starts, [*starts[1:], len(cluster)], strict=True):
                yield from filter(None, [_call(cluster[start:end], is_one_call=False)])


def _split(
    mentions: Sequence[Mention], text: str, joins: Callable[[str], bool]
) -> Iterator[list[Mention]]:
    run: list[Mention] = []
    for mention in mentions:
        if run and not joins(text[run[-1].end : mention.start]):
            yield run
            run = []
        run.append(mention)
    if run:
        yield run


def _separates_arguments(gap: str) -> bool:
    """Whether the text between two mentions has a comma where it is least deep in brackets."""
    depth = lowest = 0
    commas = set()
    for sign in re.findall(r"[][(){},]", gap):
        depth += (sign in "([{") - (sign in ")]}")
        lowest = min(lowest, depth)
        if sign == ",":
            commas.add(depth)
    return ";" not in gap and lowest in commas


def _call(mentions: Sequence[Mention], is_one_call: bool) -> Call | None:
    """None unless they are a vertex shader, a fragment shader, and at most one of each other."""
    distinct = dict.fromkeys((each.stage, each.shader) for each in mentions)
    stages = dict(distinct.keys())
    if len(stages) < len(distinct) or not {VERTEX, FRAGMENT} <= stages.keys():
        return None
    return Call(stages.pop(VERTEX), tuple(stages.values()), is_one_call)
