"""Improve the plan of a large instance, one small part at a time."""

from collections.abc import Callable, Iterator
from math import prod
from typing import Any

import numpy as np

from bnb import DepthFirst, MostFractional, Node, Relaxation, Search, Task
from bnb.branching.history import History
from bnb.limits import Follower
from bnb.scheduler import EASY
from heuristics.search.cut_out import MakeWorkingPlan, Part, WorkingPlan
from heuristics.search.part_shapes import Shape, draw_shape, shapes_for
from heuristics.search.subtree import Subtrees
from instances import Plan
from relaxations import ExactDual, LotSizing
from relaxations.limited_lots import with_blocks
from relaxations.tuning import tuning

_HOPE = 0.01
_POOR = 0.02  # a round that closes less than this share of the gap
_MOST_GROWTH = 10
_MOST_PER_ROUND = 100
_MOST_COUNTED = 10  # items, toward the size of a part that must hold them all
_SLOW = 300  # effort x periods
_PIVOTS_PER_NODE = 10
_WORK_PER_PART = 8e5  # to build one


class Parts(Task):
    """Fix and optimise (Helber and Sahling 2010): cut a part out of the plan, and search it as an instance of its own.

    A part has a few rows, whatever the size of the whole, so its pivots stay cheap. It grows when `nodes` nodes end its
    search, and shrinks when they do not. A turn is a round of parts. Poor rounds raise the number of nodes, so that the
    parts widen once the small ones are used up.
    """

    name = "parts"

    def __init__(
        self, make_problem: Callable[[Any], LotSizing], nodes: int = 150, working_plan: MakeWorkingPlan = WorkingPlan
    ) -> None:
        self.make_problem, self.nodes, self.working_plan = make_problem, nodes, working_plan

    def start(self, search: Search) -> None:
        self._random = np.random.default_rng(search.seed)
        self._poor_rounds, self._period = 0, 0
        problem, (items, machines, periods) = search.problem, search.problem.instance.shape
        # Vehicles and tariffs are shared by all items.
        self._needs_all_items = problem.has_carriers
        rows = machines * periods * (1 + self._needs_all_items)
        has_slow_blocks = periods >= tuning.get().long or problem.effort * periods >= _SLOW
        self._is_large = problem.setups >= tuning.get().large and rows >= tuning.get().many_rows
        self.hope = _HOPE * bool((self._is_large or has_slow_blocks) and (problem.lower < problem.upper).any())
        self.hope *= not problem.instance.has_links  # a part could not be cut out of its chains
        self._items = min(items, _MOST_COUNTED) if self._needs_all_items else items
        self._shapes = [Shape(self._items)] if self._needs_all_items else shapes_for(items)

    def first_turn(self, search: Search) -> float:
        return 0.0 if self._is_large else EASY

    def seed(self, search: Search) -> Iterator[Plan] | None:
        """Before and during a root that was worth warming up."""
        is_warmed_up = search.node and search.node.warm_start is not None
        return search.scheduler.turns(self, lambda: self._next_round(search)) if is_warmed_up else None

    def take_turn(self, node: Node, relaxation: Relaxation, search: Search) -> Iterator[Plan] | None:
        return self._next_round(search)

    def _next_round(self, search: Search) -> Iterator[Plan] | None:
        if search.incumbent is None:
            return None
        return self._round(self.working_plan(search.problem.instance, search.incumbent.solution), search)

    def _round(self, working: WorkingPlan, search: Search) -> Iterator[Plan]:
        has_improved, whole = False, self._items * prod(search.problem.instance.shape[1:])
        size, until = np.mean([shape.size for shape in self._shapes]), search.work_done + search.scheduler.longest_step
        objective, gap = search.objective, search.objective - search.bound
        for _ in range(min(int(2 * whole / size) + 10, _MOST_PER_ROUND)):
            if search.should_stop() or search.work_done > until:
                break
            shape = draw_shape(self._shapes, self._random)
            if plan := self._improve(working, part := working.widened(self._choose(working, shape)), shape, search):
                working.put_back(part, plan)
                has_improved = True
        if has_improved:
            yield working.plan()
        self._poor_rounds += objective - search.objective < _POOR * gap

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
        shape.record(before - search.objective, work := search.work + problem.entries_touched + _WORK_PER_PART)
        main.work += work
        if prod(map(len, part)) > shape.size / 2 or not subtrees.was_exhaustive:
            shape.resize(subtrees.was_exhaustive)
        return found
