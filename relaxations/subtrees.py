"""Close the small subtrees of a search in compiled code."""

from math import inf

from bnb import Node, PseudoCost, Relaxation, Search, Subtree
from bnb.branching.history import history_of
from relaxations.decomposed import Decomposed
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.simplex.descent import Descent

_ABANDON = 10  # a subtree with this many times the intended size is left to the loop


class CompiledSubtrees:
    """Search the whole subtree of a node whose bound is near the cutoff, depth-first, inside one kernel.

    Most nodes of a tree lie in small subtrees, and there Python's loop costs as much as the bound does. The kernel
    bounds by the exact dual, so under any other bounding this does nothing. It branches by pseudo-costs: the branching
    rule's, or else its own.

    A node is tried if `cutoff - node.bound < reach`. The reach starts at `first * (cutoff - the root's bound)`, and is
    then tuned so that a subtree has about `size` nodes. One that passes ten times that size is given up, and the node
    is branched as usual. Nothing is tried without a plan, or while `cutoff - search.bound >= 2 * reach`, since the
    tree's bound would not rise.
    """

    name = "subtrees"
    keeps_prices = False
    """Whether a subtree comes with its `witnesses`, for a proof."""

    def __init__(self, size: int = 50, first: float = 0.5) -> None:
        self.size, self.first = size, first
        self.nodes = 0
        """How many bounds it has computed, in the subtrees that it gave up too."""

    def start(self, search: Search[Decomposed]) -> None:
        self._descent: Descent | None = None
        self._reach, self._first_bound, self.nodes = 0.0, inf, 0
        self._learner: PseudoCost | None = None
        history = history_of(search.branching)
        if history is None or len(history.weights) != len(search.problem.lower):
            self._learner = PseudoCost()
            self._learner.start(search)
            history = self._learner.history
        self._history = history

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search[Decomposed]) -> None:
        if self._learner:
            self._learner.node_bounded(node, relaxation, search)

    def solve_subtree(self, node: Node, relaxation: Relaxation, search: Search[Decomposed]) -> Subtree | None:
        if not search.incumbent or not isinstance(bounding := search.bounding, ExactDual):
            return None
        if not self.nodes:
            self._first_bound = min(self._first_bound, search.bound)
            self._reach = self.first * (search.cutoff - self._first_bound)
        distance = search.cutoff - node.bound
        is_near = distance < self._reach and search.cutoff - search.bound < 2 * self._reach
        if not is_near or not relaxation.free().size:
            return None
        descent = self._descend(relaxation, bounding, search)
        if descent.bound < search.cutoff:
            self._reach = 0.8 * distance
            search.other_probes += max(descent.nodes - 1, 0)
            return None
        if distance > 0.7 * self._reach:  # a much nearer node says little about the limit
            self._reach *= (self.size / max(descent.nodes, 1)) ** 0.03
        subtree = descent.subtree()
        return None if self.keeps_prices and len(subtree.rows) < 2 else subtree  # no observer would see its prices

    def _descend(self, relaxation: Relaxation, bounding: ExactDual, search: Search[Decomposed]) -> Descent:
        if self._descent is None or self._descent.simplex is not bounding.simplex:
            self._descent = Descent(bounding.simplex, self.keeps_prices)
        bounding.return_to(relaxation)
        for plan in self._descent.plans(self._history, bounding.wanted, _ABANDON * self.size, search):
            search.offer(plan, self.name)
        self.nodes += self._descent.nodes
        return self._descent
