"""On a long horizon, solve windows of periods exactly. Their sum is a bound."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from itertools import pairwise
from math import inf

import numpy as np

from bnb import DepthFirst, Heuristic, MostFractional, Node, NodeLimit, Plunge, Relaxation, Search, Task
from bnb.limits import Follower
from bnb.node import FloatArray, IntArray
from instances import InputError, Plan, SafetyStock
from relaxations.branching.counts import with_counts
from relaxations.branching.look_ahead import LookAhead
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.lagrangian.periods.bounding import Period
from relaxations.lagrangian.periods.layers import MOST_CARRY_COSTS, carry_costs, make_layers
from relaxations.lagrangian.windows import Window, split_horizon
from relaxations.limited_lots import with_blocks
from relaxations.models.machines import Machines
from relaxations.models.safety_stock import GuardedStock
from relaxations.problem import LotSizing
from relaxations.tuning import tuning

_MOST_ITEMS = 30  # with more items, no window of a useful length is solved
_PATIENCE = 1.5e10  # over the periods: the work after which it starts
_LEAST_BUDGET = 2.5e9  # the work that one pass may take, if the search has not done more
_FIRST_SETUPS, _SHORTEST, _LONGEST, _GROWTH = 50, 4, 40, 1.4  # of a window
_HOPE = 0.001
_HOPELESS = 3  # gaps: where the bound by periods is so far behind, its prices are of no use
_SEAM = 2  # periods on each side of an edge, whose setups stay free when the windows are joined

SearchWithin = Callable[[IntArray, IntArray, Relaxation, Search[LotSizing]], Iterator[Plan]]
"""Yields plans of a search's own problem within some ranges, from the prices of a relaxation."""


