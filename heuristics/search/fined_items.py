"""Lots for every item that may overload machines and resources, and one item's best lots under fines for that."""

from typing import NamedTuple

import numpy as np

from bnb.jit import kernel
from bnb.node import FloatArray
from instances import Plan
from relaxations import LotSizing
from relaxations.blocks.brackets import FIXED, LIMIT, RATE, SMALLEST, Item, cheapest_lots, make_room
from relaxations.blocks.capacitated import LEVEL, PIECE_WORK
from relaxations.models.plant import PlantRules

_WORK_PER_ITEM = 6e4  # the Python around one item's plan
_FOR_ANY_USE = 0.05  # of the fine, so that an item leaves room where others want it
_FOR_ANY_OVERLOAD = 0.15  # of a row's mean capacity, so that small overloads do not linger
_AHEAD = (2, 2, 3, 4, 4, 8, 8, 32)  # how far an item may work ahead, in lots. One is drawn for each plan
_MOST_BRACKETS = 200


class _Lots(NamedTuple):
    """One item's. A lot's rows are its machine, and then the shared resources."""

    smallest: FloatArray  # [period, machine]
    limit: FloatArray
    batch: FloatArray  # [machine]
    per_unit: FloatArray  # [period, machine, row]
    per_setup: FloatArray


class FinedItems:
    """The rows are the machines, overtime included, and then the shared resources. At first no item has lots."""

    def __init__(self, problem: LotSizing, random: np.random.Generator) -> None:
        self._instance, self._random, (items, machines, periods) = problem.instance, random, problem.instance.shape
        limit, shared = problem.lot_limits, np.zeros((0, periods))
        self._batch, self._uses = np.zeros((items, machines)), np.zeros((3, items, 0))
        if isinstance(problem, PlantRules):
            rules, limit, shared = problem.instance.rules, problem.instance.needs.fitting_lot, problem.shared_limit
            self._batch = np.array(rules.batch_size)
            self._uses = np.array([rules.shared_unit_use, rules.shared_setup_use, rules.shared_stock_use])
        self._supplies, self._room = problem.supplies(limit), make_room()
        self.capacity = np.vstack([problem.instance.shop.capacity, shared]).clip(0.0, 1e100)
        self._size = self.capacity.mean(axis=1, keepdims=True).clip(min=1e-100)
        self.made, self._use = np.zeros((items, machines, periods)), np.zeros((items, *self.capacity.shape))
        self._load, self.is_over = np.zeros(self.capacity.shape), np.zeros(self.capacity.shape, bool)
        self._unplanned = set(range(items))

    def is_in_the_way(self, item: int) -> bool:
        return item in self._unplanned or bool(self._use[item][self.is_over].any())

    def plan(self) -> Plan | None:
        if self._unplanned or self.is_over.any():
            return None
        made = self.made.reshape(self._instance.plan_shape).copy()
        return Plan(made, made > 0)

    def replan(self, item: int, fines: FloatArray) -> float:
        """Take the item's proposal unless it raises the `fines[row, period]`, which are per mean capacity.

        Its program judges each lot alone, and so not their sum on a resource. Returns the work.
        """
        room, fine = (self.capacity - self._load + self._use[item]).clip(min=0), fines / self._size
        self._room.pieces_made[0] = 0.0
        if (made := cheapest_lots(self._item(item, room, fine), self._room)[1]) is not None:
            use = self._use_of(item, made)
            over = (both := np.array([self._use[item], use])) - room
            over = np.where(over > 1e-10 * self.capacity, over + _FOR_ANY_OVERLOAD * self._size, 0.0)
            now, new = (fine * (over + _FOR_ANY_USE * both)).sum(axis=(1, 2))
            if new <= now or item in self._unplanned:
                self._load += use - self._use[item]
                self.made[item], self._use[item] = made, use
                self.is_over = self._load - self.capacity > 1e-10 * self.capacity + 1e-12 * self._size
                self._unplanned.discard(item)
        return _WORK_PER_ITEM + PIECE_WORK * float(self._room.pieces_made[0])

    def _use_of(self, item: int, made: FloatArray) -> FloatArray:
        shop, lots = self._instance.shop, made.sum(axis=0)
        stock = (lots.cumsum() - self._supplies.marks[item, :, LEVEL]).clip(min=0)
        shared = self._uses[:, item].T @ (lots, (made > 0).sum(axis=0), stock)
        return np.concatenate([shop.unit_time[item] * made + shop.setup_time[item] * (made > 0), shared])

    def _item(self, item: int, room: FloatArray, fine: FloatArray) -> Item:
        supplies, shop, (_, machines, periods) = self._supplies, self._instance.shop, self.made.shape
        (least, level, most), trace = supplies.marks[item].T.copy(), float(supplies.trace[item])
        smallest, batch = np.maximum(supplies.smallest[item, :, :-1], self._batch[item]), self._batch[item]
        lot = level[-1] / periods + smallest.max()
        most = np.minimum(most, level + lot * _AHEAD[self._random.integers(len(_AHEAD))])
        limit = np.minimum(supplies.limit[item, :, :-1], (most - np.append(0.0, least[:-1]) + trace)[:, None])
        uses = np.empty((2, periods, machines, len(room) - machines + 1))
        uses[..., 0] = (shop.unit_time[item].T, shop.setup_time[item].T)
        uses[..., 1:] = self._uses[:2, item, None, None]
        count = max(uses.shape[3], *(limit.max(axis=0)[batch > 0] / batch[batch > 0]), 0)
        table = np.zeros((periods, machines, min(int(count) + 1, _MOST_BRACKETS), 4))
        beside = self.made[item] * (self._random.random() < 0.5)
        _write_brackets(_Lots(smallest, limit, batch, *uses), room, fine, self._size.ravel(), beside, table)
        stored = self._uses[2, item]
        charges = np.zeros((periods, 1 + np.count_nonzero(stored), 3))
        charges[:, 0, 0], charges[:, 0, 2] = level, _FOR_ANY_USE * stored @ fine[machines:]
        for at, resource in enumerate(np.flatnonzero(stored), 1):
            charges[:, at, 0] = level + room[machines + resource] / stored[resource]
            charges[:, at, 2] = stored[resource] * fine[machines + resource]
        return Item(table, charges, least, most, trace)


