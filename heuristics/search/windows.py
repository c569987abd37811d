"""On a long horizon, solve windows of periods exactly: their sum is a bound, and their setups make a plan."""

from collections.abc import Iterator
from math import inf

import numpy as np

from bnb import DepthFirst, MostFractional, Node, NodeLimit, Plunge, Relaxation, Search
from bnb.branching.history import History
from bnb.node import FloatArray, IntArray
from heuristics.search.dive import Dive
from heuristics.search.neighbourhoods import Neighbourhoods
from heuristics.search.subtree import Subtrees
from instances import InputError, Plan, SafetyStock
from relaxations import ExactDual, LookAhead, LotSizing, Period
from relaxations.branching.counts import with_counts
from relaxations.lagrangian.periods.layers import MOST_CARRY_COSTS, carry_costs
from relaxations.lagrangian.windows import Windows, split_horizon
from relaxations.limited_lots import with_blocks
from relaxations.models.machines import Machines
from relaxations.models.safety_stock import GuardedStock
from relaxations.work import Follower, work_of

_LEAST_PERIODS, _MOST_ITEMS = 24, 30  # with more items, no window of a useful length is solved
_PATIENCE = 1.5e10  # over the periods: the work after which it starts
_LEAST_BUDGET = 2.5e9  # the work that one pass may take, if the search has not done more
_FIRST_SETUPS, _SHORTEST, _LONGEST, _GROWTH = 50, 4, 40, 1.4  # of a window
_WORTHWHILE = 0.1  # the share of the gap that a pass must close for the next to follow soon
_SEAM = 2  # periods on each side of an edge, whose setups stay free when the windows are joined
_JOINING_NODES, _PIVOTS_PER_NODE = 100, 25


