"""A repair that plans one item at a time, in the capacity that the others leave."""

from collections.abc import Callable
from math import inf

import numpy as np
from numpy.typing import NDArray

from bnb import Search
from bnb.node import FloatArray
from instances import Plan
from relaxations import LotSizing
from relaxations.blocks.capacitated import PIECE_WORK, capacitated_items
from relaxations.blocks.interface import cheapest_pattern
from relaxations.tuning import tuning

_WORK_PER_ITEM = 2e4  # the Python around one item's plan
_FITS = 1 + 1e-10
_TOLERATED = (0.0, 0.0, 0.5, 0.8, 0.0, 0.5, 0.9, 0.0, 0.7, 0.9, 0.5, 0.0)  # of the overloaded rows, sweep by sweep
_MOST_RANKED = 100
_IMPROVING_SWEEPS = 2


def suits_replanning(search: Search) -> bool:
    """On a large problem that only the capacity ties, it does better than the papers' repairs. On others it knows too
    little of vehicles and tariffs for that, but finds a first plan where they find none.
    """
    problem, (items, machines, periods) = search.problem, search.problem.instance.shape
    if problem.plain.has_own_rules:  # which its model's own repair knows
        return False
    if search.incumbent is None and (machines * periods >= tuning.get().many_rows or problem.plain.unlimited):
        return True
    return problem.setups >= tuning.get().large and items > 1 and not problem.has_carriers


class Replanning:
    """Items leave overloaded periods, those that lose least first. Then each takes what pays of the slack that is left.

    An item's new plan is the best that fits, by the capacitated block. So the work grows with the items and not with
    their square, and no lot is split between machines without need.
    """

    def __init__(self, problem: LotSizing, seed: int) -> None:
        self.problem, self._random = problem, np.random.default_rng(seed)
        self._shop, (_, machines, periods) = problem.instance.shop, problem.instance.shape
        self._supplies = problem.supplies(np.full(problem.instance.shape, inf))
        self._blocks, self._solved = capacitated_items(self._supplies), 0
        self._unlimited = self._supplies.limit[:, :, :machines].swapaxes(1, 2).copy()
        self._capacity, self._at = self._shop.capacity, problem.variables.at
        self._cells, self._found = machines * periods, np.zeros(problem.master.cost.shape[1])

    @property
    def work(self) -> float:
        """That of all its repairs so far."""
        return _WORK_PER_ITEM * self._solved + PIECE_WORK * float(self._supplies.pieces_made[0])

    def repair(
        self, point: FloatArray, prices: FloatArray | None, to_beat: float, should_stop: Callable[[], bool]
    ) -> Plan | None:
        """A plan near `point`, if the overloads can be moved."""
        shop, at, items = self._shop, self._at, len(self._unlimited)
        priced, self._point = self.problem.priced(prices)[:items], point[:items].copy()
        rent = np.broadcast_to(self.problem.capacity_prices(prices), self._cells).reshape(shop.capacity.shape)
        is_priced = self.problem.has_carriers or self.problem.side is not None
        cost = priced.copy() if is_priced else self.problem.master.cost
        if is_priced:  # prices stand for vehicles, a tariff or side constraints
            at(cost, "setup")[:] -= rent * shop.setup_time
            at(cost, "production")[:] -= rent * shop.unit_time
        made = self.problem.production(point)
        is_split = np.abs(at(point, "setup") - 0.5).min(axis=(1, 2)) < 0.5 - 1e-9
        self._use = (shop.unit_time * made + shop.setup_time * (made > 0)) * ~is_split[:, None, None]
        self._load = self._use.sum(axis=0)
        for item in self._random.permutation(np.flatnonzero(is_split)):
            if should_stop() or not any(self._replan(item, priced, room) for room in (self._room(item), shop.capacity)):
                return None
        if not self._clear_overloads(priced, should_stop):
            return None
        for item in np.tile(self._random.permutation(items), _IMPROVING_SWEEPS):
            if should_stop():
                break
            self._replan(item, cost, self._room(item), (now := float(cost[item] @ self._point[item])) - 1e-9 * abs(now))
        if not self.problem.has_carriers:
            return self.problem.plan(self._point)
        production = self.problem.production(self._point).reshape(self.problem.instance.plan_shape)
        return Plan(production, production > 0)

    def _clear_overloads(self, priced: FloatArray, should_stop: Callable[[], bool]) -> bool:
        for share in _TOLERATED:
            self._evict(priced, self._random.random(self._capacity.shape) < share, should_stop)
        return not self._overloaded().any()

    def _evict(self, priced: FloatArray, is_tolerated: NDArray[np.bool_], should_stop: Callable[[], bool]) -> None:
        """In a tolerated row an item may keep what it has, so that one which cannot leave all rows leaves some."""

        def is_in_the_way(items: int | slice) -> NDArray[np.bool_]:
            return self._use[items][..., self._overloaded() & ~is_tolerated].sum(axis=-1) > 0

        def room(item: int) -> FloatArray:
            return np.maximum(self._room(item), self._use[item] * is_tolerated)

        items = self._random.permutation(np.flatnonzero(is_in_the_way(slice(None))))
        for first in range(0, len(items), _MOST_RANKED):
            losses = {}
            for item in items[first : first + _MOST_RANKED]:
                if is_in_the_way(item) and not should_stop():
                    losses[item] = self._solve(item, priced, room(item)) - priced[item] @ self._point[item]
            for item in sorted((item for item in losses if losses[item] < inf), key=losses.__getitem__):
                if is_in_the_way(item) and not should_stop():
                    self._replan(item, priced, room(item))

    def _overloaded(self) -> NDArray[np.bool_]:
        return self._load > self._capacity * _FITS + 1e-13 * self._load.max()

    def _room(self, item: int) -> FloatArray:
        return self._capacity - self._load + self._use[item]

    def _solve(self, item: int, price: FloatArray, room: FloatArray, to_beat: float = inf) -> float:
        """The cost of the item's best plan in `room[machine, period]`, which is left in `_found`. NaN if too hard."""
        shop, span = self._shop, slice(item * self._cells, (item + 1) * self._cells)
        left, pace, most = room - shop.setup_time[item], shop.unit_time[item], self._unlimited[item]
        limit = np.minimum(np.divide(left, pace, out=most.copy(), where=pace > 0), most) * (left >= 0)
        self._supplies.limit[item, :, :-1], self._solved = limit.T, self._solved + 1
        ranges = self.problem.lower[span], self.problem.upper[span]
        return cheapest_pattern(self._blocks, int(item), price[item], *ranges, to_beat, self._found)

    def _replan(self, item: int, price: FloatArray, room: FloatArray, to_beat: float = inf) -> bool:
        if not self._solve(item, price, room, to_beat) < to_beat:
            return False
        shop, made = self._shop, self._at(self._found, "production")
        self._adopt(item, shop.unit_time[item] * made + shop.setup_time[item] * (made > 0))
        return True

    def _adopt(self, item: int, use: FloatArray) -> None:
        self._load += use - self._use[item]
        self._use[item], self._point[item] = use, self._found
