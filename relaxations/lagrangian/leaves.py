"""The LP that a bounding by steps falls back on."""

from math import inf

from bnb import Search
from bnb.node import FloatArray, IntArray
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.problem import PricedRelaxation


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
