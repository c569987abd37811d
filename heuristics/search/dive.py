"""Round the master's solution one quantity at a time."""

from collections.abc import Iterator
from math import inf

import numpy as np

from bnb import Node, Relaxation, Search, Task
from heuristics.search.subtree import Subtrees
from instances import Plan

_MANY_COUNTS = 20
_PIVOTS_PER_NODE = 25  # with a plan in hand, a dive that takes more is not worth its time


class Dive(Task):
    """Dive from the root, and from further nodes for as long as there is no plan.

    Where many counts of vehicles or segments are fractional, they are first rounded up all at once, since each moves
    the lots of all items and so takes many pivots. Unless it `improves`, it dives only for a first plan.
    """

    name = "dive"

    def __init__(self, improves: bool = True) -> None:
        self.improves = improves

    def start(self, search: Search) -> None:
        self._subtrees: Subtrees | None = None
        self._last: Node | None = None

    def take_turn(self, node: Node, relaxation: Relaxation, search: Search) -> Iterator[Plan] | None:
        if node is self._last or (search.incumbent and (self._last or not self.improves)):
            return None
        self._last = node
        self._subtrees = self._subtrees or Subtrees(search.problem.plain)
        return self._dives(self._subtrees, relaxation, search)

    def _dives(self, subtrees: Subtrees, relaxation: Relaxation, search: Search) -> Iterator[Plan]:
        candidates, lower, upper = relaxation.fractional(), relaxation.lower, relaxation.upper
        own = slice(subtrees.problem.setups, len(subtrees.problem.lower))
        if relaxation.values is not None and ((candidates >= own.start) & (candidates < own.stop)).sum() > _MANY_COUNTS:
            lower, upper = lower.copy(), upper.copy()
            lower[own] = upper[own] = np.ceil(relaxation.values[own] - 1e-6).clip(lower[own], upper[own])
        objective, nodes = search.objective, 2 * len(candidates) + 10
        affordable = search.scheduler.longest_step / 2 / subtrees.pivot_work / nodes
        pivots = min(_PIVOTS_PER_NODE, affordable) if search.incumbent else inf
        yield from subtrees.search(lower, upper, relaxation, None, nodes, search, pivots)
        if lower is not relaxation.lower and search.objective == objective:
            yield from subtrees.search(relaxation.lower, relaxation.upper, relaxation, None, nodes, search, pivots)
