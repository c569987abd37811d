"""Bounding by the network LP."""

from math import inf

import numpy as np

from bnb import Node, Search
from bnb.node import FloatArray
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.lagrangian.leaves import is_stuck, lacks_a_plan
from relaxations.network.relaxed import RelaxedNetwork
from relaxations.problem import LotSizing, PricedRelaxation


class NetworkBound:
    """Bound a node by the LP relaxation, solved as a generalized network from its parent's basis.

    With `fixing`, a quantity whose reduced cost reaches the cutoff is fixed for the whole subtree. Rows that do
    not fit in the network are priced, with `steps` subgradient steps at each node.
    """

    name = "network"

    def __init__(self, fixing: bool = True, steps: int = 8) -> None:
        self.fixing, self.steps = fixing, steps
        self._leaves = ExactDual(fixing=False)
        self._problem: LotSizing | None = None

    def start(self, search: Search) -> None:
        self._problem, self._relaxed = search.problem, RelaxedNetwork(search.problem)
        self.network = self._relaxed.network

    def bound(self, node: Node, search: Search) -> PricedRelaxation:
        if search.problem is not self._problem:
            self.start(search)
        problem = search.problem
        inherited, lower, upper = problem.inherit(node, search)
        problem.close_ranges(lower, upper)
        if (lower > upper).any():
            return PricedRelaxation(inf)
        relaxation = PricedRelaxation(-inf, lower=lower, upper=upper, warm_start=(inherited, lower, upper))
        if not problem.is_leaf(lower, upper) and not lacks_a_plan(node, search):
            basis, side_prices = inherited or (None, np.zeros(self._relaxed.side_rows))
            if basis:
                self.network.restore(basis, check=False)
            side_prices = self._price_side_rows(relaxation, side_prices, self.steps * (1 if basis else 10), search)
            relaxation.bound = problem.trimmed(relaxation.bound)
            if relaxation.bound >= search.cutoff:
                return relaxation
            if not problem.is_leaf(lower, upper):
                relaxation.warm_start = (self.network.save(), side_prices), lower, upper
                if not is_stuck(node, relaxation.bound, search):
                    return relaxation
        leaf = self._leaves.bound_within(lower, upper, None, search)
        leaf.discarded, leaf.warm_start = relaxation.discarded, relaxation.warm_start
        return leaf

    def node_bytes(self, problem: LotSizing, is_kept_whole: bool) -> float:
        """What an open node holds: its warm start, or its whole relaxation."""
        return 20 * len(problem.lower) + 700 + is_kept_whole * 8 * (problem.master.cost.size + len(problem.lower))

    def _price_side_rows(
        self, relaxation: PricedRelaxation, prices: FloatArray, steps: int, search: Search
    ) -> FloatArray:
        """Solve the network at each of a few prices; just once if there is no side row. Returns the best prices."""
        best, factor = prices, 1.0
        if not len(prices) and not search.problem.side:
            self._solve(relaxation, search)
            return best
        for _ in range(steps):
            self._relaxed.charge(prices, relaxation.lower, relaxation.upper)
            before = relaxation.bound
            value = self._solve(relaxation, search)
            if value is None:
                break
            best, factor = (prices, factor) if value > before else (best, factor * 0.7)
            slope = self._relaxed.slope()
            slope[(prices == 0) & (slope < 0)] = 0.0
            if slope @ slope < 1e-20:
                break
            aim = search.objective if search.incumbent else max(2 * relaxation.bound, 1e-6 * search.problem.ceiling)
            prices = np.maximum(prices + factor * max(aim - value, 0.0) / (slope @ slope) * slope, 0.0)
        return best

    def _solve(self, relaxation: PricedRelaxation, search: Search) -> float | None:
        """Solve the network, and put what it proves into `relaxation`. Returns its bound, unless the node is done."""
        problem, lower, upper = search.problem, relaxation.lower, relaxation.upper
        cutoff = min(search.cutoff, problem.ceiling)
        if (status := self._relaxed.solve(lower, upper, search.should_stop)) == "infeasible":
            relaxation.bound = inf
            return None
        value = self._relaxed.bound()
        is_best, relaxation.bound = value > relaxation.bound, max(relaxation.bound, value)
        if value >= cutoff or status != "optimal":
            return None
        if is_best:
            self._read_flow(relaxation, search)
        if self.fixing:
            cut_away = problem.trimmed(self._relaxed.fix(value, cutoff, lower, upper))
            relaxation.discarded = min(relaxation.discarded, cut_away)
        return value

    def _read_flow(self, relaxation: PricedRelaxation, search: Search) -> None:
        problem, lower, upper = search.problem, relaxation.lower, relaxation.upper
        values, is_whole = self._relaxed.values()
        values[problem.in_blocks :] = lower[problem.in_blocks :]  # the network does not keep their ranges
        relaxation.values, relaxation.point = values, problem.point_of(self._relaxed.production())
        if is_whole:
            whole = values.round().astype(np.int32).clip(lower, upper)
            greatest = np.append(whole[: problem.in_blocks], upper[problem.in_blocks :])
            if side := problem.side:  # the LP chooses the user's variables better than their prices do
                whole[side.quantities], greatest[side.quantities] = lower[side.quantities], upper[side.quantities]
            leaf = self._leaves.bound_within(whole, greatest, None, search)
            relaxation.solution = leaf.solution or relaxation.solution