class WindowBound(Task):
    """Distant periods hardly interact, so a tree over all of them is the product of the trees of their windows.

    Each pass cuts the horizon into windows (see `relaxations.lagrangian.windows`), searches each as an instance of its
    own, and raises the main search's floor. The windows grow while a pass solves them all with work to spare. After
    that a pass takes a subgradient step on the prices at their edges.

    It applies to `clsp`, `safety-stock`, and `parallel` with one machine, without side constraints. A window's tree
    has copies of the `heuristics`. With `join`, the windows' setups are put together, and searched for a plan.
    """

    name = "windows"

    def __init__(self, heuristics: Sequence[Heuristic] = (), join: SearchWithin | None = None) -> None:
        self.heuristics, self.join = heuristics, join

    def start(self, search: Search[LotSizing]) -> None:
        problem, (items, machines, periods) = search.problem.published, search.problem.instance.shape
        fits = machines == 1 and items <= _MOST_ITEMS and carry_costs(problem) <= MOST_CARRY_COSTS
        is_long = periods >= max(tuning.get().long // 2 - 1, 2)
        has_only_capacity = isinstance(problem, Machines | GuardedStock) and not problem.side
        applies = has_only_capacity and fits and is_long and len(problem.master.limit) > 0
        self.hope, self._length = _HOPE * applies, float(np.clip(_FIRST_SETUPS / items, _SHORTEST, _LONGEST))
        self._prices: FloatArray | None = None

    def first_turn(self, search: Search[LotSizing]) -> float:
        return tuning.get().patience * _PATIENCE / search.problem.instance.shape[2]

    def take_turn(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> Iterator[Plan] | None:
        return self._take_pass(relaxation, search) if search.incumbent else None

    def _take_pass(self, relaxation: Relaxation, main: Search[LotSizing]) -> Iterator[Plan]:
        began, gap = main.work_done, main.objective - main.bound
        if self._prices is None:
            self._layers = make_layers(main.problem.published)
            bound, self._prices = _root_by_periods(relaxation, main)
            if bound < main.bound - _HOPELESS * gap:
                self.hope = 0.0
                return
        periods = main.problem.instance.shape[2]
        edges = np.linspace(0, periods, max(round(periods / self._length), 2) + 1).round().astype(np.int32)
        try:
            windows = split_horizon(main.problem.instance, edges.tolist(), self._layers, self._prices)
        except InputError:  # a price is past the limit on any instance's numbers
            self.hope = 0.0
            return
        main.turns[self.name] += 1
        budget = max(began, _LEAST_BUDGET)
        searches = [
            _solve(window, budget / len(windows), 1 / len(windows), self.heuristics, main) for window in windows
        ]
        bound = sum(window.payment_bound(search.bound) for window, search in zip(windows, searches, strict=True))
        if bound < inf:  # there is a plan, so only rounding could make a window infeasible
            main.raise_floor(bound)
        if not main.should_stop() and (plans := _plans_of(searches)):
            self._adapt(searches, budget / (main.work_done - began), len(edges) - 1)
            self._prices = _stepped(self._prices, windows, plans, main.objective - bound)
            if self.join:
                yield from self.join(*_joined(windows, edges, plans, main.problem.plain), relaxation, main)

    def _adapt(self, searches: list[Search[LotSizing]], spare: float, count: int) -> None:
        if any(search.frontier for search in searches):
            self._length = max(self._length / _GROWTH**0.5, _SHORTEST)
        elif spare > 3 and count > 2:
            self._length = min(self._length * _GROWTH, _LONGEST)


def _root_by_periods(relaxation: Relaxation, main: Search[LotSizing]) -> tuple[float, FloatArray]:
    problem, bounding = main.problem.published, Period(fixing=False)
    bounding.item_prices = problem.own_prices(relaxation)
    observers = [Follower(main), NodeLimit(1)]
    root = Search(problem, bounding, MostFractional(), DepthFirst(), observers=observers, cutoff=main.objective).run()
    main.work += root.work_done
    found = bounding.root_prices
    return root.bound, bounding.dual.layer_prices(np.zeros(bounding.dual.rows) if found is None else found)


def _solve(
    window: Window, most_work: float, share: float, heuristics: Sequence[Heuristic], main: Search[LotSizing]
) -> Search[LotSizing]:
    """To a gap that is small beside its `share` of the main search's."""
    problem = GuardedStock(window.instance) if isinstance(window.instance, SafetyStock) else Machines(window.instance)
    cost = share * main.objective
    search = Search(
        with_counts(with_blocks(problem, "auto")),
        ExactDual(cuts=True),
        LookAhead(),
        Plunge(),
        heuristics=[copy(heuristic) for heuristic in heuristics],
        observers=[Follower(main, most_work)],
        gap=max(main.gap_limit / 3, min(main.gap, 0.1) / 50) * cost / (cost + window.sells.worth),
        seed=main.seed,
    ).run()
    main.work += search.work_done
    main.other_probes += search.total_nodes + search.total_probes
    return search


def _plans_of(searches: list[Search[LotSizing]]) -> list[Plan] | None:
    plans = [search.incumbent.solution for search in searches if search.incumbent]
    return plans if len(plans) == len(searches) else None


def _stepped(prices: FloatArray, windows: list[Window], plans: list[Plan], gap: float) -> FloatArray:
    """Half of Polyak's step. The slope is what the later window buys of a layer, less what the earlier one sells."""
    direction, length = np.zeros(len(prices)), 0.0
    for (seller, selling), (buyer, buying) in pairwise(zip(windows, plans, strict=True)):
        market, stop = seller.sells, seller.own.stop
        supply = selling.production + (0.0 if selling.shortage is None else selling.shortage)
        sold = seller.instance.initial_stock + (supply - seller.instance.demand)[:, :stop].sum(axis=1)
        bought = buying.production[:, : buyer.own.start].sum(axis=1)
        is_priced = market.layer >= 0
        slope, size = (market.split(bought) - market.split(sold))[is_priced], market.size[is_priced]
        direction[market.layer[is_priced]] += slope / size
        length += float(slope @ (slope / size))
    return prices + 0.5 * gap / length * direction if np.abs(direction).max(initial=0.0) > 1e-3 else prices


def _joined(windows: list[Window], edges: IntArray, plans: list[Plan], problem: LotSizing) -> tuple[IntArray, IntArray]:
    """Ranges that keep each window's setups, but for those near an edge."""
    own = (plan.setup[:, window.own] for plan, window in zip(plans, windows, strict=True))
    kept = np.hstack(list(own)).ravel().astype(np.int32).clip(problem.lower, problem.upper)
    is_free = (np.abs(problem.period_of[:, None] + 0.5 - edges[1:-1]) < _SEAM).any(axis=1)
    return np.where(is_free, problem.lower, kept), np.where(is_free, problem.upper, kept)
