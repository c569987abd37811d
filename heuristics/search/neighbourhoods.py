"""Improve the incumbent: keep most of its decisions, and search the rest with a small tree."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bnb import Node, Relaxation, Search, Task
from bnb.branching.history import History
from bnb.scheduler import NODE_WORK
from bnb.workers.helper import history_of
from heuristics.search.subtree import Subtrees
from instances import Plan

Mask = NDArray[np.bool_]

_HOPE, _EFFORT = 0.005, 1.5


class Neighbourhoods(Task):
    """Large-neighbourhood search, with three kinds of neighbourhood in turn.

    They free the decisions on which the node's relaxation and the incumbent differ (RINS: Danna, Rothberg and
    Le Pape 2005); a window of periods; or a few items, and more often twice as many over half of the horizon.
    A kind's size grows when its search ends within `nodes` nodes, and shrinks when it does not. Each failure
    raises that number by a tenth, up to tenfold, so that the neighbourhoods widen once the small ones are used up.

    Its share of the work grows with `effort`. It starts after the least work that `first` nodes take, twice over.
    """

    name = "neighbourhoods"

    def __init__(self, effort: float = 1.5, nodes: int = 60, first: int = 20) -> None:
        self.effort, self.nodes, self.first = effort, nodes, first

    def start(self, search: Search) -> None:
        self._subtrees: Subtrees | None = None
        self._failures, self._turn, self.hope = 0, 0, _HOPE * (self.effort / _EFFORT) ** 2

    def first_turn(self, search: Search) -> float:
        return 2 * NODE_WORK * self.first

    def take_turn(self, node: Node, relaxation: Relaxation, search: Search) -> Iterator[Plan] | None:
        if search.incumbent is None:
            return None
        if self._subtrees is None:
            self._subtrees, self._random = Subtrees(search.problem), np.random.default_rng(search.seed)
            learned, quantities = history_of(search), len(search.problem.lower)
            self._history = learned.copy() if learned and len(learned.weights) == quantities else History(quantities)
            self._sizes = [0.0, 4.0, 2.0]
        return self._improve(self._subtrees, relaxation, search)

    def _improve(self, subtrees: Subtrees, relaxation: Relaxation, search: Search) -> Iterator[Plan]:
        assert search.incumbent
        problem, objective = search.problem, search.objective
        kept = problem.quantities(search.incumbent.solution)
        kind, self._turn = self._turn % 3, self._turn + 1
        size = int(self._sizes[kind] + self._random.random())
        if kind == 0:
            free = self._disagreement(kept, relaxation)
        elif kind == 1:
            free = self._window(size, search)
        elif self._random.random() < 0.3:
            free = self._few_items(size, search)
        else:
            free = self._few_items(2 * size, search) & self._window(-(-problem.grid[1] // 2), search)
        lower, upper = np.where(free, problem.lower, kept), np.where(free, problem.upper, kept)
        nodes = int(self.nodes * min(1 + self._failures / 10, 10))
        yield from subtrees.search(lower, upper, relaxation, self._history, nodes, search)
        self._sizes[kind] = min(max(self._sizes[kind] * (1.15 if subtrees.was_exhaustive else 0.85), 1.5), 1e4)
        self._failures = 0 if search.objective < objective else self._failures + 1

    def _disagreement(self, kept: np.ndarray, relaxation: Relaxation) -> Mask:
        return np.abs(kept - (kept if relaxation.values is None else relaxation.values)) > 1e-6

    def _window(self, size: int, search: Search) -> Mask:
        periods = search.problem.grid[1]
        first = self._random.integers(-(size // 2), periods - size // 2)
        first = min(max(first, 0), periods - size)
        return (search.problem.period_of >= first) & (search.problem.period_of < first + size)

    def _few_items(self, size: int, search: Search) -> Mask:
        items = search.problem.grid[0]
        chosen = np.append(self._random.permutation(items) < size, True)
        return chosen[search.problem.item_of]
