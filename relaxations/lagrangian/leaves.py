"""The LP that a bounding by steps falls back on."""

from math import inf

from bnb import Node, Search
from bnb.node import FloatArray, IntArray
from relaxations.decomposed import PricedRelaxation
from relaxations.lagrangian.exact_dual import ExactDual

_NO_RISE = 0.1  # of the way from the parent's bound to the cutoff


class LeafLP:
    """Steps stop short of the best prices, so they can neither close a leaf nor show that a node is infeasible.

    If it `looks_for_infeasibility`, then until there is a plan an infeasible leaf has the next nodes tested too.
    Otherwise every leaf below an infeasible node might have to be tried.
    """

    def __init__(self, looks_for_infeasibility: bool = True) -> None:
        self.exact, self._looks, self._is_suspicious = ExactDual(fixing=False), looks_for_infeasibility, False

    def solve(self, lower: IntArray, upper: IntArray, prices: FloatArray | None, search: Search) -> PricedRelaxation:
        """The exact dual's relaxation within these ranges, from any `prices`."""
        leaf = self.exact.bound_within(lower, upper, prices, search)
        self._is_suspicious = self._looks and leaf.bound == inf and search.incumbent is None
        return leaf

    def refutes(self, lower: IntArray, upper: IntArray, prices: FloatArray | None, search: Search) -> bool:
        """Whether a node that is no leaf has been tested, and found infeasible."""
        self._is_suspicious = self._is_suspicious and self.exact.bound_within(lower, upper, prices, search).bound == inf
        return self._is_suspicious


def lacks_a_plan(node: Node, search: Search) -> bool:
    """Whether a node is left to the LP at once. The solutions of steps hardly ever keep side constraints."""
    return search.problem.has_side_rows and node.parent is not None and not search.incumbent


def is_stuck(node: Node, bound: float, search: Search) -> bool:
    """Whether a node with side constraints is left to the LP, since steps have hardly raised its bound."""
    if not search.problem.has_side_rows or node.parent is None:
        return False
    return bound - node.bound <= _NO_RISE * (search.cutoff - node.bound)
