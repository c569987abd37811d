"""The frame of every paper's heuristic: subgradient steps, each with an attempt to repair its solution."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any, Protocol

import numpy as np

from bnb import Node, Relaxation, Search
from bnb.node import FloatArray
from heuristics.papers.pace import Pace
from instances import Plan
from relaxations import ExactDual, LotSizing
from relaxations.lagrangian.ascent import Ascent

_QUICK_REPAIR = 2e6  # moves that are looked at


def is_quick_to_repair(problem: LotSizing) -> bool:
    return moves_per_repair(problem) <= _QUICK_REPAIR


def moves_per_repair(problem: LotSizing) -> int:
    """A paper's repair may move most items, and for each move looks at all items, machines and periods."""
    items, machines, periods = problem.instance.shape
    return problem.setups * machines * (items + periods)


class Repair(Protocol):
    """Turns a relaxed solution, which may break the linking rows, into a plan."""

    def repair(
        self, point: FloatArray, prices: FloatArray | None, to_beat: float, should_stop: Callable[[], bool]
    ) -> Plan | None:
        """A plan near `point`, which was found at `prices`. One that costs `to_beat` or more need not be returned."""


MakeRepair = Callable[[Any, int], Repair]
"""Builds a repair from the problem and a random seed."""


@dataclass(frozen=True)
class Paper:
    """A paper's heuristic: its repair, and its subgradient steps."""

    make_repair: MakeRepair
    steps: int
    pace: Pace
    searches: int = 0
    """Evaluations in the Lagrangian/surrogate search before each step."""
    relax: Callable[[Any], LotSizing] | None = None
    """The paper's own decomposition of an instance, where the tree may use another."""


class LagrangianHeuristic:
    """Seed a search with a paper's heuristic, for all of the paper's steps or for only `steps`.

    It also serves as the root's bounding, where the heuristic is to run alone.
    """

    def __init__(self, paper: Paper, name: str = "paper", steps: int | None = None) -> None:
        self.paper, self.name = paper, name
        self.steps = paper.steps if steps is None else steps
        self.best_bound = -inf

    def seed(self, search: Search) -> Iterator[Plan]:
        problem = search.problem.published
        is_wasted = (problem.lower == problem.upper).all() or not is_quick_to_repair(problem)
        if self.steps == 1 and is_wasted and isinstance(search.bounding, ExactDual):
            return  # the root gives a better plan sooner
        if self.paper.relax and self.steps > 1:
            problem = self.paper.relax(problem.instance)
        ascent, repair = Ascent(problem, self.paper.searches), self.paper.make_repair(problem, search.seed)
        self.best_bound = problem.least_cost
        for factor in self.paper.pace.factors(self.steps, lambda: ascent.bound):
            if search.should_stop():
                return
            prices = ascent.prices.copy()
            can_rise = ascent.climb(np.array([factor]), self._target(search), search.cutoff, search.should_stop)
            self.best_bound = max(self.best_bound, ascent.bound)
            if self.best_bound >= search.cutoff:
                return
            if plan := repair.repair(ascent.point, prices, search.objective, search.should_stop):
                yield plan
            if not can_rise:
                return

    def bound(self, node: Node, search: Search) -> Relaxation:
        return Relaxation(self.best_bound)

    def _target(self, search: Search) -> float:
        return search.objective


class RepairInTree:
    """Run a paper's repair on the relaxed solution of the root, and of every `interval`th node.

    With `growth` above 1, the interval is multiplied by it after each attempt that finds nothing. It runs only
    while it `suits` the search.
    """

    def __init__(
        self,
        paper: Paper,
        name: str = "smoothing",
        interval: int = 20,
        growth: float = 1.0,
        suits: Callable[[Search], bool] = lambda _: True,
    ) -> None:
        self.paper, self.name, self.interval, self.growth, self._suits = paper, name, interval, growth, suits

    def start(self, search: Search) -> None:
        self._repair: Repair | None = None
        self._due, self._wait = 0.0, float(self.interval)

    def propose(self, node: Node, relaxation: Relaxation, search: Search) -> Iterator[Plan] | None:
        if search.nodes < self._due or (point := getattr(relaxation, "point", None)) is None:
            return None
        return self._attempt(point, relaxation, search) if self._suits(search) else None

    def _attempt(self, point: FloatArray, relaxation: Relaxation, search: Search) -> Iterator[Plan]:
        problem = search.problem.published
        self._repair = self._repair or self.paper.make_repair(problem, search.seed + 1)
        plan = self._repair.repair(point, problem.own_prices(relaxation), search.objective, search.should_stop)
        objective = search.objective
        if plan:
            yield plan
        self._wait = self.interval if search.objective < objective else self._wait * self.growth
        self._due = search.nodes + self._wait
