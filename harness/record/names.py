"""Matching the shaders of two runs whose names start from different folders."""

from collections import Counter
from collections.abc import Callable, Iterable


def paired_names(
    old: Iterable[str], new: Iterable[str], same_code: Callable[[str, str], bool] | None = None
) -> dict[str, str]:
    """The new name of each shader that only the old run names, where there is no doubt.

    Release 0.1 left out the leading folders if it found no .git. Two names are paired if one is
    the end of the other's path, and neither could be paired with a third. Among several candidates,
    one with the same code goes first.
    """
    before, after = set(old), set(new)
    gone, come = before - after, after - before
    pairs = {(name, end) for name in gone for end in _ends(name) if end in come}
    pairs |= {(end, name) for name in come for end in _ends(name) if end in gone}
    paired = _without_rivals({pair for pair in pairs if same_code and same_code(*pair)})
    taken = {*paired, *paired.values()}
    return paired | _without_rivals({pair for pair in pairs if taken.isdisjoint(pair)})


def _without_rivals(pairs: set[tuple[str, str]]) -> dict[str, str]:
    partners = Counter(name for pair in pairs for name in pair)
    return {a: b for a, b in sorted(pairs) if partners[a] == partners[b] == 1}


def _ends(name: str) -> list[str]:
    return [name[index + 1 :] for index, character in enumerate(name) if character == "/"]
