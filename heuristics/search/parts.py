"""Improve the plan of a large instance, one small part at a time."""

from collections.abc import Callable, Iterator
from math import prod
from typing import Any

import numpy as np

from bnb import DepthFirst, MostFractional, Node, Relaxation, Search, Status
from bnb.branching.history import History
from heuristics.search.cut_out import MakeWorkingPlan, Part, WorkingPlan
from heuristics.search.subtree import Subtrees
from instances import Plan
from relaxations import ExactDual, LotSizing
from relaxations.limited_lots import with_blocks

_LARGE = 600  # items x machines x periods
_MANY_ROWS, _LONG = 40, 50
_WORTHWHILE = 0.02  # the share of the gap that a round must close for the next to follow at once
_MOST_PER_ROUND = 100
_MOST_COUNTED = 10  # items, toward the size of a part that must hold them all
_SLOW = 300  # effort x periods
_PIVOTS_PER_NODE = 10
_NODES_PER_PART = 60  # besides its own: what it takes to build one


class _Follower:
    """An observer that stops its search when `main` should stop."""

    def __init__(self, main: Search) -> None:
        self._main = main

    def tick(self, search: Search) -> None:
        if self._main.should_stop():
            search.stop(Status.INTERRUPTED)


class Parts:
    """Fix and optimise (Helber and Sahling 2010): cut a part out of the plan, and search it as an instance of its own.

    A part has a few rows, whatever the size of the whole, so its pivots stay cheap. It grows when `nodes` nodes end its
    search, and shrinks when they do not. Rounds of parts follow each other while they close the gap. After a poor
    round, the main tree gets as much work as that took, and twice as much after each further one.
    """

    name = "parts"

    def __init__(
        self, make_problem: Callable[[Any], LotSizing], nodes: int = 150, working_plan: MakeWorkingPlan = WorkingPlan
    ) -> None:
        self.make_problem, self.nodes, self.working_plan = make_problem, nodes, working_plan

    def start(self, search: Search) -> None:
        self._random, self._size = np.random.default_rng(search.seed), 50.0
        self._due, self._wait, self._period = 0.0, 1.0, 0
        problem, (items, machines, periods) = search.problem, search.problem.instance.shape
        # Vehicles and tariffs are shared by all items.
        self._needs_all_items = len(problem.master.cost) > items and not problem.plain.has_own_rules
        rows = machines * periods * (1 + self._needs_all_items)
        has_slow_blocks = periods >= _LONG or problem.effort * periods >= _SLOW
        is_large = has_slow_blocks or (problem.setups >= _LARGE and rows >= _MANY_ROWS)
        self._applies = is_large and (problem.lower < problem.upper).any()
        self._items = min(items, _MOST_COUNTED) if self._needs_all_items else items

    def seed(self, search: Search) -> Iterator[Plan] | None:
        """Before a root that was worth warming up."""
        return self._rounds(search) if search.node and search.node.warm_start is not None else None

    def propose(self, node: Node, relaxation: Relaxation, search: Search) -> Iterator[Plan] | None:
        return self._rounds(search) if self._applies and search.nodes + search.probes >= self._due else None

    def _rounds(self, search: Search) -> Iterator[Plan]:
        while self._applies and search.incumbent and search.bound < search.cutoff and not search.should_stop():
            objective, gap, self._spent = search.objective, search.objective - search.bound, 0
            yield from self._round(self.working_plan(search.problem.instance, search.incumbent.solution), search)
            if objective - search.objective < _WORTHWHILE * gap:
                in_main_nodes = self._spent * self._size / search.problem.setups / 4
                self._due, self._wait = search.nodes + search.probes + self._wait * in_main_nodes, 2 * self._wait
                return

    def _round(self, working: WorkingPlan, search: Search) -> Iterator[Plan]:
        has_improved, whole = False, self._items * prod(search.problem.instance.shape[1:])
        for _ in range(min(int(2 * whole / self._size) + 10, _MOST_PER_ROUND)):
            if search.should_stop():
                break
            if plan := self._improve(working, part := working.widened(self._choose(working)), search):
                working.put_back(part, plan)
                has_improved = True
        if has_improved:
            yield working.plan()

    def _choose(self, working: WorkingPlan) -> Part:
        """The windows sweep the horizon. Items that have lots in the part are the ones that can give way."""
        random, (items, machines, periods) = self._random, working.instance.shape
        chosen = np.sort(random.permutation(machines)[: random.integers(2, 5)])
        length = (
            self._size
            / len(chosen)
            / (self._items if self._needs_all_items else min(items, int(random.integers(3, 9))))
        )
        length = min(max(round(length), 3), periods)
        first = min(self._period, periods - length)
        self._period = 0 if first + length == periods else first + int(random.integers(1, length))
        window = np.arange(first, first + length)
        has_lots = working.made[:, chosen, first : first + length].any(axis=(1, 2))
        count = items if self._needs_all_items else max(round(self._size / len(chosen) / length), 2)
        return Part(np.sort(np.argsort(random.random(items) - has_lots)[:count]), chosen, window)

    def _improve(self, working: WorkingPlan, part: Part, main: Search) -> Plan | None:
        instance, present = working.cut_out(part)
        problem = with_blocks(
            self.make_problem(instance), "capacitated" if main.problem.plain.unlimited else "uncapacitated"
        )
        # This search is never run. It checks the part's plans, keeps the best, and stops with the main one.
        search = Search(problem, ExactDual(), MostFractional(), DepthFirst(), observers=[_Follower(main)], gap=1e-6)
        if not search.offer(present, self.name):
            return None
        subtrees, found, history = Subtrees(problem), None, History(len(problem.lower))
        ranges = problem.lower, problem.upper
        for plan in subtrees.search(*ranges, Relaxation(0.0), history, self.nodes, search, _PIVOTS_PER_NODE):
            found = plan if search.offer(plan, self.name) else found
        self._spent += subtrees.nodes + _NODES_PER_PART
        if prod(map(len, part)) > self._size / 2 or not subtrees.was_exhaustive:
            self._size = min(max(self._size * (1.05 if subtrees.was_exhaustive else 0.9), 12), 500)
        return found
