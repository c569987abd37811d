"""Round the master's solution one quantity at a time."""

from collections.abc import Iterator
from math import inf

from bnb import Node, Relaxation, Search, Task
from heuristics.search.subtree import Subtrees
from instances import Plan

_PIVOTS_PER_NODE = 25  # with a plan in hand, a dive that takes more is not worth its time


class Dive(Task):
    """Dive from the root, and from further nodes for as long as there is no plan.

    It first tries the problem's `head_start`, which decides many quantities at once. Unless it `improves`, it dives
    only for a first plan, or where the gap is one that the problem calls poor.
    """

    name = "dive"

    def __init__(self, improves: bool = True) -> None:
        self.improves = improves

    def start(self, search: Search) -> None:
        self._subtrees: Subtrees | None = None
        self._last: Node | None = None

    def take_turn(self, node: Node, relaxation: Relaxation, search: Search) -> Iterator[Plan] | None:
        may_improve = not self._last and (self.improves or search.gap > search.problem.poor_gap)
        if node is self._last or (search.incumbent and not may_improve):
            return None
        self._last = node
        self._subtrees = self._subtrees or Subtrees(search.problem.plain)
        return self._dives(self._subtrees, relaxation, search)

    def _dives(self, subtrees: Subtrees, relaxation: Relaxation, search: Search) -> Iterator[Plan]:
        objective, nodes = search.objective, 2 * len(relaxation.fractional()) + 10
        affordable = search.scheduler.longest_step / 2 / subtrees.pivot_work / nodes
        is_extra = search.incumbent and (self.improves or search.gap <= search.problem.poor_gap)
        pivots = min(_PIVOTS_PER_NODE, affordable) if is_extra else inf
        if narrowed := subtrees.problem.head_start(relaxation):
            yield from subtrees.search(*narrowed, relaxation, None, nodes, search, pivots)
        if search.objective == objective:
            yield from subtrees.search(relaxation.lower, relaxation.upper, relaxation, None, nodes, search, pivots)
