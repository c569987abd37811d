"""The Lagrangian dual, solved exactly."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bnb import Decision, Node, Relaxation, Search, Task
from bnb.node import FloatArray, IntArray
from relaxations.cuts.cut import with_cuts
from relaxations.cuts.rounds import Tightened, cut_root
from relaxations.decomposed import Decomposed, PricedRelaxation
from relaxations.network.leaf import close_leaf
from relaxations.shortcuts import Shortcut
from relaxations.simplex import DualSimplex
from relaxations.simplex.engine import MOST_BASIS_BYTES, Snapshot
from relaxations.simplex.iteration import BOUND_ONLY, FRACTIONAL, WHOLE, WITH_FIXING, WITH_POINT
from relaxations.tuning import tuning

_TYPICAL_NODE = 1e5  # work, with its probes and its subtree
_OF_THE_ROOT = 0.1  # the work of a node, where that is more
_WORTHWHILE = 0.05  # the share of the root's gap that cuts must close


@dataclass(slots=True)
class Saved:
    """A basis, and the number of rows of its master, which cuts may have changed since."""

    rows: int
    snapshot: Snapshot


class _Cuts(Task):
    """One turn of rounds of cuts at the root. The bounding takes them at its next node, if they pay for their rows."""

    name = "cuts"

    def __init__(self, bounding: "ExactDual") -> None:
        self._bounding = bounding

    def first_turn(self, search: Search) -> float:
        node = max(_TYPICAL_NODE, _OF_THE_ROOT * (self._bounding.entries_touched + search.problem.entries_touched))
        return tuning.get().patience * (self._bounding.cuts_after - 1) * node

    def take_turn(self, node: Node, relaxation: Relaxation, search: Search) -> tuple[()]:
        problem, self.hope = search.problem, 0.0
        point = getattr(relaxation, "point", None)
        if node.parent is None and point is not None and not any(problem.cuts(point)):
            return ()
        root = cut_root(problem, min(search.cutoff, problem.ceiling), search.should_stop)
        if root and root.cuts:
            gap = (search.cutoff if search.incumbent else root.bound) - root.plain_bound
            if root.bound - root.plain_bound >= _WORTHWHILE * gap:
                self._bounding.new_cuts = root
        return ()


class ExactDual:
    """Bound a node by the dual simplex on the Dantzig-Wolfe master, started from its parent's basis.

    With `fixing`, a setup whose exact penalty reaches the cutoff is fixed for the whole subtree. A probe
    stops after `probe_pivots`. Open nodes hold at most `basis_bytes` of bases; past that they hold only
    their parent's prices, from which a basis is found again.

    With `cuts`, a tree that has done the work of `cuts_after` typical nodes gets rounds of cuts at its root. They are
    kept if they close enough of the gap to pay for their rows. A small tree is done sooner without.
    """

    name = "exact-dual"
    simplex: DualSimplex

    def __init__(
        self,
        fixing: bool = True,
        cuts: bool = False,
        cuts_after: int = 200,
        probe_pivots: int = 25,
        basis_bytes: float = 2**29,
    ) -> None:
        self.fixing, self.probe_pivots, self.basis_bytes = fixing, probe_pivots, basis_bytes
        self.cuts, self.cuts_after = cuts, cuts_after
        self._problem: Decomposed | None = None

    def start(self, search: Search) -> None:
        problem, rows = search.problem, len(search.problem.master.limit)
        if problem is not self._problem or len(self.simplex.master.limit) > rows:
            self._problem, self.simplex = problem, DualSimplex(problem)
        self._earlier_work = -self.simplex.work
        self._last: tuple[Node, PricedRelaxation] | None = None
        self._last_prices: FloatArray | None = None
        self._cut_prices = np.empty(0)
        self.new_cuts: Tightened | None = None

    def bound(self, node: Node, search: Search) -> PricedRelaxation:
        if search.problem is not self._problem:
            self.start(search)
        if self.new_cuts:
            self._add_cuts(self.new_cuts, search)
        warm_start: Any = node.warm_start
        if self._last and self._last[0] is node.parent:
            warm_start = self._last[1].basis
        if self._can_restore(warm_start) and node.decision is not None:
            self.simplex.restore(warm_start.snapshot)
            self.simplex.branch(*node.decision)
            relaxation = self._solve(search)
        else:
            if isinstance(warm_start, Saved) or (warm_start is None and node.parent):  # before the cuts, or elsewhere
                warm_start = self._last_prices
            relaxation = self._solve_afresh(warm_start, *search.ranges(node), search)
        if relaxation.solution is not None and self.simplex.are_far_out(self.simplex.basis.prices, relaxation.bound):
            search.offer(relaxation.solution, self.name)
            relaxation = self._solve_afresh(None, *search.ranges(node), search)
        if isinstance(relaxation.basis, Saved):
            has_room = search.frontier.waiting * relaxation.basis.snapshot.nbytes < self.basis_bytes
            self._last, self._last_prices = (node, relaxation), self.simplex.basis.prices.copy()
            relaxation.warm_start = relaxation.basis if has_room else self._last_prices
        return relaxation

    def node_bytes(self, problem: Decomposed, is_kept_whole: bool) -> float:
        """What an open node holds besides `basis_bytes`: its prices, or its whole relaxation."""
        rows, (blocks, width) = len(problem.master.limit), problem.master.cost.shape
        basis = min(rows * (rows + width), MOST_BASIS_BYTES / 8)
        return 8 * (rows + is_kept_whole * (basis + 2 * blocks * width + 3 * len(problem.lower) + 150))

    def bound_within(
        self, lower: IntArray, upper: IntArray, prices: FloatArray | None, search: Search
    ) -> PricedRelaxation:
        """Bound any ranges, from any prices. With every quantity decided, this solves the leaf's LP."""
        if search.problem is not self._problem:
            self.start(search)
        relaxation = self._solve_afresh(prices, lower, upper, search)
        if prices is None or relaxation.bound >= search.cutoff:
            return relaxation
        is_stuck = relaxation.values is None and relaxation.solution is None
        if (is_stuck or self.simplex.are_far_out(prices, relaxation.bound)) and not search.should_stop():
            return self._solve_afresh(None, lower, upper, search)
        return relaxation

    def probe(self, node: Node, relaxation: Relaxation, decision: Decision, search: Search) -> float:
        problem, simplex = search.problem, self.simplex
        self.return_to(relaxation)
        simplex.narrow(*decision)
        cutoff = min(search.cutoff, problem.ceiling)
        return problem.trimmed(simplex.solve(cutoff, BOUND_ONLY, search.should_stop, self.probe_pivots).bound)

    def return_to(self, relaxation: Relaxation) -> None:
        """Set `simplex` to where it found `relaxation`."""
        basis = getattr(relaxation, "basis", None)
        if basis and self._can_restore(basis):
            self.simplex.restore(basis.snapshot)
        else:
            self.simplex.start_from(self._usable(None), relaxation.lower, relaxation.upper)

    @property
    def entries_touched(self) -> float:
        """About how many array entries its pivots have touched in this search."""
        return self._earlier_work + self.simplex.work if self._problem else 0.0

    @property
    def tasks(self) -> list[Task]:
        """Its cuts, for the scheduler."""
        return [_Cuts(self)] if self.cuts else []

    @property
    def wanted(self) -> int:
        """What a node asks of the simplex."""
        return WITH_FIXING if self.fixing else WITH_POINT

    @property
    def witness(self) -> FloatArray:
        """The prices that gave the last bound or probe, for a proof. They hold until the next one."""
        return self.simplex.witness

    def _can_restore(self, basis: object) -> bool:
        return isinstance(basis, Saved) and basis.rows == len(self.simplex.master.limit)

    def _add_cuts(self, root: Tightened, search: Search) -> None:
        search.turns["cuts"] += 1
        self._earlier_work += self.simplex.work
        self.simplex = DualSimplex(search.problem, with_cuts(search.problem.master, root.cuts))
        self._cut_prices, self.new_cuts = root.prices, None

    def _usable(self, prices: FloatArray | None) -> FloatArray | None:
        """`prices`, unless they date from before the cuts."""
        if not self._cut_prices.size or (prices is not None and len(prices) == len(self._cut_prices)):
            return prices
        return self._cut_prices

    def _solve_afresh(
        self, prices: FloatArray | None, lower: IntArray, upper: IntArray, search: Search
    ) -> PricedRelaxation:
        is_large_leaf = len(search.problem.master.limit) >= tuning.get().many_rows and (lower == upper).all()
        if (
            is_large_leaf
            and not search.problem.has_side_rows
            and Shortcut.NETWORK_LEAVES in search.problem.shortcuts
            and (leaf := close_leaf(lower, search))
        ):
            search.turns["network leaves"] += 1
            return leaf
        self.simplex.start_from(self._usable(prices), lower, upper)
        return self._solve(search)

    def _solve(self, search: Search) -> PricedRelaxation:
        problem, simplex, basis = search.problem, self.simplex, self.simplex.basis
        cutoff = min(search.cutoff, problem.ceiling)
        is_root = not search.nodes and search.bounding is self
        code, bound, discarded = simplex.solve(
            cutoff, self.wanted, search.share_time if is_root else search.should_stop
        )
        relaxation = PricedRelaxation(problem.trimmed(bound))
        if bound < cutoff:
            relaxation.lower, relaxation.upper = basis.lower.copy(), basis.upper.copy()
            relaxation.prices = basis.prices[: len(problem.master.limit)].copy()
            relaxation.basis = Saved(len(basis.prices), simplex.save())
            relaxation.discarded = problem.trimmed(discarded)
        if code in (FRACTIONAL, WHOLE):
            relaxation.values, relaxation.point = simplex.values.copy(), simplex.point.copy()
        if code == WHOLE:
            relaxation.solution = problem.mixture(simplex.point)
        return relaxation
