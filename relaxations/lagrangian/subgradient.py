"""The Lagrangian bound of Toledo and Armentano (2007, section 3.1)."""

from math import inf

from bnb import Node, Search
from bnb.node import FloatArray
from relaxations.lagrangian.ascent import Ascent, Schedule
from relaxations.lagrangian.dual import penalties_and_fixing
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.problem import LotSizing, PricedRelaxation


class Subgradient:
    """Take `steps` subgradient steps at each node, from the best multipliers of its parent.

    The relaxed value of a quantity is its mean over the steps. With `fixing`, which the paper does not
    have, a setup whose exact penalty reaches the cutoff is fixed for the whole subtree. And until there is a plan, an
    infeasible leaf has the next nodes tested by their LP: steps would have to try every leaf below an infeasible node.
    """

    name = "subgradient"
    witness: FloatArray | None = None
    """The prices that gave the last bound, for a proof. They hold until the next one."""

    def __init__(self, steps: int = 100, schedule: Schedule = Schedule(), fixing: bool = False) -> None:
        self.steps, self.schedule, self.fixing = steps, schedule, fixing
        self._factors = schedule.factors(steps)
        self._leaves = ExactDual(fixing=False)
        self._problem: LotSizing | None = None

    def start(self, search: Search) -> None:
        self._problem, self._ascent = search.problem, self._make_ascent(search.problem)
        self._suspects_infeasibility = False

    def bound(self, node: Node, search: Search) -> PricedRelaxation:
        if search.problem is not self._problem:
            self.start(search)
        problem, ascent = search.problem, self._ascent
        prices, lower, upper = problem.inherit(node, search)
        if (lower < upper).any():
            if self._suspects_infeasibility:
                if self._leaves.bound_within(lower, upper, prices, search).bound == inf:
                    return PricedRelaxation(inf)
                self._suspects_infeasibility = False
            ascent.start_from(prices, lower, upper)
            ascent.climb(self._factors, search.objective, search.cutoff, search.should_stop)
            self.witness = ascent.best_prices
            relaxation = self._relaxation(search, PricedRelaxation(ascent.bound, lower=lower, upper=upper))
            if relaxation.bound >= search.cutoff or relaxation.free().size:
                return relaxation
        else:
            relaxation = PricedRelaxation(-inf, prices=prices)
        # Subgradient steps stop short of the optimum, so they cannot close a leaf. Its LP can.
        leaf = self._leaves.bound_within(lower, upper, relaxation.prices, search)
        leaf.discarded, self.witness = relaxation.discarded, self._leaves.witness
        self._suspects_infeasibility = self.fixing and leaf.bound == inf and search.incumbent is None
        return leaf

    def node_bytes(self, problem: LotSizing, is_kept_whole: bool) -> float:
        """What an open node holds: its warm start, or its whole relaxation."""
        quantities = len(problem.lower)
        return 8 * (
            len(problem.master.limit) + quantities + 50 + is_kept_whole * (problem.master.cost.size + quantities + 50)
        )

    def _make_ascent(self, problem: LotSizing) -> Ascent:
        return Ascent(problem)

    def _relaxation(self, search: Search, relaxation: PricedRelaxation) -> PricedRelaxation:
        problem, ascent = search.problem, self._ascent
        if ascent.feasible_point is not None:
            relaxation.solution = problem.plan(ascent.feasible_point)
        if relaxation.bound < search.cutoff:
            relaxation.prices, relaxation.point = ascent.best_prices.copy(), ascent.point.copy()
            lower, upper, cutoff = relaxation.lower, relaxation.upper, min(search.cutoff, problem.ceiling)
            if self.fixing:
                fixed = penalties_and_fixing(problem.master, relaxation.prices, cutoff, lower, upper, ascent.pricing)
                relaxation.discarded = problem.trimmed(fixed[1])
            relaxation.values, relaxation.is_averaged = ascent.mean_values.clip(lower, upper), True
            relaxation.warm_start = relaxation.prices, lower, upper
        return relaxation
