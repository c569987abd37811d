"""The bounding that keeps each period's capacity, vehicles or tariff whole."""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb import Decision, Node, Relaxation, Search
from bnb.node import FloatArray, IntArray
from relaxations.lagrangian.leaves import LeafLP, is_stuck, lacks_a_plan
from relaxations.lagrangian.periods.function import PeriodDual, call_work
from relaxations.lagrangian.periods.linked import PeriodsAtPrices
from relaxations.lagrangian.steps import VolumeRule, step_rule
from relaxations.lagrangian.volume import Volume
from relaxations.linked.problem import Linked
from relaxations.problem import LotSizing, PricedRelaxation

_ITEM_STEPS = 100  # on the dual by items, whose prices give the root a start
_ROUND, _TAILING_OFF = 50, 0.002  # so many steps at the root must close this share of the gap
_SHORTEST_ROUND, _WORK_PER_ROUND = 10, 6e7  # where steps are slow, the progress is looked at more often
_HOPE = 3  # the rest of a climb is not expected to gain more than so many times its last round
_MOST_PENALISED = 100  # items: each has its knapsack solved again, so the work grows with their square
_RESOLUTION = 1e-5  # of a bound
_NOISE = 0.02  # a mean this near to a whole number is taken for it
_OVERSHOOT = 0.2  # of the root's gap: how far above the cutoff the steps aim
_SHORT_STEPS = VolumeRule(first=0.01)  # every climb starts near its end


class _Climbed(NamedTuple):
    """Where a climb ended."""

    bound: float
    prices: FloatArray
    mean_values: FloatArray
    can_rise: bool


