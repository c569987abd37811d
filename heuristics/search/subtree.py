"""Search part of the problem with a small tree of its own."""

from collections.abc import Iterator
from math import inf
from typing import cast

from bnb import Relaxation, Search
from bnb.branching.history import History
from bnb.node import IntArray
from instances import Plan
from relaxations.decomposed import Decomposed
from relaxations.simplex import DualSimplex
from relaxations.simplex.descent import Descent
from relaxations.simplex.iteration import WITH_FIXING

_WORK_PER_SEARCH = 2e5  # in Python
_LEEWAY, _OVERDRAFT = 2, 8
_NODES_WITHIN, _PIVOTS_PER_NODE = 100, 25


class _Budget:
    """What a descent needs of a search, with a stop of its own after so many `pivots`, or as much work.

    Nor may it keep the tree and the other tasks waiting for far longer than it was owed.
    """

    def __init__(self, main: Search, simplex: DualSimplex, pivots: float) -> None:
        self.problem, self._main, self._simplex = main.problem, main, simplex
        self._most_pivots = simplex.pivots + pivots
        self._most_work = main.problem.entries_touched + _LEEWAY * pivots * simplex.pivot_work
        self._end = self._work + max(main.scheduler.longest_step, _OVERDRAFT * main.scheduler.budget)

    @property
    def cutoff(self) -> float:
        return self._main.cutoff

    @property
    def _work(self) -> float:
        return self._simplex.work + self.problem.entries_touched

    def should_stop(self) -> bool:
        is_spent = self._simplex.pivots > self._most_pivots or self.problem.entries_touched > self._most_work
        return self._main.should_stop() or is_spent or self._work > self._end


class Subtrees:
    """Runs small searches one after another, on one exact dual, and counts their work."""

    def __init__(self, problem: Decomposed) -> None:
        self.problem = problem
        self._descent = Descent(DualSimplex(problem))
        self.nodes, self.pivot_work = 0, self._descent.simplex.pivot_work
        self.was_exhaustive = False
        """Whether the last search ran to its end."""

    def search(
        self,
        lower: IntArray,
        upper: IntArray,
        near: Relaxation,
        history: History | None,
        nodes: int,
        main: Search,
        pivots_per_node: float = inf,
    ) -> Iterator[Plan]:
        """Yield the plans within the ranges that `nodes` nodes find, starting from the prices of `near`.

        Without a `history`, branch by rounding up. A search that takes more pivots than `pivots_per_node` allows is
        given up.
        """
        descent, quantities = self._descent, len(self.problem.lower)
        descent.simplex.start_from(self.problem.own_prices(near), lower[:quantities], upper[:quantities])
        budget = _Budget(main, descent.simplex, nodes * pivots_per_node)
        began = descent.simplex.work
        yield from descent.plans(history, WITH_FIXING, nodes, cast(Search, budget))
        self.nodes += descent.nodes + 5  # setting a search up costs about that
        main.work += descent.simplex.work - began + _WORK_PER_SEARCH
        self.was_exhaustive = descent.bound >= main.cutoff


def search_within(lower: IntArray, upper: IntArray, near: Relaxation, main: Search) -> Iterator[Plan]:
    """One small search of the model's own problem."""
    subtrees = Subtrees(main.problem.plain)
    return subtrees.search(lower, upper, near, History(len(lower)), _NODES_WITHIN, main, _PIVOTS_PER_NODE)
