"""The default branching rule."""

from math import inf

from bnb import Node, Relaxation, Search, Split
from relaxations.branching.feasible_first import SetupCounts
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.simplex.descent import Descent

_ABANDON = 10  # a subtree with this many times the intended size is left to the tree
_WORK_PER_PROBE, _MOST_PROBES = 500, 6


class LookAhead(SetupCounts):
    """Under `exact-dual`, a node that is near the cutoff is probed to the bottom, in compiled code.

    Most nodes of a tree lie in small subtrees, and cost as much in Python as in their bound. If the probing closes the
    subtree, both children get its bound. Near is at `first` that share of the root's gap, and is then tuned so that a
    subtree has about `size` nodes. While the tree's own bound is twice as far, closing one would not raise it.

    Pseudo-costs are trusted after one observation at first, and after more as the tree proves to be large.
    """

    name = "look-ahead"

    def __init__(self, size: int = 50, first: float = 0.5) -> None:
        super().__init__()
        self.size, self.first = size, first

    def start(self, search: Search) -> None:
        super().start(search)
        self._descent: Descent | None = None
        self._near, self._first_bound = 0.0, inf
        self.nodes = 0
        """How many nodes it has bounded below those of the tree."""

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | None:
        self.probes = min(1 + (search.nodes + search.probes + self.nodes) // _WORK_PER_PROBE, _MOST_PROBES)
        if search.incumbent and isinstance(search.bounding, ExactDual):
            if not self.nodes:
                self._first_bound = min(self._first_bound, search.bound)
                self._near = self.first * (search.cutoff - self._first_bound)
            is_near = search.cutoff - node.bound < self._near and search.cutoff - search.bound < 2 * self._near
            if is_near and (free := relaxation.free()).size:
                bound = self._probe_to_the_bottom(node, relaxation, search.bounding, search)
                if bound >= search.cutoff:
                    return Split(int(free[0]), bounds=(bound, bound))
        return super().branch(node, relaxation, search)

    def _probe_to_the_bottom(self, node: Node, relaxation: Relaxation, bounding: ExactDual, search: Search) -> float:
        if self._descent is None or self._descent.simplex is not bounding.simplex:
            self._descent = Descent(bounding.simplex)
        descent, distance = self._descent, search.cutoff - node.bound
        bounding.return_to(relaxation)
        for plan in descent.plans(self.history, bounding.wanted, _ABANDON * self.size, search):
            search.offer(plan, self.name)
        self.nodes += descent.nodes
        if descent.bound < search.cutoff:
            self._near = 0.8 * distance
            search.other_probes += max(descent.nodes - 1, 0)
            return descent.bound
        search.subtree_nodes += max(descent.nodes - 1, 0)
        if distance > 0.7 * self._near:  # a much nearer node says little about the limit
            self._near *= (self.size / max(descent.nodes, 1)) ** 0.03
        return descent.bound