class Period:
    """Price the demand, and solve a knapsack with setups for each machine and period (Jans and Degraeve 2004).

    The root takes up to `root_steps` steps of the `rule`, and stops when they tail off. Any other node takes
    `steps` from its parent's prices, and a probe `probe_steps`. A quantity's relaxed value is its mean over the steps.
    With `fixing`, a setup or a segment whose penalty reaches the cutoff is fixed for the whole subtree.

    Steps stop short of the dual's optimum, so they cannot close a leaf. Below the root, a node whose solution is whole,
    or whose gap is finer than they can tell, is therefore also given to the LP.

    With a bill of materials, lead times or carry-over, it takes its steps at the exact dual's prices
    (`PeriodsAtPrices`).
    """

    name = "period"

    def __init__(
        self,
        steps: int = 25,
        root_steps: int = 1000,
        probe_steps: int = 10,
        rule: object = _SHORT_STEPS,
        fixing: bool = True,
    ) -> None:
        self.steps, self.root_steps, self.probe_steps = max(steps, 1), max(root_steps, 1), max(probe_steps, 1)
        self.rule, self.fixing = step_rule(rule), fixing
        self.item_prices: FloatArray | None = None
        """Prices of the linking rows to start from, if the caller has good ones."""
        self.to_beat = -inf
        """A bound that the caller has anyway. The root gives up once it is unlikely to pass it."""
        self._problem: LotSizing | None = None

    def start(self, search: Search) -> None:
        self._problem, self._linked = search.problem, None
        if isinstance(search.problem, Linked):
            self._linked = PeriodsAtPrices(search.problem, self.steps, self.rule, self.fixing)
        self.dual = self._linked.dual if self._linked else PeriodDual(search.problem, self.rule)
        self._root: _Climbed | None = None
        self._leaves = LeafLP()

    def bound(self, node: Node, search: Search) -> PricedRelaxation:
        if search.problem is not self._problem:
            self.start(search)
        if self._linked:
            return self._linked.bound(node, search)
        prices, lower, upper = search.problem.inherit(node, search)
        search.problem.close_ranges(lower, upper)
        if (lower > upper).any() or self._leaves.refutes(lower, upper, None, search):
            return PricedRelaxation(inf)
        if not self._has_choice(lower, upper) or lacks_a_plan(node, search):
            return self._by_lp(PricedRelaxation(-inf, lower=lower, upper=upper), search)
        relaxation = self._relax(prices, lower, upper, search)
        is_settled = relaxation.bound >= search.cutoff or not self._needs_lp(node, relaxation, search)
        return relaxation if is_settled else self._by_lp(relaxation, search)

    def probe(self, node: Node, relaxation: Relaxation, decision: Decision, search: Search) -> float:
        if self._linked:
            return self._linked.exact.probe(node, relaxation, decision, search)
        lower, upper = relaxation.lower.copy(), relaxation.upper.copy()
        lower[decision.quantity], upper[decision.quantity] = decision.lower, decision.upper
        search.problem.close_ranges(lower, upper)
        if (lower > upper).any():
            return inf
        is_by_lp = search.problem.side and not getattr(relaxation, "is_averaged", False)
        if is_by_lp or not self._has_choice(relaxation.lower, relaxation.upper):
            return self._leaves.exact.bound_within(lower, upper, None, search).bound
        self.dual.start_from(relaxation.warm_start[0], lower, upper)
        return self._climb(self.probe_steps, search).bound

    def node_bytes(self, problem: LotSizing, is_kept_whole: bool) -> float:
        """What an open node holds: a price for each layer and the ranges, or its whole relaxation."""
        items, _, periods = problem.instance.shape
        return 8 * (2 * items * periods + (1 + is_kept_whole) * (len(problem.lower) + 50))

    @property
    def entries_touched(self) -> float:
        """About how many array entries its steps have touched in this search."""
        return self.dual.work

    @property
    def root_prices(self) -> FloatArray | None:
        """The best prices of the first node that it climbed, in the scale of `dual`."""
        return self._root.prices if self._root else None

    def _has_choice(self, lower: IntArray, upper: IntArray) -> bool:
        return bool((lower < upper)[: self.dual.known].any())

    def _needs_lp(self, node: Node, relaxation: Relaxation, search: Search) -> bool:
        """Whether the node is a leaf in all but name: what is left of it is finer than steps can tell."""
        if not self._has_choice(relaxation.lower, relaxation.upper) or is_stuck(node, relaxation.bound, search):
            return True
        finest = _RESOLUTION * abs(relaxation.bound)
        has_stalled = relaxation.bound - node.bound <= finest and (
            search.gap_limit < _RESOLUTION or not search.incumbent
        )
        is_fine = has_stalled or search.cutoff - relaxation.bound <= finest or not relaxation.fractional().size
        return node.parent is not None and is_fine

    def _by_lp(self, climbed: PricedRelaxation, search: Search) -> PricedRelaxation:
        """The LP's relaxation of the same ranges, with what the steps have found."""
        leaf = self._leaves.solve(climbed.lower, climbed.upper, self.item_prices, search)
        leaf.bound, leaf.discarded = max(leaf.bound, climbed.bound), climbed.discarded
        prices = climbed.warm_start[0] if climbed.warm_start else None
        leaf.warm_start = None if leaf.lower is None else (prices, leaf.lower, leaf.upper)
        return leaf

    def _relax(self, prices: FloatArray | None, lower: IntArray, upper: IntArray, search: Search) -> PricedRelaxation:
        """Narrows `lower` and `upper` by the penalties."""
        problem = search.problem
        if self._root is None:
            climbed = self._root = self._climb_root(lower, upper, search)
        else:
            self.dual.start_from(self._root.prices if prices is None else prices, lower, upper)
            climbed = self._climb(self.steps, search)
        relaxation = PricedRelaxation(climbed.bound, lower=lower, upper=upper, is_averaged=True)
        if climbed.bound >= search.cutoff:
            return relaxation
        if self.fixing and problem.instance.shape[0] <= _MOST_PENALISED:
            relaxation.discarded = problem.trimmed(self.dual.fix(climbed.prices, min(search.cutoff, problem.ceiling)))
            lower[:], upper[:] = self.dual.lower, self.dual.upper
        mean, nearest = climbed.mean_values, np.rint(climbed.mean_values)
        relaxation.values = np.where(np.abs(mean - nearest) < _NOISE, nearest, mean).clip(lower, upper)
        relaxation.warm_start = climbed.prices, lower, upper
        return relaxation

    def _climb_root(self, lower: IntArray, upper: IntArray, search: Search) -> _Climbed:
        item_prices = _item_prices(search) if self.item_prices is None else self.item_prices
        self.dual.start_from(self.dual.first_prices(lower, upper, item_prices), lower, upper)
        stride = int(np.clip(_WORK_PER_ROUND / call_work(search.problem), _SHORTEST_ROUND, _ROUND))
        climbed = self._climb(1, search)
        bounds = [climbed.bound]
        while climbed.can_rise and (steps := self.dual.progress.steps) < self.root_steps and not search.should_stop():
            climbed = self._climb(min(steps + stride, self.root_steps), search)
            bounds.append(climbed.bound)
            gap, before = min(search.cutoff - climbed.bound, abs(climbed.bound)), bounds[: -(_ROUND // stride)]
            is_hopeless = climbed.bound + _HOPE * (bounds[-1] - bounds[-2]) < self.to_beat
            if is_hopeless or (before and climbed.bound - before[-1] <= _TAILING_OFF * gap):
                break
        return climbed

    def _climb(self, steps: int, search: Search) -> _Climbed:
        dual, cutoff = self.dual, min(search.cutoff, search.problem.ceiling)
        # Steps that aim at the cutoff itself would only ever come near it.
        target = cutoff + _OVERSHOOT * (cutoff - self._root.bound if self._root else 0.0)
        can_rise = dual.climb(steps, target, cutoff, search.should_stop)
        bound = search.problem.trimmed(dual.progress.bound)
        return _Climbed(bound, dual.progress.best_prices.copy(), dual.mean.copy(), can_rise)


def _item_prices(search: Search) -> FloatArray:
    volume = Volume(search.problem.published)
    for _ in range(_ITEM_STEPS):
        if search.should_stop() or not volume.step(search.objective):
            break
    return volume.prices
