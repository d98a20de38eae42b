"""Spaces, as a tree whose edges are stages.

The main chain leads from object space to clip space. A branch is that chain with some stages
replaced, and shares its nodes up to the first of them.
"""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from .stages import BRANCHES, STAGES

BRANCH_SPACES = ("light view", "light clip", "previous world", "previous view", "previous clip")
# Where the bones have been blended. No spec names it.
SKINNED = "skinned"


class Crossing(NamedTuple):
    """One stage on a path, taken forwards or through its inverse."""

    stage: str
    forwards: bool = True


class Graph:
    """The spaces of one shader. Nodes are numbers; the main chain's count from 0, object space."""

    def __init__(self, chain: Sequence[str], branches: Sequence[str]) -> None:
        self._children: dict[tuple[int, str], int] = {}
        self._parents: dict[int, tuple[int, str]] = {}
        self._nodes = {"object": 0}
        world = chain.index("view")
        self._nodes[SKINNED] = max(
            (i + 1 for i, n in enumerate(chain) if STAGES[n].blended), default=0
        )
        for branch in ("", *BRANCHES):
            own = {
                STAGES[name].replaces: name for name in branches if STAGES[name].branch == branch
            }
            line = self._add_line([own.get(name, name) for name in chain])
            for space, node in zip(("world", "view", "clip"), line[world:], strict=True):
                self._nodes[f"{branch} {space}".strip()] = node

    def node(self, space: str) -> int:
        """The spaces after the division by w count as clip space."""
        return self._nodes.get(space, self._nodes["clip"])

    def nodes_between(self, start: int, end: int) -> list[int]:
        """The nodes on the one path between two nodes, both included."""
        if start == end:
            return [start]
        # A node's number is higher than its parent's.
        if start > end:
            return [start, *self.nodes_between(self._parents[start][0], end)]
        return [*self.nodes_between(start, self._parents[end][0]), end]

    def path(self, start: int, end: int) -> list[Crossing]:
        nodes = self.nodes_between(start, end)
        steps = pairwise(nodes)
        return [Crossing(self._parents[max(a, b)][1], a < b) for a, b in steps]

    def ends_of(self, path: Sequence[Crossing]) -> list[tuple[int, int]]:
        """The first and last node of each path like this. Branches may share a stage."""
        nodes = (0, *self._parents)
        ends = ((start, self._follow(start, path)) for start in nodes)
        return [(a, b) for a, b in ends if b is not None and self.path(a, b) == list(path)]

    def _follow(self, node: int, path: Sequence[Crossing]) -> int | None:
        for stage, forwards in path:
            if forwards and (node, stage) in self._children:
                node = self._children[node, stage]
            elif not forwards and node:
                node = self._parents[node][0]
            else:
                return None
        return node

    def _add_line(self, stages: Sequence[str]) -> list[int]:
        line = [0]
        for stage in stages:
            node = self._children.setdefault((line[-1], stage), len(self._children) + 1)
            self._parents[node] = (line[-1], stage)
            line.append(node)
        return line


@cache
def graph_of(chain: tuple[str, ...], branches: tuple[str, ...]) -> Graph:
    return Graph(chain, branches)


def is_clip(space: str) -> bool:
    """Whether it lies after a projection, so that its vectors need four components."""
    return space.endswith("clip")
