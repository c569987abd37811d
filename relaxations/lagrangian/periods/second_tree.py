"""The bound by periods beside the bound by items, for as long as it is the higher of the two."""

from collections.abc import Iterator, Sequence
from math import inf

from bnb import BestBound, Heuristic, Node, PseudoCost, Relaxation, Search, Status
from bnb.node import FloatArray
from instances import Plan
from relaxations.lagrangian.periods.bounding import Period
from relaxations.lagrangian.periods.function import call_work
from relaxations.lagrangian.periods.layers import MOST_CARRY_COSTS, carry_costs
from relaxations.problem import LotSizing
from relaxations.tuning import tuning
from relaxations.work import EASY, Follower, work_of

_ROOT_CALLS = 100
_WIDE = 0.03  # a gap
_LARGE, _SLOW_ROOT = 1000, 8e6  # setups, or work at the root: with either and a wide gap, no tree ends soon
_FEW_ROWS = 60  # with more, a search on the whole problem takes as long as very many nodes of this tree
_LEAST_SHARE, _MOST_SHARE = 0.2, 4.0  # of the main search's work
_WORTHWHILE = 0.02  # the share of the gap that its root must close
_MOST_BYTES = 2**27


class SecondTree:
    """A tree of its own under the bounding `period`, whose bound is the main search's floor.

    Neither bound dominates the other. That by periods is often far higher at the root, but its nodes are slower, so the
    main tree often overtakes it. So it starts only once the instance has proved hard, gets a share of the work that
    grows with its lead, and ends when it has none. `patience` multiplies the work after which it starts. On a problem
    with few rows, the `heuristics` look for plans near its relaxed solutions.
    """

    name = "periods"

    def __init__(self, heuristics: Sequence[Heuristic] = (), patience: float = 1.0) -> None:
        self.heuristics, self.patience = heuristics, patience

    def start(self, search: Search[LotSizing]) -> None:
        self._turns: _Turns | None = None
        self._is_over = carry_costs(search.problem) > MOST_CARRY_COSTS or search.problem.is_leaf(
            search.problem.lower, search.problem.upper
        )
        self._patience = self.patience * tuning.get().patience
        self._due = self._patience * max(EASY, _ROOT_CALLS * call_work(search.problem))
        self._prices: FloatArray | None = None
        self._has_seen_root = False

    def seed(self, search: Search[LotSizing]) -> Iterator[Plan] | None:
        """Before a root that was worth warming up."""
        if self._is_over or search.node is None or search.node.warm_start is None or not _WIDE < search.gap < inf:
            return None
        self._has_seen_root, self._prices = True, search.node.warm_start[: len(search.problem.plain.master.limit)]
        return self._take_turn(search)

    def propose(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> Iterator[Plan] | None:
        if self._is_over:
            return None
        if not self._has_seen_root:
            self._has_seen_root, self._prices = True, search.problem.plain.own_prices(relaxation)
            if _WIDE < search.gap < inf and (search.problem.setups >= _LARGE or work_of(search) >= _SLOW_ROOT):
                self._due = 0.0
        return self._take_turn(search) if work_of(search) >= self._due else None

    def _take_turn(self, main: Search[LotSizing]) -> Iterator[Plan]:
        turns = self._turns = self._turns or _Turns(main, self._prices, self.heuristics)
        main.turns[self.name] += 1
        side, began = turns.side, work_of(turns.side)
        # The root comes alone. Later turns make up for what the main search has done since the last was due.
        turns.take(self._share(side, main) * (1.1 * work_of(main) - self._due) if side.nodes else 0.0)
        if side.incumbent and side.objective < main.objective:
            yield side.incumbent.solution
        self._due = work_of(main) + min((work_of(side) - began) / self._share(side, main), work_of(main) / 10)
        self._due = max(self._due, self._patience * EASY)
        is_full = len(side.frontier) * turns.bounding.node_bytes(side.problem, False) > _MOST_BYTES
        if _lead(side, main) <= 0 or is_full or not side.frontier:
            self._is_over, self._turns = True, None

    @staticmethod
    def _share(side: Search[LotSizing], main: Search[LotSizing]) -> float:
        return min(max(2 * _MOST_SHARE * _lead(side, main) ** 3, _LEAST_SHARE), _MOST_SHARE)


class _Turns:
    """The second tree's search, and an observer of it that hands its bound to `main`, and ends its turns."""

    def __init__(self, main: Search[LotSizing], prices: FloatArray | None, heuristics: Sequence[Heuristic]) -> None:
        self._main, self._until, self.bounding = main, 0.0, Period()
        problem, self.bounding.item_prices = main.problem.published, prices
        self.bounding.to_beat = main.bound + _WORTHWHILE * min(main.objective - main.bound, abs(main.bound))
        heuristics = heuristics if len(problem.master.limit) <= _FEW_ROWS else ()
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
        self._until, side.status, nodes = work_of(side) + max(work, 0.0), None, side.nodes
        side.explore()
        main.other_probes += side.nodes - nodes
        main.raise_floor(side.tree_bound)

    def next_node(self, side: Search[LotSizing]) -> None:
        self._main.raise_floor(side.tree_bound)
        if work_of(side) > self._until:
            side.stop(Status.NODE_LIMIT)


def _lead(side: Search[LotSizing], main: Search[LotSizing]) -> float:
    """The share of the main tree's own gap that the second tree closes."""
    own = main.tree_bound
    if not -inf < own < min(side.bound, main.objective):
        return 0.0
    return min((side.bound - own) / min(main.objective - own, abs(own) or 1.0), 1.0)
