"""When things happened in a recorded search, by both of its clocks: the nodes bounded so far, and the seconds.

A record has its lines in the order of closing, which is not that of bounding: an eager selection rule bounds a node,
and closes it much later.
"""

from bisect import bisect_left
from itertools import accumulate
from math import inf
from typing import Any, NamedTuple

from bnb.record.lines import TreeNode, is_number
from bnb.record.tree import Tree

Point = tuple[int, float, float]
"""Nodes, seconds and a value."""

_HALF_A_TICK = 5e-7  # a line's seconds have six places


class Moment(NamedTuple):
    nodes: int
    seconds: float


class Timeline:
    """What an observer of the search knew at each moment.

    The nodes of a compiled subtree are closed one by one, but what they prove is known only after the last.
    """

    def __init__(self, tree: Tree) -> None:
        self._tree, self._lines = tree, list(tree.nodes.values())
        self.first = _first_moment(tree)
        """The start of the record, which is later than 0 if it began at a checkpoint."""
        self._seconds = list(accumulate((max(node.seconds or 0.0, self.first.seconds) for node in self._lines), max))
        counts = list(accumulate((max(count, self.first.nodes) for count in _counts(tree)), max))
        self._known, closed = _with_subtrees(self._lines, counts)
        self.closed = dict(zip(tree.nodes, map(Moment, closed, self._seconds), strict=True))
        """When each node was closed, which is never before its parent was."""
        for node in sorted(self._lines, key=lambda node: node.depth):
            if node.parent is not None:  # several workers may report a child first
                self.closed[node.id] = _latest(self.closed[node.id], self.closed[node.parent])
        self.found = self._place_incumbents()
        """Each new best solution, with its `node`, its `moment`, and the first `line` that was written after it."""
        ends = [self.first, *self.closed.values(), *(one["moment"] for one in self.found)]
        self.last = _latest(*ends)

    def bounds(self) -> list[Point]:
        """The bound of the whole tree, each time that it changed. It is infinite once no solution is left."""
        points = [(*self.first, bound)] if (bound := _number(self._tree.resumed.get("bound"))) is not None else []
        for node, count, seconds, bound in zip(
            self._lines, self._known, self._seconds, self.tree_bounds(), strict=True
        ):
            if node.put_back and node.order:
                points.append((node.order, node.put_back["seconds"], node.put_back["tree_bound"]))
            if bound is not None:
                points.append((count, seconds, bound))
        points.sort(key=lambda point: point[:2])
        if self._tree.end.get("status") == "infeasible":
            points.append((*self.last, inf))
        elif (bound := _number(self._tree.end.get("bound"))) is not None:
            points.append((*self.last, bound))
        return _changes(points)

    def objectives(self) -> list[Point]:
        """The cost of each new best solution."""
        return _changes([(*one["moment"], one["objective"]) for one in self.found])

    def tree_bounds(self) -> list[float | None]:
        """For each line, the tree's bound once its node was closed. A record spells both infinities alike."""
        bounds: list[float | None] = []
        for node in self._lines:
            has_risen = node.tree_bound is None and bool(bounds) and bounds[-1] is not None
            bounds.append(inf if has_risen else None if node.id in self._tree.inherited else node.tree_bound)
        return bounds

    def _place_incumbents(self) -> list[dict[str, Any]]:
        tree, found = self._tree, list[dict[str, Any]]()
        line_of = {number: at for at, number in enumerate(tree.nodes)}
        in_subtrees = [0, *accumulate(node.in_subtree and node.order is not None for node in self._lines)]
        for one in tree.incumbents:
            line = min(bisect_left(self._seconds, one["seconds"] - _HALF_A_TICK), line_of[one["node"]])
            count = one.get("total_nodes", min(int(one["nodes"]) + in_subtrees[line], self._known[line]))
            found.append(one | {"line": line, "moment": Moment(count, one["seconds"])})
        best = _number(tree.end.get("objective"))
        if best is not None and not (found and found[-1]["objective"] <= best):  # a checkpoint brought it along
            found.append({"objective": best, "node": None, "line": 0, "moment": self.first})
        return found


def _latest(*moments: Moment) -> Moment:
    return Moment(*map(max, zip(*moments, strict=True)))


def _first_moment(tree: Tree) -> Moment:
    if tree.resumed:
        return Moment(tree.resumed["total_nodes"], tree.resumed["seconds"])
    if not tree.inherited:
        return Moment(0, 0.0)
    # An earlier release did not note the moment. The turns that were taken since then are the last, unbroken ones.
    turns = {node.order for node in tree.nodes.values() if node.order and node.id not in tree.inherited}
    count = max(node.order or 0 for node in tree.nodes.values())
    while count in turns:
        count -= 1
    return Moment(count, min((node.seconds for node in tree.nodes.values() if node.seconds), default=0.0))


def _counts(tree: Tree) -> list[int]:
    """For each line, at least how many nodes were bounded when it was written. Earlier releases did not note it."""
    lines = tree.nodes.values()
    if tree.header.get("selection") != "ta-hybrid" or any(node.total_nodes for node in lines):
        return [node.total_nodes or node.order or 0 for node in lines]
    # Their one eager rule bounds each new child in turn, before it takes any other node.
    counts, newest = [], list[TreeNode]()
    for node in lines:
        is_first_visit = node.outcome != "branched" and any(child.id == node.id for child in newest)
        turns = [child.order or 0 for child in newest if child.id <= node.id or not is_first_visit]
        turns = [] if node.in_subtree else turns + [int(one["nodes"]) for one in node.incumbents if not tree.inherited]
        counts.append(max([node.order or 0, *turns]))
        if node.outcome == "branched":
            newest = [child for child in tree.children.get(node.id, ()) if not child.in_subtree]
    return counts


def _with_subtrees(lines: list[TreeNode], counts: list[int]) -> tuple[list[int], list[int]]:
    """For each line, the count at which the search knew of it, and that at which its node was closed."""
    known, closed = counts[:], counts[:]
    for at in reversed(range(len(lines) - 1)):
        if lines[at + 1].in_subtree:
            known[at] = known[at + 1]
    root = 0
    for at, node in enumerate(lines):
        if not node.in_subtree:
            root = at
        elif root >= 0 and node.order:  # the subtree's root stays open until a node below it is bounded
            closed[root : at + 1], root = [node.order] * (at + 1 - root), -1
        elif root < 0:
            closed[at] = node.order or closed[at - 1]
    return known, closed


def _changes(points: list[Point]) -> list[Point]:
    """The points at which the value changes. Neither clock runs backwards, though several workers report late."""
    kept: list[Point] = []
    nodes, seconds = 0, 0.0
    for count, elapsed, value in points:
        nodes, seconds = max(nodes, count), max(seconds, elapsed)
        if not kept or value != kept[-1][2]:
            kept.append((nodes, seconds, value))
    return kept


def _number(value: Any) -> float | None:
    return float(value) if is_number(value) else None
