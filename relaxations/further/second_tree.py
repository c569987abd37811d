"""The bound by periods beside the bound by items, for as long as it is the higher of the two."""

from collections.abc import Iterator, Sequence
from math import inf

from bnb import BestBound, Heuristic, Node, PseudoCost, Relaxation, Search, Status, Task
from bnb.limits import Follower
from bnb.node import FloatArray
from bnb.scheduler import EASY
from instances import Plan
from relaxations.lagrangian.periods.bounding import Period
from relaxations.lagrangian.periods.function import call_work
from relaxations.lagrangian.periods.layers import MOST_CARRY_COSTS, carry_costs
from relaxations.problem import LotSizing
from relaxations.tuning import tuning

_ROOT_CALLS = 100
_WIDE = 0.03  # a gap
_SLOW_ROOT = 8e6  # work
_HOPE = 0.01
_WORTHWHILE = 0.02  # the share of the gap that its root must close
_MOST_BYTES = 2**27


class SecondTree(Task):
    """A tree of its own under the bounding `period`, whose bound is the main search's floor.

    Neither bound dominates the other. That by periods is often far higher at the root, but its nodes are slower, so the
    main tree often overtakes it. So it starts only once the instance has proved hard, or at once if a large or slow
    root leaves a wide gap, and it ends when it no longer leads. On a problem with few rows, the `heuristics` look for
    plans near its relaxed solutions.
    """

    name = "periods"

    def __init__(self, heuristics: Sequence[Heuristic] = ()) -> None:
        self.heuristics = heuristics

    def start(self, search: Search[LotSizing]) -> None:
        problem = search.problem
        applies = carry_costs(problem) <= MOST_CARRY_COSTS and not problem.is_leaf(problem.lower, problem.upper)
        self.hope = _HOPE * (applies and not problem.instance.has_links)
        self._turns: _Turns | None = None
        self._prices: FloatArray | None = None

    def seed(self, search: Search[LotSizing]) -> Iterator[Plan] | None:
        """Before a root that was worth warming up."""
        if search.node is None or search.node.warm_start is None or not _WIDE < search.gap < inf:
            return None
        self._prices = search.node.warm_start[: len(search.problem.plain.master.limit)]
        return search.scheduler.turns(self, lambda: None if self._turns else self._take_turn(search))

    def propose(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> Iterator[Plan] | None:
        if self._prices is None and self.hope:
            self._prices = search.problem.plain.own_prices(relaxation)
        return super().propose(node, relaxation, search)

    def first_turn(self, search: Search[LotSizing]) -> float:
        is_slow = search.problem.setups >= tuning.get().large or search.work_done >= _SLOW_ROOT
        if is_slow and _WIDE < search.gap < inf:
            return 0.0
        return tuning.get().patience * max(EASY, _ROOT_CALLS * call_work(search.problem))

    def take_turn(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> Iterator[Plan]:
        return self._take_turn(search)

    def _take_turn(self, main: Search[LotSizing]) -> Iterator[Plan]:
        turns = self._turns = self._turns or _Turns(main, self._prices, self.heuristics)
        main.turns[self.name] += 1
        side = turns.side
        turns.take(min(main.scheduler.budget, main.scheduler.longest_step) if side.nodes else 0.0)
        if self.heuristics and side.incumbent and side.objective < main.objective:
            yield side.incumbent.solution
        is_full = len(side.frontier) * turns.bounding.node_bytes(side.problem, False) > _MOST_BYTES
        if not main.tree_bound < min(side.bound, main.objective) or is_full or not side.frontier:
            self.hope, self._turns = 0.0, None


class _Turns:
    """The second tree's search, and an observer of it that hands its bound to `main`, and ends its turns."""

    def __init__(self, main: Search[LotSizing], prices: FloatArray | None, heuristics: Sequence[Heuristic]) -> None:
        self._main, self._until, self.bounding = main, 0.0, Period()
        problem, self.bounding.item_prices = main.problem.published, prices
        self.bounding.to_beat = main.bound + _WORTHWHILE * min(main.objective - main.bound, abs(main.bound))
        heuristics = heuristics if len(problem.master.limit) <= tuning.get().many_rows else ()
        plugins = self.bounding, PseudoCost(), BestBound()
        observers = self, Follower(main)
        self.side = Search(
            problem, *plugins, heuristics=heuristics, observers=observers, gap=main.gap_limit, seed=main.seed
        )
        self.side.begin()

    def take(self, work: float) -> None:
        """Search until so much more work is done, and for at least one node."""
        main, side = self._main, self.side
        if main.incumbent and main.objective < side.objective:
            side.adopt(main.incumbent)
        began, side.status, nodes = side.work_done, None, side.nodes
        self._until = began + work
        side.explore()
        main.other_probes, main.work = main.other_probes + side.nodes - nodes, main.work + side.work_done - began
        main.raise_floor(side.tree_bound)

    def next_node(self, side: Search[LotSizing]) -> None:
        self._main.raise_floor(side.tree_bound)
        if side.work_done > self._until:
            side.stop(Status.NODE_LIMIT)