class WindowBound:
    """Distant periods hardly interact, so a tree over all of them is the product of the trees of their windows.

    Each pass cuts the horizon into windows (see `relaxations.lagrangian.windows`), searches each as an instance of its
    own, and raises the main search's floor. The windows grow while a pass solves them all with work to spare. After
    that a pass takes a subgradient step on the prices at their edges. Windows rarely close the gap,
    so the wait between passes grows, and faster after a poor one.

    It applies to one machine whose demand is met on time. `patience` multiplies the work after which it starts.
    """

    name = "windows"

    def __init__(self, patience: float = 1.0, least_periods: int = _LEAST_PERIODS) -> None:
        self.patience, self.least_periods = patience, least_periods

    def start(self, search: Search[LotSizing]) -> None:
        problem, (items, machines, periods) = search.problem.published, search.problem.instance.shape
        fits = machines == 1 and items <= _MOST_ITEMS and carry_costs(problem) <= MOST_CARRY_COSTS
        applies = isinstance(problem, Machines) and fits and periods >= self.least_periods and len(problem.master.limit)
        self._due = self.patience * _PATIENCE / periods if applies else inf
        self._length, self._wait = float(np.clip(_FIRST_SETUPS / items, _SHORTEST, _LONGEST)), 0.3
        self._prices: FloatArray | None = None

    def propose(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> Iterator[Plan] | None:
        if self._due == inf or work_of(search) < self._due or search.incumbent is None:
            return None
        return self._take_turn(relaxation, search)

    def _take_turn(self, relaxation: Relaxation, main: Search[LotSizing]) -> Iterator[Plan]:
        began, gap = work_of(main), main.objective - main.bound
        if self._prices is None:
            self._prices = _prices_by_periods(relaxation, main)
        periods = main.problem.instance.shape[2]
        edges = np.linspace(0, periods, max(round(periods / self._length), 2) + 1).round().astype(np.int32)
        try:
            windows = split_horizon(main.problem.instance, edges.tolist(), self._prices)
        except InputError:  # a price is past the limit on any instance's numbers
            self._due = inf
            return
        budget = max(began, _LEAST_BUDGET)
        searches = [_solve(window, budget / len(windows.instances), main) for window in windows.instances]
        main.raise_floor(bound := windows.constant + sum(search.bound for search in searches))
        if not main.should_stop() and (plans := _plans_of(searches)):
            self._adapt(searches, budget / (work_of(main) - began), len(edges) - 1)
            self._prices = _stepped(self._prices, windows, edges, plans, main.objective - bound, main)
            yield from _joined(edges, plans, relaxation, main)
        self._wait *= 3 if gap - (main.objective - main.bound) < _WORTHWHILE * gap else 1.5
        self._due = work_of(main) + self._wait * (work_of(main) - began)

    def _adapt(self, searches: list[Search[LotSizing]], spare: float, count: int) -> None:
        if any(search.frontier for search in searches):
            self._length = max(self._length / _GROWTH**0.5, _SHORTEST)
        elif spare > 3 and count > 2:
            self._length = min(self._length * _GROWTH, _LONGEST)


def _prices_by_periods(relaxation: Relaxation, main: Search[LotSizing]) -> FloatArray:
    problem, bounding = main.problem.published, Period(fixing=False)
    bounding.item_prices = problem.own_prices(relaxation)
    observers = [Follower(main), NodeLimit(1)]
    root = Search(problem, bounding, MostFractional(), DepthFirst(), observers=observers, cutoff=main.objective).run()
    main.work += work_of(root)
    found = bounding.root_prices
    return np.zeros(problem.instance.demand.shape) if found is None else bounding.dual.demand_prices(found)


def _solve(window: SafetyStock, most_work: float, main: Search[LotSizing]) -> Search[LotSizing]:
    """To a gap that is small beside the main search's."""
    search = Search(
        with_counts(with_blocks(GuardedStock(window), "auto")),
        ExactDual(cuts=True),
        LookAhead(),
        Plunge(),
        heuristics=[Dive(), Neighbourhoods()],
        observers=[Follower(main, most_work)],
        gap=max(main.gap_limit / 3, min(main.gap, 0.1) / 50),
        seed=main.seed,
    ).run()
    main.work += work_of(search)
    main.other_probes += search.total_nodes + search.total_probes
    return search


def _plans_of(searches: list[Search[LotSizing]]) -> list[Plan] | None:
    plans = [search.incumbent.solution for search in searches if search.incumbent]
    return plans if len(plans) == len(searches) else None


def _stepped(
    prices: FloatArray, windows: Windows, edges: IntArray, plans: list[Plan], gap: float, main: Search[LotSizing]
) -> FloatArray:
    """Half of Polyak's step. The slope is the demand that several windows may make, less what they do make."""
    demand = main.problem.instance.net_demand
    slope = -(windows.shares - 1) * demand
    for first, plan in zip(edges, plans, strict=False):
        assert plan.shortage is not None
        slope[:, first : first + plan.shortage.shape[1]] += plan.shortage
    slope *= windows.shares > 1
    direction = np.divide(slope, demand, out=np.zeros(demand.shape), where=demand > 0)
    length = float((direction * slope).sum())
    return prices + 0.5 * gap / length * direction if length > 1e-6 * demand.mean() else prices


def _joined(edges: IntArray, plans: list[Plan], near: Relaxation, main: Search[LotSizing]) -> Iterator[Plan]:
    """Keep each window's setups but for those near an edge, and search the rest."""
    problem = main.problem.plain
    own = (plan.setup[:, :length] for plan, length in zip(plans, np.diff(edges), strict=True))
    kept = np.hstack(list(own)).ravel().astype(np.int32).clip(problem.lower, problem.upper)
    is_free = (np.abs(problem.period_of[:, None] + 0.5 - edges[1:-1]) < _SEAM).any(axis=1)
    lower, upper = np.where(is_free, problem.lower, kept), np.where(is_free, problem.upper, kept)
    yield from Subtrees(problem).search(lower, upper, near, History(len(kept)), _JOINING_NODES, main, _PIVOTS_PER_NODE)
