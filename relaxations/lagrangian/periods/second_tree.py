"""The bound by periods beside the bound by items, for as long as it is the higher of the two."""

from collections.abc import Iterator
from math import inf

from bnb import BestBound, Node, PseudoCost, Relaxation, Search, Status
from instances import Plan
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.lagrangian.periods.bounding import Period
from relaxations.lagrangian.periods.function import call_work
from relaxations.lagrangian.periods.layers import MOST_CARRY_COSTS, carry_costs

# Work is counted in array entries touched, so that a seed still decides the tree. 200 million take about a second.
_EASY = 6e7
_ROOT_CALLS = 300
_NODE_WORK = 1e4  # of the main tree, in Python
_LARGE, _WIDE = 1000, 0.03  # setups and a gap with which no tree ends soon
_LEAST_SHARE, _MOST_SHARE = 0.5, 4.0
_MOST_BYTES = 2**27


class SecondTree:
    """A tree of its own under the bounding `period`, whose bound is the main search's floor.

    Neither bound dominates the other. That by periods is often far higher at the root, but its nodes are slower, so the
    main tree usually overtakes it. So it starts only once the instance has proved hard, gets a share of the work that
    grows with its lead, and ends when it has none. `patience` multiplies the work after which it starts.
    """

    name = "periods"

    def __init__(self, patience: float = 1.0) -> None:
        self.patience = patience

    def start(self, search: Search) -> None:
        self._main = search
        self._side: Search | None = None
        self._is_over = carry_costs(search.problem) > MOST_CARRY_COSTS
        self._prices, self._due = None, self.patience * max(_EASY, _ROOT_CALLS * call_work(search.problem))

    def propose(self, node: Node, relaxation: Relaxation, search: Search) -> Iterator[Plan] | None:
        if self._is_over:
            return None
        if self._prices is None:
            self._prices = search.problem.plain.own_prices(relaxation)
        is_plainly_hard = self._side is None and search.problem.setups >= _LARGE and _WIDE < search.gap < inf
        return self._take_turn(search) if is_plainly_hard or _work(search) >= self._due else None

    def _take_turn(self, main: Search) -> Iterator[Plan]:
        side = self._side = self._side or self._make_side(main)
        assert isinstance(side.bounding, Period)
        if main.incumbent and main.objective < side.objective:
            side.adopt(main.incumbent)
        began, side.status = side.bounding.dual.work, None
        self._turn.until = began + self._allowance(side, main)
        side.explore()
        if side.incumbent and side.objective < main.objective:
            yield side.incumbent.solution
        main.raise_floor(min(side.frontier.bound, side.dropped))
        self._due = _work(main) + (side.bounding.dual.work - began) / self._share(side, main)
        is_full = len(side.frontier) * side.bounding.node_bytes(side.problem, False) > _MOST_BYTES
        if self._lead(side, main) <= 0 or is_full or not side.frontier:
            self._is_over, self._side = True, None

    def _make_side(self, main: Search) -> Search:
        bounding, self._turn = Period(), _Turn(main)
        bounding.item_prices = self._prices
        side = Search(
            main.problem.plain,
            bounding,
            PseudoCost(),
            BestBound(),
            observers=[self._turn],
            gap=main.gap_limit,
            seed=main.seed,
            clock=main.clock,
        )
        side.begin()
        return side

    def _allowance(self, side: Search, main: Search) -> float:
        """The root alone at first; then turns that grow with the search, so that changing over costs little."""
        return self._share(side, main) * max(_work(main), _EASY) / 10 if side.nodes else 0.0

    def _share(self, side: Search, main: Search) -> float:
        return min(max(2 * _MOST_SHARE * self._lead(side, main) ** 2, _LEAST_SHARE), _MOST_SHARE)

    @staticmethod
    def _lead(side: Search, main: Search) -> float:
        """The share of the main tree's gap that this tree closes."""
        own = min(main.frontier.bound, main.dropped)
        if not own < min(side.bound, main.objective):
            return 0.0
        return min((side.bound - own) / min(main.objective - own, abs(own) or 1.0), 1.0)


class _Turn:
    """An observer of the second tree. It stops with the main search, and between nodes once its work is `until`."""

    def __init__(self, main: Search) -> None:
        self._main, self.until = main, 0.0

    def tick(self, side: Search) -> None:
        if self._main.should_stop():
            side.stop(Status.INTERRUPTED)

    def node_bounded(self, node: Node, relaxation: Relaxation, side: Search) -> None:
        self._main.other_probes += 1
        self._main.raise_floor(min(side.frontier.bound, side.dropped))

    def next_node(self, side: Search) -> None:
        assert isinstance(side.bounding, Period)
        if side.bounding.dual.work > self.until:
            side.stop(Status.NODE_LIMIT)


def _work(main: Search) -> float:
    """That of the main tree itself. Its heuristics do about as much again."""
    pivoting = main.bounding.work if isinstance(main.bounding, ExactDual) else 0.0
    return pivoting + _NODE_WORK * (main.nodes + main.probes)
