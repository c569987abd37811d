"""Improve the plan of a large instance, one small part at a time."""

from collections.abc import Callable, Iterator
from math import inf, prod
from typing import Any

import numpy as np

from bnb import DepthFirst, MostFractional, Node, Relaxation, Search
from bnb.branching.history import History
from heuristics.search.cut_out import MakeWorkingPlan, Part, WorkingPlan
from heuristics.search.part_shapes import Shape, draw_shape, shapes_for
from heuristics.search.subtree import Subtrees
from instances import Plan
from relaxations import ExactDual, LotSizing
from relaxations.limited_lots import with_blocks
from relaxations.work import EASY, Follower, work_in_curves, work_of

_LARGE = 600  # items x machines x periods
_MANY_ROWS, _LONG = 40, 50
_WORTHWHILE = 0.02  # the share of the gap that a round must close for the next to follow at once
_HOPE = 0.01  # the share of the gap that the round after a poor one is expected to close
_LEAST_WAIT, _MOST_GROWTH = 0.3, 10
_MOST_PER_ROUND = 100
_MOST_COUNTED = 10  # items, toward the size of a part that must hold them all
_SLOW = 300  # effort x periods
_PIVOTS_PER_NODE = 10
_WORK_PER_PART = 8e5  # to build one


class Parts:
    """Fix and optimise (Helber and Sahling 2010): cut a part out of the plan, and search it as an instance of its own.

    A part has a few rows, whatever the size of the whole, so its pivots stay cheap. It grows when `nodes` nodes end its
    search, and shrinks when they do not. Rounds of parts follow each other while they close the gap. After a poor
    round the rest of the search gets a turn, a long one if it narrows the gap faster. Poor rounds also raise
    the number of nodes, so that the parts widen once the small ones are used up.
    """

    name = "parts"

    def __init__(
        self, make_problem: Callable[[Any], LotSizing], nodes: int = 150, working_plan: MakeWorkingPlan = WorkingPlan
    ) -> None:
        self.make_problem, self.nodes, self.working_plan = make_problem, nodes, working_plan

    def start(self, search: Search) -> None:
        self._random = np.random.default_rng(search.seed)
        self._poor_rounds, self._vain_rounds, self._period = 0, 0, 0
        self._paused: tuple[float, float] | None = None
        problem, (items, machines, periods) = search.problem, search.problem.instance.shape
        # Vehicles and tariffs are shared by all items.
        self._needs_all_items = len(problem.master.cost) > items and not problem.plain.has_own_rules
        rows = machines * periods * (1 + self._needs_all_items)
        has_slow_blocks = periods >= _LONG or problem.effort * periods >= _SLOW
        is_large = problem.setups >= _LARGE and rows >= _MANY_ROWS
        self._applies = (is_large or has_slow_blocks) and (problem.lower < problem.upper).any()
        self._due = 0.0 if is_large else EASY
        self._items = min(items, _MOST_COUNTED) if self._needs_all_items else items
        self._shapes = [Shape(self._items)] if self._needs_all_items else shapes_for(items)

    def seed(self, search: Search) -> Iterator[Plan] | None:
        """Before a root that was worth warming up."""
        is_warmed_up = search.node and search.node.warm_start is not None
        return self._rounds(search) if is_warmed_up and work_of(search) >= self._due else None

    def propose(self, node: Node, relaxation: Relaxation, search: Search) -> Iterator[Plan] | None:
        return self._rounds(search) if self._applies and work_of(search) >= self._due else None

    def _rounds(self, search: Search) -> Iterator[Plan]:
        pace_of_others = self._pace_since_pause(search)
        while self._applies and search.incumbent and search.bound < search.cutoff and not search.should_stop():
            objective, gap, began = search.objective, search.objective - search.bound, work_of(search)
            yield from self._round(self.working_plan(search.problem.instance, search.incumbent.solution), search)
            gain, work = objective - search.objective, work_of(search) - began
            if gain < _WORTHWHILE * gap:
                self._poor_rounds, self._vain_rounds = self._poor_rounds + 1, 0 if gain else self._vain_rounds + 1
                pace = (gain + _HOPE * gap / self._poor_rounds) / max(work, 1.0)
                wait = max(pace_of_others / pace, _LEAST_WAIT * 1.5 ** min(self._vain_rounds, 30))
                self._due = work_of(search) + work * min(wait, 2.0 ** min(self._poor_rounds - 1, 20))
                self._paused = work_of(search), _own_gap(search)
                return

    def _pace_since_pause(self, search: Search) -> float:
        """How fast the rest of the search has narrowed the gap. Until that is known, it is taken to be fast."""
        if self._paused is None:
            return inf
        work, gap = self._paused
        return (gap - _own_gap(search)) / max(work_of(search) - work, 1.0)

    def _round(self, working: WorkingPlan, search: Search) -> Iterator[Plan]:
        has_improved, whole = False, self._items * prod(search.problem.instance.shape[1:])
        size, began = np.mean([shape.size for shape in self._shapes]), work_of(search)
        for _ in range(min(int(2 * whole / size) + 10, _MOST_PER_ROUND)):
            if search.should_stop() or work_of(search) - began > max(began / 2, EASY):
                break
            shape = draw_shape(self._shapes, self._random)
            if plan := self._improve(working, part := working.widened(self._choose(working, shape)), shape, search):
                working.put_back(part, plan)
                has_improved = True
        if has_improved:
            yield working.plan()

    def _choose(self, working: WorkingPlan, shape: Shape) -> Part:
        """The windows sweep the horizon. Items that have lots in the part are the ones that can give way."""
        random, (items, machines, periods) = self._random, working.instance.shape
        chosen = np.sort(random.permutation(machines)[: random.integers(2, 5)])
        length = min(max(round(shape.size / len(chosen) / shape.items), 3), periods)
        first = min(self._period, periods - length)
        self._period = 0 if first + length == periods else first + int(random.integers(1, length))
        window = np.arange(first, first + length)
        has_lots = working.made[:, chosen, first : first + length].any(axis=(1, 2))
        count = items if self._needs_all_items else max(round(shape.size / len(chosen) / length), 2)
        return Part(np.sort(np.argsort(random.random(items) - has_lots)[:count]), chosen, window)

    def _improve(self, working: WorkingPlan, part: Part, shape: Shape, main: Search) -> Plan | None:
        instance, present = working.cut_out(part)
        problem = with_blocks(
            self.make_problem(instance), "capacitated" if main.problem.plain.unlimited else "uncapacitated"
        )
        # This search is never run. It checks the part's plans, keeps the best, and stops with the main one.
        search = Search(problem, ExactDual(), MostFractional(), DepthFirst(), observers=[Follower(main)], gap=1e-6)
        if not search.offer(present, self.name):
            shape.record(0.0, _WORK_PER_PART)
            return None
        before = search.objective
        subtrees, found, history = Subtrees(problem), None, History(len(problem.lower))
        ranges, nodes = (problem.lower, problem.upper), self.nodes * min(1 + self._poor_rounds // 2, _MOST_GROWTH)
        for plan in subtrees.search(*ranges, Relaxation(0.0), history, nodes, search, _PIVOTS_PER_NODE):
            found = plan if search.offer(plan, self.name) else found
        shape.record(before - search.objective, work := search.work + work_in_curves(problem) + _WORK_PER_PART)
        main.work += work
        if prod(map(len, part)) > shape.size / 2 or not subtrees.was_exhaustive:
            shape.resize(subtrees.was_exhaustive)
        return found


def _own_gap(search: Search) -> float:
    """The tree's own, which it must close to end, however high a floor another bound has set."""
    return search.objective - search.tree_bound
