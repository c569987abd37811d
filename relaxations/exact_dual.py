"""The Lagrangian dual, solved exactly."""

from typing import Any

import numpy as np

from bnb import Decision, Node, Relaxation, Search
from bnb.node import FloatArray, IntArray
from relaxations.problem import LotSizing, PricedRelaxation
from relaxations.simplex import DualSimplex
from relaxations.simplex.iteration import BOUND_ONLY, FRACTIONAL, WHOLE, WITH_FIXING, WITH_POINT


class ExactDual:
    """Bound a node by the dual simplex on the Dantzig-Wolfe master, started from its parent's basis.

    With `fixing`, a setup whose exact penalty reaches the cutoff is fixed for the whole subtree. A probe
    stops after `probe_pivots`. Open nodes hold at most `basis_bytes` of bases; past that they hold only
    their parent's prices, from which a basis is found again.
    """

    name = "exact-dual"

    def __init__(self, fixing: bool = True, probe_pivots: int = 25, basis_bytes: float = 2**29) -> None:
        self.fixing, self.probe_pivots, self.basis_bytes = fixing, probe_pivots, basis_bytes
        self.root_prices: FloatArray | None = None
        self._problem: LotSizing | None = None

    def start(self, search: Search) -> None:
        if search.problem is not self._problem:
            self._problem, self.simplex = search.problem, DualSimplex(search.problem.master)
        self._most_bases = self.basis_bytes / self.simplex.memory.nbytes
        self._last: tuple[Node, PricedRelaxation] | None = None

    def bound(self, node: Node, search: Search) -> PricedRelaxation:
        if search.problem is not self._problem:
            self.start(search)
        warm_start: Any = node.warm_start if node.parent else self.root_prices
        if self._last and self._last[0] is node.parent:
            warm_start = self._last[1].basis
        is_basis = isinstance(warm_start, np.ndarray) and warm_start.dtype == np.uint8
        if is_basis and node.decision is not None:
            self.simplex.restore(warm_start)
            self.simplex.narrow(*node.decision)
        else:
            self.simplex.start_from(warm_start, *search.ranges(node))
        relaxation = self._solve(search)
        if relaxation.basis is not None:
            has_room = len(search.frontier) < self._most_bases
            relaxation.warm_start = relaxation.basis if has_room else relaxation.prices
            self._last = node, relaxation
        return relaxation

    def node_bytes(self, problem: LotSizing, is_kept_whole: bool) -> float:
        """What an open node holds besides `basis_bytes`: its prices, or its whole relaxation."""
        rows, (blocks, width) = len(problem.master.limit), problem.master.cost.shape
        return 8 * (rows + is_kept_whole * (rows * rows + (2 * blocks + rows) * width + 3 * len(problem.lower) + 150))

    def bound_within(
        self, lower: IntArray, upper: IntArray, prices: FloatArray | None, search: Search
    ) -> PricedRelaxation:
        """Bound any ranges, from any prices. With every quantity decided, this solves the leaf's LP."""
        if search.problem is not self._problem:
            self.start(search)
        self.simplex.start_from(prices, lower, upper)
        return self._solve(search)

    def probe(self, node: Node, relaxation: Relaxation, decision: Decision, search: Search) -> float:
        problem, simplex, basis = search.problem, self.simplex, getattr(relaxation, "basis", None)
        if basis is None:
            simplex.start_from(None, relaxation.lower, relaxation.upper)
        else:
            simplex.restore(basis)
        simplex.narrow(*decision)
        cutoff = min(search.cutoff, problem.ceiling)
        return problem.trimmed(simplex.solve(cutoff, BOUND_ONLY, search.should_stop, self.probe_pivots).bound)

    def _solve(self, search: Search) -> PricedRelaxation:
        problem, simplex, basis = search.problem, self.simplex, self.simplex.basis
        cutoff = min(search.cutoff, problem.ceiling)
        code, bound, discarded = simplex.solve(cutoff, WITH_FIXING if self.fixing else WITH_POINT, search.should_stop)
        relaxation = PricedRelaxation(problem.trimmed(bound))
        if bound < cutoff:
            relaxation.lower, relaxation.upper = basis.lower.copy(), basis.upper.copy()
            relaxation.prices, relaxation.basis = basis.prices.copy(), simplex.save()
            relaxation.discarded = problem.trimmed(discarded)
        if code in (FRACTIONAL, WHOLE):
            relaxation.values, relaxation.point = simplex.values.copy(), simplex.point.copy()
        if code == WHOLE:
            relaxation.solution = problem.plan(simplex.point)
        return relaxation
