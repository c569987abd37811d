"""Follow a known solution down the tree, and stop at the first step that loses it, as SCIP's debug solution does."""

from typing import Any

import numpy as np

from bnb.capabilities import HasQuantities, HasRounding, offers
from bnb.node import Decision, Node, Outcome, Relaxation
from bnb.protocols import describe
from bnb.search import Search
from bnb.statistics import name_of
from bnb.subtree import Subtree

_SHOWN_DECISIONS = 30


class SolutionExcludedError(RuntimeError):
    """A bound, a fixing or a cut has excluded a known solution. `node` is where, or `None` if it was not at a node."""

    def __init__(self, message: str, node: Node | None = None) -> None:
        super().__init__(message)
        self.node = node


class DebugSolution:
    """An observer that raises `SolutionExcludedError` when the search claims that `solution` costs more than it does.

    A node holds the solution if the solution keeps all of its decisions. No bound on such a node may pass the
    solution's cost by more than the relative `tolerance`, and nor may the bound on what a fixing cuts away with it.
    That is checked for as long as the solution is better than the incumbent. The problem must have `quantities`.
    """

    def __init__(self, solution: Any, tolerance: float = 1e-6) -> None:
        self.solution, self.tolerance = solution, tolerance

    def start(self, search: Search) -> None:
        cost, problem = search.problem.evaluate(self.solution), search.problem
        if cost is None or not offers(problem, HasQuantities):
            raise ValueError("a solution to debug with must be feasible, and its problem must have `quantities`")
        self.cost, self.values = float(cost), np.array([*problem.quantities(self.solution)])
        self._slack = self.tolerance * abs(cost) + (problem.rounding if offers(problem, HasRounding) else 0.0)
        self._holder: Node | None = None
        self._is_dropped = False

    def next_node(self, search: Search) -> None:
        self.check(search.floor, "the bound from outside the tree is", None, search)
        if not search.nodes and search.node:
            self.check(search.node.bound, "the bound from before the root is", search.node, search)

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        if not self._holds(node):
            return
        name, outside = name_of(search.bounding), None
        if relaxation.lower is not None and relaxation.upper is not None:
            outside = np.flatnonzero((self.values < relaxation.lower) | (self.values > relaxation.upper))
        # After a fixing, `bound` need only hold for the ranges that are left, and `discarded` holds for the rest.
        is_inside = outside is not None and not outside.size
        bound = relaxation.bound if is_inside else min(relaxation.bound, relaxation.discarded)
        self.check(bound, f"{name} gives the bound", node, search)
        if outside is not None and outside.size:
            first = int(outside[0])
            fixed = describe(
                search.problem, Decision(first, int(relaxation.lower[first]), int(relaxation.upper[first]))
            )
            self.check(relaxation.discarded, f"{name} fixes [{fixed}], and bounds the rest by", node, search)
        self._is_dropped = not is_inside and not self._is_too_high(relaxation.discarded)

    def probed(self, node: Node, decision: Decision, bound: float, search: Search) -> None:
        if self._holds(node) and self._keeps(decision):
            self.check(bound, f"the probe of [{describe(search.problem, decision)}] gives the bound", node, search)

    def node_closed(self, node: Node, search: Search) -> None:
        if not self._holds(node):
            return
        self.check(node.bound, "the node is closed with the bound", node, search)
        for child in search.frontier.newest if node.outcome is Outcome.BRANCHED else ():
            if self._keeps(child.decision):
                self._holder = child
                self.check(child.bound, f"{name_of(search.branching)} gives the new node the bound", child, search)

    def subtree_closed(self, node: Node, subtree: Subtree, search: Search) -> None:
        if self._holds(node) and self._is_too_high(subtree.bound):
            for below in subtree.nodes(node):
                if below.parent is node and self._keeps(below.decision) and not self._is_too_high(node.bound):
                    node = below
            self.check(
                subtree.bound, f"{name_of(search.subtrees)} closes the subtree around it with the bound", node, search
            )

    def finish(self, search: Search) -> None:
        self.check(search.bound, "the search ends with the bound", None, search)

    def check(self, bound: float, claim: str, node: Node | None, search: Search) -> None:
        """Raise the error if `bound`, which is claimed for the solution among others, is above its cost."""
        if self._is_too_high(bound) and self.cost + self._slack < search.objective:
            place = "" if node is None else f"node {node.id} at depth {node.depth}: "
            message = f"{place}{claim} {bound:.10g}, but the known solution there costs {self.cost:.10g}"
            words = [describe(search.problem, one) for one in node.decisions()] if node else []
            path = "; ".join(words if len(words) <= _SHOWN_DECISIONS else ["...", *words[-_SHOWN_DECISIONS:]])
            raise SolutionExcludedError(f"{message}. The node's decisions are: {path}" if path else message, node)

    def _is_too_high(self, bound: float) -> bool:
        return bound > self.cost + self._slack

    def _holds(self, node: Node) -> bool:
        return not self._is_dropped and (node.parent is None or node is self._holder)

    def _keeps(self, decision: Decision | None) -> bool:
        return decision is None or decision.lower <= self.values[decision.quantity] <= decision.upper