@kernel
def _write_brackets(
    lots: _Lots, room: FloatArray, fine: FloatArray, size: FloatArray, beside: FloatArray, table: FloatArray
) -> None:
    """One for each number of batches, or for each stretch between the amounts at which a lot fills a row.

    The lots `beside[machine, period]` are taken to stay on the other machines.
    """
    periods, machines, rows = lots.per_unit.shape
    for period in range(periods):
        for machine in range(machines):
            start, limit, batch = lots.smallest[period, machine], lots.limit[period, machine], lots.batch[machine]
            for terms in table[period, machine]:
                if start > limit * (1 + 1e-12):
                    break
                end = start if batch else limit
                for row in range(rows):
                    unit, setup = lots.per_unit[period, machine, row], lots.per_setup[period, machine, row]
                    at = machines + row - 1 if row else machine
                    left, rate = room[at, period], fine[at, period]
                    for other in range(machines if row else 0):
                        if other != machine and beside[other, period] > 0:
                            left = max(left - unit * beside[other, period] - setup, 0.0)
                    terms[FIXED] += rate * _FOR_ANY_USE * setup
                    terms[RATE] += rate * _FOR_ANY_USE * unit
                    if setup + unit * start > left + (1e-11 if batch or not unit else -1e-11) * size[at]:
                        terms[FIXED] += rate * (_FOR_ANY_OVERLOAD * size[at] + setup - left)
                        terms[RATE] += rate * unit
                    elif unit > 0:
                        end = max(min(end, (left - setup) / unit), start)
                terms[SMALLEST], terms[LIMIT] = start, end
                if not batch and end >= limit:
                    break
                start = end + batch
