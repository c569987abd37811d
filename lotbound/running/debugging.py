"""`debug_plan`: find the step of a search that loses a known plan."""

from bnb import Node, Relaxation, Search
from bnb.debugging import DebugSolution
from relaxations import ExactDual, LotSizing
from relaxations.simplex import DualSimplex
from relaxations.simplex.iteration import BOUND_ONLY


class DebugPlan(DebugSolution):
    """A `DebugSolution` that also checks the exact dual's cuts, as soon as they are added.

    A cut must hold for some best plan of every node. So with every decision made as in the known plan, the bound with
    the cuts may not pass that plan's cost.
    """

    def start(self, search: Search[LotSizing]) -> None:
        super().start(search)
        self._rows = len(search.problem.master.limit)

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> None:
        problem, bounding = search.problem, search.bounding
        if isinstance(bounding, ExactDual) and len(bounding.simplex.master.limit) > self._rows:
            self._rows, leaf = len(bounding.simplex.master.limit), DualSimplex(problem, bounding.simplex.master)
            leaf.start_from(None, self.values, self.values)
            bound = problem.trimmed(leaf.solve(problem.ceiling, BOUND_ONLY, search.should_stop).bound)
            self.check(bound, "with the new cuts, the plan's own setups have the bound", None, search)
        super().node_bounded(node, relaxation, search)
