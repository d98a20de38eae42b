"""Feeding a uniform block's array of structs at once. GL lists each member of each element."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..drivers.interface import Variable
from ..model.stage_inputs import RANDOM
from .inputs import Feed

# A shorter array is fed fast enough element by element.
_LONG = 8


def gathered(feeds: Sequence[Feed]) -> list[Feed]:
    """The same feeds, with one for all the elements of a long array that are given the same."""
    members: dict[str, dict[int, Feed]] = {}
    for feed in feeds:
        if place := _place(feed.variable):
            members.setdefault(place[0], {})[place[1]] = feed  # the later one counts
    wholes = {name: whole for name, each in members.items() if (whole := _whole(each))}
    if not wholes:
        return list(feeds)
    others = [f for f in feeds if not (place := _place(f.variable)) or place[0] not in wholes]
    for name, whole in wholes.items():
        others += [whole, *(f for f in members[name].values() if f.source != whole.source)]
    return others


def gathered_variables(variables: Iterable[Variable]) -> list[Variable]:
    """The same variables, with one for each member of a long array."""
    return [feed.variable for feed in gathered([Feed(each, RANDOM) for each in variables])]


@lru_cache(maxsize=2**14)
def _place(variable: Variable) -> tuple[str, int] | None:
    """For a block's member such as `items[3].model`: its name without the index, and the index."""
    found = re.fullmatch(r"([\w.]+)\[(\d+)\]([\w.]+)", variable.name)
    if found and variable.layout and variable.layout.repeats == variable.length == 1:
        return found[1] + found[3], int(found[2])
    return None


def _whole(elements: dict[int, Feed]) -> Feed | None:
    """With the commonest source, if all the elements are there and evenly spaced."""
    if len(elements) < _LONG or any(feed.element is not None for feed in elements.values()):
        return None
    offsets = {i: f.variable.layout.offset for i, f in elements.items() if f.variable.layout}
    start = offsets.get(0, 0)
    stride = offsets.get(1, 0) - start
    if offsets != {index: start + index * stride for index in range(len(elements))}:
        return None
    first = elements[0].variable
    assert first.layout
    layout = first.layout._replace(repeats=len(elements), repeat_stride=stride)
    [(source, _)] = Counter(feed.source for feed in elements.values()).most_common(1)
    return Feed(first._replace(layout=layout), source)
