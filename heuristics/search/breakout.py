"""A first plan on crowded machines, by the breakout method: overloads are fined, and those that last are fined more."""

from collections.abc import Iterator

import numpy as np

from bnb import Node, Relaxation, Search, Task
from bnb.node import FloatArray
from bnb.scheduler import EASY
from heuristics.search.fined_items import FinedItems
from instances import Plan
from relaxations import LotSizing

_HOPE = 2.0
_PATIENCE = 3e9  # work; after that its hope fades, since there may be no plan, and only the tree can show it
_RISE, _FALL, _HIGHEST = 1.3, 0.95, 1e9  # of a fine, after a sweep with and without an overload
_NOISE = 0.3
_BYSTANDERS = 0.4  # the share of the items that are replanned though they are not in the way


class Breakout(Task):
    """While there is no plan, each item in turn takes the lots with the least fines, given the others.

    An item always keeps its own rules, whole batches included. Costs play no part, so other heuristics must improve
    the plan. It does not know links and side constraints.
    """

    name = "breakout"

    def start(self, search: Search[LotSizing]) -> None:
        instance = search.problem.instance
        applies = not (
            instance.has_links or instance.is_variant or instance.loses_sales or instance.model == "piecewise"
        )
        self.hope = _HOPE * applies
        self._items: FinedItems | None = None

    def first_turn(self, search: Search[LotSizing]) -> float:
        return EASY

    def take_turn(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> Iterator[Plan] | None:
        if search.incumbent:
            self.hope, self._items = 0.0, None
            return None
        self.hope = _HOPE * min(_PATIENCE / search.work_done, 1.0) ** 2
        if self._items is None:
            self._random = np.random.default_rng(search.seed)
            self._items = FinedItems(search.problem.published, self._random)
            self._fines = np.ones(self._items.capacity.shape)
        return self._sweep(self._items, search)

    def _sweep(self, items: FinedItems, search: Search[LotSizing]) -> Iterator[Plan]:
        for item in self._random.permutation(len(items.made)).tolist():
            if search.should_stop():
                return
            if items.is_in_the_way(item) or self._random.random() < _BYSTANDERS:
                search.work += items.replan(item, self._shaken())
                if plan := items.plan():
                    yield plan
                    return
        self._fines = (self._fines * np.where(items.is_over, _RISE, _FALL)).clip(1.0, _HIGHEST)

    def _shaken(self) -> FloatArray:
        return self._fines * np.exp(_NOISE * self._random.standard_normal(self._fines.shape))
